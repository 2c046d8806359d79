"""Migration that depends on where people were born: primary, return and onward moves."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ..common.ids import as_text
from ..common.messages import InputError, about, counted, listing
from .arrays import Arrays, Changes, Natives
from .grid import checked
from .growth import Growth
from .life_table import followed, life_expectancy, net_reproduction
from .migration import FLOWS, PAIR, Migration
from .projection import step_years
from .rates import Rates
from .step import Step

ABROAD = "abroad"
KINDS = ("primary", "return", "onward")
MOST_BIRTHPLACES = 100

_WHAT = "The population by birthplace"


class Birthplaces:
    """A system in which the natives of each region migrate at rates of their own, from `System.birthplaces`.

    A *primary* migrant leaves the region of birth, a *return* migrant goes back to it, and an *onward* migrant
    does neither. Fertility, mortality and emigration depend on residence alone. Immigrants are born ``abroad``.

    >>> from spatiodemog import multiregional
    >>> natives = multiregional.simulate(4, birthplaces=True).birthplaces
    >>> natives.rates.columns.tolist()
    ['primary', 'return', 'onward']
    """

    def __init__(self, arrays: Arrays) -> None:
        self._arrays, self._natives, self.grid = arrays, _natives_of(arrays), arrays.rates.grid

    def __repr__(self) -> str:
        shares = self.flows.groupby("kind").sum() / self.flows.sum()
        return self.grid.titled(f"migrants are {listing(f'{shares.get(kind, 0):.0%} {kind}' for kind in KINDS)}")

    @property
    def population(self) -> pd.Series:
        """People by region of birth, region and age."""
        parts = {place: self.grid.series(each.population, "population") for place, each in self._natives.items()}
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
        grid, exposure = self.grid, np.zeros((len(self.grid.ages), len(KINDS)))
        for place, natives in self._natives.items():
            home, people = grid.regions == place, natives.migration.exposure[0]
            away = people[:, ~home].sum(axis=1)
            exposure += np.column_stack([people[:, home].sum(axis=1), away * home.any(), away])
        counts = self.flows.groupby(["age", "kind"]).sum().unstack().reindex(index=grid.ages, columns=KINDS)
        return counts.fillna(0) / np.where(exposure > 0, exposure, np.nan)

    def life_expectancy(self, *, emigration: bool = False) -> pd.DataFrame:
        """Years lived, by region of birth and of residence, with each cohort migrating at its own rates.

        With `emigration`, leaving the system ends a life in it as death does.
        """
        return pd.concat(life_expectancy(self._growth(place, emigration), 0, [place]) for place in self.grid.regions)

    def net_reproduction(self, *, emigration: bool = False) -> pd.DataFrame:
        """Children per person, by the parent's region of birth and the child's."""
        return pd.concat(net_reproduction(self._growth(place, emigration), [place]) for place in self.grid.regions)

    def project(self, to: float | None = None, changes: Changes | None = None) -> pd.DataFrame:
        """Regions of birth, regions and ages by years. The arguments are those of `System.project`.

        A child is a native of the region where it is born, wherever its parent was.
        """
        grid = self.grid
        years = step_years(self._arrays.launch, to, grid.width)
        paths = {place: [natives.population] for place, natives in self._natives.items()}
        for arrays in self._arrays.in_force(years, changes):
            steps = {place: Step(_rates_of(arrays, place)) for place in paths}
            after = {place: steps[place].survivors(path[-1], place == ABROAD) for place, path in paths.items()}
            births = sum(steps[place].births(path[-1], after[place]) for place, path in paths.items())
            for place, path in paths.items():
                path.append(after[place] + steps[place].born(births * (grid.regions == place)))
        tables = {place: grid.cells(years, path).wide() for place, path in paths.items()}
        return pd.concat(tables, names=["birth_region"])

    def _growth(self, place: str, emigration: bool) -> Growth:
        return followed(_rates_of(self._arrays, place), emigration)[0]


def split(
    pooled: Migration, total: np.ndarray, population: pd.Series, flows: pd.Series, period: float
) -> dict[str, Natives]:
    """The natives of each region and of abroad. Where there are none to observe, they take the pooled rates."""
    grid = pooled.grid
    if grid.sexes:
        raise InputError(
            "Rates by birthplace are for one sex. Keep the women and their daughters, or add up the sexes."
        )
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
        with about(f"Among those born in {place}"):
            own = Migration.observed(grid, theirs, people[place], period, pooled.transitions)
        unseen = pooled.scaled(1.0 * (own.exposure == 0))
        natives[place] = Natives(people[place], replace(own, rates=own.rates + unseen.rates))
    return natives


def _natives_of(arrays: Arrays) -> dict[str, Natives]:
    if not arrays.natives:
        raise InputError(
            "The system has no rates by birthplace. Read it with birthplaces= and with flows that have a "
            "birth_region column, and do not replace those flows."
        )
    return arrays.natives


def _rates_of(arrays: Arrays, place: str) -> Rates:
    rates = replace(arrays.projected, migration=_natives_of(arrays)[place].migration)
    with about(f"Among those born in {place}"):
        rates.require_possible()
    return rates
