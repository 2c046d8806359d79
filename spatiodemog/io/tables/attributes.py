"""From observations to a row per area: the counts, and the labels, covariates and shapes on the same lines."""

from __future__ import annotations

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...common.ids import as_text, distinct, in_order, one_spelling
from ...common.messages import InputError, counted, fault, listing, note
from ..files.disk import record
from .headers import COUNT, without_year
from .numbers import floats, holds_numbers, unflagged
from .observations import Observations
from .stubs import HEADING, INDENT
from .values import Columns
from .words import FLAG, LAND_AREAS, plain, says

# The Census Bureau's codes for an estimate that is not available.
_NO_VALUE = [-111_111_111 * digit for digit in (2, 3, 5, 6, 8, 9)]


def columns_of(found: Observations, labels: Mapping[str, str]) -> Columns:
    """The areas in the order of their ids. `labels` gives the column of each label, such as the parent."""
    order = slice(None) if in_order(found.listed.ids) else found.listed.ids.argsort()
    ids, table = found.listed.ids[order].rename("id"), found.table

    def series(values: object, name: str) -> pd.Series:
        return pd.Series(values[order], index=ids, name=name, copy=False)  # type: ignore[index]

    result = Columns(ids, found.what, headers=[name for name in table if name != INDENT], dates=dict(found.dates))
    result.fates = found.fates
    for label, own in (("name", found.listed.names), ("parent", found.listed.parents)):
        result.labels |= {} if own is None else {label: series(own.array, label)}
    if found.name is not None:
        labels = {"name": found.name, **labels}
    for label, name in labels.items():
        result.labels[label] = series(_label(found, name, label).array, name)
    if isinstance(table, gpd.GeoDataFrame):
        result.geometry = gpd.GeoSeries(series(_shapes(found), table.geometry.name), crs=table.crs)
    for place, year in enumerate(found.years if found.layout.counts else ()):
        if found.layout.date is None or not np.isnan(found.counts[:, place]).all():
            result.values[COUNT, year] = series(
                found.counts[:, place], found.layout.counts[place * (found.layout.date is None)]
            )
    if table.attrs.get("survey"):
        result.surveyed = frozenset(result.years())
    origin: dict[tuple[str, float | None], str] = {}
    for name, each in found.layout.meanings.items():
        if (
            name in (*labels.values(), *found.settled, *found.dimensions.values(), HEADING)
            or name in found.layout.counts
        ):
            continue
        if holds_numbers(table[name]) and not _is_class(table[name]):
            for date, values in _covariate(found, name).items():
                key = (each.variable, each.year or date)
                key = (without_year(name), key[1]) if key in origin and each.exact else key
                if origin.setdefault(key, name) != name:
                    raise InputError(f"{found.what}: the columns {origin[key]!r} and {name!r} mean the same. Keep one.")
                result.values[key] = series(values, name)
        elif (group := _group(found, name)) is not None:
            result.labels.setdefault(name, series(group.array, name))
    result.values |= _land_area(result)
    _record(found, result, {*labels.values(), *origin.values()})
    return result


def _latest(found: Observations, places: np.ndarray, blank: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each area's line with the latest value, of several the lowest; and whether its value changes between dates."""
    area, date, line = (found.per_line[name].to_numpy() for name in ("area", "date", "line"))
    lines, changing = found.lines.copy(), np.zeros(len(found.listed), dtype=bool)
    if (places[line] == places[lines][area]).all():
        return lines, changing
    rows = pd.DataFrame({"area": area, "date": date, "place": places[line], "line": line})[~blank[line]]
    rows = rows.sort_values(["area", "date", "place"], ascending=[True, False, True]).drop_duplicates(["area", "date"])
    last = rows.drop_duplicates("area")
    lines[last["area"]] = last["line"]
    changing[rows["area"][rows["place"].to_numpy() != places[lines][rows["area"]]]] = True
    return lines, changing


def _label(found: Observations, name: str, label: str) -> pd.Series:
    cells = found.table[name]
    if len(found.per_line) == len(found.listed):
        return cells.iloc[found.lines]
    cells = one_spelling(cells, "Parents").where(cells.notna()) if label == "parent" else cells
    places, texts = distinct(cells)
    lines, changing = _latest(found, texts.argsort().argsort()[places], (texts == "")[places])
    if changing.any():
        change = f"{found.what}: column {name!r} changes between years for {counted(found.listed.ids[changing])}."
        if label == "name":
            note(f"{change} The latest is used.")
        else:
            fault(f"{change} Give each area one value for all years.")
    return cells.iloc[lines]


def _is_class(cells: pd.Series) -> bool:
    """Whether numbers are the labels of classes: declared so, or a few beside a letter."""
    if cells.dtype == "category" or pd.api.types.is_numeric_dtype(cells):
        return cells.dtype == "category"
    labels = as_text(cells.iloc[:2000]).unique()
    return len(labels) <= min(12, len(cells) / 3) and bool(labels.str.fullmatch("[A-Za-z]").any())


def _group(found: Observations, name: str) -> pd.Series | None:
    """A column of text that sorts the areas into classes."""
    cells = found.table[name]
    if says(name, FLAG) or not (cells.dtype == "category" or pd.api.types.is_string_dtype(cells.iloc[:200].dropna())):
        return None
    places = distinct(cells)[0]
    own, pairs = places[found.lines], found.per_line
    classes = 1 < np.count_nonzero(np.bincount(own)) < len(own)
    constant = (places[pairs["line"]] == own[pairs["area"]]).all()
    return cells.iloc[found.lines] if constant and (classes or cells.dtype == "category") else None


def _shapes(found: Observations) -> np.ndarray:
    """Each area's shape, united from its parts at the latest date."""
    shapes, pairs = found.table.geometry.to_numpy(), found.per_line
    result = shapes[found.lines]
    if len(pairs) == len(result):
        return result
    pairs = pairs.assign(form=pd.factorize(shapely.to_wkb(shapes))[0][pairs["line"]]).query("form >= 0")
    latest = pairs[pairs["date"] == pairs.groupby("area")["date"].transform("max")].drop_duplicates(["area", "form"])
    if len(changing := pairs["area"][~pairs["form"].isin(latest["form"])].unique()):
        fault(
            f"{found.what}: column {found.table.geometry.name!r} changes between years for "
            f"{counted(found.listed.ids[changing])}. Give each area one value for all years."
        )
    result[latest["area"]] = shapes[latest["line"]]
    for area, lines in latest[latest["area"].duplicated(keep=False)].groupby("area")["line"]:
        result[area] = shapely.union_all(shapely.make_valid(shapes[lines], method="structure", keep_collapsed=False))
    return result


def _covariate(found: Observations, name: str) -> dict[float | None, np.ndarray]:
    """A column's numbers by area, for each year of a long table. They are missing where an area's lines differ."""
    values = floats(found.table[name])
    if values.hasnans and not pd.api.types.is_numeric_dtype(found.table[name]):
        cells, flags = unflagged(found.table[name], found.table.attrs.get("decimal"))
        values = floats(cells) if len(flags) else values
    if values.min() < -998:
        if (coded := values.isin([-999, -9999, -99999])).any():
            note(
                f"{found.what}: {values[coded].iloc[0]:.0f} in column {name!r} is read as a number. "
                "If unknown, leave it blank."
            )
        values = values.mask(values.isin(_NO_VALUE))
    area, date, line = (found.per_line[each].to_numpy() for each in ("area", "date", "line"))
    years: tuple[float | None, ...] = (None,) if found.layout.date is None else found.years
    table, own = np.full((len(years), len(found.listed)), np.nan), values.to_numpy()[line]
    table[date, area] = own
    if found.is_split:
        differ = table[date, area] != own
        table[date[differ], area[differ]] = np.nan
    return {year: row for year, row in zip(years, table, strict=True) if not np.isnan(row).all()}


def _land_area(found: Columns) -> dict[tuple[str, float | None], pd.Series]:
    """A column of land area that says its unit, as the covariate ``km2``."""
    if not any(name == "km2" for name, _ in found.values):
        for (name, year), values in found.values.items():
            for pattern, factor in LAND_AREAS:
                if " " in name and pattern.fullmatch(plain(name)) and year in (None, *found.years(name)[:1]):
                    return {("km2", None): values * factor}
    return {}


def _record(found: Observations, result: Columns, used: set[str]) -> None:
    layout, key = found.layout, found.key
    if layout.date is None:
        dated = sorted(zip(found.years, layout.counts, strict=False))
        counts = listing((f"{year} from {name!r}" for year, name in dated), 14)
    else:
        counts = f"{listing(result.years(), 14)}, from {layout.counts[0]!r}" if layout.counts else ""
    used = used | {*key.columns, *layout.counts, *found.settled, *found.dimensions.values(), *result.labels}
    used |= {layout.date or "", key.within or "", HEADING, "geometry"}
    ids = f"{len(result.ids):,} in {str(key)!r}, such as {listing(result.ids[:3])}"
    facts = {
        "shape": "wide, a row per area" if layout.date is None else f"long, a row per area and {layout.date!r}",
        "ids": ids if str(key) else "none, so the table is of one area",
        "counts": counts,
        "covariates": listing(dict.fromkeys(name for name, _ in result.values if name != COUNT), 20),
        "labels": listing(result.labels),
        "not used": listing((name for name in result.headers if name not in used), 20),
    }
    for topic, fact in facts.items():
        if fact:
            record(found.what, topic, fact)
