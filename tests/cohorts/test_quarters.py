"""Group quarters, indicators and households."""

import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog import cohorts
from spatiodemog.cohorts.forecast import CohortForecast
from spatiodemog.common.messages import quietly

PRISON = pd.DataFrame({"id": "05", "sex": "M", "age": ["20-24", "25-29", "30-34"], "population": [300, 400, 200]})


@pytest.fixture(scope="module")
def with_prison(towns):
    counts = towns.counts.copy()
    counts[:, 4, 1, 4:7] += [300, 400, 200]
    return towns.holding(counts)


def dated(years):
    return pd.concat([PRISON.assign(year=year) for year in years])


@pytest.mark.parametrize("model", [cohorts.Auto(), cohorts.SpatialFilter()])
def test_the_forecast_is_that_without_the_prison_plus_the_prison(towns, with_prison, model):
    forecast = cohorts.GroupQuarters(model, dated(towns.years)).fit(with_prison).forecast(2040)
    np.testing.assert_allclose(
        forecast.counts - model.fit(towns).forecast(2040).counts, (with_prison.counts - towns.counts)[-4:], atol=1e-6
    )
    assert forecast.to_frame().groupby("year")["group_quarters"].sum().tolist() == pytest.approx([900] * 4)
    assert forecast.panel is with_prison


@pytest.mark.parametrize("opened", [0, 3])
@pytest.mark.parametrize("table", [PRISON, PRISON.assign(age="18-39"), PRISON[["id", "population"]]])
def test_a_rough_undated_table_does_nearly_as_well_even_if_the_prison_is_new(towns, with_prison, table, opened):
    table = table.groupby(list(table.columns[:-1]), as_index=False).sum()
    panel = towns.holding(np.concatenate([towns.counts[:opened], with_prison.counts[opened:]]))
    with quietly():
        exact = cohorts.GroupQuarters(cohorts.Auto(), dated(towns.years)).fit(with_prison).forecast([2040])
        rough = cohorts.GroupQuarters(cohorts.Auto(), table).fit(panel).forecast([2040])
    assert np.abs(rough.counts - exact.counts)[0, 4].sum() < 0.15 * exact.counts[0, 4].sum()


def test_auto_finds_the_prison_by_itself_and_none_where_there_is_none(towns, with_prison):
    with pytest.warns(sd.InputWarning, match=r"Men far outnumber women in 1 area \(05\)"):
        fit = cohorts.Auto().fit(with_prison)
    assert fit.held["05"] == pytest.approx(900, rel=0.1)
    assert cohorts.Auto().fit(cohorts.simulate(400, kind="ages")).held.empty
    ageing = towns.counts.copy()
    for date in range(4):
        ageing[date, 4, 1, 4 + date] += 900
    assert cohorts.Auto().fit(towns.holding(ageing)).held.empty


def test_plans_are_followed_only_when_asked_for(with_prison):
    table = pd.concat([dated([2020]), PRISON.assign(year=2030, population=0)])
    for planned, expected in ((True, [450, 0, 0]), (False, [900] * 3)):
        with quietly():
            forecast = cohorts.GroupQuarters(cohorts.Auto(), table, planned).fit(with_prison).forecast(2035)
        assert forecast.to_frame().groupby("year")["group_quarters"].sum().tolist() == pytest.approx(expected)


def test_control_and_households_leave_the_prison_alone(towns, with_prison):
    forecast = cohorts.GroupQuarters(cohorts.Auto(), dated(towns.years)).fit(with_prison).forecast([2030])
    plain, prison = cohorts.Auto().fit(towns).forecast([2030]), (with_prison.counts - towns.counts)[-1:]
    controlled = forecast.control(pd.Series({"P1": 900 + 2 * plain.counts.sum()}), by="parent")
    np.testing.assert_allclose(controlled.counts, 2 * plain.counts + prison, atol=1e-6)
    rates = pd.DataFrame({"age": ["15+"], "rate": [0.5]})
    pd.testing.assert_frame_equal(forecast.households(rates), plain.households(rates))
    with pytest.raises(sd.InputError, match="below the number in group quarters for P1"):
        forecast.control(pd.Series({"P1": 800}), by="parent")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (PRISON.assign(population=5000), r"more people .* in 1 area \(05\)"),
        (PRISON.assign(id="99"), "do not hold"),
        (PRISON.drop(columns="id"), "need a column id"),
        (PRISON.assign(year=2021), "after the launch"),
    ],
)
def test_a_faulty_table_is_refused(with_prison, table, message):
    with pytest.raises(sd.InputError, match=message):
        cohorts.GroupQuarters(cohorts.Auto(), table).fit(with_prison)


@pytest.fixture
def by_hand(cohorts_of):
    """Ten people in each group; then thirty in each up to 14, and none from 65."""
    panel = cohorts_of([[[10] * 14] * 2] * 2, years=[2015, 2020], groups=[*range(0, 65, 5), "65+"], noun="age")
    return CohortForecast(np.reshape([30.0] * 3 + [10] * 10 + [0] + [0] * 14, (1, 2, 1, 14)), [2030], panel)


def test_indicators_by_hand(by_hand):
    table = by_hand.indicators()
    assert table.loc["a", 2020].tolist() == pytest.approx([140, 35, 300 / 14, 100 / 14, 30, 10, 40])
    assert table.loc["a", 2030].tolist() == pytest.approx([190, 17.5, 9000 / 190, 0, 90, 0, 90])
    assert table.loc["b", 2030].isna().tolist() == [False] + [True] * 6
    assert by_hand.indicators("all").loc["all", 2020].iloc[:2].tolist() == [280, 35]


def test_sums_of_ages_by_hand(by_hand, blocks):
    with pytest.warns(sd.InputWarning, match="part of 15–19"):
        assert by_hand.sum_ages("5-17").loc["a", "population"].tolist() == [26, 66]
    with pytest.raises(sd.InputError, match=r"open group 65\+ cannot be split"):
        by_hand.sum_ages("85+")
    pupils = cohorts.Auto().fit(blocks).forecast(2025)
    for ages in ("K:2", "K-2"):
        assert pupils.sum_ages(ages, "all")["population"].iloc[-1] == pytest.approx(pupils.counts[..., :3].sum())
    with pytest.raises(sd.InputError, match="Use sum_ages"):
        pupils.indicators()


def test_households_by_hand(by_hand):
    rates = pd.DataFrame(
        {"age": ["18-29", "30+"] * 2, "year": [2020, 2020, 2040, 2040], "rate": [0.25, 0.5, 0.25, 0.7]}
    )
    table = by_hand.households(rates).loc["a"]
    assert table["households"].tolist() == pytest.approx([24 * 0.25 + 80 * 0.5, 24 * 0.25 + 70 * 0.6])
    assert table["mean_size"].tolist() == pytest.approx([140 / 46, 190 / 48])
    with pytest.raises(sd.InputError, match="parts of 1"):
        by_hand.households(rates.assign(rate=45))
