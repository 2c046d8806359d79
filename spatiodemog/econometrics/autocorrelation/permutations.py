"""How often random neighbours are as extreme as an area's real ones."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from ...common.parallel import progress

_TIE = 1e-9
_ENOUGH = 20  # draws beyond the real value, which fix a p-value to about a fifth of itself
_BLOCK = 2_000_000


def one_sided(z: np.ndarray, links: csr_array, permutations: int, seed: int) -> np.ndarray:
    """The share of draws in the nearer tail.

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


def two_sided(z: np.ndarray, links: csr_array, permutations: int, seed: int, alpha: float) -> np.ndarray:
    """Two-sided p-values that are fine enough to be corrected for false discoveries at the rate `alpha`.

    After Besag and Clifford, an area leaves the draw once enough random neighbours have outdone its own. The others
    go on, with twice the draws each round, until so few would put them below Benjamini and Hochberg's threshold.
    """
    n, real, random = len(z), links @ z, np.random.default_rng(seed)
    linked = np.diff(links.indptr) > 0
    tails, p_values = np.zeros((2, n)), np.full(n, np.nan)
    active, drawn, more = np.flatnonzero(linked), 0, permutations
    while len(active):
        tails[:, active] += _tail_counts(z, links[active], active, real[active], more, random)
        drawn = more = drawn + more
        beyond = tails[:, active].min(axis=0)
        p_values[active] = np.minimum(1, 2 * (beyond + 1) / (drawn + 1))
        active = active[beyond < _ENOUGH]
        if 2 * _ENOUGH / drawn <= alpha * len(active) / linked.sum():
            break
    return p_values


def _tail_counts(
    z: np.ndarray, rows: csr_array, areas: np.ndarray, real: np.ndarray, draws: int, random: np.random.Generator
) -> np.ndarray:
    """For each of some areas, the draws at or above its neighbours' mean, and those at or below it."""
    counts = np.diff(rows.indptr)
    most = counts.max()
    places = np.arange(rows.nnz) - np.repeat(rows.indptr[:-1], counts)
    by_place = csr_array((rows.data, places, rows.indptr), shape=(len(areas), most))
    row_of = np.full(len(z), -1)
    row_of[areas] = np.arange(len(areas))
    found, size = np.zeros((2, len(areas))), max(1, _BLOCK // max(len(areas), most))
    for start in range(0, draws, size):
        picks = _distinct(len(z), min(size, draws - start), most + 1, random)
        excess = by_place @ z[picks[:, :-1]].T - real[:, None]
        # All areas share a draw. One that draws itself takes the spare pick in its place.
        draw, place = np.nonzero(row_of[picks[:, :-1]] >= 0)
        if len(draw):
            itself = picks[draw, place]
            excess[row_of[itself], draw] += by_place[row_of[itself], place] * (z[picks[draw, -1]] - z[itself])
        found += (excess >= -_TIE).sum(axis=1), (excess <= _TIE).sum(axis=1)
    return found


def _distinct(n: int, draws: int, size: int, random: np.random.Generator) -> np.ndarray:
    """Rows of `size` different numbers below `n`."""
    if size * size > n:  # most rows would hold a repeat
        return np.array([random.choice(n, size, replace=False) for _ in range(draws)])
    picks, again = np.empty((draws, size), dtype=int), np.arange(draws)
    while len(again):
        picks[again] = random.integers(n, size=(len(again), size))
        again = again[(np.diff(np.sort(picks[again]), axis=1) == 0).any(axis=1)]
    return picks
