"""Read areas with their counts by age or grade, or with individual records."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from typing import Any

import geopandas as gpd
import pandas as pd
import pyproj

from ...areas.panel import WHOLE_AREA, Panel
from ...cohorts.panel import CohortPanel
from ...common.ids import as_text, respell, unmatched
from ...common.messages import InputError, about, listing, note, quietly
from ..tables.decisions import Question
from ..tables.frames import Source, describe, opened
from ..tables.keys import key_named
from ..tables.options import Options, Where
from ..tables.values import Columns
from .age_rows import chosen_ages, chosen_dates, counted_areas, long_table, observed_by_age
from .cohort_tables import has_groups
from .observing import Purpose, described, gathered, prepared, require_columns, settled
from .places import geometry_of
from .records import counted_records, placed_records
from .sources import read_sources


def read_cohorts(
    source: Source | Panel,
    table: Source | Sequence[Source] | None = None,
    *,
    id: str | None = None,
    table_id: str | None = None,
    parent: str | None = None,
    year_column: str | None = None,
    age_column: str | None = None,
    sex_column: str | None = None,
    count_column: str | None = None,
    records: bool = False,
    ages: Iterable[object] | str | None = None,
    open_ended: bool | None = None,
    age_width: int | None = None,
    oldest: int | None = None,
    crs: str | int | pyproj.CRS | None = None,
    years: Iterable[float] | None = None,
    launch: float | None = None,
    layer: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    swap_xy: bool = False,
    where: Where | None = None,
    level: str | None = None,
    sum_parts: bool = False,
    drop_unmatched: bool = False,
) -> CohortPanel:
    """Read areas and their counts by age or grade.

    The counts are a long table: id, ``year``, ``age`` or ``grade``, ``population`` and perhaps ``sex``. An absent
    row is zero. A school year such as ``2019-20`` stands for its first year. The ages, sexes or years may also be
    columns. Tables as statistical offices publish them are read as by `read_panel`: totals, overlapping age bands and
    higher levels of areas are left out, and people of unknown age are shared out among the others.

    Parameters
    ----------
    source
        The areas: a boundary file, a table with ``lon`` and ``lat``, or a panel. Without `table`, the counts too.
    table
        The counts, or the records; one table or several, such as one for each census.
    year_column, age_column, sex_column, count_column
        The table's columns, where they have other names.
    records
        Each row of the table is one person. Rows are placed in the polygons by their points or their ``lon``
        and ``lat``, or else by id. Those that cannot be are counted in the result's ``unmatched``.
    ages
        The groups to use, youngest first, as a list or as text: ``"K,1,2"`` or ``"K:5"``. Labels of your own are
        taken as successive grades.
    open_ended, age_width, oldest
        As for `CohortPanel`.
    drop_unmatched
        Leave out the areas that have no rows or have blank counts, and the rows that have no area.
    where, level, sum_parts, id, table_id, parent, crs, years, launch, layer, sheet, encoding, decimal, swap_xy
        As for `read_panel`.

    Examples
    --------
    >>> rows = {"id": "01", "year": [2015, 2015, 2020, 2020], "age": ["0-4", "5+"] * 2, "population": [9, 80, 7, 85]}
    >>> read_cohorts(pd.DataFrame(rows))
    Cohorts: 1 areas; ages 0–4 to 5+; counts for 2015, 2020
    """
    given = locals()
    options = Options(**{field.name: given[field.name] for field in fields(Options) if field.name in given})
    sources = _listed(table)
    if not sources and (records or table_id is not None or isinstance(source, Panel)):
        raise InputError("The counts or records are missing. Give them with --table.")
    own = None if isinstance(source, Panel) else opened(source, options, describe(source, "the areas"))
    tables = [
        (name := describe(each, "the table"), opened(each, replace(options, layer=None), name)) for each in sources
    ]
    frames = [*([] if own is None else [own]), *(frame for _, frame in tables)]
    what = " with ".join(name for name, _ in tables) or describe(source, "the areas")
    require_columns(frames, options, what)

    if not tables:
        long, areas = _counts(frames[0], options, what, Purpose())
    else:
        areas, key = _areas(source, own, options)
        long, areas = _records(tables, areas, options) if records else _joined_counts(tables, areas, key, options)
    if parent is not None and "parent" not in areas.labels:
        raise InputError(f"{areas.what} has no column {parent!r}. Set --parent to one of {listing(areas.headers, 30)}.")

    with about(what):
        long, older_left_out = chosen_ages(chosen_dates(long, years, launch), ages)
        if older_left_out and open_ended is None and oldest is None:
            open_ended = False
        if records:
            long, lost = counted_records(long, areas.ids)
        else:
            long, blank = counted_areas(long, drop_unmatched)
            areas, lost = areas.on(areas.ids.difference(blank)) if len(blank) else areas, None
        panel = CohortPanel(
            long,
            geometry=_geometry(areas, options),
            parent=areas.labels.get("parent"),
            names=areas.labels.get("name"),
            open_ended=open_ended,
            age_width=age_width,
            oldest=oldest,
            label=source.label if isinstance(source, Panel) else "",
            source=source.source if isinstance(source, Panel) else "",
        )
    panel.unmatched = lost
    return panel


def is_by_age(source: Source | Panel, table: Source | Sequence[Source] | None = None, **reading: Any) -> bool:
    """Whether the counts are by age or grade. The keywords are those of `read_panel`."""
    counts = (_listed(table) or [source])[0]
    try:
        with quietly():
            return not isinstance(counts, Panel) and has_groups(opened(counts, Options(**reading), "the table"), "age")
    except InputError:
        return False


def _listed(table: Source | Sequence[Source] | None) -> list[Source]:
    return [] if table is None else [table] if isinstance(table, str | os.PathLike | pd.DataFrame) else list(table)


def _areas(source: Source | Panel, frame: pd.DataFrame | None, options: Options) -> tuple[Columns, str]:
    """The areas with their labels and shapes, and the name of their id."""
    if frame is None:
        return read_sources(source, None, Options(parent=options.parent))[0], options.id or "id"
    what, purpose = describe(source, "the areas"), Purpose(guess=False)
    options = replace(options, count_column=None, year_column=None, age_column=None, sex_column=None)
    found = settled(gathered(prepared(frame, options, what, None), options, what, purpose), options, purpose)
    return described(found, options), options.id or str(found.key)


def _counts(frame: pd.DataFrame, options: Options, what: str, purpose: Purpose) -> tuple[pd.DataFrame, Columns]:
    """One table's counts, and what else it says of its areas."""
    try:
        found = observed_by_age(frame, options, what, purpose)
    except Question as question:
        if question.answers or purpose.known is not None:
            raise
        found = observed_by_age(frame.assign(id=WHOLE_AREA), options, what, purpose)  # no column tells areas apart
    if not found.layout.counts and options.launch is not None and "year" not in frame:
        note(f"{what} has no dates, so its counts are taken to be those of the launch, {options.launch}.")
        return _counts(frame.assign(year=options.launch), options, what, purpose)
    long = long_table(found) if found.layout.counts else pd.DataFrame()
    if not {"age", "grade"} & set(long.columns):
        role = "age" if found.layout.counts else "count"
        raise InputError(
            f"{what}: no {role}s by year among the columns {listing(frame.columns, 20)}. The counts are a table of "
            f"id, year, age or grade, and population, given with --table. Name the column with --{role}-column"
            + ", or give --records if each row is a person" * (role == "count")
            + "."
        )
    counts_alone = replace(found.layout, meanings={name: found.layout.meanings[name] for name in found.layout.counts})
    return long, described(replace(found, layout=counts_alone), options)


def _joined_counts(
    tables: list[tuple[str, pd.DataFrame]], areas: Columns, key: str, options: Options
) -> tuple[pd.DataFrame, Columns]:
    """The counts of all the tables, under the ids of the areas; and the areas, with any parents that the tables add."""
    parts = []
    for what, frame in tables:
        own = replace(options, id=options.table_id or (key if key_named(frame, key) else None))
        long, found = _counts(frame, own, what, Purpose(known=areas.ids, option="--table-id"))
        ids = respell(found.ids, areas.ids, what)
        parts.append(long.assign(id=long["id"].map(dict(zip(found.ids, ids, strict=True)))))
        labels = {name: each for name, each in found.on(areas.ids, ids).labels.items() if name in ("parent", "name")}
        areas = replace(areas, labels=labels | areas.labels, headers=[*areas.headers, *found.headers])
    long = pd.concat(parts, ignore_index=True)
    ids = as_text(long["id"].unique())
    if options.drop_unmatched and (strays := unmatched(ids, areas.ids, "the counts", areas.what)):
        note(f"Left out the unmatched ids: {strays}.")
        long, areas = long[long["id"].isin(areas.ids)], areas.on(areas.ids[areas.ids.isin(ids)])
    return long, areas


def _records(tables: list[tuple[str, pd.DataFrame]], areas: Columns, options: Options) -> tuple[pd.DataFrame, Columns]:
    shapes = _geometry(areas, options)
    return pd.concat([placed_records(rows, shapes, options, what) for what, rows in tables], ignore_index=True), areas


def _geometry(areas: Columns, options: Options) -> gpd.GeoSeries:
    """A row for every area, missing or not."""
    geometry = geometry_of(areas, options)
    return gpd.GeoSeries(index=areas.ids) if geometry is None else geometry
