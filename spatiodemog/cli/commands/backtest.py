"""The ``backtest`` command."""

from __future__ import annotations

from typing import Literal

import spatiodemog as sd

from ...models.methods import model_named
from ..app import app
from ..options import OUTPUT, READING, REGRESSION, TRENDS, Input, Output, Reading, Regression, Trends


@app.command
def backtest(
    input: Input,
    /,
    *,
    methods: str | None = None,
    launches: str | None = None,
    horizons: str | None = None,
    baseline: str = "no-change",
    temper: bool = False,
    totals: Literal["forecast", "true"] | None = None,
    no_intervals: bool = False,
    jobs: int | None = None,
    regression: Regression = REGRESSION,
    trends: Trends = TRENDS,
    reading: Reading = READING,
    output: Output = OUTPUT,
) -> None:
    """Forecast past censuses from earlier ones, to see which method does best on these areas.

    Parameters
    ----------
    methods
        Any that forecast takes, such as "model1,auto". By default no-change, model1 to 4, lin-exp, csp-vsg and auto.
    launches
        The censuses to forecast from, such as 1990,2000. All that can be by default.
    horizons
        The years ahead to score, such as 10,20. All by default.
    baseline
        The method that skill is measured against.
    temper
        Temper every forecast.
    totals
        Control every forecast to parent totals that are themselves forecast, or to the true ones.
    no_intervals
        Do not test the intervals.
    jobs
        The processes to use. By default every core, for large work.
    """
    from ...evaluation.backtest import usual_methods
    from ..inputs import configured, items, load_panel, regression_settings, trend_settings, years_in
    from ..results import writing
    from ..sections.backtests import write_backtest

    named = [model_named(name) for name in items(methods)]
    panel = load_panel(input, reading)
    given = regression_settings(regression, panel) | trend_settings(trends, reading)
    if methods is None:
        named = [model_named(name) for name in usual_methods(panel, covariates=bool(regression.covariates))]
    models = configured(named, given)
    tested = sd.backtest(
        panel,
        models,
        launches=years_in(launches),
        horizons=years_in(horizons),
        baseline=baseline,
        temper=temper,
        totals=totals,
        intervals=not no_intervals,
        n_jobs=jobs,
    )
    with writing(output, panel, "backtest") as results:
        write_backtest(results, tested)
