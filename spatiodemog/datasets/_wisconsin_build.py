"""Turn the two Wisconsin source files into polygons with census counts.

The R file holds log growth rates to six decimals, and no counts. Counts are whole numbers, though, and very
few sets of whole numbers give those rates, so the censuses can be recovered.
"""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

_CRS = 3071  # Wisconsin Transverse Mercator; the file states no system, and its coordinates fit this one
_MERGED = "55555"
_ROUNDING = 5.01e-7
_LARGEST = 700_000
_COVARIATES = {"old": "POLD", "unemployment": "PUNMP"}

# Three merged Manitowoc County units with no row in the Census Bureau's file. Only twice the smallest
# solution makes the state add up to its 2000 census count.
_MANITOWOC = "5555500051"


def build(r_file: Path, census_file: Path) -> gpd.GeoDataFrame:
    """One row per unit, in the wide layout."""
    import rdata

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Missing constructor for R class")
        layer = rdata.read_rda(r_file)["sptdmg"]
    source = layer.data.rename(columns=str)
    shapes = pd.Series({str(unit.ID[0]): _polygon(unit.Polygons) for unit in layer.polygons})
    source = source.assign(shape=source.index.astype(str).map(shapes)).set_axis(source["STFID"].astype(str))

    units = _census_rows(source, census_file)
    expected = units.pop("count2010") / np.exp(source["LNP1000"])
    counts = {}
    for id, row in source.iterrows():
        rates = row[["LNP0090", "LNP9080", "LNP8070"]].to_numpy(float)
        counts[id] = recover_counts(row["POLD00"], rates, expected[id]) * (2 if id == _MANITOWOC else 1)
    units[["pop2000", "pop1990", "pop1980", "pop1970"]] = pd.DataFrame(counts).T
    units["pop2010"] = (units["pop2000"] * np.exp(source["LNP1000"])).round()
    for name, prefix in _COVARIATES.items():
        for year in (1970, 1980, 1990, 2000):
            units[f"{name}{year}"] = source[f"{prefix}{year % 100:02d}"]
    return gpd.GeoDataFrame(units, geometry=source["shape"], crs=_CRS).rename_axis("id").reset_index()


def recover_counts(share: float, rates: np.ndarray, expected: float) -> np.ndarray:
    """Whole counts, latest first, that give the log growth `rates` and a whole `share` of the latest.

    Multiples of a solution fit too. The one nearest to `expected` is taken, or the smallest if that is NaN.

    >>> recover_counts(round(200 / 1201, 6), np.log([1201 / 1100, 1100 / 950]).round(6), 1190.0).tolist()
    [1201.0, 1100.0, 950.0]
    """
    limit = 1_000 if np.isnan(expected) else int(2 * expected) + 100
    while True:
        latest = np.arange(1.0, limit + 1)
        chain = latest[np.abs((share * latest).round() / latest - share) <= _ROUNDING][:, None]
        for rate in rates:
            earlier = np.maximum((chain[:, -1] / np.exp(rate)).round(), 1)
            fits = np.abs(np.log(chain[:, -1] / earlier) - rate) <= _ROUNDING
            chain = np.column_stack([chain, earlier])[fits]
        if len(chain):
            return chain[0 if np.isnan(expected) else np.abs(chain[:, 0] - expected).argmin()]
        if limit > _LARGEST:
            raise ValueError(f"No whole counts give the growth rates {rates}.")
        limit *= 4


def _polygon(rings: list[Any]) -> shapely.Geometry:
    """A valid shape from sp's rings, each flagged as a hole or not. A hole may hold a further island."""
    parts = [
        (shapely.make_valid(shapely.Polygon(ring.coords), method="structure", keep_collapsed=False), ring.hole[0])
        for ring in rings
    ]
    shape = shapely.Polygon()
    for part, is_hole in sorted(parts, key=lambda pair: -pair[0].area):
        shape = shape.difference(part) if is_hole else shape.union(part)
    return shape


def _census_rows(source: pd.DataFrame, census_file: Path) -> pd.DataFrame:
    """Each unit's name, county and 2010 count. A merged unit sums its parts and takes the largest's county."""
    rows = pd.read_csv(census_file, dtype=str, encoding="latin-1").query("SUMLEV == '061'")
    rows = rows.assign(
        county=rows["STATE"] + rows["COUNTY"], count=pd.to_numeric(rows["CENSUS2010POP"], errors="coerce")
    )
    places = rows.sort_values("count", ascending=False, kind="stable").groupby("COUSUB")
    merged = source.index.str.startswith(_MERGED)
    code = source["FIRST_MCD2"].astype(str)[merged]
    units = pd.DataFrame(
        {
            "name": source["FIRST_NA_1"].astype(object).fillna(code.map(places["NAME"].first())),
            "county": source["FIRST_COUN"].astype(str).mask(merged, code.map(places["county"].first())),
            "count2010": rows["count"].set_axis(rows["county"] + rows["COUSUB"]).reindex(source.index),
        }
    )
    units.loc[merged, "count2010"] = code.map(places["count"].sum(min_count=1))
    units.loc[_MANITOWOC, ["name", "county"]] = "Franklin, Kossuth and Kellnersville", "55071"
    return units
