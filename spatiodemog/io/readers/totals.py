"""Read the parent totals that a forecast is controlled to."""

from __future__ import annotations

import re
from dataclasses import replace

import pandas as pd

from ...common.messages import InputError, listing
from ..files.disk import PathLike
from ..tables.frames import describe, opened, tidy_name
from ..tables.headers import COUNT, is_count, meaning
from ..tables.keys import is_dimension
from ..tables.numbers import holds_numbers
from ..tables.options import EVERY_ROW, Options, Where
from ..tables.words import AREA, DATE, VALUE, says
from .observing import Purpose, gathered, prepared, require_columns, settled

_USUAL = r"county|state|region|district|province|.*(?:fips|code|geoid)"


def read_totals(
    source: PathLike | pd.DataFrame,
    *,
    parent: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    where: Where | None = None,
) -> pd.DataFrame | pd.Series:
    """Read projected totals for `Forecast.control`, as a frame of parents by years.

    The table is wide (``parent, pop2000, pop2010``) or long (``parent, year, population``). With a
    ``population`` column and no year, the result is a Series, which stands for the forecast's last year.
    Without a column of parents, the totals are those of the whole study area.

    The parents are in the column named by `parent` if the table has it, else in ``parent`` or ``id``, else in
    the only other column, or the only one named like ``county`` or ``code``. An office's table is read as by
    `read_panel`, with its projections as counts and with all its levels. `where` chooses among scenarios, as in
    ``"variant=Medium"``.

    >>> table = pd.DataFrame({"county": ["A", "B"], "year": 2030, "population": [900, 400]})
    >>> read_totals(table).to_dict()
    {2030: {'A': 900.0, 'B': 400.0}}
    """
    what = describe(source, "the totals")
    options = Options(encoding=encoding, decimal=decimal, where=where)
    frame = opened(source, replace(options, parent=parent), what)
    require_columns([frame], options, what)
    frame = prepared(frame, options, what, None)
    options = replace(options, id=_parents_column(frame, parent, what), level=EVERY_ROW)
    purpose = Purpose(future=True, undated=any(map(is_count, frame.columns)))
    found = settled(gathered(frame, options, what, purpose), options, purpose)
    if not found.layout.counts:
        raise InputError(
            f"{what}: no totals among the columns {listing(frame.columns)}. "
            "Use the columns parent, year and population, or parent and pop2030."
        )
    totals = pd.DataFrame(found.counts, found.listed.ids.rename("parent"), list(found.years)).sort_index()
    return totals.iloc[:, 0].rename(COUNT) if totals.columns.hasnans else totals.sort_index(axis=1)


def _parents_column(frame: pd.DataFrame, parent: str | None, what: str) -> str | None:
    """The column that is named for the parents, if one is. Of several with nothing to choose by, ask."""
    others = [
        name for name in frame.columns if not (says(name, DATE, VALUE) or is_count(name) or is_dimension(frame, name))
    ]
    keys = [name for name in (tidy_name(parent or ""), "parent", "id") if name in others][:1]
    keys = keys or [name for name in others if re.fullmatch(_USUAL, name)]
    if not keys and len(others) > 1 and all(holds_numbers(frame[name]) for name in others) and "year" not in frame:
        keys = [name for name in others if meaning(name).year is None]
    if len(keys) > 1 and "roles" not in frame.attrs and not all(says(name, AREA) for name in keys):
        raise InputError(f"{what}: which of {listing(others)} holds the parents? Name that column 'parent'.")
    return keys[0] if len(keys) == 1 else None
