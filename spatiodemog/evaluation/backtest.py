"""Run methods from past launches, each seeing only what was known then."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, overload

import pandas as pd

from ..areas.panel import Panel, derives, parents_of, space_of
from ..cohorts.panel import CohortPanel
from ..common.messages import InputError, listing, note, quietly
from ..common.parallel import run_all
from ..common.text_table import distinct
from ..forecasts.intervals import trial_launches
from ..models.base import Model, Projected, as_far_as_possible, as_it_was, finished
from ..models.methods import model_named
from ..models.shares import Share
from . import periods
from .ages import AgeBacktest, backtest_ages
from .results import Backtest

USUAL = ("no-change", "model1", "model2", "model3", "model4", "lin-exp", "csp-vsg", "auto")

Methods = Iterable[str | Model] | Mapping[str, str | Model]

_HEAVY = 400_000
_MOST_ROWS = 100_000_000


@overload
def backtest(panel: Panel, methods: Methods | None = None, **options: Any) -> Backtest: ...
@overload
def backtest(panel: CohortPanel, methods: Iterable[Any] | None = None, **options: Any) -> AgeBacktest: ...
def backtest(  # type: ignore[misc]
    panel: Panel | CohortPanel,
    methods: Methods | None = None,
    *,
    launches: Iterable[float] | None = None,
    horizons: Iterable[float] | None = None,
    baseline: str = "no-change",
    temper: bool = False,
    totals: str | None = None,
    intervals: bool = True,
    n_jobs: int | None = None,
) -> Backtest | AgeBacktest:
    """Forecast the panel's own censuses from earlier ones, and score every method.

    A method that cannot run from some launch is left out there, with a warning. Counts by age give an
    `AgeBacktest`, whose methods are no-change, hamilton-perry, filter, components and auto.

    Parameters
    ----------
    methods
        Names or models; a mapping gives them titles. By default no-change, model1 to model4, lin-exp, csp-vsg and
        auto, as far as the data allow.
    launches, horizons
        The censuses to launch from, and the years ahead to score. Every feasible one by default. A horizon takes in
        those nearly equal to it, such as 11 years for 10.
    baseline
        The method that skill is measured against. It is added to `methods` if need be.
    temper
        Apply `Forecast.temper` to every forecast.
    totals
        Control every forecast to parent totals: ``"forecast"`` for the parents' own trend, or ``"true"`` for their
        later counts. True totals test only how a method divides them, and the results are labelled so.
    intervals
        Also test the intervals. With true totals there are none.
    n_jobs
        Processes to use. By default every core for large work, or as ``joblib.parallel_config`` says.

    Examples
    --------
    >>> import spatiodemog as sd
    >>> tested = backtest(sd.datasets.michigan(), ["model1"], launches=[1970])
    >>> tested.scores().set_index("method")["mape"].round(2).to_dict()
    {'no-change': 10.59, 'model1': 14.65}
    """
    if isinstance(panel, CohortPanel):
        if temper or totals:
            raise InputError("A backtest by age neither tempers nor controls. Leave those out, or test panel.totals.")
        return backtest_ages(panel, methods, launches, horizons, baseline, intervals)
    if totals not in (None, "forecast", "true"):
        raise InputError(f"Parent totals are forecast or true, not {totals!r}. Choose one, or none.")
    models, targets = _titled(methods, baseline, panel), periods.targets(panel.years, launches, horizons)
    if (size := len(panel) * len(models) * sum(map(len, targets.values()))) > _MOST_ROWS:
        raise InputError(f"This backtest would hold {size:,} errors. Choose fewer --launches, --horizons or --methods.")
    if panel.parent is None and (temper or totals):
        note("The areas have no parents, so they are adjusted as one group. Name a parent column with --parent.")
    if totals == "true":
        note("These results use the parents' true totals. They are not those of a forecast.")
    intervals = intervals and totals != "true"
    earlier = {start for launch in targets for start in trial_launches(panel.until(launch).years) if intervals}
    starts = sorted(earlier | targets.keys())
    if (space := space_of(panel)) is not None:
        _ = space.centres  # measured once, and sent to every worker
    truth = panel.filled.groupby(parents_of(panel)).sum() if totals == "true" else None
    jobs = [(models, panel.until(start), [year for year in panel.years if year > start], truth) for start in starts]
    heavy = len(panel) * len(models) * len(jobs) > _HEAVY
    runs = dict(zip(starts, run_all(_launch, jobs, "Backtesting", n_jobs, heavy=heavy), strict=True))

    forecasts, skipped = {}, []
    for title, model in models.items():
        for launch, years in targets.items():
            try:
                with quietly():
                    trials = partial(_trial, runs, title) if intervals else None
                    forecast = finished(_cut(runs[launch][title], years), model, panel.until(launch), trials)
                    forecast = forecast.temper() if temper else forecast
                    forecasts[title, launch] = forecast.control(truth) if totals else forecast
                if forecast.years[-1] < years[-1]:
                    raise InputError(f"Its forecast grows without bound after {forecast.years[-1]}.")
            except InputError as error:
                skipped.append({"method": title, "launch": launch, "reason": str(error)})
    left = pd.DataFrame(skipped, columns=["method", "launch", "reason"])
    if not {title for title, _ in forecasts} - {baseline} and len(skipped):
        raise InputError(f"No method could be backtested. {skipped[-1]['reason']}")
    for title, rows in left.groupby("method", sort=False):
        note(f"{title} is left out, in whole or part, from {listing(rows['launch'])}. {rows['reason'].iloc[-1]}")
    own = {title: "forecast" if isinstance(model, Share) else "none" for title, model in models.items()}
    return Backtest(panel, forecasts, baseline, dict.fromkeys(own, totals) if totals else own, left)


def _titled(methods: Methods | None, baseline: str, panel: Panel) -> dict[str, Model]:
    if methods is None:
        methods = usual_methods(panel)
    given = (
        [methods] if isinstance(methods, str) else list(methods.values() if isinstance(methods, Mapping) else methods)
    )
    models = [model_named(each) if isinstance(each, str) else each for each in given]
    if not models:
        raise InputError("There are no methods to backtest. Name some, such as model1 and auto.")
    if any(model is not as_it_was(model) for model in models):
        raise InputError("Totals and rough rates belong to one launch, so a backtest takes none. Leave them out.")
    titles = list(methods) if isinstance(methods, Mapping) else distinct([model.name for model in models])
    named = dict(zip(titles, models, strict=True))
    return named if baseline in named else {baseline: model_named(baseline), **named}


def usual_methods(panel: Panel, covariates: bool = False) -> list[str]:
    """Those of `USUAL` that these data could carry."""
    space = space_of(panel)
    lacking = {"model2": len(panel.years) < 4}
    lacking["model3"] = lacking["model2"] or space is None
    lacking["model4"] = lacking["model3"] or not (covariates or derives(panel, "density"))
    return [name for name in USUAL if not lacking.get(name)]


Run = Projected | str
"""A method's figures from one launch, or why it has none."""


def _launch(models: dict[str, Model], past: Panel, years: list[float], truth: pd.DataFrame | None) -> dict[str, Run]:
    runs: dict[str, Run] = {}
    for title, model in models.items():
        try:
            with quietly():
                model = replace(model, totals=truth) if isinstance(model, Share) and truth is not None else model
                runs[title] = as_far_as_possible(model.fit(past), years)
        except InputError as error:
            runs[title] = str(error)
    return runs


def _cut(run: Run, years: Sequence[float]) -> Projected:
    if isinstance(run, str):
        raise InputError(run)
    if not (kept := [year for year in years if year in run.population]):
        raise InputError("Its forecast grows without bound before the first year to score.")
    return run._replace(population=run.population[kept], totals=None if run.totals is None else run.totals[kept])


def _trial(runs: dict[float, dict[str, Run]], title: str, start: float) -> pd.DataFrame | None:
    run = runs[start][title]
    return None if isinstance(run, str) else run.population
