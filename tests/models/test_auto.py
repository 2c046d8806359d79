import numpy as np
import pandas as pd
import pytest
from statsmodels.regression.quantile_regression import QuantReg

import spatiodemog as sd
from spatiodemog.forecasts import constants
from spatiodemog.models.auto import members


def test_from_two_censuses_the_fitted_rule_by_hand(panel_of):
    fit = sd.Auto().fit(panel_of({2000: [1500, 1800, 2000], 2010: [2000, 2000, 2000]}))
    # The median area gained 1% of its present size a year. The others' leads are 1.5 and −1; all sizes are equal.
    rule = constants.LEAD["nothing"]
    kept = (rule["recent_trend"] + rule["decade_trend"] + rule["long_trend"]) * 2000 / (2000 + 1500)
    expected = 2000 * np.exp(10 * (constants.LEVEL["growth"] * 0.01 + kept * np.array([0.015, 0, -0.01])))
    assert fit.forecast(2020).population[2020].tolist() == pytest.approx(expected)
    assert "rule stands alone" in str(fit.summary())


def test_one_decades_overall_growth_does_not_leak_into_the_slopes():
    panel = sd.datasets.simulate(300, seed=2)
    steady = sd.Auto().fit(sd.Panel(panel.population * 1e6))
    boom = sd.Auto().fit(sd.Panel(panel.population * 1e6 * [1, 1, 1, 1, 1, 1.3]))
    pd.testing.assert_frame_equal(steady.coefficients, boom.coefficients, atol=1e-6)


def test_it_learns_from_neighbours_and_from_a_named_covariate():
    truth = {"W(previous_growth)": 0.9, "old": 1.5}
    panel = sd.datasets.simulate(600, seed=1, coefficients=truth, noise=0.02)

    def scatter(model, data):
        return sd.percent_errors(model.fit(data.until(2000)).forecast(2010), panel)[2010].std()

    assert scatter(sd.Auto(covariates="old"), panel) < 0.8 * scatter(sd.Auto(), panel)
    panel = sd.datasets.simulate(600, seed=1, coefficients={"W(previous_growth)": 1.0}, noise=0.05)
    assert scatter(sd.Auto(), panel) < 0.95 * scatter(sd.Auto(), sd.Panel(panel.population))
    said = str(sd.Auto().fit(panel).summary())
    assert all(part in said for part in ("boosted trees", "1970-1980", "neighbours"))
    with pytest.raises(sd.InputError, match="no numeric covariate 'income'"):
        sd.Auto(covariates=["income"]).fit(panel)


def test_without_its_pull_the_regression_is_statsmodels_median_regression():
    random = np.random.default_rng(0)
    x = random.normal(size=(2000, 3))
    y = x @ [1, -2, 0.5] + random.standard_t(2, 2000)
    assert members.median_regression(x, y, np.zeros(3), 0) == pytest.approx(QuantReg(y, x).fit().params, abs=0.01)


@pytest.mark.parametrize(
    "years", [[2000, 2010], [2019, 2020], [2018, 2019, 2020], [1990, 2000, 2010, 2013], range(2000, 2021)]
)
@pytest.mark.parametrize("n", [1, 3, 40])
def test_any_small_panel_gives_a_steady_path(years, n):
    rates = np.linspace(0.01, 0.02, n)[:, None]
    counts = pd.DataFrame(5000 * np.exp(rates * (np.array(years) - 2000)), columns=list(years))
    path = sd.Auto().fit(sd.Panel(counts)).forecast([2021, 2025, 2030, 2060]).population
    assert (path.diff(axis=1).iloc[:, 1:] > 0).all(axis=None)
    assert (path[2060] < 5000 * np.exp(0.022 * 60)).all()


def test_the_wisconsin_targets(wisconsin):
    scores = sd.backtest(wisconsin, ["auto"], launches=[1990, 2000], horizons=[10]).scores().query("method == 'auto'")
    assert (scores["mape"] <= [10.5, 9.5]).all()
