import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.colors import to_hex

import spatiodemog as sd
from spatiodemog.viz.export import save
from spatiodemog.viz.maps.classes import BLUE_RED, BROWN_GREEN, CLUSTER_COLOURS, ERRORS, Diverging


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
