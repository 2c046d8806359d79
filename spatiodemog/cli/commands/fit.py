"""The options of ``fit``."""

from __future__ import annotations

from typing import Literal

from ..app import app
from ..options import OUTPUT, READING, REGRESSION, Input, Output, Reading, Regression


@app.command
def fit(
    input: Input,
    /,
    *,
    model: Literal[2, 3, 4] | None = None,
    same_period: bool = False,
    regression: Regression = REGRESSION,
    reading: Reading = READING,
    output: Output = OUTPUT,
) -> None:
    """Fit the regression models; write coefficients, diagnostics and residuals.

    Parameters
    ----------
    model
        One model to fit. All three by default.
    same_period
        Add the same-period spatial lag and error models, on the terms of the first model, for comparison.
    """
    from ..jobs import fit as job

    job.run(input, model, same_period, regression, reading, output)
