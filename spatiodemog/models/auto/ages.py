"""The growth that the areas' ages imply. Counts alone cannot foresee the deaths of a large old generation."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...areas.panel import Panel
from ...areas.trends import DECADE
from ...cohorts.history import MEMORY
from ...cohorts.panel import CohortPanel
from ...cohorts.shrinkage import ShrunkRatios
from ...common.messages import InputError, note, quietly

WEIGHT = 0.5
"""That of the cohorts' growth, beside the growth forecast from the counts."""


class Ageing:
    """The cohorts of the areas that have ages at the panel's last dates with any, carried forward."""

    def __init__(self, panel: Panel, ages: pd.DataFrame) -> None:
        ages = ages.dropna(axis=1, how="all")
        if ages.empty or (last := ages.columns[-1]) < panel.years[-1] - DECADE:
            raise InputError("None date from the ten years before the launch.")
        ages = ages.loc[:, ages.columns >= max([ages.columns[0], *ages.columns[ages.columns <= last - MEMORY]])]
        ages = ages[ages.notna().groupby("id").transform("any").all(axis=1)].fillna(0.0)
        self._panel, ids, geometry = panel, ages.index.unique("id"), panel.geometry
        if ages.shape[1] < 2 or ages.empty:
            raise InputError("Cohorts are followed between two dates, so each area needs its ages at two.")
        rows = ages.stack().rename("population").reset_index()
        with quietly():
            cohorts = CohortPanel(rows, geometry=None if geometry is None else geometry[ids], open_ended=True)
            if not cohorts.age_groups.whole_life:
                raise InputError("They do not run from birth to old age.")
        self._ratios = ShrunkRatios(cohorts)
        self.dates = sorted(self._ratios.dates)

    @classmethod
    def of(cls, panel: Panel) -> Ageing | None:
        """None if the panel has no ages; with a warning, if it has ages that cannot be used."""
        if (ages := panel.ages) is None:
            return None
        try:
            return cls(panel, ages)
        except InputError as error:
            note(f"auto leaves out the ages. {error}")
            return None

    def growth(self, years: list[float]) -> pd.DataFrame:
        """Log growth from the launch by id and year; missing for an area without ages or without people."""
        ratios = self._ratios
        steps = self.dates[-1] + ratios.step * np.arange(1, 2 + (years[-1] - self.dates[-1]) // ratios.step)
        totals = ratios.at_years(ratios.project(steps.tolist()), [self._panel.years[-1], *years]).sum(axis=(2, 3))
        logs = np.log(np.where(totals > 0, totals, np.nan))
        return pd.DataFrame((logs[1:] - logs[0]).T, ratios.panel.ids, years).reindex(self._panel.ids)
