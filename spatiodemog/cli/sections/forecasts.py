"""Forecasts of totals."""

from __future__ import annotations

import spatiodemog as sd

from ...common.messages import InputError, listing, note
from ...evaluation.track_record import REPEATABLE, track_record
from ...forecasts.forecast import Forecast
from ...models.auto.model import AutoFit
from ...models.base import Fit
from ...models.official import OfficialFit
from ...models.regression import RegressionFit
from ...viz.report.document import ATLAS
from ..results import Results

_MOST_TESTED = 250_000


def write_forecast(results: Results, fitted: Fit, result: Forecast) -> None:
    """The files, and the report with its backtest. The section "Forecast" is left open for more."""
    results.report.section("Forecast")
    results.table(result.summary())
    results.csv("forecast", result.to_frame())
    results.workbook(result)
    results.report.forecast(result)
    if not results.output.no_plots:
        _put_to_the_test(results, fitted, result)
    _write_working(results, fitted, result)
    map_forecast(results, result)
    results.report.section("Forecast")


def map_forecast(results: Results, forecast: Forecast) -> None:
    """The fixed map of change. The report shows it only where its own map cannot be."""
    results.report.section(ATLAS)
    results.map("forecast", lambda: sd.plot_growth(forecast), forecast.panel)


def _put_to_the_test(results: Results, fitted: Fit, result: Forecast) -> None:
    report = results.report
    if len(result.panel) > _MOST_TESTED:
        report.answer("With so many areas none was run. The backtest command runs one.", "Backtest")
        return
    try:
        earlier = track_record(fitted.model, result)
    except InputError as error:
        report.answer(f"None could be run, so nothing here shows how far to trust the method. {error}", "Backtest")
        return
    left_out = set(result.adjustments) - {*REPEATABLE, "rounded"} or getattr(fitted.model, "totals", None) is not None
    caveat = "The test had none of the totals or limits that were given. " * bool(left_out)
    report.track_record(earlier, f"{caveat}This is one period, and the constants of auto rest on later counts too.")


def _write_working(results: Results, fitted: Fit, result: Forecast) -> None:
    results.csv("audit", fitted.audit(result).reset_index())
    if isinstance(fitted, AutoFit):
        results.report.section("What auto combined")
        results.table(fitted.summary())
    if isinstance(fitted, OfficialFit):
        note(f"The counts are taken to date from {listing(f'{date:g}' for date in fitted.dates)}. See --census-date.")
    if isinstance(fitted, RegressionFit) and not results.output.no_plots:
        try:
            results.report.regressions([fitted], [fitted.summary()])
        except InputError as error:  # Model 2 forecasts without the weights that its diagnostics need
            note(f"The report leaves out the regression. {error}")
