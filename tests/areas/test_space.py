import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely

import spatiodemog as sd
from spatiodemog.areas.space import Space

SQUARE_MILE = 1609.344**2


def geodesic_miles(shape):
    return abs(pyproj.Geod(ellps="WGS84").geometry_area_perimeter(shape.segmentize(0.01))[0]) / SQUARE_MILE


@pytest.mark.parametrize("crs", [4326, 3857, 3071, 2289])
def test_area_is_that_on_the_ground_in_degrees_mercator_metres_and_feet(crs):
    shape = shapely.box(-89.5, 43.0, -89.2, 43.2)
    space = Space(gpd.GeoSeries([shape], crs=4326).to_crs(crs))
    assert space.square_miles.item() == pytest.approx(geodesic_miles(shape), rel=2e-3)


def test_a_shape_across_180_degrees_keeps_its_area_and_centre():
    halves = shapely.MultiPolygon([shapely.box(179, 50, 180, 51), shapely.box(-180, 50, -179, 51)])
    space = Space(gpd.GeoSeries([halves], crs=4326))
    assert space.square_miles.item() == pytest.approx(geodesic_miles(shapely.box(0, 50, 2, 51)), rel=1e-3)
    assert np.abs(space.middle) == pytest.approx([180, 50.5], abs=0.01)


@pytest.mark.parametrize(
    ("shapes", "crs", "message"),
    [
        ([shapely.Point(-84, 43)], None, "could be degrees.*--crs"),
        ([shapely.Point(43, -120)], 4326, "--swap-xy"),
        ([shapely.Point(0, 0), None], 4326, r"missing or empty for 1 area \(1\)"),
        ([shapely.Point(0, 0), shapely.Polygon()], 4326, r"missing or empty for 1 area \(1\)"),
        ([shapely.LineString([(0, 0), (1, 1)])], 4326, "all polygons or all single points"),
        ([shapely.box(0, 0, 1, 1), shapely.box(1, 0, 2, 1), shapely.Point(0, 0)], 4326, r"1 area \(2\)"),
        ([shapely.Polygon([(0, 0), (1, 1), (2, 2)])], 4326, "enclose nothing"),
    ],
)
def test_unusable_geometry_is_named(shapes, crs, message):
    with pytest.raises(sd.InputError, match=message):
        Space(gpd.GeoSeries(shapes, crs=crs))


def test_a_bow_tie_is_repaired_aloud_with_both_halves():
    bow_tie = shapely.Polygon([(0, 0), (2000, 2000), (2000, 0), (0, 2000)])
    with pytest.warns(sd.InputWarning, match="Repaired"):
        assert Space(gpd.GeoSeries([bow_tie], crs=3071)).square_miles.item() == pytest.approx(2e6 / SQUARE_MILE)


def test_without_a_crs_neighbours_work_but_units_are_not_guessed(squares):
    layer = gpd.GeoSeries(squares([(0, 0), (1, 0), (5, 0)]))
    with pytest.warns(sd.InputWarning, match="no coordinate system"):
        assert sd.Weights.build(layer, "knn:1").neighbors("2").index.tolist() == ["1"]
    with pytest.raises(sd.InputError, match="a distance needs one"):
        sd.Weights.build(layer, "band:2km")
    with pytest.raises(sd.InputError, match="density needs one"):
        _ = Space(layer).square_miles


def test_small_numbers_without_a_system_are_flat_only_on_request():
    points = gpd.GeoSeries.from_xy([5, 9], [11, 14], index=["a", "b"])
    with pytest.raises(sd.InputError, match="could be degrees"):
        Space(points)
    with pytest.warns(sd.InputWarning, match="taken as flat"):
        space = Space(points, flat_if_unknown=True)
    assert (space.centres.tolist(), space.has_units) == ([[5, 11], [9, 14]], False)
