import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from libpysal.graph import Graph
from sklearn.metrics.pairwise import haversine_distances

import spatiodemog as sd
from spatiodemog.weights import links

pytestmark = pytest.mark.filterwarnings("ignore:.*numba", "ignore:divide by zero:RuntimeWarning:libpysal")


def dense(areas, spec):
    return sd.Weights.build(areas, spec).sparse.toarray()


def points(coordinates, crs=3071):
    return gpd.GeoSeries(shapely.points(coordinates), index=[f"{n:02d}" for n in range(len(coordinates))], crs=crs)


def neighbours(areas, spec, id):
    return sd.Weights.build(areas, spec).neighbors(id).index.tolist()


@pytest.fixture(scope="module")
def centres(simulated):
    return simulated.geometry.centroid


@pytest.fixture(scope="module")
def kilometres(michigan):
    return 6371.0088 * haversine_distances(np.radians(michigan.geometry.get_coordinates()[["y", "x"]]))


@pytest.mark.parametrize(
    ("spec", "build"),
    [
        ("knn:7", lambda shapes: Graph.build_knn(shapes.centroid, 7)),
        ("queen", lambda shapes: Graph.build_contiguity(shapes, rook=False)),
        ("rook", lambda shapes: Graph.build_contiguity(shapes, rook=True, strict=True)),
        ("queen:3", lambda shapes: Graph.build_contiguity(shapes, rook=False).higher_order(3, lower_order=True)),
        ("queen:3:only", lambda shapes: Graph.build_contiguity(shapes, rook=False).higher_order(3)),
        ("band:15km", lambda shapes: Graph.build_distance_band(shapes.centroid, 15_000)),
        ("band:10mi", lambda shapes: Graph.build_distance_band(shapes.centroid, 16_093.44)),
        ("idw:15000m:2", lambda shapes: Graph.build_distance_band(shapes.centroid, 15_000, binary=False, alpha=-2)),
        ("kernel:20km:bisquare", lambda shapes: Graph.build_kernel(shapes.centroid, "bisquare", bandwidth=20_000)),
        ("delaunay", lambda shapes: Graph.build_triangulation(shapes.centroid, "delaunay")),
    ],
)
def test_polygons_equal_libpysal(simulated, spec, build):
    links = build(simulated.geometry).transform("r").adjacency
    expected = links.unstack(fill_value=0).reindex(index=simulated.ids, columns=simulated.ids, fill_value=0).to_numpy()
    assert sd.Weights.build(simulated, spec).standardized().sparse.toarray() == pytest.approx(expected)


@pytest.mark.parametrize("spec", ["queen", "rook"])
def test_points_touch_through_voronoi_cells_as_in_libpysal(centres, spec):
    expected = Graph.build_triangulation(centres, "voronoi", rook=False).sparse.toarray() > 0
    assert (dense(centres, spec) == expected).all()


def test_on_a_grid_rook_has_four_neighbours_and_queen_eight(squares):
    grid = gpd.GeoSeries(squares([(column, row) for row in range(3) for column in range(3)]), crs=3071)
    for layer in (grid, grid.centroid):
        assert neighbours(layer, "rook", "4") == list("1357")
        assert neighbours(layer, "queen", "4") == list("01235678")


def test_borders_need_no_shared_vertices_and_two_corners_are_no_border():
    arch = shapely.Polygon([(1, 2), (2, 3), (3, 2), (2, 4)])
    layer = gpd.GeoSeries([shapely.box(0, 0, 4, 2), shapely.box(4, 0.5, 5, 1.5), arch], index=list("abc"), crs=3071)
    assert neighbours(layer, "rook", "a") == ["b"]
    assert neighbours(layer, "queen", "a") == ["b", "c"]


def test_longitude_and_latitude_are_measured_on_the_globe(michigan, kilometres):
    rank = kilometres.argsort(axis=1).argsort(axis=1)
    assert (dense(michigan, "knn:7") == ((rank >= 1) & (rank <= 7))).all()
    inside = (kilometres > 0) & (kilometres <= 150)
    assert dense(michigan, "idw:150km") == pytest.approx(inside / np.where(inside, kilometres, 1))
    in_degrees = Graph.build_knn(michigan.geometry, 7).sparse.toarray()
    assert (dense(michigan, "knn:7") != in_degrees).any()


def test_neighbours_meet_across_180_degrees():
    layer = points([(179.9, 0), (-179.9, 0), (179, 0), (-179, 0.5), (179.5, 1)], crs=4326)
    assert neighbours(layer, "knn:1", "00") == ["01"]
    assert "01" in neighbours(layer, "delaunay", "00")


def test_the_adaptive_kernel_follows_its_formula(michigan, kilometres):
    bandwidth = np.sort(kilometres, axis=1)[:, [6]]
    expected = np.where((kilometres > 0) & (kilometres < bandwidth), 1 - kilometres / bandwidth, 0)
    assert dense(michigan, "kernel:5") == pytest.approx(expected, abs=1e-6)


def test_the_default_band_is_the_least_without_islands(michigan, kilometres):
    least = np.sort(kilometres, axis=1)[:, 1].max()
    assert (dense(michigan, "band") == ((kilometres > 0) & (kilometres <= least + 1e-9))).all()


def test_coincident_points_are_neighbours_under_every_rule():
    layer = points([(0, 0), (0, 0), (1000, 0), (0, 1500), (1200, 1300)])
    for spec in ("knn:1", "band:2km", "kernel:2", "queen", "rook", "delaunay", "idw:2km"):
        assert "01" in neighbours(layer, spec, "00")
    with pytest.warns(sd.InputWarning, match=r"2 areas \(00, 01\) coincide"):
        assert dense(layer, "idw:2km")[0, 1] == pytest.approx(1)


LATTICE = st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=5, max_size=40)


@given(LATTICE, st.integers(1, 4))
def test_ties_go_to_the_lower_id(places, k):
    layer = points(np.array(places) * 333.3 + 500_000.1)
    weights = sd.Weights.build(layer, f"knn:{k}")
    for own, (x, y) in enumerate(places):
        order = sorted(((x - u) ** 2 + (y - v) ** 2, other) for other, (u, v) in enumerate(places) if other != own)
        assert weights.neighbors(f"{own:02d}").index.tolist() == sorted(f"{other:02d}" for _, other in order[:k])


@given(
    LATTICE, st.sampled_from(["knn:3", "queen", "rook:2", "band", "idw", "kernel:3", "delaunay"]), st.integers(0, 99)
)
def test_shuffling_rows_changes_nothing_and_leaves_no_island(places, spec, seed):
    layer = points(np.array([*places, (0, 0), (4, 0), (0, 4)]) * 100.0)
    matrix = dense(layer, spec)
    assert (matrix == dense(layer.sample(frac=1, random_state=seed), spec)).all()
    assert (matrix.sum(axis=1) > 0).all()
    assert not matrix.diagonal().any()


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("nearest", "Unknown weights 'nearest'"),
        ("knn", "Write knn:7"),
        ("knn:0", "Write knn:7"),
        ("knn:172", "only 172 areas.*knn:171"),
        ("band:20", "unit of m, km or mi"),
        ("band:0km", "above zero"),
        ("band:10m", "link no areas at all"),
        ("kernel:5:square", "triangular"),
    ],
)
def test_bad_text_forms_get_a_remedy(michigan, spec, message):
    with pytest.raises(sd.InputError, match=message):
        sd.Weights.build(michigan, spec)


def test_points_on_a_line_have_cells_but_no_triangles():
    layer = points([(0, 0), (1000, 0), (3000, 0)])
    assert neighbours(layer, "rook", "01") == ["00", "02"]
    with pytest.raises(sd.InputError, match="on one line"):
        sd.Weights.build(layer, "delaunay")


@pytest.mark.parametrize("spec", ["band:900km", "knn:100", "queen:9"])
def test_too_many_links_are_refused(michigan, spec, monkeypatch):
    monkeypatch.setattr(links, "MAX_LINKS", 5000)
    with pytest.raises(sd.InputError, match="the limit is 5,000"):
        sd.Weights.build(michigan, spec)
