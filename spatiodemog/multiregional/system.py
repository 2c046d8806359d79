"""Regions that exchange people: their populations and rates, and everything that follows from them."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Literal, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.sparse.linalg import LinearOperator

from ..areas.panel import as_year
from ..areas.space import Space
from ..common.ids import aligned
from ..common.messages import InputError, note
from . import life_table, shrinkage
from .birthplaces import Birthplaces, Natives, split
from .grid import checked
from .growth import Growth
from .migration import FLOWS, LEVELS, Migration
from .projection import Projection, step_years
from .rates import EVENTS, Rates, counts_of, rates_of
from .schedules import Schedule
from .stable import Stable, stable, stationary

Changes = Mapping[float, "System"] | Callable[[float], "System"]
Factor: TypeAlias = float | pd.Series
LastAge = Literal["replaced", "survives"]


class System:
    """The population of several regions by age, with its rates of birth, death and migration. It never changes.

    Most users get one from `read_system`, which explains the options. The model has one sex: count women and
    their daughters, or everyone and all births. Rates that give impossible probabilities are refused when first
    used, so that `with_rates` and `with_flows` can mend them beforehand.

    Parameters
    ----------
    events
        Indexed by ``region`` and ``age``, with the columns ``population``, ``births`` and ``deaths``, and
        optionally ``immigrants`` and ``emigrants``.
    flows
        Migrants, indexed by ``origin``, ``destination`` and ``age``, and optionally ``birth_region``.
    birthplaces
        People, indexed by ``birth_region``, ``region`` and ``age``.
    geometry
        The regions' polygons or points, by id.
    label
        What the data are. It leads every title.

    Examples
    --------
    >>> from spatiodemog import multiregional
    >>> system = multiregional.simulate(3)
    >>> system.project(2030).totals.columns.tolist()
    [2020, 2025, 2030]
    >>> bool(system.scaled(fertility=2).stable().growth_ratio > 1 > system.stable().growth_ratio)
    True
    """

    def __init__(
        self,
        events: pd.DataFrame,
        flows: pd.Series | None = None,
        *,
        launch: float = 0,
        period: float = 1,
        transitions: bool = False,
        last_age: LastAge = "replaced",
        birthplaces: pd.Series | None = None,
        geometry: gpd.GeoSeries | None = None,
        label: str = "",
    ) -> None:
        if not 0 < period < np.inf:
            raise InputError("The period is the number of years that the events cover. Give one above zero.")
        if last_age not in ("replaced", "survives"):
            raise InputError(f"Unknown last_age {last_age!r}. Choose replaced or survives.")
        grid, counts = counts_of(events, label)
        self._grid, self._population = grid, counts["population"]
        self._launch, self._period = as_year(launch), period
        if flows is None:
            flows = pd.Series(index=pd.MultiIndex.from_tuples([], names=LEVELS), dtype=float)
        flows = checked(flows, FLOWS, [set(LEVELS), {*LEVELS, "birth_region"}])
        pooled = flows.groupby(list(LEVELS), dropna=False).sum() if flows.index.nlevels > 3 else flows
        migration = Migration.observed(grid, pooled, self._population, period, transitions)
        self._rates = rates_of(counts, migration, period, last_age == "survives")
        self._natives: dict[str, Natives] = {}
        if birthplaces is not None:
            self._natives = split(migration, self._population, birthplaces, flows, period)
        self._space = None
        if geometry is not None:
            self._space = Space(aligned(geometry.geometry, grid.regions, "the geometry", "the events"))

    @property
    def regions(self) -> pd.Index:
        """The regions, as text."""
        return self._grid.regions

    @property
    def ages(self) -> pd.Index:
        """The first age of each group. The last group is open."""
        return self._grid.ages

    @property
    def launch(self) -> float:
        """The year of the population; 0 if none was given."""
        return self._launch

    @property
    def geometry(self) -> gpd.GeoSeries | None:
        """Polygons or points by region, if given."""
        return None if self._space is None else self._space.geometry.copy()

    @property
    def population(self) -> pd.Series:
        """People by region and age."""
        return self._grid.series(self._population, "population")

    @property
    def rates(self) -> pd.DataFrame:
        """Fertility, mortality, emigration and out-migration per person, and immigration in people.

        All are yearly, but out-migration from transitions is the share who leave in a step.
        """
        rates = {name: getattr(self._rates, name) for name in (*EVENTS.values(), "immigration")}
        rates["out_migration"] = self._rates.migration.leaving
        return pd.concat([self._grid.series(values, name) for name, values in rates.items()], axis=1)

    @property
    def events(self) -> pd.DataFrame:
        """The population, and the events that the rates give it over the period, by region and age."""
        rates, people = self.rates * self._period, self.population
        counts = {event: rates[name] * people for event, name in EVENTS.items()}
        return pd.DataFrame({"population": people, **counts, "immigrants": rates["immigration"]})

    @property
    def flows(self) -> pd.Series:
        """The migrants that the rates give over the period, by origin, destination and age. Zeros are left out."""
        return self._rates.migration.flows

    @property
    def exposure(self) -> pd.Series:
        """What `flows` are divided by, by region and age: person-years, or for transitions the origin's survivors."""
        return self._grid.series(self._rates.migration.exposure, "exposure")

    @cached_property
    def birthplaces(self) -> Birthplaces:
        """The same system with migration rates that depend on the region of birth."""
        if not self._natives:
            raise InputError(
                "The system has no rates by birthplace. Read it with birthplaces= and with flows that have a "
                "birth_region column, and do not replace those flows."
            )
        return Birthplaces(self, self._natives)

    def __repr__(self) -> str:
        count, kind = len(self.regions), "transitions" if self._rates.migration.transitions else "moves"
        return (
            f"{self._grid.label or 'System'}: {count:,} region{'s' * (count > 1)}; ages 0 to {self.ages[-1]}+ in "
            f"{self._grid.width}-year groups; {self._population.sum():,.0f} people"
            f"{f' in {self._launch}' if self._launch else ''}; {self.flows.sum():,.0f} {kind}"
        )

    def scaled(
        self,
        *,
        fertility: Factor = 1,
        mortality: Factor = 1,
        migration: Factor = 1,
        emigration: Factor = 1,
        immigration: Factor = 1,
    ) -> System:
        """The system with its rates multiplied. Migration is scaled by its origin.

        A factor is a number, or a Series indexed by ``region``, by ``age`` or by both. What it leaves out is kept.
        """
        given = {"fertility": fertility, "mortality": mortality, "emigration": emigration, "immigration": immigration}
        rates = {
            name: getattr(self._rates, name) * self._grid.array(factor, f"The factor for {name}", 1.0)
            for name, factor in given.items()
        }
        by = self._grid.array(migration, "The factor for migration", 1.0)
        natives = {place: replace(each, migration=each.migration.scaled(by)) for place, each in self._natives.items()}
        return self._with(replace(self._rates, migration=self._rates.migration.scaled(by), **rates), natives)

    def with_rates(
        self,
        *,
        fertility: Schedule | Factor | None = None,
        mortality: Schedule | Factor | None = None,
        emigration: Schedule | Factor | None = None,
        immigration: Factor | None = None,
    ) -> System:
        """The system with other yearly rates; `immigration` is people per year.

        Each is a model schedule, a number, or a Series indexed by ``region``, by ``age`` or by both. What it
        leaves out is kept.
        """
        given = {"fertility": fertility, "mortality": mortality, "emigration": emigration, "immigration": immigration}
        rates: dict = {
            name: self._grid.array(
                values.rates(self.ages) if isinstance(values, Schedule) else values,
                name.capitalize(),
                getattr(self._rates, name),
            )
            for name, values in given.items()
            if values is not None
        }
        return self._with(replace(self._rates, **rates), self._natives)

    def with_flows(self, flows: pd.Series | None = None, schedule: Schedule | pd.Series | None = None) -> System:
        """The system with other migrants, such as those of a fitted model or of `balance`.

        Parameters
        ----------
        flows
            Counts like `flows`, which is the default; an absent row is zero. Without an ``age`` level, they are
            spread over the ages by `schedule`, or else by the age profile of the present flows.
        schedule
            A model schedule, or relative rates by ``age``, to take the place of the flows' own ages. Each pair
            of regions keeps its total.
        """
        migration = self._rates.migration
        if isinstance(schedule, Schedule):
            rates = schedule.rates(self.ages)
            # Those of an age at the end of a step have spent half of it in the group before.
            schedule = (rates + rates.shift(fill_value=0)) / 2 if migration.transitions else rates
        profile = None if schedule is None else self._grid.array(schedule, "The schedule")
        migration = migration.with_flows(self.flows if flows is None else flows, profile)
        return self._with(replace(self._rates, migration=migration), {})

    def life_table(self, origins: Iterable[object] | None = None) -> pd.DataFrame:
        """The life table of Eq. 3-4, by origin, residence and age, for all regions or for `origins`.

        For one person born in the origin, ``survivors`` is l(x), ``years_lived`` is L(x), and ``expectancy`` is
        the years still to be lived in the residence by each of the cohort who reach the age. For someone who
        lives in the origin at that age, ``probability`` is P(x), the chance of being in the residence at the next
        exact age, and ``survivorship`` is S(x), the projection's ratio from this age group to the next.
        """
        return life_table.life_table(self._growth, origins)

    def life_expectancy(self, age: int = 0, origins: Iterable[object] | None = None) -> pd.DataFrame:
        """Years still to be lived in each region (columns), by region of birth or of residence at `age` (rows).

        A row's sum is the whole life expectancy. Emigration ends a life in the system as death does; leave it out
        with ``scaled(emigration=0)``. `origins` chooses rows.
        """
        return life_table.life_expectancy(self._growth, age, origins)

    def net_reproduction(self, origins: Iterable[object] | None = None) -> pd.DataFrame:
        """Children born in each region (columns) per person born in each region (rows): the sum of F(x) L(x)."""
        return life_table.net_reproduction(self._growth, origins)

    def growth_matrix(self) -> LinearOperator:
        """G of Eq. 6, in the order of `population`. It is kept as sparse factors; multiply by it with ``@``."""
        growth, (ages, regions) = self._growth, self._grid.shape

        def step(people: np.ndarray) -> np.ndarray:
            return growth.step(people.astype(float).reshape(regions, ages).T).T.ravel()

        return LinearOperator((ages * regions,) * 2, step, dtype=float)

    def project(self, to: float | None = None, changes: Changes | None = None) -> Projection:
        """K(t+1) = G(t) K(t) + X(t), Eq. 6-7, in steps as long as the age groups are wide.

        Parameters
        ----------
        to
            The last year; 50 years on by default.
        changes
            Systems whose rates take over, by the year they start, such as ``{2030: system.scaled(fertility=0.9)}``;
            or a function from a year to a system. Each step uses the rates in force when it starts.
        """
        years, path = self._years(to), [self._population]
        for system in self._in_force(years, changes):
            path.append(system._growth.step(path[-1]) + system._growth.immigrants)
        return Projection(self._grid, years, path, "multiregional", self.geometry)

    def two_stage(self, to: float | None = None, *, feedback: bool = False) -> Projection:
        """Simon and Ando's shrunken projection. Its error is ``two_stage().errors(project())``.

        Each region's age composition comes from projecting it alone, without migration. Its total comes from a
        model without ages, which keeps the crude rates of the launch. With `feedback`, that model takes each
        step's natural increase from the first stage instead, which makes it exact where nobody migrates.
        """
        years = self._years(to)
        path = shrinkage.two_stage(self._growth.rates, self._population, len(years) - 1, feedback)
        return Projection(self._grid, years, path, "two-stage-feedback" if feedback else "two-stage", self.geometry)

    def stable(self) -> Stable:
        """The growth, distribution and reproductive values that these rates lead to, without immigrants."""
        return stable(self._growth, self._population)

    def stationary(self) -> pd.Series:
        """The population that a constant stream of immigrants sustains, Eq. 8, by region and age.

        It exists only where growth is below replacement, and is refused otherwise.
        """
        return self._grid.series(stationary(self._growth), "population")

    @cached_property
    def _growth(self) -> Growth:
        return Growth(self._rates)

    def _with(self, rates: Rates, natives: dict[str, Natives]) -> System:
        other = copy.copy(self)
        other._rates, other._natives = rates, natives
        for derived in ("_growth", "birthplaces"):
            vars(other).pop(derived, None)
        return other

    def _years(self, to: float | None) -> list[float]:
        return step_years(self._launch, to, self._grid.width)

    def _in_force(self, years: Sequence[float], changes: Changes | None) -> Iterator[System]:
        """The system whose rates apply to each step."""
        dated = {} if changes is None or callable(changes) else {as_year(year): changes[year] for year in changes}
        if late := [year for year in dated if year > years[-2]]:
            note(f"Rates from {min(late)} on are not used: the last step starts in {years[-2]}.")
        for year in years[:-1]:
            begun = [start for start in dated if start <= year]
            system = changes(year) if callable(changes) else dated[max(begun)] if begun else self
            if not isinstance(system, System) or not system._grid.index.equals(self._grid.index):
                raise InputError(
                    f"The rates for {year} must be a system with the same regions and ages. "
                    "Make one with scaled, with_rates or with_flows."
                )
            yield system
