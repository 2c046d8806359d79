"""The ``backtest`` command."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from cyclopts import Parameter

import spatiodemog as sd

from ...common.messages import InputError
from ...models.methods import model_named
from ..ages import AGE_TABLE, AgeTable, load_cohorts, tested_models, wants_ages
from ..app import app
from ..formulas import ESTIMATION, Estimation, with_formulas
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
    by_age: Annotated[bool | None, Parameter(negative="--no-by-age")] = None,
    land_area: str | None = None,
    ages: AgeTable = AGE_TABLE,
    estimation: Estimation = ESTIMATION,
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
    by_age
        Test forecasts by age, as is the default for a table with a column age or grade. --no-by-age tests its totals.
    land_area
        For auto: the column of each area's extent, if it is not named like km2, sqmi or aland.
    """
    from ...econometrics.expressions import split_terms
    from ...evaluation.backtest import usual_methods
    from ..inputs import configured, load_panel, regression_settings, trend_settings, years_in
    from ..results import writing
    from ..sections.ages import write_age_backtest
    from ..sections.backtests import write_backtest

    names = split_terms(methods or "")
    options: dict[str, Any] = {"launches": years_in(launches), "horizons": years_in(horizons), "baseline": baseline}
    options |= {"temper": temper, "totals": totals, "intervals": not no_intervals, "n_jobs": jobs}
    of_totals = (estimation, regression, trends, land_area) != (ESTIMATION, REGRESSION, TRENDS, None)
    if by_age or (by_age is None and not (temper or totals or of_totals) and wants_ages(input, names, ages, reading)):
        if of_totals:
            raise InputError("A backtest by age has no use for the options of regressions and curves. Leave them out.")
        cohorts = load_cohorts(input, ages, reading)
        by_group = sd.backtest(cohorts, tested_models(names, cohorts, ages, reading), **options)
        with writing(output, cohorts.totals, f"backtest by {cohorts.age_groups.noun}") as results:
            write_age_backtest(results, by_group)
        return
    if ages != AGE_TABLE:
        raise InputError("A backtest of totals has no use for the options of ages. Leave them out, or add --by-age.")
    named = with_formulas([model_named(name) for name in names], estimation)
    panel = load_panel(input, reading)
    given = regression_settings(regression, panel) | trend_settings(trends, reading)
    if methods is None:
        named = [model_named(name) for name in usual_methods(panel, covariates=bool(regression.covariates))]
    tested = sd.backtest(panel, configured(named, given | ({"land_area": land_area} if land_area else {})), **options)
    with writing(output, panel, "backtest") as results:
        write_backtest(results, tested)
        results.csv("sum_scores", tested.sum_scores())
