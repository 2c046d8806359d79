"""Every rate of a system, as arrays of sexes by ages by regions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..common.ids import as_text
from ..common.messages import InputError, listing, note
from .grid import AXES, SEXES, Grid, age_groups, checked, ratio
from .migration import Migration

EVENTS = {"births": "fertility", "deaths": "mortality", "emigrants": "emigration"}
REQUIRED, OPTIONAL = ("population", "births", "deaths"), ("immigrants", "emigrants")
SEX_RATIO = 1.05


@dataclass(frozen=True, eq=False)
class Rates:
    """Events per person per year, but `immigration` and `net_migrants` are people per year.

    `newborn` holds each sex's share of the births. `attraction` is immigrants per resident. `late_mortality`
    takes the place of `mortality` for those who have entered a group during the step, as survival ratios need.
    """

    grid: Grid
    fertility: np.ndarray
    mortality: np.ndarray
    emigration: np.ndarray
    immigration: np.ndarray
    migration: Migration
    last_survives: bool
    newborn: tuple[float, ...] = (1.0,)
    attraction: np.ndarray | float = 0.0
    net_migrants: np.ndarray | float = 0.0
    late_mortality: np.ndarray | None = None

    @property
    def attrition(self) -> np.ndarray:
        """The rate of leaving the system, by death or by emigration."""
        return self.mortality + self.emigration

    def require_possible(self) -> None:
        """Refuse rates that would give a probability below zero, or a life without end."""
        grid, migration = self.grid, self.migration
        exits = self.attrition + (0 if migration.transitions else migration.leaving)
        too_high = grid.width * exits > 2
        too_high[:, -1] = False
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
        endless[:, -1] = self.attrition[:, -1] == 0
        if endless.any():
            raise InputError(
                f"Nobody dies in {grid.places(endless)}, the open last group, so life there would never end. "
                "Merge the oldest groups or small regions, or count deaths over more years (--period)."
            )
        if grid.sexes and self.fertility[1].any():
            raise InputError(
                f"There are births to men in {grid.places((self.fertility > 0) & [[[False]], [[True]]])}. Put all "
                "births, of girls and boys, in the women's rows, by the mother's age."
            )


def shares_at_birth(sex_ratio: float) -> tuple[float, float]:
    """The shares of girls and of boys.

    >>> shares_at_birth(1.5)
    (0.4, 0.6)
    """
    if not 0.5 <= sex_ratio <= 2:
        raise InputError(f"The sex ratio at birth is boys per girl, such as {SEX_RATIO}, not {sex_ratio}. Correct it.")
    return 1 / (1 + sex_ratio), sex_ratio / (1 + sex_ratio)


def counts_of(events: pd.DataFrame, label: str) -> tuple[Grid, dict[str, np.ndarray]]:
    """The regions and ages of a table of events, and each of its counts."""
    if not isinstance(events, pd.DataFrame) or not set(REQUIRED) <= set(events.columns):
        raise InputError(f"The events need the columns {listing(REQUIRED)}. Read them with read_system.")
    index = checked(events["population"], "Population", [{"region", "age"}, set(AXES)]).index
    if "sex" in index.names and set(index.unique("sex")) != set(SEXES):
        raise InputError(f"The sexes must be female and male, not {listing(index.unique('sex'))}. Rename them.")
    regions = as_text(index.unique("region")).unique().sort_values().rename("region")
    grid = Grid(regions, age_groups(index.unique("age")), label, SEXES * ("sex" in index.names))
    counts = {
        name: grid.array(events.get(name, 0.0), name.capitalize(), otherwise=np.nan) for name in (*REQUIRED, *OPTIONAL)
    }
    if (absent := np.isnan(counts["population"])).any():
        raise InputError(f"There is no row for {grid.places(absent)}. Give every region every age, even if empty.")
    if not counts["population"].any():
        raise InputError("Every population is zero. Check the column.")
    return grid, counts


def rates_of(
    counts: dict[str, np.ndarray], migration: Migration, period: float, last_survives: bool, sex_ratio: float
) -> Rates:
    """Events over person-years. A group where nobody lives takes the rates of all regions together."""
    grid, exposure = migration.grid, counts["population"] * period
    empty, rates = exposure == 0, []
    for event in EVENTS:
        if (nobody := empty & (counts[event] > 0)).any():
            raise InputError(f"There are {event} but no people in {grid.places(nobody)}. Correct the counts.")
        pooled = ratio(counts[event].sum(axis=2), exposure.sum(axis=2))
        rates.append(np.where(empty, pooled[..., None], ratio(counts[event], exposure)))
    if empty.any():
        note(f"Nobody lives in {grid.places(empty)}. Later arrivals there take the vital rates of all regions.")
    newborn = shares_at_birth(sex_ratio) if grid.sexes else (1.0,)
    fertility, mortality, emigration = rates
    return Rates(
        grid, fertility, mortality, emigration, counts["immigrants"] / period, migration, last_survives, newborn
    )
