"""The methods of Raymer, Willekens and Rogers, who print no results, tried on Australia and Iceland."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import pandas as pd

from .. import multiregional as mr
from ..common.messages import listing
from ..common.text_table import TextTable
from ..io.files.disk import existing
from ..multiregional.schedule_fit import ScheduleFit

Schedules = dict[tuple[str, int], ScheduleFit]

LAUNCHES, LAST_COUNT, BASE_YEARS = (1996, 2001, 2006, 2011), 2016, 3
ICELAND_OPEN_AGE = 80


def australian_counts(folder: Path) -> pd.DataFrame:
    """Every count of both sexes together, by year, region and age."""
    tables = (_read(folder, name) for name in ("population", "births", "deaths", "overseas_migration"))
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
    counts, transitions = australian_counts(folder), _read(folder, "interstate_migration")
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


def iceland(folder: Path) -> Schedules:
    """Schedules of all moves between regions in 2006-2016, by who moves and by number of parameters."""
    moves = _read(folder, "iceland_moves").rename(columns={"origin": "region"})
    people = _read(folder, "iceland_population")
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


def schedule_rows(fits: Schedules) -> pd.DataFrame:
    return pd.DataFrame(
        {"group": group, "parameters": size, "r2": fit.r2, "deviance": fit.deviance, "aic": fit.aic}
        | {"peak_age": fit.fitted.idxmax(), **fit.parameters}
        for (group, size), fit in fits.items()
    )


def tables(data: Path, fits: Schedules) -> dict[str, tuple[pd.DataFrame, TextTable]]:
    scores, gaps = backtest(data / "australia_states")
    schedules = schedule_rows(fits)
    rows = [
        [each.group, str(each.parameters), f"{each.r2:.3f}", f"{each.aic:,.1f}", str(each.peak_age)]
        for each in schedules.itertuples()
    ]
    title, header = (
        "Iceland: Rogers-Castro schedules of moves between regions, 2006-2016",
        ["", "Parameters", "R²", "AIC", "Peak age"],
    )
    found = {
        "australia_backtest": (
            scores,
            _by_horizon(scores, "Australia's states: mean absolute percent error of totals"),
        ),
        "australia_two_stage": (
            gaps,
            _by_horizon(gaps, "Australia's states: mean absolute percent gap to the full model"),
        ),
        "iceland_schedules": (schedules, TextTable(title, header, [rows], [])),
    }
    return {name: (_five_digits(frame), text) for name, (frame, text) in found.items()}


def _by_horizon(scores: pd.DataFrame, title: str) -> TextTable:
    wide = scores.pivot_table("mape", "method", "horizon", sort=False)
    rows = [[method, *(f"{value:.2f}" for value in values)] for method, values in wide.iterrows()]
    notes = [
        f"The mean over those launches of {listing(LAUNCHES)} that have a count so much later.",
        "Unless its survivors are kept, as the package does by default, the last age group is replaced as by Rogers.",
    ]
    return TextTable(title, ["", *(f"{years} years" for years in wide)], [rows], notes)


def _five_digits(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**table.select_dtypes(float).map(lambda value: float(f"{value:.5g}")))


def _read(folder: Path, name: str) -> pd.DataFrame:
    return pd.read_csv(existing(folder / f"{name}.csv"))
