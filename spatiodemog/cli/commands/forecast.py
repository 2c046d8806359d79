"""The ``forecast`` command."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated

from cyclopts import Parameter

import spatiodemog as sd

from ...common.messages import InputError, note
from ...models.methods import HELP, model_named
from ..app import app
from ..options import (
    ADJUSTMENTS,
    OUTPUT,
    READING,
    REGRESSION,
    TRENDS,
    Adjustments,
    Input,
    Output,
    Reading,
    Regression,
    Trends,
)


@app.command
def forecast(
    input: Input,
    /,
    *,
    to: float,
    method: Annotated[str, Parameter(help=HELP)] = "auto",
    no_intervals: bool = False,
    sum_by: str | None = None,
    chart: str | None = None,
    adjustments: Adjustments = ADJUSTMENTS,
    regression: Regression = REGRESSION,
    trends: Trends = TRENDS,
    reading: Reading = READING,
    output: Output = OUTPUT,
) -> None:
    """Forecast every area from the last census, or from --launch.

    Parameters
    ----------
    to
        The last year to forecast.
    no_intervals
        Leave out the 80% and 95% intervals, which need the method to be run from earlier censuses too.
    sum_by
        A column to add the areas up by, such as the municipality that straddles two counties.
    chart
        The ids of areas to chart, such as "Alma,Caro".
    """
    from ..inputs import configured, items, load_limits, load_panel, load_totals, regression_settings, trend_settings
    from ..results import writing
    from ..sections.forecasts import write_forecasts, write_working

    model = model_named(method)
    if adjustments.control and adjustments.control_to_trend:
        raise InputError("--control and --control-to-trend both set the parent totals. Choose one.")
    if adjustments.temper and isinstance(model, sd.WisconsinOfficial):
        note(f"{model.name} tempers its rates itself, so --temper changes nothing.")
        adjustments = replace(adjustments, temper=False)
    panel = load_panel(input, reading, groups=items(sum_by))
    charted = panel.subset(items(chart)).ids if chart else None
    totals = load_totals(adjustments.control, panel, reading) if adjustments.control else None
    settings = regression_settings(regression, panel) | trend_settings(trends, reading)
    (model,) = configured([model], settings | ({"totals": totals} if isinstance(model, sd.Share) else {}))
    fitted = model.fit(panel)
    result = fitted.forecast(to, intervals=not no_intervals)
    if adjustments.temper:
        result = result.temper()
    if adjustments.control or adjustments.control_to_trend:
        result = result.control(totals)
    if adjustments.limits:
        result = result.limit(**load_limits(adjustments.limits, reading))
    result = result.round() if adjustments.round else result
    with writing(output, panel, f"population forecast to {result.years[-1]}") as results:
        results.report.section("Forecast")
        results.table(result.summary())
        results.map("forecast", lambda: sd.plot_growth(result))
        if charted is not None:
            results.picture("fan", lambda: sd.plot_forecast(result, items(chart)))
            results.picture("curves", lambda: sd.plot_curves(panel, items(chart), to=to))
        write_forecasts(results, [result])
        if sum_by:
            sums = result.sum_by(sum_by).rename_axis("group").melt(value_name="population", ignore_index=False)
            results.csv("sums", sums.reset_index().sort_values(["group", "year"]))
        write_working(results, fitted, result)
