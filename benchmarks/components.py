"""The time and memory of three scenarios by components, beside a plain Leslie projection of the same cells.

python benchmarks/components.py [AREAS]

By default 3,000 simulated areas in 60 parents, by 101 ages and two sexes, go on for 30 years. They borrow their
parents' births and deaths, and get their migration as the residual between two censuses ten years apart.
"""

from __future__ import annotations

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from spatiodemog import cohorts

AGES, LAUNCH, YEARS, PER_PARENT = np.arange(101), 2020, 30, 50
MORTALITY = 0.0003 + 0.00002 * np.exp(0.098 * AGES)
FERTILITY = 0.115 * np.exp(-(((AGES - 30) / 8) ** 2)) * (AGES > 14) * (AGES < 50)
SCENARIOS = pd.DataFrame(
    {
        "scenario": ["medium", "low", "high"],
        "year": 2040,
        "total_fertility": [1.6, 1.3, 1.9],
        "life_expectancy": [85, 83, 87],
        "net_migrants": [10_000, 0, 30_000],
    }
)


def write_inputs(folder: Path, areas: int) -> None:
    random, ids = np.random.default_rng(0), [f"A{place:05d}" for place in range(areas)]
    cells = pd.MultiIndex.from_product([ids, ["female", "male"], AGES], names=["id", "sex", "age"]).to_frame(
        index=False
    )
    cells["parent"] = np.repeat([f"P{place // PER_PARENT}" for place in range(areas)], 2 * len(AGES))
    means = np.outer(random.lognormal(3.5, 1, areas).repeat(2), np.exp(-MORTALITY.cumsum())).ravel()
    counts = [cells.assign(year=year, population=random.poisson(means)) for year in (LAUNCH - 10, LAUNCH)]
    pd.concat(counts).to_parquet(folder / "counts.parquet")
    rates = counts[-1].groupby(["parent", "sex", "age"], as_index=False)["population"].sum()
    people, age = rates.pop("population"), rates["age"]
    rates["births"] = random.poisson(people * FERTILITY[age] * (rates["sex"] == "female"))
    rates["deaths"] = random.poisson(people * MORTALITY[age])
    rates.to_csv(folder / "rates.csv", index=False)
    SCENARIOS.to_csv(folder / "scenarios.csv", index=False)


def library(folder: Path) -> None:
    """From the files to three forecasts with their components of change."""
    panel = cohorts.read_cohorts(folder / "counts.parquet", id="id", parent="parent")
    fit = cohorts.Components(cohorts.read_rates(folder / "rates.csv")).fit(panel)
    runs = fit.scenarios(LAUNCH + YEARS, cohorts.read_rates(folder / "scenarios.csv"))
    assert not any(run.components["adjustment"].any() for run in runs.values())


def leslie(folder: Path) -> None:
    """The baseline: a dense matrix of fixed rates, for each area and step. No migration, paths or components."""
    table = pd.read_parquet(folder / "counts.parquet").query(f"year == {LAUNCH}")
    start, paths = table["population"].to_numpy(float).reshape(-1, 2 * len(AGES)), []
    for _ in SCENARIOS["scenario"]:
        matrix = np.kron(np.eye(2), np.diag(np.exp(-MORTALITY[:-1]), -1))
        matrix[[0, len(AGES)], : len(AGES)] = np.outer([1 / 2.05, 1.05 / 2.05], FERTILITY)
        path = [start]
        for _ in range(YEARS):
            path.append(np.array([matrix @ people for people in path[-1]]))
        paths.append(path)


def command(folder: Path) -> None:
    """From the files to every CSV file, without pictures."""
    from spatiodemog.cli import main as run

    counts, rates, scenarios, out = (
        str(folder / name) for name in ("counts.parquet", "rates.csv", "scenarios.csv", "out")
    )
    options = ["--id", "id", "--parent", "parent", "--rates", rates, "--scenarios", scenarios, "--out", out]
    if status := run(["cohort", counts, *options, "--to", str(LAUNCH + YEARS), "--no-plots"]):
        sys.exit(status)


def main(arguments: list[str]) -> None:
    parts = {part.__name__: part for part in (leslie, library, command)}
    if arguments and arguments[0] in parts:
        parts[arguments[0]](Path(arguments[1]))
        unit = 1 if sys.platform == "darwin" else 1024
        print(time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9)
        return
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder), int(arguments[0]) if arguments else 3000)
        found = {}
        for name in parts:
            done = subprocess.run([sys.executable, __file__, name, folder], check=True, capture_output=True, text=True)
            seconds, peak = found[name] = [float(value) for value in done.stdout.split()[-2:]]
            print(
                f"{name:8} {seconds:5.1f} s of CPU ({seconds / found['leslie'][0]:4.1f}x)   "
                f"{peak:.2f} GB ({peak / found['leslie'][1]:.1f}x)"
            )


if __name__ == "__main__":
    main(sys.argv[1:])
