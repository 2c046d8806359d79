"""What each command does: read, call the library, and hand the results over to be written."""

from __future__ import annotations

import os
import sys
import webbrowser
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

import spatiodemog as sd

from ..evaluation.metrics import scores_text
from ..messages import InputError, listing, note
from ..models.methods import model_named
from ..models.regression import RegressionFit
from ..panel import Panel
from ..weights.matrix import weights_for
from .inputs import load_panel, load_totals, load_weights, regression_settings
from .options import Output, Reading, Regression
from .results import writing


@dataclass(frozen=True)
class Adjustments:
    temper: bool
    control: Path | None
    control_to_trend: bool
    round: bool


def demo(output: Output) -> None:
    """Test the paper's four models on the last Michigan census, from the censuses before it."""
    panel = load_panel("michigan", Reading())
    launch, target = panel.years[-2:]
    past = panel.until(launch)
    fits = _fit_models(past, None, {"covariates": ["log(population)"]})
    named = {"Model 1": sd.VossKale().fit(past), **{fit.title: fit for fit in fits}}
    raw = {title: fit.forecast(target) for title, fit in named.items()}
    forecasts = [sd.NoChange().fit(past).forecast(target), *raw.values()]
    scores = sd.score([*forecasts, *(forecast.temper().control() for forecast in raw.values())], panel)
    with writing(output, panel, f"forecasts for {target}, put to the test") as results:
        results.picture("growth", "plot_growth", past)
        results.report.section("Forecasts")
        results.report.paragraph(f"Each method sees the censuses up to {launch} only. The table is unadjusted.")
        results.forecasts(forecasts)
        results.report.section("Accuracy")
        results.csv("scores", scores)
        results.table(scores_text(scores, panel))
        results.picture("errors", "plot_errors", raw, panel)
        results.fits(fits)
        results.report.section("Weights")
        results.ranking(sd.rank_weights(past), past)


def replicate_wisconsin(control: Path | None, reading: Reading, output: Output) -> None:
    from ..replication.chi_voss import ADJUSTED, replicate
    from ..replication.chi_voss_tables import tables

    panel = load_panel("wisconsin", reading)
    run = replicate(panel, None if control is None else load_totals(control, panel, reading))
    found = tables(run)
    with writing(output, run.panel, "Chi and Voss, replicated") as results:
        results.picture("figure1", "plot_growth", run.panel, 1980, 1990)
        results.report.regressions(run.paper.fits, [sd.summary(run.paper.fits)])
        for name, (frame, text) in found.items():
            section = "The same models for 2010" if "2010" in name else "Further checks"
            results.report.section("Ours beside the published" if name.startswith("table") else section)
            results.csv(name, frame)
            results.table(text)
        results.text(
            "tables.md", "\n".join(["# Chi and Voss, replicated\n", *(text.to_markdown() for text in results.shown)])
        )
        for name, trial in (("figure2", run.paper), ("figure2_2010", run.later)):
            if trial is not None:
                adjusted = {title: each for title, each in trial.forecasts[ADJUSTED].items() if title != "No change"}
                results.report.section(f"Forecasts for {trial.year}")
                results.picture(
                    name, "plot_errors", {f"{title}, adjusted": each for title, each in adjusted.items()}, run.panel
                )
                results.report.forecasts(list(adjusted.values()))


def fit(
    source: str, model: int | None, same_period: bool, regression: Regression, reading: Reading, output: Output
) -> None:
    panel = load_panel(source, reading)
    fits = _fit_models(panel, model, regression_settings(regression, panel))
    comparisons = [fits[0].same_period(kind) for kind in ("lag", "error")] if same_period else []
    with writing(output, panel, f"models of {fits[0].observed.name}") as results:
        results.fits(fits, comparisons)
        if not output.no_plots:
            residuals = {f"{each.title} residual": each.residuals for each in fits}
            results.report.areas(pd.DataFrame({"Log growth": fits[0].observed, **residuals}), digits=4)


def forecast(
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
        results.picture("forecast", "plot_growth", result)
        results.forecasts([result])
        if isinstance(fitted, RegressionFit) and not output.no_plots:
            try:
                results.report.regressions([fitted], [fitted.summary()])
            except InputError as error:  # Model 2 forecasts without the weights that its diagnostics need
                note(f"The report leaves out the regression. {error}")


def weights(source: str, candidates: str | None, save: str | None, reading: Reading, output: Output) -> None:
    panel = load_panel(source, reading)
    names = None if candidates is None else filter(None, map(str.strip, candidates.split(",")))
    given = None if names is None else [load_weights(name, panel) for name in names]
    ranking = sd.rank_weights(panel, given)
    files = {each.name: each for each in given or [] if not isinstance(each, str)}
    best = weights_for(panel, files.get(ranking.index[0], ranking.index[0]))
    with writing(output, panel) as results:
        results.ranking(ranking, panel)
        results.picture("moran", "plot_moran", panel, None, best)
        results.picture("lisa", "plot_lisa", panel, None, best)
        if save:
            sd.write_weights(best, results.folder / f"weights.{save}")


def explore(source: str, out: Path, no_open: bool, regression: Regression, reading: Reading) -> None:
    from ..viz.explorer.page import page
    from ..viz.explorer.payload import explorer_data

    panel = load_panel(source, reading)
    with writing(Output(out=out), panel) as results:
        data, _ = explorer_data(panel, sd.ChiVoss(4, **regression_settings(regression, panel)))
        results.text("explorer.html", page(data))
    # Without a desktop, webbrowser would start a text browser in this terminal.
    desktop = sys.platform in ("win32", "darwin") or any(map(os.environ.get, ["DISPLAY", "WAYLAND_DISPLAY", "BROWSER"]))
    address = (out.expanduser() / "explorer.html").resolve().as_uri()
    if no_open or not desktop or not webbrowser.open(address):
        print(f"Open {address} in a browser.")


def _fit_models(panel: Panel, only: int | None, settings: dict) -> list[RegressionFit]:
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
    if len(numbers) > 1:
        model = replace(model, weights=weights_for(panel, model.weights))
    return [model._as_model(number).fit(panel) for number in numbers]
