"""Read the tables that go with a forecast by age: entrants, control totals, group quarters and headship rates."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

import pandas as pd

from ...areas.panel import WHOLE_AREA, as_year
from ...common.ids import as_text
from ...common.messages import InputError, about, listing, quietly
from ..files.disk import PathLike
from ..tables.age_columns import melted
from ..tables.frames import describe, named, opened
from ..tables.keys import kind_of
from ..tables.layout import states_counts
from ..tables.options import EVERY_ROW, Options
from ..tables.words import DATE, says
from .age_rows import long_table, observed_by_age
from .observing import Purpose
from .totals import read_totals

_NO_YEAR = 2222


def read_age_values(
    path: PathLike, value: str, id: str | None = None, parent: str | None = None, **text: Any
) -> pd.DataFrame:
    """A long table of `value`, with whichever of ``id`` or ``parent``, ``year``, ``sex`` and ``age`` the file has.

    `id` and `parent` are the names of those columns in the data, and `text` is the encoding and the decimal mark.
    """
    what, options = describe(path, f"the {value}"), Options(level=EVERY_ROW, **text)
    return _long(opened(path, replace(options, id=id, parent=parent), what), value, id, parent, options, what)


def read_entrants(path: PathLike, id: str | None, **text: Any) -> pd.DataFrame:
    """The table that `CohortFit.forecast` takes. `id` is the name of the areas' id column, if it is unusual."""
    return read_age_values(path, "population", id, **text).rename(columns={"parent": "id"})


def read_control(
    path: PathLike, id: str | None, parent: str | None, **text: Any
) -> tuple[pd.DataFrame | pd.Series, Literal["id", "parent"]]:
    """Totals with a column for each year: by area if the table has an id column, and otherwise by parent.

    If the table has sexes or ages, they are further levels of the index.
    """
    what, options = describe(path, "the totals"), Options(level=EVERY_ROW, **text)
    rows = opened(path, replace(options, id=id, parent=parent), what)
    for name in ("method", "scenario"):
        if name in rows and len(several := as_text(rows[name]).unique()) > 1:
            raise InputError(f"{what} holds forecasts by {listing(several)}. Keep the rows of one {name}.")
    key = _id_column(rows, id)
    by: Literal["id", "parent"] = "parent" if key is None else "id"
    if not has_groups(rows, "age", "sex"):
        with about(what):
            return read_totals(rows, parent=key or parent), by
    long = _long(rows, "population", id, parent, options, what)
    if "year" not in long:
        raise InputError(f"{what} does not say which year its totals are for. Add the column year.")
    long = long if by in long else long.assign(parent=WHOLE_AREA)
    levels = [by, *(name for name in ("sex", "age") if name in long)]
    return long.pivot(index=levels, columns="year", values="population"), by


def has_groups(frame: pd.DataFrame, *roles: str) -> bool:
    """Whether a tidy frame has the ``"age"`` or the ``"sex"`` in its rows, or in its columns."""
    try:
        with quietly():
            frame = melted(frame)
    except InputError:  # several sets of such columns
        return True
    texts = {name: as_text(cells.drop_duplicates()) for name, cells in frame.items() if cells.dtype != "geometry"}
    # A mean age is a covariate, whose values differ from row to row.
    return any(
        1 < len(labels) <= len(frame) / 2 + 1 and kind_of(name, labels) in roles for name, labels in texts.items()
    )


def _id_column(rows: pd.DataFrame, id: str | None) -> str | None:
    return next(filter(None, (named(rows, name) for name in (id or "id", "id", "geoid", "fips"))), None)


def _long(
    rows: pd.DataFrame, value: str, id: str | None, parent: str | None, options: Options, what: str
) -> pd.DataFrame:
    key = _id_column(rows, id)
    if undated := not states_counts(rows, options) and not any(says(name, DATE) for name in rows):
        with quietly():
            undated = "year" not in melted(rows, what)
    options = replace(
        options,
        id=key or named(rows, parent or "parent") or named(rows, "parent"),
        count_column=value if value in rows else None,
    )
    found = observed_by_age(rows.assign(year=_NO_YEAR) if undated else rows, options, what, Purpose(future=True))
    if not found.layout.counts:
        raise InputError(f"{what} has no column {value}, only {listing(rows.columns, 20)}. Rename the one to read.")
    long = long_table(found).rename(columns={"grade": "age"})
    long = long.astype(dict.fromkeys(long.columns.intersection(["id", "sex", "age"]), str))
    long = long.assign(year=long["year"].map(as_year)).drop(
        columns=["year"] * int(undated) + ["id"] * (len(found.key.columns) == 0)
    )
    return long.rename(columns={"population": value, "id": "id" if key else "parent"})
