"""Regions that exchange people: their populations and rates, and everything that follows from them."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from dataclasses import replace
from typing import Literal, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.sparse.linalg import LinearOperator

from ..areas.panel import as_year
from ..areas.space import Space
from ..common.ids import aligned
from ..common.messages import InputError
from . import life_table, shrinkage
from .accounts import warn_of_extremes
from .arrays import Arrays, Changes, Natives
from .birthplaces import Birthplaces, split
from .grid import Grid, checked
from .migration import FLOWS, LEVELS, Migration, layouts
from .projection import Projection, step_years
from .rates import EVENTS, SEX_RATIO, Rates, counts_of, rates_of
from .schedule_base import Schedule
from .stable import Stable, stable, stationary
from .step import COMPONENTS, Step

Factor: TypeAlias = float | pd.Series
LastAge = Literal["replaced", "survives"]


class System:
    """The population of several regions by age, with its rates of birth, death and migration. It never changes.

    Most users get one from `read_system`, which explains the options. With two sexes, women bear all the children.
    With one, count women and their daughters, or everyone and all births. Rates that give impossible probabilities
    are refused when first used, so that `with_rates` and `with_flows` can mend them beforehand.

    Parameters
    ----------
    events
        Indexed by ``region``, ``age`` and perhaps ``sex`` (``female`` and ``male``), with the columns
        ``population``, ``births`` and ``deaths``, and optionally ``immigrants`` and ``emigrants``.
    flows
        Migrants, indexed by ``origin``, ``destination`` and ``age``, and optionally ``sex`` or ``birth_region``.
    birthplaces
        People, indexed by ``birth_region``, ``region`` and ``age``.
    history
        The regions' totals in earlier years, a column each. A projection far outside them gets a warning.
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
        last_age: LastAge | None = None,
        sex_ratio: float = SEX_RATIO,
        birthplaces: pd.Series | None = None,
        history: pd.DataFrame | None = None,
        geometry: gpd.GeoSeries | None = None,
        label: str = "",
    ) -> None:
        if not 0 < period < np.inf:
            raise InputError("The period is the number of years that the events cover. Give one above zero.")
        if last_age not in (None, "replaced", "survives"):
            raise InputError(f"Unknown last_age {last_age!r}. Choose replaced or survives.")
        grid, counts = counts_of(events, label)
        people = counts["population"]
        if flows is None:
            flows = pd.Series(index=pd.MultiIndex.from_tuples([], names=LEVELS), dtype=float)
        flows = checked(flows, FLOWS, layouts(grid, set(LEVELS), {*LEVELS, "birth_region"}))
        kept = [name for name in flows.index.names if name != "birth_region"]
        pooled = flows.groupby(kept, dropna=False).sum() if "birth_region" in flows.index.names else flows
        migration = Migration.observed(grid, pooled, people, period, transitions)
        rates = rates_of(counts, migration, period, last_age == "survives", sex_ratio)
        natives = {} if birthplaces is None else split(migration, people, birthplaces, flows, period)
        space = None
        if geometry is not None:
            space = Space(aligned(geometry.geometry, grid.regions, "the geometry", "the events"))
        launch, totals = as_year(launch), pd.DataFrame(index=grid.regions) if history is None else history
        totals = (
            totals.reindex(grid.regions).dropna(axis=1).loc[:, lambda table: table.columns < launch].sort_index(axis=1)
        )
        totals[launch] = people.sum(axis=(0, 1))
        self.arrays = Arrays(rates, people, launch, totals, period, last_age != "replaced", natives, space)

    @property
    def grid(self) -> Grid:
        """The labels of the arrays that the package computes with."""
        return self._rates.grid

    @property
    def regions(self) -> pd.Index:
        """The regions, as text."""
        return self.grid.regions

    @property
    def ages(self) -> pd.Index:
        """The first age of each group. The last group is open."""
        return self.grid.ages

    @property
    def sexes(self) -> tuple[str, ...]:
        """``female`` and ``male``, or empty for a model of one sex. With sexes, tables by age have a ``sex`` level."""
        return self.grid.sexes

    @property
    def launch(self) -> float:
        """The year of the population; 0 if none was given."""
        return self.arrays.launch

    @property
    def geometry(self) -> gpd.GeoSeries | None:
        """Polygons or points by region, if given."""
        return None if self.arrays.space is None else self.arrays.space.geometry.copy()

    @property
    def population(self) -> pd.Series:
        """People by region and age."""
        return self.grid.series(self.arrays.population, "population")

    @property
    def rates(self) -> pd.DataFrame:
        """Fertility, mortality, emigration and out-migration per person, and immigration in people.

        All are yearly, but out-migration from transitions is the share who leave in a step.
        """
        rates = {name: getattr(self._rates, name) for name in (*EVENTS.values(), "immigration")}
        rates["out_migration"] = self._rates.migration.leaving
        return pd.concat([self.grid.series(values, name) for name, values in rates.items()], axis=1)

    @property
    def events(self) -> pd.DataFrame:
        """The population, and the events that the rates give it over the period, by region and age."""
        rates, people = self.rates * self.arrays.period, self.population
        counts = {event: rates[name] * people for event, name in EVENTS.items()}
        return pd.DataFrame({"population": people, **counts, "immigrants": rates["immigration"]})

    @property
    def flows(self) -> pd.Series:
        """The migrants that the rates give over the period, by origin, destination and age. Zeros are left out."""
        return self._rates.migration.flows

    @property
    def exposure(self) -> pd.Series:
        """What `flows` are divided by, by region and age: person-years, or for transitions the origin's survivors."""
        return self.grid.series(self._rates.migration.exposure, "exposure")

    @property
    def birthplaces(self) -> Birthplaces:
        """The same system with migration rates that depend on the region of birth."""
        return Birthplaces(self.arrays)

    def __repr__(self) -> str:
        count, kind = len(self.regions), "transitions" if self._rates.migration.transitions else "moves"
        return (
            f"{self.grid.label or 'System'}: {count:,} region{'s' * (count > 1)}; ages 0 to {self.ages[-1]}+ in "
            f"{self.grid.width}-year groups{' by sex' * bool(self.sexes)}; "
            f"{self.arrays.population.sum():,.0f} people"
            f"{f' in {self.arrays.launch}' if self.arrays.launch else ''}; {self.flows.sum():,.0f} {kind}"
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

        A factor is a number, or a Series indexed by any of ``region``, ``sex`` and ``age``. What it leaves out
        is kept.
        """
        given = {"fertility": fertility, "mortality": mortality, "emigration": emigration, "immigration": immigration}
        rates = {
            name: getattr(self._rates, name) * self.grid.array(factor, f"The factor for {name}", 1.0)
            for name, factor in given.items()
        }
        by = self.grid.array(migration, "The factor for migration", 1.0)
        natives = {
            place: replace(each, migration=each.migration.scaled(by)) for place, each in self.arrays.natives.items()
        }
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

        Each is a model schedule, a number, or a Series indexed by any of ``region``, ``sex`` and ``age``. What it
        leaves out is kept. With two sexes, fertility that is not by sex is the women's.
        """
        given = {"fertility": fertility, "mortality": mortality, "emigration": emigration, "immigration": immigration}
        rates: dict = {
            name: self.grid.array(
                values.rates(self.ages) if isinstance(values, Schedule) else values,
                name.capitalize(),
                getattr(self._rates, name),
            )
            for name, values in given.items()
            if values is not None
        }
        if self.sexes and fertility is not None and "sex" not in getattr(fertility, "index", pd.Index([])).names:
            rates["fertility"][1] = 0
        return self._with(replace(self._rates, **rates), self.arrays.natives)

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
        profile = None if schedule is None else self.grid.array(schedule, "The schedule")
        migration = migration.with_flows(self.flows if flows is None else flows, profile)
        return self._with(replace(self._rates, migration=migration), {})

    def life_table(self, origins: Iterable[object] | None = None, *, emigration: bool = False) -> pd.DataFrame:
        """The life table of Eq. 3-4, by origin, residence and age, for all regions or for `origins`.

        For one person born in the origin, ``survivors`` is l(x), ``years_lived`` is L(x), and ``expectancy`` is
        the years still to be lived in the residence by each of the cohort who reach the age. For someone who
        lives in the origin at that age, ``probability`` is P(x), the chance of being in the residence at the next
        exact age, and ``survivorship`` is S(x), the ratio from this age group to the next.

        Only death ends a life. With `emigration`, so does leaving the system, as it does in a projection.
        """
        growths = life_table.followed(self._rates, emigration)
        return life_table.by_sex(self.grid, [life_table.life_table(each, origins) for each in growths])

    def life_expectancy(
        self, age: int = 0, origins: Iterable[object] | None = None, *, emigration: bool = False
    ) -> pd.DataFrame:
        """Years still to be lived in each region (columns), by region of birth or of residence at `age` (rows).

        A row's sum is the whole life expectancy. `origins` chooses rows. With `emigration`, only the years before
        a person first leaves the system are counted, which can be far fewer.
        """
        growths = life_table.followed(self._rates, emigration)
        return life_table.by_sex(self.grid, [life_table.life_expectancy(each, age, origins) for each in growths])

    def net_reproduction(self, origins: Iterable[object] | None = None, *, emigration: bool = False) -> pd.DataFrame:
        """Children born in each region (columns) per person born in each region (rows): the sum of F(x) L(x).

        With two sexes, it is daughters per girl. With `emigration`, those who leave the system bear no more.
        """
        return life_table.net_reproduction(life_table.followed(self._rates, emigration)[0], origins)

    def growth_matrix(self) -> LinearOperator:
        """G of Eq. 6, in the order of `population`. It is never formed; multiply by it with ``@``.

        Like `stable`, it has Rogers's last age group unless the system was read with ``last_age="survives"``.
        """
        self._rates.require_possible()
        step, (sexes, ages, regions) = Step(self._rates), self.grid.shape

        def times(vector: np.ndarray) -> np.ndarray:
            people = vector.astype(float).reshape(regions, sexes, ages).transpose(1, 2, 0)
            after = step.survivors(people)
            return (after + step.born(step.births(people, after))).transpose(2, 0, 1).ravel()

        return LinearOperator((len(self.grid.index),) * 2, times, dtype=float)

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
        years, path, steps = self._years(to), [self.arrays.population], []
        for arrays in self.arrays.in_force(years, changes):
            change = arrays.step(path[-1])
            path.append(change.population)
            steps.append(change.components)
        components = {name: np.array([step[name].sum(axis=0) for step in steps]) for name in COMPONENTS}
        projection = Projection(self.grid, years, path, "multiregional", self.geometry, components)
        warn_of_extremes(projection.totals, self.arrays.history, "multiregional")
        return projection

    def two_stage(self, to: float | None = None, *, feedback: bool = False) -> Projection:
        """Simon and Ando's shrunken projection. Its error is ``two_stage().errors(project())``.

        Each region's age composition comes from projecting it alone, without migration. Its total comes from a
        model without ages, which keeps the crude rates of the launch. With `feedback`, that model takes each
        step's natural increase from the first stage instead, which makes it exact where nobody migrates.
        """
        years = self._years(to)
        path = shrinkage.two_stage(self.arrays.step.rates, self.arrays.population, len(years) - 1, feedback)
        return Projection(self.grid, years, path, "two-stage-feedback" if feedback else "two-stage", self.geometry)

    def stable(self) -> Stable:
        """The growth, distribution and reproductive values that these rates lead to, if no immigrants come.

        Emigrants still leave. For growth by births and deaths alone, use ``scaled(emigration=0).stable()``.
        """
        return stable(self._rates, self.arrays.population)

    def stationary(self) -> pd.Series:
        """The population that a constant stream of immigrants sustains, Eq. 8, by region and age.

        It exists only where growth is below replacement, and is refused otherwise.
        """
        return self.grid.series(stationary(self._rates), "population")

    @property
    def _rates(self) -> Rates:
        return self.arrays.rates

    def _with(self, rates: Rates, natives: dict[str, Natives]) -> System:
        other = copy.copy(self)
        other.arrays = replace(self.arrays, rates=rates, natives=natives)
        return other

    def _years(self, to: float | None) -> list[float]:
        return step_years(self.launch, to, self.grid.width)
