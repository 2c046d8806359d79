"""Wisconsin against figures from R (spatialreg, sandwich, lmtest, car), spreg and mgwr."""

import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.io.readers.regression import regress

MODEL_2 = "growth ~ lag(growth) + log(lag(density)) + sqrt(lag(old)) + sqrt(lag(unemployment))"
MODEL_3 = MODEL_2 + " + W(lag(growth))"
SPOTS = ["5500100275", "5500100300", "5555500029"]


@pytest.fixture(scope="module")
def past(wisconsin):
    return wisconsin.until(1990)


def near(found, expected, within=2e-6):
    assert np.asarray(found, dtype=float) == pytest.approx(np.array(expected), abs=within)


def statistic(fit, *names):
    return fit.diagnostics()["value"][list(names)]


def test_pooled_decades(wisconsin):
    fit = regress(MODEL_3, wisconsin, at="all", effects="period")
    near(
        fit.coefficients["estimate"], [-0.007899, 0.137694, 0.03032, 0.105692, 0.00689, -0.147525, -0.067035, 0.341002]
    )
    near(fit.coefficients["std_error"][[*fit.coefficients.index[:2], "W(lag(growth))"]], [0.010827, 0.010319, 0.022356])
    near(statistic(fit, "n", "log_likelihood", "stable_slopes"), [5511, 3385.0274, 27.386], 6e-4)
    clustered = regress(MODEL_3, wisconsin, at=[1990, 2000, 2010], effects="period", errors="cluster:parent")
    near(clustered.coefficients["std_error"][:4], [0.017823, 0.016687, 0.015072, 0.027904])
    lag = regress(MODEL_3, wisconsin, at="last:3", effects="period", model="lag")
    near(lag.coefficients["estimate"][-3:], [-0.057368, 0.220357, 0.3403])
    near(statistic(lag, "log_likelihood"), [3511.7011], 1e-4)


LIKELIHOODS = {
    "lag": ([-0.042322, 0.167295, 0.332207], [0.014355, 0.013708, 0.035058], 1430.5357),
    "error": ([-0.03554, 0.161947, 0.30436], [0.015444, 0.014492, 0.037763], 1413.9269),
    "durbin": ([-0.031696, 0.138836, 0.213072], [0.03662, 0.014828, 0.03977], 1459.8087),
    "durbin-error": ([-0.042135, 0.147017, 0.216945], [0.042668, 0.014511, 0.040185], 1459.9876),
}


@pytest.mark.parametrize("model", LIKELIHOODS)
def test_maximum_likelihood(past, model):
    estimates, errors, likelihood = LIKELIHOODS[model]
    fit = regress(MODEL_2, past, model=model)
    near(fit.coefficients.iloc[[0, 1, -1], :2].T, [estimates, errors])
    near(statistic(fit, "log_likelihood"), [likelihood], 1e-4)
    if model == "durbin":
        near(statistic(fit, "lr_common_factor", "lr_neighbour_terms"), [91.764, 58.546], 6e-4)


IMPACTS = {
    "lag": [
        [0.170108, 0.080411, 0.250519, 0.0139, 0.0134, 0.0229],
        [0.013546, 0.006403, 0.019949, 0.0363, 0.0176, 0.0538],
    ],
    "durbin": [
        [0.145701, 0.285126, 0.430828, 0.0145, 0.0326, 0.032],
        [0.081943, -0.225679, -0.143736, 0.0496, 0.0931, 0.0895],
    ],
    "slx": [
        [0.147194, 0.267478, 0.414673, 0.014951, 0.027395, 0.025672],
        [0.081485, -0.211785, -0.130299, 0.051143, 0.081059, 0.069967],
    ],
}


@pytest.mark.parametrize("model", IMPACTS)
def test_impacts(past, model):
    found = regress(MODEL_2, past, model=model).impacts().loc[["lag(growth)", "sqrt(lag(old))"]].to_numpy()
    expected = np.array(IMPACTS[model])
    near(found[:, :3], expected[:, :3])
    assert found[:, 3:] == pytest.approx(expected[:, 3:], rel=1e-4 if model == "slx" else 0.03)  # R's are simulated


def test_the_reduced_form_forecast(past):
    counts = regress(MODEL_2, past, model="lag").forecast(2000).population[2000]
    near(np.log(counts / past.base)[SPOTS], [-0.00106006, 0.00848632, 0.03268636], 1e-7)
    assert counts.sum() == pytest.approx(4_980_209.1, abs=0.5)


@pytest.mark.parametrize(
    ("formula", "settings", "mape"),
    [
        (MODEL_3, {"at": "last:2", "effects": "period"}, 10.22),
        (MODEL_2, {"model": "error"}, 13.26),
        (MODEL_3, {"model": "durbin"}, 19.37),
        (MODEL_3, {"effects": "parent"}, 18.11),
        (MODEL_3, {"case_weights": "lag(population)"}, 20.58),
        (MODEL_3, {"regimes": "lag(density) > 100"}, 18.88),
    ],
)
def test_the_errors_of_forecasts_for_2010(wisconsin, formula, settings, mape):
    forecast = regress(formula, wisconsin.until(2000), **settings).forecast(2010)
    near(sd.score(forecast, wisconsin)["mape"], [mape], 0.006)


def test_a_rate_in_levels_with_a_category(wisconsin):
    kind = wisconsin.names.str.extract(r"(city|village)$", expand=False).fillna("other")
    panel = sd.Panel(
        wisconsin.population, geometry=wisconsin.geometry, covariates={**wisconsin.covariates, "kind": kind}
    )
    with pytest.warns(sd.InputWarning, match="last known in 2000"):
        fit = regress("old ~ lag(old) + W(lag(old)) + lag(unemployment) + C(kind, 'other')", panel)
    near(fit.coefficients["estimate"], [0.006604, 0.625219, 0.304215, -0.000248, 0.015335, 0.004132])


def test_county_effects(past):
    fit = regress(MODEL_3, past, effects="parent")
    near(fit.coefficients.iloc[[0, -1], :2], [[0.145126, 0.01497], [0.275409, 0.035253]])
    near(statistic(fit, "log_likelihood", "group_effects"), [1517.246, 2.1883], 6e-4)
    clustered = regress(MODEL_3, past, effects="parent", errors="cluster:county").coefficients["std_error"]
    near(clustered, [0.023847, 0.002049, 0.050179, 0.052895, 0.036151])


def test_the_published_error_model_with_a_covariate_at_two_dates(wisconsin):
    fit = regress("growth ~ lag(growth) + lag(old) + lag(old, 2)", wisconsin, model="error", weights="knn:4")
    near(fit.coefficients["estimate"], [0.0856035, 0.031212, -0.1992946, -0.1665145, 0.28547], 6e-6)
    near(fit.coefficients["std_error"][-1:], [0.030315])


@pytest.mark.parametrize(
    ("settings", "errors"),
    [
        ({"errors": "robust"}, [0.015973, 0.019986, 0.001501, 0.038671, 0.041871, 0.026938]),
        ({"errors": "cluster:parent"}, [0.021515, 0.022331, 0.001881, 0.04292, 0.048926, 0.031398]),
        ({"errors": "conley:50km"}, [0.019828, 0.020653, 0.001815, 0.041313, 0.044367, 0.032442]),
        ({"case_weights": "lag(population)"}, [0.01485, 0.01268, 0.001098, 0.031535, 0.035052, 0.017283]),
    ],
)
def test_standard_errors(past, settings, errors):
    fit = regress(MODEL_3, past, **settings)
    near(fit.coefficients["std_error"], errors)
    near(statistic(fit, "log_likelihood"), [1118.4677 if "case_weights" in settings else 1439.5437], 1e-4)


def test_the_tests_of_residuals(past):
    found = regress(MODEL_3, past).diagnostics()["value"]
    near(
        found[["jarque_bera", "condition_number", "breusch_pagan", "koenker"]],
        [1289.905, 14.8079, 51.742, 17.029],
        6e-4,
    )
    near(found.filter(like="vif["), [1.23872, 1.11099, 1.17086, 1.19816, 1.23773], 6e-6)


def test_regimes(past):
    fit = regress(MODEL_3, past, regimes="lag(density) > 100")
    near(
        fit.coefficients.loc[["intercept [yes]", "lag(growth) [no]"]].iloc[:, :2],
        [[0.002567, 0.046676], [0.106135, 0.019403]],
    )
    near(fit.diagnostics().loc["chow"], [2.638, 0.015], 6e-4)


def test_gwr(wisconsin, past):
    pytest.importorskip("mgwr")
    fit = regress(MODEL_3, past, model="gwr", bandwidth=313)
    near(statistic(fit, "aicc", "log_likelihood", "effective_parameters"), [-2921.9385, 1555.0607, 88.4582], 2e-4)
    near(fit.coefficients["estimate"], [-0.059955, 0.136356, 0.009234, -0.014755, -0.058895, 0.265317])
    local = pd.concat([fit.local_coefficients.loc[SPOTS[0]], fit.local_errors.loc[SPOTS[0]]], axis=1)
    near(local.iloc[[0, -1]], [[-0.050069, 0.050574], [0.210277, 0.07585]])
    near(sd.score(fit.forecast(2000), wisconsin)["mape"], [13.92], 0.006)


def test_the_papers_finding_survives_an_intercept(past, covariates):
    with pytest.warns(sd.InputWarning, match=r"misses one of -0.054 .* 0.267 .* without it and 0.276 "):
        sd.ChiVoss(3, covariates=covariates).fit(past)
