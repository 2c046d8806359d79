"""The simplest extrapolations of each area's own counts. These need no geometry and take zeros."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import pandas as pd

from ..areas.panel import Panel
from ..areas.trends import DECADE, average_annual_change, lin_exp, nearest_year, straight_lines
from ..common.messages import InputError
from .base import Fit, Model, Projected


@dataclass(frozen=True, kw_only=True)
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
        """Find each area's G."""
        return LineFit(self, panel, average_annual_change(panel.filled, self.terms))


@dataclass(frozen=True)
class NoChange:
    """Every area keeps its launch population: the baseline that any method should beat."""

    name: ClassVar[str] = "no-change"

    def fit(self, panel: Panel) -> LineFit:
        """Take the panel's last census as the launch."""
        return LineFit(self, panel, pd.Series(0.0, index=panel.ids))


@dataclass(frozen=True, kw_only=True)
class LinExp:
    """Wilson's LIN/EXP: an area that grew keeps gaining the same number, and one that shrank keeps its rate of loss.

    So growth does not compound, and decline never reaches zero. The change is measured from the census nearest
    to `base_years` before the launch.

    >>> panel = Panel(pd.DataFrame({2000: [100, 100], 2010: [150, 50]}, index=["a", "b"]))
    >>> LinExp().fit(panel).forecast(2020).population[2020].tolist()
    [200.0, 25.0]
    """

    base_years: float = DECADE
    name: ClassVar[str] = "lin-exp"

    def __post_init__(self) -> None:
        check_base_years(self.base_years)

    def fit(self, panel: Panel) -> LinExpFit:
        """Measure each area's change over the base period."""
        return LinExpFit(self, panel, self.base_years)


class LinExpFit(Fit):
    """The change from the census `start` to the launch, continued."""

    def __init__(self, model: Model, panel: Panel, base_years: float) -> None:
        super().__init__(model, panel)
        self.start = nearest_year(panel.years[:-1], self.launch - base_years)

    def working(self) -> pd.DataFrame:
        return self.panel.filled[[self.start, self.launch]].add_prefix("count_")

    def project(self, years: list[float]) -> Projected:
        return Projected(lin_exp(self.panel.filled, self.start, years))


class LineFit(Fit):
    """A constant `annual_change`, in people, for each area."""

    def __init__(self, model: Model, panel: Panel, annual_change: pd.Series) -> None:
        super().__init__(model, panel)
        self.annual_change = annual_change.rename("annual_change")

    def working(self) -> pd.DataFrame:
        return self.annual_change.to_frame()

    def project(self, years: list[float]) -> Projected:
        return Projected(straight_lines(self.panel.filled, self.annual_change, years))


def check_base_years(base_years: float) -> None:
    if not isinstance(base_years, int | float) or not base_years > 0:
        raise InputError(f"The base period must be a number of years above zero, not {base_years!r}.")
