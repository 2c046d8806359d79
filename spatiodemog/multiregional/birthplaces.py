"""Migration that depends on where people were born: primary, return and onward moves."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..common.ids import as_text
from ..common.messages import InputError, counted, listing
from .grid import checked
from .growth import Growth
from .life_table import life_expectancy, net_reproduction
from .migration import FLOWS, PAIR, Migration
from .projection import by_year
from .rates import Rates

if TYPE_CHECKING:
    from .system import Changes, System

ABROAD = "abroad"
KINDS = ("primary", "return", "onward")
MOST_BIRTHPLACES = 100

_WHAT = "The population by birthplace"


@dataclass(frozen=True, eq=False)
class Natives:
    """The people born in one place: where they live, and how they migrate."""

    population: np.ndarray
    migration: Migration


class Birthplaces:
    """A system in which the natives of each region migrate at rates of their own, from `System.birthplaces`.

    A *primary* migrant leaves the region of birth, a *return* migrant goes back to it, and an *onward* migrant
    does neither. Fertility, mortality and emigration depend on residence alone. Immigrants are born ``abroad``.

    >>> from spatiodemog import multiregional
    >>> natives = multiregional.simulate(4, birthplaces=True).birthplaces
    >>> natives.rates.columns.tolist()
    ['primary', 'return', 'onward']
    """

    def __init__(self, system: System, natives: dict[str, Natives]) -> None:
        self._system, self._natives, self._grid = system, natives, system._grid

    def __repr__(self) -> str:
        shares = self.flows.groupby("kind").sum() / self.flows.sum()
        return self._grid.titled(f"migrants are {listing(f'{shares.get(kind, 0):.0%} {kind}' for kind in KINDS)}")

    @property
    def population(self) -> pd.Series:
        """People by region of birth, region and age."""
        parts = {place: self._grid.series(each.population, "population") for place, each in self._natives.items()}
        return pd.concat(parts, names=["birth_region"])

    @property
    def flows(self) -> pd.Series:
        """Migrants by region of birth, origin, destination, age and kind."""
        flows = pd.concat(
            {place: each.migration.flows for place, each in self._natives.items()}, names=["birth_region"]
        )
        born, origin, destination = (flows.index.get_level_values(level) for level in range(3))
        kind = np.select([origin == born, destination == born], KINDS[:2], KINDS[2])
        return flows.to_frame().assign(kind=kind).set_index("kind", append=True)["migrants"]

    @property
    def rates(self) -> pd.DataFrame:
        """Ages by kinds: migrants over those who could be such migrants, in all regions together.

        People at home can be primary migrants, those born in another region return migrants, and all who live
        away from their birthplace onward migrants.
        """
        grid, exposure = self._grid, np.zeros((len(self._grid.ages), len(KINDS)))
        for place, natives in self._natives.items():
            home, people = grid.regions == place, natives.migration.exposure
            away = people[:, ~home].sum(axis=1)
            exposure += np.column_stack([people[:, home].sum(axis=1), away * home.any(), away])
        counts = self.flows.groupby(["age", "kind"]).sum().unstack().reindex(index=grid.ages, columns=KINDS)
        return counts.fillna(0) / np.where(exposure > 0, exposure, np.nan)

    def life_expectancy(self) -> pd.DataFrame:
        """Years lived, by region of birth and of residence, with each cohort migrating at its own rates."""
        return pd.concat(life_expectancy(self._growths[place], 0, [place]) for place in self._grid.regions)

    def net_reproduction(self) -> pd.DataFrame:
        """Children per person, by the parent's region of birth and the child's."""
        return pd.concat(net_reproduction(self._growths[place], [place]) for place in self._grid.regions)

    def project(self, to: float | None = None, changes: Changes | None = None) -> pd.DataFrame:
        """Regions of birth, regions and ages by years. The arguments are those of `System.project`.

        A child is a native of the region where it is born, wherever its parent was.
        """
        grid = self._grid
        years = self._system._years(to)
        paths = {place: [natives.population] for place, natives in self._natives.items()}
        for system in self._system._in_force(years, changes):
            growths, births, after = system.birthplaces._growths, np.zeros(len(grid.regions)), {}
            for place, path in paths.items():
                growth = growths[place]
                after[place] = growth.survivors(path[-1]) + (growth.arrivals if place == ABROAD else 0)
                births += growth.births(path[-1], after[place])
            for place, path in paths.items():
                after[place][0] += growths[place].born(births * (grid.regions == place))
                path.append(after[place])
        return pd.concat({place: by_year(grid, years, path) for place, path in paths.items()}, names=["birth_region"])

    @cached_property
    def _growths(self) -> dict[str, Growth]:
        return {place: _growth(self._system._rates, place, each.migration) for place, each in self._natives.items()}


def split(
    pooled: Migration, total: np.ndarray, population: pd.Series, flows: pd.Series, period: float
) -> dict[str, Natives]:
    """The natives of each region and of abroad. Where there are none to observe, they take the pooled rates."""
    grid = pooled.grid
    if len(grid.regions) > MOST_BIRTHPLACES:
        raise InputError(
            f"Rates by birthplace need a model for each region, so the limit is {MOST_BIRTHPLACES} regions; "
            f"there are {len(grid.regions):,}. Merge some."
        )
    population = checked(population, _WHAT, [{"birth_region", "region", "age"}])
    flows = checked(flows, FLOWS, [PAIR | {"birth_region", "age"}])
    places = grid.regions.union([ABROAD], sort=False)
    homes, movers = (as_text(each.index.get_level_values("birth_region")) for each in (population, flows))
    if len(unknown := homes.unique().union(movers.unique()).difference(places)):
        raise InputError(
            f"There is no population for {counted(unknown, 'region')} given as birth_region. "
            f"Use the regions {listing(grid.regions)}, and {ABROAD!r} for the rest of the world."
        )
    people = {place: grid.array(population[homes == place].droplevel("birth_region"), _WHAT) for place in places}
    if (apart := ~np.isclose(sum(people.values()), total, rtol=1e-6, atol=0)).any():
        raise InputError(f"{_WHAT} does not add up to the population in {grid.places(apart)}. Make the two agree.")
    natives = {}
    for place in places:
        theirs = flows[movers == place].droplevel("birth_region")
        try:
            own = Migration.observed(grid, theirs, people[place], period, pooled.transitions)
        except InputError as error:
            raise InputError(f"Among those born in {place}: {error}") from None
        unseen = pooled.scaled(1.0 * (own.exposure == 0))
        natives[place] = Natives(people[place], replace(own, rates=own.rates + unseen.rates))
    return natives


def _growth(rates: Rates, place: str, migration: Migration) -> Growth:
    try:
        return Growth(replace(rates, migration=migration))
    except InputError as error:
        raise InputError(f"Among those born in {place}: {error}") from None
