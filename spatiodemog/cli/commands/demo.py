"""The ``demo`` command."""

from __future__ import annotations

import spatiodemog as sd

from ..app import app
from ..options import OUTPUT, READING, Output

_COVARIATE = "log(population)"


@app.command
def demo(*, output: Output = OUTPUT) -> None:
    """Run the whole analysis on the Michigan towns that come with the package."""
    from ...models.chi_voss import fit_models
    from ..inputs import load_panel
    from ..results import writing
    from ..sections.backtests import write_backtest
    from ..sections.fits import write_fits
    from ..sections.rankings import write_ranking

    panel = load_panel("michigan", READING)
    launch, target = panel.years[-2:]
    past = panel.until(launch)
    fits = fit_models(past, None, {"covariates": [_COVARIATE]})
    tested = sd.backtest(panel, ["model1", *(fit.model for fit in fits), "auto"], launches=[launch])
    plain = sd.score(sd.ChiVoss(2).fit(past).forecast(target), panel)["mape"].iloc[-1]
    remarks = [
        f"Models 2 to 4 have the covariate {_COVARIATE} here, as Model 4 needs one.",
        f"Without it, as in `spatiodemog backtest michigan --launches {launch}`, Model 2's MAPE is {plain:.2f}.",
    ]
    forecast = tested.forecasts["auto", launch]
    with writing(output, panel, f"forecasts for {target}, put to the test") as results:
        results.csv("forecast", forecast.to_frame())
        results.report.forecast(forecast)
        results.report.track_record({"auto": forecast} | {name: each for (name, _), each in tested.forecasts.items()})
        write_backtest(results, tested, remarks)
        write_fits(results, fits)
        results.report.section("Weights")
        results.map("growth", lambda: sd.plot_growth(past))
        write_ranking(results, sd.rank_weights(past), past)
