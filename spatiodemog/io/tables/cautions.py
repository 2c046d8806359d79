"""What a table says about its counts that its user should hear: breaks, projections, thousands, other things."""

from __future__ import annotations

import re

from ...common.ids import distinct
from ...common.messages import counted, listing
from .decisions import Decision
from .headers import PROJECTION, count_rank
from .observations import Observations
from .options import Options
from .words import LEVEL, MEASURE, NOT_PEOPLE, THOUSANDS, plain, says


def cautions(found: Observations, options: Options, future: bool) -> list[Decision]:
    if not found.layout.counts:
        return []
    table, lines = found.table, found.cells["line"].to_numpy()
    names = [
        name for name in table if says(name, MEASURE, LEVEL) and name not in (*found.key.columns, found.layout.date)
    ]
    labels = {name: distinct(table[name].iloc[lines[:: max(1, len(lines) // 20_000)]])[1] for name in names}
    decisions = _breaks(found)
    for name, own in labels.items():
        projected = [label for label in own if count_rank(label) == PROJECTION]
        if projected and not future:
            text = f"the rows where {name!r} is {projected[0]!r} are read as counts."
            decisions.append(Decision("projections", f'{text} Leave them out with --where "{name}!={projected[0]}".'))
        if len(own) == 1 and says(name, MEASURE) and says(own[0], NOT_PEOPLE) and options.count_column is None:
            decisions.append(Decision("not people", f"{name!r} is {own[0]!r}, which is read as the population."))
    if not future and count_rank(found.layout.counts[0]) == PROJECTION:
        decisions.append(Decision("projections", f"the projections in {found.layout.counts[0]!r} are read as counts."))
    stated = [
        table.attrs.get("title", ""),
        found.layout.counts[0],
        *(own[0] for own in labels.values() if len(own) == 1),
    ]
    if THOUSANDS.search(found.layout.counts[0]):
        decisions.append(Decision("unit", "the counts are multiplied by 1,000, as their columns are in thousands."))
    elif "scaled" not in table.attrs and any(THOUSANDS.search(plain(text)) for text in stated):
        text = "the table speaks of thousands, and its numbers are read as they stand. If so, multiply them by 1,000."
        decisions.append(Decision("unit", text))
    return decisions


def _breaks(found: Observations) -> list[Decision]:
    flags = found.cells["flag"]
    marked = [flag for flag in flags.cat.categories if re.fullmatch(r"(?i)b[a-z]{0,2}(:.*)?", flag)]
    if not marked or (cells := found.cells[flags.isin(marked)]).empty:
        return []
    years = sorted(found.years[date] for date in cells["date"].unique())
    text = f"the publisher flags a break in the series of {counted(found.listed.ids[cells['area'].unique()])}"
    return [Decision("flags", f"{text}, in {listing(years)}. A trend across it is partly a change of method.")]
