"""Spatial regressions on simulated areas, beside spreg in the same run. It needs Linux or macOS.

python benchmarks/regression.py [durbin] [large] [conley]

Times are CPU seconds from the points to the results, each in a process of its own. A comparison stops with an error
unless both sides give the same numbers.
"""

from __future__ import annotations

import contextlib
import io
import multiprocessing
import resource
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import spreg
from libpysal.weights import KNN, Kernel

import spatiodemog as sd
from spatiodemog.areas.panel import Layer

FORMULA = "y ~ a + b + c + d"
SIZES = (1_000, 2_000, 4_000, 8_000, 16_000)
LIMIT, MEGABYTES = 300, 8_000
"""The CPU seconds and the memory within which spreg counts as finishing."""
KM = 30
"""The reach of Conley's kernel: about 50 neighbours."""


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    numbers: np.ndarray


def simulated(n: int) -> Layer:
    """Random points, one to 57 km², whose outcome follows a Durbin model with rho = 0.5."""
    random, ids = np.random.default_rng(0), [f"{place:07d}" for place in range(n)]
    x, y = (random.random((2, n)) - 0.5) * min(7_500 * np.sqrt(n), 3e6)
    points = gpd.GeoSeries(gpd.points_from_xy(x, y), index=ids, crs="+proj=laea +datum=WGS84")
    table = pd.DataFrame(random.normal(size=(n, 4)), index=ids, columns=list("abcd"))
    weights = sd.Weights.build(points, "knn:7")
    outcome = direct = table.sum(axis=1) + 0.5 * weights.lag(table["a"]) + random.normal(size=n)
    for _ in range(40):
        outcome = direct + 0.5 * weights.lag(outcome)
    return Layer(pd.DataFrame(index=ids), geometry=points, covariates={**table, "y": outcome})


def arrays(layer: Layer) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    table = pd.DataFrame(layer.covariates)
    return table[["y"]].to_numpy(), table[list("abcd")].to_numpy(), layer.to_frame().get_coordinates().to_numpy()


def our_durbin(layer: Layer) -> list[float]:
    """With the standard errors of the impacts and every test, which spreg's side lacks."""
    fit = sd.regress(FORMULA, layer, model="durbin")
    fit.diagnostics()
    return [*fit.coefficients["estimate"], *fit.coefficients["std_error"], *fit.impacts()["total"]]


def their_durbin(layer: Layer, method: str) -> list[float]:
    y, x, points = arrays(layer)
    w = KNN.from_array(points, k=7, silence_warnings=True)
    w.transform = "r"
    fit = spreg.ML_Lag(y, x, w, slx_lags=1, method=method, spat_impacts="power", spat_diag=False)
    b = fit.betas.ravel()
    return [*b, *fit.std_err, *(b[1:5] + b[5:9]) * fit.sp_multipliers["power"][2]]


def our_conley(layer: Layer) -> list[float]:
    return sd.regress(FORMULA, layer, errors=f"conley:{KM}km").coefficients["std_error"].tolist()


def their_conley(layer: Layer) -> list[float]:
    y, x, points = arrays(layer)
    kernel = Kernel(points, bandwidth=KM * 1000, function="triangular", silence_warnings=True)
    return list(spreg.OLS(y, x, robust="hac", gwk=kernel, nonspat_diag=False).std_err)


def timed(work: Callable[..., list[float]], n: int, *arguments: Any) -> Measured:
    warnings.simplefilter("ignore")
    with contextlib.redirect_stdout(io.StringIO()):  # spreg prints its model's name
        work(simulated(200), *arguments)  # loads the libraries
        layer, start = simulated(n), time.process_time()
        resource.setrlimit(resource.RLIMIT_CPU, (int(start) + LIMIT, int(start) + LIMIT))
        numbers = work(layer, *arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Measured(time.process_time() - start, peak, np.array(numbers))


def measure(work: Callable[..., list[float]], n: int, *arguments: Any) -> Measured | None:
    """None if the work does not finish."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        try:
            return pool.submit(timed, work, n, *arguments).result()
        except BrokenProcessPool:
            return None


def compare(what: str, ours: Measured | None, theirs: Measured) -> None:
    assert ours is not None
    np.testing.assert_allclose(ours.numbers, theirs.numbers, rtol=3e-3, atol=1e-5)
    print(
        f"{what}: {ours.seconds:.2f} s and {ours.megabytes:,.0f} MB; spreg {theirs.seconds:.2f} s and "
        f"{theirs.megabytes:,.0f} MB; {theirs.seconds / ours.seconds:.0f} times as fast",
        flush=True,
    )


def durbin() -> None:
    """Against the quicker of spreg's dense and sparse methods, up to the last size at which one finishes."""
    methods = ["full", "LU"]
    for n in SIZES:
        runs = {method: run for method in methods if (run := measure(their_durbin, n, method))}
        if not runs:
            print(f"spreg would not finish {n:,} areas in {LIMIT} s and {MEGABYTES:,} MB")
            return
        best = min(runs, key=lambda method: runs[method].seconds)
        compare(f"Durbin with impacts, {n:,} areas, method {best}", measure(our_durbin, n), runs[best])
        # Twice the areas take either method about five times the time and over three times the memory.
        methods = [name for name, run in runs.items() if 5 * run.seconds < LIMIT and 3 * run.megabytes < MEGABYTES]


def large() -> None:
    found = measure(our_durbin, 200_000)
    assert found is not None
    assert abs(found.numbers[9] - 0.5) < 0.02
    print(f"Durbin with impacts, 200,000 areas: {found.seconds:.1f} s and {found.megabytes:,.0f} MB", flush=True)


def conley() -> None:
    theirs = measure(their_conley, 20_000)
    assert theirs is not None
    compare("Conley errors, 20,000 areas", measure(our_conley, 20_000), theirs)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("durbin", "large", "conley"):
        {"durbin": durbin, "large": large, "conley": conley}[part]()
