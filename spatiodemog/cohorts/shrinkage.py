"""Progression ratios shrunk toward the neighbours', and a projection with them that cannot compound.

The constants are round figures, chosen on Japan, Upper Austria, Berlin, Brazil, Sweden, Florida and New York's schools.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from ..areas.panel import space_of
from ..weights.distance import nearest
from . import entry as entries
from .history import between, even_history
from .panel import CohortPanel
from .steps import feeders, over

NEIGHBOURS, PRIOR = 10, 100
"""An area's ratio counts as much as its ten neighbours' once it rests on a hundred people."""
HALF_LIFE, SHORT_HALF_LIFE = 10, 2
"""Years in which a period's weight halves: for how an area differs; and for the study area's ratios, and schools."""
FERTILITY_KEPT = 0.6
"""The part of an area's lead or lag in children per woman that lasts."""
BOOM = 0.01
"""A yearly gain by migration, over the median area's, beyond which less and less is continued."""
TURNOVER = 0.06
"""The yearly part of those aged 25 who are replaced by others, so that an odd cohort's size does not last."""

LONGER_LIVES = 0.01
"""The yearly fall in the study area's losses from age 65 on."""

_MOTHERS, _YOUNG_ADULTS = (28, 7), (25, 6)
_SURE, _SURPRISING, _SETTLED = 20, 5, 25


class Pools:
    """With whom each area shares its counts: its nearest others, or without a location the study area.

    `areas` is their number, the area included, and `radius` the metres to the furthest, missing for the study area.
    """

    def __init__(self, panel: CohortPanel) -> None:
        self.areas, self.radius = np.full(len(panel), len(panel)), np.full(len(panel), np.nan)
        self._located, self._others = panel.located, np.empty((len(panel.located), 0), dtype=int)
        if (space := space_of(panel.mapped)) is not None and len(panel.located) > 1:
            others, lengths = nearest(space, min(NEIGHBOURS, len(panel.located) - 1))
            self._others = panel.located[others]
            self.areas[panel.located], self.radius[panel.located] = others.shape[1] + 1, lengths[:, -1]

    def around(self, values: np.ndarray) -> np.ndarray:
        """For each area, the sum over its nearest others."""
        sums = np.zeros_like(values)
        sums[self._located] = sum(values[column] for column in self._others.T)
        return sums


class ShrunkRatios:
    """What a panel's past says of each area, sex and group. Arrays are by those three.

    Attributes
    ----------
    step, dates
        The years in a step, and the dates learned from, latest first.
    entry
        ``child-woman``, or ``constant`` where the groups hold no mothers.
    overall
        The study area's ratios, by sex and group.
    ratios
        Those who reach a group over those who fed it a step before; for the youngest, children per woman.
    trust
        The weight of the area's own counts in each ratio, from 0 to 1.
    arrivals
        The people that a growing cohort gains in a step.
    """

    def __init__(self, panel: CohortPanel, step: int | None = None) -> None:
        self.panel, ages = panel, panel.age_groups
        history, self.dates, self.step = even_history(panel, step)
        self.shift = shift = self.step // ages.width
        self.entry = entries.CHILD_WOMAN if entries.choose_entry(panel, self.step, None) != "trend" else "constant"
        self._mothers = _bell(ages.lower[:, None] - ages.lower[:shift], *_MOTHERS)
        self._mothers[-1] *= not ages.open_ended
        self.pools, weights = Pools(panel), self._weights(HALF_LIFE if ages.noun == "age" else 1)

        reached, fed, known = self._periods(history)
        above, below = reached.sum(axis=1), fed.sum(axis=1)
        top, bottom = (np.tensordot(self._weights(SHORT_HALF_LIFE), each, 1) for each in (above, below))
        self.overall = over(top, bottom, np.arange(len(ages)) >= shift)
        # Each period is measured against the study area's ratios of its own time, which have since changed.
        seen, expected, fed, periods = (
            np.tensordot(weights, each, 1) for each in (reached, fed * over(above, below, 0)[:, None], fed, known)
        )
        for counts in (seen, expected):
            counts[..., :shift] = counts[..., :shift].sum(axis=(1, 2), keepdims=True)
        self.trust, likely, relative = _shrunk(seen, expected, self.pools)

        self.ratios, self._usual = relative * self.overall, over(fed, periods, 0)
        if self.entry == entries.CHILD_WOMAN:
            self.ratios[..., :shift] *= self._reversion(relative)[:, None, None]
        if ages.noun == "age":
            self.ratios[..., shift:] *= self._calm(relative)[:, None, None]
        # Where nobody fed a group, all who are seen in it came from outside.
        self.arrivals = np.where(expected > 0, (self.ratios - 1).clip(min=0) * self._usual, over(likely, periods, 0))
        # An area that has since emptied, such as a school that closed, draws fewer.
        sizes = history.sum(axis=(2, 3)) + 1
        self.arrivals *= (sizes[0] / np.average(sizes[:-1], axis=0, weights=weights)).clip(max=1)[:, None, None]
        self._entrants = self._steady_entrants(history)

    def project(self, steps: Sequence[float], entrants: pd.DataFrame | None = None) -> np.ndarray:
        """The counts at the launch and after each step.

        A shrinking cohort is multiplied by its ratio. A growing one gains as many people as such cohorts did.
        """
        panel, shift, ages = self.panel, self.shift, self.panel.age_groups
        given = None if entrants is None else entries.given(entrants, panel, shift, list(steps))
        staying, usual = self.ratios[..., shift:].clip(max=1), self._usual[..., shift:]
        dying = np.where(ages.lower >= 65, self.overall.clip(1e-3, 1), 1)[:, shift:]
        halfway = ages.lower[shift:] + (ages.width - self.step) / 2
        replaced = -np.expm1(-TURNOVER * self.step * _bell(halfway, *_YOUNG_ADULTS)) * ages.whole_life
        path = panel.counts[-1:].repeat(len(steps) + 1, axis=0)
        for number, (now, then) in enumerate(pairwise(path)):
            feeding = feeders(now, ages, shift)
            typical = usual * over(feeding.sum(axis=0), usual.sum(axis=0), 0)
            typical *= over(feeding.sum(axis=(1, 2)), typical.sum(axis=(1, 2)), 0)[:, None, None]
            feeding += replaced * (typical - feeding) * typical.any(axis=(1, 2), keepdims=True)
            longer = dying ** np.expm1(-LONGER_LIVES * self.step * (number + 1))
            then[..., shift:] = (staying * longer).clip(max=1) * feeding + self.arrivals[..., shift:]
            born = self.entry == entries.CHILD_WOMAN
            then[..., :shift] = self.ratios[..., :shift] * self._parents_of(then) if born else self._entrants
            if given is not None:
                then[..., :shift] = entries.shared(given[number], then[..., :shift])
        return path

    def at_years(self, path: np.ndarray, years: Sequence[float]) -> np.ndarray:
        """From what `project` gives, the counts in any years that it spans."""
        counts = np.empty((len(years), *path.shape[1:]))
        for at, year in enumerate(years):
            done, elapsed = divmod(round(year - self.dates[0], 6), self.step)
            first, *last = path[int(done) : int(done) + 2]
            counts[at] = between(first, last[0], self.step, elapsed, self.panel.age_groups) if elapsed else first
        return counts

    def _periods(self, history: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each past step: those who reached each group, those who fed it, and whether both were recorded."""
        panel, shift = self.panel, self.shift
        fed = np.concatenate([self._parents_of(history[:-1]), feeders(history[1:], panel.age_groups, shift)], axis=-1)
        since = np.maximum(panel.since, np.append(panel.since[:shift], panel.since[:-shift] + self.step))
        known = (np.array(self.dates[:-1])[:, None] >= since)[:, None, None]
        return history[:-1] * known, fed * known, known

    def _parents_of(self, counts: np.ndarray) -> np.ndarray:
        """For each entering group, the women of the ages that had those children."""
        if self.entry != entries.CHILD_WOMAN:
            return counts[..., : self.shift]
        return entries.women(counts, self.panel) @ self._mothers

    def _weights(self, half_life: float) -> np.ndarray:
        return 0.5 ** (np.arange(len(self.dates) - 1) * self.step / half_life)

    def _reversion(self, relative: np.ndarray) -> np.ndarray:
        """For each area, the factor that takes its children per woman part of the way to the study area's.

        A college town has few children per woman because of its students, and that lag lasts.
        """
        ages, women = self.panel.age_groups, entries.women(self.panel.counts[-1], self.panel)[:, 0]
        older = self._mothers * (ages.lower >= _SETTLED + self.step / 2)[:, None]
        every, settled = ((women @ weights).sum(axis=1) for weights in (self._mothers, older))
        students = np.log(over(every + PRIOR, settled * over(every.sum(), settled.sum(), 0) + PRIOR, 1)).clip(min=0)
        lead = np.log(relative[:, 0, 0] + 1e-12)
        return np.exp((FERTILITY_KEPT - 1) * np.where(lead < 0, np.minimum(lead + students, 0), lead))

    def _calm(self, relative: np.ndarray) -> np.ndarray:
        """For each area, the factor that takes the edge off a boom."""
        usual = feeders(self.panel.counts[-1], self.panel.age_groups, self.shift) * self.overall[:, self.shift :]
        gain = np.log(over((relative[..., self.shift :] * usual).sum(axis=(1, 2)), usual.sum(axis=(1, 2)), 1) + 1e-12)
        lead, scale = (gain - np.median(gain)).clip(min=0), BOOM * self.step
        return np.exp(scale * np.arcsinh(lead / scale) - lead)

    def _steady_entrants(self, history: np.ndarray) -> np.ndarray:
        """The launch count of the youngest groups where it is large, and more of its past mean where it is small."""
        recorded = (np.array(self.dates)[:, None] >= self.panel.since[: self.shift])[:, None, None]
        youngest = history[..., : self.shift]
        mean = (youngest * recorded).sum(axis=0) / recorded.sum(axis=0)
        return mean + mean**2 / (mean**2 + _SURE) * (youngest[0] - mean)


def _shrunk(seen: np.ndarray, expected: np.ndarray, pools: Pools) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The weight of each area's own count, the count that is likely given its neighbours', and that over `expected`."""
    lent = _ordinary(seen, expected)
    around = (pools.around(lent * seen) + PRIOR) / (pools.around(lent * expected) + PRIOR)
    theirs = around * expected
    trust = 1 - _ordinary(seen, theirs) * PRIOR / ((seen + theirs) / 2 + PRIOR)
    likely = trust * seen + (1 - trust) * theirs
    return trust, likely, over(likely, expected, around)


def _ordinary(seen: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Near 1, but near 0 where neither chance nor a passing trend explains the gap: at a college, or a school's intake.

    Such a count neither borrows from its neighbours nor lends to them.
    """
    surprise = over((seen - expected) ** 4, (seen + expected) ** 3, 0)  # the z-score times the relative gap, squared
    return 1 / (1 + (surprise / _SURPRISING) ** 2)


def _bell(ages: np.ndarray, middle: float, spread: float) -> np.ndarray:
    return np.exp(-0.5 * ((ages - middle) / spread) ** 2)
