"""Time and peak memory on simulated areas, as ratios to PySAL by hand in the same run. It needs Linux or macOS.

python benchmarks/scale.py [PART ...]

The parts are growth, command, ranking, queen, start, maps, blocks and france; all by default. The last needs
SPATIODEMOG_DATA, and is against the release. Each measurement has a process of its own, and
each comparison stops with an error unless both sides give the same numbers.
"""

from __future__ import annotations

import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
from release import importing, released
from scipy.spatial import KDTree

import spatiodemog as sd

SIZES = (2_000, 20_000, 200_000, 2_000_000)
COUNTS = list(range(1, 41))

Work = Callable[[], Any]


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    numbers: Any


def points(n: int) -> pd.DataFrame:
    """Simulated counts at random points, in the metres of EPSG:5070. Ids are as long as a census block's."""
    random = np.random.default_rng(0)
    x, y = random.uniform(-1e6, 1e6, n).round(2), random.uniform(1e6, 2.5e6, n).round(2)
    steps = random.normal(0.03, 0.1, (3, n)) + 0.05 * np.sin(x / 5e4) * np.cos(y / 5e4)
    counts = (random.lognormal(6, 1, n) * np.exp(steps.cumsum(axis=0)) + 5).round().astype(int)
    ids = pd.Series(10**14 + random.permutation(n)).astype("string[pyarrow]")
    return pd.DataFrame(
        {"id": ids, "lon": x, "lat": y, "pop1990": counts[0], "pop2000": counts[1], "pop2010": counts[2]}
    )


def layer(n: int) -> gpd.GeoDataFrame:
    table = points(n).sort_values("id")
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table["lon"], table["lat"]), crs=5070)


# Each of these prepares its input, untimed, and returns the work to time.


def ours(n: int) -> Work:
    panel, model = sd.read_panel(points(n), crs=5070), sd.ChiVoss(3, intercept=True)

    def work() -> list[float]:
        fit = model.fit(panel)
        tests = fit.diagnostics()["value"][["moran_i", "robust_lm_error", "robust_lm_lag"]]
        return [*fit.coefficients["estimate"], *tests, fit.forecast(2020).population[2020].sum()]

    return work


def theirs(n: int) -> Work:
    import by_hand

    areas = layer(n)

    def work() -> list[float]:
        fit, forecast = by_hand.model3(areas)
        return [*fit.betas.ravel(), fit.moran_res[0], fit.rlm_error[0], fit.rlm_lag[0], forecast.sum()]

    return work


def bare(n: int) -> Work:
    table = points(n).sort_values("id")
    centres, logs = table[["lon", "lat"]].to_numpy(), np.log(table.filter(like="pop").to_numpy())

    def work() -> list[float]:
        previous, growth = np.diff(logs).T
        others = KDTree(centres).query(centres, k=8)[1][:, 1:]
        return list(np.linalg.lstsq(np.column_stack([np.ones(n), previous, previous[others].mean(axis=1)]), growth)[0])

    return work


def our_ranking(n: int) -> Work:
    panel, specs, rank = sd.read_panel(points(n), crs=5070), [f"knn:{k}" for k in COUNTS], sd.rank_weights
    return lambda: rank(panel, specs)["moran_i"][specs].tolist()


def their_ranking(n: int) -> Work:
    import by_hand
    import esda  # noqa: F401

    areas = layer(n)
    return lambda: by_hand.ranking(areas, COUNTS)


def our_queen(n: int) -> Work:
    shapes, build = (
        sd.datasets.simulate(n, years=[2000, 2010], coefficients={"intercept": 0}).geometry,
        sd.Weights.build,
    )
    return lambda: build(shapes, "queen").sparse.nnz


def their_queen(n: int) -> Work:
    import by_hand

    shapes = sd.datasets.simulate(n, years=[2000, 2010], coefficients={"intercept": 0}).geometry
    return lambda: by_hand.queen(shapes)


def _peak(who: int) -> float:
    return resource.getrusage(who).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def _timed(prepare: Callable[[int], Work], n: int) -> Measured:
    warnings.simplefilter("ignore")
    prepare(100)()  # whatever loads on first use
    work = prepare(n)
    start = time.perf_counter()
    numbers = work()
    return Measured(time.perf_counter() - start, _peak(resource.RUSAGE_SELF), numbers)


def _process(*arguments: object) -> Measured:
    start = time.perf_counter()
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)
    return Measured(time.perf_counter() - start, _peak(resource.RUSAGE_CHILDREN), None)


def best(runs: int, function: Callable[..., Measured], *arguments: object) -> Measured:
    """The quickest of several runs, each in a new process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        return min((pool.submit(function, *arguments).result() for _ in range(runs)), key=lambda each: each.seconds)


def show(label: str, own: Measured, **others: Measured) -> None:
    ratios = "".join(
        f"; {name.replace('_', ' ')} {each.seconds:.2f} s, {each.megabytes:,.0f} MB, "
        f"or {each.seconds / own.seconds:.1f} times as long"
        for name, each in others.items()
    )
    print(f"{label}: {own.seconds:.2f} s, {own.megabytes:,.0f} MB{ratios}", flush=True)


def written(n: int, folder: Path) -> Path:
    points(n).to_csv(folder / "points.csv", index=False)
    return folder / "points.csv"


def growth(_: Path) -> None:
    before = None
    for n in SIZES:
        own, floor, script = best(3, _timed, ours, n), best(2, _timed, bare, n), best(1 + (n < 1e6), _timed, theirs, n)
        np.testing.assert_allclose(own.numbers, script.numbers, rtol=1e-5)
        np.testing.assert_allclose(own.numbers[:3], floor.numbers, rtol=1e-5)
        show(f"weights, fit, diagnostics and forecast, {n:,} points", own, by_hand=script, bare=floor)
        if before is not None:
            slower, larger = own.seconds / before.seconds, own.megabytes / before.megabytes
            print(f"  ten times the areas: {slower:.1f} times the time, {larger:.1f} times the memory")
        before = own


def command(folder: Path) -> None:
    file, options = written(300_000, folder), ["--crs", 5070, "--model", 3, "--intercept", "--no-plots"]
    own = best(3, _process, "-m", "spatiodemog", "fit", file, *options, "--out", folder / "ours")
    script = best(3, _process, Path(__file__).with_name("by_hand.py"), file, folder / "theirs")
    estimates = (
        pd.read_csv(folder / side / "coefficients.csv")[["estimate", "std_error"]] for side in ("ours", "theirs")
    )
    np.testing.assert_allclose(next(estimates), next(estimates), rtol=1e-5)
    show("the fit command, 300,000 points", own, by_hand=script)


def ranking(_: Path) -> None:
    own, script = best(2, _timed, our_ranking, 20_000), best(1, _timed, their_ranking, 20_000)
    np.testing.assert_allclose(own.numbers, script.numbers, rtol=1e-6)
    show("ranking knn:1 to knn:40, 20,000 points", own, by_hand=script)


def queen(_: Path) -> None:
    own, script = best(2, _timed, our_queen, 200_000), best(2, _timed, their_queen, 200_000)
    np.testing.assert_equal(own.numbers, script.numbers)
    show("queen contiguity, 200,000 polygons", own, by_hand=script)


def start(_: Path) -> None:
    python = best(5, _process, "-c", "pass")
    for label, arguments in (("--help", ("-m", "spatiodemog", "--help")), ("import", ("-c", "import spatiodemog"))):
        print(f"{label}: {best(5, _process, *arguments).seconds:.2f} s; Python alone {python.seconds:.2f} s")


def maps(folder: Path) -> None:
    sd.datasets.simulate(100_000, years=[1990, 2000, 2010]).to_frame().to_parquet(file := folder / "polygons.parquet")
    for name, *options in (["fit", "--model", "3"], ["forecast", "--to", "2020"]):
        arguments = ["-m", "spatiodemog", name, file, *options, "--out", folder / name]
        own, plain = best(1, _process, *arguments), best(1, _process, *arguments, "--no-plots")
        size = (folder / name / "report.html").stat().st_size / 1e6
        show(f"the {name} command, 100,000 polygons, report of {size:.0f} MB", plain, with_maps=own)


def blocks(folder: Path) -> None:
    file = written(8_000_000, folder)
    for name, *options in (["fit", "--model", "3"], ["forecast", "--method", "model3", "--to", "2020"]):
        own = best(1, _process, "-m", "spatiodemog", name, file, "--crs", 5070, *options, "--no-plots", "--out", folder)
        show(f"the {name} command, 8,000,000 points", own)


def france(folder: Path) -> None:
    """Real data: the whole command, with its report. In processor time, which a busy machine disturbs less."""
    if not (source := Path(os.environ.get("SPATIODEMOG_DATA", "")) / "panels/france").is_dir():
        print("France is left out: set SPATIODEMOG_DATA to the folder that holds panels/.")
        return
    arguments = ["forecast", source / "areas.parquet", "--table", source / "population.parquet", "--parent", "parent"]

    def seconds(environment: dict[str, str]) -> float:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        command = [
            sys.executable,
            "-P",
            "-m",
            "spatiodemog",
            *map(str, arguments),
            "--to",
            "2035",
            "--out",
            str(folder),
        ]
        # Both sides run from compiled files, as an installed package does, once the first run has written them.
        environment = environment | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "compiled")}
        subprocess.run(command, env=environment, check=True, capture_output=True)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

    with released() as release:
        own, old = np.min([(seconds(importing()), seconds(release)) for _ in range(2)], axis=0)
    print(f"the forecast command, France (real): {own:.1f} s, {own / old:.2f} of the release's {old:.1f} s")


PARTS = {part.__name__: part for part in (growth, command, ranking, queen, start, maps, blocks, france)}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= PARTS.keys():
        sys.exit(__doc__)
    print("Simulated data.")
    for name in sys.argv[1:] or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[name](Path(scratch))
