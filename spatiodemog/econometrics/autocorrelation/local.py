"""Clusters, area by area: local Moran's I, and Getis and Ord's hot spots."""

from __future__ import annotations

from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from ...common.messages import InputError, note
from ...weights.matrix import Weights
from .permutations import one_sided, two_sided
from .values import standard_scores

CLUSTERS = ("high-high", "low-high", "low-low", "high-low")
NOT_SIGNIFICANT, ISLAND = "not significant", "no neighbours"

_LONG_TAILS = 5


def lisa(
    values: pd.Series,
    weights: Weights,
    *,
    alpha: float = 0.05,
    permutations: int = 999,
    seed: int = 0,
    fdr: bool = False,
    test: Literal["permutation", "analytic"] = "permutation",
) -> pd.DataFrame:
    """Local Moran's I for each area: ``local_i``, ``p_value`` and ``cluster``.

    Below `alpha` an area is high-high, low-low, high-low or low-high (itself, then its neighbours); otherwise it is
    "not significant". An island is marked "no neighbours".

    By default the p-value is GeoDa's: from seeded conditional permutations, one-sided, and not corrected for
    multiple tests. So on pure noise it marks about twice `alpha` of the areas.

    Parameters
    ----------
    fdr
        Hold the expected share of false clusters to `alpha`, by Benjamini and Hochberg's ``q_value``. The p-values
        are then two-sided, and extreme areas get as many permutations as the correction needs.
    test
        "analytic" gives two-sided normal p-values, as spdep does. They are too small where the values have long tails,
        as growth has.

    Examples
    --------
    >>> import spatiodemog as sd
    >>> towns = sd.datasets.michigan()
    >>> lisa(towns.growth(), sd.Weights.build(towns, "knn:7"), fdr=True).columns.tolist()
    ['local_i', 'p_value', 'q_value', 'cluster']
    """
    z = standard_scores(values, weights)
    around, n = weights.row_standardized @ z, len(z)
    p_values = _p_values(z, weights, test, fdr, alpha, permutations, seed)
    kinds = np.array(CLUSTERS)[quadrants(z, around)]
    return _clusters({"local_i": z * around * (n - 1) / n, "p_value": p_values}, kinds, weights, fdr, alpha)


def getis_ord(
    values: pd.Series,
    weights: Weights,
    *,
    alpha: float = 0.05,
    permutations: int = 999,
    seed: int = 0,
    fdr: bool = True,
) -> pd.DataFrame:
    """Getis and Ord's Gi* for each area, as a score ``z``, with a ``p_value``, ``q_value`` and ``cluster``.

    z = (Σ w_ij x_j - W mean(x)) / (s √((n Σ w_ij² - W²) / (n - 1))), where W = Σ w_ij and an area counts as much as
    its heaviest neighbour. The values may be negative. A significant area is a "hot spot" or a "cold spot". The
    test is that of `lisa`, with the same arguments, but corrected for false discoveries by default.

    >>> import spatiodemog as sd
    >>> towns = sd.datasets.michigan()
    >>> bool(getis_ord(towns.growth(), sd.Weights.build(towns, "knn:7")).loc["Ecorse", "z"] < 0)
    True
    """
    # esda's score is the same for positive values and weights of 0 or 1, and holds for no others.
    z, rows = standard_scores(values, weights), weights.row_standardized
    n, own = len(z), rows.max(axis=1).toarray().ravel()
    variance = (n * ((rows * rows).sum(axis=1) + own**2) - (1 + own) ** 2) / (n - 1)
    scores = (rows @ z + own * z) / np.sqrt(np.where(variance > 1e-12, variance, np.inf))
    p_values = _p_values(z, weights, "permutation", fdr, alpha, permutations, seed)
    # The test is of the neighbours alone, so it speaks for no spot where the area itself outweighs them.
    agreed = (scores > 0) == (rows @ z > 0)
    kinds = np.where(agreed, np.where(scores > 0, "hot spot", "cold spot"), NOT_SIGNIFICANT)
    return _clusters({"z": scores, "p_value": p_values}, kinds, weights, fdr, alpha)


def quadrants(own: np.ndarray, around: np.ndarray) -> np.ndarray:
    """Each area's place in `CLUSTERS`, from its centred value and its neighbours' mean."""
    return np.where(around > 0, np.where(own > 0, 0, 1), np.where(own > 0, 3, 2))


def _p_values(
    z: np.ndarray, weights: Weights, test: str, fdr: bool, alpha: float, permutations: int, seed: int
) -> np.ndarray:
    """How unusual each area's neighbours are, given its own value."""
    if permutations < 1 or not 0 < alpha < 1:
        raise InputError("A local test needs at least one permutation, and alpha between 0 and 1.")
    if test not in ("permutation", "analytic"):
        raise InputError(f"There is no test {test!r}. Choose permutation or analytic.")
    rows, n = weights.row_standardized.sorted_indices(), len(z)
    if test == "permutation":
        return two_sided(z, rows, permutations, seed, alpha) if fdr else one_sided(z, rows, permutations, seed)
    if (kurtosis := np.mean(z**4)) > _LONG_TAILS:
        note(
            f"The values have long tails (kurtosis {kurtosis:.1f}, against 3 for a normal variable), so the smallest "
            "analytic p-values are too small and may show clusters where there are none. Use the permutation test."
        )
    # Sokal, Oden and Thomson's conditional moments.
    variance = ((rows * rows).sum(axis=1) - 1 / (n - 1)) * n / (n - 2) * (1 - z * z / (n - 1))
    scores = (rows @ z + z / (n - 1)) / np.sqrt(np.where(variance > 1e-14, variance, np.inf))
    return special.erfc(np.abs(scores) / np.sqrt(2))


def _clusters(
    columns: dict[str, np.ndarray], kinds: np.ndarray, weights: Weights, fdr: bool, alpha: float
) -> pd.DataFrame:
    """The columns, without islands' figures, and the kind of each area that is significant."""
    result = pd.DataFrame(columns, index=weights.ids).drop(weights.islands)
    if fdr:
        from statsmodels.stats.multitest import fdrcorrection

        result["q_value"] = fdrcorrection(result["p_value"])[1]
    result = result.reindex(weights.ids)
    level = result["q_value" if fdr else "p_value"]
    return result.assign(cluster=np.where(level.isna(), ISLAND, np.where(level < alpha, kinds, NOT_SIGNIFICANT)))
