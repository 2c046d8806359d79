"""The work of ``fit``."""

from __future__ import annotations

import pandas as pd

import spatiodemog as sd

from ...messages import note
from ...models.regression import RegressionFit
from ...panel import Panel
from ..inputs import load_panel, regression_settings
from ..options import Output, Reading, Regression
from ..results import writing


def run(
    source: str, model: int | None, same_period: bool, regression: Regression, reading: Reading, output: Output
) -> None:
    panel = load_panel(source, reading)
    fits = fit_models(panel, model, regression_settings(regression, panel))
    comparisons = [fits[0].same_period(kind) for kind in ("lag", "error")] if same_period else []
    with writing(output, panel, f"models of {fits[0].observed.name}") as results:
        results.fits(fits, comparisons)
        if not output.no_plots:
            residuals = {f"{each.title} residual": each.residuals for each in fits}
            results.report.areas(pd.DataFrame({"Log growth": fits[0].observed, **residuals}), digits=4)


def fit_models(panel: Panel, only: int | None, settings: dict) -> list[RegressionFit]:
    """The named model, or else each of the three that the data and the settings allow."""
    model = sd.ChiVoss(only or 4, **settings)
    if only is not None:
        return [model.fit(panel)]
    numbers = [2, 3, 4]
    if panel._space is None and not {"weights", "lag_covariates"} & settings.keys():
        numbers = [2]
        note("The data have no geometry, so only Model 2 is fitted.")
    elif not model._lag_choices(panel):
        numbers = [2, 3]
        note('Model 4 is left out, as it needs a covariate. Name one, such as --covariates "log(population)".')
    if "lag_covariates" in settings:
        # Likelihoods compare only on the same areas, and Model 4 may lose more than the others.
        panel = panel if len(sample := model.fit(panel).sample) == len(panel) else sample
    return [model._as_model(number).fit(panel) for number in numbers]
