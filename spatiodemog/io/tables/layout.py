"""Make sense of a frame's columns: ids, counts, covariates and labels, in the wide or the long layout."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import geopandas as gpd
import numpy as np
import pandas as pd

from ...areas.panel import as_year
from ...common.dates import as_date
from ...common.ids import as_text, positions, repeats
from ...common.messages import InputError, counted, fault, listing, note
from ..files.disk import record
from .headers import COUNT, ID_NAMES, VAGUE, Meaning, count_rank, is_count, meaning, meanings
from .numbers import floats, matches, numbers
from .rows import one_row_each, without_sums

Key = tuple[str, float | None]

_ID_LIKE = r".*(?:code|id|fips|key|number|no)\d*"
# The Census Bureau's codes for an estimate that is not available.
_NO_VALUE = [-111_111_111 * digit for digit in (2, 3, 5, 6, 8, 9)]


@dataclass
class Columns:
    """A frame's values, each indexed by id, under lower-case names.

    `values` is keyed by variable and year, which is None without a date. Counts are still as the file has them, so
    that a fault in a year that is never used does no harm. Each is named after its file and column, for messages.
    """

    ids: pd.Index
    what: str
    geometry: gpd.GeoSeries | None = None
    labels: dict[str, pd.Series] = field(default_factory=dict)
    values: dict[Key, pd.Series] = field(default_factory=dict)
    headers: list[str] = field(default_factory=list)

    def years(self, name: str = COUNT) -> list[float]:
        return sorted(year for variable, year in self.values if variable == name and year is not None)

    def counts(self, years: Iterable[float]) -> pd.DataFrame:
        return pd.DataFrame({year: numbers(self.values[COUNT, year]) for year in years}, index=self.ids)

    def on(self, ids: pd.Index, own: pd.Index | None = None) -> Columns:
        """The rows for `ids`, missing where there is none. `own` respells the present ids first."""
        rows = positions(ids, self.ids if own is None else own)

        def moved(values: pd.Series) -> pd.Series:
            return values.reset_index(drop=True).reindex(rows).set_axis(ids)

        return Columns(
            ids,
            self.what,
            None if self.geometry is None else moved(self.geometry),
            {name: moved(values) for name, values in self.labels.items()},
            {key: moved(values) for key, values in self.values.items()},
            self.headers,
        )


def tidy(frame: pd.DataFrame, what: str) -> pd.DataFrame:
    """The frame with a named index turned into a column, and with trimmed lower-case column names."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(level=named) if named else frame
    names = pd.Index([" ".join(name.lower().split()) for name in as_text(frame.columns.astype(object))])
    if names.has_duplicates:
        raise InputError(f"{what} has more than one column named {listing(names[names.duplicated()])}. Rename one.")
    renamed = pd.DataFrame(frame).set_axis(names, axis=1).reset_index(drop=True)
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name is not None:
        renamed = gpd.GeoDataFrame(renamed, geometry=frame.active_geometry_name.strip().lower())
    renamed.attrs = dict(frame.attrs)
    return renamed


def named(frame: pd.DataFrame, name: str) -> str | None:
    """The tidy name of a column, which a shapefile may have cut to ten characters."""
    full = " ".join(name.lower().split())
    if full not in frame.columns and frame.attrs.get("cut") and full[:10] in frame.columns:
        note(f"A shapefile cuts names to ten characters, so {full[:10]!r} is taken for {name!r}.")
        return full[:10]
    return full if full in frame.columns else None


def column(frame: pd.DataFrame, name: str, what: str, option: str) -> str:
    """The tidy name of a column that the user chose."""
    if (found := named(frame, name)) is None:
        raise InputError(f"{what} has no column {name!r}. Set {option} to one of {listing(frame.columns, 30)}.")
    return found


def find_id(frame: pd.DataFrame, what: str, option: str = "--id") -> str:
    """The id column where there is no doubt: one with a usual name, else the one whose values and name fit."""
    usual = [name for name in ID_NAMES if name in frame.columns]
    if usual and (usual[0] in ("id", "geoid") or not {"fips"} < set(usual)):
        return usual[0]
    dates = [name for name in ("year", "date") if name in frame.columns][:1]
    words = [name for name in frame.columns if re.fullmatch(_ID_LIKE, name) or name in (frame.columns[0], "name")]
    words = [name for name in words if name not in dates and not is_count(name) and frame[name].dtype != "geometry"]
    fitting = [name for name in words if not frame[[name, *dates]].astype(str).duplicated().any()]
    found = [name for name in fitting if re.fullmatch(_ID_LIKE, name)] or fitting
    if len(found) != 1:
        raise InputError(
            f"{what}: which column identifies the areas? Set {option} to one of {listing(frame.columns, 30)}."
        )
    note(f"{what}: the column {found[0]!r} is taken as the id. Choose another with {option}.")
    return found[0]


def interpret(
    frame: pd.DataFrame, id: str, labels: Iterable[str], what: str, *, sum_parts: bool = False, future: bool = False
) -> Columns:
    """Sort the columns of a tidy frame. `labels` are the columns that describe an area, such as its parent.

    With `future` the frame holds projections for parents, and so no row is taken for a sum of the others.
    """
    shape = frame.geometry.name if isinstance(frame, gpd.GeoDataFrame) else None
    labels = [name for name in dict.fromkeys(labels) if name in frame.columns]
    others = [name for name in frame.columns if name not in (id, shape, *labels)]
    ids, headers = as_text(frame[id]).rename("id"), list(frame.columns)
    date = next((name for name in ("year", "date", "census year", "time") if name in others), None)
    undated = _undated_counts([name for name in others if name != date])
    if date is not None and (undated or repeats(ids)):
        years = _years(frame[date], ids, what)
        read = {name: Meaning(COUNT if name in undated[:1] else name) for name in others if name != date}
        counts = undated[:1]
    else:
        years, read = None, meanings(others, what, future=future, cut=frame.attrs.get("cut", False))
        counts = [name for name, each in read.items() if each.variable == COUNT and each.year is not None]

    keep = np.ones(len(frame), dtype=bool) if future else without_sums(frame, ids, counts, years, what)
    if (blank := keep & (ids == "")).any():
        lines = counted(np.flatnonzero(blank) + 1, "data row")
        fault(f"{what}, column {id!r}: no id in {lines}. Fill it in, or delete the row.")
    if (damaged := matches(ids, r"\d([.,]\d+)?E\+\d\d")).any():
        fault(f"{what}: a spreadsheet has rounded the ids, such as {ids[damaged][0]}. Export them again, as text.")
    keep &= ~blank & (True if years is None else years.notna())
    keys = ids if years is None else pd.MultiIndex.from_arrays([ids, years.map(_whole)], names=["id", "year"])
    # Sorted once here, the ids are quick to check, and the panel finds every column in its order.
    rows = np.flatnonzero(keep) if years is not None else (order := keys.argsort(kind="stable"))[keep[order]]
    frame, keys = one_row_each(frame.iloc[rows], keys[rows], counts, labels, f"{what}, column {id!r}", sum_parts)
    frame = frame.set_axis(keys)

    areas = frame if years is None else _once_per_area(frame[[*labels, *filter(None, [shape])]], what)
    found = Columns(
        areas.index, what, areas[shape] if shape else None, {name: areas[name] for name in labels}, {}, headers
    )
    origin: dict[Key, str] = {}
    for name, each in read.items():
        cells = frame[name] if each.variable == COUNT else _covariate(frame[name], name, what)
        if cells is None:
            continue
        entries = {each[:2]: cells} if years is None else _by_year(cells, each.variable, found.ids)
        for key, values in entries.items():
            if origin.setdefault(key, name) != name:
                raise InputError(f"{what}: the columns {origin[key]!r} and {name!r} mean the same. Keep one.")
            found.values[key] = values.rename(f"{what}, column {name!r}")
    _record(found, id, origin, long=years is not None)
    return found


def _whole(year: float) -> float:
    return year if np.isnan(year) else as_year(year)


def _undated_counts(names: list[str]) -> list[str]:
    """The columns that could hold a long table's counts, the likeliest first."""
    ranks = {name: rank for name in names if (rank := count_rank(name)) is not None and len(name) > 1}
    ranks = ranks or dict.fromkeys({"value", "obs_value"} & set(names), VAGUE)
    return sorted(ranks, key=lambda name: (name not in (COUNT, "pop"), ranks[name], name))


def _covariate(cells: pd.Series, name: str, what: str) -> pd.Series | None:
    values = floats(cells)
    if (coded := values.isin([-999, -9999, -99999])).any():
        note(f"{what}: {values[coded].iloc[0]:.0f} in column {name!r} is read as a number. If unknown, leave it blank.")
    return values.mask(values.isin(_NO_VALUE)) if values.notna().any() else None


def _years(cells: pd.Series, ids: pd.Index, what: str) -> pd.Index:
    """A long table's years. Dates count as their year, unless a year has several."""
    codes, texts = pd.factorize(as_text(cells))
    dates = pd.Series([(as_date(text) or [meaning(text.lower()).year])[0] for text in texts], dtype=float)
    written = ~matches(texts, r"[\d.]+")
    if not np.floor(dates.dropna()).duplicated().any():
        dates = dates.mask(written, np.floor(dates))
    years = pd.Index(dates.to_numpy()[codes])
    if (bad := years.isna() & (ids != "")).any():
        examples = (f"{area}: {year!r}" for area, year in zip(ids[bad], texts[codes[bad]], strict=True))
        fault(f"{what}: the year is not a year in {counted(examples, 'row')}. Write it like 1990.")
    return years


def _by_year(cells: pd.Series, variable: str, ids: pd.Index) -> dict[Key, pd.Series]:
    groups = cells.groupby(level="year")
    return {
        (variable, as_year(year)): rows.droplevel("year").reindex(ids) for year, rows in groups if rows.notna().any()
    }


def _once_per_area(frame: pd.DataFrame, what: str) -> pd.DataFrame:
    """One row per area from the columns of a long table that must not change over time. Blank cells do not count."""
    frame = frame.sort_index(level="year", ascending=False, sort_remaining=False).droplevel("year")
    areas = frame[~frame.index.duplicated()].copy()
    for name, values in frame.items():
        plain = values.to_wkb() if isinstance(values, gpd.GeoSeries) else pd.Series(as_text(values), index=frame.index)
        known = values[(plain.notna() & (plain != "")).to_numpy()]
        areas[name] = known[~known.index.duplicated()]
        if (changing := plain[plain != ""].groupby(level=0).nunique() > 1).any():
            change = f"{what}: column {name!r} changes between years for {counted(changing.index[changing])}."
            if name == "name":
                note(f"{change} The latest is used.")
            else:
                fault(f"{change} Give each area one value for all years.")
    return areas


def _record(found: Columns, id: str, origin: dict[Key, str], long: bool) -> None:
    counts = {year: name for (variable, year), name in origin.items() if variable == COUNT and year}
    named = listing((str(year) if long else f"{year} from {name!r}" for year, name in sorted(counts.items())), 14)
    covariates = dict.fromkeys(variable for variable, _ in origin if variable != COUNT)
    used = {id, "year", "date", "geometry", *found.labels, *origin.values()}
    facts = {
        "shape": "long, a row per area and year" if long else "wide, a row per area",
        "ids": f"{len(found.ids):,} in {id!r}, such as {listing(found.ids[:3])}",
        "counts": named + (f", from {next(iter(counts.values()))!r}" if long and counts else ""),
        "covariates": listing(covariates, 20),
        "labels": listing(found.labels),
        "not used": listing((name for name in found.headers if name not in used), 20),
    }
    for topic, fact in facts.items():
        if fact:
            record(found.what, topic, fact)
