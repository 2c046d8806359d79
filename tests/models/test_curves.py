import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.models.methods import model_named


@pytest.mark.parametrize(
    ("kind", "mape", "towns"),
    [
        ("linear", 16.55, 172),
        ("exponential", 34.83, 172),
        ("double-log", 34.39, 172),
        ("polynomial", 18.18, 172),
        ("gompertz", 10.45, 80),
        ("modified-exponential", 10.18, 75),
    ],
)
def test_the_independent_michigan_values(michigan, kind, mape, towns):
    row = sd.score(sd.Curve(kind).fit(michigan.until(1970)).forecast(1980), michigan).iloc[0]
    assert (row["mape"], row["n"]) == (pytest.approx(mape, abs=0.005), towns)


@pytest.mark.parametrize("projection", ["point", "line", "average"])
@pytest.mark.parametrize("kind", ["linear", "exponential", "double-log"])
def test_lines_equal_polyfit_on_uneven_censuses(simulated, kind, projection):
    panel = simulated.subset(simulated.ids[:5], [1960, 1990, 2000, 2010])
    x = np.log if kind == "double-log" else np.asarray
    to_y, from_y = (np.asarray, np.asarray) if kind == "linear" else (np.log, np.exp)
    ours = sd.Curve(kind, projection=projection).fit(panel).forecast([2023]).population[2023]
    for id, counts in panel.population.iterrows():
        counts = counts.iloc[[0, -1]] if projection == "average" else counts
        line = np.poly1d(np.polyfit(x(counts.index), to_y(counts), 1))
        shift = to_y(counts[2010]) - line(x(2010)) if projection == "point" else 0
        assert ours[id] == pytest.approx(max(0, from_y(line(x(2023)) + shift)))


@pytest.mark.parametrize("degree", [2, 3, 4, 5])
def test_polynomials_equal_numpys(simulated, degree):
    line, point = (model_named(f"polynomial:{degree}{end}").fit(simulated).forecast([2011]) for end in ("", ":point"))
    for id, counts in simulated.population[:5].iterrows():
        curve = np.polynomial.Polynomial.fit(counts.index, counts, degree)
        assert line.population.loc[id, 2011] == pytest.approx(curve(2011))
        assert point.population.loc[id, 2011] == pytest.approx(curve(2011) - curve(2010) + counts[2010])


@pytest.mark.parametrize("censuses", [3, 7, 9])
def test_selected_points_recover_exact_curves(panel_of, censuses):
    for kind, curve in (
        ("modified-exponential", lambda m: 900 - 700 * 0.8**m),
        ("gompertz", lambda m: 900 * 0.2**0.7**m),
    ):
        fit = sd.Curve(kind).fit(panel_of({1900 + 5 * m: [curve(m)] for m in range(censuses)}))
        assert fit.forecast([1962]).population.iloc[0, 0] == pytest.approx(curve(62 / 5))


def test_where_a_bounded_curve_does_not_apply_the_area_is_empty_and_says_why(panel_of):
    panel = panel_of({1990: [10, 10, 30, 0], 2000: [30, 20, 20, 20], 2010: [40, 40, 15, 30]})
    with pytest.warns(sd.InputWarning, match=r"does not apply to 3 areas \(b, c, d\)"):
        forecast = sd.Curve("gompertz").fit(panel).forecast(2020)
    table = forecast.temper().round().to_frame()
    assert table["population"].isna().tolist() == [False, True, True, True]
    assert [text.split()[-1] for text in table["note"][1:]] == ["slowing", "throughout", "logarithm"]
    assert "1 of 4 areas" in str(forecast.summary())
    with pytest.raises(sd.InputError, match="cannot add up to a total"):
        forecast.control()


def test_log_curves_use_the_censuses_since_the_last_zero(panel_of):
    panel = panel_of({1990: [0, 0, 9, 0], 2000: [10, 0, 5, 0], 2010: [20, 7, 0, 0]})
    forecast = sd.Curve("exponential").fit(panel).forecast(2020)
    assert forecast.population[2020].tolist() == pytest.approx([40, 7, 0, 0])
    assert forecast.notes["note"].str.contains("zero").all()


def test_a_base_period_leaves_older_censuses_out(simulated):
    short = sd.Curve(base_years=20).fit(simulated).forecast(2020).population
    pd.testing.assert_frame_equal(
        short, sd.Curve().fit(simulated.subset(years=[1990, 2000, 2010])).forecast(2020).population
    )


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("polynomial:6", "from 2 to 5"),
        ("linear:3", "Only the polynomial"),
        ("gompertz:point", "no projection"),
        ("linear:point:line", "Unknown method"),
        ("polynomial:3", "needs four censuses"),
        ("gompertz", "evenly spaced"),
    ],
)
def test_settings_that_cannot_work(panel_of, name, message):
    with pytest.raises(sd.InputError, match=message):
        model_named(name).fit(panel_of({1990: [1], 2000: [2], 2013: [3]}))


def test_the_chart_draws_the_curves_that_apply_through_their_forecasts(michigan):
    pontiac, saginaw = sd.plot_curves(michigan, ["Pontiac", "Saginaw"], launch=1970).axes
    ends = {line.get_label(): np.asarray(line.get_ydata())[-1] for line in pontiac.lines}
    assert ends["later count"] == michigan.population.loc["Pontiac", 1980]
    expected = sd.Curve("gompertz").fit(michigan.until(1970)).forecast(1980).population.loc["Pontiac", 1980]
    assert ends["gompertz"] == pytest.approx(expected)
    assert "gompertz" not in [line.get_label() for line in saginaw.lines]
    assert len(sd.plot_curves(michigan.until(1950), "Alma").legends[0].texts) == 4
