"""Which polygons touch: by the vertices and edges they share, and by measuring where their borders do not match."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from ..areas.space import EARTH_RADIUS, Space
from .links import binary, require_room

HAIRLINE = 1.0
"""Metres. A narrower gap is reported, and a shorter overlap is a corner and no stretch of border."""

_ROUNDING = 1e-6
_STRETCH = 10


@dataclass(frozen=True)
class Borders:
    """The links between polygons, as drawn and when gaps are closed."""

    exact: sparse.csr_array
    loose: sparse.csr_array
    metres: float
    """The tolerance of `loose`."""


def borders(space: Space, rook: bool, tolerance: float | None) -> Borders:
    """Links by a shared point or, for rook, a stretch of border. Without a tolerance, `loose` closes hairlines."""
    shapes, n = space.geometry.to_numpy(), len(space.geometry)
    shared, ragged = _by_vertices(shapes, rook)
    crs, bounds = space.geometry.crs, shapely.bounds(shapes)
    degrees = crs is not None and crs.is_geographic
    unit = np.radians(EARTH_RADIUS) if degrees else space.metres_per_unit
    hairline = min(HAIRLINE, float(np.median((bounds[:, 2:] - bounds[:, :2]).max(axis=1))) * unit / 100)
    metres = hairline if tolerance is None else tolerance

    # A polygon whose every edge is also a neighbour's has no other contacts, unless an unmatched one lies on it.
    asking, owner = shapes[ragged], ragged
    if degrees and len(east := ragged[bounds[ragged, 2] + metres / unit >= 180]):
        asking = np.concatenate([asking, shapely.transform(shapes[east], lambda xy: xy - [360, 0])])
        owner = np.concatenate([owner, east])
    tree = shapely.STRtree(shapes)
    found, others = tree.query(asking, predicate="dwithin", distance=max(metres, _ROUNDING) / unit)
    new = (owner[found] != others) & (_at(shared, owner[found], others) == 0)
    found, others = found[new], others[new]

    def links(reach: float, stretch: float) -> sparse.csr_array:
        one, other = asking[found], shapes[others]
        near = _along(one, other, reach / unit, stretch / unit) if rook else shapely.dwithin(one, other, reach / unit)
        more = sparse.csr_array((np.ones(near.sum()), (owner[found][near], others[near])), shape=(n, n))
        return binary(shared + more + more.T) if more.nnz else shared

    exact, loose = links(_ROUNDING, hairline), links(metres, max(hairline, _STRETCH * metres))
    return Borders(exact, binary(exact + loose) if tolerance is None and loose is not exact else loose, metres)


def _at(matrix: sparse.csr_array, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return np.ravel(matrix[rows, columns]) if len(rows) else np.empty(0)


def _by_vertices(shapes: np.ndarray, rook: bool) -> tuple[sparse.csr_array, np.ndarray]:
    """The links that identical vertices or edges show, and the polygons with an edge that no other runs along."""
    points, ring, area, outer = _rings(shapes)
    vertex = pd.factorize(np.ascontiguousarray(points + 0.0).view(complex).ravel())[0]
    starts = np.flatnonzero((ring[:-1] == ring[1:]) & (vertex[:-1] != vertex[1:]))
    first, second, ring = vertex[starts], vertex[starts + 1], ring[starts]
    edge = pd.factorize(np.minimum(first, second) * len(vertex) + np.maximum(first, second))[0]
    # Neighbours run along a shared edge in opposite senses, once every ring has its inside on the left.
    (x, y), (dx, dy) = points[starts].T, (points[starts + 1] - points[starts]).T
    origin = np.searchsorted(ring, ring)
    turn = np.sign(np.bincount(ring, (x - x[origin]) * dy - (y - y[origin]) * dx, len(area))) * np.where(outer, 1, -1)
    unmatched = np.bincount(edge, turn[ring] * np.sign(second - first))[edge] != 0
    item = edge if rook else first
    require_room(int(np.square(np.bincount(item)).sum()) // 8)
    meets = sparse.csr_array(
        (np.ones(len(item), dtype=np.float32), (area[ring], item)), shape=(len(shapes), len(vertex))
    )
    return binary(meets @ meets.T), np.unique(area[ring[unmatched]])


def _rings(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """All vertices with the ring of each; and for each ring its polygon, and whether it is an outer one."""
    single = (shapely.get_type_id(shapes) == shapely.GeometryType.POLYGON) & (
        shapely.get_num_interior_rings(shapes) == 0
    )
    parts, owner = shapely.get_parts(shapes[~single], return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(np.concatenate([shapes[single], rings]), return_index=True)
    area = np.concatenate([np.flatnonzero(single), np.flatnonzero(~single)[owner[part]]])
    return points, ring, area, np.concatenate([np.ones(single.sum(), dtype=bool), np.diff(part, prepend=-1) > 0])


def _along(one: np.ndarray, other: np.ndarray, reach: float, stretch: float) -> np.ndarray:
    """Whether either border runs within `reach` of the other polygon for over `stretch`, in one piece."""
    ours, theirs = shapely.bounds(one), shapely.bounds(other)
    low, high = np.maximum(ours[:, :2], theirs[:, :2]) - 2 * reach, np.minimum(ours[:, 2:], theirs[:, 2:]) + 2 * reach
    longest = np.zeros(len(one))
    pending = np.flatnonzero(((high - low).sum(axis=1) > stretch) & (high > low).all(axis=1))
    for border, polygon in ((one, other), (other, one)):
        window = shapely.box(*low[pending].T, *high[pending].T)
        around = shapely.buffer(shapely.intersection(polygon[pending], window), reach, quad_segs=2)
        near = shapely.line_merge(shapely.intersection(shapely.boundary(border[pending]), around))
        pieces, pair = shapely.get_parts(near, return_index=True)
        np.maximum.at(longest, pending[pair], shapely.length(pieces))
        pending = pending[longest[pending] <= stretch]
    return longest > stretch
