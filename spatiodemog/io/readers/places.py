"""A panel's geometry from its columns: points from coordinates, the stated system, and swapped axes."""

from __future__ import annotations

import geopandas as gpd
import pyproj
import shapely

from ...common.messages import InputError, note
from ..tables.numbers import floats
from ..tables.options import Options
from ..tables.values import Columns
from ..tables.words import COORDINATES


def geometry_of(found: Columns, options: Options) -> gpd.GeoSeries | None:
    """Missing for an area that has no shape or no coordinates."""
    geometry, crs = found.geometry, options.crs
    pairs = [pair for pair in COORDINATES if all(name in found.labels for name in pair)]
    if geometry is None and pairs:
        lon, lat = (floats(found.labels[name]) for name in pairs[0])
        geometry = gpd.GeoSeries.from_xy(lon, lat, index=found.ids, crs=4326 if crs is None else None)
        geometry = geometry.mask((lon + lat).isna()) if (lon + lat).hasnans else geometry
    if geometry is None:
        if crs is not None or options.swap_xy:
            raise InputError("--crs and --swap-xy need geometry. Add lon and lat columns, or leave them out.")
        return None
    if options.swap_xy:
        swapped = shapely.transform(geometry.to_numpy(), lambda points: points[:, ::-1])
        geometry = gpd.GeoSeries(swapped, index=geometry.index, crs=geometry.crs)
    if crs is None:
        return geometry
    try:
        system = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f"Unknown coordinate system {crs!r}. Write it like EPSG:4326.") from None
    if geometry.crs is not None and not geometry.crs.equals(system, ignore_axis_order=True):
        note(f"The coordinates are taken to be in {system.name}, as asked, though the data say {geometry.crs.name}.")
    return geometry.set_crs(system, allow_override=True)
