"""One figure for the whole map: Moran's I, of one variable or two, and Geary's C."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...weights.matrix import Weights
from .values import standard_scores, tested


def moran(values: pd.Series, weights: Weights, *, other: pd.Series | None = None) -> pd.Series:
    """Global Moran's I, with its z score and two-sided p-value under randomisation.

    I = (n / S0) z'Wz / z'z, with z the centred values and W row-standardised. For regression residuals use
    the fit's `diagnostics`, whose test allows for the regressors.

    With `other` it is the bivariate I, of each area's value against its neighbours' `other`: x'Wy / n for standard
    scores x and y. Its test moves each area's two values together, so a correlation within areas is no evidence.

    >>> import spatiodemog as sd
    >>> towns = sd.datasets.michigan()
    >>> moran(towns.growth(), sd.Weights.build(towns, "knn:7")).index.tolist()
    ['moran_i', 'z', 'p_value']
    """
    z = standard_scores(values, weights)
    n = len(z)
    if other is None:
        # Equal to esda's, without the conversion to a libpysal object that would dominate a ranking.
        scale = 1 / weights.moment_sums[0]
        statistic, (mean, variance) = scale * (z @ (weights.row_standardized @ z)), _moments(z, z, weights)
    else:
        import esda

        around, scale = standard_scores(other, weights), 1 / n
        statistic = esda.Moran_BV(z, around, weights.to_w(), permutations=0).I
        mean, variance = _moments(z, around, weights)
    return tested("moran_i", statistic, scale * mean, scale**2 * variance)


def geary(values: pd.Series, weights: Weights) -> pd.Series:
    """Geary's C, with its z score and two-sided p-value under randomisation.

    C = (n - 1) Σ w_ij (x_i - x_j)² / (2 S0 z'z), with W row-standardised. It is below 1, and z is negative, where
    neighbours are alike.

    >>> import spatiodemog as sd
    >>> towns = sd.datasets.michigan()
    >>> bool(geary(towns.growth(), sd.Weights.build(towns, "knn:7"))["geary_c"] < 1)
    True
    """
    import esda

    with np.errstate(invalid="ignore", divide="ignore"):
        found = esda.Geary(standard_scores(values, weights), weights.to_w(), permutations=0)
    return tested("geary_c", found.C, 1, found.VC_rand)


def _moments(x: np.ndarray, y: np.ndarray, weights: Weights) -> tuple[float, float]:
    """The mean and variance of x'Wy, for standard scores, when the pairs (x, y) are dealt to the areas at random.

    This is Mantel's formula. Where x is y it is Cliff and Ord's for Moran's I.
    """
    n, rows, (s0, s1, _) = len(x), weights.row_standardized, weights.moment_sums
    own, squares = x * y, rows.data @ rows.data
    of_weights = _pair_sums(s0, squares, s1 - squares, rows @ np.ones(n), np.ones(n) @ rows)
    of_values = _pair_sums(-own.sum(), n * n - own @ own, own.sum() ** 2 - own @ own, -own, -own)
    ways = np.cumprod(np.arange(n, n - 4, -1.0))[[1, 1, 2, 2, 2, 2, 3]]
    mean = -s0 * own.sum() / ways[0]
    return mean, (of_weights * of_values / ways).sum() - mean**2


def _pair_sums(total: float, same: float, mutual: float, out: np.ndarray, into: np.ndarray) -> np.ndarray:
    """The products of two entries of a matrix, added up by the areas that the entries share.

    They are one entry, or mirror images; share a row, or a column; form a chain, either way; or share nothing.
    """
    chain = out @ into - mutual
    sharing = np.array([same, mutual, out @ out - same, into @ into - same, chain, chain])
    return np.append(sharing, total**2 - sharing.sum())
