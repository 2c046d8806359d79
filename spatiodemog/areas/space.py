"""Where areas lie and how large they are, measured on the ground whatever their coordinates."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from ..common.messages import InputError, counted, note
from .shapes import checked_shapes

Result = TypeVar("Result")

EARTH_RADIUS = 6_371_008.8
METRES_PER_MILE = 1609.344
MAX_DISTORTION = 0.05

_GIVE_CRS = "Name it with --crs (crs= in Python), for example EPSG:4326 for longitude and latitude."


class Space:
    """Checked points or polygons, in id order, with the measurements that weights and density need.

    A projected layer is measured in its own plane. Longitude and latitude, and projections that stretch
    the study area by over 5% (Web Mercator), are measured on the globe. A layer without a coordinate system whose
    numbers could be degrees is refused, unless it is to be taken as `flat_if_unknown`.
    """

    def __init__(self, geometry: gpd.GeoSeries, flat_if_unknown: bool = False) -> None:
        self.geometry = checked_shapes(geometry)
        self.is_points = bool(shapely.get_type_id(self.geometry.iloc[0]) == shapely.GeometryType.POINT)
        self.on_globe = _needs_globe(self.geometry, flat_if_unknown)
        self._memo: dict[Hashable, Any] = {}

    def remember(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """Compute something costly about these shapes once, for every panel cut from them."""
        if key not in self._memo:
            self._memo[key] = compute()
        return self._memo[key]

    def part(self, keep: np.ndarray) -> Space:
        """Some of the areas, measured in the same way."""
        key = np.packbits(keep).tobytes()
        if self._memo.get("part", [None])[0] != key:  # models fitted side by side leave out the same areas
            part = object.__new__(Space)
            cut = {name: getattr(self, name)[keep] for name in {"geometry", "centres", "square_miles"} & {*vars(self)}}
            vars(part).update(cut, is_points=self.is_points, on_globe=self.on_globe, _memo={})
            self._memo["part"] = key, part
        return self._memo["part"][1]

    @property
    def has_units(self) -> bool:
        return self.geometry.crs is not None

    def require_units(self, purpose: str) -> None:
        if not self.has_units:
            raise InputError(f"The layer has no coordinate system, and {purpose} needs one. {_GIVE_CRS}")

    @cached_property
    def centres(self) -> np.ndarray:
        """Centroids in metres: (x, y) in the plane, or (x, y, z) on a sphere."""
        if not self.on_globe:
            shapes = self.geometry.to_numpy()
            points = shapes if self.is_points else shapely.centroid(shapes)
            return shapely.get_coordinates(points) * self.metres_per_unit
        if self.is_points:
            to_degrees = pyproj.Transformer.from_crs(self.geometry.crs, 4326, always_xy=True)
            lon, lat = np.radians(to_degrees.transform(*shapely.get_coordinates(self.geometry.to_numpy()).T))
        else:
            shapes, meridians = self._equal_area
            x, y = shapely.get_coordinates(shapely.centroid(shapes)).T
            lon, lat = _SINUSOIDAL(x, y, inverse=True)
            lon, lat = np.radians(np.asarray(lon) + meridians), np.radians(lat)
        return EARTH_RADIUS * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    @cached_property
    def square_miles(self) -> np.ndarray:
        self.require_units("density")
        if self.on_globe:
            return shapely.area(self._equal_area[0]) / METRES_PER_MILE**2
        return shapely.area(self.geometry.to_numpy()) * (self.metres_per_unit / METRES_PER_MILE) ** 2

    @cached_property
    def middle(self) -> tuple[float, float]:
        """Longitude and latitude of the mean centroid of a layer measured on the globe."""
        x, y, z = self.centres.mean(axis=0)
        return float(np.degrees(np.arctan2(y, x))), float(np.degrees(np.arctan2(z, np.hypot(x, y))))

    def flat_centres(self) -> np.ndarray:
        """Centroids in a plane. The stereographic projection keeps circles, and so Delaunay triangles."""
        if not self.on_globe:
            return self.centres
        x, y, z = self.centres.T
        project = pyproj.Proj(proj="stere", lon_0=self.middle[0], lat_0=self.middle[1], R=EARTH_RADIUS)
        return np.column_stack(project(np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))))

    def ground_distance(self, straight: np.ndarray) -> np.ndarray:
        """Distance over the ground for a straight line between two `centres`."""
        if not self.on_globe:
            return straight
        return 2 * EARTH_RADIUS * np.arcsin(np.minimum(straight / (2 * EARTH_RADIUS), 1))

    def straight_distance(self, ground: float) -> float:
        """The inverse of `ground_distance`."""
        if not self.on_globe:
            return ground
        return 2 * EARTH_RADIUS * float(np.sin(min(ground / (2 * EARTH_RADIUS), np.pi / 2)))

    @property
    def metres_per_unit(self) -> float:
        """The length of one unit of a projected layer's coordinates; 1 where there is no coordinate system."""
        return self.geometry.crs.axis_info[0].unit_conversion_factor if self.has_units else 1.0

    @cached_property
    def _equal_area(self) -> tuple[np.ndarray, np.ndarray]:
        """Each shape projected about a meridian of its own, so none is cut at 180°; and those meridians."""
        shapes = self.geometry.to_crs(4326).to_numpy().copy()
        lonlat, owner = shapely.get_coordinates(shapes, return_index=True)
        starts = np.flatnonzero(np.diff(owner, prepend=-1))
        first = lonlat[starts, 0]
        offset = (lonlat[:, 0] - first[owner] + 180) % 360 - 180
        shift = (np.minimum.reduceat(offset, starts) + np.maximum.reduceat(offset, starts)) / 2
        flat = np.column_stack(_SINUSOIDAL(offset - shift[owner], lonlat[:, 1]))
        return shapely.set_coordinates(shapes, flat), first + shift


_SINUSOIDAL = pyproj.Proj(proj="sinu", ellps="WGS84")


def _needs_globe(geometry: gpd.GeoSeries, flat_if_unknown: bool) -> bool:
    crs, bounds = geometry.crs, shapely.bounds(geometry.to_numpy())
    beyond_degrees = (np.abs(bounds) > [360, 90.001, 360, 90.001]).any(axis=1)
    if crs is None:
        if not beyond_degrees.any() and not flat_if_unknown:
            raise InputError(f"The layer has no coordinate system, and its numbers could be degrees. {_GIVE_CRS}")
        flat = "Its numbers are not degrees, so it is flat."
        doubt = "It is taken as flat, which distorts distances if its numbers are degrees."
        note(f"The layer has no coordinate system. {flat if beyond_degrees.any() else doubt} {_GIVE_CRS}")
        return False
    if crs.is_geographic:
        _require_degrees(geometry, bounds, beyond_degrees)
        return True
    stretch = _distortion(crs, bounds[:: max(1, len(bounds) // 200), :2])
    if stretch > MAX_DISTORTION:
        note(f"{crs.name} distorts lengths here by up to {stretch:.0%}, so areas are measured on the globe.")
    return stretch > MAX_DISTORTION


def _require_degrees(geometry: gpd.GeoSeries, bounds: np.ndarray, beyond: np.ndarray) -> None:
    """Refuse coordinates that are no degrees, or that make sense only with longitude and latitude swapped."""
    crs, swap = geometry.crs, "If longitude and latitude are swapped, add --swap-xy"
    if beyond.any():
        raise InputError(
            f"The coordinates of {counted(geometry.index[beyond])} are not longitude and latitude, as {crs.name} "
            f"requires. {swap}; otherwise name the true system with --crs."
        )
    x, y = np.median(bounds[:, :2], axis=0)
    west, south, east, north = (-180, -90, 180, 90) if crs.area_of_use is None else crs.area_of_use.bounds

    def peopled(lon: float, lat: float) -> bool:
        return max(south, -60) <= lat <= min(north, 82) and (lon - west) % 360 <= (east - west - 1e-9) % 360

    if not peopled(x, y) and peopled(y, x):
        where = "near a pole" if not -60 <= y <= 82 else f"outside the region of {crs.name}"
        raise InputError(f"The areas lie about longitude {x:.0f}, latitude {y:.0f}, which is {where}. {swap}.")


def _distortion(crs: pyproj.CRS, points: np.ndarray) -> float:
    """The largest error of scale at the points; zero where the system does not place them on the Earth."""
    if not crs.is_projected:
        return 0.0
    try:
        projection = pyproj.Proj(crs)
        factors = projection.get_factors(*projection(points[:, 0], points[:, 1], inverse=True))
    except (pyproj.exceptions.ProjError, pyproj.exceptions.CRSError):
        return 0.0
    worst = float(np.abs(np.array([factors.tissot_semimajor, factors.tissot_semiminor]) - 1).max())
    return worst if np.isfinite(worst) else 0.0
