"""Past rates of change, in percent a year of the larger count: linear for growth, so that a boom does not compound."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from ...areas.trends import log_growth, nearest_year

LATELY, FEWEST_STEPS = 5, 3

Period = tuple[float, float]


def rates(counts: pd.DataFrame, start: float, end: float) -> np.ndarray:
    """Missing where a count is. Growth from nobody is a merger or a new town, and no trend, so it is missing too."""
    first, last = counts[start].to_numpy(), counts[end].to_numpy()
    return 100 * (last - first) / np.where(first > 0, np.maximum(first, last), np.nan) / (end - start)


def log_rates(counts: pd.DataFrame, start: float, end: float) -> np.ndarray:
    """Log growth in percent a year, which is what is forecast; missing where a count is missing or zero."""
    return 100 * log_growth(counts, start, end) / (end - start)


def median(values: np.ndarray) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else 0.0


def back(years: Sequence[float], end: float, span: float) -> Period:
    """The period up to `end` whose length is nearest to `span`."""
    return nearest_year([year for year in years if year < end], end - span), end


def last_steps(years: Sequence[float], end: float) -> list[Period]:
    """The steps of the last five years, if there are three or more; otherwise the one period nearest that length."""
    steps = list(pairwise(year for year in years if end - LATELY <= year <= end))
    return steps if len(steps) >= FEWEST_STEPS else [back(years, end, LATELY)]


def lately(by_step: np.ndarray) -> np.ndarray:
    """From the rates of the `last_steps`, the mean of their median and that of the last three.

    When a census rebases yearly estimates, one step has a jump that is no growth. A median passes over it.

    >>> lately(np.array([1.0, 1.0, -9.0, 1.0, 1.0])).item()
    1.0
    """
    if len(by_step) == 1:
        return by_step[0]
    return (np.median(by_step, axis=0) + np.median(by_step[-FEWEST_STEPS:], axis=0)) / 2


def past_periods(years: Sequence[float], horizon: float, most: int) -> list[Period]:
    """Periods of about `horizon` years that have a census before them: the last twenty, thinned to `most`."""
    ends = {start: nearest_year(years[place + 2 :], start + horizon) for place, start in enumerate(years[1:-1])}
    periods = [(start, end) for start, end in ends.items() if end - start >= 0.75 * horizon][-20:]
    return periods[:: -1 - (len(periods) - 1) // most][::-1] if periods else []


def looks(periods: Sequence[Period], horizon: float) -> float:
    """How many separate looks at the horizon these periods are worth, as they overlap and may be short."""
    if not periods:
        return 0.0
    length = np.mean([end - start for start, end in periods])
    return float(min(len(periods), (periods[-1][1] - periods[0][0]) / horizon) * min(1, length / horizon))
