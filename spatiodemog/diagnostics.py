"""Spatial autocorrelation: Moran's I of any variable, LISA through esda, and residual tests through spreg."""

from __future__ import annotations

import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy import sparse

from .ids import aligned
from .messages import InputError, counted
from .weights.matrix import Weights

CLUSTERS = ("high-high", "low-high", "low-low", "high-low")
NOT_SIGNIFICANT, ISLAND = "not significant", "no neighbours"

_TIE = 1e-9
_LM_TESTS = {
    "lm_error": "lme",
    "lm_lag": "lml",
    "robust_lm_error": "rlme",
    "robust_lm_lag": "rlml",
    "lm_sarma": "sarma",
}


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
    n, links = len(z), weights.standardized().sparse
    s0, s1, s2 = _sums(links)
    statistic, expected = n / s0 * (z @ (links @ z)) / (z @ z), -1 / (n - 1)
    # Cliff and Ord's variance, equal to esda's without the conversion to a libpysal object that dominates a ranking.
    kurtosis = n * (z**4).sum() / (z @ z) ** 2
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
    import esda

    if permutations < 1 or not 0 < alpha < 1:
        raise InputError("LISA needs at least one permutation, and alpha between 0 and 1.")
    data = checked_values(values, weights).to_numpy()
    with np.errstate(invalid="ignore", divide="ignore"):
        test = esda.Moran_Local(data, weights.to_w(), permutations=0)
    p_values = _permutation_p(test.z, weights.standardized().sparse, permutations, seed)
    cluster = np.where(p_values < alpha, np.array(CLUSTERS)[test.q - 1], NOT_SIGNIFICANT)
    result = pd.DataFrame({"local_i": test.Is, "p_value": p_values, "cluster": cluster}, index=weights.ids)
    result.loc[weights.islands, ["local_i", "p_value", "cluster"]] = [np.nan, np.nan, ISLAND]
    return result


def residual_tests(
    y: np.ndarray, x: np.ndarray, residuals: np.ndarray, weights: Weights
) -> dict[str, tuple[float, float]]:
    """Moran's I and the Lagrange multiplier tests of least-squares residuals, each with its p-value.

    ``spreg.OLS`` always adds an intercept, so its tests get the few attributes they read from stand-ins.
    Its Durbin tests are left out: they are meaningless once a spatial lag is among the regressors.
    """
    import spreg

    n, k = x.shape
    u, y = residuals.reshape(-1, 1), y.reshape(-1, 1)
    squares = float(residuals @ residuals)
    fit = SimpleNamespace(
        n=n, k=k, x=x, y=y, u=u, predy=y - u, utu=squares, sig2n=squares / n, xtxi=np.linalg.inv(x.T @ x)
    )
    links = sparse.csr_matrix(weights.standardized().sparse)
    s0, s1, _ = _sums(links)
    w = SimpleNamespace(n=n, sparse=links, s0=s0, s1=s1)
    with np.errstate(invalid="ignore", divide="ignore"):
        overall = spreg.MoranRes(fit, w, z=True)
        multipliers = spreg.LMtests(fit, w, tests=list(_LM_TESTS.values()))
    found = {"moran_i": (overall.I, overall.p_norm)} | {
        name: getattr(multipliers, code) for name, code in _LM_TESTS.items()
    }
    return {name: (np.asarray(value).item(), np.asarray(p).item()) for name, (value, p) in found.items()}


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
    rows = np.repeat(np.arange(n), counts)
    place, real = np.arange(links.nnz) - links.indptr[rows], links @ z
    random = np.random.RandomState(seed)
    above, below = np.zeros(n), np.zeros(n)
    for _ in range(permutations):
        drawn = random.permutation(n - 1)[place]
        excess = np.bincount(rows, links.data * z[drawn + (drawn >= rows)], n) - real
        above += excess >= -_TIE
        below += excess <= _TIE
    return (np.minimum(above, below) + 1) / (permutations + 1)


def _sums(links: sparse.csr_array) -> tuple[float, float, float]:
    """The sums of weights known as S0, S1 and S2."""
    both = links + links.T
    return float(links.sum()), float(both.power(2).sum() / 2), float(np.square(both.sum(axis=1)).sum())
