"""Every estimator against spreg, statsmodels or its dense textbook formula."""

import numpy as np
import pandas as pd
import pytest
import spreg
import statsmodels.formula.api as smf
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

import spatiodemog as sd
from spatiodemog.econometrics import covariance, multiplier

FORMULA = "CRIME ~ INC + HOVAL"
pytestmark = pytest.mark.filterwarnings("ignore:Method 'bounded'")


def arrays(columbus):
    return columbus[["CRIME"]].to_numpy(), columbus[["INC", "HOVAL"]].to_numpy()


@pytest.mark.parametrize(
    ("model", "errors", "theirs", "settings"),
    [
        ("slx", "plain", spreg.OLS, {"slx_lags": 1}),
        ("lag", "plain", spreg.ML_Lag, {}),
        ("error", "plain", spreg.ML_Error, {}),
        ("durbin", "plain", spreg.ML_Lag, {"slx_lags": 1}),
        ("durbin-error", "plain", spreg.ML_Error, {"slx_lags": 1}),
        ("sarar", "plain", spreg.GM_Combo_Hom, {"w_lags": 2, "A1": "hom_sc"}),
        ("sarar", "robust", spreg.GM_Combo_Het, {"w_lags": 2}),
    ],
)
def test_equals_spreg(columbus, layer, queen, model, errors, theirs, settings):
    expected = theirs(*arrays(columbus), w=queen, **settings)
    fit = sd.regress(FORMULA, layer, model=model, weights="queen", errors=errors)
    assert fit.coefficients["estimate"].to_numpy() == pytest.approx(expected.betas.ravel(), rel=1e-3)
    assert fit.coefficients["std_error"].to_numpy() == pytest.approx(expected.std_err, rel=1e-3)
    left = expected.e_filtered if hasattr(expected, "e_filtered") else expected.u
    assert fit.residuals.to_numpy() == pytest.approx(left.ravel(), abs=0.01)


@pytest.mark.parametrize("errors", ["plain", "robust", "cluster:zone"])
@pytest.mark.parametrize("effects", [(), "EW"])
def test_weighted_least_squares_equals_statsmodels(layer, errors, effects):
    table = pd.DataFrame(layer.to_frame())
    kind = {"plain": "nonrobust", "robust": "HC1"}.get(errors, "cluster")
    more = {"cov_kwds": {"groups": pd.factorize(table["zone"])[0]}} if kind == "cluster" else {}
    expected = smf.wls("crime ~ inc * hoval" + " + C(ew)" * bool(effects), table, weights=table["area"])
    expected = expected.fit(cov_type=kind, use_t=True, **more)
    fit = sd.regress("crime ~ inc * hoval", layer, case_weights="area", effects=effects, errors=errors)
    terms = ["inc", "hoval", "inc:hoval"]
    theirs = np.column_stack([expected.params[terms], expected.bse[terms], expected.pvalues[terms]])
    assert fit.coefficients.loc[terms].to_numpy() == pytest.approx(theirs)
    found = fit.diagnostics()["value"][["adj_r2", "log_likelihood", "aic"]]
    assert found.tolist() == pytest.approx([expected.rsquared_adj, expected.llf, expected.aic])


@pytest.mark.parametrize("model", ["ols", "lag", "error"])
def test_absorbed_effects_equal_a_column_for_each_group(layer, model):
    settings = {"model": model, "weights": "queen", "case_weights": "sqrt(area)"}
    absorbed = sd.regress(FORMULA, layer, effects="zone", **settings)
    spelled = sd.regress(FORMULA + " + C(zone) - 1", layer, **settings)
    pd.testing.assert_frame_equal(
        absorbed.coefficients, spelled.coefficients.loc[absorbed.coefficients.index], rtol=1e-4
    )
    assert absorbed.effects.tolist() == pytest.approx(spelled.coefficients["estimate"].filter(like="zone").tolist())
    pd.testing.assert_series_equal(absorbed.predict(), spelled.predict())
    shared = ["aic", "moran_i"]
    pd.testing.assert_frame_equal(absorbed.diagnostics().loc[shared], spelled.diagnostics().loc[shared], rtol=1e-4)


@pytest.mark.parametrize("model", ["lag", "error"])
def test_weighted_likelihoods_equal_the_dense_normal_density(columbus, layer, queen, model):
    fit = sd.regress(FORMULA, layer, model=model, weights="queen", case_weights="area")
    y, x, w = fit.observed.to_numpy(), fit.regressors.to_numpy(), queen.full()[0]

    def moments(parameters):
        spread = np.linalg.inv(np.eye(len(y)) - parameters[3] * w)
        mean = x @ parameters[:3]
        return spread @ mean if model == "lag" else mean, np.exp(parameters[4]) * spread / columbus[
            "AREA"
        ].to_numpy() @ spread.T

    def cost(parameters):
        mean, variance = moments(parameters)
        return (np.linalg.slogdet(2 * np.pi * variance)[1] + (y - mean) @ np.linalg.solve(variance, y - mean)) / 2

    ours = np.array([*fit.coefficients["estimate"], np.log(np.mean(fit.residuals**2 * columbus["AREA"]))])
    assert -cost(ours) == pytest.approx(fit.diagnostics().loc["log_likelihood", "value"])
    assert minimize(cost, ours).fun == pytest.approx(cost(ours))
    precision = np.linalg.inv(moments(ours)[1])
    slopes = [
        [(a - b) / 2e-6 for a, b in zip(moments(ours + d), moments(ours - d), strict=True)] for d in 1e-6 * np.eye(5)
    ]
    information = [
        [m @ precision @ n + np.trace(precision @ u @ precision @ v) / 2 for n, v in slopes] for m, u in slopes
    ]
    errors = np.sqrt(np.diag(np.linalg.inv(information)))[:4]
    assert fit.coefficients["std_error"].to_numpy() == pytest.approx(errors, rel=1e-4)


def test_conley_errors_equal_the_dense_formula_however_the_pairs_are_cut(columbus, layer, monkeypatch):
    monkeypatch.setattr(covariance, "_PAIRS_AT_ONCE", 100)
    fit = sd.regress(FORMULA, layer, errors="conley:1km")
    x, points = fit.regressors.to_numpy(), columbus.centroid.get_coordinates()
    scores = x @ np.linalg.inv(x.T @ x) * fit.residuals.to_numpy()[:, None]
    expected = scores.T @ np.maximum(1 - cdist(points, points) / 1000, 0) @ scores
    assert fit.coefficients["std_error"].to_numpy() == pytest.approx(np.sqrt(np.diag(expected)))


def test_random_probes_give_nearly_the_exact_errors(monkeypatch):
    weights = multiplier.Multiplier([sd.Weights.build(sd.datasets.simulate(700, years=[1990, 2000]))])
    exact = weights.information(0.7, np.ones((700, 1)))
    monkeypatch.setattr(multiplier, "EXACT_UP_TO", 600)
    assert 0 < abs(weights.information(0.7, np.ones((700, 1))) / exact - 1) < 0.01


def test_chows_test_equals_spregs(columbus, layer):
    expected = spreg.OLS_Regimes(*arrays(columbus), columbus["EW"].tolist(), regime_err_sep=False)
    fit = sd.regress(FORMULA, layer, regimes="EW")
    assert fit.coefficients["estimate"].to_numpy() == pytest.approx(expected.betas.ravel())
    assert 3 * fit.diagnostics().loc["chow", "value"] == pytest.approx(expected.chow.joint[0])


def test_the_test_of_stable_slopes_equals_the_f_test_of_two_fits(simulated):
    fit = sd.regress("growth ~ lag(growth) + lag(old)", simulated, at="last:3", effects="period,parent")
    table = fit.regressors.iloc[:, -2:].set_axis(["a", "b"], axis=1).assign(y=fit.observed).reset_index()
    table["parent"] = simulated.parent[table["id"]].to_numpy()
    same, apart = (smf.ols(f"y ~ C(parent) + C(year) {sign} (a + b)", table).fit() for sign in "+*")
    assert fit.diagnostics().loc["stable_slopes"].tolist() == pytest.approx(apart.compare_f_test(same)[:2])
    common = smf.ols("y ~ C(year) + a + b", table).fit()
    assert fit.diagnostics().loc["group_effects"].tolist() == pytest.approx(same.compare_f_test(common)[:2])


def test_gwr_equals_weighted_least_squares_at_each_area(columbus, layer):
    pytest.importorskip("mgwr")
    fit = sd.regress(FORMULA, layer, model="gwr", bandwidth=30)
    distances = columbus.centroid.distance(columbus.centroid["07"])
    kernel = (1 - (distances / distances.nsmallest(30).max()) ** 2).clip(lower=0) ** 2
    expected = smf.wls(FORMULA, columbus, weights=kernel).fit().params
    assert fit.local_coefficients.loc["07"].tolist() == pytest.approx(expected.tolist(), rel=1e-5)
    pd.testing.assert_series_equal(fit.predict(), fit.fitted, check_names=False)
    assert 46 <= sd.regress(FORMULA, layer, model="gwr").diagnostics().loc["bandwidth", "value"] <= 49


@pytest.mark.parametrize("model", ["ols", "durbin", "error", "sarar"])
def test_units_do_not_matter(layer, model):
    plain, scaled = (
        sd.regress(formula, layer, model=model).coefficients["p_value"].to_numpy()
        for formula in (FORMULA, "CRIME / 1e6 ~ I(INC * 1e9) + I(HOVAL / 1e5)")
    )
    assert scaled == pytest.approx(plain, rel=1e-3, abs=1e-9)
