"""The uncertainty of a mean over areas whose errors are not independent."""

from __future__ import annotations

import numpy as np

FEWEST_PARENTS = 5

_DRAWS, _MOST_GROUPS = 2_000, 2_000


def mean_interval(values: np.ndarray, groups: np.ndarray, seed: int) -> tuple[float, float, float]:
    """The mean of the known values, and its 95% interval from drawing whole groups with replacement."""
    known, random = np.isfinite(values), np.random.default_rng(seed)
    if not known.any():
        return np.nan, np.nan, np.nan
    codes = np.unique(groups[known], return_inverse=True)[1]
    if codes.max() >= _MOST_GROUPS:  # random bundles of groups vary as the groups do
        codes = random.permutation(codes.max() + 1)[codes] % _MOST_GROUPS
    sums, sizes = np.bincount(codes, values[known]), np.bincount(codes)
    drawn = random.integers(0, len(sums), (_DRAWS, len(sums)))
    lower, upper = np.quantile(sums[drawn].sum(axis=1) / sizes[drawn].sum(axis=1), [0.025, 0.975])
    return float(values[known].mean()), float(lower), float(upper)
