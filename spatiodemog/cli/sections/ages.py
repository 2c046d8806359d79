"""Forecasts and backtests by age: their files, and their parts of the report."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence

import pandas as pd

from ... import cohorts
from ...areas.panel import titled
from ...cohorts.evaluation import Sweep
from ...cohorts.fit import CohortFit
from ...cohorts.forecast import CohortForecast, Level
from ...cohorts.panel import CohortPanel
from ...common.messages import InputError, listing, quietly
from ...evaluation.ages import AgeBacktest, backtest_ages
from ...evaluation.track_record import earlier_launches
from ...forecasts.forecast import Forecast
from ...io.writers.tables import write_csv
from ...models.cohort_auto import CohortAutoFit
from ...models.methods import LOLONIS
from ...viz.report import cohorts as text
from ..results import Results
from .forecasts import map_forecast

Fit = CohortFit | CohortAutoFit
Runs = Mapping[str, CohortForecast]

_USUAL_SUMS = ("0-14", "15-64", "65+")


def write_input(results: Results, panel: CohortPanel) -> None:
    """What was read, beyond what the totals show."""
    ages = panel.age_groups
    facts = {
        "Groups": f"{len(ages)}: {ages}; the last is {'open' if ages.open_ended else 'closed'}",
        "Sexes": listing(panel.sexes) or "not given",
    }
    if panel.mapped is not panel.totals:
        facts["Areas"] = f"{len(panel):,}, of which {len(panel.mapped):,} have a location"
        results.report.locate(panel.mapped)
    if panel.unmatched is not None:
        results.csv("unmatched", panel.unmatched.reset_index())
        facts["Records"] = "; ".join(f"{n:,} {fate.replace('_', ' ')}" for fate, n in panel.unmatched.sum().items())
    results.report.read(facts)


def write_tables(
    results: Results, runs: Runs, scenarios: bool, sums: Sequence[str], rates: pd.DataFrame | None
) -> None:
    """The forecast and what is read from it, by area and by parent. With `scenarios`, a first column names them."""
    panel = next(iter(runs.values())).panel
    above: list[Level] = ["all"] if panel.totals.parent is None else ["all", "parent"]

    def write(file: str, tables: Callable[[CohortForecast], Iterable[pd.DataFrame]]) -> None:
        parts = ((name, table) for name, run in runs.items() for table in tables(run))
        _csv_in_parts(results, file, (_led_by(name, table) if scenarios else table for name, table in parts))

    def by_level(file: str, table: Callable[[CohortForecast, Level], pd.DataFrame]) -> None:
        names = pd.DataFrame(index=panel.ids) if panel.totals.names is None else panel.totals.names
        write(file, lambda run: [table(run, None).reset_index().join(names, on="id")])
        write(f"{file}_parents", lambda run: [table(run, by).reset_index() for by in above])

    write("forecast", CohortForecast.frames)
    by_level("age_sums", lambda run, by: _sums(run, sums, by))
    if panel.age_groups.whole_life:
        by_level("indicators", CohortForecast.indicators)
    if rates is not None:
        by_level("households", lambda run, by: run.households(rates, by))


def write_forecast(results: Results, runs: Runs, sums: Sequence[str], rates: pd.DataFrame | None) -> None:
    """The first of the runs in the report, the workbook and pictures."""
    (_, result), *others = runs.items()
    report, panel, ages = results.report, result.panel, result.panel.age_groups
    totals = copy.copy(result.totals)
    totals.method = result.method
    report.forecast(totals, {name: run.totals for name, run in others})
    report.ages(panel.cells, result.cells, ages.titles, result.indicators if ages.whole_life else None, ages.noun)
    report.assumptions(text.assumptions(result))
    results.workbook(result)
    report.section(f"By {ages.noun}")
    results.shown.append(result.summary())
    report.table(result.summary(), folded=len(ages) > 25)
    households = None if rates is None else result.households(rates, "all")["households"]
    if len((table := _sums(result, sums, "all"))["ages"].unique()) > 1 or households is not None:
        results.table(text.sums_table(table, households, titled(panel.totals, f"sums of {ages.noun}s")))
    map_forecast(results, Forecast(result.cells.totals().loc[panel.mapped.ids], panel.mapped, "cohort"))
    results.picture("pyramid", lambda: cohorts.plot_pyramid(result))


def write_fit(results: Results, fit: Fit, result: CohortForecast, given_entrants: bool) -> None:
    """The ratios, the method in words, and how it did from an earlier launch."""
    report = results.report
    results.csv("ratios", fit.ratios.reset_index())
    report.assumptions(text.method(fit, given_entrants))
    if not results.output.no_plots:
        _put_to_the_test(results, fit, result)
    report.section("Progression ratios")
    report.paragraph(text.RATIOS)
    report.table(fit.summary(), folded=True)
    if isinstance(fit, CohortFit):
        report.credit(LOLONIS)
        report.paragraph(text.filters(fit))
        results.map("filters", lambda: cohorts.plot_filters(fit), fit.panel.mapped)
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
    means = tested.means(horizon)
    report.headline(means.index[0], f"did best of {len(means)} methods", text.periods(tested, horizon))
    report.headline(f"{means['age_error'].iloc[0]:.1f}%", f"its mean error by {noun}", text.against(tested, means))
    report.answer(text.verdict(tested, means.index[0]))
    errors = tested.at(tested.errors, horizon).pivot_table("age_error", "id", "method")[means.index]
    report.layer(f"Error by {noun}", errors, text.AGE_ERROR.format(noun=noun), "%", "sequential")
    report.areas(errors.add_suffix(", error %"), 1)
    report.section("Accuracy")
    report.paragraph("Each method forecast past counts from earlier ones, and saw nothing dated after its launch.")
    results.table(tested.summary())
    report.section(f"By {noun}")
    results.picture("scores_by_age", lambda: plot_age_errors(tested))
    report.table(text.errors_table(tested), folded=True)


def _put_to_the_test(results: Results, fit: Fit, result: CohortForecast) -> None:
    """One earlier launch of the fit's own method, for the report's answer."""
    panel, reason = fit.panel, f"It needs three dates, and there are only {listing(fit.panel.years)}."
    for launch in earlier_launches(panel.years, result.years[-1] - result.launch):
        try:
            with quietly():
                methods = {result.method: fit.model, "hamilton-perry": "hamilton-perry"}
                tested = backtest_ages(panel, methods, [launch], [result.launch - launch], "no-change", True)
        except InputError as error:
            reason = str(error)
            continue
        if result.method in tested.methods:
            if panel is result.panel:
                results.report.track_record({result.method: tested.totals[result.method, launch]})
            topic = f"Backtest by {panel.age_groups.noun}"
            results.report.answer(text.verdict(tested, result.method, result.adjustments), topic)
            return
    results.report.answer(f"None could be run, so nothing here shows how far to trust the method. {reason}", "Backtest")


def _sums(result: CohortForecast, ranges: Sequence[str], by: Level) -> pd.DataFrame:
    ages = result.panel.age_groups
    ranges = ranges or _USUAL_SUMS * (ages.whole_life and {15, 65} <= set(ages.lower))
    sums = {each: result.sum_ages(each, by) for each in [*ranges, "all"]}
    return pd.concat(sums, names=["ages"]).reset_index("ages").sort_index(kind="stable")


def _led_by(scenario: str, table: pd.DataFrame) -> pd.DataFrame:
    table.insert(0, "scenario", scenario)
    return table


def _csv_in_parts(results: Results, name: str, parts: Iterable[pd.DataFrame]) -> None:
    """A table that may be too large to hold at once. Other formats than CSV need it whole."""
    if results.output.exports:
        results.csv(name, pd.concat(parts, ignore_index=True))
        return
    for number, table in enumerate(parts):
        write_csv(table, results.folder / f"{name}.csv", append=number > 0)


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
