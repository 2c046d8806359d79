"""Make sense of a frame's columns: ids, counts, covariates and labels, in the wide or the long layout."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import geopandas as gpd
import pandas as pd

from ..ids import as_text, filled_ids, unique_ids
from ..messages import InputError, counted, listing, note
from ..panel import as_year

COUNT = "population"

_COUNT_NAMES = ("population", "pop")
_ID_NAMES = ("id", "geoid", "fips")
_DATED = re.compile(r"(.*?)[ _]?(?<!\d)((?:1[5-9]|2[0-2])\d\d)")


@dataclass
class Columns:
    """A frame's values, each indexed by id, under lower-case names.

    `values` is keyed by variable and year, which is None without a date. Each Series there is named after
    its file and column, for messages.
    """

    ids: pd.Index
    geometry: gpd.GeoSeries | None = None
    labels: dict[str, pd.Series] = field(default_factory=dict)
    values: dict[tuple[str, float | None], pd.Series] = field(default_factory=dict)

    def years(self, name: str) -> list[float]:
        return sorted(year for variable, year in self.values if variable == name and year is not None)

    def by_year(self, name: str, years: Iterable[float]) -> pd.DataFrame:
        return pd.DataFrame({year: self.values[name, year] for year in years}, index=self.ids)


def tidy(frame: pd.DataFrame, what: str) -> pd.DataFrame:
    """The frame with a named index turned into a column, and with trimmed lower-case column names."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(level=named) if named else frame
    names = as_text(frame.columns.astype(object)).str.lower()
    if names.has_duplicates:
        raise InputError(f"{what} has more than one column named {listing(names[names.duplicated()])}. Rename one.")
    renamed = pd.DataFrame(frame).set_axis(names, axis=1).reset_index(drop=True)
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name is not None:
        return gpd.GeoDataFrame(renamed, geometry=frame.active_geometry_name.strip().lower())
    return renamed


def column(frame: pd.DataFrame, name: str, what: str, option: str) -> str:
    """The tidy name of a column that the user chose."""
    if name.strip().lower() not in frame.columns:
        raise InputError(f"{what} has no column {name!r}. Set {option} to one of {listing(frame.columns, 30)}.")
    return name.strip().lower()


def find_id(frame: pd.DataFrame, what: str, option: str = "--id") -> str:
    """The id column where there is no doubt: ``id``, or else only one of ``geoid`` and ``fips``."""
    found = ["id"] if "id" in frame.columns else [name for name in _ID_NAMES if name in frame.columns]
    if len(found) != 1:
        raise InputError(
            f"{what}: which column identifies the areas? Set {option} to one of {listing(frame.columns, 30)}."
        )
    return found[0]


def is_count(name: str) -> bool:
    return name in _COUNT_NAMES or _split(name)[0] == COUNT


def interpret(frame: pd.DataFrame, id: str, labels: Iterable[str], what: str) -> Columns:
    """Sort the columns of a tidy frame. `labels` are the columns that describe an area, such as its parent."""
    shape = frame.geometry.name if isinstance(frame, gpd.GeoDataFrame) else None
    labels = [name for name in dict.fromkeys(labels) if name in frame.columns]
    others = [name for name in frame.columns if name not in (id, shape, *labels)]
    counts = [name for name in _COUNT_NAMES if name in others]
    long = "year" in others and (bool(counts) or as_text(frame[id]).has_duplicates)
    if long:
        others.remove("year")
        keys = _long_keys(frame, id, what)
        areas = _once_per_area(frame[[*labels, *filter(None, [shape])]], keys.get_level_values("id"), what)
    else:
        areas = frame.set_axis(unique_ids(frame[id], f"{what}, column {id!r}"))
    found = Columns(areas.index, areas[shape] if shape else None, {name: areas[name] for name in labels})
    origin: dict[tuple[str, float | None], str] = {}
    entries: dict[tuple[str, float | None], pd.Series]
    for name in others:
        if long:
            by_year = frame[name].set_axis(keys).unstack("year").reindex(found.ids)
            variable = COUNT if name in counts else name
            entries = {(variable, as_year(year)): by_year[year] for year in by_year}
        else:
            entries = {_split(name): areas[name]}
        for key, values in entries.items():
            if key in origin:
                raise InputError(f"{what}: the columns {origin[key]!r} and {name!r} mean the same. Keep one.")
            origin[key] = name
            if key[0] == COUNT or pd.to_numeric(values.astype(object), errors="coerce").notna().any():
                found.values[key] = values.rename(f"{what}, column {name!r}")
    return found


def numbers(cells: pd.Series) -> pd.Series:
    """Counts as numbers. Blanks stay missing; other text, and text that could be read two ways, is refused."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells.astype(float)
    text = pd.Series(as_text(cells), index=cells.index)
    values = pd.to_numeric(text, errors="coerce").astype(float)
    if (bad := values.isna() & (text != "")).any():
        examples = (f"{id}: {value!r}" for id, value in text[bad].items())
        raise InputError(
            f"{cells.name}: the count is not a number for {counted(examples)}. "
            "Write plain numbers such as 12345, without thousands separators."
        )
    typed = cells.map(lambda cell: isinstance(cell, str)).astype(bool)
    dotted = text[typed & text.str.contains(".", regex=False)]
    if len(dotted) and dotted.str.fullmatch(r"[1-9]\d{0,2}\.\d{3}").all() and values.max() < 1000:
        raise InputError(
            f"{cells.name}: {dotted.iloc[0]!r} for {dotted.index[0]} could have a decimal point or a thousands "
            "separator. Remove the separators or, if these are decimals, write them with four places."
        )
    return values


def _split(name: str) -> tuple[str, float | None]:
    """A wide column's variable and year.

    >>> _split("pop_1990"), _split("1990"), _split("old1980"), _split("forest")
    (('population', 1990), ('population', 1990), ('old', 1980), ('forest', None))
    """
    if not (dated := _DATED.fullmatch(name)):
        return name, None
    return COUNT if dated[1] in ("", *_COUNT_NAMES) else dated[1], int(dated[2])


def _long_keys(frame: pd.DataFrame, id: str, what: str) -> pd.MultiIndex:
    ids = filled_ids(frame[id], f"{what}, column {id!r}")
    text = as_text(frame["year"])
    years = pd.to_numeric(text, errors="coerce")
    if (bad := ~((years >= 1000) & (years < 3000))).any():
        examples = (f"{area}: {year!r}" for area, year in zip(ids[bad], text[bad], strict=True))
        raise InputError(f"{what}: the year is not a year in {counted(examples, 'row')}. Write it like 1990.")
    keys = pd.MultiIndex.from_arrays([ids, years], names=["id", "year"])
    if keys.has_duplicates:
        repeats = (f"{area} in {as_year(year)}" for area, year in keys[keys.duplicated()].unique())
        raise InputError(f"{what}: duplicate rows for {listing(repeats)}. Keep one row per area and year.")
    return keys


def _once_per_area(frame: pd.DataFrame, ids: pd.Index, what: str) -> pd.DataFrame:
    """One row per area from the columns of a long table that must not change over time."""
    frame = frame.set_axis(ids)
    for name, values in frame.items():
        plain = values.to_wkb() if isinstance(values, gpd.GeoSeries) else pd.Series(as_text(values), index=ids)
        if (changing := plain.groupby(level=0).nunique(dropna=False) > 1).any():
            if name == "name":
                note(
                    f"{what}: the name changes for {counted(changing.index[changing])}; the first in A-Z order is used."
                )
                frame = frame.assign(name=plain.groupby(level=0).transform("min"))
                continue
            raise InputError(
                f"{what}: column {name!r} changes between years for {counted(changing.index[changing])}. "
                "Give each area one value for all years."
            )
    return frame[~ids.duplicated()]
