"""Progression ratios fitted to a cohort panel (Eq. 1), and the projection that they give (Eq. 6)."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Protocol

import numpy as np
import pandas as pd

from ..areas.panel import as_year, space_of, titled
from ..common.messages import InputError, listing, note
from ..common.text_table import TextTable
from ..forecasts.cells import cell_index
from . import entry as entries
from .evaluation import Sweep
from .forecast import CohortForecast, flagged
from .panel import CohortPanel
from .pooling import pool
from .steps import at_years, choose_step, feeders, over, pairs, years_and_steps

OWN, NEIGHBOURS, STUDY_AREA = "own", "neighbours", "study area"

_LEAST_INTAKE, _MOST_UNFED = 20, 0.25


class Settings(Protocol):
    """What a fit asks of its `SpatialFilter`."""

    @property
    def max_distance(self) -> float | str | None: ...
    @property
    def step(self) -> int | None: ...
    @property
    def entry(self) -> str | None: ...
    @property
    def metres(self) -> float | None: ...
    @property
    def intakes(self) -> bool: ...


class CohortFit:
    """What `SpatialFilter.fit` returns. The panel's last date is the launch of every forecast.

    Attributes
    ----------
    model, panel
        The settings and the data.
    threshold
        The M that was used.
    step
        The years in one step of the projection.
    entry
        How the youngest groups are forecast: ``trend``, ``constant`` or ``child-woman``.
    sweep
        The backtest that chose M, if one did. Otherwise None.
    """

    def __init__(self, model: Settings, panel: CohortPanel, threshold: float, sweep: Sweep | None = None) -> None:
        self.model, self.panel, self.threshold, self.sweep = model, panel, threshold, sweep
        self.step = choose_step(panel, model.step)
        self.entry = entries.choose_entry(panel, self.step, model.entry)
        self._shift = self.step // panel.age_groups.width
        # Child-woman ratios go through the filter too, as the ratios of the youngest groups.
        self._first = 0 if self.entry == entries.CHILD_WOMAN else self._shift
        above, below, size, periods = self._sums()
        self._intakes = self._find_intakes(above, below)
        above, below, size = sums = np.stack([above, below, size]) * ~self._intakes
        space = space_of(panel.mapped)
        if space is not None and model.metres is not None:
            space.require_units("a maximum distance")
        by_ratio = sums.reshape(3, len(panel), -1).transpose(0, 2, 1)
        pools = pool(by_ratio, 2 * periods * threshold, space, panel.located, model.metres)
        top, bottom, areas, radius = (
            values.T.reshape(above.shape) for values in (pools.above, pools.below, pools.areas, pools.radius)
        )
        self._support = size / (2 * periods)
        self._overall = over(above.sum(axis=0), below.sum(axis=0), np.nan)
        top, bottom = np.where(self._intakes, 1, top), np.where(self._intakes, 1, bottom)
        areas, radius = np.where(self._intakes, 1, areas), np.where(self._intakes, 0, radius)
        self._local = bottom > 0
        self._ratios = over(top, bottom, self._without_history())
        if self.entry == entries.CHILD_WOMAN:
            # Births in a single year are few, and the threshold is met by the mothers alone.
            least = threshold if panel.age_groups.width < entries.EARLY_YEARS and math.isfinite(threshold) else 0
            few = (self._local & (top <= least))[..., : self._shift]
            young = self._ratios[..., : self._shift]
            young[few] = entries.steadier_ratios(panel, self._shift)[few]
        self._areas, self._radius = np.where(self._local, areas, len(panel)), np.where(self._local, radius, np.nan)
        if space is None and math.isfinite(threshold) and (areas == 0).any():
            note("The areas have no geometry, so those below the threshold take the study area's ratios.")

    @property
    def launch(self) -> float:
        """The year of the last count used."""
        return self.panel.years[-1]

    @property
    def ratios(self) -> pd.DataFrame:
        """One row per id, sex (if given) and the age group that the ratio leads to.

        ``kind`` is ``progression``, ``child-woman`` or ``intake``, a count held as it is. ``pooled`` says whose counts
        gave the ``ratio``: the area's ``own``, its ``neighbours``' too, or the whole ``study area``'s. ``areas`` is
        their number, and ``radius`` the distance in metres to the furthest, missing for the study area.
        """
        kinds = np.where(self._intakes, 2, np.arange(self._first, len(self.panel.ages)) < self._shift)
        columns = {
            "kind": pd.Categorical.from_codes(kinds.ravel(), ["progression", entries.CHILD_WOMAN, "intake"]),
            "ratio": self._ratios.flatten(),
            "pooled": pd.Categorical.from_codes(self._pooled.ravel(), [OWN, NEIGHBOURS, STUDY_AREA]),
            "areas": self._areas.flatten(),
            "radius": self._radius.flatten(),
        }
        return pd.DataFrame(columns, index=cell_index(self.panel.ids, self.panel.sexes, self.panel.ages[self._first :]))

    @property
    def support(self) -> pd.Series:
        """For each of the `ratios`, the area's own mean count, which the threshold is compared with."""
        return pd.Series(self._support.flatten(), self.ratios.index, name="support")

    def __repr__(self) -> str:
        return f"Cohort fit with M = {self.threshold:,.12g}: {len(self.panel):,} areas, launch {self.launch}"

    def forecast(self, to: float | Iterable[float], entrants: pd.DataFrame | None = None) -> CohortForecast:
        """Forecast each `step` from the launch up to the year `to`, and that year; or just a list of years.

        A year between two steps is interpolated within each age group, with a warning.

        `entrants` replaces the forecast of the youngest groups. It is a long table of ``id``, ``year`` and
        ``population`` for every step, with ``sex`` if the panel has sexes and ``age`` if several groups enter in a
        step. Without ``id`` it holds the study area's entrants, which are shared as the fit's own would be.
        """
        years, steps = years_and_steps(self.launch, self.step, to)
        path = self._project(steps, entrants)
        if not np.isfinite(path).all():
            raise InputError("The cohort forecast grows without bound. Forecast less far, or raise the threshold.")
        return flagged(
            CohortForecast(at_years(path, self.launch, self.step, years), years, self.panel, method="filter")
        )

    def summary(self) -> TextTable:
        """For each group, the study area's ratio, the spread of the areas' ratios, and how they were pooled."""
        ages, sections = self.panel.age_groups, []
        for sex, name in enumerate(self.panel.sexes or [""]):
            rows = []
            for group, title in enumerate(ages.titles[self._first :]):
                cell, overall = np.s_[:, sex, group], self._overall[sex, group]
                sizes = self._areas[cell][self._pooled[cell] == 1]
                rows.append(
                    [
                        f"{name} {title}{'*' * (self._first + group < self._shift)}".strip(),
                        "" if np.isnan(overall) else f"{overall:.3f}",
                        *(f"{value:.3f}" for value in np.quantile(self._ratios[cell], [0.05, 0.5, 0.95])),
                        *(f"{count:,}" for count in np.bincount(self._pooled[cell], minlength=3)),
                        f"{np.median(sizes):,g}" if len(sizes) else "",
                    ]
                )
            sections.append(rows)
        header = [f"Into {ages.noun}", "Overall", "5%", "Median", "95%", "Own", "Neighbours", "Study area", "Filter"]
        notes = [
            "Overall is the study area's ratio; 5%, Median and 95% describe the areas' ratios.",
            "Own, Neighbours and Study area count the areas by whose counts they use.",
            "Filter is the median number of areas pooled, among those that use neighbours.",
            *["* Child-woman ratio."] * (self._first == 0),
            *[f"{self._intakes.sum():,} intakes are held at their launch count, and count as ratios of 1."]
            * self.model.intakes,
        ]
        title = f"{self.step}-year progression ratios with M = {self.threshold:,.12g}"
        return TextTable(titled(self.panel.totals, title), header, sections, notes)

    @property
    def _pooled(self) -> np.ndarray:
        """Each ratio's place among own, neighbours and study area."""
        return np.where(self._local, self._areas > 1, 2)

    def _sums(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
        """By area, sex and group: the two sums of Eq. 1 and that of Eq. 3-4. Then T1 − T0, counted in dates."""
        panel, shift = self.panel, self._shift
        earlier, later = pairs(panel.years, self.step)
        used, years = np.union1d(earlier, later), np.array(panel.years)
        if len(idle := np.delete(years, used)):
            note(f"No date lies a {self.step}-year step from {listing(map(as_year, idle))}, so no ratio rests on it.")
        reached, feeding = panel.counts[..., shift:], feeders(panel.counts, panel.age_groups, shift)
        recorded = (years[earlier, None] >= panel.since[:-shift]) & (years[later, None] >= panel.since[shift:])
        above, below = ((values * recorded[:, None, None]).sum(axis=0) for values in (reached[later], feeding[earlier]))
        size = (reached[used] + feeding[used]).sum(axis=0)
        if self.entry == entries.CHILD_WOMAN:
            children, women = panel.counts[..., :shift], entries.mothers(panel.counts, panel, shift)
            young = children[-1], women[-1], (children[used] + women[used]).sum(axis=0)
            above, below, size = (np.dstack(both) for both in zip(young, (above, below, size), strict=True))
        return above, below, size, len(used) - 1

    def _without_history(self) -> np.ndarray:
        """The study area's ratios. Where nobody was ever there to follow, cohorts keep their size."""
        unknown = np.isnan(self._overall)
        groups = np.arange(self._first, len(self.panel.ages))
        if len(unseen := groups[unknown.any(axis=0) & (groups >= self._shift)]):
            note(
                f"Nobody can be followed into {self.panel.age_groups.noun} "
                f"{listing(self.panel.ages[group] for group in unseen)}, so cohorts enter it unchanged in size."
            )
        return np.where(unknown, groups >= self._shift, self._overall)

    def _find_intakes(self, above: np.ndarray, below: np.ndarray) -> np.ndarray:
        """Where most of a group come from outside the area. Unless the model asks for these, they are only noted."""
        intakes = (above >= _LEAST_INTAKE) & (above > 2 * below)
        intakes[..., : self._shift - self._first] = False
        if self.model.intakes:
            return intakes
        share = over((above * intakes).sum(axis=(0, 1)), above.sum(axis=(0, 1)), 0.0)
        labels = self.panel.ages[self._first :]
        if unfed := [f"{label} ({part:.0%})" for label, part in zip(labels, share, strict=True) if part > _MOST_UNFED]:
            note(
                f"Many in {self.panel.age_groups.noun} {listing(unfed)} are in areas with few or none in the group "
                "before, as where a school begins with it. Ratios forecast these very badly: give --intakes, or choose "
                "one span with --ages."
            )
        return np.zeros_like(intakes)

    def _project(self, steps: list[float], entrants: pd.DataFrame | None) -> np.ndarray:
        """Counts at the launch and after each step."""
        panel, shift, moving = self.panel, self._shift, slice(self._shift - self._first, None)
        given = None if entrants is None else entries.given(entrants, panel, shift, steps)
        lines = entries.trend(panel, shift, steps) if self.entry == entries.TREND else None
        path = panel.counts[-1:].repeat(len(steps) + 1, axis=0)
        with np.errstate(over="ignore", invalid="ignore"):
            for number, (now, then) in enumerate(pairwise(path)):
                feeding = np.where(self._intakes[..., moving], now[..., shift:], feeders(now, panel.age_groups, shift))
                then[..., shift:] = self._ratios[..., moving] * feeding
                if lines is not None:
                    then[..., :shift] = lines[number]
                elif self.entry == entries.CHILD_WOMAN:
                    then[..., :shift] = self._ratios[..., :shift] * entries.mothers(then, panel, shift)
                if given is not None:
                    then[..., :shift] = entries.shared(given[number], then[..., :shift])
        return path
