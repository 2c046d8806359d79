"""The options of ``forecast``."""

from __future__ import annotations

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
    method: str = "auto",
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
    method
        auto; no-change;
        model1 (Voss-Kale), model2, model3, model4; linear, exponential, double-log, polynomial, gompertz,
        modified-exponential, composite, composite:learned; wisconsin-official; lin-exp, constant-share, shift-share,
        vsg, csp-vsg. A curve may add a degree or a projection: polynomial:3, linear:line, linear:average.
    no_intervals
        Leave out the 80% and 95% intervals, which need the method to be run from earlier censuses too.
    sum_by
        A column to add the areas up by, such as the municipality that straddles two counties.
    chart
        The ids of areas to chart, such as "Alma,Caro".
    """
    from ..jobs import forecast as job

    job.run(input, to, method, not no_intervals, sum_by, chart, adjustments, regression, trends, reading, output)
