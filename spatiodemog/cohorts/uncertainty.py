"""Intervals for age groups and their sums, built on those of the totals.

A group's error is its share of the total's error, which falls mostly on the young, plus an error in the age structure.
The constants are round figures, fitted on Japan, Upper Austria, Berlin, Brazil, Sweden and Florida.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..forecasts.cells import sums_within
from ..forecasts.forecast import Forecast
from .groups import Ages

SIDES = {"lower80": -1.28, "upper80": 1.28, "lower95": -2.1, "upper95": 2.1}
"""Each bound in standard deviations of the structure's error, whose tails are a little heavier than the normal's."""

LOADING = {0: 2.1, 12: 1.0, 17: 0.85, 27: 1.8, 32: 1.8, 50: 0.65, 70: 0.3}
"""By age, the percent by which a group misses when the total misses by one."""

K = {
    "unborn": 0.1,
    "young": 0.04,
    "middle": 0.02,
    "old": 0.08,
    "power": 0.6,
    "chance": 0.5,
    "turbulence": 0.2,
    "memory": 15,
    "shared": 0.5,
}


@dataclass(frozen=True, eq=False)
class Errors:
    """How far counts by year, area, sex and age may be off."""

    counts: np.ndarray
    ages: Ages
    horizons: np.ndarray
    totals: dict[str, np.ndarray]
    """For each bound, ln(bound / forecast) of the totals, by year and area."""
    concentration: np.ndarray
    """By area: 1, or for a sum of many areas the chance that two of its people live in the same one."""

    @classmethod
    def of(cls, counts: np.ndarray, totals: Forecast, ages: Ages, groups: pd.Series | None) -> Errors:
        """For the areas of `totals`, or for their `groups`; `counts` are theirs."""
        concentration = np.ones(counts.shape[1])
        if groups is None:
            table = pd.DataFrame(totals.intervals).assign(population=totals.population.stack())
        else:
            table, base = totals.sum_intervals(groups), totals.panel.base.to_numpy()
            squares, sums = sums_within(np.stack([base**2, base]), pd.factorize(groups, sort=True)[0])
            concentration = (squares + 1) / (sums**2 + 1)
        logs = {name: np.log1p(table[name].unstack("year").to_numpy(float).T) for name in ("population", *SIDES)}
        ratios = {name: logs[name] - logs["population"] for name in SIDES}
        return cls(counts, ages, np.array(totals.years) - totals.launch, ratios, concentration)

    def of_cells(self) -> dict[str, np.ndarray]:
        """The bounds of every count."""
        bounds = {name: np.empty_like(self.counts) for name in SIDES}
        for year, counts in enumerate(self.counts):
            shares, covariance = _shares(counts.sum(axis=1)), self._covariance(year)
            mixed = shares @ covariance
            structure = covariance.diagonal() - 2 * mixed + (mixed * shares).sum(axis=1, keepdims=True)
            loading = self._loading(year) / (shares @ self._loading(year))[:, None]
            for name, values in self._bounds(year, counts, loading[:, None], structure[:, None]).items():
                bounds[name][year] = values
        return bounds

    def of_sum(self, weights: np.ndarray) -> dict[str, np.ndarray]:
        """By year and area, the bounds of a sum with these weights by sex and age."""
        bounds = {name: np.empty(self.counts.shape[:2]) for name in SIDES}
        for year, counts in enumerate(self.counts):
            part = (counts * weights).sum(axis=1)
            ours, shares = _shares(part + 1e-9 * weights.sum(axis=0)), _shares(counts.sum(axis=1))
            structure = (((ours - shares) @ self._covariance(year)) * (ours - shares)).sum(axis=1)
            loading = (ours @ self._loading(year)) / (shares @ self._loading(year))
            columns = (each[:, None, None] for each in (part.sum(axis=1), loading, structure))
            for name, values in self._bounds(year, *columns).items():
                bounds[name][year] = values.ravel()
        return bounds

    def _bounds(
        self, year: int, counts: np.ndarray, loading: np.ndarray, structure: np.ndarray
    ) -> dict[str, np.ndarray]:
        size = self.counts[year].sum(axis=(1, 2), keepdims=True)
        totals = {name: ratios[year][:, None, None] for name, ratios in self.totals.items()}
        width = (totals["upper80"] - totals["lower80"]) / (2 * SIDES["upper80"])
        local = self.concentration[:, None, None]
        reach = (self.horizons[year] / 10) ** K["power"]
        # Where the total is hard to forecast, so is the structure. In a sum of areas, part of it cancels.
        variance = structure * (K["shared"] + (1 - K["shared"]) * local) * (reach**2 + (width / K["turbulence"]) ** 2)
        variance = variance + K["chance"] * min(reach, 1) * (1 / (counts + 1) - 1 / (size + 1))
        bounds = {}
        for name, side in SIDES.items():
            step = np.sign(side) * np.sqrt((loading * totals[name]) ** 2 + side**2 * variance.clip(min=0))
            bounds[name] = (counts + (counts + 1) * np.expm1(step)).clip(min=0)
        return bounds

    def _unborn(self, year: int) -> np.ndarray:
        """The part of each group that enters after the launch."""
        return ((self.horizons[year] - (self.ages.lower - self.ages.start)) / self.ages.width).clip(0, 1)

    def _loading(self, year: int) -> np.ndarray:
        if self.ages.noun != "age":
            return np.ones(len(self.ages))
        usual = np.interp(self.ages.lower + self.ages.width / 2, list(LOADING), list(LOADING.values()))
        return np.maximum(usual, LOADING[27] * self._unborn(year))

    def _covariance(self, year: int) -> np.ndarray:
        """Of the groups' errors at ten years. Those of nearby ages go together."""
        middle = self.ages.lower + self.ages.width / 2
        usual = np.interp(middle, [12, 25, 42, 62, 85], [K["middle"], K["young"], K["middle"], K["middle"], K["old"]])
        spread = np.maximum(usual, K["unborn"] * np.sqrt(self._unborn(year)))
        return np.outer(spread, spread) * np.exp(-np.abs(np.subtract.outer(middle, middle)) / K["memory"])


def _shares(counts: np.ndarray) -> np.ndarray:
    return (counts + 1e-15) / (counts + 1e-15).sum(axis=1, keepdims=True)
