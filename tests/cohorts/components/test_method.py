import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spatiodemog as sd
from spatiodemog import multiregional as mr
from spatiodemog.cohorts.components.model import Components

KEYS = ["id", "sex", "age"]


def cube(values, areas=4):
    return np.asarray(values, dtype=float).reshape(areas, 2, -1)


def leslie(people, fertility, mortality, width, net=0):
    """One area's step as textbooks have it: survival ratios from a life table, and net migrants half at each end."""
    alive = np.cumprod(np.c_[[1, 1], (1 - width / 2 * mortality) / (1 + width / 2 * mortality)], axis=1)
    years = width / 2 * (alive[:, :-1] + alive[:, 1:])
    half = width * net / 2 + 0 * people
    start, end = people + half, half.copy()
    end[:, 1:] += start[:, :-1] * years[:, 1:] / years[:, :-1]
    end[:, -1] += start[:, -1] * alive[:, -1] / alive[:, -2]
    births = width * fertility[0] @ (start[0] + end[0]) / 2
    end[:, 0] += births * np.array([1, 1.05]) / 2.05 * years[:, 0] / width
    return end, births


@pytest.mark.parametrize("width", [1, 5])
def test_a_step_is_the_textbook_one(towns, panel_of, width):
    counts, rates = towns(width=width)
    rates["net_migrants"] = np.random.default_rng(1).normal(0, 3, len(rates))
    result = Components(rates).fit(panel_of(counts)).forecast(2020 + width)
    columns = (
        cube(table[name]) for table, name in ((counts, "population"), (rates, "fertility"), (rates, "mortality"))
    )
    for place, area in enumerate(zip(*columns, strict=True)):
        net = cube(rates["net_migrants"])[place]
        end, births = leslie(*area, width, net)
        np.testing.assert_allclose(result.counts[0, place], end, rtol=1e-9)
        found = result.components.iloc[place]
        assert [found["births"], found["net_migration"]] == pytest.approx([births, width * net.sum()])


@pytest.mark.parametrize("transitions", [False, True])
def test_it_is_the_multiregional_projection(towns, panel_of, transitions):
    counts, rates = towns(size=20_000)
    people = counts["population"]
    events = counts[KEYS].assign(births=people * rates["fertility"], deaths=people * rates["mortality"])
    events = events.assign(immigrants=np.arange(len(events)), emigrants=people / 90)
    pairs = counts[KEYS].rename(columns={"id": "origin"}).merge(pd.Series(["t0", "t1"], name="destination"), "cross")
    flows = pairs.query("origin != destination").assign(migrants=lambda rows: 50 + rows["age"])
    flows = flows.set_index(["origin", "destination", "sex", "age"])["migrants"]
    system = mr.read_system(events.assign(population=people), flows, id="id", launch=2020, transitions=transitions)
    ours = Components(events, flows, transitions=transitions).fit(panel_of(counts)).forecast(2040)
    np.testing.assert_allclose(ours.population, system.project(2040).population.iloc[:, 1:], rtol=1e-9)
    np.testing.assert_allclose(ours.components, system.project(2040).components, rtol=1e-8)


@settings(max_examples=15, deadline=None)
@given(seed=st.integers(0, 1000), width=st.sampled_from([1, 5, 10]), harsh=st.booleans(), to=st.integers(2021, 2045))
def test_the_components_add_up_and_nobody_is_negative(towns, panel_of, seed, width, harsh, to):
    counts, rates = towns(3, width, seed, size=20, oldest=100)
    random = np.random.default_rng(seed).uniform(0, 1, (5, len(rates))) * (20 if harsh else 1)
    rates = rates.assign(emigration_rate=0.04 * random[0], immigration_rate=0.004 * random[1], immigrants=random[2])
    rates["net_migrants"] = random[3] - 2 * random[4]
    flows = pd.Series(
        [40.0, 9], pd.MultiIndex.from_arrays([["t0", "t2"], ["t1", "t0"]], names=["origin", "destination"])
    )
    earlier = counts.assign(year=2009, population=counts["population"][::-1].to_numpy())
    result = Components(rates, flows, residual="all").fit(panel_of(earlier, counts)).forecast(to)
    table = result.components
    assert result.counts.min() >= 0
    assert (table[["births", "deaths", "emigrants", "out_migrants"]] >= 0).all(axis=None)
    np.testing.assert_allclose(table.eval("start + births - deaths + net_migration"), table["end"], atol=1e-8)
    np.testing.assert_allclose(*(table[side].groupby("year").sum() for side in ("in_migrants", "out_migrants")))
    np.testing.assert_allclose(table["end"].unstack(), result.cells.totals())


def test_control_and_rounding_are_booked_as_an_adjustment(towns, panel_of):
    counts, rates = towns()
    free = Components(rates).fit(panel_of(counts)).forecast(2030)
    table = free.control(1.1 * free.cells.totals()).round().components.xs(2030, level="year")
    whole = table.drop(columns=["start_year"])
    assert (whole == whole.round()).all(axis=None)
    assert table.eval("start + births - deaths + net_migration + adjustment").tolist() == table["end"].tolist()
    assert not free.components["adjustment"].any()


def test_equal_rates_in_and_out_change_nothing(towns, panel_of):
    counts, rates = towns()
    still, churning = (
        Components(rates.assign(immigration_rate=rate, emigration_rate=rate)).fit(panel_of(counts)).forecast(2040)
        for rate in (0, 0.03)
    )
    np.testing.assert_allclose(churning.counts, still.counts)
    table = churning.components
    np.testing.assert_allclose(table["emigrants"], 5 * 0.03 * (table["start"] + table["end"]) / 2)


def test_survival_ratios_are_met_exactly(towns, panel_of):
    counts, rates = towns()
    ratios = rates[KEYS].assign(survival=np.exp(-5 * rates["mortality"]), birth_survival=0.9, fertility=0)
    result = Components(ratios).fit(panel_of(counts)).forecast(2025)
    survivors = cube(counts["population"] * ratios["survival"])
    np.testing.assert_allclose(result.counts[0, ..., 1:-1], survivors[..., :-2])
    np.testing.assert_allclose(result.counts[0, ..., -1], survivors[..., -2:].sum(axis=-1))
    born = Components(ratios.assign(fertility=rates["fertility"])).fit(panel_of(counts)).forecast(2025)
    np.testing.assert_allclose(born.counts[0, ..., 0].sum(axis=1), 0.9 * born.components["births"])


def test_women_alone_and_a_table_without_sexes(towns, panel_of):
    counts, rates = towns()
    both = Components(rates).fit(panel_of(counts)).forecast(2040)
    women = counts.query("sex == 'female'")
    np.testing.assert_allclose(Components(rates).fit(panel_of(women)).forecast(2040).counts, both.counts[:, :, :1])
    sexless = Components(rates.query("sex == 'female'").drop(columns="sex")).fit(panel_of(women.drop(columns="sex")))
    np.testing.assert_allclose(sexless.forecast(2040).counts, both.counts[:, :, :1])


def test_sexes_are_matched_by_meaning_not_by_order(towns, panel_of):
    counts, rates = towns()
    spanish = panel_of(counts.replace({"female": "Mujeres", "male": "Hombres"}))
    ours = Components(rates.replace({"female": "F", "male": "M"})).fit(spanish).forecast(2030).population
    expected = Components(rates).fit(panel_of(counts)).forecast(2030).population
    np.testing.assert_allclose(ours.xs("Mujeres", level="sex"), expected.xs("female", level="sex"))


@pytest.mark.parametrize(("width", "gap", "error"), [(5, 5, 1e-9), (1, 1, 1e-9), (5, 10, 0.002), (1, 10, 0.01)])
def test_the_residual_finds_the_migration_that_there_was(towns, panel_of, width, gap, error):
    counts, rates = towns(width=width)
    moving = np.exp(-(((rates["age"] - 25) / 12) ** 2)) * width * rates["id"].map({"t0": 20, "t1": 5}).fillna(0)
    truth = Components(rates.assign(net_migrants=moving)).fit(panel_of(counts)).forecast([2020 + gap, 2020 + 2 * gap])
    later = counts.assign(year=2020 + gap, population=truth.counts[0].ravel())
    fit = Components(rates).fit(panel_of(counts, later))
    found = fit.forecast([2020 + 2 * gap])
    assert np.abs(found.counts[0] - truth.counts[1]).sum() <= error * truth.counts[1].sum()
    # Where there was none, none is found.
    assert fit.levels["net_migrants"][["t2", "t3"]].abs().max() < 1e-6
    assert "residual of 2020" in found.sources["migration"]


def test_a_residual_neither_compounds_nor_overdraws(towns, panel_of):
    counts, rates = towns(2)
    later = counts.assign(year=2025, population=counts["population"] * counts["id"].map({"t0": 3, "t1": 0.2}))
    result = Components(rates).fit(panel_of(counts, later)).forecast(2075)
    net = result.components["net_migration"].unstack()
    assert net.loc["t0"].max() < 1.01 * net.loc["t0"].min()
    assert 0 < result.cells.totals().loc["t1", 2075] < 1


def test_only_areas_without_migration_of_their_own_get_the_residual(towns, panel_of):
    counts, rates = towns()
    panel = panel_of(counts.assign(year=2015, population=counts["population"] / 2), counts)
    own = pd.DataFrame({"id": ["t0"], "net_migrants": 7})
    net = {
        choice: Components([rates, own], residual=choice).fit(panel).levels["net_migrants"]
        for choice in ("lacking", "all", "none")
    }
    assert net["none"].tolist() == pytest.approx([7, 0, 0, 0])
    assert net["lacking"]["t0"] == pytest.approx(7)
    assert min(net["lacking"]["t1"], net["all"]["t0"]) > 1000
    with pytest.warns(sd.InputWarning, match="immigrants come on top of the residual"):
        Components(rates).fit(panel).forecast(2025, pd.DataFrame({"immigrants": [50]}))


def test_nothing_dated_after_the_launch_is_used(towns, panel_of):
    counts, rates = towns()
    panel = panel_of(counts)
    dated = pd.concat([rates.assign(year=2019), rates.assign(year=2021, fertility=0)])
    with pytest.warns(sd.InputWarning, match="dated after the launch, 2020, are not used"):
        ours = Components(dated).fit(panel).forecast(2030)
    np.testing.assert_allclose(ours.counts, Components(rates).fit(panel_of(counts)).forecast(2030).counts)


def test_what_is_missing_or_absurd_is_said(towns, panel_of):
    counts, rates = towns()
    panel = panel_of(counts)
    with pytest.raises(sd.InputError, match=r"Nothing gives the mortality.*--life-expectancy"):
        Components(total_fertility=2).fit(panel).forecast(2030)
    with pytest.warns(sd.InputWarning, match="No migration is assumed"):
        Components(rates).fit(panel).forecast(2030)
    with pytest.warns(sd.InputWarning, match=r"over 4% a year in 1 area \(t1 from"):
        Components([rates, pd.DataFrame({"id": ["t1"], "net_migrants": 20_000})]).fit(panel).forecast(2030)
    with pytest.warns(sd.InputWarning, match=r"more people than some age groups hold in 1 area \(t2\)"):
        Components([rates, pd.DataFrame({"id": ["t2"], "net_migrants": -9000})]).fit(panel).forecast(2040)
    with pytest.warns(sd.InputWarning, match="total fertility outside 0.5 to 8.*--period"):
        Components([rates, pd.DataFrame({"births": [50_000]})][1:], life_expectancy=80).fit(panel)
    for spoiled, message in (
        (counts.query("sex == 'male'"), "Births need women"),
        (counts.query("age > 0"), "all ages"),
    ):
        with pytest.raises(sd.InputError, match=message):
            Components(rates).fit(panel_of(spoiled))
