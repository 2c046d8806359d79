"""Weights from the distances between centroids.

These use a k-d tree directly. libpysal's builders measure longitude and latitude in degrees, break ties by
row order and leave coincident points out of a distance band.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from ..areas.space import Space
from ..common.messages import InputError, counted, note
from ..common.parallel import progress
from .links import both_ways, require_room

KERNELS = ("triangular", "parabolic", "bisquare", "gaussian")

# Distances that agree to a hundredth of a millimetre are ties; rounding error in centroids is far smaller.
_DECIMALS = 5
TIE = 10.0**-_DECIMALS
_SAMPLE, _CHUNK = 20_000, 500_000


def nearest(space: Space, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Row numbers of each area's `k` nearest others, and the distances. Ties go to the lower id."""
    n = len(space.geometry)
    if k >= n:
        raise InputError(
            f"There are only {n} areas, so none has {k} others. Ask for fewer, such as --weights knn:{n - 1}."
        )
    require_room(n * k, n)
    found: list[np.ndarray] = space.remember("nearest", list)
    if not found or found[0].shape[1] < k:  # one search serves every smaller k
        found[:] = _search(space, k)
    return found[0][:, :k], found[1][:, :k]


def _search(space: Space, k: int) -> tuple[np.ndarray, np.ndarray]:
    centres, n = space.centres, len(space.geometry)
    tree = KDTree(centres, balanced_tree=False, compact_nodes=False)
    others, lengths = np.empty((n, k), dtype=np.int32), np.empty((n, k))
    # A row is settled once the search has gone past the distance of its k-th neighbour. Rows are taken in the
    # tree's order, in which one search leaves in the processor's cache what the next needs.
    pending, reach = tree.indices, k + 2
    while len(pending):
        reach = min(reach, n)
        unsettled = []
        for rows in progress(np.array_split(pending, 1 + len(pending) * reach // _CHUNK), "Finding neighbours"):
            found, index = tree.query(centres[rows], k=reach, workers=-1 if n > _SAMPLE else 1)
            rounded = found.round(_DECIMALS)
            tied = np.flatnonzero((rounded[:, 1:] == rounded[:, :-1]).any(axis=1))
            rounded = rounded[tied]
            unsettled.append(rows[tied][(rounded[:, k] == rounded[:, -1]) & (reach < n)])
            # The area itself goes first. If a crowd on its spot has pushed it out, the row is unsettled anyway.
            rounded[index[tied] == rows[tied, None]] = -1
            order = np.lexsort((index[tied], rounded))
            found[tied], index[tied] = (np.take_along_axis(each[tied], order, 1) for each in (found, index))
            others[rows], lengths[rows] = index[:, 1 : k + 1], space.ground_distance(found[:, 1 : k + 1])
        pending, reach = np.concatenate(unsettled), reach * 2
    return others, lengths


def knn(space: Space, k: int) -> sparse.csr_array:
    others, _ = nearest(space, k)
    return _by_row(others, np.ones(others.shape))


def band(space: Space, metres: float | None) -> sparse.csr_array:
    pairs, n = _within(space, metres)[0], len(space.centres)
    if metres is not None and n > 10 and len(pairs) == n * (n - 1) // 2:
        raise InputError(f"A band of {metres / 1000:g} km links every area to every other. Use a shorter distance.")
    return both_ways(pairs, n)


def inverse_distance(space: Space, metres: float | None, power: float) -> sparse.csr_array:
    """Weights of distance (in km) to the power `-power`. Coincident areas count as the closest other pair."""
    pairs, lengths = _within(space, metres)
    if (same := lengths < TIE).any():
        lengths[same] = 1000.0 if same.all() else lengths[~same].min()
        note(
            f"The centroids of {counted(space.geometry.index[np.unique(pairs[same])])} coincide with another's. "
            "For inverse distance they count as being as far apart as the closest distinct pair."
        )
    return both_ways(pairs, len(space.centres), (lengths / 1000) ** -power)


def fixed_kernel(space: Space, metres: float, shape: str) -> sparse.csr_array:
    pairs, lengths = _within(space, metres)
    return both_ways(pairs, len(space.centres), _kernel(lengths / metres, shape))


def adaptive_kernel(space: Space, k: int, shape: str) -> sparse.csr_array:
    """A kernel over the `k` nearest. Each area's bandwidth reaches just past the next nearest."""
    others, lengths = nearest(space, k + 1)
    bandwidth = lengths[:, -1:] * (1 + 1e-7) + TIE
    return _by_row(others[:, :k], _kernel(lengths[:, :k] / bandwidth, shape))


def _kernel(share_of_bandwidth: np.ndarray, shape: str) -> np.ndarray:
    from libpysal.kernels import kernel

    return kernel(np.minimum(share_of_bandwidth, 1.0), 1.0, kernel=shape, taper=False)


def _within(space: Space, metres: float | None) -> tuple[np.ndarray, np.ndarray]:
    """Pairs no further apart than `metres`, by default the least distance that leaves no island."""
    if metres is None:
        metres = float(nearest(space, 1)[1].max())
    else:
        space.require_units("a distance")
    centres, radius = space.centres, space.straight_distance(metres) + TIE
    tree = KDTree(centres)
    n = len(centres)
    # A sample is enough to refuse a hopeless distance at once.
    if n > _SAMPLE:
        sample = KDTree(centres[np.random.default_rng(0).choice(n, _SAMPLE, replace=False)])
        require_room(int(0.9 * (n / _SAMPLE) ** 2 * (sample.count_neighbors(sample, radius) - _SAMPLE)), n)
    require_room(int(tree.count_neighbors(tree, radius)) - n, n)
    pairs = tree.query_pairs(radius, output_type="ndarray")
    return pairs, space.ground_distance(np.linalg.norm(centres[pairs[:, 0]] - centres[pairs[:, 1]], axis=1))


def _by_row(others: np.ndarray, values: np.ndarray) -> sparse.csr_array:
    n, k = others.shape
    return sparse.csr_array((values.ravel(), others.flatten(), np.arange(n + 1, dtype=np.int32) * k), shape=(n, n))
