"""The accuracy of ``auto`` in Wisconsin, Michigan, US counties and Australia, with constants fitted without the US.

SPATIODEMOG_DATA=folder python benchmarks/accuracy.py

The folder holds wisconsin/, us_counties/, australia_sa2/ and panels/. panels.py scores the last of these.
"""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from cases import sources_in
from fit_constants import Evidence, using

import spatiodemog as sd
from spatiodemog.common.text_table import TextTable


class Case(NamedTuple):
    panel: sd.Panel
    launch: int
    year: int

    @property
    def title(self) -> str:
        return f"{self.panel.label} {self.launch}-{self.year}"


def scored(case: Case, method: str, panel: sd.Panel | None = None, intervals: bool = False) -> pd.Series:
    """One method's scores. Model 1 takes yearly counts in steps of five years, for horizons that long."""
    panel, horizon = panel or case.panel, case.year - case.launch
    if method == "model1" and horizon >= 5:
        panel = panel.subset(years=[year for year in panel.years if (year - case.launch) % 5 == 0])
    tested = sd.backtest(
        panel, [method], launches=[case.launch], horizons=[horizon], baseline=method, intervals=intervals, n_jobs=1
    )
    return tested.scores("all").iloc[0]


def geometric_mean(values: list[float] | pd.Series) -> float:
    return float(np.exp(np.mean(np.log(values))))


def show(title: str, header: list[str], rows: list[list[str]]) -> None:
    print(TextTable(title, header, [rows], []).to_markdown(), flush=True)


def suite_table(suite: list[Case], published: pd.DataFrame) -> pd.Series:
    """Print the main table, and return Model 1's MAPE in each case."""
    others = ("no-change", "model1", "csp-vsg")
    found = {
        method: pd.DataFrame(scored(case, method, intervals=method == "auto") for case in suite)
        for method in (*others, "auto")
    }
    found = {method: table.reset_index(drop=True) for method, table in found.items()}
    auto, model1 = found["auto"], found["model1"]["mape"]
    rows = [
        [
            case.title,
            *(f"{table.loc[place, 'mape']:.2f}" for table in found.values()),
            f"{auto.loc[place, 'mape'] / model1[place]:.3f}",
            *(f"{auto.loc[place, name]:.2f}" for name in ("mpe", "median_ape")),
            *(f"{auto.loc[place, name]:.0f}" for name in ("coverage80", "coverage95")),
        ]
        for place, case in enumerate(suite)
    ]
    ratio = geometric_mean(auto["mape"] / model1)
    rows.append(
        ["mean", *[""] * len(found), f"{ratio:.3f}", "", "", *(f"{auto[f'coverage{n}'].mean():.0f}" for n in (80, 95))]
    )
    show("MAPE on the suite", ["", *found, "auto / model1", "auto: MPE", "median APE", "in 80%", "in 95%"], rows)
    best = published.groupby(["jump_off", "horizon"])["medape"].min()
    print(f"The best published LSTMs' median APE for Australia: {best[2006, 10]:.2f} and {best[2011, 5]:.2f}.\n")
    return model1


def ablation_table(suite: list[Case], model1: pd.Series) -> None:
    cuts: dict[str, Callable[[sd.Panel], sd.Panel]] = {
        "everything": lambda panel: panel,
        "no parents": lambda panel: sd.Panel(panel.population, geometry=panel.geometry),
        "no geometry": lambda panel: sd.Panel(panel.population, parent=panel.parent),
        "counts alone": lambda panel: sd.Panel(panel.population),
    }
    ratios = pd.DataFrame(
        {name: [scored(case, "auto", cut(case.panel))["mape"] for case in suite] for name, cut in cuts.items()}
    )
    ratios = ratios.div(model1, axis=0)
    rows = [["geometric mean", *(f"{geometric_mean(ratios[name]):.3f}" for name in cuts)]]
    show("What space adds: auto's MAPE / Model 1's", ["", *cuts], rows)


def other_tables(groups: dict[str, list[Case]]) -> None:
    rows = []
    for name, cases in groups.items():
        auto = pd.DataFrame(scored(case, "auto", intervals=True) for case in cases)
        ratios = auto["mape"].to_numpy() / [scored(case, "model1")["mape"] for case in cases]
        covered = f"{auto['coverage80'].mean():.0f}"
        rows.append([name, f"{len(cases)}", f"{geometric_mean(ratios):.3f}", f"{(ratios > 1).sum()}", covered])
    show("Other panels", ["", "cases", "auto / model1", "losses", "in 80%"], rows)


def main() -> None:
    warnings.simplefilter("ignore", sd.InputWarning)
    data = Path(os.environ.get("SPATIODEMOG_DATA") or sys.exit(__doc__))
    with using(Evidence(sources_in(data / "panels").values()).constants(without={"US"})):
        tables(data)


def tables(data: Path) -> None:
    wisconsin, michigan = sd.datasets.wisconsin(), sd.datasets.michigan()
    counties, australia = (
        sd.read_panel(data / name / "areas.parquet", data / name / "population.csv", parent=parent)
        for name, parent in (("us_counties", "state_fips"), ("australia_sa2", "sa4_code"))
    )
    counties.label, australia.label = "US counties", "Australia"

    suite = [Case(wisconsin, year, year + 10) for year in (1990, 2000)]
    suite += [Case(counties, year, year + 10) for year in range(1970, 2011, 10)]
    suite += [Case(australia, year, 2016) for year in (2006, 2011)]
    ablation_table(suite, suite_table(suite, pd.read_csv(data / "australia_sa2/published_lstm_errors.csv")))

    states = [counties.subset(ids) for ids in counties.ids.groupby(counties.parent).values() if len(ids) >= 14]
    decades, fives = range(1960, 2011, 10), australia.subset(years=range(1991, 2017, 5))
    other_tables(
        {
            "each US state's counties alone, from 1960 to 2010": [Case(s, y, y + 10) for s in states for y in decades],
            "US counties from 1920 to 1960": [Case(counties, y, y + 10) for y in range(1920, 1961, 10)],
            "US counties from two censuses": [
                Case(counties.subset(years=[y - 10, y, y + 10]), y, y + 10) for y in decades
            ],
            "US counties 20 and 30 years ahead": [
                Case(counties, y, y + h) for y in (1950, 1970, 1990) for h in (20, 30)
            ],
            "Michigan towns from 1960 and 1970": [Case(michigan, y, y + 10) for y in (1960, 1970)],
            "Australia from five-yearly counts": [Case(fives, y, 2016) for y in (2006, 2011)],
            "Australia 1 and 3 years ahead": [Case(australia, y, y + h) for y in (2003, 2012) for h in (1, 3)],
        }
    )


if __name__ == "__main__":
    main()
