"""Turn the text of options into panels, weights, models and totals."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path

import pandas as pd

from ..io.panels import read_panel
from ..io.totals import read_totals
from ..io.weights import SUFFIXES, read_weights
from ..panel import Panel, as_year
from ..weights.matrix import Weights
from .options import Reading, Regression


def load_panel(source: str, reading: Reading) -> Panel:
    """The panel that INPUT names, with a line on what was read."""
    options = asdict(reading)
    if reading.years is not None:
        options["years"] = [as_year(year) for year in reading.years.split(",")]
    if reading.launch is not None:
        options["launch"] = as_year(reading.launch)
    if source.lower() in ("michigan", "wisconsin"):
        from .. import datasets

        panel = read_panel(getattr(datasets, source.lower())(), **options)
    else:
        panel = read_panel(source, **options)
    print(panel, end="\n\n")
    return panel


def load_weights(text: str, panel: Panel) -> str | Weights:
    """The weights in a file, or a text form as it is."""
    return read_weights(text, panel) if text.lower().endswith(SUFFIXES) else text


def load_totals(path: Path, panel: Panel, reading: Reading) -> pd.DataFrame | pd.Series:
    return read_totals(path, parent=None if panel.parent is None else str(panel.parent.name), encoding=reading.encoding)


def regression_settings(regression: Regression, panel: Panel) -> dict:
    """The arguments of `ChiVoss` that the user gave."""
    settings = {name: value for name, value in asdict(regression).items() if value not in (None, False)}
    if regression.weights is not None:
        settings["weights"] = load_weights(regression.weights, panel)
    return settings
