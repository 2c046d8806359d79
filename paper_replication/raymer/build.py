"""Rebuild the figures of docs/multiregional.md that come from real data.

SPATIODEMOG_DATA=folder python paper_replication/raymer/build.py
"""

from __future__ import annotations

import os
from pathlib import Path
from typing import Literal

import pandas as pd

from spatiodemog import multiregional as mr
from spatiodemog.io.writers.tables import write_csv
from spatiodemog.multiregional.schedule_fit import ScheduleFit
from spatiodemog.viz.export import save

LAUNCHES, LAST_COUNT, BASE_YEARS = (1996, 2001, 2006, 2011), 2016, 3
ICELAND_OPEN_AGE = 80


def australian_counts(folder: Path) -> pd.DataFrame:
    """Every count of both sexes together, by year, region and age."""
    tables = (pd.read_csv(folder / f"{name}.csv") for name in ("population", "births", "deaths", "overseas_migration"))
    sums = [table.groupby(["year", "state", "age"]).sum(numeric_only=True) for table in tables]
    return pd.concat(sums, axis=1).fillna({"births": 0}).rename_axis(["year", "region", "age"]).sort_index()


def australia(
    counts: pd.DataFrame, transitions: pd.DataFrame, launch: int, last_age: Literal["replaced", "survives"]
) -> mr.System:
    """The system as known at a census: its population, its transitions, and the rates of the years before it."""
    base = counts.loc[launch - BASE_YEARS : launch - 1].groupby(["region", "age"]).mean()
    census = transitions[transitions["start_year"] == launch - 5]
    flows = census.groupby(["origin", "destination", "age_at_end"])[["migrants", "population_at_risk"]].sum()
    # The rates are those of the base years, so the events are scaled to the launch population.
    population = counts.loc[launch, "population"]
    events = base.mul(population / base["population"], axis=0).assign(immigrants=base["immigrants"])
    return mr.read_system(events, flows, launch=launch, transitions=True, last_age=last_age, label="Australia")


def backtest(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Errors against the later counts, and those of the two-stage models against the full one, by horizon."""
    counts, transitions = australian_counts(folder), pd.read_csv(folder / "interstate_migration.csv")
    actual = counts["population"].unstack("year")
    errors, shrunken = [], {}
    for launch in LAUNCHES:
        system = australia(counts, transitions, launch, "replaced")
        full, two_stage = (
            system.project(LAST_COUNT),
            [system.two_stage(LAST_COUNT, feedback=on) for on in (False, True)],
        )
        schedule = mr.RogersCastro.fit(system.flows, system.exposure)
        variants = {
            "multiregional, last age survives": australia(counts, transitions, launch, "survives"),
            "log-linear flows": system.with_flows(mr.LogLinear().fit(system).flows),
            "Rogers-Castro ages": system.with_flows(schedule=schedule.fitted),
            "no interstate migration": system.scaled(migration=0),
        }
        paths = {each.method: each.population for each in (full, *two_stage)}
        paths |= {name: variant.project(LAST_COUNT).population for name, variant in variants.items()}
        totals = actual.groupby("region").sum()
        yearly = (1 - totals[launch - 10] / totals[launch]) / 10
        paths["linear trend of totals"] = pd.DataFrame(
            {year: actual[launch].mul(1 + yearly * (year - launch), level="region") for year in full.years}
        )
        paths["no change"] = pd.DataFrame(dict.fromkeys(full.years, actual[launch]))
        for method, path in paths.items():
            for year in full.years[1:]:
                of_totals = 100 * (path[year].groupby("region").sum() / totals[year] - 1)
                of_ages = 100 * (path[year] / actual[year] - 1)
                errors.append((method, year - launch, of_totals.mean(), of_totals.abs().mean(), of_ages.abs().mean()))
        for each in two_stage:
            shrunken[each.method, launch] = (
                each.errors(full).abs().rename(lambda year, at=launch: year - at, level="year")
            )
    scores = pd.DataFrame(errors, columns=["method", "horizon", "mpe", "mape", "age_mape"])
    gaps = pd.concat(shrunken, names=["method", "launch"]).rename_axis(index={"year": "horizon"})
    return (
        scores.groupby(["method", "horizon"], sort=False).mean().reset_index(),
        gaps.groupby(["method", "horizon"]).mean().rename(columns={"percent_error": "mape"}).reset_index(),
    )


def iceland(folder: Path) -> dict[tuple[str, int], ScheduleFit]:
    """Schedules of all moves between regions in 2006-2016, by who moves and by number of parameters."""
    moves = pd.read_csv(folder / "iceland_moves.csv").rename(columns={"origin": "region"})
    people = pd.read_csv(folder / "iceland_population.csv")
    moves, people = (table[table["age"] < ICELAND_OPEN_AGE] for table in (moves, people))
    # A year's exposure is the mean of the counts at its two ends.
    ends = people["year"].isin([people["year"].min(), people["year"].max()])
    people = people.assign(years=people["population"] * (1 - ends / 2))
    keys = ["sex", "region", "age"]
    counts, exposure = moves.groupby(keys)["moves"].sum(), people.groupby(keys)["years"].sum()
    fits = {("all", size): mr.RogersCastro.fit(counts, exposure, size) for size in (7, 9, 11, 13)}
    for level in keys[:2]:
        for name in exposure.index.unique(level):
            fits[name, 7] = mr.RogersCastro.fit(counts.xs(name, level=level), exposure.xs(name, level=level))
    return fits


def schedule_rows(fits: dict[tuple[str, int], ScheduleFit]) -> pd.DataFrame:
    return pd.DataFrame(
        {"group": group, "parameters": size, "r2": fit.r2, "deviance": fit.deviance, "aic": fit.aic}
        | {"peak_age": fit.fitted.idxmax(), **fit.parameters}
        for (group, size), fit in fits.items()
    )


def main() -> None:
    data, out = Path(os.environ["SPATIODEMOG_DATA"]), Path(__file__).parent
    scores, gaps = backtest(data / "australia_states")
    fits = iceland(data / "migration_schedules")
    tables = {"australia_backtest": scores, "australia_two_stage": gaps, "iceland_schedules": schedule_rows(fits)}
    for name, table in tables.items():
        numbers = table.select_dtypes(float)
        write_csv(table.assign(**numbers.map(lambda value: float(f"{value:.5g}"))), out / f"{name}.csv")
        print(table.to_string(index=False, float_format="{:.4g}".format), end="\n\n")
    save(mr.plot_schedule(fits["all", 7], "Iceland, 2006–2016"), out / "iceland.png")


if __name__ == "__main__":
    main()
