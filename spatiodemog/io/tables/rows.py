"""Rows that are not one area each: sums of the other rows, and several parts of one area."""

from __future__ import annotations

from collections.abc import Collection

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...common.ids import as_text, repeats
from ...common.messages import counted, fault, listing, note
from .numbers import floats, numbers

_FEWEST_PARTS = 3


def without_sums(
    frame: pd.DataFrame, ids: pd.Index, counts: list[str], years: pd.Index | None, what: str
) -> np.ndarray:
    """Which rows to keep: all but those of an id that equals the sum of all the others at every date."""
    keep = np.ones(len(frame), dtype=bool)
    if not counts or isinstance(frame, gpd.GeoDataFrame):
        return keep
    dates = np.zeros(len(frame)) if years is None else years
    half = keep.copy()
    for name in counts:
        values = floats(frame[name])
        by_date = values.groupby(dates)
        half &= np.isclose(2 * values, by_date.transform("sum"), rtol=1e-9) & (values > 0).to_numpy()
        if not half.any():
            return keep
    half &= ((values > 0).groupby(dates).transform("sum") > _FEWEST_PARTS).to_numpy()
    if len(sums := ids[half].difference(ids[~half])):
        note(
            f"{what}: left out {sums[0] or 'a row without an id'!r}, whose counts are the total of all the other rows."
        )
    return ~ids.isin(sums)


def one_row_each(
    frame: pd.DataFrame, keys: pd.Index, counts: Collection[str], labels: Collection[str], what: str, add: bool
) -> tuple[pd.DataFrame, pd.Index]:
    """The frame and its keys, with the rows of one key made one.

    Shapes are united. Counts are added if `add`; otherwise the rows must be parts of a layer that repeat them.
    """
    if not (keys.has_duplicates if keys.nlevels > 1 else repeats(keys)):
        return frame, keys
    again = keys.duplicated(keep=False)
    codes = pd.Series(pd.factorize(keys)[0], index=frame.index)
    parts, owner = frame[again], codes[again]
    named = [" in ".join(map(str, key)) if isinstance(key, tuple) else key for key in keys[again].unique()]
    result = frame[~keys.duplicated()].set_axis(codes.unique())
    shape = frame.geometry.name if isinstance(frame, gpd.GeoDataFrame) else None
    differ = [name for name in parts if name != shape and (_variety(parts[name], owner) > 1).any()]
    if not add and (shape is None or any(name in counts for name in differ)):
        fault(
            f"{what}: duplicate rows for {counted(named, 'id')}. If they are parts of one area, add their counts "
            "with --sum-parts; otherwise delete the repeats, or choose an id column that is unique."
        )
        return result, keys.unique()
    if shape is not None:
        whole = parts[shape].groupby(owner).agg(_united)
        result.loc[whole.index, shape] = gpd.GeoSeries(whole, crs=frame.crs)
    for name in counts if add else ():
        values = numbers(frame[name].set_axis(keys).rename(f"{what}, column {name!r}"))
        result[name] = values.groupby(codes.to_numpy()).sum().mask(values.isna().groupby(codes.to_numpy()).any())
    mixed = [name for name in differ if name not in counts]
    for name in mixed:
        unsure = (variety := _variety(parts[name], owner)).index[variety > 1]
        first = pd.Series(as_text(parts[name]), index=parts.index).groupby(owner).min()
        result[name] = result[name].astype(object)
        result.loc[unsure, name] = first[unsure] if name in labels else np.nan
    how = ", and their counts added" if add else ", and the counts that they repeat are read once" * bool(counts)
    rest = f" Where they differ in {listing(mixed)}, a label is the first in A-Z order and a number is missing."
    note(f"{what}: the several rows of {counted(named)} are joined{how}.{rest * bool(mixed)}")
    return result, keys.unique()


def _variety(cells: pd.Series, owner: pd.Series) -> pd.Series:
    return pd.Series(as_text(cells), index=cells.index).groupby(owner).nunique()


def _united(shapes: gpd.GeoSeries) -> shapely.Geometry:
    return shapely.union_all(shapely.make_valid(shapes.to_numpy(), method="structure", keep_collapsed=False))
