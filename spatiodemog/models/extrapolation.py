"""Straight-line extrapolation of each area's own counts. These need no geometry and take zeros."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import pandas as pd

from ..messages import InputError
from ..panel import Panel
from ..trends import average_annual_change, straight_lines
from .base import Fit, Model


@dataclass(frozen=True)
class VossKale:
    """Chi and Voss's Model 1, the weighted average annual change of Voss and Kale (1985).

    G = [(P90 − P80) / 10 + (P90 − P70) / 20 + (P90 − P60) / 30] / 3, and P2000 = P90 + 10 G.

    Every term ends at the launch, so recent change weighs most. A panel with fewer earlier censuses than
    `terms` uses those it has.

    >>> panel = Panel(pd.DataFrame({1970: [100], 1980: [160], 1990: [180]}, index=["a"]))
    >>> VossKale().fit(panel).forecast(2000).population.loc["a", 2000].item()
    210.0
    """

    terms: int = 3
    name: ClassVar[str] = "model1"

    def __post_init__(self) -> None:
        if not isinstance(self.terms, int) or self.terms < 1:
            raise InputError(f"terms must be a whole number from 1 up, not {self.terms!r}.")

    def fit(self, panel: Panel) -> LineFit:
        return LineFit(self, panel, average_annual_change(panel.population, self.terms))


@dataclass(frozen=True)
class NoChange:
    """Every area keeps its launch population: the baseline that any method should beat."""

    name: ClassVar[str] = "no-change"

    def fit(self, panel: Panel) -> LineFit:
        return LineFit(self, panel, pd.Series(0.0, index=panel.ids))


class LineFit(Fit):
    """A constant `annual_change`, in people, for each area."""

    def __init__(self, model: Model, panel: Panel, annual_change: pd.Series) -> None:
        super().__init__(model, panel)
        self.annual_change = annual_change.rename("annual_change")

    def _project(self, years: list[float]) -> pd.DataFrame:
        return straight_lines(self.panel.population, self.annual_change, years)
