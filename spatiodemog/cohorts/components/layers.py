"""A layer: one measure's values for blocks of cells, such as each parent's women by five-year age, year by year."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .measures import MEASURES

WHOLE, PARENT, AREA = range(3)


@dataclass(frozen=True, eq=False)
class Blocks:
    """A partition of the cells. `starts` are the positions of the ages that begin a block, the first being 0.

    `places` gives each area's block. Arrays of cells, and of blocks, are by sex, age and place.

    >>> blocks = Blocks(False, np.array([0, 2]), np.array([0, 0]), (2, 3, 2))
    >>> blocks.sums(np.ones((2, 3, 2))).ravel().tolist()
    [8.0, 4.0]
    """

    by_sex: bool
    starts: np.ndarray
    places: np.ndarray
    cells: tuple[int, int, int]

    def sums(self, values: np.ndarray) -> np.ndarray:
        values = values if self.by_sex else values.sum(axis=0, keepdims=True)
        if len(self.starts) < values.shape[1]:
            values = np.add.reduceat(values, self.starts, axis=1)
        return self.over_areas(values)

    def over_areas(self, values: np.ndarray) -> np.ndarray:
        """Add up the last axis, the areas, by place."""
        if not self.places.any():
            return values.sum(axis=-1, keepdims=True)
        if self._members is None:
            return values
        return (values.reshape(-1, values.shape[-1]) @ self._members).reshape(*values.shape[:-1], -1)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Each block's value in its cells, in a shape that broadcasts to them."""
        if 1 < values.shape[1] < self.cells[1]:
            values = values.repeat(np.diff(self.starts, append=self.cells[1]), axis=1)
        return values if values.shape[2] == 1 or self._members is None else values[..., self.places]

    @cached_property
    def _members(self) -> sparse.csr_array | None:
        """Areas by places, unless each area is its own."""
        areas = np.arange(len(self.places))
        return None if np.array_equal(areas, self.places) else sparse.csr_array((areas * 0 + 1.0, (areas, self.places)))


class Target(NamedTuple):
    """What a layer asks of its blocks: `kept` times their present value, plus `added`."""

    kept: np.ndarray
    added: np.ndarray

    @classmethod
    def at(cls, values: np.ndarray) -> Target:
        """These values outright. Where one is missing, the block stays as it is."""
        return cls(1.0 * np.isnan(values), np.nan_to_num(values))

    def of(self, present: np.ndarray) -> np.ndarray:
        return self.kept * present + self.added


@dataclass(frozen=True, eq=False)
class Layer:
    """`values` are by year and block, and missing where the table has no row. So is `at_risk`, if it is given."""

    name: str
    level: int
    by_age: bool
    blocks: Blocks
    years: np.ndarray
    values: np.ndarray
    at_risk: np.ndarray | None
    source: str

    @property
    def order(self) -> tuple[int, ...]:
        """Layers apply in this order: schedules, levels, factors, net migrants; and in each, the general first."""
        stage = {"rate": 0, "count": 0, "level": 1, "factor": 2, "net": 3}[MEASURES[self.name].kind]
        return stage, self.level, not self.by_age, self.blocks.by_sex, list(MEASURES).index(self.name)

    @property
    def areas(self) -> np.ndarray:
        """Whether each area is in a place that has a row."""
        return ~np.isnan(self.values).all(axis=(0, 1, 2))[self.blocks.places]

    def during(self, launch: float, start: float, width: int) -> Target:
        """The mean over the calendar years of a step, along each block's path.

        A path leaves the launch's value in a straight line for its first row, joins its rows, and holds the last.
        """
        filled, first = self._paths
        kept, added = np.zeros((2, *first.shape))
        for year in start + np.arange(width):
            after = min(int(np.searchsorted(self.years, year)), len(self.years) - 1)
            before = max(after - 1, 0)
            along = np.interp(year, self.years[[before, after]], [0, 1])
            share = np.where(first <= year, 1, (year - launch) / np.maximum(first - launch, 1e-9))
            kept += 1 - share
            added += share * (filled[before] * (1 - along) + filled[after] * along)
        return Target(kept / width, added / width)

    @cached_property
    def _paths(self) -> tuple[np.ndarray, np.ndarray]:
        """The values with their gaps filled, and each block's first year: infinite if it has none."""
        given, last = ~np.isnan(self.values), len(self.years) - 1
        first = np.where(given.any(axis=0), self.years[given.argmax(axis=0)], np.inf)
        if (given == given[0]).all():
            return np.nan_to_num(self.values), first
        rank = np.arange(last + 1, dtype=np.int16)[:, None, None, None]
        before = np.maximum.accumulate(np.where(given, rank, -1))
        after = np.minimum.accumulate(np.where(given, rank, last + 1)[::-1])[::-1]
        before = np.where(before < 0, after, before).clip(max=last)
        after = np.where(after > last, before, after)
        low, high = (np.take_along_axis(self.values, side, axis=0) for side in (before, after))
        span = self.years[after] - self.years[before]
        along = (self.years[rank] - self.years[before]) / np.where(span > 0, span, np.inf)
        return np.nan_to_num(low + along * (high - low)), first
