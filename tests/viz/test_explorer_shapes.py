import numpy as np
import pytest
import shapely

from spatiodemog.viz.explorer.shapes import simplified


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
