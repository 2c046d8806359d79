"""The Michigan towns, which ship with the package."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import pandas as pd

from ..areas.panel import Panel


def michigan() -> Panel:
    """172 Michigan cities and villages as points, with the censuses of 1940 to 1980 and their counties.

    The counts are those printed in Appendix 6 of Kim (1985), copying errors included: East Detroit repeats
    its 1960 count for 1970. Ids are full names, model-labelled from the thesis's abbreviations. Coordinates
    are from GeoNames (CC BY 4.0) and county outlines from the US Census Bureau.

    >>> michigan().population.loc["Saginaw", 1970].item()
    91849.0
    """
    installed = Path(__file__).with_name("michigan_data")
    folder = installed if installed.is_dir() else Path(__file__).parents[2] / "data" / "michigan"
    towns = pd.read_csv(folder / "towns.csv", index_col="id")
    return Panel(
        towns.filter(regex=r"^pop\d{4}$").rename(columns=lambda name: int(name[3:])),
        geometry=gpd.GeoSeries.from_xy(towns["lon"], towns["lat"], index=towns.index, crs=4326),
        parent=towns["county"],
        outlines=gpd.read_file(folder / "counties.geojson").geometry,
        label="Michigan towns",
        source="Census counts as printed in Kim (1985), with model-labelled full names; coordinates from GeoNames "
        "(CC BY 4.0); counties from the US Census Bureau.",
    )
