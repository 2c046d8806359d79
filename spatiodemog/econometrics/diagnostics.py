"""Spatial autocorrelation: Moran's I of any variable, LISA, and tests of residuals."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
from scipy import sparse

from ..common.ids import aligned
from ..common.messages import InputError, counted
from ..common.parallel import progress
from ..weights.matrix import Weights

CLUSTERS = ("high-high", "low-high", "low-low", "high-low")
NOT_SIGNIFICANT, ISLAND = "not significant", "no neighbours"

_TIE = 1e-9


def moran(values: pd.Series, weights: Weights) -> pd.Series:
    """Global Moran's I, with its z score and two-sided p-value under randomisation.

    I = (n / S0) z'Wz / z'z, with z the centred values and W row-standardised. For regression residuals use
    the fit's `diagnostics`, whose test allows for the regressors.

    >>> import spatiodemog as sd
    >>> towns = sd.datasets.michigan()
    >>> moran(towns.growth(), sd.Weights.build(towns, "knn:7")).index.tolist()
    ['moran_i', 'z', 'p_value']
    """
    z = checked_values(values, weights).to_numpy()
    z = z - z.mean()
    n, links = len(z), weights._rows
    s0, s1, s2 = weights._sums
    statistic, expected = n / s0 * (z @ (links @ z)) / (z @ z), -1 / (n - 1)
    # Cliff and Ord's variance, equal to esda's without the conversion to a libpysal object that dominates a ranking.
    kurtosis = n * ((z * z) @ (z * z)) / (z @ z) ** 2
    moment = n * ((n * n - 3 * n + 3) * s1 - n * s2 + 3 * s0**2) - kurtosis * (
        (n * n - n) * s1 - 2 * n * s2 + 6 * s0**2
    )
    variance = moment / ((n - 1) * (n - 2) * (n - 3) * s0**2) - expected**2
    score = (statistic - expected) / math.sqrt(variance) if variance > 1e-14 else np.nan
    return pd.Series({"moran_i": statistic, "z": score, "p_value": math.erfc(abs(score) / math.sqrt(2))})


def lisa(
    values: pd.Series, weights: Weights, *, alpha: float = 0.05, permutations: int = 999, seed: int = 0
) -> pd.DataFrame:
    """Local Moran's I for each area: ``local_i``, ``p_value`` and ``cluster``.

    The p-value is from seeded conditional permutations: one-sided, as in GeoDa, and not corrected for
    multiple tests. Below `alpha` an area is high-high, low-low, high-low or low-high (itself, then its
    neighbours); otherwise it is "not significant". An island is marked "no neighbours".
    """
    if permutations < 1 or not 0 < alpha < 1:
        raise InputError("LISA needs at least one permutation, and alpha between 0 and 1.")
    z = checked_values(values, weights).to_numpy()
    z = (z - z.mean()) / z.std()
    around, n = weights._rows @ z, len(z)
    p_values = _permutation_p(z, weights._rows.sorted_indices(), permutations, seed)
    cluster = np.where(p_values < alpha, np.array(CLUSTERS)[quadrants(z, around)], NOT_SIGNIFICANT)
    local = z * around * (n - 1) / n
    result = pd.DataFrame({"local_i": local, "p_value": p_values, "cluster": cluster}, index=weights.ids)
    result.loc[weights.islands, ["local_i", "p_value", "cluster"]] = [np.nan, np.nan, ISLAND]
    return result


def quadrants(own: np.ndarray, around: np.ndarray) -> np.ndarray:
    """Each area's place in `CLUSTERS`, from its centred value and its neighbours' mean."""
    return np.where(around > 0, np.where(own > 0, 0, 1), np.where(own > 0, 3, 2))


def residual_tests(y: np.ndarray, x: np.ndarray, u: np.ndarray, weights: Weights) -> dict[str, tuple[float, float]]:
    """Moran's I and Anselin's Lagrange multiplier tests of the least-squares residuals `u`, each with its p-value.

    The figures are spreg's. Its own functions multiply the weights matrix by itself to take a trace, which costs more
    than all the rest of a fit; the trace is S1. They also insist on an intercept.
    """
    (n, k), w, (s0, trace, _) = x.shape, weights._rows, weights._sums
    basis = np.linalg.qr(x)[0]
    forward, backward, lagged_fit = w @ basis, w.T @ basis, w @ (y - u)
    with np.errstate(invalid="ignore", divide="ignore"):
        variance, crossed = u @ u / n, u @ (w @ u)
        # Cliff and Ord's moments of I for residuals, with the symmetric part of W.
        symmetric = (forward + backward) / 2
        inner = basis.T @ symmetric
        statistic, expected = crossed / (s0 * variance), -n * np.trace(inner) / (s0 * (n - k))
        moment = trace + 2 * np.sum(inner**2) - 4 * np.sum(symmetric**2) - 2 * np.trace(inner) ** 2 / (n - k)
        z = (statistic - expected) / np.sqrt(n * n / (s0**2 * (n - k) * (n - k + 2)) * moment)

        error, lag = crossed / variance, (crossed + u @ lagged_fit) / variance
        unexplained = lagged_fit - basis @ (basis.T @ lagged_fit)
        beyond = unexplained @ unexplained / variance
        information = beyond + trace
        tests = {
            "lm_error": error**2 / trace,
            "lm_lag": lag**2 / information,
            "robust_lm_error": (error - trace * lag / information) ** 2 / (trace * beyond / information),
            "robust_lm_lag": (lag - error) ** 2 / beyond,
        }
    both = tests["robust_lm_lag"] + tests["lm_error"]
    found = {"moran_i": (statistic, math.erfc(abs(z) / math.sqrt(2)))}
    found |= {name: (value, math.erfc(math.sqrt(value / 2))) for name, value in tests.items()}
    return found | {"lm_sarma": (both, math.exp(-both / 2))}


def checked_values(values: pd.Series, weights: Weights) -> pd.Series:
    """The values in the order of the weights, complete and not all the same."""
    values = aligned(values, weights.ids, "the values", "the weights").astype(float)
    if (absent := ~np.isfinite(values)).any():
        raise InputError(f"There is no value for {counted(values.index[absent])}. Build the weights without them.")
    if len(values) < 4 or np.ptp(values) <= 1e-12 * values.abs().max():
        raise InputError("Moran's I needs at least four areas, and values that differ. Choose other data.")
    if len(weights.islands) == len(weights):
        raise InputError(f"Weights {weights.name} link no areas at all. Use other weights.")
    return values


def _permutation_p(z: np.ndarray, links: sparse.csr_array, permutations: int, seed: int) -> np.ndarray:
    """How often random neighbours are as extreme as the real ones.

    The draws are esda's. But a draw that ties with the real neighbours counts in both tails here, where esda
    leaves it to rounding error, so that the clusters are the same on every machine and in the explorer.
    """
    n, counts = len(z), np.diff(links.indptr)
    rows = np.repeat(np.arange(n, dtype=links.indices.dtype), counts)
    place, real = np.arange(links.nnz) - links.indptr[rows], links @ z
    random, shuffled = np.random.RandomState(seed), links.copy()
    above, below = np.zeros(n), np.zeros(n)
    for _ in progress(range(permutations), "Permuting"):
        drawn = random.permutation(n - 1)[: counts.max()].astype(links.indices.dtype)[place]
        shuffled.indices = drawn + (drawn >= rows)
        excess = shuffled @ z - real
        above += excess >= -_TIE
        below += excess <= _TIE
    return (np.minimum(above, below) + 1) / (permutations + 1)
