"""Weights from touching: polygons, the Voronoi cells of points, and Delaunay triangles."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import Delaunay, QhullError, Voronoi

from ..areas.space import Space
from ..common.messages import InputError, counted, note
from .borders import Borders, borders
from .links import binary, both_ways, require_room


def touching(space: Space, rook: bool, tolerance: float | None) -> sparse.csr_array:
    """Areas that share a point or, for rook, a stretch of border; within `tolerance` metres, if one is given."""
    kind = "rook" if rook else "queen"
    if space.is_points:
        if tolerance is not None:
            raise InputError(f"A tolerance is for polygons, and these areas are points. Use {kind}, or a band.")

        def cells(sites: np.ndarray) -> sparse.csr_array:
            return space.remember("voronoi", lambda: _voronoi(sites))[kind]

        return space.remember(kind, lambda: _between_sites(space, cells))
    found, added, removed = tolerated_links(space, rook, tolerance)
    if tolerance is None and added:
        note(
            f"Gaps of under {found.metres:.2g} m keep {counted(added, 'pair')} of areas from being {kind} neighbours. "
            f"To link them, give a tolerance: --weights {kind}:{found.metres:.2g}m."
        )
    elif tolerance is not None:
        corners = f" It removes {counted(removed, 'link')} of areas that only overlap at a corner." * bool(removed)
        note(f"The tolerance of {tolerance:g} m adds {counted(added, 'link') if added else 'no link'}.{corners}")
    return found.exact if tolerance is None else found.loose


def tolerated_links(space: Space, rook: bool, tolerance: float | None) -> tuple[Borders, list[str], list[str]]:
    """The polygons' borders, and the pairs of ids whose link the tolerance adds and removes."""
    if tolerance is not None:
        space.require_units("a tolerance")
    found = space.remember(("borders", rook, tolerance), lambda: borders(space, rook, tolerance))
    change, ids = sparse.coo_array(sparse.triu(found.loose - found.exact, format="csr")), space.geometry.index
    pairs = ids[change.row] + "–" + ids[change.col]
    return found, pairs[change.data > 0].tolist(), pairs[change.data < 0].tolist()


def delaunay(space: Space) -> sparse.csr_array:
    return _between_sites(space, _triangulate)


def higher_order(first: sparse.csr_array, order: int, only: bool) -> sparse.csr_array:
    """Areas up to `order` steps apart or, with `only`, exactly that many."""
    reached = ring = first
    for _ in range(order - 1):
        if not ring.nnz:
            break
        require_room(reached.nnz + int((ring @ np.diff(first.indptr)).sum()))
        ring = binary(binary(ring @ first) - reached)
        reached = reached + ring
    return ring if only else reached


def _between_sites(space: Space, link: Callable[[np.ndarray], sparse.csr_array]) -> sparse.csr_array:
    """Link the distinct centroids. Areas on one site neighbour each other and share its neighbours."""
    points = space.flat_centres()
    points = points - points.mean(axis=0)
    points /= np.abs(points).max() or 1.0
    _, first, site = np.unique(points.round(9), axis=0, return_index=True, return_inverse=True)
    sites = points[first]
    at = sparse.csr_array((np.ones(len(points)), (np.arange(len(points)), site.ravel())))
    near = sparse.eye_array(len(sites), format="csr")
    if len(sites) > 1:
        near = near + link(sites)
    sharing = at.sum(axis=0)
    require_room(int(sharing @ near @ sharing))
    return binary(at @ near @ at.T)


def _triangulate(sites: np.ndarray) -> sparse.csr_array:
    try:
        starts, others = Delaunay(sites).vertex_neighbor_vertices
    except QhullError:
        raise InputError("The centroids lie on one line and form no triangles. Use knn weights.") from None
    return sparse.csr_array((np.ones(len(others)), others, starts), shape=(len(sites), len(sites)))


def _voronoi(sites: np.ndarray) -> dict[str, sparse.csr_array]:
    """Queen and rook contiguity of Voronoi cells, cut to the bounding box of sites that lie within the unit square."""
    n, hair = len(sites), 1e-9
    # Four far corners close every real cell without reaching into the box.
    diagram = Voronoi(np.vstack([sites, [[-9, -9], [-9, 9], [9, -9], [9, 9]]]))
    real = (diagram.ridge_points < n).all(axis=1)
    pairs, ends = diagram.ridge_points[real], np.array(diagram.ridge_vertices)[real]
    box = shapely.box(*(sites.min(axis=0) - hair), *(sites.max(axis=0) + hair))
    lines, inside = diagram.vertices[ends], shapely.intersects_xy(box, *diagram.vertices.T)
    shared, leaving = np.linalg.norm(lines[:, 0] - lines[:, 1], axis=1), ~inside[ends].all(axis=1)
    shared[leaving] = shapely.length(shapely.intersection(shapely.linestrings(lines[leaving]), box))
    links = both_ways(pairs[shared > hair], n)
    cells, corners = np.repeat(pairs, 2, axis=1).ravel(), np.tile(ends, 2).ravel()
    cells, corners = cells[inside[corners]], corners[inside[corners]]
    meets = sparse.csr_array((np.ones(len(cells)), (cells, corners)), shape=(n, len(diagram.vertices)))
    return {"queen": binary(links + meets @ meets.T), "rook": links}
