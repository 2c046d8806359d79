import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog import cohorts


@pytest.fixture(scope="module")
def forecast(towns):
    return cohorts.SpatialFilter().fit(towns).forecast(2030)


def test_the_long_table_holds_each_value_under_its_labels(forecast):
    table = forecast.to_frame()
    assert list(table) == ["id", "year", "sex", "age", "population"]
    assert table["age"][:3].tolist() == ["0", "5", "10"]
    by_label = table.set_index(["id", "sex", "age", "year"])["population"]
    assert by_label.to_dict() == forecast.population.stack().to_dict()


def test_control_to_a_forecast_keeps_each_areas_age_structure(forecast, towns):
    totals = sd.ChiVoss(3).fit(towns.totals).forecast(2030)
    controlled = forecast.control(totals)
    np.testing.assert_allclose(controlled.population.groupby("id").sum(), totals.population)
    before, after = (
        each.population / each.population.groupby("id").transform("sum") for each in (forecast, controlled)
    )
    np.testing.assert_allclose(before, after)
    assert (forecast.adjustments, controlled.adjustments) == ((), ("controlled to model3",))


def test_missing_totals_leave_areas_alone_and_years_between_are_interpolated(forecast, towns):
    launch = towns.totals.population[2020]
    with pytest.warns(sd.InputWarning, match=r"no total for 1 area \(03\)"):
        sums = forecast.control((2 * launch).mask(launch.index == "03")[::-1]).totals.population
    np.testing.assert_allclose(sums.drop("03"), np.outer(launch.drop("03"), [1.5, 2]))
    np.testing.assert_allclose(sums.loc["03"], forecast.totals.population.loc["03"])


def test_an_empty_area_takes_the_study_areas_ages(cohorts_of):
    forecast = cohorts.SpatialFilter().fit(cohorts_of([[[30, 0], [30, 10]], [[0, 0], [0, 0]]])).forecast(2022)
    with pytest.warns(sd.InputWarning, match=r"nobody in 1 area \(b\)"):
        assert forecast.control(pd.Series({"a": 0, "b": 8})).population[2022].tolist() == [0, 0, 6, 2]


def test_control_by_parent(cohorts_of):
    panel = cohorts_of(np.ones((3, 2, 2)) * [[[1]], [[3]], [[5]]], parent=pd.Series(list("xxy"), list("abc")))
    forecast = cohorts.SpatialFilter().fit(panel).forecast(2022)
    doubled = forecast.control(pd.Series({"y": 20, "x": 16}), by="parent")
    assert doubled.totals.population[2022].tolist() == pytest.approx([4, 12, 20])
    np.testing.assert_allclose(forecast.control(doubled.totals, by="parent").population, doubled.population)


def test_rounding_keeps_each_areas_total(forecast):
    rounded = forecast.round()
    assert rounded.to_frame()["population"].dtype == int
    assert (rounded.population - forecast.population).abs().max(axis=None) < 1
    np.testing.assert_array_equal(rounded.totals.population, forecast.totals.population.round())


def test_totals_are_scored_like_any_forecast(towns):
    totals = cohorts.SpatialFilter().fit(towns.until(2015)).forecast(2020).totals
    errors = totals.population[2020] / towns.population[2020].groupby("id").sum() - 1
    assert sd.score(totals, towns.totals)["mape"].item() == pytest.approx(100 * errors.abs().mean())


def test_bad_totals(forecast):
    good = forecast.totals.population
    for totals, message in [(good[1:], "Unmatched ids"), (-good, "negative"), (good[[2025]], "end in 2025")]:
        with pytest.raises(sd.InputError, match=message):
            forecast.control(totals)
