import pytest

import spatiodemog as sd
from spatiodemog import cohorts


def key(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_the_filter_map_counts_each_class(cohorts_of):
    panel = cohorts_of([[[9, 9]] * 2, [[1, 1]] * 2, [[1, 1]] * 2], [(0, 0), (100, 0), (5000, 0)])
    figure = cohorts.plot_filters(cohorts.SpatialFilter(15, max_distance=500).fit(panel), age=1)
    assert key(figure) == ["own counts (1)", "2 areas (1)", "study area (1)"]
    assert len({tuple(colour) for colour in figure.axes[0].collections[0].get_facecolors()}) == 3


def test_a_pyramid_puts_men_left_and_women_right(towns):
    forecast = cohorts.SpatialFilter().fit(towns).forecast(2030)
    figure = cohorts.plot_pyramid(forecast, 2025, ids=["07", "02"])
    counts = forecast.population[2025]["07"]
    assert [bar.get_width() for bars in figure.axes[0].containers for bar in bars] == [
        *-counts["male"],
        *counts["female"],
    ]
    assert figure.get_suptitle() == "Simulated data: forecast by age and sex, 2025"
    assert set(key(figure)) == {"2020", "male, 2025 forecast", "female, 2025 forecast"}


def test_without_sexes_the_bars_are_the_totals_by_grade(blocks):
    bars = cohorts.plot_pyramid(blocks).axes[0].containers[0]
    assert [bar.get_width() for bar in bars] == blocks.population[2024].groupby("age").sum()[list(blocks.ages)].tolist()


def test_the_sweep_chart_shows_its_errors(blocks):
    sweep = cohorts.SpatialFilter().sweep(blocks, [0, 15, float("inf")])
    top, bottom = cohorts.plot_sweep(sweep).axes
    assert list(top.lines[0].get_ydata()) == sweep.absolute["mean"].tolist()
    assert [label.get_text() for label in bottom.get_xticklabels()] == ["0", "15", "study area"]


def test_mistakes(blocks):
    fit = cohorts.SpatialFilter().fit(blocks)
    for draw, message in [
        (lambda: cohorts.plot_filters(fit, age="K"), "No ratio leads into K"),
        (lambda: cohorts.plot_filters(fit, sex="male"), "no sex"),
        (lambda: cohorts.plot_pyramid(blocks, 1999), "Choose from 2020"),
        (lambda: cohorts.plot_pyramid(blocks, ids=["x"]), "does not hold"),
    ]:
        with pytest.raises(sd.InputError, match=message):
            draw()
