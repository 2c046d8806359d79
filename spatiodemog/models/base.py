"""What every model and every fit has in common."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd

from ..forecast import Forecast
from ..intervals import spreads
from ..messages import InputError, counted, listing, note, quietly
from ..panel import Panel, as_year
from ..text_table import TextTable

MAX_HORIZON = 200

_WORDS = dict(enumerate(["two", "three", "four", "five", "six"], 2))


class Model(Protocol):
    """Immutable settings, with a name from the table of methods."""

    @property
    def name(self) -> str: ...

    def fit(self, panel: Panel) -> Fit: ...


class Projection(NamedTuple):
    """What a method computes, by id in the panel's order."""

    population: pd.DataFrame
    """By year. An area may be missing in all years, if `notes` says why."""
    notes: pd.Series | None = None
    used: pd.Series | None = None
    """The method of each area, where it is not the model's own."""
    totals: pd.DataFrame | None = None
    """The parent totals that the populations add up to by construction."""


class Fit(ABC):
    """A model fitted to a panel, whose last census is the launch of every forecast."""

    def __init__(self, model: Model, panel: Panel) -> None:
        self.model = model
        self.panel = panel

    @property
    def name(self) -> str:
        """The method's name, as on the command line."""
        return self.model.name

    @property
    def launch(self) -> float:
        """The year of the last count used."""
        return self.panel.years[-1]

    @property
    def step(self) -> float:
        """The years between the last two censuses."""
        return self.launch - self.panel.years[-2]

    def __repr__(self) -> str:
        return f"Fit of {self.model.name}: {len(self.panel):,} areas, launch {self.launch}"

    def forecast(self, to: float | Iterable[float], *, intervals: bool = False) -> Forecast:
        """Forecast each `step` from the launch up to the year `to`, and that year; or just a list of years.

        With `intervals`, the model is also run from up to six earlier censuses, and its errors there give each area
        80% and 95% intervals. Where the history is too short for that, a warning says so.
        """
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
            years = [*self._years_before(years[0]), *years]
        projected, notes, used, totals = self._project(years)
        notes = pd.Series("", index=self.panel.ids) if notes is None else notes
        absent = projected.isna().all(axis=1) & (notes != "")
        if (lost := ~np.isfinite(projected).all(axis=1) & ~absent).any():
            raise InputError(
                f"The {self.name} forecast grows without bound in {counted(projected.index[lost])}. "
                "Forecast less far, or use another method."
            )
        if absent.any():
            note(
                f"The {self.name} curve does not apply to {counted(self.panel._describe(absent.index[absent]))}, "
                "which get no forecast; the note column says why. The composite method covers every area."
            )
        forecast = Forecast(projected, self.panel, self.name)
        forecast._notes["note"], forecast._totals = with_note(notes, self._gap_notes()), totals
        if used is not None:
            forecast._notes["used"] = used
        if intervals:
            forecast._spreads = spreads(self.panel, self.name, years, self._trial)
        return forecast

    def audit(self, forecast: Forecast | None = None) -> pd.DataFrame:
        """The method's working, a row per area. With a forecast of this fit, also what its adjustments did."""
        labels = {"name": self.panel.names, "parent": self.panel.parent}
        parts = [pd.DataFrame({name: text for name, text in labels.items() if text is not None}), self._working()]
        if forecast is not None:
            before = self._project(list(forecast.years)).population.clip(lower=0)
            parts += [before.add_prefix("before_"), forecast.population.add_prefix("after_")]
        return pd.concat([part.reindex(self.panel.ids) for part in parts], axis=1)

    def summary(self) -> TextTable:
        """The range of the launch counts, and of each figure in the method's working."""
        figures = self._working().select_dtypes("number").assign(**{f"count_{self.launch}": self.panel._base})
        ranges = figures.dropna(axis=1, how="all").quantile([0, 0.5, 1]).items()
        rows = [
            [str(name), *(f"{value:{',.0f' if abs(value) >= 1000 else '.4g'}}" for value in values)]
            for name, values in ranges
        ]
        title = self.panel._titled(f"{self.name} from {self.launch}, {len(self.panel):,} areas")
        return TextTable(title, ["", "Lowest", "Median", "Highest"], [rows], [])

    def _trial(self, launch: float) -> pd.DataFrame | None:
        later = [year for year in self.panel.years if year > launch]
        try:
            with quietly():
                return as_it_was(self.model).fit(self.panel.until(launch))._as_far_as_possible(later)._projected
        except InputError:
            return None

    def _as_far_as_possible(self, years: list[float]) -> Forecast:
        """The forecast for these years, less any at the end by which it has grown without bound."""
        try:
            return self.forecast(years)
        except InputError:
            if len(years) == 1:
                raise
        return self._as_far_as_possible(years[:-1])

    def _years_before(self, year: float) -> list[float]:
        return [as_year(self.launch + count * self.step) for count in range(1, self._steps_to(year))]

    def _steps_to(self, year: float) -> int:
        return max(1, math.ceil((year - self.launch) / self.step - 1e-9))

    def _gap_notes(self) -> pd.Series:
        gaps = self.panel._population.isna()
        texts = pd.Series("", index=gaps.index)
        if not gaps.to_numpy().any():
            return texts
        for pattern, rows in gaps[gaps.any(axis=1)].groupby(list(gaps)):
            years = listing((as_year(year) for year in gaps.columns[list(pattern)]), 4)
            texts[rows.index] = (
                "no count at all: taken as empty" if all(pattern) else f"no count for {years}: filled in"
            )
        return texts

    def _working(self) -> pd.DataFrame:
        """The columns of the audit that belong to this method."""
        return pd.DataFrame(index=self.panel.ids)

    @abstractmethod
    def _project(self, years: list[float]) -> Projection:
        """The forecast for ascending years after the launch."""


def as_it_was(model: Model) -> Model:
    """The model without the settings that describe one future, so that it can be run from an earlier launch."""
    dated = {name: None for name in ("totals", "rates") if getattr(model, name, None) is not None}
    return replace(model, **dated) if dated else model  # type: ignore[type-var]


def with_note(notes: pd.Series, more: pd.Series) -> pd.Series:
    """Two notes for each area as one."""
    given = more != ""
    return notes.mask(given, (notes[given] + "; " + more[given]).str.removeprefix("; ")) if given.any() else notes


def require_censuses(panel: Panel, needed: int, what: str) -> None:
    if len(panel.years) < needed:
        raise InputError(
            f"{what} needs {_WORDS[needed]} censuses, but there are only {listing(panel.years)}. "
            "Add an earlier one, or use model1."
        )
