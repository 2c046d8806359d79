"""Read areas with their counts by age or grade, or with individual records."""

from __future__ import annotations

from collections.abc import Iterable

import geopandas as gpd
import pandas as pd
import pyproj

from ...areas.panel import Panel
from ...cohorts.panel import CohortPanel, has_location
from ...cohorts.records import containing, tally
from ...common.ids import as_text, filled_ids, respell
from ...common.messages import InputError, about, counted, listing, note
from ..files.disk import PathLike
from ..tables.age_columns import melted
from ..tables.layout import column, find_id
from ..tables.numbers import floats
from .cohort_tables import chosen_ages, chosen_dates, counts_of, id_column, keys_of, opened, unfound
from .places import geometry_of
from .sources import COORDINATES, Options, columns_in


def read_cohorts(
    source: PathLike | pd.DataFrame | Panel,
    table: PathLike | pd.DataFrame | None = None,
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
) -> CohortPanel:
    """Read areas and their counts by age or grade.

    The counts are a long table: id, ``year``, ``age`` or ``grade``, ``population`` and perhaps ``sex``. An absent
    row is zero. A school year such as ``2019-20`` stands for its first year.

    Parameters
    ----------
    source
        The areas: a boundary file, a table with ``lon`` and ``lat``, or a panel. Without `table`, the counts too.
    table
        The counts, or the records.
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
    id, table_id, parent, crs, years, launch, layer, sheet, encoding, decimal, swap_xy
        As for `read_panel`.

    Examples
    --------
    >>> rows = {"id": "01", "year": [2015, 2015, 2020, 2020], "age": ["0-4", "5+"] * 2, "population": [9, 80, 7, 85]}
    >>> read_cohorts(pd.DataFrame(rows))
    Cohorts: 1 areas; ages 0–4 to 5+; counts for 2015, 2020
    """
    if table is None and (records or table_id is not None or isinstance(source, Panel)):
        raise InputError("The counts or records are missing. Give them with --table.")
    parent_column, label, credit = (parent or "parent").strip().lower(), "", ""
    if isinstance(source, Panel):
        label, credit, table_id, id = source.label, source.source, table_id or id, "id"
        source = source.to_frame().rename(columns={"parent": parent_column})
    text = {"sheet": sheet, "encoding": encoding, "decimal": decimal, "keep": [id or "", table_id or "", parent_column]}
    frame, where = opened(source, "the areas", layer=layer, **text)
    key = find_id(frame, where) if id is None else column(frame, id, where, "--id")
    rows, what = (frame, where) if table is None else opened(table, "the table", **text)
    rows = rows if records else melted(rows, what, count_column)
    points = _points(rows, what) if records and table_id is None else None
    if points is None:
        ids = as_text(rows[id_column(rows, table_id, key, what)])
        if parent_column not in frame and parent_column in rows:
            parents = _once_each(rows[[parent_column]].assign(id=ids), "id", what).set_index("id")[parent_column]
            parents.index = respell(parents.index, as_text(frame[key]), what)
            frame = frame.assign(**{parent_column: parents.reindex(as_text(frame[key])).to_numpy()})
    if parent is not None:
        column(frame, parent, where, "--parent")
    areas = _areas(frame, key, Options(parent=parent_column, crs=crs, swap_xy=swap_xy), where, repeated=table is None)
    if points is not None:
        with about(what):
            ids = containing(points, areas["geometry"])

    long = keys_of(rows, ids, what, year_column, age_column, sex_column)
    if "age" not in long and "grade" not in long:
        raise unfound(rows, "age", what)
    with about(what):
        long, older_left_out = chosen_ages(chosen_dates(long, years, launch), ages)
    if older_left_out and open_ended is None and oldest is None:
        open_ended = False
    if not records:
        long = long.assign(population=counts_of(rows.loc[long.index], long["id"], what, count_column))
    with about(what):
        unmatched = None
        if records:
            located = (long["id"] != "").to_numpy() if points is None else has_location(points[long.index])
            long, unmatched = tally(long, areas["geometry"].index, located)
        grouping: dict = {"open_ended": open_ended, "age_width": age_width, "oldest": oldest}
        panel = CohortPanel(long, **areas, **grouping, label=label, source=credit)
    panel.unmatched = unmatched
    return panel


def _areas(frame: pd.DataFrame, key: str, options: Options, what: str, repeated: bool) -> dict:
    """The geometry, parents and names, by id. The geometry has a row for every area, missing or not."""
    place = [frame.geometry.name] if isinstance(frame, gpd.GeoDataFrame) else _coordinates(frame)
    frame = frame[list(dict.fromkeys(name for name in (key, options.parent, "name", *place) if name in frame))]
    found = columns_in(_once_each(frame, key, what) if repeated else frame, key, what, options)
    geometry = geometry_of(found, options)
    return {
        "geometry": gpd.GeoSeries(index=found.ids) if geometry is None else geometry,
        "parent": found.labels.get("parent"),
        "names": found.labels.get("name"),
    }


def _coordinates(frame: pd.DataFrame) -> list[str]:
    return next((list(pair) for pair in COORDINATES if set(pair) <= set(frame.columns)), [])


def _points(rows: pd.DataFrame, what: str) -> gpd.GeoSeries | None:
    """The records' own locations, if they have any."""
    if isinstance(rows, gpd.GeoDataFrame):
        return rows.geometry
    if not (pair := _coordinates(rows)):
        return None
    lon, lat = (floats(rows[name]) for name in pair)
    if ((lon.abs() > 360) | (lat.abs() > 90)).any():
        raise InputError(f"{what}: {listing(pair)} are not degrees. Swap or convert them, or use a layer of points.")
    return gpd.GeoSeries.from_xy(lon, lat, crs=4326).where(lon.notna() & lat.notna())


def _once_each(frame: pd.DataFrame, key: str, what: str) -> pd.DataFrame:
    """One row per area, from columns that a long table repeats. Only its name may change."""
    ids = filled_ids(frame[key], f"{what}, column {key!r}")
    for name, values in frame.drop(columns=key).items():
        plain = pd.Series(values.to_wkb().to_numpy() if isinstance(values, gpd.GeoSeries) else as_text(values), ids)
        if len(changing := ids[plain.groupby(level=0).transform("nunique", dropna=False) > 1].unique()):
            if name != "name":
                raise InputError(
                    f"{what}: {name!r} differs between the rows of {counted(changing)}. Give each one value."
                )
            note(f"{what}: the name changes for {counted(changing)}; the first in A-Z order is used.")
            frame = frame.assign(name=plain.groupby(level=0).transform("min").to_numpy())
    return frame.assign(**{key: ids})[~ids.duplicated()]
