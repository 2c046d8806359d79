"""Three forecasts of each area's growth relative to the median area: a rule of thumb, a regression and trees."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...areas.panel import Panel, counts_of
from ...areas.trends import nearest_year
from .features import Features
from .level import log_rates, median

RULE = {
    "trusted_trend_2": 0.25,
    "trusted_trend_10": 0.15,
    "trusted_trend_20": 0.15,
    "trusted_trend_30": 0.15,
    "borrowed_trend": 0.4,
    "wide_trend": 0.15,
}
"""A large area keeps 70% of its lead or lag; a small one follows its neighbours instead."""

NEAR_RULE = {"trend_2": 0.8}
"""For the next year or two, where the counts are yearly."""

FEWEST_FOR_TREES = 1_000

_MOST_PERIODS, _MOST_CASES = 20, 200_000
_PULL, _PULL_CASES = 0.1, 100


@dataclass(frozen=True)
class Members:
    """What was learned for one horizon."""

    rates: pd.DataFrame
    """Percent a year by id, a column for each member."""
    coefficients: pd.DataFrame
    """Those of the rule and, if there was a past to learn from, of the regression."""
    periods: list[tuple[float, float]]
    cases: int


def learn(panel: Panel, features: Features, horizon: float, rule: dict[str, float]) -> Members:
    """Learn from every past period of about `horizon` years that has a census before it."""
    now, periods = features.at(panel.years[-1]), _periods(panel.years, horizon)
    coefficients = pd.DataFrame({"rule": pd.Series(rule).reindex(now.columns, fill_value=0.0)})
    x, y = _cases(panel, features, periods)
    if len(y):
        coefficients["regression"] = _median_regression(x, y, coefficients["rule"].to_numpy())
    rates = now @ coefficients
    if len(y) >= FEWEST_FOR_TREES:
        from sklearn.ensemble import HistGradientBoostingRegressor

        trees = HistGradientBoostingRegressor(
            loss="absolute_error",
            learning_rate=0.1,
            max_iter=60,
            max_depth=4,
            min_samples_leaf=50,
            max_bins=63,
            early_stopping=False,
            random_state=0,
        )
        rates["trees"] = trees.fit(x, y).predict(now.to_numpy())
    return Members(rates.set_axis(panel.ids), coefficients.rename_axis("term"), periods, len(y))


def _periods(years: tuple[float, ...], horizon: float) -> list[tuple[float, float]]:
    ends = {start: nearest_year(years[place + 2 :], start + horizon) for place, start in enumerate(years[1:-1])}
    return [(start, end) for start, end in ends.items() if end - start >= 0.75 * horizon][-_MOST_PERIODS:]


def _cases(panel: Panel, features: Features, periods: list[tuple[float, float]]) -> tuple[np.ndarray, np.ndarray]:
    random, xs, ys = np.random.default_rng(0), [], [np.empty(0)]
    for start, end in periods:
        rates = log_rates(counts_of(panel), start, end)
        rows = np.flatnonzero(np.isfinite(rates))
        if len(rows) > (most := _MOST_CASES // len(periods)):
            rows = np.sort(random.choice(rows, most, replace=False))
        xs.append(features.at(start).to_numpy()[rows])
        ys.append(100 * (rates[rows] - median(rates)))
    return np.concatenate(xs or [np.empty((0, 0))]), np.concatenate(ys)


def _median_regression(x: np.ndarray, y: np.ndarray, rule: np.ndarray) -> np.ndarray:
    """Least absolute error, pulled toward the rule; the fewer the cases, the harder. Solved by reweighting.

    statsmodels' quantile regression has no such penalty, and without one the overlapping trends are collinear.
    """
    pull, estimates = _PULL + _PULL_CASES / len(y), rule
    for _ in range(25):
        weighted = x.T / (np.maximum(np.abs(y - x @ estimates), 0.05) * len(y))
        estimates = np.linalg.solve(weighted @ x + pull * np.eye(len(rule)), weighted @ y + pull * rule)
    return estimates
