"""Carry all of a source's columns through a crosswalk."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import geopandas as gpd
import pandas as pd
import shapely

from ...areas.boundaries import joined, moved_means, moved_sums
from ...areas.shapes import checked_shapes
from ...areas.trends import filled, nearest_year
from ...common.ids import as_text
from ...common.messages import InputError, counted, listing, note
from ..tables.headers import COUNT
from ..tables.values import Columns


def reallocated(
    found: Columns, crosswalks: Mapping[float, pd.DataFrame], sums: Collection[str], rate_weights: Mapping[str, str]
) -> Columns:
    """The columns for the targets. Each census has its crosswalk, which also serves the covariates nearest to it."""
    names = {name for name, _ in found.values} - {COUNT}
    if unknown := sorted({*sums, *rate_weights, *rate_weights.values()} - names):
        raise InputError(f"{found.what} has no covariate {listing(unknown)}. Choose from {listing(sorted(names), 30)}.")
    counts = found.counts(crosswalks)
    ids = pd.Index(pd.concat(each["target"] for each in crosswalks.values()).unique(), name="id").sort_values()
    # Before its first count and after its last an area does not exist. Between them, a gap is unknown.
    gaps = counts.isna() & counts.ffill(axis=1).notna() & counts.bfill(axis=1).notna()
    moved = Columns(ids, found.what, headers=found.headers, dates=found.dates, ages=_ages(found, crosswalks))
    for (name, year), values in found.values.items():
        if name == COUNT and year not in crosswalks:
            continue
        census = counts.columns[-1] if year is None else nearest_year(list(crosswalks), year)
        crosswalk, people = crosswalks[census], counts[census]
        if name == COUNT:
            result = moved_sums(people, crosswalk).mask(moved_sums(gaps[census].astype(float), crosswalk) > 0)
        elif name in sums:
            result = moved_sums(values.where(people.notna()), crosswalk)
        elif name == "density":
            result = 1 / moved_means(1 / values, people, crosswalk)
        else:
            sizes = _sizes(found, rate_weights[name], year) if name in rate_weights else people
            result = moved_means(values, sizes, crosswalk)
        moved.values[name, year] = result.reindex(ids).rename(values.name)
    if rates := sorted(names - set(sums)):
        note(f"Averaged with weights, as rates: {listing(rates, 12)}. Name any that are counts with --sums.")
    _describe(moved, found, crosswalks[counts.columns[-1]], counts)
    return moved


def _ages(found: Columns, crosswalks: Mapping[float, pd.DataFrame]) -> pd.DataFrame | None:
    """Every age moves in the same shares."""
    if found.ages is None or not (years := [year for year in found.ages.columns if year in crosswalks]):
        return None
    moved = {year: found.ages[year].unstack("age").apply(moved_sums, crosswalk=crosswalks[year]) for year in years}
    return pd.DataFrame({year: each.rename_axis("id").stack() for year, each in moved.items()})


def _sizes(found: Columns, name: str, year: float | None) -> pd.Series:
    dates = found.years(name)
    return found.values[name, nearest_year(dates, year or dates[-1]) if dates else None]


def _describe(moved: Columns, found: Columns, crosswalk: pd.DataFrame, counts: pd.DataFrame) -> None:
    """Give each target the labels of its largest source and, where no source is divided, their united shape."""
    source = crosswalk["source"]
    size = source.map(filled(counts).iloc[:, -1]) * crosswalk["weight"]
    order = crosswalk.assign(present=source.map(counts.iloc[:, -1].notna()), size=size)
    order = order.sort_values(["present", "size", "source"], ascending=[False, False, True])
    for label, cells in found.labels.items():
        rows = order.assign(text=order["source"].map(pd.Series(as_text(cells), index=cells.index))).query("text > ''")
        chosen = rows.groupby("target")["text"].first()
        several = rows[rows["present"] & (rows["text"] != rows["target"].map(chosen))]["target"].unique()
        if label == "name":
            parts = rows[rows["present"] & rows["target"].isin(several)]
            chosen.update(parts.groupby("target")["text"].agg(lambda names: joined(names, " + ")))
        elif label == "parent" and len(several):
            note(f"Parts of {counted(several)} lie in different parents. Each goes to that of its largest part.")
        moved.labels[label] = chosen.reindex(moved.ids).rename(cells.name)
    if found.geometry is not None and not source.duplicated().any():
        shapes = checked_shapes(found.geometry[found.geometry.notna()])
        rows = order[order["source"].isin(shapes.index)]
        parts = gpd.GeoSeries(shapes[rows["source"]].to_numpy(), index=rows["target"], crs=shapes.crs)
        united = parts[~parts.index.duplicated()].copy()
        if (shapes.geom_type != "Point").all() and parts.index.has_duplicates:
            whole = parts[parts.index.duplicated(keep=False)].groupby(level=0).agg(shapely.union_all)
            united[whole.index] = whole.to_numpy()
        moved.geometry = united.reindex(moved.ids)
    elif found.geometry is not None:
        note("Divided areas have no shapes. Give the new layer as the input, and the old counts with --table.")
