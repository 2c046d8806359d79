"""The default forecast by age: shrunk progression ratios, combined with `auto`'s totals."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from ..areas.panel import titled, with_names
from ..cohorts.entry import CHILD_WOMAN
from ..cohorts.forecast import CohortForecast, flagged
from ..cohorts.panel import CohortPanel, by_age
from ..cohorts.quarters import excess_men
from ..cohorts.shrinkage import ShrunkRatios
from ..cohorts.steps import years_and_steps
from ..common.messages import InputError, counted, listing, note, quietly
from ..common.text_table import TextTable
from ..forecasts.cells import cell_index
from ..forecasts.forecast import Forecast
from .auto import model as totals

TOTALS_WEIGHT = 0.5
"""The weight of `auto`'s total in an area's, on the log scale. That total draws half on cohorts itself."""


@dataclass(frozen=True, kw_only=True)
class Auto:
    """The default forecast by age or grade. It needs two dates, evenly spaced or not, and no settings.

    Each progression ratio is shrunk toward that of the ten nearest areas, as (reached + 100 × theirs) / (fed + 100).
    A shrinking cohort is multiplied by its ratio, and a growing one gains the number that it gained before, so that a
    boom does not compound. Children follow the women, at a ratio pooled over years and neighbours. Each area's total
    is then combined with that of `spatiodemog.Auto`.

    Parameters
    ----------
    step
        The years in one step. By default the last gap between dates, cut to whole groups and to ten years.
    hold_excess_men
        Where an area has many more men than women of working age, and they do not age, take them for the people of
        a prison or barracks and hold them as they are. To give the true numbers, see `GroupQuarters`.

    Examples
    --------
    >>> from spatiodemog import cohorts
    >>> forecast = Auto().fit(cohorts.simulate(30, kind="ages")).forecast(2030, intervals=True)
    >>> list(forecast.sum_ages("65+", by="all"))
    ['population', 'lower80', 'upper80', 'lower95', 'upper95']
    """

    step: int | None = None
    hold_excess_men: bool = True
    name: ClassVar[str] = "auto"

    def fit(self, panel: CohortPanel) -> CohortAutoFit:
        """Learn from all the panel's dates. To hide later ones, pass ``panel.until(year)``."""
        return CohortAutoFit(self, by_age(panel))


class CohortAutoFit:
    """What `cohorts.Auto.fit` returns. The panel's last date is the launch of every forecast.

    Attributes
    ----------
    model, panel
        The settings and the data.
    step
        The years in one step of the projection.
    entry
        How the youngest groups are forecast: ``child-woman``, or ``constant`` where the groups hold no mothers.
    held
        By id, the men who are held apart, for the areas that have any.
    """

    def __init__(self, model: Auto, panel: CohortPanel) -> None:
        self.model, self.panel = model, panel
        held = excess_men(panel) if model.hold_excess_men else np.zeros((1, len(panel), 1, 1))
        self._held, men = held[-1], pd.Series(held[-1].sum(axis=(1, 2)), panel.ids, name="held")
        self._shrunk = ShrunkRatios(panel.holding(panel.counts - held) if men.any() else panel, model.step)
        self.step, self.entry, self.held = self._shrunk.step, self._shrunk.entry, men[men > 0]
        if men.any():
            largest = self.held.sort_values(ascending=False).index
            note(
                f"Men far outnumber women in {counted(with_names(panel.totals, largest))}. The {men.sum():,.0f} extra "
                "men are held at their ages, as in a prison, barracks or works dormitory. Give the true numbers with "
                "--group-quarters."
            )

    @property
    def launch(self) -> float:
        """The year of the last count used."""
        return self.panel.years[-1]

    @property
    def ratios(self) -> pd.DataFrame:
        """One row per id, sex (if given) and the age group that the ratio leads to.

        ``kind`` is ``progression`` or ``child-woman``, and ``trust`` the weight of the area's own counts in the
        ``ratio``. ``arrivals`` are the people that a growing cohort gains in a step, in place of its ratio.
        ``pooled``, ``areas`` and ``radius`` say with whom the area shares its counts, as in `CohortFit.ratios`.
        """
        shrunk, panel = self._shrunk, self.panel
        first = 0 if self.entry == CHILD_WOMAN else shrunk.shift
        born = np.arange(len(panel.ages)) < shrunk.shift

        def flat(values: np.ndarray) -> np.ndarray:
            return np.broadcast_to(values, shrunk.ratios.shape)[..., first:].flatten()

        areas, radius = (values[:, None, None] for values in (shrunk.pools.areas, shrunk.pools.radius))
        columns = {
            "kind": pd.Categorical.from_codes(flat(born).astype(int), ["progression", CHILD_WOMAN]),
            "ratio": flat(shrunk.ratios),
            "pooled": pd.Categorical.from_codes(flat(np.isnan(radius)).astype(int), ["neighbours", "study area"]),
            "areas": flat(areas),
            "radius": flat(radius),
            "trust": flat(shrunk.trust),
            "arrivals": flat(shrunk.arrivals * ~born),
        }
        return pd.DataFrame(columns, index=cell_index(panel.ids, panel.sexes, panel.ages[first:]))

    def __repr__(self) -> str:
        return f"Cohort fit of auto: {len(self.panel):,} areas, launch {self.launch}"

    def forecast(
        self, to: float | Iterable[float], entrants: pd.DataFrame | None = None, *, intervals: bool = False
    ) -> CohortForecast:
        """Forecast each `step` from the launch up to the year `to`, and that year; or just a list of years.

        `entrants` are as for `CohortFit.forecast`, and the totals are then the cohorts' alone. With `intervals`,
        every group, sum of groups and total has 80% and 95% intervals.
        """
        years, steps = years_and_steps(self.launch, self.step, to)
        counts = self._shrunk.at_years(self._shrunk.project(steps, entrants), years)
        if not np.isfinite(counts).all():
            raise InputError("The cohort forecast grows without bound. Forecast less far.")
        combined = entrants is None and self.panel.age_groups.whole_life
        other = self._other_totals(years, intervals) if combined or intervals else None
        if combined and other is not None:
            ours = counts.sum(axis=(2, 3))
            theirs = other.projected.to_numpy().T - self._held.sum(axis=(1, 2))
            both = (ours > 0) & (theirs > 0)
            counts *= np.divide(theirs, ours, out=np.ones_like(ours), where=both)[..., None, None] ** TOTALS_WEIGHT
        like = other if other is not None and other.has_intervals else None
        return flagged(CohortForecast(counts + self._held, years, self.panel, method="auto", uncertain_as=like))

    def summary(self) -> TextTable:
        """For each group, the study area's ratio, the spread of the areas' ratios, and their own counts' weight."""
        shrunk, ages = self._shrunk, self.panel.age_groups
        born = self.entry == CHILD_WOMAN
        spread, trust = np.quantile(shrunk.ratios, [0.05, 0.5, 0.95], axis=0), np.median(shrunk.trust, axis=0)
        sections = [
            [
                [
                    f"{name} {title}{'*' * (group < shrunk.shift)}".strip(),
                    *(f"{value:.3f}" for value in (shrunk.overall[sex, group], *spread[:, sex, group])),
                    f"{trust[sex, group]:.0%}",
                ]
                for group, title in enumerate(ages.titles)
                if born or group >= shrunk.shift
            ]
            for sex, name in enumerate(self.panel.sexes or [""])
        ]
        notes = [
            "Overall is the study area's ratio; 5%, Median and 95% describe the areas' ratios.",
            "Own is the weight of the median area's own counts, beside its neighbours'.",
            *["* Children per woman of the ages that had them."] * born,
            f"Learned from {listing(reversed(shrunk.dates), 12)}.",
        ]
        header = [f"Into {ages.noun}", "Overall", "5%", "Median", "95%", "Own"]
        return TextTable(titled(self.panel.totals, f"{self.step}-year progression ratios"), header, sections, notes)

    def _other_totals(self, years: list[float], intervals: bool) -> Forecast:
        with quietly():
            return totals.Auto().fit(self.panel.totals).forecast(years, intervals=intervals)
