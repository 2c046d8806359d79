"""Trends computed from counts alone, for areas and for their parents."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd


def average_annual_change(counts: pd.DataFrame, terms: int = 3) -> pd.Series:
    """Voss and Kale's G: the mean of the annual changes to the last census from up to `terms` earlier ones.

    >>> average_annual_change(pd.DataFrame({1970: [100], 1980: [160], 1990: [180]})).item()
    3.0
    """
    *earlier, launch = counts.columns
    changes = [(counts[launch] - counts[year]) / (launch - year) for year in earlier[-terms:]]
    return pd.concat(changes, axis=1).mean(axis=1)


def straight_lines(counts: pd.DataFrame, change: pd.Series | float, years: Sequence[float]) -> pd.DataFrame:
    """The last census carried to each year by a constant annual change."""
    launch = counts.columns[-1]
    return pd.DataFrame({year: counts[launch] + (year - launch) * change for year in years})
