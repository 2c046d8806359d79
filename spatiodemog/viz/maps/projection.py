"""A panel's geometry in a plane, for drawing."""

from __future__ import annotations

import geopandas as gpd

from ...areas.panel import Panel, located
from ...areas.space import Space


def flat_layers(panel: Panel) -> tuple[gpd.GeoSeries, gpd.GeoSeries | None]:
    """The areas and any outlines given with them. Layers on the globe get an equal-area view of their middle."""
    space, outlines = located(panel, "a map"), panel.outlines
    areas = space.remember("flat areas", lambda: _equal_area(space)) if space.on_globe else space.geometry
    if outlines is not None and areas.crs and outlines.crs:
        outlines = outlines.to_crs(areas.crs)
    return areas, outlines


def _equal_area(space: Space) -> gpd.GeoSeries:
    lon, lat = space.middle
    flat = space.geometry.to_crs(f"+proj=laea +lon_0={lon} +lat_0={lat} +datum=WGS84")
    return flat.make_valid(method="structure", keep_collapsed=True)
