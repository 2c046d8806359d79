import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog import multiregional as mr

GIRLS = 1 / 2.05


@pytest.fixture
def tables(random_tables):
    """Women and men who die and move at rates of their own, each as the tables of one sex."""
    (women, their_flows), (men, flows) = random_tables(fertility=0.04), random_tables(seed=1)
    return {
        "female": (women.assign(immigrants=3, emigrants=2), their_flows),
        "male": (men.assign(births=0, immigrants=5, emigrants=1), flows),
    }


def together(tables, **options):
    parts = (pd.concat(both[part].assign(sex=sex[0].upper()) for sex, both in tables.items()) for part in (0, 1))
    return mr.read_system(*parts, **options)


def alone(tables, sex, **options):
    events, flows = tables[sex]
    return mr.read_system(events.assign(births=GIRLS * events["births"]), flows, **options)


@pytest.mark.parametrize("options", [{}, {"transitions": True, "last_age": "replaced"}], ids=str)
def test_women_follow_the_model_of_one_sex_and_bear_the_boys(tables, options):
    system, women, men = together(tables, **options), *(alone(tables, sex, **options) for sex in tables)
    projected = system.project(30)
    pd.testing.assert_frame_equal(projected.population.xs("female", level="sex"), women.project(30).population)
    grown = projected.population.xs("male", level="sex")[10].drop(0, level="age")
    pd.testing.assert_series_equal(grown, men.project(10).population[10].drop(0, level="age"))
    np.testing.assert_allclose(projected.components["births"], women.project(30).components["births"] / GIRLS)
    for sex, one in (("female", women), ("male", men)):
        pd.testing.assert_frame_equal(system.life_expectancy().loc[sex], one.life_expectancy())
    pd.testing.assert_frame_equal(system.net_reproduction(), women.net_reproduction())


def test_the_long_run_holds_both_sexes(tables):
    system = together(tables, last_age="survives", sex_ratio=1.2)
    stable, growth, people = system.stable(), system.growth_matrix(), system.stationary()
    np.testing.assert_allclose(growth @ stable.distribution, stable.growth_ratio * stable.distribution, rtol=1e-9)
    immigrants = system.project(10).population[10] - growth @ system.population
    np.testing.assert_allclose(growth @ people + immigrants, people, rtol=1e-9)
    alike = system.scaled(migration=0, emigration=0).with_rates(mortality=0.01, immigration=0).project(10)
    babies = alike.population[10].xs(0, level="age").unstack()
    np.testing.assert_allclose(babies["male"] / babies["female"], 1.2)


def test_flows_without_a_sex_give_both_the_same_rates(tables):
    events, flows = together(tables).events, tables["female"][1]
    system = mr.read_system(events, flows)
    rates = system.rates["out_migration"].unstack("sex")
    np.testing.assert_allclose(rates["female"], rates["male"])
    assert system.flows.sum() == pytest.approx(flows["migrants"].sum())


def test_estimated_flows_and_two_stages_take_two_sexes(tables):
    system = together(tables)
    modelled = system.with_flows(mr.LogLinear().fit(system).flows).with_flows(schedule=mr.RogersCastro())
    pairs = ["origin", "destination"]
    np.testing.assert_allclose(modelled.flows.groupby(pairs).sum(), system.flows.groupby(pairs).sum(), rtol=1e-6)
    still = system.scaled(migration=0, immigration=0, emigration=0)
    assert still.two_stage(feedback=True).errors(still.project()).abs().max(axis=None) < 1e-9


def test_the_command_writes_and_draws_both(run, tables):
    system = together(tables)
    system.events.to_csv("events.csv")
    system.flows.to_csv("flows.csv")
    result = run("multiregional", "events.csv", "--flows", "flows.csv", "--launch", 2020)
    assert (result.status, "not drawn" in result.err, "r00, r01 and r02: projected" in result.out) == (0, False, True)
    written = pd.read_csv("results/projection.csv")
    assert list(written) == ["region", "year", "sex", "age", "population"]
    np.testing.assert_allclose(written["population"], system.project().to_frame()["population"])


def test_what_two_sexes_cannot_mean_is_refused(tables):
    with pytest.raises(sd.InputError, match="births to men"):
        together(tables | {"male": tables["female"]}).project()
    with pytest.raises(sd.InputError, match="cannot read the sex 'X'"):
        together(tables | {"x": tables["male"]})
    with pytest.raises(sd.InputError, match="has two sexes, and the events have one"):
        mr.read_system(tables["female"][0], together(tables).flows)
