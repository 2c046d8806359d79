"""What a system holds, as arrays, and which system's rates are in force at each step of a projection."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
import pandas as pd

from ..areas.panel import as_year
from ..areas.space import Space
from ..common.messages import InputError, listing, note
from .migration import Migration
from .rates import Rates
from .step import Step


@dataclass(frozen=True, eq=False)
class Natives:
    """The people born in one place: where they live, and how they migrate."""

    population: np.ndarray
    migration: Migration


@dataclass(frozen=True, eq=False)
class Arrays:
    """`history` is the regions' totals up to the launch, and `period` the years that the events covered.

    With `keeps_oldest`, projections keep the open group's own survivors, whatever the rates say of the long run.
    """

    rates: Rates
    population: np.ndarray
    launch: float
    history: pd.DataFrame
    period: float
    keeps_oldest: bool
    natives: dict[str, Natives]
    space: Space | None

    @cached_property
    def step(self) -> Step:
        self.rates.require_possible()
        return Step(self.projected)

    @property
    def projected(self) -> Rates:
        """The rates as projections use them."""
        return replace(self.rates, last_survives=self.keeps_oldest)

    def in_force(self, years: Sequence[float], changes: Changes | None) -> Iterator[Arrays]:
        """Those of the system whose rates apply to each step."""
        dated = {} if changes is None or callable(changes) else {as_year(year): changes[year] for year in changes}
        if late := [year for year in dated if year > years[-2]]:
            note(f"Rates from {min(late)} on are not used: the last step starts in {years[-2]}.")
        if within := sorted(year for year in dated if years[0] < year < years[-2] and year not in years):
            note(f"Rates dated {listing(within)} fall within a step, and take over only when the next one starts.")
        for year in years[:-1]:
            begun = [start for start in dated if start <= year]
            if not callable(changes) and not begun:
                yield self
                continue
            arrays = getattr(changes(year) if callable(changes) else dated[max(begun)], "arrays", None)
            if not isinstance(arrays, Arrays) or not arrays.rates.grid.index.equals(self.rates.grid.index):
                raise InputError(
                    f"The rates for {year} must be a system with the same regions and ages. "
                    "Make one with scaled, with_rates or with_flows."
                )
            yield arrays


class HasArrays(Protocol):
    """A system."""

    arrays: Arrays


Changes = Mapping[float, HasArrays] | Callable[[float], HasArrays]
