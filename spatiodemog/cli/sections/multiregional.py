"""Multiregional results: their files, and their parts of the report."""

from __future__ import annotations

import json
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

import spatiodemog as sd

from ... import multiregional as mr
from ...areas.panel import Panel
from ...cohorts.groups import Ages
from ...cohorts.indicators import indicators
from ...common.messages import InputError, note
from ...forecasts.cells import Cells
from ...multiregional.grid import MOST_CELLS
from ...multiregional.poisson import FlowFit
from ...multiregional.projection import Projection
from ...multiregional.schedule_fit import ScheduleFit
from ...multiregional.stable import Stable
from ...viz.report import multiregional as text
from ...viz.report.components import components_text
from ...viz.report.document import ATLAS
from ..results import Results

MOST_LIFE_TABLE_ROWS = 100_000

_STABLE_FIGURES = ("growth_ratio", "growth_rate", "lotka_rate", "net_reproduction_rate", "total_reproductive_value")


class _Regions(Panel):
    FEWEST_YEARS = 1


def regions_of(system: mr.System) -> Panel:
    """The regions' totals up to the launch, with their shapes."""
    return _Regions(system.arrays.history, geometry=system.geometry, label=system.grid.place)


def write_projection(results: Results, system: mr.System, projection: Projection, stable: Stable | None) -> None:
    """The answer, the map and the profiles, and the section that leads the report."""
    report, grid, cells = results.report, system.grid, projection.cells
    totals = sd.Forecast(projection.totals.iloc[:, 1:], regions_of(system), "multiregional")
    launch, later = (
        replace(cells, values=cells.values[at], years=cells.years[at]) for at in (slice(1), slice(1, None))
    )
    ages = Ages(tuple(grid.ages), 0, grid.width, open_ended=True, noun="age")
    report.forecast(totals)
    report.answer(text.UNTESTED, "Backtest")
    report.ages(launch, later, ages.titles, partial(_indicators, cells, ages))
    if system.geometry is not None:
        report.section(ATLAS)
        results.picture("growth", lambda: sd.plot_growth(projection.to_panel(), system.launch))
    report.section("Projection")
    results.csv("projection", projection.to_frame())
    results.csv("totals", Cells.of(projection.totals.rename_axis("id")).long())
    results.workbook(totals)
    results.csv("components", projection.components.reset_index())
    results.table(text.projection_text(system, projection))
    results.picture("projection", lambda: mr.plot_projection(projection))
    report.table(components_text(projection.components, grid.titled("components of change")))
    # Where emigrants leave, the stable ages are those of a country that nobody enters.
    results.picture("ages", lambda: mr.plot_ages(projection, None if system.rates["emigration"].any() else stable))


def _indicators(cells: Cells, ages: Ages, by: str | None = None) -> pd.DataFrame:
    """By region and year or, with `by`, for all regions together."""
    people = cells.values.sum(axis=2).swapaxes(0, 1)
    places, people = ([by], people.sum(axis=0, keepdims=True)) if by else (cells.areas, people)
    index = pd.MultiIndex.from_product([places, cells.years], names=["id", "year"])
    return pd.DataFrame({name: values.ravel() for name, values in indicators(people, ages).items()}, index)


def write_life_table(results: Results, system: mr.System) -> dict[str, float] | None:
    """Returns the life expectancy of those born in each region: with two sexes, the mean of theirs."""
    pairs = len(system.regions) ** 2
    if pairs > MOST_CELLS:
        note("There are too many pairs of regions to write life expectancies. In Python, ask for some with origins=.")
        return None
    try:
        years, children = system.life_expectancy(), system.net_reproduction()
    except InputError as error:
        note(f"The life table is left out. {error}")
        return None
    results.report.section("Life table")
    results.report.paragraph(text.LIFE)
    results.csv("life_expectancy", _long(years, "years"))
    results.csv("net_reproduction", _long(children, "children"))
    if pairs * len(system.ages) <= MOST_LIFE_TABLE_ROWS:
        results.csv("life_table", system.life_table().reset_index())
    else:
        note(f"life_table.csv is left out, as it would pass {MOST_LIFE_TABLE_ROWS:,} rows. Use life_table in Python.")
    results.table(text.life_text(system, "life table by region of birth", years, children))
    results.picture("life_expectancy", lambda: mr.plot_life_expectancy(system))
    totals = years.sum(axis=1)
    by_sex = totals.unstack("sex").set_axis(["Women", "Men"], axis=1) if system.sexes else totals
    about = "The years that those born in the region will live, wherever they move, at the rates of the launch."
    results.report.layer("Life expectancy", by_sex, about, scale="sequential")
    return totals.groupby("birth_region").mean().to_dict()


def stable_or_none(system: mr.System) -> Stable | None:
    try:
        return system.stable()
    except InputError as error:
        note(f"The stable analysis is left out. {error}")
        return None


def write_stable(results: Results, system: mr.System, stable: Stable) -> None:
    results.report.section("Stable population")
    results.report.paragraph(text.STABLE + text.EMIGRANTS * bool(system.rates["emigration"].any()))
    columns = [stable.distribution, stable.equivalent.rename("equivalent"), stable.reproductive_value]
    results.csv("stable", pd.concat(columns, axis=1).reset_index())
    results.table(text.stable_text(system, stable))


def write_stationary(results: Results, system: mr.System) -> float:
    """Returns its size."""
    people = system.stationary()
    results.report.section("Stationary population")
    results.report.paragraph(text.STATIONARY)
    results.csv("stationary", people.reset_index())
    results.table(text.stationary_text(system, people))
    return people.sum()


def write_two_stage(results: Results, system: mr.System, full: Projection) -> None:
    shrunken = [system.two_stage(full.years[-1], feedback=feedback) for feedback in (False, True)]
    errors = pd.concat({each.method: each.errors(full) for each in shrunken}, names=["method"])
    results.report.section("Two-stage shrinkage")
    results.report.paragraph(text.TWO_STAGE)
    results.csv("two_stage", pd.concat(each.to_frame().assign(method=each.method) for each in shrunken))
    results.csv("two_stage_errors", errors.reset_index())
    results.table(text.errors_text(system, errors))
    results.picture("two_stage", lambda: mr.plot_projection(full, *shrunken))


def write_birthplaces(results: Results, system: mr.System, projection: pd.DataFrame) -> None:
    natives = system.birthplaces
    years, flows = natives.life_expectancy(), natives.flows
    results.report.section("By birthplace")
    results.report.paragraph(text.BIRTHPLACES)
    results.csv("birthplace_flows", flows.reset_index())
    results.csv("birthplace_life_expectancy", _long(years, "years"))
    results.csv("birthplace_projection", _long(projection, "population"))
    results.table(text.kinds_text(system, flows))
    results.table(text.life_text(system, "life table with rates by birthplace", years, natives.net_reproduction()))
    results.picture("birthplace_life_expectancy", lambda: mr.plot_life_expectancy(natives))


def write_estimates(results: Results, system: mr.System, flows: FlowFit | None, ages: ScheduleFit | None) -> None:
    results.report.section("Estimated flows")
    results.report.paragraph("All the results rest on estimated flows, which are in estimated_flows.csv.")
    results.csv("estimated_flows", system.flows.reset_index())
    if flows is not None:
        results.csv("flow_model", flows.coefficients.reset_index())
        results.table(flows.summary())
        results.picture("flow_model", lambda: mr.plot_flows(flows))
    if ages is not None:
        results.csv("schedule", ages.parameters.reset_index())
        results.picture("schedule", lambda: mr.plot_schedule(ages, system.grid.place))


def write_summary(results: Results, projection: Projection, stable: Stable | None, **others: Any) -> None:
    summary = {
        "regions": len(projection.grid.regions),
        "step_years": projection.grid.width,
        "launch": projection.years[0],
        "to": projection.years[-1],
        **{name: getattr(stable, name, None) for name in _STABLE_FIGURES},
        "stable_equivalent": None if stable is None else stable.equivalent.sum(),
        "stable_shares": None if stable is None else stable.shares.to_dict(),
        **others,
    }
    results.text("summary.json", json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def _long(table: pd.DataFrame, name: str) -> pd.DataFrame:
    return table.stack().rename(name).reset_index()
