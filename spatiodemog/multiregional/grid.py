"""The regions, sexes and age groups of a system: labelled values to arrays of sexes by ages by regions, and back."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from ..common.ids import as_text
from ..common.messages import InputError, counted, listing
from ..forecasts.cells import Cells, cell_index

MOST_CELLS = 4_000_000
SEXES = ("female", "male")
AXES = ("sex", "age", "region")


@dataclass(frozen=True, eq=False)
class Grid:
    """Sorted region ids, the first age of each group, and both `SEXES` or none. `label` says what the data are.

    Without sexes, the first axis of an array has one place.
    """

    regions: pd.Index
    ages: pd.Index
    label: str = ""
    sexes: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        return int(self.ages[1])

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.sexes) or 1, len(self.ages), len(self.regions)

    @cached_property
    def index(self) -> pd.Index:
        return cell_index(self.regions, self.sexes, self.ages.tolist())

    def series(self, values: np.ndarray, name: str) -> pd.Series:
        return pd.Series(values.transpose(2, 0, 1).flatten(), index=self.index, name=name)

    def cells(self, years: Sequence[float], path: Sequence[np.ndarray]) -> Cells:
        """A population for each year, in the form that all forecasts share."""
        return Cells(np.array(path).transpose(0, 3, 1, 2), tuple(years), self.regions, self.sexes, self.ages.tolist())

    def array(self, values: float | pd.Series, what: str, otherwise: float | np.ndarray = 0.0) -> np.ndarray:
        """One number, or a Series by any of region, sex and age. Cells that it leaves out take `otherwise`."""
        if not isinstance(values, pd.Series):
            if not isinstance(values, int | float | np.number) or not 0 <= values < np.inf:
                raise InputError(f"{what} must be a number from zero up, or a Series by region, by age or by both.")
            return np.full(self.shape, float(values))
        names = self.index.names
        values = checked(values, what, [set(some) for size in (1, 2, 3) for some in combinations(names, size)])
        result = np.full(self.shape, otherwise, dtype=float)
        given = [str(name) for name in values.index.names]
        at = tuple(self.positions(values.index, name, what) for name in given)
        view = np.moveaxis(result, [AXES.index(name) for name in given], range(len(given)))
        view[at] = values.to_numpy().reshape(-1, *[1] * (len(AXES) - len(given)))
        return result

    def positions(self, index: pd.Index, level: str, what: str) -> np.ndarray:
        """Where each label of a level lies among the ages, the sexes or the regions."""
        codes, labels = index.get_level_values(level).factorize(use_na_sentinel=False)
        noun = level if level in AXES else "region"
        known = {"age": self.ages, "sex": pd.Index(self.sexes), "region": self.regions}[noun]
        found = known.get_indexer(labels if level == "age" else as_text(labels))
        if (found < 0).any():
            raise InputError(
                f"{what}: there is no population for {counted(labels[found < 0], noun)} given as {level}. "
                f"Use {listing(known)}."
            )
        return found[codes]

    def places(self, cells: np.ndarray, values: np.ndarray | None = None) -> str:
        """Name the cells that are true, for a message, each with its value."""
        return listing(
            (
                f"{self.regions[region]} at age {self.ages[age]}"
                + (f", {self.sexes[sex]}" if self.sexes else "")
                + ("" if values is None else f" ({values[sex, age, region]:.3g})")
                for region, sex, age in np.argwhere(cells.transpose(2, 0, 1))
            ),
            most=5,
        )

    def titled(self, title: str) -> str:
        """The title, led by the place, so that simulated data always say so."""
        return f"{self.place}: {title}"

    @property
    def place(self) -> str:
        """The label, or else the regions' names."""
        if self.label or len(self.regions) == 1:
            return self.label or self.regions[0]
        few = len(self.regions) <= 3
        last = self.regions[-1] if few else f"{len(self.regions) - 2:,} other regions"
        return f"{', '.join(self.regions[: -1 if few else 2])} and {last}"


def age_groups(ages: Iterable[float]) -> pd.Index:
    """The distinct first ages, which must be whole and rise from zero in equal steps."""
    found = np.unique(pd.to_numeric(pd.Index(ages), errors="coerce"))
    if len(found) < 2 or found[1] % 1 or not np.array_equal(found, found[1] * np.arange(len(found))):
        raise InputError(
            f"The age groups start at {listing((f'{age:g}' for age in found), 25)}. There must be two or more, "
            "of one width in whole years, from age 0 (such as 0, 5, 10). Add the missing groups, or merge some."
        )
    return pd.Index(found.astype(int), name="age")


def checked(values: pd.Series, what: str, layouts: list[set[str]]) -> pd.Series:
    """The values as numbers from zero up, once each, under an index whose names are one of `layouts`."""
    if not isinstance(values, pd.Series) or set(values.index.names) not in layouts:
        names = "; or ".join(", ".join(sorted(layout, reverse=True)) for layout in layouts)
        raise InputError(f"{what} must be a pandas Series whose index is named {names}.")
    if values.index.has_duplicates:
        raise InputError(
            f"{what}: duplicate rows for {labels_of(values.index[values.index.duplicated()].unique())}. "
            "Keep one row for each: add them up, or tell them apart by sex."
        )
    values = pd.to_numeric(values, errors="coerce").astype(float)
    for fault, rows in (("missing", ~np.isfinite(values)), ("negative", values < 0)):
        if rows.any():
            raise InputError(f"{what}: {fault} for {labels_of(values.index[rows])}. Give a number from zero up.")
    return values


def labels_of(index: pd.Index) -> str:
    """Name rows by every level of their index.

    >>> labels_of(pd.MultiIndex.from_tuples([("North", 5)], names=["region", "age"]))
    '(region North, age 5)'
    """
    rows = index.to_frame().itertuples(index=False)
    return listing(("(" + ", ".join(map("{} {}".format, index.names, row)) + ")" for row in rows), most=4)


def require_room(cells: int, what: str, remedy: str) -> None:
    """Refuse a result that is by nature region by region, where it would be too large."""
    if cells > MOST_CELLS:
        raise InputError(f"{what} would hold {cells:,} numbers, and the limit is {MOST_CELLS:,}. {remedy}")


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """The quotient, and zero where there is nothing to divide by."""
    return np.divide(top, bottom, out=np.zeros(np.broadcast(top, bottom).shape), where=bottom > 0)
