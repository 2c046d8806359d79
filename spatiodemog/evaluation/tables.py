"""A backtest's results as tables for reading."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..areas.panel import Panel, titled
from ..common.messages import listing
from ..common.text_table import TextTable
from .periods import Period, ahead

_COLUMNS = {
    "mpe": ("MPE", ".2f"),
    "mape": ("MAPE", ".2f"),
    "median_ape": ("Median", ".2f"),
    "weighted_mape": ("Weighted", ".2f"),
    "mape_r": ("MAPE-R", ".2f"),
    "rmse": ("RMSE", ",.0f"),
    "off_10": ("Off >10%", ".1f"),
    "skill": ("Skill", ".2f"),
    "coverage80": ("In 80%", ".0f"),
    "coverage95": ("In 95%", ".0f"),
}
_TOTALS = {
    "forecast": "Parent totals are forecast for {}.",
    "true": "Parent totals are the true ones, so these are not the errors of a forecast.",
}


def summary_text(
    scores: pd.DataFrame, sums: pd.DataFrame, periods: Sequence[Period], baseline: str, panel: Panel
) -> TextTable:
    """Pooled scores at one horizon, of areas and of their sums."""
    rows = [
        [row["method"], *(_figure(row[name], form) for name, (_, form) in _COLUMNS.items())]
        for _, row in scores.sort_values("mape", kind="stable").iterrows()
    ]
    notes = [
        f"Errors are percents, RMSE is in people, and skill is 1 − MAPE / that of {baseline}.",
        "The last two columns are the percent of counts that fell inside the intervals.",
    ]
    if len(fewer := scores["method"][scores["n"] < scores["n"].max()]):
        notes.append(f"Only some areas are scored for {listing(fewer)}; compare by skill, not by MAPE.")
    notes += [_TOTALS[kind].format(listing(own)) for kind, own in scores.groupby("totals")["method"] if kind != "none"]
    for level, own in sums.dropna(subset="coverage80").groupby("level"):
        held = listing((f"{row.method} {row.coverage80:.0f}%" for row in own.itertuples()), 20)
        notes.append(f"Inside the 80% intervals of the {level} ({own['n'].max():,} in all): {held}.")
    lengths = sorted({ahead(*period) for period in periods})
    span = f"{lengths[0]:g}" + f" to {lengths[-1]:g}" * (len(lengths) > 1)
    title = titled(panel, f"errors {span} years ahead, from {listing([launch for launch, _ in periods], 6)}")
    return TextTable(title, ["", *(label for label, _ in _COLUMNS.values())], [rows], notes)


def grid_text(scores: pd.DataFrame, rows: str, measure: str, title: str, form: str = ".2f") -> TextTable:
    """One measure, with a column per method."""
    grid = scores.pivot_table(measure, rows, "method", sort=False, dropna=False)
    grid = grid.reindex(columns=scores.sort_index()["method"].unique())
    lines = [[f"{label}", *(_figure(value, form) for value in values)] for label, values in grid.iterrows()]
    return TextTable(title, ["", *grid.columns], [lines], [])


def differences_text(differences: pd.DataFrame, best: str) -> TextTable:
    """Each method against the best."""
    own = differences[differences["other"] == best]
    turned = differences[differences["method"] == best]
    turned = turned.assign(
        method=turned["other"], difference=-turned["difference"], lower95=-turned["upper95"], upper95=-turned["lower95"]
    )
    rows = [
        [
            row.method,
            _figure(row.difference, "+.2f"),
            f"{_figure(row.lower95, '+.2f')} to {_figure(row.upper95, '+.2f')}",
            "no" if not row.lower95 * row.upper95 > 0 else "yes",
        ]
        for row in pd.concat([own, turned]).sort_values("difference").itertuples()
    ]
    notes = [
        f"From resampling whole {differences['resampled'].iloc[0]}. Another decade may rank the methods otherwise."
    ]
    return TextTable(f"MAPE less that of {best}", ["", "Difference", "95% interval", "Clear"], [rows], notes)


def _figure(value: float, form: str) -> str:
    return "" if np.isnan(value) else format(value, form if abs(value) < 1e9 else ".1e")
