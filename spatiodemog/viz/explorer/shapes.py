"""Geometry made small enough for a page, without opening gaps between neighbours."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ...areas.panel import Panel, located, parents_of
from ..maps.projection import flat_layers

GRID = 65_535

_MOST_VERTICES = 70_000


def page_shapes(panel: Panel) -> dict[str, Any]:
    """Areas, outlines and an anchor point per area, on a square grid of whole numbers with y downwards."""
    areas, outlines = flat_layers(panel)
    points = located(panel, "a map").is_points
    shapes = areas.to_numpy() if points else simplified(areas.to_numpy())
    if outlines is not None:
        context = simplified(shapely.make_valid(outlines.to_numpy(), method="structure"))
    elif points:
        context = shapes[:0]
    else:
        groups = parents_of(panel).reindex(areas.index)
        context = np.array([shapely.union_all(shapes[rows]) for rows in groups.groupby(groups).indices.values()])
    left, bottom, right, top = shapely.total_bounds(np.concatenate([shapes, context]))
    scale = GRID / (max(right - left, top - bottom) or 1.0)

    def on_grid(xy: np.ndarray) -> np.ndarray:
        return ((xy - [left, top]) * [scale, -scale]).round().astype(np.uint16)

    def rings(polygons: np.ndarray) -> dict[str, np.ndarray]:
        parts, owner = shapely.get_parts(polygons, return_index=True)
        loops, part = shapely.get_rings(parts, return_index=True)
        xy = on_grid(shapely.get_coordinates(loops))
        return {
            "owner": owner[part].astype(np.uint32),
            "lengths": shapely.get_num_coordinates(loops).astype(np.uint32),
            "steps": np.diff(xy, axis=0, prepend=np.zeros((1, 2), np.uint16)),  # wraps at 65,536; compresses well
        }

    # Links run between centroids, as distances do, unless a centroid falls outside its area.
    anchors = shapely.centroid(shapes)
    anchors = np.where(shapely.intersects(shapes, anchors), anchors, shapely.point_on_surface(shapes))
    return {
        "size": [(right - left) * scale, (top - bottom) * scale],
        "anchors": on_grid(shapely.get_coordinates(anchors)),
        "areas": None if points else rings(shapes),
        "outlines": rings(context),
    }


def simplified(shapes: np.ndarray, most: int = _MOST_VERTICES) -> np.ndarray:
    """Thin the polygons to about `most` vertices, each shared border once for both of its sides."""
    if shapely.get_num_coordinates(shapes).sum() <= most:
        return shapes
    left, bottom, right, top = shapely.total_bounds(shapes)
    extent = max(right - left, top - bottom)
    hairline, coverage = extent / GRID, shapes
    if not shapely.coverage_is_valid(shapes, gap_width=hairline):
        coverage = shapely.coverage_clean(
            shapes, gap_width=hairline, snapping_distance=hairline / 10, merge_strategy="min_area"
        )
    # Areas that lie wholly under others are no part of the coverage and stay as they are.
    visible, result = ~shapely.is_empty(coverage), shapes.copy()
    for tolerance in extent / np.array([16_000, 4_000, 2_000, 1_000]):
        result[visible] = shapely.coverage_simplify(coverage[visible], tolerance)
        if shapely.get_num_coordinates(result).sum() <= most:
            break
    return result
