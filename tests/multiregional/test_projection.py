import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spatiodemog as sd
from spatiodemog import multiregional as mr

KINDS = [
    {"last_age": "replaced"},
    {"transitions": True, "last_age": "replaced"},
    {"last_age": "survives"},
    {"transitions": True, "last_age": "survives"},
]


def dense(system):
    return system.growth_matrix() @ np.eye(len(system.population))


def test_the_growth_matrix_and_projection_are_the_textbook_ones(random_tables, textbook):
    events, flows = random_tables()
    events = events.assign(emigrants=3.0)
    system, growth = mr.read_system(events, flows, launch=2000, last_age="replaced"), textbook(events, flows).growth
    np.testing.assert_allclose(dense(system), growth, atol=1e-14)
    expected = np.linalg.matrix_power(growth, 3) @ events["population"]
    np.testing.assert_allclose(system.project(2030).population[2030], expected)


@settings(max_examples=12)
@given(seed=st.integers(0, 1000), regions=st.integers(2, 5), options=st.sampled_from(KINDS))
def test_migration_conserves_people(random_tables, seed, regions, options):
    system = mr.read_system(*random_tables(regions, seed), **options)
    vital = system.rates.groupby("age").mean()
    alike = system.with_rates(fertility=vital["fertility"], mortality=vital["mortality"], immigration=2)
    moving, staying = (alike.scaled(migration=factor).project().population for factor in (3, 0))
    pd.testing.assert_frame_equal(moving.groupby("age").sum(), staying.groupby("age").sum(), rtol=1e-11)
    assert (moving >= 0).all(axis=None)
    assert not np.allclose(moving, staying)
    np.testing.assert_allclose(alike.life_expectancy().sum(axis=1), alike.scaled(migration=0).life_expectancy().max())


def test_a_surviving_last_group_keeps_its_own_people(random_tables):
    events, _ = random_tables(1)
    m, people = (events["deaths"] / events["population"]).to_numpy(), events["population"].to_numpy()
    last = mr.read_system(events).project(10).population[10].iloc[-1]
    # Those who enter or stay, less the deaths among the mean population of the step.
    assert last == pytest.approx(people[-2:].sum() - 5 * (m[-2:] @ people[-2:] + m[-1] * last))


@pytest.mark.parametrize("transitions", [False, True])
def test_the_components_are_the_rates_times_the_years_lived(random_tables, transitions):
    events, flows = random_tables()
    system = mr.read_system(events.assign(immigrants=4, emigrants=3), flows, transitions=transitions)
    projection = system.project(10)
    table, years = projection.components.droplevel("year"), 5 * projection.population.sum(axis=1)
    for name, rate in (("deaths", "mortality"), ("emigrants", "emigration"), ("out_migrants", "out_migration")):
        if rate != "out_migration" or not transitions:
            np.testing.assert_allclose(table[name], (system.rates[rate] * years).groupby("region").sum())
    np.testing.assert_allclose(table.eval("start + births - deaths + net_migration"), table["end"])
    assert table["in_migrants"].sum() == pytest.approx(table["out_migrants"].sum())


def test_an_open_group_that_few_outlive_is_rogers(random_tables):
    events, _ = random_tables(1)
    events.loc[5, "deaths"] = 0.3 * events.loc[5, "population"]
    kept, replaced = (mr.read_system(events, last_age=rule).project(20).population for rule in (None, "replaced"))
    pd.testing.assert_frame_equal(kept, replaced)


def test_growth_far_outside_the_history_is_named(random_tables):
    events, flows = random_tables(fertility=0.02)
    events = events.assign(year=2020, immigrants=np.where(events["region"] == "r01", 4000, 0))
    with pytest.warns(sd.InputWarning, match=r"over 4% a year in 1 area \(r01 from"):
        mr.read_system(events, flows).project(2040)
    with pytest.warns(sd.InputWarning, match=r"growth far outside anything in the history.*r01 from"):
        mr.read_system(pd.concat([events, events.assign(year=2010)]), flows).project(2040)


def test_rates_change_over_time(system):
    system = mr.System(system.events, system.flows, launch=2020, last_age="survives")
    later = system.scaled(fertility=1.3, migration=0.5, immigration=0)
    with pytest.warns(sd.InputWarning, match="2028 fall within a step"):
        projected = system.project(2040, {2028: later}).population
    pd.testing.assert_series_equal(projected[2030], system.project(2030).population[2030])
    np.testing.assert_allclose(projected[2040], dense(later) @ dense(later) @ projected[2030])
    by_function = system.project(2040, lambda year: later if year >= 2030 else system)
    pd.testing.assert_frame_equal(by_function.population, projected)
    with pytest.warns(sd.InputWarning, match="Rates from 2040 on are not used"):
        system.project(2040, {2040: later})
    with pytest.raises(sd.InputError, match="same regions and ages"):
        system.project(2030, {2020: mr.simulate(2)})


def test_new_rates_are_joined_by_label_and_leave_the_system_alone(system):
    before = system.rates
    changed = system.scaled(fertility=pd.Series({"R3": 2.0}).rename_axis("region"))
    changed = changed.with_rates(mortality=pd.Series({10: 0.02, 5: 0.01}).rename_axis("age"))
    expected = before.copy()
    expected.loc[["R3"], "fertility"] *= 2
    expected.loc[(slice(None), 5), "mortality"], expected.loc[(slice(None), 10), "mortality"] = 0.01, 0.02
    pd.testing.assert_frame_equal(changed.rates, expected)
    pd.testing.assert_frame_equal(system.rates, before)
    for factor in (-1, pd.Series([1.0]), pd.Series({"R9": 1.0}).rename_axis("region")):
        with pytest.raises(sd.InputError, match="The factor for mortality"):
            system.scaled(mortality=factor)


@pytest.mark.parametrize(("to", "message"), [(2032, "End it in 2030 or 2035"), (2020, "must end later")])
def test_the_end_must_be_a_later_step(system, to, message):
    with pytest.raises(sd.InputError, match=message):
        system.project(to)


@pytest.mark.parametrize("regions", [3, 24])
@pytest.mark.parametrize("options", KINDS, ids=str)
def test_the_stable_population_is_the_dominant_eigenvector(random_tables, regions, options):
    system = mr.read_system(*random_tables(regions), **options)
    stable, growth = system.stable(), dense(system)
    ratio, shares, values = stable.growth_ratio, stable.distribution, stable.reproductive_value
    assert ratio == pytest.approx(np.abs(np.linalg.eigvals(growth)).max(), rel=1e-11)
    np.testing.assert_allclose(growth @ shares, ratio * shares, rtol=1e-9)
    np.testing.assert_allclose(values @ growth, ratio * values, rtol=1e-9)
    assert [shares.sum(), stable.total_reproductive_value] == pytest.approx([1, values @ system.population])
    far = np.linalg.matrix_power(growth / ratio, 2**16) @ system.population
    np.testing.assert_allclose(stable.equivalent, far, rtol=1e-7)


def test_lotkas_rate_solves_the_renewal_equation(random_tables, textbook):
    tables = random_tables(24)
    stable, book = mr.read_system(*tables).stable(), textbook(*tables)

    def root(rate):
        terms = (np.exp(-rate * (10 * x + 5)) * book.fertility[x] @ book.years[x] for x in range(6))
        return np.linalg.eigvals(sum(terms)).real.max()

    assert [root(stable.lotka_rate), root(0)] == pytest.approx([1, stable.net_reproduction_rate], rel=1e-10)
    assert stable.lotka_rate == pytest.approx(stable.growth_rate, rel=0.05)


def test_unlinked_regions_are_named_and_twins_keep_their_shares(random_tables):
    events, flows = random_tables(1)
    twin = (3 * events.set_index(["region", "age"])).reset_index().assign(region="twin")
    with pytest.warns(sd.InputWarning, match=r"does not link 1 region \(twin\)"):
        stable = mr.read_system(pd.concat([events, twin]), flows).stable()
    assert stable.shares.tolist() == pytest.approx([0.25, 0.75])
    assert stable.growth_ratio == pytest.approx(mr.read_system(events).stable().growth_ratio)


@pytest.mark.parametrize("options", KINDS, ids=str)
def test_an_open_system_follows_equations_7_and_8(random_tables, options):
    events, flows = random_tables(fertility=0.02)
    system = mr.read_system(events.assign(immigrants=np.arange(18), emigrants=2), flows, **options)
    growth, start, projected = dense(system), system.population.to_numpy(), system.project(70).population
    added, one, power = projected[10].to_numpy() - growth @ start, np.eye(18), np.linalg.matrix_power(growth, 7)
    np.testing.assert_allclose(projected[70], power @ start + np.linalg.solve(one - growth, (one - power) @ added))
    np.testing.assert_allclose(system.stationary(), np.linalg.solve(one - growth, added), rtol=1e-9)


@pytest.mark.parametrize("last_age", ["replaced", "survives"])
def test_in_the_stationary_population_entries_equal_exits(random_tables, last_age):
    events, flows = random_tables(fertility=0.02)
    system = mr.read_system(events.assign(immigrants=np.arange(18), emigrants=2), flows, last_age=last_age)
    rates, people = system.rates, system.stationary()
    entries = rates["immigration"].sum() + rates["fertility"] @ people
    assert entries == pytest.approx((rates["mortality"] + rates["emigration"]) @ people)


def test_no_long_run_is_refused_clearly(system):
    with pytest.raises(sd.InputError, match="not below replacement"):
        system.scaled(fertility=2).stationary()
    with pytest.raises(sd.InputError, match="needs immigrants"):
        system.scaled(immigration=0).stationary()
    with pytest.raises(sd.InputError, match="no births"):
        system.scaled(fertility=0).stable()


def test_two_stages_take_ages_from_each_region_and_totals_from_crude_rates(random_tables):
    events, flows = random_tables(2)
    system = mr.read_system(events, flows)
    shrunken, alone = system.two_stage(30), system.scaled(migration=0).project(30)
    assert shrunken.errors(alone)["age_dissimilarity"].max() < 1e-10
    sums = events.groupby("region").sum()
    a, b = flows.groupby("origin")["migrants"].sum() / sums["population"]
    natural, moves = np.diag(np.exp(5 * (sums["births"] - sums["deaths"]) / sums["population"])), [[a, -b], [-a, b]]
    step = natural @ np.linalg.solve(np.eye(2) + 5 * np.array(moves), np.eye(2) - 5 * np.array(moves)) @ natural
    np.testing.assert_allclose(shrunken.totals[30], np.linalg.matrix_power(step, 3) @ sums["population"])


@pytest.mark.parametrize("transitions", [False, True])
def test_the_error_of_two_stages_falls_with_migration(random_tables, transitions):
    system = mr.read_system(*random_tables(), transitions=transitions)
    worst = [
        each.two_stage(feedback=True).errors(each.project()).abs().max().max()
        for each in (system.scaled(migration=factor) for factor in (1, 0.1, 0))
    ]
    assert worst[0] > 5 * worst[1] > 1e-9 > worst[2]


def test_errors_against_counts(system):
    projection = system.project(2025)
    counts = projection.population[::-1] * 1.25
    assert projection.errors(counts).to_numpy() == pytest.approx(np.tile([-20, 0], (4, 1)))
    counts.loc[("R1", 0), 2025] += counts.loc["R1", 2025].sum()
    child = projection.population.loc[("R1", 0), 2025] / projection.totals.loc["R1", 2025]
    assert projection.errors(counts).loc["R1", 2025].tolist() == pytest.approx([-60, 50 * (1 - child)])
    with pytest.raises(sd.InputError, match="no count for R4 at age 85"):
        projection.errors(counts[1:])
