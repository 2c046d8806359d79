"""The growth matrix G of Eq. 6 for one sex, as sparse factors: what life tables and the long run are solved with.

Its blocks are those of `step`, S(x) = [I + h/2 M(x+h)]⁻¹ C(x+h) [I - h/2 M(x)]. Here one age group is taken at a
time, many times over, so each inverse is factored once and applied by solving.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from ..common.messages import InputError
from .rates import Rates


class Growth:
    """Populations are arrays of ages by regions, and `age` is a position among the groups.

    `fertility` counts children of the same sex: daughters, where there are two.
    """

    def __init__(self, rates: Rates, sex: int = 0) -> None:
        rates.require_possible()
        self.rates, self.grid, self.fertility = rates, rates.grid, rates.fertility[sex] * rates.newborn[sex]
        self.last = len(self.grid.ages) - 1
        self._half = self.grid.width / 2
        self._one = one = sparse.eye_array(len(self.grid.regions), format="csr")
        self._exits, self._shares = [], []
        for age, attrition in enumerate(rates.attrition[sex]):
            deaths, moves = sparse.diags_array(attrition), net_outflow(rates.migration.at(age, sex))
            self._exits.append(deaths if rates.migration.transitions else deaths + moves)
            self._shares.append(one - moves if rates.migration.transitions else one)
        if rates.last_survives and (self.fertility[-1].any() or self._half * self._exits[-1].diagonal().max() > 1):
            raise InputError(
                f"The open last group, {self.grid.ages[-1]}+, has births, or is left at over {1 / self._half:.3g} a "
                "year, so the long run cannot keep its survivors. Leave out --last-age survives."
            )
        self._leave = [
            self._shares[min(age + 1, self.last)] @ (one - self._half * exits) for age, exits in enumerate(self._exits)
        ]
        self._enter = [factored(one + self._half * exits) for exits in self._exits[:-1]]
        self._enter.append(factored(one + self._half * self._exits[-1]) if rates.last_survives else self._rest_of_life)

    @cached_property
    def _rest_of_life(self) -> SuperLU:
        return factored(self.grid.width * self._exits[-1])

    def born(self, births: np.ndarray) -> np.ndarray:
        """The first age group at the end of a step with these births."""
        return self._enter[0].solve(self._shares[0] @ births)

    def older(self, age: int, people: np.ndarray) -> np.ndarray:
        """S(x) times a group: where its survivors are one step later."""
        return self._enter[min(age + 1, self.last)].solve(self._leave[age] @ people)

    def births(self, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        """Births during a step, by region. Those born in the step bear no children in it."""
        return self._half * ((self.fertility * before).sum(axis=0) + (self.fertility * after)[1:].sum(axis=0))

    def settled(self, added: np.ndarray, ratio: float = 1.0, until: int | None = None) -> np.ndarray:
        """The population that survival and the `added` people multiply by `ratio` in a step.

        Ages after the position `until` are left empty.
        """
        until = self.last if until is None else until
        people = np.zeros_like(added)
        people[0] = added[0] / ratio
        for age in range(until):
            people[age + 1] = (self.older(age, people[age]) + added[age + 1]) / ratio
        if self.rates.last_survives and until == self.last:
            enter = self._one + self._half * self._exits[-1]
            people[-1] = factored(enter - self._leave[-1] / ratio).solve(enter @ people[-1])
        return people

    def values(self, of_birth: np.ndarray, ratio: float) -> tuple[np.ndarray, np.ndarray]:
        """The discounted worth of the children still to come, of each group and of a newborn.

        A child born in each region is worth `of_birth`. This is the transpose of `settled` and `births`.
        """
        yearly = self._half * self.fertility * of_birth
        values = yearly / ratio
        for age in reversed(range(min(self.oldest_parent + 1, self.last))):
            ahead = self._enter[age + 1].solve(values[age + 1] + yearly[age + 1], "T")
            values[age] += self._leave[age].T @ ahead / ratio
        return values, self._shares[0].T @ self._enter[0].solve(values[0], "T")

    @cached_property
    def oldest_parent(self) -> int:
        return int(np.flatnonzero(self.fertility.any(axis=1)).max(initial=0))

    def lived(self, age: int, alive: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """L(x) and l(x+h) from l(x), each with a column per cohort."""
        if age == self.last:
            return self.grid.width * self._rest_of_life.solve(alive), np.zeros_like(alive)
        if not self.rates.migration.transitions:
            after = 2 * self._enter[age].solve(alive) - alive  # Eq. 4
        else:
            # An exact age lies between two of the observed cohorts. That of the babies spans only half a step.
            living = 2 * self._enter[age].solve(alive) - alive
            moved, ahead = self._shares[age] @ living, self._shares[age + 1]
            after = (moved + ahead @ (living if age else moved)) / 2
        return self._half * (alive + after), after


def net_outflow(rates: sparse.csr_array) -> sparse.csr_array:
    """From rates of origins by destinations, the matrix that turns populations into departures less arrivals."""
    return sparse.csr_array(sparse.diags_array(rates.sum(axis=1)) - rates.T)


def factored(matrix: sparse.sparray) -> SuperLU:
    # Flows run both ways and the diagonal dominates, so a symmetric ordering fills in least and needs no pivots.
    return splu(sparse.csc_array(matrix), permc_spec="MMD_AT_PLUS_A", options={"SymmetricMode": True})
