"""What every model and every fit has in common."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd

from ..areas.panel import Panel, as_year, counts_of, parents_of, titled, with_names
from ..common.ids import aligned
from ..common.messages import InputError, counted, listing, note, quietly
from ..common.text_table import TextTable
from ..forecasts.forecast import MAX_HORIZON, Forecast, with_note
from ..forecasts.intervals import Trials, calibrated
from ..forecasts.limits import Constraints

_WORDS = dict(enumerate(["two", "three", "four", "five", "six"], 2))


class Model(Protocol):
    """Immutable settings, with a name from the table of methods."""

    @property
    def name(self) -> str: ...

    def fit(self, panel: Panel) -> Fit: ...


class Projected(NamedTuple):
    """What a method's `Fit.project` returns, by id in the panel's order.

    Attributes
    ----------
    population
        By year. An area may be missing in all years, if `notes` says why.
    notes
        A remark on each area, or an empty text.
    used
        The method of each area, where it is not the model's own.
    totals
        The parent totals that the populations add up to by construction.
    cautious
        Whether the method cannot give absurd figures, so that intervals are always centred on its own.
    """

    population: pd.DataFrame
    notes: pd.Series | None = None
    used: pd.Series | None = None
    totals: pd.DataFrame | None = None
    cautious: bool = False


Projection = Projected  # methods written outside the package use this name


class Fit(ABC):
    """A model fitted to a panel, whose last census is the launch of every forecast."""

    def __init_subclass__(cls) -> None:
        # Methods written outside the package may spell their two hooks with an underscore.
        for hook in ("project", "working"):
            if f"_{hook}" in vars(cls) and hook not in vars(cls):
                setattr(cls, hook, vars(cls)[f"_{hook}"])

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

        With `intervals`, the forecast is a distribution. The model is run from up to six earlier censuses, and its
        errors there update those measured in other countries. With no such census they are borrowed, with a warning.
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
        return finished(self.checked_projection(years), self.model, self.panel, self._trial if intervals else None)

    def checked_projection(self, years: list[float]) -> Projected:
        """What `project` gives, with every note, and refused if it is infinite."""
        found = self.project(years)
        population = found.population
        notes = pd.Series("", index=self.panel.ids) if found.notes is None else found.notes
        absent = population.isna().all(axis=1) & (notes != "")
        if (lost := ~np.isfinite(population).all(axis=1) & ~absent).any():
            raise InputError(
                f"The {self.name} forecast grows without bound in {counted(population.index[lost])}. "
                "Forecast less far, or use another method."
            )
        if absent.any():
            note(
                f"The {self.name} curve does not apply to {counted(with_names(self.panel, absent.index[absent]))}, "
                "which get no forecast; the note column says why. The composite method covers every area."
            )
        population = aligned(population, self.panel.ids, "the forecast")
        return found._replace(population=population, notes=with_note(notes, self._gap_notes()))

    def audit(self, forecast: Forecast | None = None) -> pd.DataFrame:
        """The method's working, a row per area. With a forecast of this fit, also what its adjustments did."""
        labels = {"name": self.panel.names, "parent": self.panel.parent}
        parts = [pd.DataFrame({name: text for name, text in labels.items() if text is not None}), self.working()]
        if forecast is not None:
            before = self.project(list(forecast.years)).population.clip(lower=0)
            parts += [before.add_prefix("before_"), forecast.population.add_prefix("after_")]
        return pd.concat([part.reindex(self.panel.ids) for part in parts], axis=1)

    def summary(self) -> TextTable:
        """The range of the launch counts, and of each figure in the method's working."""
        figures = self.working().select_dtypes("number").assign(**{f"count_{self.launch}": self.panel.base})
        ranges = figures.dropna(axis=1, how="all").quantile([0, 0.5, 1]).items()
        rows = [
            [str(name), *(f"{value:{',.0f' if abs(value) >= 1000 else '.4g'}}" for value in values)]
            for name, values in ranges
        ]
        title = titled(self.panel, f"{self.name} from {self.launch}, {len(self.panel):,} areas")
        return TextTable(title, ["", "Lowest", "Median", "Highest"], [rows], [])

    def _trial(self, launch: float) -> pd.DataFrame | None:
        later = [year for year in self.panel.years if year > launch]
        try:
            with quietly():
                return as_far_as_possible(as_it_was(self.model).fit(self.panel.until(launch)), later).population
        except InputError:
            return None

    def _years_before(self, year: float) -> list[float]:
        return [as_year(self.launch + count * self.step) for count in range(1, self._steps_to(year))]

    def _steps_to(self, year: float) -> int:
        return max(1, math.ceil((year - self.launch) / self.step - 1e-9))

    def _gap_notes(self) -> pd.Series:
        gaps = counts_of(self.panel).isna()
        texts = pd.Series("", index=gaps.index)
        if not gaps.to_numpy().any():
            return texts
        for pattern, rows in gaps[gaps.any(axis=1)].groupby(list(gaps)):
            years = listing((as_year(year) for year in gaps.columns[list(pattern)]), 4)
            texts[rows.index] = (
                "no count at all: taken as empty" if all(pattern) else f"no count for {years}: filled in"
            )
        return texts

    def working(self) -> pd.DataFrame:
        """What a method may define: its own columns of the `audit`, by id."""
        return pd.DataFrame(index=self.panel.ids)

    @abstractmethod
    def project(self, years: list[float]) -> Projected:
        """What a method must define: its figures for ascending years after the launch. Users call `forecast`."""


def finished(projected: Projected, model: Model, panel: Panel, trials: Trials | None) -> Forecast:
    """A `checked_projection` as a forecast; with intervals, if there are `trials` to calibrate them on."""
    population, notes, used, totals, cautious = projected
    given = None if getattr(model, "totals", None) is None else 0.0
    return Forecast(
        population,
        panel,
        model.name,
        notes=pd.DataFrame({"used": model.name if used is None else used, "note": notes}, index=panel.ids),
        constraints=None if totals is None else Constraints(parents_of(panel), totals, given),
        errors=None if trials is None else calibrated(panel, population, model.name, trials, cautious),
    )


def as_far_as_possible(fit: Fit, years: list[float]) -> Projected:
    """The figures for these years, less any at the end by which they have grown without bound."""
    try:
        return fit.checked_projection(years)
    except InputError:
        if len(years) == 1:
            raise
    return as_far_as_possible(fit, years[:-1])


def as_it_was(model: Model) -> Model:
    """The model without the settings that describe one future, so that it can be run from an earlier launch."""
    dated = {name: None for name in ("totals", "rates") if getattr(model, name, None) is not None}
    return replace(model, **dated) if dated else model  # type: ignore[type-var]


def require_censuses(panel: Panel, needed: int, what: str) -> None:
    if len(panel.years) < needed:
        raise InputError(
            f"{what} needs {_WORDS[needed]} censuses, but there are only {listing(panel.years)}. "
            "Add an earlier one, or use model1."
        )
