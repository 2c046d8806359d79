"""What every method by age offers, so that backtests and group quarters serve them all."""

from __future__ import annotations

from typing import Any, Protocol

from .forecast import CohortForecast
from .panel import CohortPanel


class Fit(Protocol):
    def forecast(self, to: Any, *arguments: Any, **options: Any) -> CohortForecast: ...


class Model(Protocol):
    @property
    def name(self) -> str: ...

    def fit(self, panel: CohortPanel) -> Fit: ...
