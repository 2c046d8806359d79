"""The filter itself: gather each area's nearest neighbours until their counts are large enough (Eq. 2-5)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ..areas.space import Space
from ..weights.distance import TIE

_FIRST_REACH = 12
_CHUNK = 500_000


@dataclass(frozen=True)
class Pools:
    """Arrays by ratio and area: the sums over each filter, its number of areas, and its radius in metres.

    Where no filter is large enough, `areas` is zero and so are the sums.
    """

    above: np.ndarray
    below: np.ndarray
    areas: np.ndarray
    radius: np.ndarray


def pool(sums: np.ndarray, needed: float, space: Space | None, located: np.ndarray, metres: float | None) -> Pools:
    """Sum numerators and denominators over the fewest nearest areas whose sizes add up to `needed`.

    `sums` stacks those three, each by ratio and area; `located` are the positions of the areas in `space`. An area
    comes first in its own filter, ties go to the lower id, and no neighbour lies beyond `metres`.
    """
    above, below, size = sums
    alone = size >= needed
    pools = Pools(above * alone, below * alone, alone.astype(int), np.where(alone, 0.0, np.nan))
    if space is None:
        return pools
    # The tree marks "no neighbour" by one past the last row, which the padding makes an empty area.
    above, below, size = np.pad(sums.take(located, axis=2), ((0, 0), (0, 0), (0, 1)))
    pending = ~alone[:, located] & (size.sum(axis=1, keepdims=True) >= needed)
    limit = np.inf if metres is None else space.straight_distance(metres) + TIE
    tree, reach = KDTree(space.centres), _FIRST_REACH
    while len(waiting := np.flatnonzero(pending.any(axis=0))):
        # With one more than all the areas, the last is "no neighbour", which ends the search.
        reach = min(reach, len(located) + 1)
        for rows in np.array_split(waiting, 1 + len(waiting) * reach // _CHUNK):
            index, lengths = _in_order(tree, rows, reach, limit)
            for ratio in np.flatnonzero(pending[:, rows].any(axis=1)):
                open_rows = np.flatnonzero(pending[ratio, rows])
                last = (size[ratio][index[open_rows]].cumsum(axis=1) < needed).sum(axis=1).clip(max=reach - 1)
                radius, furthest = lengths[open_rows, last], lengths[open_rows, -1]
                # A filter is certain once the search has gone past its edge, so that no tie is unseen.
                found = radius < furthest
                pending[ratio, rows[open_rows[found | np.isinf(furthest)]]] = False
                members, inside = index[open_rows[found]], np.arange(reach) <= last[found, None]
                done = ratio, located[rows[open_rows[found]]]
                pools.above[done] = above[ratio][members].sum(axis=1, where=inside)
                pools.below[done] = below[ratio][members].sum(axis=1, where=inside)
                pools.areas[done], pools.radius[done] = last[found] + 1, space.ground_distance(radius[found])
        reach *= 3
    return pools


def _in_order(tree: KDTree, rows: np.ndarray, reach: int, limit: float) -> tuple[np.ndarray, np.ndarray]:
    """The `reach` nearest areas of each row, itself first, and their distances with near ties made equal."""
    lengths, index = tree.query(tree.data[rows], k=reach, distance_upper_bound=limit)
    lengths = np.rint(lengths / TIE) * TIE
    tied = ((lengths[:, 1:] == lengths[:, :-1]) & np.isfinite(lengths[:, 1:])).any(axis=1)
    rank = np.where(index[tied] == rows[tied, None], -1, index[tied])
    index[tied] = np.take_along_axis(index[tied], np.lexsort((rank, lengths[tied])), axis=1)
    return index, lengths
