"""The ``fit`` command."""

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
    from ...models.chi_voss import fit_models
    from ..inputs import load_panel, regression_settings
    from ..results import writing
    from ..sections.fits import write_fits

    panel = load_panel(input, reading)
    fits = fit_models(panel, model, regression_settings(regression, panel))
    comparisons = [fits[0].same_period(kind) for kind in ("lag", "error")] if same_period else []
    with writing(output, panel, f"models of {fits[0].observed.name}") as results:
        write_fits(results, fits, comparisons)
