"""A panel by age, as the engine of projections sees it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common.ages import FEMALE, sex_of
from ...common.messages import InputError, listing
from ...multiregional.grid import SEXES, Grid
from ...multiregional.rates import shares_at_birth
from ..panel import CohortPanel
from .layers import AREA, PARENT


@dataclass(frozen=True, eq=False)
class Study:
    """`counts` are by year, sex, age and area, women first. `sexes` are both, only women, or none if not given.

    `order` is the place of each of those sexes in the panel, and `newborn` the shares of girls and boys.
    """

    grid: Grid
    years: tuple[float, ...]
    counts: np.ndarray
    sexes: tuple[str, ...]
    order: list[int]
    newborn: tuple[float, float]
    parents: pd.Index
    parent_of: np.ndarray

    @classmethod
    def of(cls, panel: CohortPanel, sex_ratio: float) -> Study:
        ages, found = panel.age_groups, [sex_of(label) for label in panel.sexes]
        if ages.noun != "age" or ages.start or not ages.open_ended or ages.width > 10 or ages.lower[-1] < 50:
            raise InputError(
                f"Births and deaths need all ages, from 0 to an open last group of 50 or older, in groups of up to 10 "
                f"years; these are {ages}. Give all the ages, or use another method."
            )
        sexes = tuple(sex for sex in SEXES if sex in found)
        if len(sexes) < len(found) or sexes[:1] not in ((), (FEMALE,)):
            raise InputError(
                f"Births need women, and the sexes are {listing(panel.sexes)}. Name them female and male, or add them "
                "up and leave out the column."
            )
        order = [found.index(sex) for sex in sexes] or [0]
        grid = Grid(panel.ids, pd.Index(ages.lower, name="age"), panel.label, SEXES * (sexes == SEXES))
        parent = panel.totals.parent
        codes, parents = pd.factorize(pd.Series("", panel.ids) if parent is None else parent, sort=True)
        counts = np.ascontiguousarray(panel.counts[:, :, order].transpose(0, 2, 3, 1), dtype=float)
        parents = pd.Index(parents)[: 0 if parent is None else None]
        return cls(grid, panel.years, counts, sexes, order, shares_at_birth(sex_ratio), parents, codes)

    @property
    def launch(self) -> float:
        return self.years[-1]

    @property
    def mothers(self) -> np.ndarray:
        """The share of each sex who are women. Without sexes, it is the share of girls at birth."""
        shares = [1.0, 0.0][: len(self.sexes)] or [self.newborn[0]]
        return np.array(shares)[:, None, None]

    @property
    def babies(self) -> tuple[float, ...]:
        """The share of the births that joins each sex. A population of women gains only the girls."""
        return self.newborn[: len(self.sexes)] or (1.0,)

    def places(self, level: int) -> np.ndarray:
        """Each area's place among the areas, among the parents, or in the whole."""
        areas = np.arange(len(self.grid.regions))
        return {AREA: areas, PARENT: self.parent_of}.get(level, 0 * areas)

    def people_in(self, year: float) -> np.ndarray:
        """The counts of a year: on a straight line between two dates, and the nearest outside them."""
        position = float(np.interp(year, self.years, range(len(self.years))))
        before, after = self.counts[int(position)], self.counts[int(np.ceil(position))]
        return before + position % 1 * (after - before)
