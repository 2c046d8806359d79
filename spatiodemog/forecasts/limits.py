"""Floors and ceilings on areas, and meeting totals within them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..common.ids import some_areas
from ..common.messages import InputError, counted, listing

_SLACK = 1e-9


def checked_limits(floor: pd.Series | float | None, ceiling: pd.Series | float | None, ids: pd.Index) -> pd.DataFrame:
    """``floor`` and ``ceiling`` for every area, in whole people so that rounding cannot cross them."""
    if floor is None and ceiling is None:
        raise InputError("There is nothing to limit the forecast to. Give a floor, a ceiling or both.")
    limits = pd.DataFrame(
        {
            "floor": np.ceil(some_areas(floor, ids, "The floors").fillna(0.0)),
            "ceiling": np.floor(some_areas(ceiling, ids, "The ceilings").fillna(np.inf)),
        }
    )
    if (crossed := limits["floor"] > limits["ceiling"]).any():
        raise InputError(f"The floor is above the ceiling for {counted(ids[crossed])}. Correct one of them.")
    return limits


@dataclass(frozen=True, eq=False)
class Constraints:
    """What a forecast, and each of its sample paths, must keep to.

    Attributes
    ----------
    groups, totals
        Each area's group, and by sorted group and year what its areas add up to.
    error
        For totals that the user gave, the standard deviation of their logs in the last year; zero if they are
        certain. None for totals that are the method's own, and so no surer than the rest of it.
    limits
        As from `checked_limits`.
    """

    groups: pd.Series | None = None
    totals: pd.DataFrame | None = None
    error: float | None = None
    limits: pd.DataFrame | None = None

    @cached_property
    def codes(self) -> np.ndarray:
        """Each area's row of the totals."""
        assert self.totals is not None
        return self.totals.index.get_indexer(self.groups)

    def room(self, n: int) -> tuple[np.ndarray, np.ndarray]:
        """The floor and the ceiling of each of the `n` areas."""
        if self.limits is None:
            return np.zeros(n), np.full(n, np.inf)
        return self.limits["floor"].to_numpy(), self.limits["ceiling"].to_numpy()

    def pressed(self, population: pd.DataFrame) -> pd.DataFrame:
        """Each area times its group's one factor, such that the group has its total once the limits are applied."""
        if self.limits is None or self.totals is None:
            return population
        (low, high), columns = self.room(len(population)), {}
        for year, values in population.clip(lower=0).items():
            wanted, sizes = self.totals[year], values.to_numpy()
            # No factor lifts an area that is forecast to be empty.
            reach = np.where(sizes > 0, high, low)
            _require_room(wanted, np.bincount(self.codes, low), np.bincount(self.codes, reach), year)
            columns[year] = sizes * factors(sizes, self.codes, wanted.to_numpy(), low, reach)[self.codes]
        return pd.DataFrame(columns, index=population.index).rename_axis(columns="year")

    def clipped(self, population: pd.DataFrame) -> pd.DataFrame:
        if self.limits is None:
            return population
        return population.clip(self.limits["floor"], self.limits["ceiling"], axis=0)


def factors(sizes: np.ndarray, codes: np.ndarray, totals: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The factor of each group with which its sizes, held between `low` and `high`, add up to its total.

    Bitran and Hax's method: scale the free areas, then pin those that overstep on the side that oversteps more.
    """
    result, free, found = low.astype(float), sizes > 0, np.ones(len(totals))
    while True:
        left = totals - np.bincount(codes, np.where(free, 0, result))
        weight = np.bincount(codes, np.where(free, sizes, 0))
        found = np.divide(left.clip(min=0), weight, out=found, where=weight > 0)
        scaled = sizes * found[codes]
        result = np.where(free, np.clip(scaled, low, high), result)
        moved = np.where(free, result - scaled, 0)
        if not moved.any():
            return found
        free &= (moved == 0) | (moved * np.sign(np.bincount(codes, moved))[codes] < 0)


def _require_room(totals: pd.Series, least: np.ndarray, most: np.ndarray, year: object) -> None:
    for limits, bound, beyond, remedy in (
        ("floors", least, least > totals * (1 + _SLACK), "Lower the floors, or raise the total"),
        ("ceilings", most, most < totals * (1 - _SLACK), "Raise the ceilings, or lower the total"),
    ):
        if beyond.any():
            cases = (
                f"{name}, where they add up to {size:,.0f} and the total is {total:,.0f}"
                for (name, total), size in zip(totals[beyond].items(), bound[beyond], strict=True)
            )
            empty = " An area forecast to be empty stays at its floor." * (limits == "ceilings")
            raise InputError(f"The {limits} cannot meet the {year} total of {listing(cases, 3)}.{empty} {remedy}.")
