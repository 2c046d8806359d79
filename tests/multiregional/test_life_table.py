import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog import multiregional as mr


def matrices(table, name):
    """A column of the life table as ages by residences by origins."""
    return table[name].to_numpy().reshape(table.index.levshape).T


def test_moves_give_the_textbook_life_table(random_tables, textbook):
    tables = random_tables()
    system, dense = mr.read_system(*tables), textbook(*tables)
    table = system.life_table()
    np.testing.assert_allclose(matrices(table, "probability")[:-1], dense.chances)
    np.testing.assert_allclose(matrices(table, "survivors"), dense.alive)
    np.testing.assert_allclose(matrices(table, "years_lived"), dense.years)
    np.testing.assert_allclose(matrices(table, "expectancy")[2], sum(dense.years[2:]) / dense.alive[2].sum(axis=0))
    np.testing.assert_allclose(system.life_expectancy().T, sum(dense.years))
    np.testing.assert_allclose(system.life_expectancy(20).T, sum(dense.years[2:]) @ np.linalg.inv(dense.alive[2]))
    np.testing.assert_allclose(system.net_reproduction().T, sum(map(np.matmul, dense.fertility, dense.years)))
    pd.testing.assert_frame_equal(system.life_expectancy(origins=["r02"]), system.life_expectancy().loc[["r02"]])


@pytest.mark.parametrize("transitions", [False, True])
def test_one_region_is_the_ordinary_life_table_and_leslie_matrix(random_tables, transitions):
    events, _ = random_tables(1)
    system = mr.read_system(events, transitions=transitions)
    m, f = (events[name].to_numpy() / events["population"].to_numpy() for name in ("deaths", "births"))
    alive = np.cumprod([1, *(1 - 10 * m / (1 + 5 * m))[:-1]])
    years = np.append(5 * (alive[:-1] + alive[1:]), alive[-1] / m[-1])
    leslie = np.diag(years[1:] / years[:-1], -1)
    leslie[0, :-1] = years[0] / 2 * (f[:-1] + f[1:] * years[1:] / years[:-1])
    np.testing.assert_allclose(system.life_table()["expectancy"], years[::-1].cumsum()[::-1] / alive)
    np.testing.assert_allclose(system.growth_matrix() @ np.eye(6), leslie)
    stable = system.stable()
    assert stable.growth_ratio == pytest.approx(np.linalg.eigvals(leslie).real.max(), rel=1e-12)
    assert stable.net_reproduction_rate == pytest.approx(f @ years)
    assert np.exp(-stable.lotka_rate * (events["age"] + 5)) @ (f * years) == pytest.approx(1, rel=1e-10)


def test_transitions_give_rogers_option_two(random_tables):
    events, flows = random_tables(2)
    flows = flows.assign(migrants=10 * flows["migrants"])
    stayers = flows.assign(destination=flows["origin"], migrants=1000)
    system = mr.read_system(events, pd.concat([flows, stayers]), transitions=True)
    out = flows["migrants"].to_numpy().reshape(2, 6).T
    shares = [np.array([[1000, b], [a, 1000]]) / [1000 + a, 1000 + b] for a, b in out]
    m = (events["deaths"] / events["population"]).to_numpy().reshape(2, 6).T
    table = system.life_table()
    survival = np.diag((1 - 5 * m[2]) / (1 + 5 * m[2]))
    np.testing.assert_allclose(matrices(table, "probability")[2], (shares[2] + shares[3]) / 2 @ survival)
    # The projection moves a cohort by exactly the shares observed, between two half steps of mortality.
    cohort = np.diag(1 / (1 + 5 * m[3])) @ shares[3] @ np.diag(1 - 5 * m[2])
    np.testing.assert_allclose(matrices(table, "survivorship")[2], cohort)


def test_transitions_and_the_moves_behind_them_agree(system):
    table = system.life_table().rename_axis(index={"residence": "destination"})
    babies = table["years_lived"].xs(0, level="age", drop_level=False)
    cohorts = table["survivorship"].dropna().rename(lambda age: age + 5, level="age")
    transitions = mr.read_system(system.events, pd.concat([babies, cohorts]).rename("migrants"), transitions=True)
    np.testing.assert_allclose(transitions.life_expectancy(), system.life_expectancy(), atol=0.25)
    np.testing.assert_allclose(transitions.project().totals, system.project().totals, rtol=0.005)


def test_without_transitions_of_babies_they_take_half_those_of_the_next_group(random_tables):
    events, flows = random_tables()
    with pytest.warns(sd.InputWarning, match="no age 0"):
        rates = mr.read_system(events, flows.query("age > 0"), transitions=True).rates["out_migration"].unstack()
    np.testing.assert_allclose(rates[0], rates[10] / 2)


def test_the_denominators_of_transitions_may_be_given_or_deduced(random_tables):
    events, flows = random_tables()
    people = events.set_index(["region", "age"])["population"]
    left, came = (flows.groupby([side, "age"])["migrants"].sum().to_numpy() for side in ("origin", "destination"))
    at_risk = flows.join((people - came + left).rename("population_at_risk"), on=["origin", "age"])
    deduced, given = (mr.read_system(events, table, transitions=True) for table in (flows, at_risk))
    np.testing.assert_allclose(deduced.rates["out_migration"], left / (people - came + left))
    pd.testing.assert_frame_equal(deduced.rates, given.rates)


@pytest.mark.parametrize(
    ("age", "change", "message"),
    [
        (20, {"deaths": 4000}, r"Impossible probabilities for r01 at age 20 \("),
        (50, {"deaths": 0}, "Nobody dies in r01 at age 50"),
        (20, {"population": 0}, "Migrants leave r01 at age 20"),
    ],
)
def test_impossible_rates_name_the_region_and_age(random_tables, age, change, message):
    events, flows = random_tables()
    events.loc[(events["region"] == "r01") & (events["age"] == age), list(change)] = list(change.values())
    with pytest.raises(sd.InputError, match=message):
        mr.read_system(events, flows).life_expectancy()


@pytest.mark.parametrize("transitions", [False, True])
def test_too_much_migration_is_impossible(random_tables, transitions):
    system = mr.read_system(*random_tables(), transitions=transitions)
    factor = pd.Series({("r02", 30): 1e4}).rename_axis(["region", "age"])
    with pytest.raises(sd.InputError, match=r"Impossible probabilities for r02 at age 30 \([\d.]+\):"):
        system.scaled(migration=factor).project()


def test_a_schedule_mends_impossible_rates(random_tables):
    events, flows = random_tables()
    mended = mr.read_system(events.assign(deaths=0), flows).with_rates(mortality=mr.HeligmanPollard())
    assert mended.life_expectancy().sum(axis=1).between(70, 85).all()


def test_results_by_pair_of_regions_are_bounded(system, monkeypatch):
    monkeypatch.setattr("spatiodemog.multiregional.grid.MOST_CELLS", 15)
    with pytest.raises(sd.InputError, match=r"would hold 16 numbers.*origins="):
        system.life_expectancy()
    assert system.life_expectancy(origins="R2").shape == (1, 4)


def test_emigration_is_not_death(random_tables, textbook):
    events, flows = random_tables()
    leaving = events.assign(emigrants=events["population"] / 50)
    closed, system = mr.read_system(events, flows), mr.read_system(leaving, flows)
    for name in ("life_expectancy", "life_table", "net_reproduction"):
        pd.testing.assert_frame_equal(getattr(system, name)(), getattr(closed, name)())
    np.testing.assert_allclose(system.life_expectancy(emigration=True).T, sum(textbook(leaving, flows).years))
