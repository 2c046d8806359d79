"""The ``explore`` command."""

from __future__ import annotations

import os
import sys
import webbrowser
from pathlib import Path
from typing import Any

import spatiodemog as sd

from ...common.messages import InputError, listing
from ..app import app
from ..formulas import ESTIMATION, Estimation, with_formulas
from ..options import OUTPUT, READING, REGRESSION, Input, Output, Reading, Regression


@app.command
def explore(
    input: Input,
    /,
    formula: str | None = None,
    *,
    out: Path = OUTPUT.out,
    no_open: bool = False,
    regression: Regression = REGRESSION,
    errors: str | None = None,
    estimation: Estimation = ESTIMATION,
    reading: Reading = READING,
) -> None:
    """Write and open an interactive page for choosing weights. It needs no server or network.

    Parameters
    ----------
    formula
        A regression to follow across the weights, such as "growth ~ lag(growth) + W(lag(growth))". By default, Models
        2 to 4.
    out
        The folder to write explorer.html to.
    no_open
        Do not open the page in a browser.
    errors
        A formula's standard errors: plain, robust, cluster:parent (or another column) or conley:50km.
    """
    from ...viz.explorer.page import page
    from ...viz.explorer.payload import explorer_data
    from ..inputs import load_areas, regression_settings
    from ..results import writing

    panel = load_areas(input, reading)
    with writing(Output(out=out), panel) as results:
        data, _ = explorer_data(panel, _models(formula, errors, estimation, regression_settings(regression, panel)))
        results.text("explorer.html", page(data))
    # Without a desktop, webbrowser would start a text browser in this terminal.
    desktop = sys.platform in ("win32", "darwin") or any(map(os.environ.get, ["DISPLAY", "WAYLAND_DISPLAY", "BROWSER"]))
    address = (out.expanduser() / "explorer.html").resolve().as_uri()
    if no_open or not desktop or not webbrowser.open(address):
        print(f"Open {address} in a browser.")


def _models(formula: str | None, errors: str | None, estimation: Estimation, settings: dict[str, Any]) -> Any:
    """Model 4 with the `settings`, or the formula once for each of the --model list."""
    from ...models.formula import Regression as Formula

    if formula is None:
        if errors is not None:
            raise InputError("--errors is for a formula. Give one, or for Models 2 to 4 use --robust.")
        return with_formulas([sd.ChiVoss(4, **settings)], estimation)[0]
    if unused := [f"--{name.replace('_', '-')}" for name in settings if name not in ("weights", "robust")]:
        raise InputError(f"A formula names its own terms, so it has no use for {listing(unused)}. Leave it out.")
    errors = errors or ("robust" if settings.get("robust") else "plain")
    return with_formulas([Formula(formula, errors=errors, weights=settings.get("weights", "knn:7"))], estimation)
