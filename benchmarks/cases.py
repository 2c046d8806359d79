"""A folder of panels, and the tests to run on it.

Each panel is a folder with areas.parquet (id, and perhaps parent, lon and lat, km2, country), population.parquet
(id, year, population) and perhaps ages.parquet (id, year, age, population); CSV files do as well. cases.csv beside
them lists the tests (panel, launch, year). Without it, each panel is tested on up to four of its decades.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import geopandas as gpd
import pandas as pd

import spatiodemog as sd
from spatiodemog.areas.trends import DECADE, nearest_year

FIRST_YEAR = 1940
COUNTRIES = {
    "belgium": "BE",
    "berlin": "DE",
    "brazil": "BR",
    "brazil_ages": "BR",
    "france": "FR",
    "germany": "DE",
    "japan": "JP",
    "sweden": "SE",
    "upper_austria": "AT",
    "us_places": "US",
    "us_tracts": "US",
}


@dataclass(frozen=True)
class Source:
    """One panel's files: every date from 1940, for the areas that have people at all of them."""

    folder: Path

    @property
    def name(self) -> str:
        return self.folder.name

    @cached_property
    def counts(self) -> pd.DataFrame:
        counts = _read(self.folder, "population").pivot(index="id", columns="year", values="population").astype(float)
        counts = counts.loc[:, counts.columns >= FIRST_YEAR]
        return counts[(counts > 0).all(axis=1)]

    @cached_property
    def areas(self) -> pd.DataFrame:
        return _read(self.folder, "areas").set_index("id").loc[self.counts.index]

    @cached_property
    def country(self) -> pd.Series:
        """Each area's. A NUTS code begins with its country."""
        if "country" in self.areas:
            return self.areas["country"]
        ids = self.counts.index
        return pd.Series(ids.str[:2] if "nuts" in self.name else COUNTRIES.get(self.name, self.name), ids)

    @cached_property
    def ages(self) -> pd.DataFrame | None:
        if not any(self.folder.glob("ages.*")):
            return None
        rows = _read(self.folder, "ages")
        return rows[rows["id"].isin(self.counts.index)].groupby(["id", "age", "year"])["population"].sum().unstack()

    @cached_property
    def plain(self) -> sd.Panel:
        """The counts, the points and the parents."""
        return self.panel()

    def panel(self, points: bool = True, parents: bool = True, land: bool = False, ages: bool = False) -> sd.Panel:
        areas, geometry = self.areas, None
        if points and "lon" in areas:
            geometry = gpd.GeoSeries(gpd.points_from_xy(areas["lon"], areas["lat"]), index=areas.index, crs=4326)
        return sd.Panel(
            self.counts,
            geometry=geometry,
            parent=areas.get("parent") if parents else None,
            covariates={"km2": areas["km2"]} if land and "km2" in areas else None,
            ages=self.ages if ages else None,
        )

    def periods(self, horizon: float = DECADE, most: int = 8) -> list[tuple[float, float]]:
        """Up to `most` periods of about that length, spread over the years, with half as many years before them."""
        years, found = list(self.counts.columns), []
        for place, start in enumerate(years[1:-1]):
            end = nearest_year(years[place + 2 :], start + horizon)
            cut_short = end - start < horizon and end - years[years.index(end) - 1] <= horizon / 5
            if abs(end - start - horizon) <= 0.35 * horizon and start - years[0] >= horizon / 2 and not cut_short:
                found.append((start, end))
        return found[:: -1 - (len(found) - 1) // most][::-1] if found else []


def sources_in(folder: Path) -> dict[str, Source]:
    return {path.parent.name: Source(path.parent) for path in sorted(folder.glob("*/population.*"))}


def cases_in(folder: Path, sources: dict[str, Source]) -> pd.DataFrame:
    """A row for each test."""
    if (folder / "cases.csv").exists():
        return pd.read_csv(folder / "cases.csv")
    rows = [(name, *period) for name, source in sources.items() for period in source.periods(most=4)]
    return pd.DataFrame(rows, columns=["panel", "launch", "year"])


def _read(folder: Path, name: str) -> pd.DataFrame:
    if (folder / f"{name}.parquet").exists():
        return pd.read_parquet(folder / f"{name}.parquet").astype({"id": str})
    return pd.read_csv(folder / f"{name}.csv", dtype={"id": str, "parent": str})
