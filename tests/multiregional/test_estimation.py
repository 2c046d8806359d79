import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st

import spatiodemog as sd
from spatiodemog import multiregional as mr

PAIR = ["origin", "destination"]
AGES = pd.Index(range(90), name="age")


@pytest.fixture(scope="module")
def larger():
    return mr.simulate(12, seed=1)


def test_gravity_equals_a_poisson_regression_written_out(larger):
    wages = pd.DataFrame({"wage": np.random.default_rng(0).random(12)}, index=larger.regions)
    fit = mr.Gravity().fit(larger, covariates=wages[::-1])
    shapes, people = larger.geometry, larger.population.groupby("region").sum()
    table = pd.DataFrame(
        {
            "n": migrants,
            "km": shapes[a].centroid.distance(shapes[b].centroid) / 1000,
            "size": people[b],
            "touch": float(shapes[a].intersects(shapes[b])),
            "here": wages.loc[a, "wage"],
            "there": wages.loc[b, "wage"],
            "exposure": people[a],
        }
        for (a, b), migrants in larger.flows.groupby(PAIR).sum().items()
    )
    model = smf.poisson("n ~ np.log(km) + np.log(size) + touch + here + there", table, exposure=table["exposure"])
    expected = model.fit(disp=False)
    np.testing.assert_allclose(fit.coefficients["estimate"], expected.params, rtol=1e-6)
    np.testing.assert_allclose(fit.coefficients["std_error"], expected.bse * max(fit.dispersion, 1) ** 0.5, rtol=1e-4)
    assert fit.aic == pytest.approx(expected.aic)
    assert fit.coefficients["estimate"].iloc[1:].tolist() == pytest.approx([-1, 0.8, 0, 0, 0], abs=0.06)


@pytest.mark.parametrize(("constrain", "sides"), [("origin", ["origin"]), ("both", PAIR)])
def test_constrained_gravity_meets_its_margins(larger, constrain, sides):
    fit = mr.Gravity("exponential", None, constrain).fit(larger, age=20)
    for side in sides:
        np.testing.assert_allclose(fit.flows.groupby(side).sum(), larger.flows[:, :, 20].groupby(side).sum())
    assert fit.coefficients.loc["distance", "estimate"] < 0


def test_a_term_that_says_nothing_is_named(system):
    with pytest.warns(sd.InputWarning, match="leaves out contiguous"):
        assert "contiguous" not in mr.Gravity(contiguity="knn:3").fit(system).coefficients.index


def test_models_refuse_what_they_cannot_fit(random_tables, system, monkeypatch):
    with pytest.raises(sd.InputError, match="needs distances"):
        mr.Gravity().fit(mr.read_system(*random_tables()))
    with pytest.raises(sd.InputError, match="Unknown terms 'sex'"):
        mr.LogLinear("origin, sex")
    with pytest.raises(sd.InputError, match="The prior is zero for"):
        mr.LogLinear().fit(system, prior=system.flows[1:])
    monkeypatch.setattr("spatiodemog.multiregional.poisson.MOST_DESIGN_CELLS", 100)
    with pytest.raises(sd.InputError, match="the limit is 100"):
        mr.LogLinear().fit(system)


@pytest.mark.parametrize("terms", [["origin:destination", "age"], ["origin:age", "destination:age"]])
def test_a_log_linear_model_equals_proportional_fitting(system, terms):
    sparse = system.with_flows(system.flows.drop(("R1", "R2")).drop(85, level="age"))
    fit = mr.LogLinear(terms).fit(sparse)
    exposure = system.exposure[fit.flows.index.droplevel("destination")].set_axis(fit.flows.index)
    margins = [fit.observed.groupby(term.split(":")).sum() for term in terms]
    np.testing.assert_allclose(fit.flows, mr.balance(exposure, *margins), rtol=1e-6)


def test_a_saturated_model_and_a_perfect_prior_return_the_flows(random_tables):
    system = mr.read_system(*random_tables())
    saturated = mr.LogLinear("origin:destination:age").fit(system)
    assert len(saturated.coefficients) == len(system.flows)
    for fit in (saturated, mr.LogLinear(["origin"]).fit(system, prior=3 * system.flows[::-1])):
        pd.testing.assert_frame_equal(system.with_flows(fit.flows).project().population, system.project().population)


def test_flows_without_ages_follow_the_schedule_and_keep_their_totals(system):
    totals = system.flows.groupby(PAIR).sum()
    spread = system.with_flows(totals[::-1], mr.RogersCastro())
    pd.testing.assert_series_equal(spread.flows.groupby(PAIR).sum(), totals)
    level = spread.rates.loc["R2", "out_migration"] / mr.RogersCastro().rates(system.ages)
    np.testing.assert_allclose(level, level.mean())
    own = system.flows.groupby("age").sum() / system.exposure.groupby("age").sum()
    level = system.with_flows(totals).rates.loc["R2", "out_migration"] / own
    np.testing.assert_allclose(level, level.mean())


@settings(max_examples=10)
@given(seed=st.integers(0, 1000))
def test_balancing_meets_the_margins_and_keeps_the_odds(system, seed):
    start, random = system.flows.groupby(PAIR).sum(), np.random.default_rng(seed)
    truth = start * random.uniform(0.2, 5, len(start))
    found = mr.balance(start, *(truth.groupby(side).sum()[::-1] for side in PAIR))
    for side in PAIR:
        np.testing.assert_allclose(found.groupby(side).sum(), truth.groupby(side).sum(), rtol=1e-8)
    change = found / start
    assert change["R1", "R3"] * change["R2", "R4"] == pytest.approx(change["R1", "R4"] * change["R2", "R3"])


@pytest.mark.parametrize(
    ("leaving", "arriving", "message"),
    [
        ({"A": 5, "B": 5}, {"A": 5, "B": 6}, r"different totals \(10, 11\)"),
        ({"A": 10}, {"A": 5, "B": 5}, r"no total for \(origin B\)"),
        ({"A": 5, "B": 4, "C": 1}, {"A": 5, "B": 5}, r"migrants for \(origin C\)"),
        ({"A": 8, "B": 2}, {"A": 8, "B": 2}, "No flows of this pattern"),
    ],
)
def test_impossible_margins_are_refused(leaving, arriving, message):
    flows = pd.Series({("A", "B"): 1, ("B", "A"): 1}).rename_axis(PAIR)
    with pytest.raises(sd.InputError, match=message):
        mr.balance(flows, pd.Series(leaving).rename_axis("origin"), pd.Series(arriving).rename_axis("destination"))


def test_the_schedules_follow_their_formulas():
    exp, full = np.exp, mr.RogersCastro(a3=0.004, a4=0.0001)
    work, retirement = 0.06 * exp(-4.5 - exp(-18)), 0.004 * exp(-0.6 - exp(-0.9))
    assert full.at(65) == pytest.approx(0.02 * exp(-6.5) + work + retirement + 0.0001 * exp(3.25) + 0.003)
    assert full.rates([0, 5, 10])[5] == pytest.approx(full.at(np.arange(5.5, 10)).mean())
    odds = 0.0005 ** (30.02**0.1) + 0.0005 * exp(-10 * np.log(30 / 22) ** 2) + 0.00003 * 1.1**30
    q = mr.HeligmanPollard().at(30)
    assert [q, mr.HeligmanPollard().rates(AGES)[30]] == pytest.approx([odds / (1 + odds), q / (1 - q / 2)])
    with pytest.raises(sd.InputError, match="cannot use this a2"):
        mr.RogersCastro(a2=-1)


def test_coale_trussell_has_the_published_standards_and_the_stated_ages_at_union():
    married = {"mean_age": 1, "spread": 0.1}
    natural, limited = (mr.CoaleTrussell(control=m, **married).rates(range(20, 50, 5)) for m in (0, 1))
    # Coale and Trussell's five-year values of 1978, which revise the single years a little.
    np.testing.assert_allclose(natural, [0.460, 0.431, 0.395, 0.322, 0.167, 0.024], atol=0.012)
    np.testing.assert_allclose(np.log(limited / natural), [0, -0.279, -0.667, -1.042, -1.414, -1.671], atol=0.08)
    ages = np.arange(12.5, 50, 0.01)
    entries = np.diff(mr.CoaleTrussell(mean_age=23, spread=3).at(ages) / mr.CoaleTrussell(**married).at(ages))
    assert [entries @ ages[1:], np.sqrt(entries @ (ages[1:] - 23) ** 2)] == pytest.approx([23, 3], abs=0.03)


@pytest.mark.parametrize(
    ("truth", "options"),
    [
        (mr.RogersCastro(a2=0.1, mu2=24, alpha2=0.15), {}),
        (mr.RogersCastro(mu2=18, a4=0.00002, lambda4=0.07), {"parameters": 9}),
        (mr.RogersCastro(a3=0.01, mu3=66), {"parameters": 11}),
        (mr.RogersCastro(a3=0.01, mu3=59, a4=0.00001, lambda4=0.08), {"parameters": 13}),
        (mr.CoaleTrussell(0.4, 1.5, 26, 4), {}),
        (mr.HeligmanPollard(0.002, 0.05, 0.12, 0.001, 7, 25, 0.0001, 1.09), {}),
    ],
    ids=["7", "9", "11", "13", "fertility", "mortality"],
)
def test_a_fit_recovers_known_parameters(truth, options):
    exposure = pd.Series(np.linspace(2e5, 1e4, 90), index=AGES)
    fit = type(truth).fit((truth.rates(AGES) * exposure)[::-1], exposure, **options)
    assert fit.parameters.to_dict() == pytest.approx(
        {name: getattr(truth, name) for name in fit.parameters.index}, 1e-3
    )
    assert len(fit.parameters) == options.get("parameters", len(fit.parameters))
    assert fit.deviance < 1e-4


def test_fitted_schedules_feed_the_projection(system):
    events = system.events
    fertility = mr.CoaleTrussell.fit(events["births"], events["population"])
    mortality = mr.HeligmanPollard.fit(events["deaths"], events["population"])
    migration = mr.RogersCastro.fit(system.flows, system.exposure)
    modelled = system.with_rates(fertility=fertility.schedule, mortality=mortality.schedule)
    total = modelled.with_flows(schedule=migration.schedule).project().totals[2070].sum()
    assert 0 < abs(total / system.project().totals[2070].sum() - 1) < 0.02
    with pytest.raises(sd.InputError, match="13 parameters needs"):
        mr.RogersCastro.fit(events["deaths"][:10], events["population"][:10], 13)
