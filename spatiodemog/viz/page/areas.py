"""A panel's areas as the interactive map takes them: names, and shapes small enough for a page."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ...areas.panel import Panel, located
from ..maps.projection import flat_layers

_MOST_VERTICES = 100_000
_VERTICES_AN_AREA = 16


def map_data(panel: Panel) -> dict[str, Any]:
    """What ``AreaMap`` and ``searchBox`` need, to be `packed`. Area number i is ``panel.ids[i]``."""
    names = panel.names
    return {
        "ids": panel.ids.tolist(),
        "names": (panel.ids if names is None else names.mask(names == "", names.index.to_series())).tolist(),
        "parents": None if panel.parent is None else panel.parent.tolist(),
        "shapes": shapes_data(panel),
    }


def shapes_data(panel: Panel) -> dict[str, Any]:
    """Areas, outlines and an anchor point per area, on a square grid of whole numbers with y downwards."""
    areas, outlines = flat_layers(panel)
    points = located(panel, "a map").is_points
    shapes = areas.to_numpy()
    if not points:
        shapes = simplified(shapes, max(_MOST_VERTICES, _VERTICES_AN_AREA * len(shapes)))
    context = shapes[:0]
    if outlines is not None:
        context = simplified(shapely.make_valid(outlines.to_numpy(), method="structure"))
    left, bottom, right, top = shapely.total_bounds(np.concatenate([shapes, context]))
    scale = _steps_across(len(shapes)) / (max(right - left, top - bottom) or 1.0)

    def on_grid(geometry: np.ndarray) -> np.ndarray:
        return ((shapely.get_coordinates(geometry) - [left, top]) * [scale, -scale]).round().astype(np.int32)

    def rings(polygons: np.ndarray) -> dict[str, np.ndarray]:
        parts, owner = shapely.get_parts(polygons, return_index=True)
        loops, part = shapely.get_rings(parts, return_index=True)
        steps = np.diff(on_grid(loops), axis=0, prepend=np.zeros((1, 2), np.int32))
        return {
            "owner": owner[part].astype(np.uint32),
            "lengths": shapely.get_num_coordinates(loops).astype(np.uint32),
            "steps": (steps << 1) ^ (steps >> 31),  # the sign goes in the last bit, so a short step is a small number
        }

    anchors = on_grid(shapes if points else _inner_points(shapes))
    return {
        "size": [(right - left) * scale, (top - bottom) * scale],
        "spacing": _spacing(anchors) if points else np.sqrt(np.median(shapely.area(shapes))) * scale,
        "anchors": anchors,
        "areas": None if points else rings(shapes),
        "outlines": rings(context),
    }


def _steps_across(n: int) -> float:
    """How fine the grid is. More areas are smaller ones, which are looked at more closely."""
    return max(65_536.0, 2_000 * np.sqrt(n))


def _inner_points(shapes: np.ndarray) -> np.ndarray:
    """Centroids, between which distances run, unless one falls outside its area."""
    found = shapely.centroid(shapes)
    outside = ~shapely.intersects(shapes, found)
    found[outside] = shapely.point_on_surface(shapes[outside])
    return found


def _spacing(points: np.ndarray) -> float:
    """The usual distance from a point to those round it."""
    from scipy.spatial import KDTree

    sample = points[:: 1 + len(points) // 2_000]
    return float(np.median(KDTree(points).query(sample, [min(4, len(points))])[0]))


def simplified(shapes: np.ndarray, most: int = _MOST_VERTICES) -> np.ndarray:
    """Thin the polygons to about `most` vertices, each shared border once for both of its sides."""
    if shapely.get_num_coordinates(shapes).sum() <= most:
        return shapes
    left, bottom, right, top = shapely.total_bounds(shapes)
    hairline, coverage = max(right - left, top - bottom) / _steps_across(len(shapes)), shapes
    if not shapely.coverage_is_valid(shapes, gap_width=hairline):
        coverage = shapely.coverage_clean(
            shapes, gap_width=hairline, snapping_distance=hairline / 10, merge_strategy="min_area"
        )
    # Areas that lie wholly under others are no part of the coverage and stay as they are.
    visible, result = ~shapely.is_empty(coverage), shapes.copy()
    result[visible] = coverage[visible]
    for steps in (12, 24, 48, 96):
        result[visible] = shapely.coverage_simplify(result[visible], steps * hairline)
        if shapely.get_num_coordinates(result).sum() <= most:
            break
    return result
