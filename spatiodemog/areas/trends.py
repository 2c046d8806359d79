"""Trends computed from counts alone, for areas and for their parents."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

DECADE = 10


def filled(counts: pd.DataFrame) -> pd.DataFrame:
    """Missing counts filled from the area's others: on a line between two, level beyond the first and the last.

    An area without any count is taken to be empty.

    >>> filled(pd.DataFrame([[None, 10, None, 40, None]], columns=[1970, 1980, 1990, 2010, 2020])).iloc[0].tolist()
    [10.0, 10.0, 20.0, 40.0, 40.0]
    """
    gaps = counts.isna().any(axis=1)
    if not gaps.any():
        return counts
    rows = counts[gaps].astype(float)
    dates = rows * 0 + counts.columns.to_numpy(float)
    before, after, start, end = rows.ffill(axis=1), rows.bfill(axis=1), dates.ffill(axis=1), dates.bfill(axis=1)
    between = before + (after - before) * (counts.columns.to_numpy(float) - start) / (end - start)
    return counts.astype(float).fillna(between.fillna(before).fillna(after).fillna(0.0))


def log_growth(counts: pd.DataFrame, start: float, end: float) -> np.ndarray:
    """Missing where a count is missing or zero."""
    first, last = counts[start].to_numpy(), counts[end].to_numpy()
    return np.log(np.divide(last, first, out=np.full(len(last), np.nan), where=(first > 0) & (last > 0)))


def nearest_year(years: Sequence[float], wanted: float) -> float:
    """The year nearest to `wanted`; of two, the earlier.

    >>> nearest_year([1990, 2000, 2010], 1995), nearest_year([1990, 2000, 2010], 2003)
    (1990, 2000)
    """
    return min(years, key=lambda year: (abs(year - wanted), year))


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


def lin_exp(counts: pd.DataFrame, start: float, years: Sequence[float]) -> pd.DataFrame:
    """The change since `start` continued: by the same number where it is growth, at the same rate where it is decline.

    >>> lin_exp(pd.DataFrame({2000: [100, 100], 2010: [150, 50]}), 2000, [2020])[2020].tolist()
    [200.0, 25.0]
    """
    launch = counts.columns[-1]
    first, last = (counts[year].to_numpy(float)[:, None] for year in (start, launch))
    periods = (np.array(years, dtype=float) - launch) / (launch - start)
    kept = np.divide(last, first, out=np.ones_like(last), where=last < first)
    values = np.where(last < first, last * kept**periods, last + (last - first) * periods)
    return pd.DataFrame(values, index=counts.index, columns=list(years))
