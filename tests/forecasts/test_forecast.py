import statistics

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spatiodemog as sd


def line(panel, to=2000):
    return sd.VossKale().fit(panel).forecast(to)


@pytest.fixture
def two_counties(panel_of):
    return panel_of({1980: [100, 200, 50], 1990: [150, 200, 40]}, parent="xxy")


def test_tempering_pulls_only_the_outlier_to_its_own_countys_bound(panel_of):
    before = [990, 1000, 1010, 995, 1005, 400, 400]
    panel = panel_of({1980: before, 1990: [1000] * 7}, parent="xxxxxxy")
    rates = [(1000 - count) / 10 / 1000 for count in before[:6]]
    bound = statistics.mean(rates) + 1.5 * statistics.stdev(rates)
    assert line(panel).temper().population[2000].tolist() == pytest.approx(
        [1010, 1000, 990, 1005, 995, 1000 * (1 + 10 * bound), 1600]
    )


def test_the_floor_reaches_zero_after_exactly_80_years(panel_of):
    panel = panel_of({1980: [1000, 170], 1990: [160, 160]}, parent="xy")
    tempered = line(panel, [2000, 2030, 2070, 2080]).temper().population
    assert tempered.to_numpy().tolist() == [[140, 80, 0, 0], [150, 120, 80, 70]]


def test_an_untempered_line_stops_at_zero_aloud(panel_of):
    with pytest.warns(sd.InputWarning, match=r"runs out of people in 1 area \(a\)"):
        assert line(panel_of({1980: [1000], 1990: [160]})).population.loc["a", 2000] == 0


def test_tempered_model1_stays_a_straight_line_when_an_area_would_pass_zero(panel_of):
    panel = panel_of({1980: [1500, 900, 905, 910, 895, 890, 100], 1990: [1000] * 7}, parent="x" * 7)
    path = line(panel, 2040).temper(floor_years=None).population.loc["g"]
    assert path[2000] < 1900
    assert np.diff(path) == pytest.approx(path[2000] - 1000)


def test_an_empty_area_has_no_rate_and_does_not_spoil_its_county(panel_of):
    panel = panel_of({1980: [10, 90, 80], 1990: [0, 100, 100]}, parent="xxx")
    assert line(panel).temper().population[2000].tolist() == [0, 110, 120]


def test_control_is_proportional_and_by_id(two_counties):
    controlled = line(two_counties).control(pd.Series({"y": 60, "x": 500}))
    assert controlled.population[2000].tolist() == [250, 250, 60]
    assert controlled.adjustments == ("controlled to given totals",)


def test_control_to_the_parents_own_trend(two_counties):
    controlled = sd.NoChange().fit(two_counties).forecast(2000).control()
    # x goes from 300 to 350 and on to 400. y would fall from 40 to 30, but the floor holds it at 35.
    assert controlled.population[2000].tolist() == pytest.approx([400 * 150 / 350, 400 * 200 / 350, 35])


def test_years_without_totals_are_interpolated_aloud(two_counties):
    with pytest.warns(sd.InputWarning, match="no totals for 2000"):
        controlled = line(two_counties, 2010).control(
            pd.DataFrame({2020: {"x": 650, "y": 10}, 2010: {"x": 450, "y": 20}})
        )
    assert controlled.population.groupby(two_counties.parent).sum().to_numpy() == pytest.approx(
        np.array([[400, 450], [30, 20]])
    )


@pytest.mark.parametrize(
    ("totals", "message"),
    [
        (pd.Series({"x": 1}), r"no total for 1 parent \(y\)"),
        (pd.Series({"x": 1, "y": -1}), r"1 parent \(y\) are missing or negative"),
        (pd.Series({"x": np.nan, "y": 1}), r"1 parent \(x\) are missing or negative"),
        (pd.DataFrame({1995: {"x": 1, "y": 1}}), "end in 1995, before 2000"),
        (pd.DataFrame({"county": ["x"], "population": [1]}), "read_totals"),
        ({"x": 1, "y": 1}, "Series by parent"),
    ],
)
def test_bad_totals_are_named(two_counties, totals, message):
    with pytest.raises(sd.InputError, match=message):
        line(two_counties).control(totals)


def test_unused_totals_are_named(two_counties):
    with pytest.warns(sd.InputWarning, match=r"No area belongs to 1 parent \(z\)"):
        line(two_counties).control(pd.Series({"x": 1, "y": 1, "z": 1}))


def test_an_emptied_parent_cannot_be_scaled(panel_of):
    with pytest.raises(sd.InputError, match="nothing to scale"):
        line(panel_of({1980: [1000], 1990: [160]}, parent="x")).control(pd.Series({"x": 100}))


def test_adjusting_leaves_the_original_and_rounding_keeps_the_unrounded(two_counties):
    forecast = line(two_counties)
    table = forecast.control(pd.Series({"x": 401, "y": 30.4})).round().to_frame()
    assert table.columns.tolist() == ["id", "year", "method", "population", "unrounded", "used", "note"]
    assert table["population"].tolist() == [201, 200, 30]
    assert table["unrounded"].tolist() == pytest.approx([200.5, 200.5, 30.4])
    assert forecast.population[2000].tolist() == [200, 200, 30]


AREAS = st.lists(
    st.tuples(st.integers(0, 10**6), st.integers(1, 10**6), st.sampled_from("xyz")), min_size=1, max_size=20
)


@given(AREAS, st.integers(0, 10**7))
def test_tempered_controlled_and_rounded_forecasts_meet_their_totals(panel_of, areas, total):
    before, launch, parent = zip(*areas, strict=True)
    panel = panel_of({1980: before, 1990: launch}, parent=parent)
    tempered = line(panel).temper()
    assert (tempered.population[2000] >= np.array(launch) * (7 / 8 - 1e-12)).all()
    controlled = tempered.control(pd.Series(total, index=sorted(set(parent))))
    whole = controlled.round().population[2000]
    assert controlled.population[2000].groupby(panel.parent).sum().to_numpy() == pytest.approx(total)
    assert (whole.groupby(panel.parent).sum() == total).all()
    assert ((whole - controlled.population[2000]).abs() < 1).all()


def test_a_forecast_made_elsewhere_is_checked_and_scored(panel_of):
    panel = panel_of({2000: [90, 190], 2010: [100, 200], 2020: [100, 250]})
    theirs = pd.DataFrame({"2030": [210, 120], "2020": [200, 110]}, index=["b", "a"])
    forecast = sd.Forecast(theirs, panel.until(2010), "agency")
    assert forecast.years == (2020, 2030)
    assert sd.percent_errors(forecast, panel)[2020].to_dict() == {"a": 10, "b": -20}
    with pytest.raises(sd.InputError, match="after its launch, 2020"):
        sd.Forecast(theirs, panel, "agency")
    with pytest.raises(sd.InputError, match="holds text"):
        sd.Forecast(theirs.astype(str) + " people", panel.until(2010), "agency")
