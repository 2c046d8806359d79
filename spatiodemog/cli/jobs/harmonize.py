"""The work of ``harmonize``."""

from __future__ import annotations

from typing import Any

import spatiodemog as sd

from ...messages import InputError
from ...text_table import TextTable
from ..inputs import items, reading_settings, source_named, years_in
from ..options import Output, Reading
from ..results import writing


def run(
    source: str,
    means: dict[str, Any],
    move_years: str | None,
    sums: str,
    rate_weights: str,
    reading: Reading,
    output: Output,
) -> None:
    pairs = [[name.strip() for name in pair.split("=")] for pair in items(rate_weights)]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"Cannot read --rate-weights {rate_weights!r}. Write it like unemployment=labour_force.")
    settings: dict[str, Any] = {"move_years": years_in(move_years), "sums": items(sums), "rate_weights": dict(pairs)}
    panel, crosswalk = sd.harmonize(source_named(source), **means, **settings, **reading_settings(reading))
    print(panel, end="\n\n")
    before = crosswalk.groupby("year")["source"].nunique()
    rows = [
        [f"{year}", f"{before.get(year, counts.count()):,}", f"{counts.count():,}", f"{counts.sum():,.0f}"]
        for year, counts in zip(panel.years, (panel.population[year] for year in panel.years), strict=True)
    ]
    with writing(output, panel) as results:
        areas = panel.to_frame()
        results.csv("areas", areas.drop(columns="geometry", errors="ignore").reset_index(), layer=True)
        results.csv("crosswalk", crosswalk)
        results.table(
            TextTable(panel._titled("constant areas"), ["", "Areas before", "Areas now", "People"], [rows], [])
        )
        results.map("growth", lambda: sd.plot_growth(panel))
