"""Sparse matrices from lists of links, and the limit on their size."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..common.messages import InputError

MAX_LINKS = 300_000_000
MAX_DENSE_AREAS = 1_000


def require_room(links: int, n: int = 0) -> None:
    """Refuse, before it is built, a matrix that would not fit in memory or that links most pairs of `n` areas."""
    if n > MAX_DENSE_AREAS and links > n * n / 2:
        raise InputError(
            f"These weights would link {links / n / (n - 1):.0%} of all pairs of the {n:,} areas, which says little "
            "about neighbours. Use a shorter distance or fewer neighbours."
        )
    if links > MAX_LINKS:
        raise InputError(
            f"These weights would hold up to {links:,} links, and the limit is {MAX_LINKS:,}. "
            "Use a shorter distance, a lower order or fewer neighbours."
        )


def both_ways(pairs: np.ndarray, n: int, values: np.ndarray | None = None) -> sparse.csr_array:
    """The symmetric matrix of pairs of row numbers, each pair listed once."""
    values = np.ones(len(pairs)) if values is None else values
    half = sparse.csr_array((values, (pairs[:, 0], pairs[:, 1])), shape=(n, n))
    return sparse.csr_array(half + half.T)


def binary(matrix: sparse.sparray) -> sparse.csr_array:
    """One wherever the matrix is above zero, the diagonal excepted."""
    links = sparse.coo_array(matrix)
    links.sum_duplicates()
    keep = (links.row != links.col) & (links.data > 0)
    return sparse.csr_array((np.ones(keep.sum()), (links.row[keep], links.col[keep])), shape=links.shape)
