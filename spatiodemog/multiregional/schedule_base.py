"""What every model age schedule is: a formula of age, averaged over age groups."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import asdict
from typing import ClassVar

import numpy as np
import pandas as pd

from ..common.messages import InputError, listing


class Schedule(ABC):
    """Yearly rates as a formula of age. A subclass is a frozen dataclass of its parameters."""

    _positive: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        values = asdict(self)  # type: ignore[call-overload]
        if bad := [
            name for name, value in values.items() if not 0 <= value < np.inf or (name in self._positive and not value)
        ]:
            raise InputError(f"{type(self).__name__} cannot use this {listing(bad)}. Give a number above zero.")

    @abstractmethod
    def at(self, ages: np.ndarray) -> np.ndarray:
        """The formula at exact ages."""

    def rates(self, ages: Iterable[int]) -> pd.Series:
        """The yearly rates of the age groups that start at `ages`. The last is as wide as the one before it."""
        edges = group_edges(ages)
        return pd.Series(self.grouped(edges), index=pd.Index(edges[:-1], name="age"), name="rate")

    def grouped(self, edges: np.ndarray) -> np.ndarray:
        """The mean over each group of the formula at the middle of its single years."""
        return np.add.reduceat(self.at(np.arange(edges[-1]) + 0.5), edges[:-1]) / np.diff(edges)


def group_edges(ages: Iterable[int]) -> np.ndarray:
    """The first age of each group, then the end of the last.

    >>> group_edges([0, 1, 5, 10]).tolist()
    [0, 1, 5, 10, 15]
    """
    starts = pd.to_numeric(pd.Index(list(ages)), errors="coerce").to_numpy(dtype=float)
    if len(starts) < 2 or not (np.diff(starts) > 0).all() or starts[0] < 0 or (starts % 1).any():
        raise InputError("Give the first age of two or more groups, in rising whole years, such as 0, 5, 10.")
    return np.append(starts, 2 * starts[-1] - starts[-2]).astype(int)
