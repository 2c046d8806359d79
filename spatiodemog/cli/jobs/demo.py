"""The work of ``demo``."""

from __future__ import annotations

import spatiodemog as sd

from ..inputs import load_panel
from ..options import Output, Reading
from ..results import writing
from . import backtest
from .fit import fit_models

_COVARIATES = ["log(population)"]


def run(output: Output) -> None:
    """Backtest the methods on the Michigan towns, and show the last test's forecast and regressions in full."""
    panel = load_panel("michigan", Reading())
    launch, target = panel.years[-2:]
    past = panel.until(launch)
    fits = fit_models(past, None, {"covariates": _COVARIATES})
    tested = sd.backtest(panel, ["model1", *(fit.model for fit in fits), "auto"], launches=[launch])
    with writing(output, panel, f"forecasts for {target}, put to the test") as results:
        results.map("growth", lambda: sd.plot_growth(past))
        results.report.section("Forecast")
        results.forecasts([tested.forecasts["auto", launch]])
        backtest.write(tested, results)
        results.fits(fits)
        results.report.section("Weights")
        results.ranking(sd.rank_weights(past), past)
