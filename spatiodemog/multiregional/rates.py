"""Every rate of a system, as arrays of ages by regions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..common.ids import as_text
from ..common.messages import InputError, listing, note
from .grid import Grid, age_groups, checked, ratio
from .migration import Migration

EVENTS = {"births": "fertility", "deaths": "mortality", "emigrants": "emigration"}
REQUIRED, OPTIONAL = ("population", "births", "deaths"), ("immigrants", "emigrants")


@dataclass(frozen=True, eq=False)
class Rates:
    """Events per person per year, but `immigration` is people per year."""

    grid: Grid
    fertility: np.ndarray
    mortality: np.ndarray
    emigration: np.ndarray
    immigration: np.ndarray
    migration: Migration
    last_survives: bool

    @property
    def attrition(self) -> np.ndarray:
        """The rate of leaving the system, by death or by emigration."""
        return self.mortality + self.emigration

    def require_possible(self) -> None:
        """Refuse rates that would give a probability below zero, or a life without end."""
        grid, migration = self.grid, self.migration
        exits = self.attrition + (0 if migration.transitions else migration.leaving)
        too_high = grid.width * exits > 2
        too_high[-1] &= self.last_survives
        if too_high.any():
            raise InputError(
                f"Impossible probabilities for {grid.places(too_high, exits)}: with these yearly rates of death and "
                f"departure, the chance of staying is below zero. {grid.width}-year groups allow {2 / grid.width:.3g} "
                "at most. Check the counts and the years they cover (--period), merge the oldest groups or small "
                "regions, or use narrower groups."
            )
        if migration.transitions and (over := migration.leaving > 1 + 1e-12).any():
            raise InputError(
                f"Impossible probabilities for {grid.places(over, migration.leaving)}: the chances of migrating add "
                "up to more than one. Lower the flows."
            )
        endless = np.zeros(grid.shape, dtype=bool)
        endless[-1] = self.attrition[-1] == 0
        if endless.any():
            raise InputError(
                f"Nobody dies in {grid.places(endless)}, the open last group, so life there would never end. "
                "Merge the oldest groups or small regions, or count deaths over more years (--period)."
            )
        if self.last_survives and self.fertility[-1].any():
            raise InputError(f"There are births at age {grid.ages[-1]}, the open last group. Add an older group.")


def counts_of(events: pd.DataFrame, label: str) -> tuple[Grid, dict[str, np.ndarray]]:
    """The regions and ages of a table of events, and each of its counts."""
    if not isinstance(events, pd.DataFrame) or not set(REQUIRED) <= set(events.columns):
        raise InputError(f"The events need the columns {listing(REQUIRED)}. Read them with read_system.")
    index = checked(events["population"], "Population", [{"region", "age"}]).index
    regions = as_text(index.unique("region")).unique().sort_values().rename("region")
    grid = Grid(regions, age_groups(index.unique("age")), label)
    counts = {
        name: grid.array(events.get(name, 0.0), name.capitalize(), otherwise=np.nan) for name in (*REQUIRED, *OPTIONAL)
    }
    if (absent := np.isnan(counts["population"])).any():
        raise InputError(f"There is no row for {grid.places(absent)}. Give every region every age, even if empty.")
    if not counts["population"].any():
        raise InputError("Every population is zero. Check the column.")
    return grid, counts


def rates_of(counts: dict[str, np.ndarray], migration: Migration, period: float, last_survives: bool) -> Rates:
    """Events over person-years. A group where nobody lives takes the rates of all regions together."""
    grid, exposure = migration.grid, counts["population"] * period
    empty, rates = exposure == 0, {}
    for event, name in EVENTS.items():
        if (nobody := empty & (counts[event] > 0)).any():
            raise InputError(f"There are {event} but no people in {grid.places(nobody)}. Correct the counts.")
        pooled = ratio(counts[event].sum(axis=1), exposure.sum(axis=1))
        rates[name] = np.where(empty, pooled[:, None], ratio(counts[event], exposure))
    if empty.any():
        note(f"Nobody lives in {grid.places(empty)}. Later arrivals there take the vital rates of all regions.")
    immigration = counts["immigrants"] / period
    return Rates(grid, immigration=immigration, migration=migration, last_survives=last_survives, **rates)
