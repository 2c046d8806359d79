"""Areas that are empty, born, emptied or incompletely known."""

import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.models.methods import METHODS, model_named

ODD = {
    "001": [0, 0, 0, 0, 0, 0],
    "002": [0, 0, 0, 0, 0, 400],
    "003": [90, 80, 70, 50, 20, 0],
    "004": [None, None, None, None, 100, 150],
    "005": [100, 110, 120, 130, 140, None],
    "006": [None] * 6,
}


@pytest.fixture(scope="module")
def frame(simulated):
    frame = simulated.to_frame()
    frame.loc[list(ODD), frame.filter(regex=r"^pop\d").columns] = np.array(list(ODD.values()), dtype=float)
    frame.loc["007", "old2000"] = np.nan
    frame.loc["008", "old2010"] = np.nan
    return frame


@pytest.fixture(scope="module")
def gappy(frame):
    return sd.read_panel(frame)


@pytest.mark.parametrize("name", [name for name in METHODS if name not in ("gompertz", "modified-exponential")])
def test_every_area_gets_a_finite_forecast_and_gaps_are_flagged(gappy, name):
    forecast = model_named(name).fit(gappy).forecast(2030)
    assert np.isfinite(forecast.temper().control().round().population).all(axis=None)
    assert forecast.population.loc[["001", "003", "006"]].eq(0).all(axis=None)
    assert forecast.notes.loc[["004", "005", "006"], "note"].str.contains("no count").all()


@pytest.mark.parametrize("weights", ["knn:7", "queen"])
def test_a_regression_equals_one_on_the_complete_areas_alone(gappy, frame, weights):
    model = sd.ChiVoss(4, covariates=["log(density)", "old"], weights=weights)
    with pytest.warns(sd.InputWarning, match=r"leaves out .*1 area \(007\) where old is missing in 2000"):
        fit = model.fit(gappy)
    alone = model.fit(sd.read_panel(frame.drop([*ODD, "007"])))
    pd.testing.assert_frame_equal(fit.coefficients, alone.coefficients)
    pd.testing.assert_frame_equal(fit.diagnostics(), alone.diagnostics())
    forecast = fit.forecast(2020)
    fallen = forecast.notes.query("used == 'model1'")
    assert fallen.index.tolist() == ["001", "002", "003", "005", "006", "008"]
    assert fallen["note"].str.startswith("fallback").all()
    assert forecast.population.loc["002", 2020] == pytest.approx(400 + 10 * (40 + 20 + 40 / 3) / 3)


def test_given_weights_lose_the_links_and_name_new_islands(frame):
    panel = sd.read_panel(frame)
    weights = sd.Weights.build(panel, "knn:1")
    with pytest.warns(sd.InputWarning, match="without neighbours"):
        fit = sd.ChiVoss(3, weights=weights).fit(panel)
    assert fit.weights.islands.tolist() == [id for id in fit.sample.ids if weights.neighbors(id).index[0] in ODD]


def test_no_error_is_infinite(gappy):
    errors = sd.percent_errors(sd.VossKale().fit(gappy.until(2000)).forecast(2010), gappy)[2010]
    assert (
        errors.index[~np.isfinite(errors)].tolist()
        == errors.index[errors.isna()].tolist()
        == ["001", "003", "005", "006"]
    )


@pytest.mark.parametrize(
    "command", ["fit --same-period", "forecast --to 2020 --method model4", "weights --candidates queen"]
)
def test_the_commands_run_through(run, frame, command):
    frame.to_file("towns.gpkg")
    name, *options = command.split()
    result = run(name, "towns.gpkg", *options)
    assert (result.status, "not drawn" in result.err) == (0, False)
