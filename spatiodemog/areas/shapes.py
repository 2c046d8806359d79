"""Check a layer's shapes, and repair those that can be repaired."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely
from shapely import GeometryType

from ..common.messages import InputError, counted, note

_POLYGONS = (GeometryType.POLYGON, GeometryType.MULTIPOLYGON)


def checked_shapes(geometry: gpd.GeoSeries) -> gpd.GeoSeries:
    """Flat, valid shapes: all polygons, or all single points."""
    shapes, ids = geometry.to_numpy().copy(), geometry.index
    solid = shapely.has_z(shapes)
    shapes[solid] = shapely.force_2d(shapes[solid])
    bounds = shapely.bounds(shapes)
    if (absent := ~np.isfinite(bounds).all(axis=1)).any():
        raise InputError(
            f"The shape or the coordinates are missing or empty for {counted(ids[absent])}. "
            "Fill them in, or leave those areas out with --drop-unmatched."
        )
    kinds = shapely.get_type_id(shapes)
    for place in np.flatnonzero(np.isin(kinds, [GeometryType.GEOMETRYCOLLECTION, GeometryType.MULTIPOINT])):
        shapes[place] = _simplest(shapes[place])
        kinds[place] = shapely.get_type_id(shapes[place])
    points, polygons = kinds == GeometryType.POINT, np.isin(kinds, _POLYGONS)
    usual = points if points.sum() > polygons.sum() else polygons
    if not usual.all():
        raise InputError(
            f"A layer must be all polygons or all single points; the geometry of {counted(ids[~usual])} "
            "is of another kind. Convert or remove it."
        )
    if polygons.all():
        if geometry.crs is not None and geometry.crs.is_geographic:
            for place in np.flatnonzero(bounds[:, 2] - bounds[:, 0] > 180):
                shapes[place] = _unwrapped(shapes[place])
        if (invalid := ~shapely.is_valid(shapes)).any():
            shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
            if (flat := shapely.is_empty(shapes)).any():
                raise InputError(f"The polygons of {counted(ids[flat])} enclose nothing. Redraw or remove them.")
            note(f"Repaired the invalid polygons of {counted(ids[invalid])}.")
    return gpd.GeoSeries(shapes, index=ids, crs=geometry.crs, name="geometry")


def _simplest(shape: shapely.Geometry) -> shapely.Geometry:
    """The polygons of a collection, without the stray lines that clipping leaves; or its only point."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    polygons = parts[shapely.get_type_id(parts) == GeometryType.POLYGON]
    return shapely.multipolygons(polygons) if len(polygons) else parts[0] if len(parts) == 1 else shape


def _unwrapped(shape: shapely.Geometry) -> shapely.Geometry:
    """A polygon drawn straight across 180°, with its longitudes running on past 180 instead of jumping."""
    points, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(shape)), return_index=True)
    steps = np.abs(np.diff(points[:, 0]))[np.diff(ring) == 0]
    if not ((steps > 180) & (steps < 360)).any():
        return shape
    return shapely.transform(shape, lambda xy: xy + np.outer(xy[:, 0] < 0, [360, 0]))
