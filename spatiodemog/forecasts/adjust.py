"""The arithmetic of adjusting a forecast. `Forecast` offers each step as a method.

Every function takes frames of areas by years, and `parent`, all in the same id order.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..areas.panel import as_year
from ..areas.trends import average_annual_change, straight_lines
from ..common.ids import Labelled, respell, unique_ids
from ..common.messages import InputError, counted, listing, note
from .cells import Cells

FLOOR_YEARS = 80


def temper(
    projected: pd.DataFrame, base: pd.Series, launch: float, parent: pd.Series, deviations: float
) -> pd.DataFrame:
    """Pull each annual rate of change in to its parent's mean ± `deviations` sample standard deviations."""
    spans = projected.columns.to_numpy(float) - launch
    rates = projected.sub(base, axis=0).div(base.where(base > 0), axis=0) / spans
    lowest, highest = rate_bounds(rates, parent, deviations)
    pulled = (1 + rates.clip(lowest, highest) * spans).mul(base, axis=0)
    return projected.mask((rates < lowest) | (rates > highest), pulled)


def rate_bounds(rates: Labelled, parent: pd.Series, deviations: float) -> tuple[Labelled, Labelled]:
    """The least and the greatest rate allowed in each area's parent; missing where it has one rate only."""
    mean, spread = (rates.groupby(parent).transform(statistic) for statistic in ("mean", "std"))
    return mean - deviations * spread, mean + deviations * spread


def floor(projected: pd.DataFrame, base: pd.Series, launch: float, years: float) -> pd.DataFrame:
    """Allow no decline faster than the straight line that reaches zero `years` after the launch."""
    return np.maximum(projected, np.outer(base, 1 - (projected.columns.to_numpy(float) - launch) / years))


def control(population: pd.DataFrame, parent: pd.Series, totals: pd.DataFrame) -> pd.DataFrame:
    """Scale the areas of each parent by one factor per year, so that they add up to `totals`."""
    return Cells.of(population).scaled(totals, parent).totals()


def floored_trend(history: pd.DataFrame, years: list[float]) -> pd.DataFrame:
    """Model 1 with the floor, for parents or for areas."""
    launch = history.columns[-1]
    lines = straight_lines(history, average_annual_change(history), years)
    return floor(lines, history[launch], launch, FLOOR_YEARS).clip(lower=0)


def given_totals(totals: pd.Series | pd.DataFrame, history: pd.DataFrame, years: list[float]) -> pd.DataFrame:
    """The user's totals, checked, for each parent in `history` and each of `years`."""
    table = totals.to_frame(years[-1]) if isinstance(totals, pd.Series) else totals
    try:
        table = table.set_axis([as_year(year) for year in table.columns], axis=1)
    except (InputError, AttributeError):
        raise InputError(
            "Totals must be a Series by parent, or a frame of parents by years. See read_totals."
        ) from None
    table = table.set_axis(respell(unique_ids(table.index, "The totals"), history.index, "The totals"))
    if len(absent := history.index.difference(table.index)):
        raise InputError(
            f"There is no total for {counted(absent, 'parent')}; the totals are for {listing(table.index)}. "
            "Add the missing rows, or name the areas' parent column with --parent."
        )
    if len(unused := table.index.difference(history.index)):
        note(f"No area belongs to {counted(unused, 'parent')}, whose totals are not used.")
    launch = history.columns[-1]
    ahead = sorted(year for year in table.columns if year > launch)
    if not ahead or ahead[-1] < years[-1]:
        raise InputError(
            f"The totals end in {max(table.columns, default=launch)}, before {years[-1]}. "
            "Add that year, or forecast less far."
        )
    between = [year for year in years if year not in ahead]
    last = next(year for year in ahead if year >= years[-1])
    needed = [year for year in ahead if year <= last] if between else years
    table = table.loc[history.index, needed].apply(pd.to_numeric, errors="coerce").astype(float)
    if (bad := ~(np.isfinite(table) & (table >= 0)).all(axis=1)).any():
        raise InputError(f"The totals of {counted(table.index[bad], 'parent')} are missing or negative. Correct them.")
    if between:
        note(f"There are no totals for {listing(between)}; they are interpolated on straight lines.")
        table = pd.concat([history[[launch]], table], axis=1).reindex(columns=sorted({launch, *needed, *years}))
        table = table.T.interpolate(method="index").T
    return table[years]
