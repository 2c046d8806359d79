import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.evaluation.periods import targets


def towns(years):
    steps = np.random.default_rng(0).normal(0.05, 0.08, (60, len(years)))
    return sd.Panel(
        pd.DataFrame(3000 * np.exp(steps.cumsum(axis=1)), columns=years), parent=pd.Series(np.arange(60) % 6)
    )


def test_ten_and_eleven_years_are_pooled():
    tested = sd.backtest(towns([1981, 1991, 2001, 2011, 2022]), ["model1"])
    assert tested.periods() == [(1991, 2001), (2001, 2011), (2011, 2022)]
    assert "10 to 11 years ahead, from 1991, 2001, 2011" in tested.summary().title
    pooled, errors = tested.scores("all").query("method == 'model1'"), tested.errors.query("method == 'model1'")
    assert pooled[["horizon", "launches"]].to_numpy().tolist() == [[10, 3], [20, 2], [31, 1]]
    assert pooled["mape"].iloc[0] == pytest.approx(errors.query("horizon <= 11")["error"].abs().mean())
    assert set(tested.scores(horizon=10)["horizon"]) == {10, 11}


def test_yearly_counts_and_unlike_periods_pool_nothing():
    assert targets(range(2000, 2014), None, [10]) == {2001: [2011], 2002: [2012], 2003: [2013]}
    assert targets([1980, 1990, 2000, 2005], None, [10]) == {1990: [2000]}


def test_sums_and_intervals_are_scored_as_by_hand():
    panel = towns([1980, 1990, 2000, 2010])
    tested = sd.backtest(panel, ["model1"], launches=[2000])
    forecast, actual = tested.forecasts["model1", 2000], panel.population[2010]
    sums, true = forecast.sum_intervals("parent").droplevel("year"), actual.groupby(panel.parent).sum()
    found = tested.sum_scores().set_index(["method", "level"]).loc["model1"]
    assert found.loc["parents", "mape"] == pytest.approx(100 * (sums["population"] / true - 1).abs().mean())
    assert found.loc["parents", "coverage80"] == pytest.approx(
        100 * true.between(sums["lower80"], sums["upper80"]).mean()
    )
    assert found.loc["total", "mpe"] == pytest.approx(100 * (sums["population"].sum() / true.sum() - 1))
    low, high, y = (100 * np.log(each) for each in (*forecast.bounds(2010).T.to_numpy()[:2], actual.to_numpy()))
    by_hand = np.mean(high - low + 10 * (low - y) * (y < low) + 10 * (y - high) * (y > high))
    assert tested.scores().query("method == 'model1'")["interval_score"].item() == pytest.approx(by_hand)
