import numpy as np
import pandas as pd
import pytest
import spreg
from libpysal.graph import Graph

import spatiodemog as sd

LM = {
    "lm_error": "lm_error",
    "lm_lag": "lm_lag",
    "robust_lm_error": "rlm_error",
    "robust_lm_lag": "rlm_lag",
    "lm_sarma": "lm_sarma",
}


@pytest.fixture(scope="module")
def w(simulated):
    return Graph.build_knn(simulated.geometry.centroid, 7).transform("r").sparse.toarray()


@pytest.fixture(scope="module")
def model4():
    return sd.ChiVoss(4, covariates=["log(density)", "sqrt(old)"], lag_covariates=["sqrt(old)"])


def by_hand(panel, w, growth, population, year):
    old = np.sqrt(panel.covariates["old"][year])
    density = population / (panel.geometry.area / 1609.344**2)
    return np.column_stack([growth, np.log(density), old, w @ growth, w @ old])


def test_estimates_and_residual_tests_equal_the_dense_formulas(simulated, w, model4):
    counts = simulated.population
    y = np.log(counts[2010] / counts[2000]).to_numpy()
    x = by_hand(simulated, w, np.log(counts[2000] / counts[1990]), counts[2000], 2000)
    n, k = x.shape
    inverse = np.linalg.inv(x.T @ x)
    b = inverse @ x.T @ y
    e = y - x @ b
    variance = e @ e / n
    log_likelihood = -n / 2 * (np.log(2 * np.pi * variance) + 1)
    trace = np.trace(w.T @ w + w @ w)
    lagged_fit = w @ x @ b
    j = lagged_fit @ (np.eye(n) - x @ inverse @ x.T) @ lagged_fit / variance + trace
    error, lag = e @ w @ e / variance, e @ w @ y / variance
    expected = {
        "adj_r2": 1 - e @ e / (n - k) / y.var(ddof=1),
        "log_likelihood": log_likelihood,
        "aic": 2 * k - 2 * log_likelihood,
        "moran_i": e @ w @ e / (e @ e),
        "lm_error": error**2 / trace,
        "lm_lag": lag**2 / j,
        "robust_lm_error": (error - trace / j * lag) ** 2 / (trace * (1 - trace / j)),
        "robust_lm_lag": (lag - error) ** 2 / (j - trace),
    }
    fit = model4.fit(simulated)
    assert fit.coefficients["estimate"].to_numpy() == pytest.approx(b)
    assert fit.coefficients["std_error"].to_numpy() == pytest.approx(np.sqrt(e @ e / (n - k) * np.diag(inverse)))
    assert fit.diagnostics()["value"][list(expected)].to_dict() == pytest.approx(expected)

    robust = sd.ChiVoss(4, covariates=model4.covariates, lag_covariates="sqrt(old)", robust=True).fit(simulated)
    sandwich = inverse @ (x.T * e**2) @ x @ inverse * n / (n - k)
    assert robust.coefficients["std_error"].to_numpy() == pytest.approx(np.sqrt(np.diag(sandwich)))


@pytest.mark.filterwarnings("ignore:Casting complex values::spreg")
def test_with_an_intercept_everything_equals_spreg(simulated, covariates):
    fit = sd.ChiVoss(2, covariates=covariates, weights="queen", intercept=True).fit(simulated)
    w = fit.weights.to_w()
    w.transform = "r"
    x = fit.regressors.drop(columns="intercept").to_numpy()
    theirs = spreg.OLS(fit.observed.to_numpy()[:, None], x, w=w, spat_diag=True, moran=True)
    found = fit.diagnostics()
    assert fit.coefficients["estimate"].to_numpy() == pytest.approx(theirs.betas.ravel())
    assert fit.coefficients["p_value"].tolist() == pytest.approx([p for _, p in theirs.t_stat])
    assert found["value"][["adj_r2", "log_likelihood", "aic"]].tolist() == pytest.approx(
        [theirs.ar2, theirs.logll, theirs.aic]
    )
    assert found.loc["moran_i"].tolist() == pytest.approx(theirs.moran_res[::2])
    for ours, name in LM.items():
        assert found.loc[ours].tolist() == pytest.approx(getattr(theirs, name))


def test_forecasts_roll_growth_and_density_forward_and_hold_other_covariates(simulated, w, model4):
    fit = model4.fit(simulated.until(1990))
    b, counts = fit.coefficients["estimate"].to_numpy(), simulated.population
    first = by_hand(simulated, w, np.log(counts[1990] / counts[1980]), counts[1990], 1990) @ b
    in_2000 = counts[1990] * np.exp(first)
    second = by_hand(simulated, w, first, in_2000, 1990) @ b
    forecast = fit.forecast(2004).population
    assert forecast[2000].to_numpy() == pytest.approx(in_2000.to_numpy())
    assert forecast[2004].to_numpy() == pytest.approx((in_2000 * np.exp(0.4 * second)).to_numpy())


def test_steady_growth_between_uneven_censuses_is_continued(panel_of):
    rates = np.array([0.01, -0.02, 0.03])
    panel = panel_of({year: 100 * np.exp(rates * (year - 1970)) for year in (1970, 1986, 1991)})
    fit = sd.ChiVoss(2).fit(panel)
    assert fit.coefficients["estimate"].to_dict() == pytest.approx({"previous_growth": 1})
    assert fit.forecast(2003).population[2003].to_numpy() == pytest.approx(100 * np.exp(rates * 33))


def test_the_default_covariate_is_density_where_it_can_be_derived(simulated, michigan):
    assert sd.ChiVoss(2).fit(simulated).coefficients.index.tolist() == ["previous_growth", "log(density)"]
    assert sd.ChiVoss(2, covariates=[]).fit(simulated).coefficients.index.tolist() == ["previous_growth"]
    assert sd.ChiVoss(3).fit(michigan).coefficients.index.tolist() == ["previous_growth", "W(previous_growth)"]


def test_elimination_finds_the_true_terms_and_keeps_a_useless_own_growth():
    truth = {"old": 1.0, "young": -1.0, "W(young)": 2.0, "old_housing": -0.4}
    panel = sd.datasets.simulate(1500, seed=1, coefficients=truth, noise=0.02, years=[1980, 1990, 2000])
    real = sd.ChiVoss(2, covariates="old, young, old_housing", intercept=True).fit(panel)
    # Mere noise is significant one time in twenty; noise with the outcome and the regressors taken out never is.
    known, noise = real.regressors.assign(y=real.observed), np.random.default_rng(0).normal(size=1500)
    decoy = noise - known @ np.linalg.lstsq(known, noise)[0]
    panel = sd.read_panel(panel, decoy.to_frame("decoy"))
    fit = sd.ChiVoss(4, covariates="old, decoy, young, old_housing", select=True, intercept=True).fit(panel)
    assert set(fit.coefficients.index) == {"intercept", "previous_growth", "W(previous_growth)", *truth}
    assert fit.coefficients.loc["previous_growth", "p_value"] > 0.05
    assert set(fit.eliminated.index) == {"decoy", "W(old)", "W(old_housing)"}


def test_elimination_stops_at_four_covariates_however_strong_the_fifth():
    truth = {"old": 1.0, "young": -1.0, "old_housing": -0.4, "unemployment": 0.3, "house_value": 3e-6}
    panel = sd.datasets.simulate(1500, seed=1, coefficients=truth, noise=0.02, years=[1980, 1990, 2000])
    fit = sd.ChiVoss(2, covariates=list(truth), select=True).fit(panel)
    assert fit.eliminated.index.tolist() == ["unemployment"]
    assert fit.eliminated.item() < 0.001


def test_named_lag_covariates_are_used_as_given_unless_selected(simulated):
    for select, count in ((False, 2), (True, 1)):
        fit = sd.ChiVoss(4, lag_covariates="old, young", select=select).fit(simulated)
        assert fit.coefficients.index.isin(["W(old)", "W(young)"]).sum() == count


def test_libpysal_weights_are_matched_by_id(simulated):
    theirs = Graph.build_knn(simulated.geometry.centroid.sample(frac=1, random_state=0), 7)
    pd.testing.assert_frame_equal(
        sd.ChiVoss(3, weights=theirs).fit(simulated).coefficients, sd.ChiVoss(3).fit(simulated).coefficients
    )
    with pytest.raises(sd.InputError, match=r"\(001\) in the weights but not in the panel"):
        sd.ChiVoss(3, weights=theirs).fit(simulated.subset(simulated.ids[1:]))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            {"covariates": "old, young, unemployment, old + 2*young"},
            r"columns old, young, old \+ 2\*young are collinear",
        ),
        ({"covariates": "old, 1 - old", "intercept": True}, "columns intercept, old, 1 - old are collinear"),
        ({"covariates": "old - old"}, "zero in every area"),
        ({"covariates": "old, old"}, "named twice"),
        ({"covariates": "W(old)"}, "--lag-covariates"),
        ({"covariates": "income"}, "no numeric covariate 'income'.*old, unemployment"),
        ({"lag_covariates": "old"}, "Model 3 has no neighbour characteristics"),
        ({"weights": "knn:x"}, "Cannot read the weights"),
        ({"weights": 7}, "Weights must be text"),
    ],
)
def test_bad_settings_are_named(simulated, settings, message):
    with pytest.raises(sd.InputError, match=message):
        sd.ChiVoss(3, **settings).fit(simulated)


def test_data_that_cannot_carry_the_model(michigan, simulated, panel_of):
    for model, panel, message in [
        (sd.ChiVoss(4), michigan, "Model 4 needs a covariate"),
        (sd.ChiVoss(2), panel_of({1970: [1, 2], 1980: [2, 3], 1990: [2, 3]}), "1980 and 1990 are the same"),
        (sd.ChiVoss(2), michigan.until(1950), "needs three censuses"),
        (sd.ChiVoss(2), simulated.subset(["001", "002"]), "2 areas are too few"),
        (sd.ChiVoss(3), panel_of({1970: [1, 2], 1980: [2, 3], 1990: [3, 5]}), "no geometry"),
        (sd.ChiVoss(2), panel_of({1970: [0, 0], 1980: [2, 3], 1990: [3, 5]}), r"No area can enter Model 2"),
    ]:
        with pytest.raises(sd.InputError, match=message):
            model.fit(panel)


def test_an_explosive_fit_is_refused_instead_of_giving_infinity(panel_of):
    fit = sd.ChiVoss(2).fit(panel_of({1970: [100, 100], 1980: [101, 102], 1990: [150, 230]}))
    with pytest.raises(sd.InputError, match="without bound"):
        fit.forecast(2050)


INDEPENDENT = {
    2: ([0.19887, 0.00871, -0.07848, -0.08094], [1383.115, 40.065, 91.025], 0.0944, [-9.470, 12.672]),
    3: ([0.13816, 0.00890, -0.11673, -0.13769, 0.26666], [1432.579, 0.452, 4.125], 0.0718, [-11.659, 13.940]),
    4: ([0.14469, 0.00823, 0.02360, -0.07108, 0.27158, -0.19485], [1442.850, 0.010, 1.961], 0.0725, [-12.331, 14.394]),
}


@pytest.mark.parametrize("number", INDEPENDENT)
def test_wisconsin_equals_the_independent_values(wisconsin, covariates, number):
    estimates, statistics, moran, errors = INDEPENDENT[number]
    fit = sd.ChiVoss(number, covariates=covariates).fit(wisconsin.until(1990))
    found = fit.diagnostics()["value"]
    assert fit.coefficients["estimate"].tolist() == pytest.approx(estimates, abs=6e-6)
    assert found[["log_likelihood", "robust_lm_error", "robust_lm_lag"]].tolist() == pytest.approx(statistics, abs=6e-4)
    assert found["moran_i"] == pytest.approx(moran, abs=6e-5)
    assert sd.score(fit.forecast(2000), wisconsin).loc[0, ["mpe", "mape"]].tolist() == pytest.approx(errors, abs=6e-4)
