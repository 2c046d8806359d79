"""Kim's types of area, by the change in the growth rate from one decade to the next."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..areas.panel import Panel
from ..areas.trends import DECADE, nearest_year

PAST = (
    "great increase",
    "medium increase",
    "moderate increase",
    "moderate decrease",
    "medium decrease",
    "great decrease",
    "extreme decrease",
)
FUTURE = ("heavy increase", "light change", "heavy decrease")


def decade_rate(counts: pd.DataFrame, start: float, end: float) -> pd.Series:
    """Percent growth from `start` to `end`, compounded to ten years. An area that starts empty has none."""
    return 100 * ((counts[end] / counts[start].where(counts[start] > 0)) ** (DECADE / (end - start)) - 1)


def past_rates(panel: Panel) -> tuple[pd.Series, pd.Series]:
    """The rates of the last two decades, between the censuses that come nearest to them."""
    *earlier, launch = panel.years
    middle = nearest_year(earlier[1:], launch - DECADE)
    first = nearest_year([year for year in earlier if year < middle], middle - DECADE)
    return decade_rate(panel.filled, first, middle), decade_rate(panel.filled, middle, launch)


def past_type(change: pd.Series) -> pd.Series:
    """The seven types, split at changes of 25, 10, 0, −10, −25 and −50 points.

    >>> past_type(pd.Series([25.0, 0.0, -10.0, -50.1])).tolist()
    ['medium increase', 'moderate decrease', 'moderate decrease', 'extreme decrease']
    """
    return _classed(change, PAST, (25, 10, 0, -10, -25, -50))


def future_type(change: pd.Series) -> pd.Series:
    """The three types, split at changes of 10 and −10 points."""
    return _classed(change, FUTURE, (10, -10))


def _classed(change: pd.Series, names: tuple[str, ...], edges: tuple[int, ...]) -> pd.Series:
    """A change on an edge goes to the type nearer zero; one of zero counts as a decrease."""
    change = change.round(9)
    place = sum((change <= edge) if edge >= 0 else (change < edge) for edge in edges)
    return pd.Series(np.array(names)[place], index=change.index).where(change.notna(), "")
