"""What the pages share: packed data, simplified shapes, and the map in a real browser."""

import json

import numpy as np
import pytest
import shapely

from spatiodemog.viz.page.areas import map_data, simplified
from spatiodemog.viz.page.packing import packed
from spatiodemog.viz.page.templates import page_script, page_style

COLOURS = ["#b2182b", "#2166ac", "#f4a582"]


@pytest.fixture
def show(visit, tmp_path):
    """A page with nothing but the map, whose areas take three colours in turn."""

    def open_map(panel, **more):
        data = json.dumps(packed({"map": map_data(panel), "values": np.arange(len(panel)) % 3, **more}))
        (tmp_path / "map.html").write_text(
            f"""<!doctype html><meta charset="utf-8"><style>{page_style()}</style><body style="margin: 0">
            <div style="height: 600px; width: 700px"></div><script type="module">{page_script()}
            const data = (window.data = await unpack({data}));
            const onPick = (area) => (window.picked = area);
            const describe = (i) => `no. ${{i}}`;
            const map = new AreaMap(document.querySelector("div"), data.map, {{ onPick, describe }});
            map.show(data.values, {{ labels: ["a", "b", "c"], colours: {COLOURS} }});
            document.body.append(searchBox(data.map, {{ onArea: onPick, onParent: onPick }}));
            window.map = map;</script>""",
            encoding="utf-8",
        )
        page = visit(tmp_path / "map.html")
        page.wait_for_function("() => window.map")
        return page

    return open_map


def test_arrays_of_every_kind_arrive_whole(show, simulated):
    arrays = [np.array([[0, 1], [100, 7]], kind) for kind in ("u1", "i2", ">u4", "i8", "f4", "?")]
    arrays += [np.array([-1 / 3, np.nan, 1e300]), np.array([-(2**40)]), np.empty(0)]
    found = show(simulated, arrays=arrays).evaluate("data.arrays.map((array) => [...array])")
    for array, arrived in zip(arrays, found, strict=True):
        np.testing.assert_array_equal(arrived, array.ravel())


def test_each_pixel_belongs_to_the_polygon_that_shapely_finds_there(show, panel_of):
    town, village = shapely.box(0, 0, 9000, 9000), shapely.Point(3000, 4000).buffer(1500)
    islands = shapely.MultiPolygon([shapely.box(9000, 0, 12000, 2000), shapely.Point(11000, 7000).buffer(900)])
    shapes = np.array([town - village, village, islands, shapely.Polygon([(9000, 2000), (12000, 2000), (9000, 6000)])])
    page = show(panel_of({1990: [1] * 4, 2000: [2] * 4}, geometry=shapely.transform(shapes, lambda xy: xy + 5e5)))
    pixels = np.random.default_rng(0).uniform(0, [700, 560], (2000, 2))
    found = page.evaluate(
        "(all) => all.map((at) => [map.areaAt(...at, 0) ?? -1, ...map.toGrid(...at)])", pixels.tolist()
    )
    picked, x, y = np.array(found).T
    places = shapely.points(x * 12000 / 65536, 9000 - y * 12000 / 65536)
    inside = shapely.contains(shapes[:, None], places)
    clear = shapely.distance(shapely.union_all(shapely.boundary(shapes)), places) > 20
    assert picked[clear].tolist() == np.where(inside.any(axis=0), inside.argmax(axis=0), -1)[clear].tolist()
    assert set(picked) == {-1, 0, 1, 2, 3}


def test_areas_have_their_colours_and_the_legend_counts_them(show, simulated):
    page = show(simulated)
    drawn = page.evaluate("""() => data.map.ids.map((_, i) => {
      const [x, y] = map.place(i).map((part) => part * map.density);
      const colour = map.base.getContext("2d").getImageData(x, y, 1, 1).data.slice(0, 3);
      return "#" + Array.from(colour, (part) => part.toString(16).padStart(2, "0")).join("");
    })""")
    assert drawn == COLOURS * 50
    assert page.locator(".legend .key").all_inner_texts() == ["a (50)", "b (50)", "c (50)"]


def test_no_point_hides_another(show, michigan):
    page = show(michigan)
    assert page.evaluate("data.map.ids.map((_, i) => map.areaAt(...map.place(i)))") == list(range(len(michigan)))


def test_the_mouse_points_picks_zooms_and_drags(show, michigan):
    page, area = show(michigan), michigan.ids.get_loc("Cadillac")
    x, y = page.evaluate("(i) => map.place(i)", area)
    page.mouse.click(x, y)
    assert (page.evaluate("picked"), page.inner_text(".tip")) == (area, f"Cadillac\nno. {area}")
    page.keyboard.down("Control")
    page.mouse.wheel(0, -500)
    page.keyboard.up("Control")
    page.wait_for_function("() => map.view.zoom > 2")
    assert page.evaluate("(i) => map.place(i)", area) == pytest.approx([x, y], abs=4)
    page.mouse.down()
    page.mouse.move(x + 40, y - 30)
    page.mouse.up()
    assert page.evaluate("(i) => map.place(i)", area) == pytest.approx([x + 40, y - 30], abs=4)
    page.click("text=All")
    assert page.evaluate("(i) => map.place(i)", area) == pytest.approx([x, y])


def test_fingers_pinch_and_tap(show, michigan):
    page, area = show(michigan), michigan.ids.get_loc("Cadillac")
    device = page.context.new_cdp_session(page)
    device.send("Emulation.setTouchEmulationEnabled", {"enabled": True, "maxTouchPoints": 2})
    x, y = page.evaluate("(i) => map.place(i)", area)

    def touch(kind, *offsets):
        points = [{"x": x + offset, "y": y, "id": finger} for finger, offset in enumerate(offsets)]
        device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    touch("touchStart", -30, 30)
    for apart in (50, 70, 90):
        touch("touchMove", -apart, apart)
    touch("touchEnd")
    page.wait_for_function("() => Math.abs(map.view.zoom - 3) < 0.01")
    assert page.evaluate("window.picked") is None
    touch("touchStart", 12)
    touch("touchEnd")
    page.wait_for_function("(area) => window.picked === area", arg=area)


def test_search_puts_whole_names_first_and_finds_parents(show, michigan):
    page = show(michigan)
    for query, found in (("LANSING", michigan.ids.get_loc("Lansing")), ("washtenaw", michigan.parent["Ann Arbor"])):
        page.fill("input", query)
        page.keyboard.press("Enter")
        assert page.evaluate("picked") == found


def wiggly(seed):
    """A tiling whose shared borders are long wavy lines."""
    frame = shapely.box(0, 0, 1000, 1000)
    sites = shapely.multipoints(np.random.default_rng(seed).uniform(0, 1000, (25, 2)))
    cells = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(sites, extend_to=frame)), frame)
    borders = shapely.segmentize(shapely.union_all(shapely.boundary(cells)), 1)
    return shapely.get_parts(
        shapely.polygonize([shapely.transform(borders, lambda xy: xy + 2 * np.sin(xy[:, ::-1] / 7))])
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("shared_vertices", [True, False])
def test_simplifying_opens_no_gap_and_loses_no_area(seed, shared_vertices):
    shapes = wiggly(seed)
    if not shared_vertices:
        shapes[::2] = shapely.transform(shapely.segmentize(shapes[::2], 0.7), lambda xy: xy + 1e-4)
    assert shapely.coverage_is_valid(shapes) == shared_vertices
    thin = simplified(shapes, most=4000)
    assert shapely.get_num_coordinates(thin).sum() <= 4000 < shapely.get_num_coordinates(shapes).sum()
    whole = shapely.union_all(thin)
    assert (whole.geom_type, len(whole.interiors)) == ("Polygon", 0)
    assert shapely.area(thin).sum() == pytest.approx(whole.area)
    assert shapely.area(thin) == pytest.approx(shapely.area(shapes), rel=0.02)


def test_a_duplicate_that_lies_under_another_is_kept():
    shapes = wiggly(0)
    assert not shapely.is_empty(simplified(np.append(shapes, shapes[0]), most=4000)).any()
