"""The ``regress`` command."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated

from cyclopts import Parameter

from ..app import app
from ..formulas import ESTIMATION, Estimation, with_formulas
from ..options import OUTPUT, READING, Input, Output, Reading


@app.command
def regress(
    input: Input,
    formula: Annotated[str, Parameter(help='Such as "growth ~ lag(growth) + W(lag(growth)) + C(kind)".')],
    /,
    *,
    weights: str = "knn:7",
    errors: str = "plain",
    impact_of: str | None = None,
    estimation: Estimation = ESTIMATION,
    reading: Reading = READING,
    output: Output = OUTPUT,
) -> None:
    """Fit a spatial regression of any outcome; write coefficients, tests, impacts and residuals.

    A row is an area at a date. growth is log growth over the period that ends there, lag(x) is x one census earlier,
    W(x) the neighbours' mean and C(x) a category. There is an intercept unless the formula has - 1.

    Parameters
    ----------
    weights
        knn:7, queen, rook, queen:2, band:20km, idw:20km, kernel:12, delaunay, or a file of weights.
    errors
        The standard errors: plain, robust, cluster:parent (or another column) or conley:50km.
    impact_of
        A term and an area's id, as "lag(growth)@5502548000": map what a rise there does to every other area.
    """
    from ...models.formula import Regression
    from ..inputs import load_areas, load_weights
    from ..results import writing
    from ..sections.fits import write_estimates, write_impacts, write_residuals

    models = with_formulas([Regression(formula, errors=errors)], estimation)
    panel = load_areas(input, reading)
    links = load_weights(weights, panel)
    fits = [replace(model, weights=links).fit(panel) for model in models]
    with writing(output, panel, f"regression of {fits[0].outcome}") as results:
        write_estimates(results, fits)
        write_impacts(results, fits, impact_of)
        write_residuals(results, fits)
