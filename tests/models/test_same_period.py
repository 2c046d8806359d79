import tracemalloc

import numpy as np
import pytest
import spreg

import spatiodemog as sd


@pytest.mark.filterwarnings("ignore:Method 'bounded'")
@pytest.mark.parametrize(("kind", "theirs"), [("lag", spreg.ML_Lag), ("error", spreg.ML_Error)])
def test_equals_spregs_dense_maximum_likelihood(michigan, kind, theirs):
    base = sd.ChiVoss(2, covariates="log(population)", intercept=True).fit(michigan)
    w = base.weights.to_w()
    w.transform = "r"
    expected = theirs(base.observed.to_numpy()[:, None], base.regressors.to_numpy()[:, 1:], w=w)
    fit = base.same_period(kind)
    assert fit.coefficients["estimate"].to_numpy() == pytest.approx(expected.betas.ravel(), abs=1e-5)
    assert fit.diagnostics()["value"][["log_likelihood", "aic"]].tolist() == pytest.approx(
        [np.asarray(expected.logll).item(), -2 * np.asarray(expected.logll).item() + 8]
    )
    assert fit.coefficients["std_error"].to_numpy() == pytest.approx(expected.std_err, rel=1e-4)


@pytest.mark.parametrize("kind", ["lag", "error"])
def test_robust_errors_reach_the_same_period_models(michigan, kind):
    plain, robust = (
        sd.ChiVoss(2, intercept=True, robust=each).fit(michigan).same_period(kind) for each in (False, True)
    )
    assert robust.coefficients["estimate"].tolist() == plain.coefficients["estimate"].tolist()
    assert robust.coefficients.loc["previous_growth", "std_error"] > 1.2 * plain.coefficients.iloc[1]["std_error"]
    assert "Robust standard errors (HC1)." in robust.summary().notes


def test_a_same_period_model_forecasts_by_its_reduced_form(simulated):
    fit = sd.ChiVoss(2, covariates=[]).fit(simulated).same_period("lag")
    (slope, rho), w = fit.coefficients["estimate"], fit.weights.standardized().sparse.toarray()
    growth = np.linalg.solve(np.eye(len(w)) - rho * w, slope * simulated.growth())
    forecast = fit.forecast(2020, intervals=True)
    assert forecast.method == "model2-lag"
    assert forecast.population[2020].to_numpy() == pytest.approx((simulated.base * np.exp(growth)).to_numpy())


def test_no_step_forms_a_dense_matrix_over_areas():
    n = 6000
    panel = sd.datasets.simulate(n, years=[1980, 1990, 2000])
    tracemalloc.start()
    fit = sd.ChiVoss(4).fit(panel)
    sd.summary(fit, fit.same_period("lag"), fit.same_period("error"))
    fit.forecast(2020).temper().control()
    sd.rank_weights(panel, ["queen:2", "kernel:8", "idw", "delaunay"])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < n * n * 8 / 4


def test_an_unknown_kind(michigan):
    with pytest.raises(sd.InputError, match="'lag' or 'error'"):
        sd.ChiVoss(2).fit(michigan).same_period("durbin")
