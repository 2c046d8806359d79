"""What every model and every fit has in common."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Protocol

import numpy as np
import pandas as pd

from ..forecast import Forecast
from ..messages import InputError, counted
from ..panel import Panel, as_year

MAX_HORIZON = 200


class Model(Protocol):
    """Immutable settings, with a name from the table of methods."""

    @property
    def name(self) -> str: ...

    def fit(self, panel: Panel) -> Fit: ...


class Fit(ABC):
    """A model fitted to a panel, whose last census is the launch of every forecast."""

    def __init__(self, model: Model, panel: Panel) -> None:
        self.model = model
        self.panel = panel

    @property
    def name(self) -> str:
        return self.model.name

    @property
    def launch(self) -> float:
        return self.panel.years[-1]

    @property
    def step(self) -> float:
        """The years between the last two censuses."""
        return self.launch - self.panel.years[-2]

    def __repr__(self) -> str:
        return f"Fit of {self.model.name}: {len(self.panel):,} areas, launch {self.launch}"

    def forecast(self, to: float | Iterable[float]) -> Forecast:
        """Forecast each `step` from the launch up to the year `to`, and that year; or just a list of years."""
        listed = isinstance(to, Iterable) and not isinstance(to, str)
        years = sorted({as_year(year) for year in np.atleast_1d(list(to) if listed else to).tolist()})  # type: ignore[arg-type]
        if not years or years[0] <= self.launch:
            raise InputError(
                f"A forecast must be for a year after its launch, {self.launch}. Choose a later year, or hide "
                "the later censuses with --launch (panel.until in Python)."
            )
        if years[-1] > self.launch + MAX_HORIZON:
            raise InputError(
                f"{years[-1]} is over {MAX_HORIZON} years after the launch, {self.launch}. Choose a nearer year."
            )
        if not listed:
            years = [as_year(self.launch + count * self.step) for count in range(1, self._steps_to(years[0]))] + years
        projected = self._project(years)
        if (lost := ~np.isfinite(projected).all(axis=1)).any():
            raise InputError(
                f"The {self.model.name} forecast grows without bound in {counted(projected.index[lost])}. "
                "Forecast less far, or use another method."
            )
        return Forecast(projected, self.panel, self.model.name)

    def _steps_to(self, year: float) -> int:
        return max(1, math.ceil((year - self.launch) / self.step - 1e-9))

    @abstractmethod
    def _project(self, years: list[float]) -> pd.DataFrame:
        """Populations by id, in the panel's order, for ascending years after the launch."""
