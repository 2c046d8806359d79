"""The ``harmonize`` command."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import spatiodemog as sd

from ...common.messages import InputError
from ..app import app
from ..options import OUTPUT, READING, Input, Output, Reading


@app.command
def harmonize(
    input: Input,
    /,
    *,
    changes: Path | None = None,
    crosswalk: Path | None = None,
    by_area: Path | None = None,
    link_columns: str = "",
    move_years: str | None = None,
    sums: str = "",
    rate_weights: str = "",
    reading: Reading = READING,
    output: Output = OUTPUT,
) -> None:
    """Put censuses with changing boundaries on one set of areas, and write them for the other commands.

    Parameters
    ----------
    changes
        Mergers, splits and renames (from, to). Linked areas become one unit.
    crosswalk
        Shares of each old area's people (from, to, weight), to move the table onto the areas of INPUT.
    by_area
        A layer of the old areas, to share their people by overlap among the areas of INPUT.
    link_columns
        The table's columns of old ids, new ids and any weight, such as "state+puma,county,afact", if not found.
    move_years
        The censuses that are on the old areas, such as 1990,2000.
    sums
        The covariates to add up, such as dwellings. The others are averaged, weighted by population.
    rate_weights
        Other weights for a rate, such as unemployment=labour_force.
    """
    from ...areas.panel import titled
    from ...common.text_table import TextTable
    from ..inputs import items, reading_settings, source_named, years_in
    from ..results import writing

    pairs = [[name.strip() for name in pair.split("=")] for pair in items(rate_weights)]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"Cannot read --rate-weights {rate_weights!r}. Write it like unemployment=labour_force.")
    settings: dict[str, Any] = {"move_years": years_in(move_years), "sums": items(sums), "rate_weights": dict(pairs)}
    panel, links = sd.harmonize(
        source_named(input),
        changes=changes,
        crosswalk=crosswalk,
        by_area=by_area,
        link_columns=items(link_columns),
        **settings,
        **reading_settings(reading),
    )
    print(panel, end="\n\n")
    before = links.groupby("year")["source"].nunique()
    rows = [
        [f"{year}", f"{before.get(year, counts.count()):,}", f"{counts.count():,}", f"{counts.sum():,.0f}"]
        for year, counts in zip(panel.years, (panel.population[year] for year in panel.years), strict=True)
    ]
    with writing(output, panel) as results:
        areas = panel.to_frame()
        results.csv("areas", areas.drop(columns="geometry", errors="ignore").reset_index(), layer=True)
        results.csv("crosswalk", links)
        if panel.ages is not None:
            ages = panel.ages.melt(var_name="year", value_name="population", ignore_index=False).dropna().reset_index()
            results.csv("ages", ages[["id", "year", "age", "population"]])
        results.table(
            TextTable(titled(panel, "constant areas"), ["", "Areas before", "Areas now", "People"], [rows], [])
        )
        if len(panel.years) > 1:
            results.map("growth", lambda: sd.plot_growth(panel))
