"""The work of ``multiregional``."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from pathlib import Path

import pandas as pd

import spatiodemog as sd

from ... import multiregional as mr
from ...common.messages import InputError, note
from ...io.readers.regions import read_changes, read_margins
from ...multiregional.grid import MOST_CELLS
from ...multiregional.projection import Projection
from ...multiregional.stable import Stable
from ...viz.report import multiregional as text
from ..commands.multiregional import Estimation, Tables
from ..options import Output
from ..results import Results, writing

MOST_LIFE_TABLE_ROWS = 100_000

_STABLE_FIGURES = ("growth_ratio", "growth_rate", "lotka_rate", "net_reproduction_rate", "total_reproductive_value")


@dataclass(frozen=True)
class Analyses:
    to: float | None
    changes: Path | None
    stationary: bool
    two_stage: bool


def run(
    events: Path, flows: Path | None, analyses: Analyses, estimation: Estimation, tables: Tables, output: Output
) -> None:
    if analyses.two_stage and analyses.changes:
        raise InputError("--two-stage keeps the launch rates, so it cannot follow --changes. Choose one.")
    if tables.birthplaces and estimation != Estimation():
        raise InputError(
            "--flow-model, --schedule and --margins replace the flows that --birthplaces needs. Choose one."
        )
    standard = mr.RogersCastro() if estimation.schedule == "standard" else None
    system = mr.read_system(events, flows, schedule=standard, **asdict(tables))
    print(system, end="\n\n")
    if not system.launch:
        note("The data have no year, so years count from 0. Name it with --launch.")
    with writing(output, None, system._grid.titled("multiregional life table and projection")) as results:
        results.report.facts(text.facts(system))
        results.report.credit(text.RAYMER)
        system = _estimate(system, estimation, tables, results)
        changes = (
            read_changes(analyses.changes, system, encoding=tables.encoding, decimal=tables.decimal)
            if analyses.changes
            else None
        )
        projection = system.project(analyses.to, changes)
        expectancy = _life_table(system, results)
        stable = _stable_or_none(system)
        _projection(system, projection, stable, results)
        summary = {
            "regions": len(system.regions),
            "step_years": int(system.ages[1]),
            "launch": system.launch,
            "to": projection.years[-1],
            **{name: getattr(stable, name, None) for name in _STABLE_FIGURES},
            "stable_equivalent": None if stable is None else stable.equivalent.sum(),
            "stable_shares": None if stable is None else stable.shares.to_dict(),
            "life_expectancy": expectancy,
            "stationary_population": _stationary(system, results) if analyses.stationary else None,
        }
        results.text("summary.json", json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False) + "\n")
        if analyses.two_stage:
            _two_stage(system, projection, results)
        if tables.birthplaces:
            _birthplaces(system, system.birthplaces.project(analyses.to, changes), results)


def _estimate(system: mr.System, estimation: Estimation, tables: Tables, results: Results) -> mr.System:
    """The system with modelled, then smoothed, then balanced flows, as far as asked."""
    if estimation == Estimation():
        return system
    results.report.section("Estimated flows")
    results.report.paragraph("Everything below uses estimated flows, which are in estimated_flows.csv.")
    observed = system.flows
    if estimation.flow_model:
        fit = (mr.Gravity() if estimation.flow_model == "gravity" else mr.LogLinear()).fit(system)
        results.csv("flow_model", fit.coefficients.reset_index())
        results.table(fit.summary())
        results.picture("flow_model", lambda: mr.plot_flows(fit))
        system = system.with_flows(fit.flows)
    if estimation.schedule not in (None, "standard"):
        ages = mr.RogersCastro.fit(observed, system.exposure, int(str(estimation.schedule)))
        results.csv("schedule", ages.parameters.reset_index())
        results.picture("schedule", lambda: mr.plot_schedule(ages))
        system = system.with_flows(schedule=ages.fitted)
    if estimation.margins:
        margins = read_margins(estimation.margins, system, tables.id, encoding=tables.encoding, decimal=tables.decimal)
        try:
            system = system.with_flows(mr.balance(system.flows, *margins))
        except InputError as error:
            raise InputError(f"{estimation.margins}: {error}") from None
    results.csv("estimated_flows", system.flows.reset_index())
    return system


def _life_table(system: mr.System, results: Results) -> dict[str, float] | None:
    pairs = len(system.regions) ** 2
    if pairs > MOST_CELLS:
        note("There are too many pairs of regions to write life expectancies. In Python, ask for some with origins=.")
        return None
    results.report.section("Life table")
    results.report.paragraph(text.LIFE)
    years, children = system.life_expectancy(), system.net_reproduction()
    results.csv("life_expectancy", _long(years, "years"))
    results.csv("net_reproduction", _long(children, "children"))
    if pairs * len(system.ages) <= MOST_LIFE_TABLE_ROWS:
        results.csv("life_table", system.life_table().reset_index())
    else:
        note(f"life_table.csv is left out, as it would pass {MOST_LIFE_TABLE_ROWS:,} rows. Use life_table in Python.")
    results.table(text.life_text(system, "life table by region of birth", years, children))
    results.picture("life_expectancy", lambda: mr.plot_life_expectancy(system))
    return years.sum(axis=1).to_dict()


def _stable_or_none(system: mr.System) -> Stable | None:
    try:
        return system.stable()
    except InputError as error:
        note(f"The stable analysis is left out. {error}")
        return None


def _projection(system: mr.System, projection: Projection, stable: Stable | None, results: Results) -> None:
    results.report.section("Projection")
    results.report.paragraph(text.PROJECTION)
    results.csv("projection", projection.to_frame())
    results.table(text.projection_text(system, projection))
    results.picture("projection", lambda: mr.plot_projection(projection))
    if system.geometry is not None:
        results.picture("growth", lambda: sd.plot_growth(projection.to_panel(), system.launch))
    results.picture("ages", lambda: mr.plot_ages(projection, stable))
    if stable is not None:
        results.report.section("Stable population")
        results.report.paragraph(text.STABLE)
        columns = [stable.distribution, stable.equivalent.rename("equivalent"), stable.reproductive_value]
        results.csv("stable", pd.concat(columns, axis=1).reset_index())
        results.table(text.stable_text(system, stable))


def _stationary(system: mr.System, results: Results) -> float:
    people = system.stationary()
    results.report.section("Stationary population")
    results.report.paragraph(text.STATIONARY)
    results.csv("stationary", people.reset_index())
    results.table(text.stationary_text(system, people))
    return people.sum()


def _two_stage(system: mr.System, full: Projection, results: Results) -> None:
    shrunken = [system.two_stage(full.years[-1], feedback=feedback) for feedback in (False, True)]
    errors = pd.concat({each.method: each.errors(full) for each in shrunken}, names=["method"])
    results.report.section("Two-stage shrinkage")
    results.report.paragraph(text.TWO_STAGE)
    results.csv("two_stage", pd.concat(each.to_frame().assign(method=each.method) for each in shrunken))
    results.csv("two_stage_errors", errors.reset_index())
    results.table(text.errors_text(system, errors))
    results.picture("two_stage", lambda: mr.plot_projection(full, *shrunken))


def _birthplaces(system: mr.System, projection: pd.DataFrame, results: Results) -> None:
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


def _long(table: pd.DataFrame, name: str) -> pd.DataFrame:
    return table.stack().rename(name).reset_index()
