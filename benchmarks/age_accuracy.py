"""The accuracy of forecasts by age on real panels, as the tables of docs/cohorts.md.

SPATIODEMOG_DATA=folder python benchmarks/age_accuracy.py
"""

from __future__ import annotations

import os
from functools import cache
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from spatiodemog import cohorts
from spatiodemog.common.messages import quietly
from spatiodemog.evaluation.ages import backtest_ages

CASES = [
    ("japan", 2002, 2012),
    ("japan", 2012, 2022),
    ("upper_austria", 1991, 2001),
    ("upper_austria", 2001, 2011),
    ("upper_austria", 2011, 2021),
    ("berlin", 2010, 2020),
    ("brazil_ages", 2010, 2022),
]
OTHERS = [("florida", 2005, 2015), ("sweden", 2015, 2019), ("japan", 2002, 2022), ("upper_austria", 1991, 2011)]
METHODS = ["no-change", "hamilton-perry", "filter", "auto"]


@cache
def panel_of(name: str) -> cohorts.CohortPanel:
    data = Path(os.environ["SPATIODEMOG_DATA"])
    if name == "florida":
        return cohorts.read_cohorts(data / "florida_ages/areas.parquet", data / "florida_ages/population.csv")
    areas = pd.read_parquet(data / "panels" / name / "areas.parquet").set_index("id")
    points = gpd.GeoSeries.from_xy(areas["lon"], areas["lat"], index=areas.index, crs=4326)
    ages = pd.read_parquet(data / "panels" / name / "ages.parquet")
    return cohorts.CohortPanel(ages, geometry=points, parent=areas["parent"], open_ended=True)


def row(name: str, launch: int, year: int) -> dict[str, float]:
    panel = panel_of(name)
    scores = backtest_ages(panel, METHODS, [launch], [year - launch], "no-change", True).scores().set_index("method")
    old = (
        cohorts.Auto().fit(panel.until(launch)).forecast([year], intervals=True).sum_ages("65+").xs(year, level="year")
    )
    actual = panel.counts[panel.years.index(year)][..., panel.age_groups.lower >= 65].sum(axis=(1, 2))
    return {
        **scores["age_error"],
        **scores["mape"][["no-change", "filter", "auto"]].add_prefix("totals "),
        **scores.loc["auto", ["coverage80", "coverage95"]],
        "65+ in 80": 100 * np.mean((old["lower80"] <= actual) & (actual <= old["upper80"])),
    }


def prisons(launch: int, year: int) -> dict[str, float]:
    """The error for men of 20 to 49, in the 21 counties of Florida with most men per woman at those ages."""
    panel = panel_of("florida")
    past, actual = panel.until(launch), panel.counts[panel.years.index(year), :, 1, 4:10]
    women, men = past.counts[-1, ..., 4:10].sum(axis=2).T
    marked = np.argsort(men / women)[-21:]
    models: dict[str, cohorts.SpatialFilter | cohorts.Auto] = {
        "filter": cohorts.SpatialFilter(),
        "unheld": cohorts.Auto(hold_excess_men=False),
        "auto": cohorts.Auto(),
    }
    counts = {"no-change": past.counts[-1]} | {
        name: model.fit(past).forecast([year]).counts[0] for name, model in models.items()
    }
    return {
        name: 100 * np.mean((np.abs(each[:, 1, 4:10] - actual).sum(axis=1) / actual.sum(axis=1))[marked])
        for name, each in counts.items()
    }


def main() -> None:
    table = pd.DataFrame({"{} {}-{}".format(*case): row(*case) for case in CASES + OTHERS}).T
    print(table.round(2).to_string())
    seven = table.iloc[: len(CASES)]
    for prefix in ("", "totals "):
        ratios = seven[f"{prefix}auto"] / seven[f"{prefix}filter"]
        print(
            f"{prefix or 'ages '}auto / filter, geometric mean of the first seven: {np.exp(np.log(ratios).mean()):.3f}"
        )
    print(pd.DataFrame({launch: prisons(launch, launch + 10) for launch in range(2005, 2010)}).round(1).to_string())


if __name__ == "__main__":
    with quietly():
        main()
