"""The options of ``forecast``."""

from __future__ import annotations

from pathlib import Path

from ..app import app
from ..options import OUTPUT, READING, REGRESSION, Input, Output, Reading, Regression


@app.command
def forecast(
    input: Input,
    /,
    *,
    to: float,
    method: str = "model1",
    temper: bool = False,
    control: Path | None = None,
    control_to_trend: bool = False,
    round: bool = False,
    regression: Regression = REGRESSION,
    reading: Reading = READING,
    output: Output = OUTPUT,
) -> None:
    """Forecast every area from the last census, or from --launch.

    Parameters
    ----------
    to
        The last year to forecast.
    method
        no-change, model1 (Voss-Kale), model2, model3 or model4.
    temper
        Pull rates in to the parent's mean ± 1.5 standard deviations, and apply the 80-year floor.
    control
        Scale areas to the parent totals in this table (parent, year, population).
    control_to_trend
        Scale areas to each parent's own extrapolation.
    round
        Round to whole people, keeping each parent's total.
    """
    from ..jobs import forecast as job

    adjustments = job.Adjustments(temper, control, control_to_trend, round)
    job.run(input, to, method, adjustments, regression, reading, output)
