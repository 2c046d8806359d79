"""The regions and age groups of a system: labelled values to arrays of ages by regions, and back."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..common.ids import as_text
from ..common.messages import InputError, counted, listing

MOST_CELLS = 4_000_000


@dataclass(frozen=True, eq=False)
class Grid:
    """Sorted region ids and the first age of each group. `label` says what the data are."""

    regions: pd.Index
    ages: pd.Index
    label: str = ""

    @property
    def width(self) -> int:
        return int(self.ages[1])

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.ages), len(self.regions)

    @cached_property
    def index(self) -> pd.MultiIndex:
        return pd.MultiIndex.from_product([self.regions, self.ages], names=["region", "age"])

    def series(self, values: np.ndarray, name: str) -> pd.Series:
        return pd.Series(values.T.flatten(), index=self.index, name=name)

    def array(self, values: float | pd.Series, what: str, otherwise: float | np.ndarray = 0.0) -> np.ndarray:
        """One number, or a Series by region, by age or by both. Cells that it leaves out take `otherwise`."""
        if not isinstance(values, pd.Series):
            if not isinstance(values, int | float | np.number) or not 0 <= values < np.inf:
                raise InputError(f"{what} must be a number from zero up, or a Series by region, by age or by both.")
            return np.full(self.shape, float(values))
        values = checked(values, what, [{"region"}, {"age"}, {"region", "age"}])
        result = np.full(self.shape, otherwise, dtype=float)
        at = {name: self.positions(values.index, name, what) for name in values.index.names}
        cells = values.to_numpy() if "region" in at else values.to_numpy()[:, None]
        result[at.get("age", slice(None)), at.get("region", slice(None))] = cells
        return result

    def positions(self, index: pd.Index, level: str, what: str) -> np.ndarray:
        """Where each label of a level lies among the ages, or among the regions."""
        codes, labels = index.get_level_values(level).factorize(use_na_sentinel=False)
        known, noun = (self.ages, "age") if level == "age" else (self.regions, "region")
        found = known.get_indexer(labels if level == "age" else as_text(labels))
        if (found < 0).any():
            raise InputError(
                f"{what}: there is no population for {counted(labels[found < 0], noun)} given as {level}. "
                f"Use the {noun}s {listing(known)}."
            )
        return found[codes]

    def places(self, cells: np.ndarray, values: np.ndarray | None = None) -> str:
        """Name the cells that are true, for a message, each with its value."""
        return listing(
            (
                f"{self.regions[region]} at age {self.ages[age]}"
                + ("" if values is None else f" ({values[age, region]:.3g})")
                for region, age in np.argwhere(cells.T)
            ),
            most=5,
        )

    def titled(self, title: str) -> str:
        """The title, led by what the data are, so that simulated data always say so."""
        return f"{self.label}: {title}" if self.label else title[:1].upper() + title[1:]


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
            "Keep one row for each: add them up, or keep one sex."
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
