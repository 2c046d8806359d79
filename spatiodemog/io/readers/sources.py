"""Read the sources of a panel, and join them by id."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ...areas.panel import Panel, as_year
from ...common.ids import as_text, positions, repeats, respell, unmatched
from ...common.messages import InputError, fault, listing, note
from ..files.contents import WORKBOOKS
from ..tables.decisions import Question
from ..tables.frames import Source, describe, named, opened, tidy_name
from ..tables.headers import COUNT, has_dated_counts
from ..tables.keys import find_key, key_named
from ..tables.layout import states_counts
from ..tables.lifetimes import ENDED
from ..tables.numbers import floats, holds_numbers
from ..tables.options import EVERY_ROW, Options
from ..tables.values import Columns
from ..tables.words import CODE, ID_NAMES, says
from .by_age import ages_in, with_ages_as_rows
from .observing import Purpose, described, gathered, prepared, require_columns, settled

# Tables of different dates may differ in areas that hold up to this share of the people. More suggests wrong ids.
_CHANGED = 0.05


def read_sources(
    source: Source | Panel, table: Source | Sequence[Source] | None, options: Options, *, plain: bool = False
) -> tuple[Columns, list[Columns]]:
    """The columns of the source and of each table. The parent's are under the label ``parent``.

    Where no source names its counts, they are looked for by content; unless the data may be `plain`, without any.
    """
    tables = [] if table is None else [table] if isinstance(table, str | os.PathLike | pd.DataFrame) else list(table)
    if options.table_id is not None and not tables:
        raise InputError("--table-id names a column of the joined table. Give that table with --table.")
    if options.sheet is not None and not any(
        describe(each, "").lower().endswith(WORKBOOKS) for each in (source, *tables)
    ):
        raise InputError("--sheet chooses a sheet of a workbook, and no workbook is being read. Leave it out.")
    frames = [
        (what := describe(each, "the table"), opened(each, replace(options, layer=None), what)) for each in tables
    ]
    if isinstance(source, Panel):
        first, key = _columns_of(source, options), options.id or "id"
        require_columns([frame for _, frame in frames] or [pd.DataFrame()], options, first.what)
        guess = False
    else:
        own = opened(source, options, what := describe(source, "the data"))
        every = [own, *(frame for _, frame in frames)]
        require_columns(every, options, " with ".join([what, *(each for each, _ in frames)]))
        guess = not any(states_counts(frame, options) for frame in every)
        if plain and not tables and options.id is None:
            own, options = _numbered(own, source, what, options)
        guess = guess and not plain
        first, key = _read(own, what, options, Purpose(guess=guess and not (tables and "geometry" in list(own.dtypes))))
    purpose = Purpose(known=first.ids, guess=guess, option="--table-id")
    return first, [
        _read(frame, what, replace(options, id=_table_key(frame, key, options)), purpose)[0] for what, frame in frames
    ]


def joined(found: Columns, tables: Sequence[Columns], options: Options) -> Columns:
    """All the sources as one. Censuses without a map may differ in their areas, as those end and begin."""
    for table in tables:
        dated = found.years() and table.years() and not set(found.years()) & set(table.years())
        if dated and found.geometry is None and table.geometry is None and not options.drop_unmatched:
            own = respell(table.ids, found.ids, table.what)
            if (
                options.stopped == ENDED
                or max(_outside(found, found.ids, own), _outside(table, own, found.ids)) <= _CHANGED
            ):
                ids = found.ids.union(own).rename("id")
                found, table = (
                    (found, table)
                    if ids.equals(found.ids) and ids.equals(table.ids)
                    else (found.on(ids), table.on(ids, own))
                )
        found = join(found, table, options.drop_unmatched)
    return found


def join(found: Columns, table: Columns, drop_unmatched: bool) -> Columns:
    """`found` with the table's columns added. A table of covariates alone need not cover every area."""
    ids = respell(table.ids, found.ids, table.what)
    if strays := unmatched(ids, found.ids, table.what, found.what):
        if (positions(ids, found.ids) < 0).all():
            raise InputError(f"No id matches: {strays}. Name the columns that do with --id and --table-id.")
        if table.years() and not drop_unmatched:
            fault(
                f"Unmatched ids: {strays}. Correct them, or go on without them with --drop-unmatched. If areas merged, "
                "split or changed their codes, `spatiodemog harmonize` puts all dates on one set of them."
            )
        else:
            note(f"Unmatched ids: {strays}. The table's extra rows are left out, and the other areas lack its values.")
    found, table = _without_surveys(found, table), _without_surveys(table, found).on(found.ids, ids)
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
        {year: date for year, date in found.dates.items() if year not in table.years()} | table.dates,
        _both_ages(found.ages, table.ages),
        found.surveyed | table.surveyed,
        max((table, found), key=lambda each: each.years()[-1:]).fates,
    )


def _read(frame: pd.DataFrame, what: str, options: Options, purpose: Purpose) -> tuple[Columns, str]:
    """One source's columns, and the name of its id."""
    frame = prepared(frame, options, what, purpose.known)
    frame = with_ages_as_rows(frame, options, what) if purpose.guess else frame
    whole = gathered(frame, options, what, replace(purpose, guess=purpose.guess and not frame.attrs.get("stated")))
    found = settled(whole, options, purpose)
    return replace(described(found, options), ages=ages_in(whole, found, options)), str(found.key)


def _numbered(frame: pd.DataFrame, source: Source, what: str, options: Options) -> tuple[pd.DataFrame, Options]:
    """A lone layer needs no id of its own: a frame goes by its index, and a file by its row numbers."""
    spatial, counted = isinstance(frame, gpd.GeoDataFrame), states_counts(frame, options)
    counted = counted and sum(has_dated_counts([name]) for name in frame) != 1
    if any(name in frame for name in ID_NAMES) or (counted and not spatial):
        return frame, options
    if spatial and counted and frame.geometry.to_wkb().duplicated().any():
        return frame, options
    if counted or not isinstance(source, pd.DataFrame):
        with suppress(Question):
            key, _ = find_key(frame, None, (), None, what, "--id")
            cells = frame[key.columns[0]]
            if (counted or says(str(key), CODE) or not holds_numbers(cells)) and not repeats(as_text(cells)):
                return frame, options
    index = source.index if isinstance(source, pd.DataFrame) and source.index.is_unique else frame.index
    return frame.assign(id=as_text(index.to_flat_index())), replace(options, id="id", level=options.level or EVERY_ROW)


def _columns_of(panel: Panel, options: Options) -> Columns:
    labels = {"name": panel.names, **panel.groups}
    if panel.parent is not None:
        labels[str(panel.parent.name).lower()] = panel.parent
    labels["parent"] = panel.parent if options.parent is None else labels.get(tidy_name(options.parent))
    labels = {name: values for name, values in labels.items() if values is not None}
    found = Columns(panel.ids, panel.label or "the data", panel.geometry, labels, {}, list(labels))
    if options.count_column is None:
        found.dates, found.ages = panel.dates, panel.ages
    for name, values in {"pop" if options.count_column else COUNT: panel.population, **panel.covariates}.items():
        dated = values.ndim == 2
        found.values |= {(name, as_year(year)): values[year] for year in values} if dated else {(name, None): values}
    return found


def _table_key(table: pd.DataFrame, key: str, options: Options) -> str | None:
    """The table's id where it is named, or has the name of the source's."""
    if options.table_id is not None:
        return options.table_id
    longer = [name for name in table.columns if len(key) == 10 and name.startswith(key)]
    if key_named(table, options.id or key) is not None and (options.id or not named(table, "sumlev")):
        return options.id or key
    return longer[0] if len(longer) == 1 else None


def _outside(found: Columns, own: pd.Index, others: pd.Index) -> float:
    """The share of the latest counts that is in areas which the other side lacks."""
    counts = np.nan_to_num(found.values[COUNT, found.years()[-1]].to_numpy(float))
    return float(counts[positions(own, others) < 0].sum() / max(counts.sum(), 1))


def _without_surveys(found: Columns, other: Columns) -> Columns:
    """Without the survey's estimates for the years that the other source has counted."""
    if not (years := found.surveyed & set(other.years()) - other.surveyed):
        return found
    note(f"{found.what}: the survey's estimates for {listing(sorted(years))} give way to the counts of {other.what}.")
    return replace(
        found,
        values={key: values for key, values in found.values.items() if key[0] != COUNT or key[1] not in years},
        dates={year: date for year, date in found.dates.items() if year not in years},
        surveyed=found.surveyed - years,
    )


def _both_ages(old: pd.DataFrame | None, new: pd.DataFrame | None) -> pd.DataFrame | None:
    """The ages of both, if their groups are the same."""
    if old is None or new is None or set(old.index.unique("age")) != set(new.index.unique("age")):
        return old if new is None or (old is not None and old.columns.max() > new.columns.max()) else new
    return new.combine_first(old)


def _over(new: pd.Series, old: pd.Series | None) -> pd.Series:
    """The new values, and the old ones where the new are blank."""
    if old is None or new.notna().all():
        return new
    return (new if new.dtype == old.dtype else new.astype(object)).where(new.notna(), old)


def _differ(new: pd.Series, old: pd.Series | None) -> bool:
    if old is None:
        return False
    same = (floats(new) == floats(old)) | (as_text(new) == as_text(old)) | new.isna() | old.isna()
    return not same.all()
