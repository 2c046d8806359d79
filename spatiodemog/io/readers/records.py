"""Read a table with a row for each person, and count its people by area."""

from __future__ import annotations

import geopandas as gpd
import pandas as pd

from ...cohorts.panel import has_location
from ...cohorts.records import containing, tally
from ...common.ids import as_text, distinct
from ...common.messages import InputError, about, listing
from ..tables.dates import moments
from ..tables.frames import column, named
from ..tables.keys import find_id
from ..tables.numbers import floats
from ..tables.options import Options
from ..tables.where import chosen_rows
from ..tables.words import COORDINATES

_USUAL = {"year": ("year", "school_year"), "age": ("age", "grade", "age_group", "agegroup"), "sex": ("sex", "gender")}


def placed_records(rows: pd.DataFrame, areas: gpd.GeoSeries, options: Options, what: str) -> pd.DataFrame:
    """Each person's ``year``, ``age`` or ``grade``, any ``sex``, the ``id`` of their area, and whether ``located``."""
    rows = chosen_rows(rows, options.where, what)[0].reset_index(drop=True)
    year, age, sex = (_column(rows, role, getattr(options, f"{role}_column"), what) for role in _USUAL)
    names = {year: "year", sex: "sex", age: "grade" if "grade" in str(age) else "age"}
    people = pd.DataFrame({new: rows[old] for old, new in names.items() if old is not None})
    places, labels = distinct(people["year"])
    dates = moments(labels)
    if bad := [repr(label) for label, date in zip(labels, dates, strict=True) if date is None]:
        raise InputError(f"{what}: {listing(bad)} cannot be a year. Write years in full, such as 1990.")
    people["year"] = pd.Index([date.year for date in filter(None, dates)])[places]
    if options.table_id is None and (points := _points(rows, what)) is not None:
        with about(what):
            return people.assign(id=containing(points, areas), located=has_location(points))
    key = column(rows, options.table_id, what, "--table-id") if options.table_id else named(rows, options.id or "id")
    ids = as_text(rows[key or find_id(rows, what, "--table-id")])
    return people.assign(id=ids, located=ids != "")


def counted_records(people: pd.DataFrame, ids: pd.Index) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The long table of counts, and by year how many people are and are not in it."""
    return tally(people.drop(columns="located"), ids, people["located"].to_numpy())


def _column(rows: pd.DataFrame, role: str, chosen: str | None, what: str) -> str | None:
    """The column that was chosen for a role, or else the only one with a usual name. Only the sex may be absent."""
    if chosen is not None:
        return column(rows, chosen, what, f"--{role}-column")
    found = [name for name in rows.columns if name.replace(" ", "_") in _USUAL[role]]
    if len(found) > 1 or not (found or role == "sex"):
        raise InputError(
            f"{what}: which of {listing(found or rows, 20)} holds the {role}? Name it with --{role}-column."
        )
    return found[0] if found else None


def _points(rows: pd.DataFrame, what: str) -> gpd.GeoSeries | None:
    """The records' own locations, if they have any."""
    if isinstance(rows, gpd.GeoDataFrame):
        return rows.geometry
    if not (pair := next((each for each in COORDINATES if set(each) <= set(rows.columns)), None)):
        return None
    lon, lat = (floats(rows[name]) for name in pair)
    if ((lon.abs() > 360) | (lat.abs() > 90)).any():
        raise InputError(f"{what}: {listing(pair)} are not degrees. Swap or convert them, or use a layer of points.")
    return gpd.GeoSeries.from_xy(lon, lat, crs=4326).where(lon.notna() & lat.notna())
