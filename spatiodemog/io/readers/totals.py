"""Read the parent totals that a forecast is controlled to."""

from __future__ import annotations

import re

import pandas as pd

from ...areas.panel import WHOLE_AREA
from ...common.messages import InputError, listing
from ..files.disk import PathLike
from ..tables.frames import describe, read_frame
from ..tables.headers import COUNT, is_count
from ..tables.layout import interpret, tidy
from ..tables.numbers import numbers

_USUAL = r"county|state|region|district|province|.*(?:fips|code|geoid)"


def read_totals(
    source: PathLike | pd.DataFrame,
    *,
    parent: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame | pd.Series:
    """Read projected totals for `Forecast.control`, as a frame of parents by years.

    The table is wide (``parent, pop2000, pop2010``) or long (``parent, year, population``). With a
    ``population`` column and no year, the result is a Series, which stands for the forecast's last year.
    Without a column of parents, the totals are those of the whole study area.

    The parents are in the column named by `parent` if the table has it, else in ``parent`` or ``id``, else in
    the only other column, or the only one named like ``county`` or ``code``.

    >>> table = pd.DataFrame({"county": ["A", "B"], "year": 2030, "population": [900, 400]})
    >>> read_totals(table).to_dict()
    {2030: {'A': 900.0, 'B': 400.0}}
    """
    what = describe(source, "the totals")
    frame = tidy(read_frame(source, encoding=encoding, decimal=decimal, keep=[parent or ""]), what)
    others = [name for name in frame.columns if name != "year" and not is_count(name)]
    keys = [name for name in ((parent or "").lower(), "parent", "id") if name in others][:1] or others
    keys = [name for name in keys if re.fullmatch(_USUAL, name)] or keys
    if len(keys) > 1:
        raise InputError(f"{what}: which of {listing(others)} holds the parents? Name that column 'parent'.")
    if not keys:
        frame, keys = frame.assign(parent=WHOLE_AREA), ["parent"]
    found = interpret(frame, keys[0], [], what, future=True)
    if years := found.years():
        return found.counts(years).rename_axis("parent")
    if len(undated := [name for name in frame.columns if is_count(name)]) == 1:
        cells = frame[undated[0]].set_axis(found.ids).rename(f"{what}, column {undated[0]!r}")
        return numbers(cells).rename(COUNT).rename_axis("parent")
    raise InputError(
        f"{what}: no totals among the columns {listing(frame.columns)}. "
        "Use the columns parent, year and population, or parent and pop2030."
    )
