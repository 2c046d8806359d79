"""The ``demo`` command."""

from __future__ import annotations

import spatiodemog as sd

from ..app import app
from ..options import OUTPUT, READING, Output


@app.command
def demo(*, output: Output = OUTPUT) -> None:
    """Run the whole analysis on the Michigan towns that come with the package."""
    from ...models.chi_voss import fit_models
    from ..inputs import load_panel
    from ..results import writing
    from ..sections.backtests import write_backtest
    from ..sections.fits import write_fits
    from ..sections.forecasts import write_forecasts
    from ..sections.rankings import write_ranking

    panel = load_panel("michigan", READING)
    launch, target = panel.years[-2:]
    past = panel.until(launch)
    fits = fit_models(past, None, {"covariates": ["log(population)"]})
    tested = sd.backtest(panel, ["model1", *(fit.model for fit in fits), "auto"], launches=[launch])
    with writing(output, panel, f"forecasts for {target}, put to the test") as results:
        results.map("growth", lambda: sd.plot_growth(past))
        results.report.section("Forecast")
        write_forecasts(results, [tested.forecasts["auto", launch]])
        write_backtest(results, tested)
        write_fits(results, fits)
        results.report.section("Weights")
        write_ranking(results, sd.rank_weights(past), past)
