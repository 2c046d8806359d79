"""The work of ``forecast``."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

import spatiodemog as sd

from ...forecast import Forecast
from ...messages import InputError, listing, note
from ...models.auto.model import AutoFit
from ...models.base import Fit
from ...models.methods import model_named
from ...models.official import OfficialFit
from ...models.regression import RegressionFit
from ..inputs import configured, items, load_limits, load_panel, load_totals, regression_settings, trend_settings
from ..options import Adjustments, Output, Reading, Regression, Trends
from ..results import Results, writing


def run(
    source: str,
    to: float,
    method: str,
    intervals: bool,
    sum_by: str | None,
    chart: str | None,
    adjustments: Adjustments,
    regression: Regression,
    trends: Trends,
    reading: Reading,
    output: Output,
) -> None:
    model = model_named(method)
    if adjustments.control and adjustments.control_to_trend:
        raise InputError("--control and --control-to-trend both set the parent totals. Choose one.")
    if adjustments.temper and isinstance(model, sd.WisconsinOfficial):
        note(f"{model.name} tempers its rates itself, so --temper changes nothing.")
        adjustments = replace(adjustments, temper=False)
    panel = load_panel(source, reading, groups=items(sum_by))
    charted = panel.subset(items(chart)).ids if chart else None
    totals = load_totals(adjustments.control, panel, reading) if adjustments.control else None
    settings = regression_settings(regression, panel) | trend_settings(trends, reading)
    (model,) = configured([model], settings | ({"totals": totals} if isinstance(model, sd.Share) else {}))
    fitted = model.fit(panel)
    result = _adjusted(fitted.forecast(to, intervals=intervals), adjustments, totals, reading)
    with writing(output, panel, f"population forecast to {result.years[-1]}") as results:
        results.report.section("Forecast")
        results.table(result.summary())
        results.map("forecast", lambda: sd.plot_growth(result))
        if charted is not None:
            results.picture("fan", lambda: sd.plot_forecast(result, items(chart)))
            results.picture("curves", lambda: sd.plot_curves(panel, items(chart), to=to))
        results.forecasts([result])
        if sum_by:
            sums = result.sum_by(sum_by).rename_axis("group").melt(value_name="population", ignore_index=False)
            results.csv("sums", sums.reset_index().sort_values(["group", "year"]))
        _explain(fitted, result, results, output)


def _adjusted(
    forecast: Forecast, adjustments: Adjustments, totals: pd.DataFrame | pd.Series | None, reading: Reading
) -> Forecast:
    if adjustments.temper:
        forecast = forecast.temper()
    if adjustments.control or adjustments.control_to_trend:
        forecast = forecast.control(totals)
    if adjustments.limits:
        forecast = forecast.limit(**load_limits(adjustments.limits, reading))
    return forecast.round() if adjustments.round else forecast


def _explain(fitted: Fit, result: Forecast, results: Results, output: Output) -> None:
    results.csv("audit", fitted.audit(result).reset_index())
    if isinstance(fitted, AutoFit):
        results.report.section("What auto combined")
        results.table(fitted.summary())
    if isinstance(fitted, OfficialFit):
        note(f"The counts are taken to date from {listing(f'{date:g}' for date in fitted.dates)}. See --census-date.")
    if isinstance(fitted, RegressionFit) and not output.no_plots:
        try:
            results.report.regressions([fitted], [fitted.summary()])
        except InputError as error:  # Model 2 forecasts without the weights that its diagnostics need
            note(f"The report leaves out the regression. {error}")
