"""Control by age and sex, and rounding that keeps every total."""

import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog import cohorts
from spatiodemog.common.messages import collecting, quietly


@pytest.fixture(scope="module")
def forecast():
    with quietly():
        return cohorts.Auto().fit(cohorts.simulate(150, seed=3, kind="ages")).forecast(2030)


def rows(forecast):
    table = forecast.to_frame()
    return table.assign(parent=table["id"].map(forecast.panel.totals.parent), first=table["age"].map(first_age))


def first_age(label):
    return int(str(label).rstrip("+"))


def projection(forecast, keys, seed=0):
    """Whole numbers near the forecast's own sums."""
    sums = rows(forecast).groupby([*keys, "year"])["population"].sum()
    return (sums * np.random.default_rng(seed).uniform(0.8, 1.3, len(sums))).round().rename("population")


def sums_like(forecast, wanted):
    return rows(forecast).groupby(wanted.index.names)["population"].sum()


@pytest.mark.parametrize("keys", [["parent", "sex", "age"], ["sex", "age"], ["parent", "age"], ["parent", "sex"]])
def test_ages_and_areas_both_hold_in_either_order_and_after_rounding(forecast, keys):
    ages = projection(forecast, keys)
    place = forecast.panel.totals.parent if "parent" in keys else pd.Series("all", forecast.panel.ids)
    totals = forecast.totals.population.mul(np.random.default_rng(1).uniform(0.8, 1.2, 150), axis=0)
    higher = ages.groupby(["parent", "year"]).sum().unstack() if "parent" in keys else ages.groupby("year").sum()
    shares = totals / totals.groupby(place).transform("sum")
    totals = shares * (higher.loc[place].to_numpy() if "parent" in keys else higher.to_numpy())
    both = forecast.control(totals).control(ages.reset_index())
    np.testing.assert_allclose(both.counts, forecast.control(ages.unstack()).control(totals).counts, rtol=1e-6)
    np.testing.assert_allclose(sums_like(both, ages), ages)
    np.testing.assert_allclose(both.totals.population, totals)
    whole = both.round()
    assert (sums_like(whole, ages) == ages).all()
    assert (whole.totals.population - totals).abs().max(axis=None) < 1
    assert np.abs(whole.counts - both.counts).max() < 2


def test_alone_each_cell_is_scaled_by_its_parents_factor(forecast):
    ages = projection(forecast, ["parent", "sex", "age"])
    table = rows(forecast)
    factors = (ages / sums_like(forecast, ages)).loc[pd.MultiIndex.from_frame(table[ages.index.names])].to_numpy()
    np.testing.assert_allclose(forecast.control(ages).to_frame()["population"], table["population"] * factors)


def test_rounding_keeps_parents_totals_alone_and_under_a_states_ages(forecast):
    parents = projection(forecast, ["parent"])
    whole = forecast.control(parents.unstack(), by="parent").round()
    assert (sums_like(whole, parents) == parents).all()
    ages = projection(forecast, ["sex", "age"])
    short = (parents.groupby("year").sum() - ages.groupby("year").sum()).clip(lower=0)
    ages[ages.index.droplevel("year") == ("male", "40")] += short.to_numpy()
    over = ages.groupby("year").sum() - parents.groupby("year").sum()
    parents[parents.index.droplevel("year") == "P1"] += over.to_numpy()
    whole = forecast.control(parents.unstack(), by="parent").control(ages).round()
    assert (sums_like(whole, parents) == parents).all()
    assert (sums_like(whole, ages) == ages).all()


def test_coarser_and_finer_ages_meet_on_the_bands_that_they_share(forecast):
    coarse = pd.DataFrame({"age": ["0-14", "15-64", "65+"], "population": [20_000, 70_000, 30_001]}).assign(year=2030)
    with pytest.warns(sd.InputWarning, match="2025; they are interpolated"):
        whole = forecast.control(coarse).round()
    assert [whole.sum_ages(ages, "all")["population"].iloc[-1] for ages in coarse["age"]] == [20_000, 70_000, 30_001]
    launch, halfway = whole.sum_ages("65+", "all")["population"].iloc[:2]
    assert halfway == pytest.approx((launch + 30_001) / 2, abs=1)
    single = pd.MultiIndex.from_product([[2025, 2030], range(101)], names=["year", "age"])
    fine = forecast.control(pd.Series(1000, single))
    assert fine.counts[-1].sum(axis=(0, 1)) == pytest.approx([5000] * 17 + [16_000])


def test_totals_that_disagree_yield_to_the_ages_and_a_wrong_launch_is_named(forecast):
    ages = projection(forecast, ["age"])
    launch = ages.xs(2025, level="year").mul(2).reset_index().assign(year=2020)
    with collecting() as notes:
        both = forecast.control(forecast.totals).control(pd.concat([ages.reset_index(), launch]))
    assert ["differ from the counts" in notes()[0], "totals by age prevail" in notes()[1]] == [True, True]
    np.testing.assert_allclose(sums_like(both, ages), ages)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: table[table["age"] != 85], r"leave out age 85\+"),
        (lambda table: table.iloc[1:], "lack a row for P1 2025 0"),
        (lambda table: table[table["parent"] != "P2"], "lack a row for P2"),
        (lambda table: table[table["year"] < 2030], "end in 2025, before 2030"),
        (lambda table: pd.concat([table, table.iloc[:1]]), "given twice"),
        (lambda table: table.assign(population=-1), "negative"),
        (lambda table: table.assign(sex=table["sex"].str.len()), "Spell it as the counts do"),
        (lambda table: table.assign(parent="X" + table["parent"]), "--parent"),
        (lambda table: pd.concat([table, table.iloc[:1].assign(age="0-14")]), "overlap"),
    ],
)
def test_a_faulty_projection_is_refused(forecast, spoil, message):
    table = projection(forecast, ["parent", "sex", "age"]).reset_index()
    table["age"] = table["age"].map(first_age)
    table = table.sort_values(["parent", "year", "age"])
    with pytest.raises(sd.InputError, match=message):
        forecast.control(spoil(table) if "85" not in message else spoil(table).replace({"age": {80: "80-84"}}))
