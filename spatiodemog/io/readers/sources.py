"""Read the sources of a panel, and join them by id."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TypeAlias

import pandas as pd

from ...areas.panel import Panel, as_year
from ...common.ids import as_text, positions, respell, unmatched
from ...common.messages import InputError, fault, listing, note
from ..files.disk import PathLike
from ..offices.census import ordinary
from ..tables.frames import WORKBOOKS, describe, read_frame
from ..tables.headers import COUNT
from ..tables.layout import Columns, column, find_id, interpret, named, tidy
from ..tables.numbers import floats
from ..tables.options import Options as Options

Source: TypeAlias = PathLike | pd.DataFrame

COORDINATES = (("lon", "lat"), ("longitude", "latitude"), ("long", "lat"), ("lng", "lat"), ("intptlong", "intptlat"))


def read_sources(
    source: Source | Panel, table: Source | Sequence[Source] | None, options: Options
) -> tuple[Columns, list[Columns]]:
    """The columns of the source and of each table. The parent's are under the label ``parent``."""
    tables = [] if table is None else [table] if isinstance(table, str | os.PathLike | pd.DataFrame) else list(table)
    if options.table_id is not None and not tables:
        raise InputError("--table-id names a column of the joined table. Give that table with --table.")
    if options.sheet is not None and not any(
        describe(each, "").lower().endswith(WORKBOOKS) for each in (source, *tables)
    ):
        raise InputError("--sheet chooses a sheet of a workbook, and no workbook is being read. Leave it out.")
    if isinstance(source, Panel):
        first, key = _columns_of(source, options), options.id or "id"
    else:
        what = describe(source, "the data")
        frame = frame_in(source, what, options, None, options.layer)
        key = find_id(frame, what) if options.id is None else column(frame, options.id, what, "--id")
        first = columns_in(frame, key, what, options)
    joined = []
    for each in tables:
        what = describe(each, "the table")
        frame = frame_in(each, what, options, first.ids, None)
        joined.append(columns_in(frame, _table_key(frame, key, what, options), what, options))
    return first, joined


def join(found: Columns, table: Columns, drop_unmatched: bool) -> Columns:
    """`found` with the table's columns added. A table of covariates alone need not cover every area."""
    ids = respell(table.ids, found.ids, table.what)
    if strays := unmatched(ids, found.ids, table.what, found.what):
        if (positions(ids, found.ids) < 0).all():
            raise InputError(f"No id matches: {strays}. Name the columns that do with --id and --table-id.")
        if table.years() and not drop_unmatched:
            fault(f"Unmatched ids: {strays}. Correct them, or go on without them with --drop-unmatched.")
        else:
            note(f"Unmatched ids: {strays}. The table's extra rows are left out, and the other areas lack its values.")
    table = table.on(found.ids, ids)
    clashes = [
        name for name, values in table.labels.items() if name != "name" and _differ(values, found.labels.get(name))
    ]
    clashes += [
        f"{key[0]}{key[1] or ''}" for key, values in table.values.items() if _differ(values, found.values.get(key))
    ]
    if clashes:
        note(f"{found.what} and {table.what} disagree on {listing(clashes)}; the values of {table.what} are used.")
    return Columns(
        found.ids,
        f"{found.what} with {table.what}",
        table.geometry if found.geometry is None else found.geometry,
        found.labels | {name: _over(values, found.labels.get(name)) for name, values in table.labels.items()},
        found.values | {key: _over(values, found.values.get(key)) for key, values in table.values.items()},
        [*found.headers, *table.headers],
    )


def frame_in(source: Source, what: str, options: Options, known: pd.Index | None, layer: str | None) -> pd.DataFrame:
    """The source as a tidy frame in an ordinary layout. `known` are the ids that it will be joined to."""
    keep = filter(None, [options.id, options.table_id, options.parent, *options.groups])
    frame = read_frame(
        source, layer=layer, sheet=options.sheet, encoding=options.encoding, decimal=options.decimal, keep=keep
    )
    return ordinary(tidy(frame, what), what, options.level, known)


def columns_in(frame: pd.DataFrame, key: str, what: str, options: Options) -> Columns:
    wanted = {"parent": options.parent or "parent", **{name.strip().lower(): name for name in options.groups}}
    wanted |= {name: name for name in ("name", *(name for pair in COORDINATES for name in pair))}
    labels = {label: own for label, name in wanted.items() if (own := named(frame, name)) is not None}
    found = interpret(frame, key, labels.values(), what, sum_parts=options.sum_parts)
    found.labels = {label: found.labels[own] for label, own in labels.items()}
    return found


def _columns_of(panel: Panel, options: Options) -> Columns:
    labels = {"name": panel.names, **panel.groups}
    if panel.parent is not None:
        labels[str(panel.parent.name).lower()] = panel.parent
    labels["parent"] = panel.parent if options.parent is None else labels.get(options.parent.strip().lower())
    labels = {name: values for name, values in labels.items() if values is not None}
    found = Columns(panel.ids, panel.label or "the data", panel.geometry, labels, {}, list(labels))
    for name, values in {COUNT: panel.population, **panel.covariates}.items():
        dated = values.ndim == 2
        found.values |= {(name, as_year(year)): values[year] for year in values} if dated else {(name, None): values}
    return found


def _table_key(table: pd.DataFrame, key: str, what: str, options: Options) -> str:
    if options.table_id is not None:
        return column(table, options.table_id, what, "--table-id")
    longer = [name for name in table.columns if len(key) == 10 and name.startswith(key)]
    return named(table, options.id or key) or (longer[0] if len(longer) == 1 else find_id(table, what, "--table-id"))


def _over(new: pd.Series, old: pd.Series | None) -> pd.Series:
    """The new values, and the old ones where the new are blank."""
    return new if old is None or new.notna().all() else new.astype(object).where(new.notna(), old)


def _differ(new: pd.Series, old: pd.Series | None) -> bool:
    if old is None:
        return False
    same = (floats(new) == floats(old)) | (as_text(new) == as_text(old)) | new.isna() | old.isna()
    return not same.all()
