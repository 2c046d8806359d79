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
    # spreg uses the expected information and we the observed, so the errors agree only closely.
    assert fit.coefficients["std_error"].to_numpy() == pytest.approx(expected.std_err, rel=0.1)


def test_lag_errors_equal_those_from_the_dense_hessian(michigan):
    base = sd.ChiVoss(2, covariates="log(population)").fit(michigan)
    fit = base.same_period("lag").coefficients
    w, y = base.weights.standardized().sparse.toarray(), base.observed.to_numpy()
    z = np.column_stack([base.regressors, w @ y])
    e, n = y - z @ fit["estimate"].to_numpy(), len(y)
    variance = e @ e / n
    spread = w @ np.linalg.inv(np.eye(n) - fit.loc["rho", "estimate"] * w)
    information = np.block(
        [[z.T @ z / variance, (z.T @ e)[:, None] / variance**2], [z.T @ e / variance**2, n / 2 / variance**2]]
    )
    information[2, 2] += np.trace(spread @ spread)
    assert fit["std_error"].to_numpy() == pytest.approx(np.sqrt(np.diag(np.linalg.inv(information)))[:3], rel=1e-4)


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
