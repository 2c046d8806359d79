"""People by year and area, and perhaps by sex and age: what every kind of forecast holds.

Totals, cohorts and regions are labelled, summed, controlled, rounded and written out here, in one way.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from ..common.messages import InputError, counted
from . import rounding

_ROUNDS, _TOLERANCE = 2000, 1e-8


@dataclass(frozen=True, eq=False)
class Cells:
    """An array by year, area, sex and age, with its labels. Without sexes or ages, that axis has one place.

    `areas` carries the name of its column, such as ``id`` or ``region``. Wherever a method takes `groups`, they
    are a Series that gives each area's larger unit.

    >>> cells = Cells.of(pd.DataFrame({2030: [1.0, 3.0]}, index=pd.Index(["a", "b"], name="id")))
    >>> cells.scaled(pd.DataFrame({2030: [9]}, index=["P"]), pd.Series({"a": "P", "b": "P"})).long()
      id  year  population
    0  a  2030        2.25
    1  b  2030        6.75
    """

    values: np.ndarray
    years: Sequence[float]
    areas: pd.Index
    sexes: Sequence[str] = ()
    ages: Sequence[int | str] = ()

    @classmethod
    def of(cls, totals: pd.DataFrame) -> Cells:
        """From a frame of areas by years."""
        return cls(totals.to_numpy(float).T[..., None, None], tuple(totals.columns), totals.index)

    @property
    def index(self) -> pd.Index:
        """A row for each area, sex and age."""
        return cell_index(self.areas, self.sexes, self.ages)

    def holding(self, values: np.ndarray) -> Cells:
        """Other values under the same labels."""
        return replace(self, values=values)

    def wide(self) -> pd.DataFrame:
        """A row for each area, sex and age, and a column for each year."""
        return pd.DataFrame(self.values.reshape(len(self.years), -1).T.copy(), self.index, self._columns)

    def totals(self) -> pd.DataFrame:
        """Areas by years, summed over sexes and ages."""
        return pd.DataFrame(self.values.sum(axis=(2, 3)).T, self.areas, self._columns)

    def long(self, name: str = "population", **others: np.ndarray) -> pd.DataFrame:
        """One row per area, year, sex and age, in that order. `others`, shaped like the values, follow as columns."""
        levels = [self.areas, self._columns, *_inner(self.sexes, self.ages)]
        sizes = [len(level) for level in levels]
        columns = {
            level.name: level.take(np.tile(np.arange(size).repeat(np.prod(sizes[at + 1 :])), int(np.prod(sizes[:at]))))
            for at, (level, size) in enumerate(zip(levels, sizes, strict=True))
        }
        measures = {key: values.swapaxes(0, 1).flatten() for key, values in {name: self.values, **others}.items()}
        return pd.DataFrame(columns | measures, copy=False)

    def sum_by(self, groups: pd.Series) -> Cells:
        """The sums over each group's areas, with the groups, sorted, as the areas."""
        codes, labels = self._codes(groups)
        return replace(self, values=sums_within(self.values, codes), areas=labels)

    def scaled(self, totals: pd.DataFrame, groups: pd.Series | None = None) -> Cells:
        """One factor per year for each area, or for each group, so that it adds up to its row of `totals`."""
        codes, labels = self._codes(groups)
        wanted = totals.loc[labels, list(self.years)].to_numpy(float).T
        sums = sums_within(self.values.sum(axis=(2, 3)), codes)
        if (stuck := ((sums == 0) & (wanted > 0)).any(axis=0)).any():
            part, whole = ("cohort", "area") if groups is None else ("area", "parent")
            raise InputError(
                f"Every {part} of {counted(labels[stuck], whole)} is forecast to be empty, so there is nothing "
                "to scale to the total. Temper the forecast first, or use another method."
            )
        return self.holding(self.values * _factors(wanted, sums)[:, codes, None, None])

    def balanced(self, margins: np.ndarray, groups: pd.Series, totals: np.ndarray | None = None) -> Cells:
        """Meet each group's `margins` by sex and age, and each area's `totals` too, by iterative proportional fitting.

        `margins` is by year, sorted group, sex and age, and `totals` by year and area. They must agree on each
        group's size. A cell that is empty stays so.
        """
        codes, labels = self._codes(groups)
        result = self.values.astype(float)
        for year, values in enumerate(result):
            for _ in range(_ROUNDS):
                if totals is not None:
                    values *= _factors(totals[year], values.sum(axis=(1, 2)))[:, None, None]
                sums = sums_within(values[None], codes)[0]
                values *= _factors(margins[year], sums)[codes]
                unmet = np.abs(margins[year] - sums) > _TOLERANCE + 1e-13 * sums
                if not unmet.any():
                    break
            else:
                raise InputError(
                    f"In {self.years[year]}, no table of these areas meets both their totals and the ages of "
                    f"{counted(labels[unmet.any(axis=(1, 2))], 'parent')}. Check that the two describe the same "
                    "people, or give only one of them."
                )
        return self.holding(result)

    def rounded(self, groups: pd.Series | None = None, by_age: bool = False) -> Cells:
        """Whole people. Each area keeps its total, and each group its own, as nearly as whole numbers can.

        With `by_age`, each group keeps its sum in every sex and age too. No cell or sum moves by as much as one.
        """
        codes, _ = self._codes(groups)
        table = self.values.reshape(*self.values.shape[:2], -1)
        return self.holding((rounding.two_way if by_age else rounding.nested)(table, codes).reshape(self.values.shape))

    @property
    def _columns(self) -> pd.Index:
        return pd.Index(self.years, name="year")

    def _codes(self, groups: pd.Series | None) -> tuple[np.ndarray, pd.Index]:
        """Each area's place among the sorted groups, and those groups. Without groups, each area is its own."""
        if groups is None:
            return np.arange(len(self.areas)), self.areas
        codes, labels = pd.factorize(groups if groups.index.equals(self.areas) else groups.loc[self.areas], sort=True)
        return codes, pd.Index(labels, name=groups.name or "group")


def cell_index(areas: pd.Index, sexes: Sequence[str] = (), ages: Sequence[int | str] = ()) -> pd.Index:
    """Every area, sex and age, with the ages in the order given, so that K comes before 1."""
    levels = [areas, *_inner(sexes, ages)]
    if len(levels) == 1:
        return areas
    codes = np.indices([len(level) for level in levels], dtype=np.int32).reshape(len(levels), -1)
    return pd.MultiIndex(levels, codes, names=[level.name for level in levels])


def sums_within(values: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Add up the second axis, the areas, by each area's place among the groups."""
    members = sparse.csr_array((np.ones(len(codes)), (codes, np.arange(len(codes)))))
    sums = [members @ year.reshape(len(codes), -1) for year in values]
    return np.reshape(sums, (len(values), -1, *values.shape[2:]))


def _inner(sexes: Sequence[str], ages: Sequence[int | str]) -> list[pd.Index]:
    return [pd.Index(level, name=name) for name, level in (("sex", sexes), ("age", ages)) if len(level)]


def _factors(wanted: np.ndarray, sums: np.ndarray) -> np.ndarray:
    return wanted / np.where(sums > 0, sums, 1.0)
