"""Forecasts of totals."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from ...common.messages import InputError, listing, note
from ...forecasts.forecast import Forecast
from ...models.auto.model import AutoFit
from ...models.base import Fit
from ...models.official import OfficialFit
from ...models.regression import RegressionFit
from ..results import Results

if TYPE_CHECKING:
    pass


def write_forecasts(results: Results, forecasts: Sequence[Forecast]) -> None:
    results.csv("forecast", pd.concat(forecast.to_frame() for forecast in forecasts))
    if not results.output.no_plots:
        results.report.forecasts(forecasts)


def write_working(results: Results, fitted: Fit, result: Forecast) -> None:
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
