"""The work of ``explore``."""

from __future__ import annotations

import os
import sys
import webbrowser
from pathlib import Path

import spatiodemog as sd

from ..inputs import load_panel, regression_settings
from ..options import Output, Reading, Regression
from ..results import writing


def run(source: str, out: Path, no_open: bool, regression: Regression, reading: Reading) -> None:
    from ...viz.explorer.page import page
    from ...viz.explorer.payload import explorer_data

    panel = load_panel(source, reading)
    with writing(Output(out=out), panel) as results:
        data, _ = explorer_data(panel, sd.ChiVoss(4, **regression_settings(regression, panel)))
        results.text("explorer.html", page(data))
    # Without a desktop, webbrowser would start a text browser in this terminal.
    desktop = sys.platform in ("win32", "darwin") or any(map(os.environ.get, ["DISPLAY", "WAYLAND_DISPLAY", "BROWSER"]))
    address = (out.expanduser() / "explorer.html").resolve().as_uri()
    if no_open or not desktop or not webbrowser.open(address):
        print(f"Open {address} in a browser.")
