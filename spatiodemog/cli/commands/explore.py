"""The ``explore`` command."""

from __future__ import annotations

import os
import sys
import webbrowser
from pathlib import Path

import spatiodemog as sd

from ..app import app
from ..options import OUTPUT, READING, REGRESSION, Input, Output, Reading, Regression


@app.command
def explore(
    input: Input,
    /,
    *,
    out: Path = OUTPUT.out,
    no_open: bool = False,
    regression: Regression = REGRESSION,
    reading: Reading = READING,
) -> None:
    """Write and open an interactive page for choosing weights. It needs no server or network.

    Parameters
    ----------
    out
        The folder to write explorer.html to.
    no_open
        Do not open the page in a browser.
    """
    from ...viz.explorer.page import page
    from ...viz.explorer.payload import explorer_data
    from ..inputs import load_panel, regression_settings
    from ..results import writing

    panel = load_panel(input, reading)
    with writing(Output(out=out), panel) as results:
        data, _ = explorer_data(panel, sd.ChiVoss(4, **regression_settings(regression, panel)))
        results.text("explorer.html", page(data))
    # Without a desktop, webbrowser would start a text browser in this terminal.
    desktop = sys.platform in ("win32", "darwin") or any(map(os.environ.get, ["DISPLAY", "WAYLAND_DISPLAY", "BROWSER"]))
    address = (out.expanduser() / "explorer.html").resolve().as_uri()
    if no_open or not desktop or not webbrowser.open(address):
        print(f"Open {address} in a browser.")
