"""Solve a renewal equation, given only how to turn one generation's births into the next one's."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from ..common.messages import InputError

Generation = Callable[[np.ndarray], np.ndarray]

_FEW = 20  # ARPACK keeps this many vectors, so up to here it would build the whole matrix anyway


def dominant(generation: Generation, start: np.ndarray) -> tuple[float, np.ndarray]:
    """The Perron root of a non-negative linear map, and its vector, which sums to one."""
    size = len(start)
    if size <= _FEW:
        roots, vectors = np.linalg.eig(np.column_stack([generation(unit) for unit in np.eye(size)]))
        # Unlinked regions can share the root. Each then keeps its part of the start.
        parts = np.linalg.lstsq(vectors, start)[0] * np.isclose(roots, roots.real.max(), rtol=1e-11, atol=0)
        vector = vectors @ parts
    else:
        try:
            roots, vectors = eigs(LinearOperator((size, size), generation, dtype=float), 1, which="LR", v0=start)
        except ArpackError:
            raise InputError(
                "The stable population was not found, as the regions exchange too few people. Analyse them in groups."
            ) from None
        vector = vectors[:, 0]
    vector = np.abs(vector)
    return float(roots.real.max()), vector / vector.sum()


def intrinsic_rate(
    discounted: Callable[[np.ndarray, float], np.ndarray], start: np.ndarray, youngest: float, oldest: float
) -> tuple[float, np.ndarray]:
    """The yearly rate at which discounted births replace themselves, and those births' shares by region.

    A generation lasts from `youngest` to `oldest` years, which brackets the rate.
    """
    shares: dict[float, np.ndarray] = {}
    latest = start / start.sum()

    def log_root(rate: float) -> float:
        nonlocal latest
        # The last answer is a close start. A trace of the first keeps every region in play.
        root, latest = dominant(lambda births: discounted(births, rate), latest + 1e-6 * start / start.sum())
        if root <= 0:
            raise InputError("Nobody lives to bear children, so there is no stable population. Check the births.")
        shares[rate] = latest
        return float(np.log(root))

    low, high = np.sort(log_root(0.0) / np.array([youngest, oldest]))
    rate = brentq(log_root, low - 1e-9, high + 1e-9, xtol=1e-14)
    return rate, shares[rate]
