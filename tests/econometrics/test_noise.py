"""Simulated areas that grow independently, where every test should find nothing. benchmarks/noise.py runs more."""

import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd


@pytest.fixture(scope="module")
def weights(simulated):
    return sd.Weights.build(simulated)


@pytest.fixture(scope="module")
def panels(simulated):
    steps = np.random.default_rng(0).normal(0.08, 0.1, (40, len(simulated), 4)).cumsum(axis=2)
    counts = [pd.DataFrame(np.exp(each), index=simulated.ids, columns=simulated.years[-4:]) for each in steps]
    return [sd.Panel(each, covariates={"old": simulated.covariates["old"]}) for each in counts]


def p_values(fits):
    slopes = (fit.coefficients["p_value"].filter(regex="^(?!intercept|period)") for fit in fits)
    return pd.DataFrame(
        [pd.concat([own, fit.diagnostics()["p_value"].dropna()]) for own, fit in zip(slopes, fits, strict=True)]
    )


def test_a_missed_constant_is_flagged_and_the_intercept_removes_the_false_finding(panels, weights):
    model = sd.ChiVoss(3, weights=weights)
    with pytest.warns(sd.InputWarning, match=r"misses one of 0\.\d+ .* W\(previous_growth\) is .* without it"):
        fits = [model.fit(panel) for panel in panels]
    assert (p_values(fits)["W(previous_growth)"] < 0.05).mean() > 0.9
    assert np.mean([bool(fit.missed_constant) for fit in fits]) > 0.9
    assert (p_values([fit.with_intercept for fit in fits]) < 0.05).mean().max() < 0.15
    given = sd.ChiVoss(3, weights=weights, intercept=True).fit(panels[0])
    pd.testing.assert_frame_equal(fits[0].with_intercept.coefficients, given.coefficients)
    assert (given.with_intercept, given.missed_constant) == (None, None)
    table = fits[0].summary()
    row = next(row for row in table.sections[-1] if row[0].strip() == "W(previous_growth)")
    assert table.sections[-1][0][0] == "With an intercept"
    assert row[1] == f"{given.coefficients.loc['W(previous_growth)', 'estimate']:.4f}"
    assert fits[0].missed_constant in table.notes


def test_no_constant_is_missed_where_there_is_none_to_miss(panels):
    level = np.exp(0.08 * np.arange(4))
    flagged = [bool(sd.ChiVoss(2).fit(sd.Panel(each.population / level)).missed_constant) for each in panels]
    assert np.mean(flagged) < 0.15
    assert sd.regress("growth ~ C(lag(old) > 0.15) - 1", panels[0]).with_intercept is None


@pytest.mark.parametrize(
    "settings",
    [{"model": "durbin"}, {"at": "all", "effects": "period", "regimes": "lag(growth) > 0.08", "errors": "robust"}],
)
def test_tests_reject_about_one_time_in_twenty(panels, weights, settings):
    model = sd.Regression("growth ~ lag(growth) + lag(old)", weights=weights, **settings)
    rates = (p_values([model.fit(panel) for panel in panels[:30]]) < 0.05).mean()
    assert len(rates) > 10
    assert rates.max() <= 0.2
    assert 0.02 < rates.mean() < 0.09


def test_effects_of_small_groups_come_with_a_caution(simulated):
    groups = pd.DataFrame(
        {"few": simulated.geometry.centroid.get_coordinates().floordiv(20_000).astype(str).sum(axis=1)}
    )
    panel = sd.Panel(simulated.population, geometry=simulated.geometry, groups=groups)
    common, grouped = (sd.regress("growth ~ lag(growth)", panel, effects=each) for each in ((), "few"))
    assert grouped.diagnostics()["p_value"][["moran_i", "lm_error"]].isna().tolist() == [False, True]
    assert ["LM tests have no p-values" in str(fit.summary()) for fit in (common, grouped)] == [False, True]
    with pytest.warns(sd.InputWarning, match="rho and lambda come out too low"):
        sd.regress("growth ~ lag(growth)", panel, effects="few", model="lag")
    assert sd.regress("growth ~ lag(growth)", panel, model="lag").cautions == []


def test_an_effect_for_each_area_beside_its_own_past_comes_with_a_warning(panels):
    with pytest.warns(sd.InputWarning, match=r"biases lag\(growth\) downward"):
        fit = sd.regress("growth ~ lag(growth) + lag(old)", panels[0], at="all", effects="period,id")
    assert fit.coefficients.loc["lag(growth)", "estimate"] < -0.3  # Nickell's bias, as the truth is 0


def test_periods_of_different_level_pass_for_dependence_and_the_summary_says_so(panels, weights):
    booming = sd.Panel(panels[0].population * [1, 1, 1, 1.2])
    common, apart = (
        sd.regress("growth ~ 1", booming, at="all", weights=weights, effects=each) for each in ((), "period")
    )
    assert common.diagnostics().loc["moran_i", "p_value"] < 0.001 < apart.diagnostics().loc["moran_i", "p_value"]
    assert ["--effects period" in str(fit.summary()) for fit in (common, apart)] == [True, False]


def test_gmm_without_instruments_to_speak_of_says_so(panels, weights):
    fits = [sd.regress("growth ~ lag(growth) + lag(old)", each, model="sarar", weights=weights) for each in panels[:20]]
    assert all("too little about the neighbours" in fit.cautions[-1] for fit in fits)
    strong = sd.datasets.simulate(150, coefficients={"old": 3}, years=[1980, 1990, 2000])
    assert sd.regress("growth ~ lag(old)", strong, model="sarar").cautions == []


def test_a_finding_that_robust_errors_would_undo_is_warned_of(simulated):
    random, years = np.random.default_rng(1), simulated.years[-3:]
    plain, warned, robust = [], [], []
    for _ in range(60):
        steps = 0.1 * random.normal(size=(len(simulated), 3)) * random.lognormal(0, 0.6, (len(simulated), 1))
        panel = sd.Panel(pd.DataFrame(1000 * np.exp(steps.cumsum(axis=1)), simulated.ids, years))
        fits = [sd.regress("growth ~ lag(growth)", panel, errors=errors) for errors in ("plain", "robust")]
        for found, fit in zip((plain, robust), fits, strict=True):
            found.append(fit.coefficients.loc["lag(growth)", "p_value"] < 0.05)
        warned.append(any("standard error of lag(growth) is too small" in each for each in fits[0].cautions))
        assert fits[1].cautions == []
    assert np.mean(plain) > 0.2
    assert warned == [own and not other for own, other in zip(plain, robust, strict=True)]


def test_the_papers_models_warn_of_unequal_variance_too(simulated):
    random, years, warned = np.random.default_rng(1), simulated.years[-3:], []
    for _ in range(30):
        steps = 0.1 * random.normal(size=(len(simulated), 3)) * random.lognormal(0, 0.6, (len(simulated), 1))
        panel = sd.Panel(pd.DataFrame(1000 * np.exp(steps.cumsum(axis=1)), simulated.ids, years))
        fits = [sd.ChiVoss(2, intercept=True, select=False, robust=each).fit(panel) for each in (False, True)]
        plain, robust = (fit.coefficients.loc["previous_growth", "p_value"] < 0.05 for fit in fits)
        warned.append(any("previous_growth" in each and "Use fit --robust" in each for each in fits[0].cautions))
        assert warned[-1] == (plain and not robust)
    assert any(warned)
