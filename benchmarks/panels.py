"""Score a method on a folder of panels: its errors against Model 1's, and its intervals for areas and for sums.

python benchmarks/panels.py FOLDER [--method NAME | --method my_file.py:MyModel] [--leave-out] [--out scores.csv]

cases.py describes the folder. A method sees the counts up to each launch, the points and the parents. Ratios are
averaged geometrically within a panel, and then over panels. docs/accuracy.md explains the columns. Two of them
compare with earlier results, if cases.csv has those as auto (the MAPE) and interval_score.
"""

from __future__ import annotations

import argparse
import runpy
import sys
import warnings
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pandas as pd
from cases import Source, cases_in, sources_in
from fit_constants import Evidence, using

import spatiodemog as sd
from spatiodemog.areas.trends import DECADE, nearest_year
from spatiodemog.common.text_table import TextTable
from spatiodemog.evaluation.measures import interval_measures
from spatiodemog.models.base import Model
from spatiodemog.models.methods import model_named

COLUMNS = {
    "mape": "MAPE",
    "ratio": "/ Model 1",
    "release_ratio": "before",
    "ages_ratio": "with ages",
    "total_ratio": "true total",
    "score_ratio": "interval score",
    "in80": "in 80%",
    "in95": "in 95%",
    "parents_in80": "parents",
    "total_in80": "total",
    "borrowed_in80": "two censuses",
}


def method_named(text: str) -> Model:
    """A name from the table of methods, or a model or its class in a file."""
    file, _, name = text.rpartition(":")
    if not file.endswith(".py"):
        return model_named(text)
    found = runpy.run_path(file)[name]
    return found() if isinstance(found, type) else found


def model1(counts: pd.DataFrame, year: float) -> pd.Series:
    """The mean annual change from the dates nearest 10, 20 and 30 years back; half that in a history under 20."""
    *earlier, launch = counts.columns
    step = DECADE if launch - earlier[0] >= 2 * DECADE else DECADE / 2
    starts = {nearest_year(earlier, launch - step * back) for back in (1, 2, 3)}
    change = sum((counts[launch] - counts[start]) / (launch - start) for start in starts) / len(starts)
    return (counts[launch] + change * (year - launch)).clip(lower=0)


def mape(forecast: pd.Series, actual: pd.Series) -> float:
    return float(100 * ((forecast - actual) / actual).abs().mean())


def held(bounds: pd.DataFrame, actual: pd.Series) -> dict[str, float]:
    bounds = bounds.droplevel("year").dropna()
    return interval_measures({name: each.to_numpy() for name, each in bounds.items()}, actual[bounds.index].to_numpy())


def scored(model: Model, source: Source, launch: float, year: float) -> dict[str, float]:
    past, actual = source.plain.until(launch), source.plain.population[year]
    forecast, baseline = model.fit(past).forecast([year], intervals=True), mape(model1(past.population, year), actual)
    areas = held(forecast.intervals, actual)
    found = {"model1": baseline, "mape": mape(forecast.population[year], actual), "score": areas["interval_score"]}
    found |= {"ratio": found["mape"] / baseline, "in80": areas["coverage80"], "in95": areas["coverage95"]}
    if forecast.population[year].notna().all():
        found["total_ratio"] = mape(forecast.control_total(actual.sum()).population[year], actual) / baseline
        total = forecast.sum_intervals().iloc[0]
        found |= {
            f"total_over_{name}": float(actual.sum() > total[name]) for name in ("lower80", "population", "upper80")
        }
        found["total_in80"] = 100 * (found["total_over_lower80"] - found["total_over_upper80"])
    if past.parent is not None:
        found["parents_in80"] = held(forecast.sum_intervals("parent"), actual.groupby(past.parent).sum())["coverage80"]
    if source.ages is not None and (source.ages.columns <= launch).sum() > 1:
        aged = model.fit(source.panel(ages=True).until(launch)).forecast([year])
        found["ages_ratio"] = mape(aged.population[year], actual) / baseline
    try:
        two = past.subset(years=[nearest_year(past.years[:-1], launch - DECADE), launch])
        found["borrowed_in80"] = held(model.fit(two).forecast([year], intervals=True).intervals, actual)["coverage80"]
    except sd.InputError:  # the method needs more censuses
        pass
    return found


def scores(model: Model, folder: Path, leave_out: bool, only: list[str]) -> Iterator[dict[str, object]]:
    sources = sources_in(folder)
    evidence = Evidence(sources.values())
    for name, cases in cases_in(folder, sources).groupby("panel"):
        if only and name not in only:
            continue
        with using(evidence.constants(without=set(sources[name].country))) if leave_out else nullcontext():
            for case in cases.to_dict("records"):
                print(f"{name} {case['launch']}-{case['year']}", file=sys.stderr)
                row = scored(model, sources[name], case["launch"], case["year"])
                row["release_ratio"] = case.get("auto", np.nan) / row["model1"]
                row["score_ratio"] = row["score"] / case.get("interval_score", np.nan)
                yield {"panel": name, "launch": case["launch"], "year": case["year"], **row}


def averaged(table: pd.DataFrame) -> pd.Series:
    """Errors and ratios geometrically, and coverage arithmetically."""
    logs = [name for name in table if name == "mape" or name.endswith("ratio")]
    return pd.concat([np.exp(np.log(table[logs]).mean()), table.drop(columns=logs).mean()])


def table_of(cases: pd.DataFrame, title: str) -> TextTable:
    """A row per panel. ``lost`` counts the cases in which Model 1 had the lower error."""
    columns = [name for name in COLUMNS if name in cases and cases[name].notna().any()]
    panels = pd.DataFrame({name: averaged(own[columns]) for name, own in cases.groupby("panel")}).T
    panels.loc["all"] = averaged(panels)
    rows = []
    for name, row in panels[columns].iterrows():
        own = cases if name == "all" else cases[cases["panel"] == name]
        forms = (".2f" if key == "mape" else ".3f" if key.endswith("ratio") else ".0f" for key in columns)
        figures = ["" if np.isnan(value) else format(value, form) for value, form in zip(row, forms, strict=True)]
        rows.append([str(name), f"{(own['ratio'] > 1).sum()} of {len(own)}", *figures])
    notes = []
    if "total_in80" in cases:
        low, middle, high = (cases[f"total_over_{name}"] for name in ("lower80", "population", "upper80"))
        notes.append(
            f"In {middle.count()} cases the true total was above the forecast {middle.sum():.0f} times, above its 80% "
            f"interval {high.sum():.0f} times, and below it {(low == 0).sum()} times."
        )
    return TextTable(title, ["", "lost", *(COLUMNS[name] for name in columns)], [rows], notes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--method", default="auto", help="a method's name, or FILE.py:NAME of a model or its class")
    parser.add_argument("--leave-out", action="store_true", help="refit the constants without each panel's countries")
    parser.add_argument("--panels", nargs="+", default=[], help="score only these")
    parser.add_argument("--out", type=Path, help="write every case's scores to this CSV file")
    given = parser.parse_args()
    if not sources_in(given.folder):
        parser.error(f"{given.folder} has no folder with a population.parquet or population.csv")
    warnings.simplefilter("ignore", sd.InputWarning)
    model = method_named(given.method)
    cases = pd.DataFrame(scores(model, given.folder, given.leave_out, given.panels))
    if given.out:
        cases.to_csv(given.out, index=False)
    print(table_of(cases, model.name + ", each panel's countries left out" * given.leave_out).to_markdown())


if __name__ == "__main__":
    main()
