"""The work of ``demo``."""

from __future__ import annotations

import spatiodemog as sd

from ...evaluation.metrics import scores_text
from ..inputs import load_panel
from ..options import Output, Reading
from ..results import writing
from .fit import fit_models


def run(output: Output) -> None:
    """Test the paper's four models on the last Michigan census, from the censuses before it."""
    panel = load_panel("michigan", Reading())
    launch, target = panel.years[-2:]
    past = panel.until(launch)
    fits = fit_models(past, None, {"covariates": ["log(population)"]})
    named = {"Model 1": sd.VossKale().fit(past), **{fit.title: fit for fit in fits}}
    raw = {title: fit.forecast(target) for title, fit in named.items()}
    forecasts = [sd.NoChange().fit(past).forecast(target), *raw.values()]
    scores = sd.score([*forecasts, *(forecast.temper().control() for forecast in raw.values())], panel)
    with writing(output, panel, f"forecasts for {target}, put to the test") as results:
        results.map("growth", lambda: sd.plot_growth(past))
        results.report.section("Forecasts")
        results.report.paragraph(f"Each method sees the censuses up to {launch} only. The table is unadjusted.")
        results.forecasts(forecasts)
        results.report.section("Accuracy")
        results.csv("scores", scores)
        results.table(scores_text(scores, panel))
        results.map("errors", lambda: sd.plot_errors(raw, panel))
        results.fits(fits)
        results.report.section("Weights")
        results.ranking(sd.rank_weights(past), past)
