"""The methods by age under their names, and the plainest of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import ClassVar

from ..cohorts.forecast import CohortForecast
from ..cohorts.model import SpatialFilter
from ..cohorts.panel import CohortPanel, by_age
from ..cohorts.protocols import Model
from ..cohorts.steps import years_and_steps
from ..common.messages import InputError, listing
from .cohort_auto import Auto

USUAL = ("no-change", "hamilton-perry", "filter", "auto")


@dataclass(frozen=True)
class Unchanged:
    """Every group of every area stays at its launch count."""

    name: ClassVar[str] = "no-change"

    def fit(self, panel: CohortPanel) -> UnchangedFit:
        return UnchangedFit(by_age(panel))


@dataclass(frozen=True)
class UnchangedFit:
    panel: CohortPanel

    def forecast(self, to: float | Iterable[float]) -> CohortForecast:
        years, _ = years_and_steps(self.panel.years[-1], self.panel.age_groups.width, to)
        return CohortForecast(self.panel.counts[-1:].repeat(len(years), axis=0), years, self.panel, method="no-change")


_MODELS: dict[str, Callable[[], Model]] = {
    "no-change": Unchanged,
    "hamilton-perry": lambda: SpatialFilter(0),
    "filter": SpatialFilter,
    "auto": Auto,
}
NAMES = tuple(_MODELS)


def cohort_model(name: str) -> Model:
    """A method by age, with its default settings."""
    if (key := name.strip().lower()) not in _MODELS:
        raise InputError(f"There is no method {name!r} by age. Choose from {listing(_MODELS)}.")
    return _MODELS[key]()
