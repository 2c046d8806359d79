"""Each area's lead over the median area: by a rule fitted on other countries, and as the panel's own past has it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .features import Rows
from .trends import Period, log_rates, median

FEWEST_FOR_TREES = 1_000
BORROWED_LOOKS = 2.0
"""The rule counts as much as this many of the panel's own decades."""

_MOST_CASES = 16_000
_PULL, _PULL_CASES = 0.1, 100

Terms = Callable[[float, Rows], pd.DataFrame]


@dataclass(frozen=True)
class Members:
    """What was learned for one horizon."""

    rates: pd.DataFrame
    """Percent a year, a row for each area and a column for each member."""
    weights: pd.Series
    coefficients: pd.DataFrame
    """Those of the rule and, if there was a past to learn from, of the regression."""
    periods: list[Period]
    cases: int

    @property
    def lead(self) -> np.ndarray:
        """The weighted mean of the members, centred so that the median area grows at the overall level."""
        mean = (self.rates @ self.weights).to_numpy()
        return mean - np.median(mean)


def learn(
    counts: pd.DataFrame, terms: Terms, rule: Mapping[str, float], periods: list[Period], trust: float, trees: bool
) -> Members:
    """The `rule`, and with the weight `trust` a median regression and perhaps trees on the panel's own `periods`."""
    now = terms(counts.columns[-1], slice(None))
    coefficients = pd.DataFrame({"rule": pd.Series(rule).reindex(now.columns, fill_value=0.0)})
    borrowed, (x, y) = coefficients["rule"].to_numpy(), cases(counts, terms, periods, _MOST_CASES)
    if len(y):
        coefficients["regression"] = median_regression(x, y, borrowed, _PULL + _PULL_CASES / len(y))
    rates = now @ coefficients
    if trees and len(y) >= FEWEST_FOR_TREES:
        missed = y - x @ coefficients["regression"].to_numpy()
        rates["trees"] = rates["regression"] + _trees(x, missed, now.to_numpy())
    own = rates.columns[1:]
    weights = pd.Series({"rule": 1 - trust * (len(own) > 0)} | {name: trust / len(own) for name in own})
    return Members(rates, weights, coefficients.rename_axis("term"), periods, len(y))


def cases(counts: pd.DataFrame, terms: Terms, periods: Sequence[Period], most: int) -> tuple[np.ndarray, np.ndarray]:
    """The terms at the start of each period, and the lead over it, for a seeded sample of the areas."""
    random, xs, ys = np.random.default_rng(0), [], [np.empty(0)]
    for start, end in periods:
        rates = log_rates(counts, start, end)
        rows = np.flatnonzero(np.isfinite(rates))
        if len(rows) > most // len(periods):
            rows = np.sort(random.choice(rows, most // len(periods), replace=False))
        xs.append(terms(start, rows).to_numpy())
        ys.append(rates[rows] - median(rates))
    return np.concatenate(xs or [np.empty((0, 0))]), np.concatenate(ys)


def median_regression(
    x: np.ndarray, y: np.ndarray, toward: np.ndarray, pull: float, weights: np.ndarray | None = None
) -> np.ndarray:
    """Least mean absolute error, plus `pull` / 2 times the squared distance from `toward`. Solved by reweighting.

    statsmodels' quantile regression has no such penalty, and without one the overlapping trends are collinear.
    """
    estimates, shares = toward, 1 / len(y) if weights is None else weights / weights.sum()
    for _ in range(25):
        weighted = x.T * (shares / np.maximum(np.abs(y - x @ estimates), 0.05))
        estimates = np.linalg.solve(weighted @ x + pull * np.eye(len(toward)), weighted @ y + pull * toward)
    return estimates


def _trees(x: np.ndarray, missed: np.ndarray, now: np.ndarray) -> np.ndarray:
    """What the regression missed, with large misses cut: nearly as robust as absolute error, and much quicker."""
    from sklearn.ensemble import HistGradientBoostingRegressor

    trees = HistGradientBoostingRegressor(
        learning_rate=0.2,
        max_iter=25,
        max_depth=4,
        min_samples_leaf=50,
        max_bins=63,
        early_stopping=False,
        random_state=0,
    )
    most = 1.5 * np.median(np.abs(missed))
    return trees.fit(x, missed.clip(-most, most)).predict(now)
