"""Forecasts and backtests by age: their files, and their parts of the report."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import pandas as pd

import spatiodemog as sd

from ... import cohorts
from ...cohorts.evaluation import Sweep
from ...cohorts.fit import CohortFit
from ...cohorts.forecast import CohortForecast, Level
from ...cohorts.panel import CohortPanel
from ...common.messages import listing
from ...common.text_table import TextTable
from ...evaluation.ages import AgeBacktest
from ...models.cohort_auto import CohortAutoFit
from ...models.methods import LOLONIS
from ..results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Fit = CohortFit | CohortAutoFit

_USUAL_SUMS = ("0-14", "15-64", "65+")
_ENTRIES = {
    "trend": "They follow each area's own straight-line trend.",
    "constant": "They stay at their recent number.",
    "child-woman": "They follow the women of childbearing age, at the recent child-woman ratio.",
}


def write_input(results: Results, panel: CohortPanel) -> None:
    """What was read, beyond what the totals show."""
    ages = panel.age_groups
    facts = {
        "Groups": f"{len(ages)}: {ages}; the last is {'open' if ages.open_ended else 'closed'}",
        "Sexes": listing(panel.sexes) or "not given",
    }
    if panel.mapped is not panel.totals:
        facts["Areas"] = f"{len(panel):,}, of which {len(panel.mapped):,} have a location"
    if panel.unmatched is not None:
        results.csv("unmatched", panel.unmatched.reset_index())
        facts["Records"] = "; ".join(f"{n:,} {fate.replace('_', ' ')}" for fate, n in panel.unmatched.sum().items())
    results.report.facts(facts)


def write_forecast(results: Results, result: CohortForecast, sums: Sequence[str], rates: pd.DataFrame | None) -> None:
    """What is read from the forecast: sums of ages, indicators, households and pictures."""
    panel, ages = result.panel, result.panel.age_groups
    if not sums and ages.whole_life and {15, 65} <= set(ages.lower):
        sums = _USUAL_SUMS
    ranges = dict.fromkeys(["all", *sums])
    _by_level(results, panel, "age_sums", lambda by: _sums(result, list(ranges), by))
    if ages.whole_life:
        _by_level(results, panel, "indicators", result.indicators)
    if rates is not None:
        _by_level(results, panel, "households", lambda by: result.households(rates, by))
    results.report.section("Forecast")
    results.table(result.summary())
    results.picture("pyramid", lambda: cohorts.plot_pyramid(result))
    mapped = panel.mapped
    _map(
        results,
        panel,
        "forecast",
        lambda: sd.plot_growth(sd.Forecast(result.cells.totals().loc[mapped.ids], mapped, "cohort")),
    )


def write_fit(results: Results, fit: Fit, given_entrants: bool) -> None:
    """The ratios, and the method in words."""
    results.csv("ratios", fit.ratios.reset_index())
    results.report.section("Ratios")
    results.report.paragraph("They are as given." if given_entrants else _ENTRIES[fit.entry])
    results.report.table(fit.summary())
    if isinstance(fit, CohortFit):
        results.report.credit(LOLONIS)
        _map(results, fit.panel, "filters", lambda: cohorts.plot_filters(fit))
        if fit.sweep is not None:
            _write_sweep(results, fit.sweep)


def write_age_backtest(results: Results, tested: AgeBacktest) -> None:
    """The scores, and at which ages and in which areas the errors are."""
    from ...viz.charts.cohorts import plot_age_errors

    report, horizon, noun = results.report, tested.main_horizon, tested.panel.age_groups.noun
    write_input(results, tested.panel)
    results.csv("scores", tested.scores())
    results.csv("scores_by_age", tested.by_age)
    results.csv("errors", tested.errors)
    report.section("Accuracy")
    report.paragraph("Each method forecast past counts from earlier ones, and saw nothing dated after its launch.")
    results.table(tested.summary())
    report.section(f"By {noun}")
    results.picture("scores_by_age", lambda: plot_age_errors(tested))
    table = tested.age_table()
    titles = dict(zip(tested.panel.ages, tested.panel.age_groups.titles, strict=True))
    rows = [
        [titles[age], *("" if pd.isna(error) else f"{error:.1f}" for error in row)] for age, row in table.iterrows()
    ]
    title = f"Error of each group {horizon:g} years ahead, in percent of its people"
    report.table(TextTable(title, [noun.title(), *table.columns], [rows], []), folded=True)


def _sums(result: CohortForecast, ranges: list[str], by: Level) -> pd.DataFrame:
    table = pd.concat({ages: result.sum_ages(ages, by) for ages in ranges}, names=["ages"]).reset_index("ages")
    return table.sort_index(kind="stable")


def _by_level(results: Results, panel: CohortPanel, name: str, table: Callable[[Level], pd.DataFrame]) -> None:
    """One file for the areas, and one for their parents and the whole."""
    areas, names = table(None).reset_index(), panel.totals.names
    results.csv(name, areas if names is None else areas.join(names, on="id"))
    levels: list[Level] = ["all"] if panel.totals.parent is None else ["all", "parent"]
    results.csv(f"{name}_parents", pd.concat(map(table, levels)).reset_index())


def _write_sweep(results: Results, sweep: Sweep) -> None:
    results.report.section("Thresholds tested")
    results.report.paragraph(
        "Each threshold forecast one step from earlier launches, seeing nothing later, with no control or given "
        "entrants. The errors are those of single age groups in single areas."
    )
    for name, table in sweep.tables().items():
        results.csv(f"sweep_{name}", table)
    results.table(sweep.summary())
    results.picture("sweep", lambda: cohorts.plot_sweep(sweep))


def _map(results: Results, panel: CohortPanel, name: str, draw: Callable[[], Figure]) -> None:
    """A map of the areas that have a location, even if not all do."""
    (results.map if panel.mapped is panel.totals else results.picture)(name, draw)
