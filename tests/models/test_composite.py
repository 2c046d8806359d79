import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.models.growth_types import PAST


def test_the_seven_types_count_as_printed(michigan):
    types = sd.Composite().fit(michigan.until(1970)).audit()["past_type"]
    assert types.value_counts()[list(PAST)].tolist() == [7, 9, 27, 54, 32, 15, 28]


def test_each_area_gets_the_forecast_of_the_curve_reported(michigan):
    past = michigan.until(1970)
    forecast = sd.Composite(rates=5).fit(past).forecast(1990)
    assert forecast.notes["used"].nunique() == 6
    for kind, rows in forecast.notes.groupby("used"):
        expected = sd.Curve(kind).fit(past).forecast(1990).population.loc[rows.index]
        pd.testing.assert_frame_equal(forecast.population.loc[rows.index], expected)


def test_gompertz_is_tried_before_the_fallback(panel_of):
    # All three are of the moderate decrease type: gains shrink, only the rate shrinks, and growth ends.
    panel = panel_of({1990: [1000, 1000, 1000], 2000: [1100, 1200, 1050], 2010: [1150, 1410, 1040]})
    used = sd.Composite().fit(panel).forecast(2020).notes["used"]
    assert used.tolist() == ["modified-exponential", "gompertz", "linear"]


def test_areas_without_a_rough_rate_follow_composite_one(michigan):
    past = michigan.until(1970)
    with pytest.warns(sd.InputWarning, match="no rough growth rate for 171 areas"):
        some = sd.Composite(rates=pd.Series({"Saginaw": 30.0})).fit(past).forecast(1980).notes["used"]
    none = sd.Composite().fit(past).forecast(1980).notes["used"]
    assert some[some != none].to_dict() == {"Saginaw": "exponential"}
    with pytest.raises(sd.InputError, match="Atlantis"):
        sd.Composite(rates=pd.Series({"Atlantis": 3})).fit(past)


def test_types_are_by_decade_whatever_the_step(panel_of):
    yearly = {
        year: [1000 * 1.03 ** (min(year, 2000) - 1990) * 1.01 ** max(0, year - 2000)] for year in range(1988, 2011)
    }
    row = sd.Composite().fit(panel_of(yearly)).audit().iloc[0]
    assert (row["earlier_rate"], row["last_rate"]) == pytest.approx((34.39, 10.46), abs=0.005)


def test_zeros_and_uneven_censuses_still_give_every_area_a_forecast(panel_of):
    forecast = sd.Composite().fit(panel_of({1990: [0, 100], 2000: [50, 120], 2013: [90, 125]})).forecast(2020)
    assert forecast.notes["used"].tolist() == ["linear", "polynomial"]
    assert "zero" in forecast.notes.loc["a", "note"]


def test_a_learned_composite_finds_the_curves_that_made_simulated_areas():
    steps, sizes = np.arange(5), np.linspace(1, 2, 10)[:, None]
    counts = np.vstack([sizes * (1000 + 200 * steps**2), sizes * (9000 - 8000 * 0.5**steps)])
    panel = sd.Panel(pd.DataFrame(counts, columns=1970 + 10 * steps).rename("{:02d}".format))
    rules = sd.Composite(learned=True).fit(panel).rules["unknown"]
    assert rules["moderate increase"] == ("polynomial",)
    assert rules["extreme decrease"][0] == "modified-exponential"
    with pytest.raises(sd.InputError, match="needs four censuses"):
        sd.Composite(learned=True).fit(panel.until(1990))
