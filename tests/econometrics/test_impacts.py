import numpy as np
import pytest
import spreg

import spatiodemog as sd


@pytest.fixture(scope="module")
def with_island(layer):
    links = sd.Weights.build(layer, "knn:4").sparse.tolil()
    links[5] = 0
    return sd.Weights(layer.ids, links)


def effects(values, weights):
    """S, densely, for the coefficients of x, W(x), W(W(x)) and rho."""
    w = weights.standardized().sparse.toarray()
    mean = w + np.diag(w.sum(axis=1) == 0)
    own = values[0] * np.eye(len(w)) + values[1] * mean + values[2] * mean @ mean
    return np.linalg.solve(np.eye(len(w)) - values[3] * w, own)


def averages(matrix):
    direct, total = np.trace(matrix) / len(matrix), matrix.sum() / len(matrix)
    return np.array([direct, total - direct, total])


@pytest.mark.parametrize("model", ["ols", "lag", "error", "sarar"])
def test_impacts_equal_the_dense_inverse(layer, with_island, model):
    fit = sd.regress("CRIME ~ HOVAL + W(INC) + INC + W(W(INC))", layer, model=model, weights=with_island)
    values = fit.coefficients["estimate"].reindex(["INC", "W(INC)", "W(W(INC))", "rho"], fill_value=0)
    expected = effects(values.to_numpy(), with_island)
    assert fit.impacts().index.tolist() == ["HOVAL", "INC"]
    assert fit.impacts().loc["INC"].iloc[:3].to_numpy() == pytest.approx(averages(expected), rel=1e-5)
    assert fit.impact_of("INC", "12").to_numpy() == pytest.approx(expected[:, 11])


def test_their_errors_are_the_delta_method_on_spregs_covariance(columbus, layer, queen):
    fit = sd.regress("CRIME ~ INC", layer, model="durbin", weights="queen")
    theirs = spreg.ML_Lag(columbus[["CRIME"]].to_numpy(), columbus[["INC"]].to_numpy(), queen, slx_lags=1)
    values = np.insert(theirs.betas.ravel()[1:], 2, 0)
    steps = 1e-6 * np.eye(4)[[0, 1, 3]]
    slopes = (
        np.array([averages(effects(values + d, fit.weights) - effects(values - d, fit.weights)) for d in steps]) / 2e-6
    )
    errors = np.sqrt(np.diag(slopes.T @ theirs.vm[1:, 1:] @ slopes))
    assert fit.impacts().loc["INC"].iloc[3:].to_numpy() == pytest.approx(errors, rel=1e-4)


@pytest.mark.parametrize("regimes", [None, "zone == 'ring 1'"])
def test_an_areas_impact_is_the_change_in_the_predictions(layer, regimes):
    fit = sd.regress("CRIME ~ INC", layer, model="durbin", regimes=regimes)
    richer = layer.covariates["inc"] + (layer.ids == "20")
    changed = type(layer)(layer.population, geometry=layer.geometry, covariates={"inc": richer}, groups=layer.groups)
    assert (fit.predict(changed) - fit.predict()).to_numpy() == pytest.approx(fit.impact_of("INC", 20).to_numpy())
    with pytest.raises(sd.InputError, match=r"no impact of 'income'. Choose from INC"):
        fit.impact_of("income", "20")
    with pytest.raises(sd.InputError, match="does not hold the area 'x'"):
        fit.impact_of("INC", "x")


def test_a_term_is_paired_with_its_neighbours_mean_however_that_is_written(simulated):
    fit = sd.regress("growth ~ lag(W(log(OLD))) + log(lag(old)) + W(lag(young))", simulated, model="slx")
    values = fit.coefficients["estimate"]
    assert len(values) == 4
    assert fit.impacts()["direct"].to_dict() == pytest.approx({"log(lag(old))": values.iloc[2], "lag(young)": 0})
    assert fit.impacts()["indirect"].tolist() == pytest.approx(values.iloc[[1, 3]].tolist())
