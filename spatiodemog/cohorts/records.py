"""Individual geocoded records, placed in areas and counted."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..common.ids import respell
from ..common.messages import InputError, note
from .panel import has_location


def containing(points: gpd.GeoSeries, areas: gpd.GeoSeries) -> np.ndarray:
    """The id of the polygon that holds each point, or empty text. On a border, the lower id wins."""
    areas = areas[has_location(areas)].sort_index()
    if areas.empty or (areas.geom_type == "Point").any():
        raise InputError(
            "Points can be placed only in polygons. Use a boundary file, or name the records' areas with --table-id."
        )
    if (points.geom_type[has_location(points)] != "Point").any():
        raise InputError("Every record's geometry must be a single point. Convert the others to their centroids.")
    if (points.crs is None) != (areas.crs is None):
        raise InputError("Only one of the records and the areas has a coordinate system. Give the other one too.")
    points = points if areas.crs is None else points.to_crs(areas.crs)
    point, area = shapely.STRtree(points.to_numpy()).query(areas.to_numpy(), predicate="intersects")[::-1]
    first = np.full(len(points), len(areas))
    np.minimum.at(first, point, area)
    return np.append(areas.index.to_numpy(object), "")[first]


def tally(records: pd.DataFrame, ids: pd.Index, located: np.ndarray) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The long table of the records whose id is among `ids`, and by year how many are and are not."""
    places, labels = pd.factorize(records["id"])
    records = records.assign(id=respell(labels, ids, "The records")[places])
    matched = records["id"].isin(ids).to_numpy()
    fates = pd.DataFrame({"matched": matched, "no_location": ~located, "outside": located & ~matched})
    fates = fates.groupby(records["year"].to_numpy()).sum().rename_axis("year")
    if len(lost := fates.index[fates["matched"] == 0]):
        raise InputError(
            f"No record of {lost[0]} lies in any area. Check their ids or coordinates, and that lon and lat are "
            "not swapped."
        )
    if not matched.all():
        note(
            f"{(~matched).sum():,} of {len(records):,} records ({1 - matched.mean():.1%}) are left out: "
            f"{fates['no_location'].sum():,} without a location and {fates['outside'].sum():,} outside every area."
        )
    counts = records[matched].groupby(list(records.columns), dropna=False, observed=True).size()
    return counts.rename("population").reset_index(), fates
