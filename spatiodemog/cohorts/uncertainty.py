"""Intervals for age groups and their sums, built on those of the totals.

A group's error is its share of the total's error, which falls mostly on the young, plus an error in the age structure.
The constants are round figures, fitted on Japan, Upper Austria, Berlin, Brazil, Sweden and Florida.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..common.messages import quietly
from ..forecasts.cells import sums_within
from ..forecasts.forecast import Forecast
from .groups import Ages
from .history import even_history
from .panel import CohortPanel
from .steps import feeders

SIDES = {"lower80": -1.28, "upper80": 1.28, "lower95": -2.1, "upper95": 2.1}
"""Each bound in standard deviations of the structure's error, whose tails are a little heavier than the normal's."""

LOADING = {0: 2.1, 12: 1.0, 17: 0.85, 27: 1.8, 32: 1.8, 50: 0.65, 70: 0.3}
"""By age, the percent by which a group misses when the total misses by one."""

STRUCTURE, UNBORN = {12: 0.2, 25: 0.6, 42: 0.2, 62: 0.25, 85: 0.9}, 0.8
"""By age, and for those not yet born: the error in a group's share, as a multiple of the areas' `unrest`."""

CHANCE = 9
"""The variance of a count beyond that, per person and per unit of unrest: moves are events of chance."""

LONGEVITY = 0.006
"""The yearly error at age 85 that all the old share, as lives lengthen by more or less than was forecast."""

_ALIKE_YEARS, _FEW, _LEAST_UNREST = 6, 20, 0.05


@dataclass(frozen=True, eq=False)
class Errors:
    """How far counts by year, area, sex and age may be off."""

    counts: np.ndarray
    ages: Ages
    horizons: np.ndarray
    totals: dict[str, np.ndarray]
    """For each bound, ln(bound / forecast) of the totals, by year and area."""
    unrest: np.ndarray
    usual: float
    """The `unrest` of each area, and of the median one."""

    @classmethod
    def of(cls, counts: np.ndarray, totals: Forecast, panel: CohortPanel, groups: pd.Series | None) -> Errors:
        """For the areas of `totals`, or for their `groups`; `counts` are theirs."""
        if groups is None:
            table = pd.DataFrame(totals.intervals).assign(population=totals.population.stack())
        else:
            table = totals.sum_intervals(groups)
        logs = {name: np.log1p(table[name].unstack("year").to_numpy(float).T) for name in ("population", *SIDES)}
        ratios = {name: logs[name] - logs["population"] for name in SIDES}
        horizons = np.array(totals.years) - totals.launch
        each = unrest(panel, groups)
        return cls(counts, panel.age_groups, horizons, ratios, each, max(float(np.median(each)), _LEAST_UNREST))

    def of_areas(self, rows: slice) -> Errors:
        """For some of the areas."""
        totals = {name: ratios[:, rows] for name, ratios in self.totals.items()}
        return replace(self, counts=self.counts[:, rows], totals=totals, unrest=self.unrest[rows])

    def of_cells(self) -> dict[str, np.ndarray]:
        """The bounds of every count."""
        bounds = {name: np.empty_like(self.counts) for name in SIDES}
        for year, counts in enumerate(self.counts):
            shares, covariance = _shares(counts.sum(axis=1)), self._covariance(year)
            mixed = shares @ covariance
            structure = covariance.diagonal() - 2 * mixed + (mixed * shares).sum(axis=1, keepdims=True)
            loading = self._loading(year) / (shares @ self._loading(year))[:, None]
            ageing = self._longevity(year) - (shares @ self._longevity(year))[:, None]
            parts = (each[:, None] for each in (loading, structure, ageing))
            for name, values in self._bounds(year, counts, *parts).items():
                bounds[name][year] = values
        return bounds

    def of_sum(self, weights: np.ndarray) -> dict[str, np.ndarray]:
        """By year and area, the bounds of a sum with these weights by sex and age."""
        bounds = {name: np.empty(self.counts.shape[:2]) for name in SIDES}
        for year, counts in enumerate(self.counts):
            part = (counts * weights).sum(axis=1)
            ours, shares = _shares(part + 1e-12 * weights.sum(axis=0)), _shares(counts.sum(axis=1))
            structure = (((ours - shares) @ self._covariance(year)) * (ours - shares)).sum(axis=1)
            loading = (ours @ self._loading(year)) / (shares @ self._loading(year))
            parts = (part.sum(axis=1), loading, structure, (ours - shares) @ self._longevity(year))
            for name, values in self._bounds(year, *(each[:, None, None] for each in parts)).items():
                bounds[name][year] = values.ravel()
        return bounds

    def _bounds(self, year: int, *parts: np.ndarray) -> dict[str, np.ndarray]:
        """From the counts, their loadings, and the variance of their shares and their error from longevity."""
        counts, loading, structure, ageing = parts
        size = self.counts[year].sum(axis=(1, 2), keepdims=True)
        totals = {name: ratios[year][:, None, None] for name, ratios in self.totals.items()}
        width = (totals["upper80"] - totals["lower80"]) / (2 * SIDES["upper80"])
        reach, usual = np.sqrt(self.horizons[year] / 10), self.usual
        # Where the total is hard to forecast, or cohorts have been restless, so is the structure.
        variance = structure * (reach**2 * (self.unrest[:, None, None] ** 2 + 1.5 * usual**2) + 0.6 * width**2)
        variance = variance + ageing**2 + CHANCE * usual * np.sqrt(min(reach, 1)) * (1 / (counts + 1) - 1 / (size + 1))
        bounds = {}
        for name, side in SIDES.items():
            step = np.sign(side) * np.sqrt((loading * totals[name]) ** 2 + side**2 * variance.clip(min=0))
            bounds[name] = (counts + (counts + 1) * np.expm1(step)).clip(min=0)
        return bounds

    def _longevity(self, year: int) -> np.ndarray:
        return LONGEVITY * self.horizons[year] * np.interp(self.ages.lower, [50, 85], [0, 1])

    def _unborn(self, year: int) -> np.ndarray:
        """The part of each group that enters after the launch."""
        return ((self.horizons[year] - (self.ages.lower - self.ages.start)) / self.ages.width).clip(0, 1)

    def _loading(self, year: int) -> np.ndarray:
        if self.ages.noun != "age":
            return np.ones(len(self.ages))
        # Beyond a decade, a cohort also carries the errors of the ages that it has passed through.
        passed = self.ages.lower + self.ages.width / 2 - np.linspace([0], [max(self.horizons[year] - 10, 0)], 5)
        usual = np.interp(passed, list(LOADING), list(LOADING.values())).mean(axis=0)
        return np.maximum(usual, LOADING[27] * self._unborn(year))

    def _covariance(self, year: int) -> np.ndarray:
        """Of the groups' errors, per unit of unrest. Those of nearby ages go together."""
        middle = self.ages.lower + self.ages.width / 2
        usual = np.interp(middle, list(STRUCTURE), list(STRUCTURE.values()))
        spread = np.maximum(usual, UNBORN * np.sqrt(self._unborn(year)))
        return np.outer(spread, spread) * np.exp(-np.abs(np.subtract.outer(middle, middle)) / _ALIKE_YEARS)


def unrest(panel: CohortPanel, groups: pd.Series | None) -> np.ndarray:
    """How unevenly the cohorts of each area, or group of areas, grew in the last step, as for a step of ten years.

    It is the mean absolute gap, in logs, between a cohort's growth and the area's, each against the study area's.
    """
    with quietly():
        history, _, step = even_history(panel)
    counts, shift = history[:2].sum(axis=2), step // panel.age_groups.width
    counts = counts if groups is None else sums_within(counts, pd.factorize(groups, sort=True)[0])
    seen, fed = counts[0, :, shift:], feeders(counts[1], panel.age_groups, shift)
    expected = fed * (seen.sum(axis=0) + 1) / (fed.sum(axis=0) + 1)
    # A school's first grade, and the one after its last, have no cohort to follow.
    followed = np.minimum(seen, expected) >= 0.1 * np.maximum(seen, expected) - 1
    weights, gaps = _shares((seen + expected) * followed), np.log((seen + _FEW) / (expected + _FEW))
    own = (weights * np.abs(gaps - (weights * gaps).sum(axis=1, keepdims=True))).sum(axis=1)
    return own * np.sqrt(10 / step)


def _shares(counts: np.ndarray) -> np.ndarray:
    return (counts + 1e-15) / (counts + 1e-15).sum(axis=1, keepdims=True)
