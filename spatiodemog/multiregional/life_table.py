"""Follow cohorts through life: the multiregional life table and its sums. All are by nature region by region."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from .grid import Grid, require_room
from .growth import Growth
from .rates import Rates


def followed(rates: Rates, emigration: bool) -> list[Growth]:
    """Each sex's growth, for a cohort that only death diminishes or, with `emigration`, that leaving does too."""
    rates = replace(rates, emigration=rates.emigration * emigration, last_survives=False)
    return [Growth(rates, sex) for sex in range(len(rates.newborn))]


def by_sex(grid: Grid, tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The one table, or the two under a first level of sexes."""
    return pd.concat(dict(zip(grid.sexes, tables, strict=True)), names=["sex"]) if grid.sexes else next(iter(tables))


def lives(growth: Growth, alive: np.ndarray, start: int = 0) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """Each age's position, l(x) and L(x), for cohorts that are `alive` at the position `start`."""
    for age in range(start, growth.last + 1):
        years, after = growth.lived(age, alive)
        yield age, alive, years
        alive = after


def life_table(growth: Growth, origins: Iterable[object] | None) -> pd.DataFrame:
    grid = growth.grid
    names, start = _cohorts(grid, origins, "The life table", len(grid.ages))
    _, alive, years = map(np.array, zip(*lives(growth, start), strict=True))
    closed, unknown = range(growth.last), np.full_like(start, np.nan)
    total = alive.sum(axis=1, keepdims=True)
    columns = {
        "probability": [*(growth.lived(age, start)[1] for age in closed), np.zeros_like(start)],
        "survivors": alive,
        "years_lived": years,
        "expectancy": years[::-1].cumsum(axis=0)[::-1] / np.where(total > 0, total, np.nan),
        "survivorship": [*(growth.older(age, start) for age in closed), unknown],
    }
    index = pd.MultiIndex.from_product([names, grid.regions, grid.ages], names=["origin", "residence", "age"])
    return pd.DataFrame({name: np.array(values).T.ravel() for name, values in columns.items()}, index=index)


def life_expectancy(growth: Growth, age: int, origins: Iterable[object] | None) -> pd.DataFrame:
    grid = growth.grid
    start = grid.positions(pd.Index([age], name="age"), "age", "Life expectancy")[0]
    names, alive = _cohorts(grid, origins, "Life expectancy by origin and residence")
    total = sum(years for _, _, years in lives(growth, alive, start))
    return _by_origin(grid, np.asarray(total), names.rename("origin" if age else "birth_region"))


def net_reproduction(growth: Growth, origins: Iterable[object] | None) -> pd.DataFrame:
    names, alive = _cohorts(growth.grid, origins, "The net reproduction matrix")
    return _by_origin(growth.grid, offspring(growth, alive), names.rename("birth_region"))


def offspring(growth: Growth, births: np.ndarray, rate: float = 0.0) -> np.ndarray:
    """The children of cohorts, by the region they are born in, discounted at a yearly rate: Eq. 5."""
    grid, total = growth.grid, np.zeros_like(births)
    for age, _, years in lives(growth, births):
        total += np.exp(-rate * grid.width * (age + 0.5)) * (growth.fertility[age] * years.T).T
        if age == growth.oldest_parent:
            break
    return total


def _cohorts(grid: Grid, origins: Iterable[object] | None, what: str, depth: int = 1) -> tuple[pd.Index, np.ndarray]:
    """One person in each origin, a column apiece."""
    wanted = grid.regions if origins is None else [origins] if isinstance(origins, str) else list(origins)
    at = grid.positions(pd.Index(wanted, name="origin"), "origin", what)
    require_room(len(at) * len(grid.regions) * depth, what, "Ask for some regions at a time, with origins= in Python.")
    people = np.zeros((len(grid.regions), len(at)))
    people[at, np.arange(len(at))] = 1
    return grid.regions[at], people


def _by_origin(grid: Grid, values: np.ndarray, origins: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(values.T, index=origins, columns=grid.regions.rename("residence"))
