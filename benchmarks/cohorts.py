"""The time of a cohort forecast for 100,000 simulated blocks by 7 grades, beside that of its neighbour search.

python benchmarks/cohorts.py [AREAS]
python benchmarks/cohorts.py ages [AREAS]    auto for 3,000 areas by 101 ages and two sexes, over 30 years
"""

from __future__ import annotations

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from spatiodemog import cohorts
from spatiodemog.common.messages import quietly
from spatiodemog.forecasts.cells import Cells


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
    jobs["fit of auto"] = lambda: cohorts.Auto().fit(blocks)
    for name, work in (jobs | {f"from a table of {len(table):,} rows to a table of five years, M = 15": whole}).items():
        taken = seconds(work)
        print(f"{taken:5.2f} s  {taken / baseline:5.1f}x  {name}")
    peak = peak_memory()
    print(f"Peak memory: {peak / 1e9:.2f} GB, {peak / table.memory_usage(deep=True).sum():.1f}x the table")
    with tempfile.TemporaryDirectory() as folder:
        areas_file, counts_file = Path(folder, "blocks.parquet"), Path(folder, "pupils.csv")
        geometry.to_frame().to_parquet(areas_file)
        table.to_csv(counts_file, index=False)
        options = ["--table", str(counts_file), "--to", "2025", "--method", "filter", "--no-plots", "--out", folder]
        command = [sys.executable, "-m", "spatiodemog", "cohort", str(areas_file), *options]
        taken = seconds(lambda: subprocess.run(command, check=True, capture_output=True))
    print(f"{taken:5.2f} s  {taken / baseline:5.1f}x  the command for one year, from CSV to CSV, without pictures")


def single_ages(areas: int) -> None:
    """In processor time, beside sorting every row of the forecast's counts once."""
    towns, random = cohorts.simulate(areas, kind="ages").totals, np.random.default_rng(0)
    living = np.cumprod(np.exp(-0.00005 * np.exp(0.09 * np.arange(101))))
    counts = random.poisson(np.multiply.outer(towns.base.to_numpy() / 40, [living, living]), (3, areas, 2, 101))
    table = Cells(counts, (2018, 2019, 2020), towns.ids, ("F", "M"), [*map(str, range(100)), "100+"]).long()
    panel = cohorts.CohortPanel(table, geometry=towns.geometry, parent=towns.parent)
    del table
    times: dict[str, float] = {}

    def timed(name: str, work: Callable[[], Any]) -> Any:
        start = time.process_time()
        result = work()
        times[name] = time.process_time() - start
        return result

    forecast = timed(
        "fit and forecast, with intervals", lambda: cohorts.Auto().fit(panel).forecast(2050, intervals=True)
    )
    timed("baseline", lambda: np.sort(forecast.counts, axis=-1, kind="stable").shape)
    higher = forecast.cells.sum_by(towns.parent).long()
    higher["population"] = (higher["population"] * random.uniform(0.9, 1.1, len(higher))).round()
    forecast = timed("control to totals and by age", lambda: forecast.control(forecast.totals).control(higher))
    forecast = timed("rounding that keeps both", forecast.round)
    timed("indicators and 65+", lambda: (forecast.indicators(), forecast.sum_ages("65+")))
    rows = timed("the long table with its bounds, in parts", lambda: sum(map(len, forecast.frames())))
    print(f"{panel}; {rows:,} figures")
    for name, taken in times.items():
        print(f"{taken:5.2f} s  {taken / times['baseline']:5.1f}x  {name}")
    print(f"Peak memory: {peak_memory() / 1e9:.2f} GB")


def peak_memory() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


if __name__ == "__main__":
    if sys.argv[1:2] == ["ages"]:
        with quietly():
            single_ages(int(sys.argv[2]) if len(sys.argv) > 2 else 3000)
    else:
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000)
