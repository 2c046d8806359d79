"""Turn the text of options into panels, weights, models and totals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..areas.panel import Panel, as_year
from ..common.messages import InputError, listing
from ..io.readers.area_values import read_area_values
from ..io.readers.panels import read_areas, read_panel
from ..io.readers.totals import read_totals
from ..io.readers.weights.files import weights_named
from ..io.tables.frames import read_frame
from ..models.base import Model
from ..weights.matrix import Weights
from .options import Files, Reading, Regression, Trends


def items(text: str | None) -> list[str]:
    """The parts of a list that is separated by commas."""
    return [part.strip() for part in (text or "").split(",") if part.strip()]


def years_in(text: str | None) -> list[float] | None:
    return None if text is None else [as_year(year) for year in items(text)]


def source_named(source: str) -> str | Panel:
    """The built-in panel that INPUT names, or else its path."""
    if source.lower() not in ("michigan", "wisconsin"):
        return source
    from .. import datasets

    return getattr(datasets, source.lower())()


def reading_settings(reading: Files) -> dict[str, Any]:
    launch = None if reading.launch is None else as_year(reading.launch)
    given = {name: value for name, value in asdict(reading).items() if name != "label"}
    return given | {"years": years_in(reading.years), "launch": launch}


def load_panel(source: str, reading: Reading, groups: Sequence[str] = ()) -> Panel:
    """The panel that INPUT names, with a line on what was read."""
    return _shown(read_panel(source_named(source), groups=groups, **reading_settings(reading)), reading)


def load_areas(source: str, reading: Reading) -> Panel:
    """The same, or a plain layer if INPUT has no counts at two dates."""
    return _shown(read_areas(source_named(source), **reading_settings(reading)), reading)


def _shown(panel: Panel, reading: Reading) -> Panel:
    if reading.label is not None:
        panel.label = reading.label
    print(panel, end="\n\n")
    return panel


def load_weights(text: str, panel: Panel) -> str | Weights:
    """The weights in a file, or a text form as it is."""
    return weights_named(text, panel)


def load_totals(path: Path, panel: Panel, reading: Reading, where: list[str] | None = None) -> pd.DataFrame | pd.Series:
    parent = None if panel.parent is None else str(panel.parent.name)
    return read_totals(path, parent=parent, encoding=reading.encoding, decimal=reading.decimal, where=where)


def load_limits(path: Path, reading: Reading) -> dict[str, pd.Series]:
    names = {"floor": ["min", "minimum", "lower"], "ceiling": ["max", "maximum", "upper", "cap"]}
    return dict(read_area_values(path, names, reading.id, reading.encoding, reading.decimal).items())


def regression_settings(regression: Regression, panel: Panel) -> dict[str, Any]:
    """The arguments of `ChiVoss` that the user gave."""
    settings = _given(regression)
    if regression.weights is not None:
        settings["weights"] = load_weights(regression.weights, panel)
    return settings


def trend_settings(trends: Trends, reading: Reading) -> dict[str, Any]:
    """The arguments of the other methods that the user gave."""
    settings, encoding, decimal = _given(trends), reading.encoding, reading.decimal
    if trends.rates is not None:
        try:
            settings["rates"] = float(trends.rates.removesuffix("%"))
        except ValueError:
            names = {"rate": ["rates", "growth", "growth_rate"]}
            settings["rates"] = read_area_values(trends.rates, names, reading.id, encoding, decimal)["rate"]
    if trends.base_adjustments is not None:
        settings["base_adjustments"] = read_frame(trends.base_adjustments, encoding=encoding, decimal=decimal)
    return settings


def configured(models: Sequence[Model], settings: dict[str, Any]) -> list[Any]:
    """Each model with those of the settings that it has. A setting that none has is a mistake."""
    known = [{each.name for each in fields(model)} & settings.keys() for model in models]  # type: ignore[arg-type]
    if len(models) > 1:
        known = [
            own - {"lag_covariates"} if model.name != "model4" else own
            for model, own in zip(models, known, strict=True)
        ]
    if unused := [f"--{name.replace('_', '-')}" for name in settings if not any(name in own for own in known)]:
        raise InputError(
            f"{listing(model.name for model in models)} has no use for {listing(unused)}. Leave it out, or choose "
            "a method that --help lists it under."
        )
    return [replace(model, **{name: settings[name] for name in own}) for model, own in zip(models, known, strict=True)]  # type: ignore[type-var]


def _given(options: Regression | Trends) -> dict[str, Any]:
    return {name: value for name, value in asdict(options).items() if value is not None and value is not False}
