import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.colors import to_hex
from scipy.spatial.distance import pdist

import spatiodemog as sd
from spatiodemog.viz.export import save
from spatiodemog.viz.maps.classes import BLUE_RED, BROWN_GREEN, CLUSTER_COLOURS, ERRORS, ORANGES, Diverging, Sequential
from spatiodemog.viz.maps.points import spread


def colour_at(figure, place, point):
    """The colour of the drawn pixel at a point of one of the figure's maps."""
    figure.canvas.draw()
    pixels = np.asarray(figure.canvas.buffer_rgba())
    x, y = figure.axes[place].transData.transform((point.x, point.y))
    return to_hex(pixels[len(pixels) - 1 - int(y), int(x), :3] / 255)


def key(figure):
    return [text.get_text() for legend in figure.legends for text in legend.get_texts()]


def test_classes_mirror_about_zero_and_follow_the_papers_boundaries():
    colours = ERRORS.colour(pd.Series([-25, -10, -9.9, -5, -0.1, 0.1, 5, 9.9, 10, 25, np.nan]))
    assert [BLUE_RED.index(colour) for colour in colours[:-1]] == [0, 1, 2, 2, 3, 4, 5, 5, 6, 7]
    assert pd.isna(colours.iloc[-1])
    assert Diverging.fitted(pd.Series([0.0, np.nan]), BLUE_RED).step == 1


@pytest.mark.parametrize("points", [False, True])
def test_each_area_is_drawn_in_its_own_class_on_one_scale(panel_of, squares, points):
    shapes = squares([(2, 0), (0, 0), (1, 1)])
    centres = [shape.centroid for shape in shapes]
    counts = {1980: [40, 97, 100], 1990: [70, 97, 112], 2000: [100] * 3}
    panel = panel_of(counts, geometry=centres if points else shapes, parent="xxy")
    forecasts = [model.fit(panel.until(1990)).forecast(2000) for model in (sd.NoChange(), sd.VossKale())]
    figure = sd.plot_errors(forecasts, panel)
    assert [colour_at(figure, 0, centre) for centre in centres] == [BLUE_RED[0], BLUE_RED[3], BLUE_RED[6]]
    assert [colour_at(figure, 1, centre) for centre in centres] == [BLUE_RED[4], BLUE_RED[3], BLUE_RED[7]]
    assert figure.axes[0].get_title() == "no-change\nMPE −7.0%, MAPE 15.0%"
    assert (len(figure.axes), key(figure)) == (3, [])


def test_a_hole_shows_the_village_in_it(panel_of):
    village = shapely.box(4000, 4000, 6000, 6000)
    town = shapely.Polygon(shapely.box(0, 0, 10_000, 10_000).exterior, [village.exterior])
    figure = sd.plot_growth(panel_of({1990: [100, 100], 2000: [150, 50]}, geometry=[village, town]))
    assert colour_at(figure, 0, village.centroid) == BROWN_GREEN[7]
    assert colour_at(figure, 0, shapely.Point(2000, 2000)) == BROWN_GREEN[0]


@pytest.mark.parametrize("points", [False, True])
def test_an_area_without_a_value_is_shown_as_missing(panel_of, squares, points):
    shapes = [shape.centroid if points else shape for shape in squares([(0, 0), (1, 0)])]
    figure = sd.plot_growth(panel_of({1990: [0, 100], 2000: [5, 110]}, geometry=shapes))
    assert key(figure) == ["no value"]
    assert len(set(bytes.fromhex(colour_at(figure, 0, shapes[0].centroid)[1:]))) == 1


def test_residual_and_cluster_maps_show_the_librarys_values(simulated):
    fit = sd.ChiVoss(2).fit(simulated)
    centres = simulated.geometry.centroid
    figure = fit.plot_residuals()
    assert colour_at(figure, 0, centres[fit.residuals.idxmax()]) == BLUE_RED[-1]
    assert figure.get_suptitle().startswith("Simulated data")
    clusters = sd.lisa(simulated.growth(), fit.weights)["cluster"]
    figure = sd.plot_lisa(simulated)
    assert colour_at(figure, 0, centres[clusters == "high-high"].iloc[0]) == CLUSTER_COLOURS["high-high"]
    assert f"low-low ({(clusters == 'low-low').sum()})" in key(figure)


def test_the_moran_scatter_has_every_area_and_morans_i_as_its_slope(michigan):
    ax = sd.plot_moran(michigan, weights="queen").axes[0]
    x, y = np.vstack([dots.get_offsets() for dots in ax.collections]).T
    assert len(x) == 172
    assert ax.lines[-1].get_slope() == pytest.approx(np.polyfit(x, y, 1)[0])


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_formats_are_repeatable_and_titles_stay_text(michigan, tmp_path, suffix, start):
    forecast = sd.NoChange().fit(michigan.until(1970)).forecast(1980)
    for name in "ab":
        save(sd.plot_errors({r"$\broken{$": forecast}, michigan), tmp_path / f"{name}.{suffix}")
    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(start)
    assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()


def test_maps_need_geometry(panel_of):
    with pytest.raises(sd.InputError, match="no geometry"):
        sd.plot_growth(panel_of({1990: [1], 2000: [2]}))


def test_no_town_round_detroit_hides_another(michigan):
    figure = sd.plot_growth(michigan)
    figure.canvas.draw()
    ax = figure.axes[0]
    dots = next(each for each in ax.collections if len(each.get_offsets()) == len(michigan))
    on_paper = ax.transData.transform(dots.get_offsets()) * 72 / figure.dpi
    assert pdist(on_paper).min() > 0.9 * np.sqrt(dots.get_sizes()[0])
    assert "moved apart" in ax.texts[0].get_text()


@pytest.mark.parametrize("seed", range(3))
def test_spreading_parts_twins_and_leaves_lone_points(seed):
    crowd = np.random.default_rng(seed).integers(0, 3, (40, 2)).astype(float)
    moved = spread(np.vstack([crowd, [[100.0, 100.0]]]), 1)
    assert pdist(moved).min() > 0.9
    assert moved[-1] == pytest.approx([100, 100], abs=0.001)


def test_thousands_of_points_fill_the_ground_between_them():
    xy = np.random.default_rng(0).uniform(0, 1e5, (20_000, 2)) + 4e5
    ids = [f"{place:05}" for place in range(len(xy))]
    counts = pd.DataFrame({1990: 100.0, 2000: np.where(xy[:, 0] < 4.5e5, 150, 50)}, index=ids)
    figure = sd.plot_growth(sd.Panel(counts, geometry=gpd.GeoSeries(shapely.points(xy), index=ids, crs=3071)))
    for x, colour in ((4.2e5, BROWN_GREEN[7]), (4.8e5, BROWN_GREEN[0])):
        assert {colour_at(figure, 0, shapely.Point(x, y)) for y in (4.2e5, 4.5e5, 4.8e5)} == {colour}


def test_any_values_are_joined_by_id_and_get_a_scale_of_their_kind(panel_of, squares):
    shapes = squares([(0, 0), (1, 0), (2, 0)])
    panel = panel_of({1990: [1, 1, 1], 2000: [1, 1, 1]}, geometry=shapes)

    def drawn(values, **options):
        figure = sd.plot_map(panel, pd.Series(values, index=list("cba")), **options)
        return [colour_at(figure, 0, shape.centroid) for shape in shapes]

    assert drawn([-20, 1, 20])[::2] == [BLUE_RED[7], BLUE_RED[0]]
    assert drawn([30, 20, 10])[::2] == [ORANGES[0], ORANGES[-1]]
    first, second, third = drawn(["town", "city", "town"])
    assert first == third != second
    first, _, third = drawn([-20, 1, 20], faded=pd.Series({"a": True}))
    assert first != BLUE_RED[7]
    assert third == BLUE_RED[0]
    with pytest.raises(sd.InputError, match="that the panel lacks"):
        sd.plot_map(panel, pd.Series([1.0, 2.0, 3.0]))


@pytest.mark.parametrize("seed", range(20))
def test_a_sequential_scale_rises_and_has_a_colour_for_each_class(seed):
    rng = np.random.default_rng(seed)
    values = pd.Series(rng.lognormal(rng.normal(0, 8), rng.choice([0, 0.01, 3]), rng.integers(1, 50)))
    scale = Sequential.fitted(values.sort_values(), ORANGES)
    assert (np.diff(scale.edges) > 0).all()
    assert len(set(scale.colours)) == len(scale.edges) + 1
    assert scale.colour(values.sort_values()).map(ORANGES.index).is_monotonic_increasing


def test_an_impact_map_shows_the_ground_near_its_source(michigan):
    fit = sd.regress("growth ~ lag(growth)", michigan, model="lag")
    ax, impact = sd.plot_impact(fit, "lag(growth)", "Lansing").axes[0], fit.impact_of("lag(growth)", "Lansing")
    assert f"{impact['Lansing']:+.3g} there" in ax.get_title()
    assert "Lansing" in [text.get_text() for text in ax.texts]
    assert np.ptp(ax.get_xlim()) < np.ptp(sd.plot_growth(michigan).axes[0].get_xlim()) / 2
    with pytest.raises(sd.InputError, match="gwr"):
        sd.plot_coefficients(fit)


def test_pooled_dates_and_local_coefficients_get_a_map_each(michigan):
    pooled = sd.regress("growth ~ lag(growth)", michigan, at="last:2")
    assert [ax.get_title()[-4:] for ax in pooled.plot_residuals().axes[:2]] == ["1970", "1980"]
    pytest.importorskip("mgwr")
    fit = sd.regress("growth ~ lag(growth)", michigan, model="gwr", bandwidth=60)
    titles = [ax.get_title() for ax in sd.plot_coefficients(fit).axes[:2]]
    assert titles == [
        f"{term}\nsignificant in {share:.0%} of areas" for term, share in fit.local_significant.mean().items()
    ]


def test_letters_that_no_font_has_are_left_out_with_one_note(michigan, tmp_path):
    figure = sd.plot_map(michigan, michigan.base, title="people \U000f0001\U000f0002")
    with pytest.warns(sd.InputWarning, match="No installed font"):
        save(figure, tmp_path / "map.png")
    assert figure.get_suptitle() == "Michigan towns: people"
