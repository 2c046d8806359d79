"""A forecast as a table for reading."""

from __future__ import annotations

import pandas as pd

from ..areas.panel import Panel, as_year, titled
from ..common.text_table import TextTable


def forecast_text(
    population: pd.DataFrame, panel: Panel, method: str, used: pd.Series, total: pd.DataFrame | None, notes: list[str]
) -> TextTable:
    """The total in each year. `total` has its bounds by year, and `used` each area's method."""
    population = population.dropna()
    base = panel.base if len(population) == len(panel) else panel.base[population.index]
    header = ["", "Total", "Change", "Areas up", "Areas down"]
    rows = [[f"{panel.years[-1]} (launch)", f"{base.sum():,.0f}", "", "", ""]]
    for year, values in population.items():
        change = f"{values.sum() / base.sum() - 1:+.1%}" if base.sum() else ""
        counts = (f"{(values > base).sum():,}", f"{(values < base).sum():,}")
        rows.append([f"{as_year(year)}", f"{values.sum():,.0f}", change, *counts])
    if len(base) < len(panel):
        notes = [*notes, f"These are the {len(base):,} of {len(panel):,} areas that the curve applies to."]
    elif total is not None:
        spans = ["", *(f"{row.lower80:,.0f} to {row.upper80:,.0f}" for row in total.itertuples())]
        header, rows = (
            [*header, "80% interval of the total"],
            [[*row, span] for row, span in zip(rows, spans, strict=True)],
        )
    if len(methods := used.value_counts()) > 1:
        notes = [*notes, f"Areas by method: {', '.join(f'{name} {count:,}' for name, count in methods.items())}."]
    return TextTable(titled(panel, f"forecast by {method}"), header, [rows], notes)
