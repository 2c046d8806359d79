"""One step of the cohort-component method: the engine of every projection by births, deaths and migration.

With M(x) the matrix of rates, a cohort spends half of the step in its group and half in the next:

    K(x+h, t+h) = [I + h/2 M(x+h)]⁻¹ C(x+h) [I - h/2 M(x)] K(x, t).

For moves, M holds migration and C is the identity. For transitions, M is diagonal and C holds the shares who
migrate. Every event is a rate times the person-years h/2 [K(t) + K(t+h)], so the components add up to the change.
All sexes, ages and regions move at once, and the work is linear in the cells and the flows.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .growth import factored, net_outflow
from .rates import Rates

COMPONENTS = ("births", "deaths", "immigrants", "emigrants", "in_migrants", "out_migrants", "net_migration")

_MOST_ROUNDS = 1000


@dataclass(frozen=True, eq=False)
class Change:
    """The people at the end of a step, by sex, age and region, and each of the `COMPONENTS` by sex and region."""

    population: np.ndarray
    components: dict[str, np.ndarray]


class Step:
    """Populations are arrays of sexes by ages by regions. Calling a step on one gives its `Change`."""

    def __init__(self, rates: Rates) -> None:
        self.rates, self._moves = rates, rates.migration
        width = self._width = rates.grid.width
        self._transitions = self._moves.transitions
        self._leaving = self._moves.leaving
        away = rates.emigration + (0 if self._transitions else self._leaving)
        early = rates.mortality + away
        self._late_mortality = rates.mortality if rates.late_mortality is None else rates.late_mortality
        # A group that would lose more than it holds in half a step is emptied sooner. Newcomers make up the years.
        self._first = width / np.maximum(2, width * early)
        self._second = width - self._first
        self._staying = np.maximum(1 - self._first * (early - rates.attraction), 0)
        self._entering = 1 + self._second * (self._late_mortality + away - rates.attraction)

    def __call__(self, people: np.ndarray) -> Change:
        rates, half = self.rates, self._width / 2
        # Net migrants come half at the start and half at the end, and cannot take more people than there are.
        net = np.broadcast_to(half * rates.net_migrants, people.shape)
        start = np.maximum(people + net, 0)
        middle = self._older(start)
        after = self._settle(middle + self._arriving(middle), with_immigrants=True)
        births = self.births(start, np.maximum(after + net, 0))
        middle[:, 0] = births
        after += self.born(births)
        end = np.maximum(after + net, 0)

        early, late = self._first * start, self._second * after
        years = early + late
        movers = middle if self._transitions else years
        counts = {
            "births": births[:, None],
            "deaths": rates.mortality * early + self._late_mortality * late,
            "immigrants": self._width * rates.immigration + rates.attraction * years,
            "emigrants": rates.emigration * years,
            "in_migrants": self._moves.arrivals(movers),
            "out_migrants": self._leaving * movers,
            "net_migration": (start - people) + (end - after),
        }
        sums = {name: values.sum(axis=1) for name, values in counts.items()}
        sums["net_migration"] += sums["immigrants"] - sums["emigrants"] + sums["in_migrants"] - sums["out_migrants"]
        return Change(end, sums)

    def survivors(self, people: np.ndarray, with_immigrants: bool = False) -> np.ndarray:
        """Where the people are one step later, without those born in it."""
        middle = self._older(people)
        return self._settle(middle + self._arriving(middle), with_immigrants)

    def births(self, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        """Births during the step, by sex and region. Those born in the step bear no children in it."""
        fertility = self.rates.fertility
        mothers = np.einsum("sar,sar->r", fertility, before) + np.einsum("sar,sar->r", fertility[:, 1:], after[:, 1:])
        return np.outer(self.rates.newborn, self._width / 2 * mothers)

    def born(self, births: np.ndarray) -> np.ndarray:
        """The population that these births leave at the end of the step."""
        middle = np.zeros(self.rates.grid.shape)
        middle[:, 0] = births
        return self._settle(middle + self._arriving(middle))

    def _older(self, people: np.ndarray) -> np.ndarray:
        """The cohorts after the first half of the step, each in the group that it ends in."""
        left = self._staying * people
        if self._moves.any and not self._transitions:
            left += self._moves.arrivals(self._first * people)
        middle = np.zeros_like(left)
        middle[:, 1:] = left[:, :-1]
        if self.rates.last_survives:
            middle[:, -1] += left[:, -1]
        return middle

    def _arriving(self, middle: np.ndarray) -> np.ndarray | float:
        """The net gain from transitions."""
        return self._moves.arrivals(middle) - self._leaving * middle if self._transitions else 0.0

    def _settle(self, cohorts: np.ndarray, with_immigrants: bool = False) -> np.ndarray:
        """The second half of the step. The inverse would be dense, so it is applied by Jacobi's iteration."""
        if with_immigrants:
            # Half of those who arrive at an age have reached the next group by the end.
            halves = self._width / 2 * self.rates.immigration
            cohorts += halves
            cohorts[:, 1:] += halves[:, :-1]
            cohorts[:, -1] += halves[:, -1]
        people = cohorts / self._entering
        for _ in range(_MOST_ROUNDS if self._moves.any and not self._transitions else 0):
            before, people = people, (cohorts + self._moves.arrivals(self._second * people)) / self._entering
            if np.abs(people - before).max() <= 1e-15 * np.abs(people).max():
                break
        if not self.rates.last_survives:
            people[:, -1] = [self._rest_of_life(sex, last) for sex, last in enumerate(cohorts[:, -1])]
        return people

    def _rest_of_life(self, sex: int, entrants: np.ndarray) -> np.ndarray:
        """Rogers's open group: what a stationary population with these entrants would hold."""
        if not entrants.any():
            return entrants
        exits = sparse.diags_array(self.rates.attrition[sex, -1])
        if not self._transitions:
            exits = exits + net_outflow(self._moves.at(len(self.rates.grid.ages) - 1, sex))
        return factored(self._width * exits).solve(entrants)
