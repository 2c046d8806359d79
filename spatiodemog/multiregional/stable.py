"""Where constant rates lead: the stable population, Lotka's rate, and the stationary population of an open system."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, gmres

from ..common.messages import InputError, counted, note
from .growth import Growth
from .life_table import offspring
from .rates import Rates
from .renewal import dominant, intrinsic_rate
from .step import Step


@dataclass(frozen=True, repr=False, eq=False)
class Stable:
    """The long run of a system with constant rates and no immigrants, from `System.stable`.

    Attributes
    ----------
    growth_ratio
        The growth in one step: the dominant eigenvalue of the growth matrix.
    growth_rate
        The same as a yearly rate, ln(growth_ratio) / h.
    lotka_rate
        The yearly rate that solves the renewal equation, Eq. 5. It differs a little from `growth_rate`, as it
        places births at the middle of each age group.
    net_reproduction_rate
        The dominant eigenvalue of the net reproduction matrix. Below one, the population shrinks.
    distribution
        The stable shares by region and age, which sum to one: the right eigenvector.
    reproductive_value
        The discounted births still to come from one person, by region and age: the left eigenvector, scaled so
        that the average newborn of the stable population is worth one. With two sexes, it counts only girls.
    total_reproductive_value
        The sum of the reproductive values of the launch population.
    equivalent
        The stable equivalent by region and age: the stable population that ends on the same path as the real one.
    """

    growth_ratio: float
    growth_rate: float
    lotka_rate: float
    net_reproduction_rate: float
    distribution: pd.Series
    reproductive_value: pd.Series
    total_reproductive_value: float
    equivalent: pd.Series

    @property
    def shares(self) -> pd.Series:
        """Each region's share of the stable population."""
        return self.distribution.groupby("region").sum()

    def __repr__(self) -> str:
        return (
            f"Stable population: growth ratio {self.growth_ratio:.6f}, or {self.growth_rate:+.3%} a year; "
            f"net reproduction rate {self.net_reproduction_rate:.4f}; equivalent {self.equivalent.sum():,.0f}"
        )


def stable(rates: Rates, population: np.ndarray) -> Stable:
    """Women renew the population, and men follow from their births."""
    growths = _by_sex(rates)
    growth, grid, width = growths[0], rates.grid, rates.grid.width
    fertile = np.flatnonzero(growth.fertility.any(axis=1))
    if not len(fertile):
        raise InputError("There are no births, so there is no stable population. Check the births.")
    _name_unlinked(growth)
    start = population.sum(axis=(0, 1)) + 1e-9 * population.sum()
    span = width * max(fertile[0], 0.5), width * (fertile[-1] + 1)
    rate, births = intrinsic_rate(partial(_next_births, growth), start, *span)
    ratio = float(np.exp(rate * width))
    shares = _offspring_of(growths, births, ratio)
    if shares[:, -1].min() < -1e-9 * shares.max():
        raise InputError("Births are so few that the last age group outlasts them. There is no stable population.")
    shares = shares.clip(min=0) / shares.sum()
    worth = dominant(lambda each: growth.values(each, ratio)[1], np.ones(len(births)))[1]
    values = np.zeros(grid.shape)
    values[0] = growth.values(worth / (worth @ births), ratio)[0]
    total = float((values * population).sum())
    return Stable(
        growth_ratio=ratio,
        growth_rate=rate,
        lotka_rate=intrinsic_rate(partial(offspring, growth), start, *span)[0],
        net_reproduction_rate=dominant(partial(offspring, growth), start)[0],
        distribution=grid.series(shares, "share"),
        reproductive_value=grid.series(values, "reproductive_value"),
        total_reproductive_value=total,
        equivalent=grid.series(shares * total / (values * shares).sum(), "population"),
    )


def stationary(rates: Rates) -> np.ndarray:
    """Q = (I - G)⁻¹ X, Eq. 8, by solving for the births alone."""
    if not rates.immigration.any():
        raise InputError("A stationary population needs immigrants. Add an immigrants column to the events.")
    growths = _by_sex(rates)
    growth, size = growths[0], len(rates.grid.regions)
    generation = partial(_next_births, growth, rate=0.0)
    replacement = dominant(generation, np.ones(size))[0] if growth.fertility.any() else 0.0
    if replacement >= 1 - 1e-9:
        raise InputError(
            f"There is no stationary population: growth is not below replacement, as each generation is "
            f"{replacement:.4f} times the last even without immigrants. Use the projection, or lower fertility."
        )
    immigrants = Step(rates)(np.zeros(rates.grid.shape)).population
    settlers = np.array([each.settled(added) for each, added in zip(growths, immigrants, strict=True)])
    first = growth.births(settlers[0], settlers[0] - immigrants[0])
    renewal = LinearOperator((size, size), lambda births: births - generation(births), dtype=float)
    births, failed = gmres(renewal, first, rtol=1e-13 / (1 - replacement), restart=100, maxiter=50)
    if failed:
        raise InputError("The stationary population was not found, as growth is too near replacement. Project instead.")
    return settlers + _offspring_of(growths, births, 1.0)


def _by_sex(rates: Rates) -> list[Growth]:
    return [Growth(rates, sex) for sex in range(len(rates.newborn))]


def _offspring_of(growths: list[Growth], daughters: np.ndarray, ratio: float) -> np.ndarray:
    """The people of each sex, where these births of girls grow by `ratio` in a step."""
    newborn = growths[0].rates.newborn
    pairs = zip(growths, newborn, strict=True)
    return np.array([each.settled(_babies(each, daughters * share / newborn[0]), ratio) for each, share in pairs])


def _babies(growth: Growth, births: np.ndarray) -> np.ndarray:
    added = np.zeros(growth.fertility.shape)
    added[0] = growth.born(births)
    return added


def _next_births(growth: Growth, births: np.ndarray, rate: float) -> np.ndarray:
    """The births in a step to a population whose own births have grown at `rate` up to these."""
    ratio = np.exp(rate * growth.grid.width)
    people = growth.settled(_babies(growth, births), ratio, growth.oldest_parent)
    return growth.births(people, ratio * people)


def _name_unlinked(growth: Growth) -> None:
    size, moves = len(growth.grid.regions), growth.rates.migration.rates.tocoo()
    made = moves.data > 0
    links = sparse.csr_array((moves.data[made], (moves.row[made] % size, moves.col[made])), shape=(size, size))
    groups, member = connected_components(links, connection="strong")
    if groups > 1:
        apart = growth.grid.regions[member != np.bincount(member).argmax()]
        note(
            f"Migration does not link {counted(apart, 'region')} both ways with the rest. The stable population "
            "is that of the fastest-growing group and the regions it feeds; analyse the groups apart."
        )
