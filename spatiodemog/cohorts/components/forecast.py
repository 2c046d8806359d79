"""A forecast by components, with the births, deaths and migrants that lead to it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...multiregional.accounts import accounts
from ..forecast import ROUNDED, CohortForecast
from ..panel import CohortPanel
from ..steps import at_years
from .scenario import Path


class ComponentsForecast(CohortForecast):
    """A `CohortForecast` that also holds its components of change and its assumptions.

    Attributes
    ----------
    scenario
        The name of the scenario.
    described, sources
        In words, by component: the levels that it assumes, and what its rates at the launch rest on.
    """

    def __init__(
        self,
        path: Path,
        years: Sequence[float],
        panel: CohortPanel,
        scenario: str,
        described: dict[str, str],
        sources: dict[str, str],
    ) -> None:
        launch, width = panel.years[-1], panel.age_groups.width
        self._ends = launch + width * np.arange(len(path.counts))
        stepwise = len(years) == len(self._ends) - 1 and np.allclose(years, self._ends[1:])
        counts = path.counts[1:] if stepwise else at_years(path.counts, launch, width, list(years))
        super().__init__(counts, years, panel, method="components")
        self.scenario, self.described, self.sources = scenario, described, sources
        self._components, self._levels = path.components, path.levels

    @property
    def components(self) -> pd.DataFrame:
        """By area and year: ``start + births − deaths + net_migration + adjustment = end``.

        A row covers the time from ``start_year``, the year before it in the forecast. The ``adjustment`` is what
        control, group quarters and rounding changed. Where the data give them, the gross flows follow:
        ``immigrants`` and ``emigrants``, and ``in_migrants`` and ``out_migrants`` between the areas.
        """
        totals = pd.concat([self.panel.cells.totals().iloc[:, -1:], self.cells.totals()], axis=1)
        # The share of each step that falls in each period.
        elapsed = np.clip((totals.columns.to_numpy(float)[:, None] - self._ends[:-1]) / np.diff(self._ends), 0, 1)
        events = {name: np.diff(elapsed, axis=0) @ values for name, values in self._components.items()}
        if ROUNDED in self.adjustments:
            events = {
                name: np.diff(values.cumsum(axis=0).round(), axis=0, prepend=0) for name, values in events.items()
            }
        return accounts(totals, events)

    def assumptions(self, by_area: bool = False) -> pd.DataFrame:
        """Total fertility, life expectancy and net migrants a year in each step, by the year in which it starts.

        They are those of all areas together or, with `by_area`, of each.
        """
        net = self._components["net_migration"] / self.panel.age_groups.width
        levels = self._levels | {"net_migrants": np.column_stack([net, net.sum(axis=1)])}
        starts = pd.Index(self._ends[:-1], name="start_year")
        if not by_area:
            return pd.DataFrame({name: values[:, -1] for name, values in levels.items()}, index=starts)
        index = pd.MultiIndex.from_product([self.panel.ids, starts])
        return pd.DataFrame({name: values[:, :-1].T.ravel() for name, values in levels.items()}, index=index)
