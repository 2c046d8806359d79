"""The time of a cohort forecast for 100,000 simulated blocks by 7 grades, beside that of its neighbour search.

python benchmarks/cohorts.py [AREAS]
"""

from __future__ import annotations

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from scipy.spatial import KDTree

from spatiodemog import cohorts


def seconds(work: Callable[[], object]) -> float:
    """The middle of three runs."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return sorted(times)[1]


def main(areas: int) -> None:
    blocks = cohorts.simulate(areas)
    table, geometry = blocks.to_frame(), blocks.totals.geometry
    assert geometry is not None
    centres = geometry.centroid.get_coordinates().to_numpy()

    def whole() -> object:
        panel = cohorts.CohortPanel(table, geometry=geometry)
        return cohorts.SpatialFilter(15).fit(panel).forecast(2029).to_frame()

    baseline = seconds(lambda: KDTree(centres).query(centres, k=30))
    print(f"{blocks}\n{baseline:5.2f} s          baseline: the 30 nearest neighbours of every block")
    jobs: dict[str, Callable[[], object]] = {
        f"fit with M = {model.threshold}": lambda model=model: model.fit(blocks)  # type: ignore[misc]
        for model in map(cohorts.SpatialFilter, (0, 15, 30))
    }
    for name, work in (jobs | {f"from a table of {len(table):,} rows to a table of five years, M = 15": whole}).items():
        taken = seconds(work)
        print(f"{taken:5.2f} s  {taken / baseline:5.1f}x  {name}")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"Peak memory: {peak / 1e9:.2f} GB, {peak / table.memory_usage(deep=True).sum():.1f}x the table")
    with tempfile.TemporaryDirectory() as folder:
        areas_file, counts_file = Path(folder, "blocks.parquet"), Path(folder, "pupils.csv")
        geometry.to_frame().to_parquet(areas_file)
        table.to_csv(counts_file, index=False)
        options = ["--table", str(counts_file), "--to", "2025", "--no-plots", "--out", folder]
        command = [sys.executable, "-m", "spatiodemog", "cohort", str(areas_file), *options]
        taken = seconds(lambda: subprocess.run(command, check=True, capture_output=True))
    print(f"{taken:5.2f} s  {taken / baseline:5.1f}x  the command for one year, from CSV to CSV, without pictures")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000)
