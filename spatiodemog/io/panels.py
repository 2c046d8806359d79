"""Build a panel from a layer, a table, or the two joined."""

from __future__ import annotations

from collections.abc import Iterable

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj

from ..ids import as_text, require_same, respell
from ..messages import InputError, counted, listing, note
from ..panel import Panel, as_year, chosen_years, years_until
from .files import PathLike, read_frame
from .layout import COUNT, Columns, column, find_id, interpret, numbers, tidy

_COORDINATES = (("lon", "lat"), ("longitude", "latitude"))


def read_panel(
    source: PathLike | pd.DataFrame | Panel,
    table: PathLike | pd.DataFrame | None = None,
    *,
    id: str | None = None,
    table_id: str | None = None,
    parent: str | None = None,
    crs: str | int | pyproj.CRS | None = None,
    years: Iterable[float] | None = None,
    launch: float | None = None,
    layer: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Panel:
    """Read areas and their counts.

    A wide table names its counts ``pop1990`` and its covariates ``old1990``, or ``forest`` if they do not
    change. A long one has the columns ``year`` and ``population``. Columns ``lon`` and ``lat`` give points,
    and ``name`` gives names. Column names are matched in any letter case.

    Parameters
    ----------
    source
        A shapefile, zipped shapefile, GeoPackage, GeoJSON, GeoParquet, CSV or xlsx file, a (Geo)DataFrame,
        or a panel to add columns to.
    table
        Counts or covariates to join by id. Where both have a column, the table's is used, with a warning.
    id, table_id
        The id column, and its name in the table if that differs. ``id``, ``geoid`` or ``fips`` by default.
    parent
        The column of the larger unit, such as the county. ``parent`` by default, if there is one.
    crs
        The system that the coordinates are in, where the file states none or a wrong one.
    years
        The censuses to use. All by default.
    launch
        Hide everything dated after this year.
    layer, sheet, encoding
        The layer of a file with several, the sheet of a workbook, and the encoding of a text table.

    Examples
    --------
    >>> read_panel(pd.DataFrame({"id": ["01", "02"], "pop1990": [120, 80], "pop2000": [150, 75]}))
    Panel: 2 areas; counts for 1990, 2000
    """
    base = source if isinstance(source, Panel) else None
    what, other = _describe(source, "the data"), _describe(table, "the table")
    usual = "parent" if base is None or base.parent is None else str(base.parent.name)
    parent_column = (parent or usual).strip().lower()
    labels = [parent_column, "name", *(name for pair in _COORDINATES for name in pair)]
    if isinstance(source, Panel):
        found, key = _columns_of(source), id or "id"
        headers = list(found.labels)
    else:
        frame = tidy(read_frame(source, layer=layer, sheet=sheet, encoding=encoding), what)
        key = find_id(frame, what) if id is None else column(frame, id, what, "--id")
        found, headers = interpret(frame, key, labels, what), list(frame.columns)
    if table is not None:
        joined = tidy(read_frame(table, sheet=sheet, encoding=encoding), other)
        _join(found, interpret(joined, _table_key(joined, table_id, key, other), labels, other), what, other)
        headers += list(joined.columns)
        what = f"{what} with {other}"
    elif table_id is not None:
        raise InputError("--table-id names a column of the joined table. Give that table with --table.")

    parents = found.labels.get(parent_column)
    if parent is not None and parents is None:
        raise InputError(f"{what} has no column {parent!r}. Set --parent to one of {listing(headers, 30)}.")
    if len(sums := found.ids[found.ids.str.fullmatch(r"(?i)(grand )?totals?:?")]):
        raise InputError(f"{what}: the row {sums[0]!r} looks like a sum, not an area. Delete it, or change its id.")
    population = _counts(found, years, launch, what, headers)
    try:
        return Panel(
            population,
            geometry=_geometry(found, crs),
            parent=parents,
            names=found.labels.get("name"),
            covariates=_covariates(found, launch),
            outlines=None if base is None else base.outlines,
            label="" if base is None else base.label,
            source="" if base is None else base.source,
        )
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def _describe(source: object, default: str) -> str:
    return default if source is None or isinstance(source, pd.DataFrame | Panel) else str(source)


def _columns_of(panel: Panel) -> Columns:
    found = Columns(panel.ids, panel.geometry)
    if panel.names is not None:
        found.labels["name"] = panel.names
    if panel.parent is not None:
        found.labels[str(panel.parent.name).lower()] = panel.parent
    for name, values in {COUNT: panel.population, **panel.covariates}.items():
        dated = values.ndim == 2
        found.values |= {(name, as_year(year)): values[year] for year in values} if dated else {(name, None): values}
    return found


def _table_key(table: pd.DataFrame, table_id: str | None, id: str, what: str) -> str:
    if table_id is not None:
        return column(table, table_id, what, "--table-id")
    return id.strip().lower() if id.strip().lower() in table.columns else find_id(table, what, "--table-id")


def _join(found: Columns, table: Columns, what: str, other: str) -> None:
    """Add the table's columns to `found`."""
    ids = respell(table.ids, found.ids, other)
    require_same(ids, found.ids, other, what)

    def joined(values: pd.Series) -> pd.Series:
        return values.set_axis(ids).reindex(found.ids)

    labels = {name: joined(values) for name, values in table.labels.items()}
    values = {key: joined(values) for key, values in table.values.items()}
    clashes = [name for name in labels if name in found.labels and _differ(labels[name], found.labels[name])]
    clashes += [
        f"{key[0]}{key[1] or ''}" for key in values if key in found.values and _differ(values[key], found.values[key])
    ]
    if clashes:
        note(f"{what} and {other} disagree on {listing(clashes)}; the values of {other} are used.")
    found.labels |= labels
    found.values |= values
    if found.geometry is None and table.geometry is not None:
        found.geometry = joined(table.geometry)


def _differ(one: pd.Series, other: pd.Series) -> bool:
    same_number = pd.to_numeric(one, errors="coerce") == pd.to_numeric(other, errors="coerce")
    return not (same_number | (as_text(one) == as_text(other))).all()


def _counts(
    found: Columns, years: Iterable[float] | None, launch: float | None, what: str, headers: list[str]
) -> pd.DataFrame:
    dates = found.years(COUNT)
    if not dates:
        raise InputError(
            f"{what}: no counts among the columns {listing(headers, 20)}. Name them like pop1990 and pop2000, "
            "use the columns year and population, or join a table with --table."
        )
    if unread := [name for name in headers if _looks_like_counts(name, found)]:
        note(f"{what}: not read as counts: {listing(unread)}. To use them as counts, name them like pop1990.")
    dates = dates if years is None else chosen_years(dates, years)
    dates = dates if launch is None else years_until(dates, launch)
    return pd.DataFrame({year: numbers(found.values[COUNT, year]) for year in dates})


def _looks_like_counts(name: str, found: Columns) -> bool:
    """An undated column such as ``pop90`` or ``population``, which its owner may take for a census."""
    return (name, None) in found.values and name.rstrip("0123456789_ ") in ("pop", COUNT)


def _covariates(found: Columns, launch: float | None) -> dict[str, pd.Series | pd.DataFrame]:
    covariates = {}
    for name in dict.fromkeys(name for name, _ in found.values if name != COUNT):
        dates = found.years(name)
        if not dates:
            covariates[name] = found.values[name, None]
            continue
        if (name, None) in found.values:
            note(f"Covariate {name!r} is given both with and without years; the dated columns are used.")
        if known := [year for year in dates if launch is None or year <= launch]:
            covariates[name] = found.by_year(name, known)
    if "density" in covariates and found.geometry is not None:
        note("The data have a density of their own, which is used instead of people per square mile of polygon.")
    return covariates


def _geometry(found: Columns, crs: str | int | pyproj.CRS | None) -> gpd.GeoSeries | None:
    geometry = found.geometry
    pairs = [pair for pair in _COORDINATES if all(name in found.labels for name in pair)]
    if geometry is None and pairs:
        lon, lat = (pd.to_numeric(found.labels[name], errors="coerce").astype(float) for name in pairs[0])
        if (absent := ~np.isfinite(lon + lat)).any():
            raise InputError(
                f"{' or '.join(pairs[0])} is missing or not a number for {counted(found.ids[absent])}. "
                "Write decimal degrees, such as -84.55."
            )
        geometry = gpd.GeoSeries.from_xy(lon, lat, index=found.ids, crs=4326 if crs is None else None)
    if crs is None:
        return geometry
    if geometry is None:
        raise InputError("--crs was given, but there is no geometry. Add lon and lat columns, or leave it out.")
    try:
        system = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f"Unknown coordinate system {crs!r}. Write it like EPSG:4326.") from None
    if geometry.crs is not None and not geometry.crs.equals(system, ignore_axis_order=True):
        note(f"The coordinates are taken to be in {system.name}, as asked, though the data say {geometry.crs.name}.")
    return geometry.set_crs(system, allow_override=True)
