"""The work of ``forecast``."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import spatiodemog as sd

from ...messages import InputError, listing, note
from ...models.methods import model_named
from ...models.regression import RegressionFit
from ..inputs import load_panel, load_totals, regression_settings
from ..options import Output, Reading, Regression
from ..results import writing


@dataclass(frozen=True)
class Adjustments:
    temper: bool
    control: Path | None
    control_to_trend: bool
    round: bool


def run(
    source: str,
    to: float,
    method: str,
    adjustments: Adjustments,
    regression: Regression,
    reading: Reading,
    output: Output,
) -> None:
    model = model_named(method)
    if adjustments.control and adjustments.control_to_trend:
        raise InputError("--control and --control-to-trend both set the parent totals. Choose one.")
    panel = load_panel(source, reading)
    settings = regression_settings(regression, panel)
    if isinstance(model, sd.ChiVoss):
        model = replace(model, **settings)
    elif settings:
        flags = listing(f"--{name.replace('_', '-')}" for name in settings)
        raise InputError(
            f"{model.name} has no use for {flags}. Leave it out, or choose --method model2, model3 or model4."
        )
    fitted = model.fit(panel)
    result = fitted.forecast(to)
    if adjustments.temper:
        result = result.temper()
    if adjustments.control or adjustments.control_to_trend:
        result = result.control(load_totals(adjustments.control, panel, reading) if adjustments.control else None)
    if adjustments.round:
        result = result.round()
    with writing(output, panel, f"population forecast to {result.years[-1]}") as results:
        results.report.section("Forecast")
        results.table(result.summary())
        results.map("forecast", lambda: sd.plot_growth(result))
        results.forecasts([result])
        if isinstance(fitted, RegressionFit) and not output.no_plots:
            try:
                results.report.regressions([fitted], [fitted.summary()])
            except InputError as error:  # Model 2 forecasts without the weights that its diagnostics need
                note(f"The report leaves out the regression. {error}")
