"""What a table says about its counts that its user should hear: breaks, projections, thousands, other things."""

from __future__ import annotations

import math
import re
from datetime import date

import numpy as np
import pandas as pd

from ...areas.panel import as_year
from ...common.ages import sex_of, span
from ...common.ids import distinct
from ...common.messages import counted, listing
from .decisions import Decision
from .dimensions.labels import some_labels
from .headers import PROJECTION, count_rank
from .observations import Observations, wanted_years
from .options import Options
from .where import conditions
from .words import AGE, LEVEL, MEASURE, NOT_PEOPLE, SEX, multiple, says

_FEWEST_AREAS = 6
_UNITS = {1_000: "thousands", 1_000_000: "millions"}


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
    if not future:
        decisions += [*_still_to_come(found, options), *_one_group(found, options), *_shared(found)]
    stated = [table.attrs.get("title", ""), *(own[0] for own in labels.values() if len(own) == 1)]
    return decisions + [Decision("unit", text) for text in _unit(found, stated)]


def _unit(found: Observations, stated: list[str]) -> list[str]:
    if (unit := multiple(found.layout.counts[0])) > 1:
        return [f"the counts are multiplied by {unit:,}, as their columns are in {_UNITS[unit]}."]
    if "scaled" in found.table.attrs:
        return []
    if (unit := max(map(multiple, stated))) > 1:
        text = f"the table speaks of {_UNITS[unit]}, and its numbers are read as they stand."
        return [f"{text} If so, multiply them by {unit:,}."]
    values = found.cells["value"].iloc[:: max(1, len(found.cells) // 2000)].dropna()
    parted = (values % 1 > 0).mean() > 0.7 and not found.dimensions
    if parted and ((not found.is_split and values.median() < 20) or np.allclose(values, values.round(1), rtol=0)):
        return [
            f"counts such as {values[values % 1 > 0].iloc[0]:g} look like thousands or millions, and are read as they "
            "stand. If so, multiply them, as the forecasts and their intervals depend on an area's size."
        ]
    return []


def _still_to_come(found: Observations, options: Options) -> list[Decision]:
    years = np.array(found.years)
    if not len(ahead := years[(years >= date.today().year + 1) & wanted_years(found.years, options)]):
        return []
    text = f"the numbers for {listing(map(as_year, sorted(ahead)))} lie in the future, and are read as counts."
    return [Decision("future", f"{text} If they are projections, leave them out with --launch.")]


def _one_group(found: Observations, options: Options) -> list[Decision]:
    """A download that was filtered to one sex or one age."""
    decisions = []
    chosen = {*(each.column for each in conditions(options.where)), *found.settled, *found.dimensions.values()}
    for name in (name for name in found.table if says(name, SEX, AGE) and name not in (*chosen, *found.layout.counts)):
        labels = some_labels(found, name)
        ends = span(labels[0]) if says(name, AGE) else None
        if len(labels) == 1 and (sex_of(labels[0]) or (ends and ends[1] is not None and ends != (0, math.inf))):
            decisions.append(Decision(name, f"{name!r} is {labels[0]!r} in every row, so not everyone is counted."))
    return decisions


def _shared(found: Observations) -> list[Decision]:
    """A parent's count, repeated on the rows of its areas."""
    if found.dimensions or len(found.listed) < _FEWEST_AREAS or len(found.years) < 2:
        return []
    counts = pd.DataFrame(found.counts[:2000]).dropna()
    kinds = counts.drop_duplicates()
    if not 1 < len(kinds) <= len(counts) / 2 or not (kinds.to_numpy() % 10).any() or counts.median().min() < 1000:
        return []
    text = f"most areas have the very counts of another, so {found.layout.counts[0]!r} may be those of their parent."
    return [Decision("shared counts", f"{text} If so, name the areas' own with --count-column.")]


def _breaks(found: Observations) -> list[Decision]:
    flags = found.cells["flag"]
    marked = [flag for flag in flags.cat.categories if re.fullmatch(r"(?i)b[a-z]{0,2}(:.*)?", flag)]
    if not marked or (cells := found.cells[flags.isin(marked)]).empty:
        return []
    years = sorted(found.years[date] for date in cells["date"].unique())
    text = f"the publisher flags a break in the series of {counted(found.listed.ids[cells['area'].unique()])}"
    return [Decision("flags", f"{text}, in {listing(years)}. A trend across it is partly a change of method.")]
