"""Crosswalks between two sets of areas, and what they do to counts and rates.

A crosswalk has a row for each ``source``, ``target`` and ``weight``, the share of the source's people who go there.
"""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..common.messages import InputError, counted, listing, note
from .space import Space

NOWHERE = ""  # the target of people who are in none of the new areas

_MOST_NAMED = 3


def constant_units(changes: pd.DataFrame, counts: pd.DataFrame) -> pd.DataFrame:
    """The crosswalk to the smallest units that none of the changes crosses, as Chi and Voss built theirs.

    `changes` links the ids in ``source`` and ``target``. A unit takes the ids of its members that have the last count.

    >>> counts = pd.DataFrame({2000: [5, 7, None], 2010: [None, 9, 4]}, index=["a", "b", "c"])
    >>> constant_units(pd.DataFrame({"source": ["a"], "target": ["c"]}), counts)["target"].tolist()
    ['c', 'b', 'c']
    """
    ids = counts.index.union(pd.Index(changes[["source", "target"]].to_numpy().ravel()).unique())
    ends = (ids.get_indexer(changes["source"]), ids.get_indexer(changes["target"]))
    links = sparse.csr_array((np.ones(len(changes)), ends), shape=(len(ids), len(ids)))
    unit = pd.Series(connected_components(links, directed=False)[1], index=ids)
    if len(unknown := ids.difference(counts.index)):
        note(f"The changes name {counted(unknown, 'id')} that the data lack. Check that none is mistyped.")
    unit = unit[counts.index]
    changed = unit[unit.duplicated(keep=False)]
    present = counts.iloc[:, -1].notna()[changed.index]
    named = changed[present | ~present.groupby(changed).transform("any")]
    names = named.index.to_series().groupby(named).agg(lambda members: joined(members, "+"))
    target = changed.map(names).reindex(unit.index).fillna(unit.index.to_series())
    _require_no_overlap(changes, counts, changed)
    return pd.DataFrame({"source": unit.index, "target": target.to_numpy(), "weight": 1.0})


def joined(parts: pd.Series, mark: str) -> str:
    """One id or name for several.

    >>> joined(pd.Series(["b", "a"]), "+"), joined(pd.Series(list("abcde")), "+")
    ('a+b', 'a+4 more')
    """
    texts = sorted(set(parts))
    return mark.join(texts if len(texts) <= _MOST_NAMED else [texts[0], f"{len(texts) - 1} more"])


def area_crosswalk(source: gpd.GeoSeries, target: gpd.GeoSeries) -> pd.DataFrame:
    """Each source's people shared among the targets in proportion to the land they overlap."""
    if source.crs is None or target.crs is None:
        raise InputError("To reallocate by area, both layers need a coordinate system. Give each its .prj file.")
    old, new = Space(source), Space(target)
    if old.is_points or new.is_points:
        raise InputError("To reallocate by area, both layers must be polygons. For points, use a crosswalk.")
    plane = "+proj=laea +lon_0={} +lat_0={} +datum=WGS84".format(*new.middle) if new.on_globe else target.crs
    ours, theirs = (shapely.make_valid(space.geometry.to_crs(plane).to_numpy()) for space in (old, new))
    rows, columns = shapely.STRtree(theirs).query(ours, predicate="intersects")
    overlap = shapely.area(shapely.intersection(ours[rows], theirs[columns]))
    share = overlap / shapely.area(ours)[rows]
    table = pd.DataFrame({"source": source.index[rows], "target": target.index[columns], "weight": share})[share > 1e-9]
    covered = table.groupby("source")["weight"].sum()
    if len(lost := source.index.difference(covered.index)):
        raise InputError(
            f"No new area overlaps {counted(lost)}, whose people would be lost. Remove them, or check that both "
            "layers have the right coordinate system."
        )
    if (partly := covered < 0.99).any():
        shares = (f"{id}: {share:.0%}" for id, share in covered[partly].sort_values().items())
        note(
            f"The new areas cover only part of {counted(shares)}, whose people all go to that part. That is right "
            "if the rest is water. If people live there, add it to the new layer."
        )
    filled = pd.Series(overlap / shapely.area(theirs)[columns]).groupby(target.index[columns]).sum()
    if (mostly_new := filled.between(1e-9, 0.9)).any():
        shares = (f"{id}: {share:.0%}" for id, share in filled[mostly_new].sort_values().items())
        note(f"The old areas cover only part of {counted(shares)}. Anyone who lived in the rest is not counted.")
    return table.assign(weight=table["weight"] / table["source"].map(covered)).reset_index(drop=True)


def normalised(crosswalk: pd.DataFrame, what: str) -> pd.DataFrame:
    """The crosswalk with each source's weights adding up to exactly one, which they must do to within rounding."""
    weight = crosswalk["weight"]
    if (bad := ~(weight >= 0)).any():
        raise InputError(
            f"{what}: a weight is missing or negative for {counted(crosswalk['source'][bad].unique())}. Correct it."
        )
    sums = crosswalk.groupby(["source", "year"], dropna=False)["weight"].transform("sum")
    whole = 100 if len(sums) and np.isclose(sums.median(), 100, rtol=0.01) else 1
    if (off := ~np.isclose(sums, whole, rtol=0.011)).any():
        cases = dict(zip(crosswalk["source"][off], sums[off], strict=True))
        raise InputError(
            f"{what}: people would be lost or invented, as the weights do not add up to {whole} for "
            f"{listing(f'{source} ({total:g})' for source, total in cases.items())}. Give the shares of each source."
        )
    return crosswalk.assign(weight=weight / sums)[weight > 0]


def moved_sums(values: pd.Series, crosswalk: pd.DataFrame) -> pd.Series:
    """Counts by target; missing where none of its sources has one."""
    return (crosswalk["source"].map(values) * crosswalk["weight"]).groupby(crosswalk["target"]).sum(min_count=1)


def moved_means(values: pd.Series, sizes: pd.Series, crosswalk: pd.DataFrame) -> pd.Series:
    """Rates by target, each source weighted by the part of its size that goes there; equally if none has a size."""
    weighted, plain = (
        moved_sums(values * weights, crosswalk) / moved_sums(weights.where(values.notna()), crosswalk)
        for weights in (sizes, pd.Series(1.0, index=values.index))
    )
    return weighted.fillna(plain)


def _require_no_overlap(changes: pd.DataFrame, counts: pd.DataFrame, unit: pd.Series) -> None:
    """Counts for both an old area and its successor at one date would count the same people twice."""
    if "kind" in changes and "year" in changes:
        ended = changes[changes["kind"].str.match("merg|renam") & (changes["source"] != changes["target"])]
        last = (counts > 0).mul(counts.columns.to_numpy(float)).max(axis=1)
        if (late := np.floor(ended["source"].map(last)) > ended["year"]).any():
            raise InputError(
                f"There are counts for {counted(ended['source'][late].unique())} after the merger or renaming that "
                "ended them. Delete those counts, or correct the year of the change."
            )
    members = counts.loc[unit.index]
    doubled = ((2 * members == members.groupby(unit).transform("sum")) & (members > 0)).any(axis=1)
    if doubled.any():
        note(
            f"At some date the count of {counted(members.index[doubled])} equals that of the rest of its unit. "
            "If old and new areas both have a count then, delete one, or people are counted twice."
        )
