"""Weights from touching: polygons, the Voronoi cells of points, and Delaunay triangles."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import Delaunay, QhullError, Voronoi

from ..messages import InputError
from ..space import Space
from .links import binary, both_ways, require_room


def touching(space: Space, rook: bool) -> sparse.csr_array:
    """Areas that share a point or, for rook, a stretch of border. They need not share vertices."""
    if space.is_points:
        return _between_sites(space, lambda sites: _voronoi(sites, rook))
    shapes = space.geometry.to_numpy()
    pairs = shapely.STRtree(shapes).query(shapes, predicate="intersects").T
    pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    if rook:
        # In a DE-9IM code, place 0 is the dimension shared by the interiors and place 4 by the borders.
        codes = shapely.relate(shapes[pairs[:, 0]], shapes[pairs[:, 1]])
        pairs = pairs[np.array([code[0] == "2" or code[4] == "1" for code in codes], dtype=bool)]
    return both_ways(pairs, len(shapes))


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


def _voronoi(sites: np.ndarray, rook: bool) -> sparse.csr_array:
    """Contiguity of Voronoi cells, cut to the bounding box of sites that lie within the unit square."""
    n, hair = len(sites), 1e-9
    # Four far corners close every real cell without reaching into the box.
    diagram = Voronoi(np.vstack([sites, [[-9, -9], [-9, 9], [9, -9], [9, 9]]]))
    real = (diagram.ridge_points < n).all(axis=1)
    pairs, ends = diagram.ridge_points[real], np.array(diagram.ridge_vertices)[real]
    box = shapely.box(*(sites.min(axis=0) - hair), *(sites.max(axis=0) + hair))
    shared = shapely.length(shapely.intersection(shapely.linestrings(diagram.vertices[ends]), box))
    links = both_ways(pairs[shared > hair], n)
    if rook:
        return links
    cells, corners = np.repeat(pairs, 2, axis=1).ravel(), np.tile(ends, 2).ravel()
    inside = shapely.intersects_xy(box, *diagram.vertices[corners].T)
    meets = sparse.csr_array(
        (np.ones(inside.sum()), (cells[inside], corners[inside])), shape=(n, len(diagram.vertices))
    )
    return binary(links + meets @ meets.T)
