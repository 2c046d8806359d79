"""A forecast as a distribution: bounds and chances for areas, sample paths, and through them those of sums."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import ndtri

from . import constants
from .cells import sums_within
from .errors import BOUNDS, Errors, centred
from .limits import Constraints, factors

_MOST_DRAWS, _FEWEST_DRAWS, _SMALL = 1_000, 100, 12_000
_TINY = 1e-6


class Distribution:
    """`errors` around `population`, which is the forecast before its limits. Arrays are by year, area and draw."""

    def __init__(self, errors: Errors, population: pd.DataFrame, constraints: Constraints) -> None:
        self._errors, self._constraints = errors, constraints
        self._low, self._high = constraints.room(len(population))
        self._totals = None
        yardstick = errors.yardstick.to_numpy().T
        if constraints.totals is not None and constraints.error is not None:
            # Totals from outside are news, which the yardstick must hear too.
            self._totals = constraints.totals[population.columns].to_numpy().T
            yardstick = self._controlled(yardstick.T, self._totals.T).T
        self._centre = centred(population.to_numpy().T, yardstick, errors.doubt.to_numpy().T)
        if self._totals is not None:
            self._centre = np.log1p(self._controlled(np.expm1(self._centre.T), self._totals.T).T)
        else:
            self._centre -= errors.excess(np.expm1(self._centre))[:, None]

    @property
    def draws(self) -> int:
        """The paths that sums are worked out from: fewer for a large forecast, which has more to average over."""
        return int(np.clip(_MOST_DRAWS * np.sqrt(_SMALL / self._centre.size), _FEWEST_DRAWS, _MOST_DRAWS))

    def bounds(self, place: int) -> dict[str, np.ndarray]:
        """Each of `BOUNDS`, for the year in this place."""
        (down, up), found = self._scales, {}
        for name, level in BOUNDS.items():
            error = (up if level > 0.5 else down)[place] * self._errors.shape(ndtri(np.array(level)))
            found[name] = np.expm1(self._centre[place] + error).clip(self._low, self._ceiling(place))
        return found

    def chance_below(self, people: np.ndarray, or_equal: bool = False) -> np.ndarray:
        """By year and area, for a number of people in each area."""
        gap = np.log1p(people.clip(min=0)) - self._centre
        chance = self._errors.shape.chance_below(gap / np.where(gap < 0, *self._scales).clip(min=1e-12))
        never, always = (
            (people < self._low, people >= self._high) if or_equal else (people <= self._low, people > self._high)
        )
        return np.where(np.isnan(gap), np.nan, np.where(never, 0.0, np.where(always, 1.0, chance)))

    def paths(self, draws: int, seed: int, rows: np.ndarray) -> np.ndarray:
        """The people of some areas."""
        found = np.empty((len(self._centre), len(rows), draws))
        for place, batch, _, people in self._sample(draws, seed):
            found[place, :, batch] = people[rows].clip(self._low[rows, None], self._high[rows, None])
        return found

    def sums(self, members: sparse.csr_array) -> np.ndarray:
        """The people of each row of `members`, which has a one for each of its areas."""
        found = np.empty((len(self._centre), members.shape[0], self.draws))
        limited = self._constraints.limits is not None
        for place, batch, _, people in self._sample(self.draws, 0):
            found[place, :, batch] = members @ (
                people.clip(self._low[:, None], self._high[:, None]) if limited else people
            )
        return found

    def _sample(self, draws: int, seed: int) -> Iterator[tuple[int, slice, np.ndarray, np.ndarray]]:
        """As `Errors.sample`, and the people that result: controlled to any given totals, but not yet limited."""
        random, centre = np.random.default_rng(seed), self._centre.astype(np.float32)
        totals = self._sampled_totals(draws, np.random.default_rng([seed, 1]))
        for place, batch, errors in self._errors.sample(draws, random):
            people = (np.exp(centre[place, :, None] + errors) - 1).clip(min=0)
            yield place, batch, errors, people if totals is None else self._controlled(people, totals[place, :, batch])

    def _sampled_totals(self, draws: int, random: np.random.Generator) -> np.ndarray | None:
        """Given totals, with their error. Half of its variance is common to all of them."""
        if self._totals is None:
            return None
        totals, horizons = self._totals[..., None], self._errors.scale.columns.to_numpy(float) - self._errors.launch
        if not self._constraints.error:
            return np.broadcast_to(totals, (*self._totals.shape, draws))
        z = self._errors.shocks(draws, random)[:, None, :]
        if (groups := totals.shape[1]) > 1:
            z = (z + np.stack([self._errors.shocks(draws, random) for _ in range(groups)], axis=1)) / np.sqrt(2)
        last = self._constraints.totals.columns[-1] - self._errors.launch  # type: ignore[union-attr]
        sizes = self._constraints.error * (horizons / last) ** constants.SHARED_ERROR["widening"]
        return totals * np.exp(sizes[:, None, None] * z)

    def _controlled(self, people: np.ndarray, totals: np.ndarray) -> np.ndarray:
        """Each column scaled so that, within the limits, it has its column of totals."""
        codes, people = self._constraints.codes, np.maximum(people, _TINY, dtype=float)
        if self._constraints.limits is None:
            return people * (totals / sums_within(people[None], codes)[0])[codes]
        columns = zip(people.T, totals.T, strict=True)
        return (
            people
            * np.array([factors(each, codes, wanted, self._low, self._high) for each, wanted in columns]).T[codes]
        )

    def _ceiling(self, place: int) -> np.ndarray:
        if self._totals is None or self._constraints.error:
            return self._high
        return np.minimum(self._high, self._totals[place, self._constraints.codes])

    @cached_property
    def _scales(self) -> tuple[np.ndarray, np.ndarray]:
        """The size of errors below and above the centre. Control changes each as much as it does in the paths."""
        scale = self._errors.scale.to_numpy().T
        if self._totals is None:
            return scale, scale
        before, after = np.zeros((2, 2, *scale.shape))
        for place, _, errors, people in self._sample(self.draws, 0):
            for sides, moves in ((before, errors), (after, np.log1p(people) - self._centre[place, :, None])):
                sides[0, place] -= moves.clip(max=0).sum(axis=1)
                sides[1, place] += moves.clip(min=0).sum(axis=1)
        down, up = scale * after / before.clip(min=1e-12)
        return down, up
