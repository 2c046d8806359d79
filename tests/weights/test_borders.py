import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import affinity, box

import spatiodemog as sd


def links(shapes, spec, crs=3071):
    layer = gpd.GeoSeries(shapes, index=list("abcdefghijklmnop")[: len(shapes)], crs=crs)
    weights = sd.Weights.build(layer.translate(520_000, 400_000) if crs == 3071 else layer, spec)
    return {one + other for one in weights.ids for other in weights.neighbors(one).index if one < other}


@pytest.mark.parametrize("spec", ["queen", "rook"])
def test_a_slanting_border_without_shared_vertices(spec):
    bricks = [box(0, 0, 3000, 1000), box(700, 1000, 1300, 2000), box(1300, 1000, 2100, 2000)]
    assert links([affinity.rotate(each, 37, (0, 0)) for each in bricks], spec) == {"ab", "ac", "bc"}


def test_hairline_gaps_are_reported_and_a_tolerance_lists_its_links():
    shapes = [
        box(0, 0, 1000, 1000),
        box(1000, 0, 2000, 1000),
        box(2000.2, 0, 3000, 1000),
        box(3000.2, 1000, 4000, 2000),
    ]
    with pytest.warns(sd.InputWarning, match=r"keep 2 pairs \(b–c, c–d\).*--weights queen:1m"):
        assert links(shapes, "queen") == {"ab"}
    with pytest.warns(sd.InputWarning, match=r"adds 2 links \(b–c, c–d\)"):
        assert links(shapes, "queen:1m") == {"ab", "bc", "cd"}
    assert links(shapes, "rook:1m") == {"ab", "bc"}
    assert links(shapes, "rook:2:1m") == {"ab", "bc", "ac"}


@pytest.mark.parametrize(("overlap", "spec"), [(0.05, "rook"), (3, "rook:5m")])
def test_overlaps_at_corners_make_no_rook_neighbours(overlap, spec):
    grid = [box(x, y, x + 1000, y + 1000).buffer(overlap, join_style="mitre") for x in (0, 1000) for y in (0, 1000)]
    assert links(grid, spec) == {"ab", "ac", "bd", "cd"}


def test_two_separate_corner_contacts_are_not_rook_neighbours():
    notched = shapely.Polygon([(1000, 0), (1500, 500), (1000, 1000), (2000, 500)])
    shapes = [box(0, 0, 1000, 1000), notched, box(-1000, 0, 0, 1000)]
    assert (links(shapes, "queen"), links(shapes, "rook")) == ({"ab", "ac"}, {"ac"})


@pytest.mark.parametrize("hole", [True, False])
@pytest.mark.parametrize("spec", ["rook", "knn:1", "band:1km", "idw:1km"])
def test_a_village_and_the_town_around_it(spec, hole):
    village, town = box(1000, 1000, 2000, 2000), box(0, 0, 3000, 3000)
    assert "ab" in links([village, town - village if hole else town, box(3000, 0, 6000, 3000)], spec)


def test_neighbours_across_180_degrees():
    cut = [box(179, -17, 180, -16), box(-180, -17, -179, -16), box(-179, -17, -178, -16)]
    assert links(cut, "rook", 4326) == {"ab", "bc"}
    straddling = shapely.Polygon([(179, -17), (-179, -17), (-179, -16), (179, -16)])
    assert links([box(178, -17, 179, -16), straddling, cut[2], box(170, -17, 171, -16)], "rook", 4326) == {"ab", "bc"}


def test_weights_that_cannot_be_built_name_the_remedy(michigan):
    apart = [box(0, 0, 1000, 1000), box(1020, 0, 2000, 1000)]
    for spec, message in (("queen", "link no areas.*tolerance"), ("knn:2", "knn:1")):
        with pytest.raises(sd.InputError, match=message):
            links(apart, spec)
    with pytest.raises(sd.InputError, match="every area to every other"):
        sd.Weights.build(michigan, "band:5000km")
    many = gpd.GeoSeries.from_xy(*np.random.default_rng(0).uniform(4e5, 5e5, (2, 30_000)), crs=3071)
    with pytest.raises(sd.InputError, match="of all pairs"):
        sd.Weights.build(many, "idw:500km")


@given(st.lists(st.tuples(*[st.integers(0, 5)] * 2, *[st.integers(1, 3)] * 2, st.booleans()), min_size=2, max_size=10))
def test_any_rectangles_link_as_their_intersections_say(rectangles):
    shapes = [box(1000 * x, 1000 * y, 1000 * (x + w), 1000 * (y + h), ccw=ccw) for x, y, w, h, ccw in rectangles]
    shapes += [box(-5000, 0, -4000, 1000), box(-4000, 0, -3000, 1000)]
    shared = {
        "abcdefghijkl"[i] + "abcdefghijkl"[j]: one & other
        for i, one in enumerate(shapes)
        for j, other in enumerate(shapes)
        if i < j
    }
    assert links(shapes, "queen") == {pair for pair, part in shared.items() if not part.is_empty}
    assert links(shapes, "rook") == {pair for pair, part in shared.items() if part.length > 0}
