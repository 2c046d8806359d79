"""Spatial interaction models of migration: gravity, Eq. 11, and log-linear, Eq. 12."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np
import pandas as pd

from ..common.ids import aligned, require_same
from ..common.messages import InputError, counted, listing
from ..weights.matrix import Weights
from .grid import Grid, checked, labels_of, require_room
from .migration import LEVELS, PAIR
from .poisson import FlowFit, fit_poisson
from .system import System


@dataclass(frozen=True)
class Gravity:
    """A Poisson gravity model, with the origin's exposure as its offset:

        ln E[N_ij] = ln PY_i + b0 + b1 ln(population_j) + b2 ln(distance_ij) + b3 contiguous_ij

    Parameters
    ----------
    decay
        ``power`` uses the log of the distance between centroids, in km, and ``exponential`` the distance itself.
    contiguity
        Which regions count as neighbours: weights, or their text form. None leaves the term out.
    constrain
        ``origin``, ``destination`` or ``both``: an effect for each such region, so that the fitted flows add up
        to the observed departures, arrivals or both.

    Examples
    --------
    >>> from spatiodemog import multiregional
    >>> system = multiregional.simulate(12)
    >>> fit = Gravity().fit(system)
    >>> round(float(fit.coefficients.loc["log(distance)", "estimate"]), 1)
    -1.0
    >>> projection = system.with_flows(fit.flows).project()
    """

    decay: Literal["power", "exponential"] = "power"
    contiguity: str | Weights | None = "queen"
    constrain: Literal["origin", "destination", "both"] | None = None

    def __post_init__(self) -> None:
        if self.decay not in ("power", "exponential"):
            raise InputError(f"Unknown decay {self.decay!r}. Choose power or exponential.")
        if self.constrain not in (None, *PAIR, "both"):
            raise InputError(f"Cannot constrain {self.constrain!r}. Choose origin, destination or both.")

    def fit(self, system: System, *, age: int | None = None, covariates: pd.DataFrame | None = None) -> FlowFit:
        """Fit to the flows of all ages together, or of one `age`. The system needs geometry.

        Each column of `covariates`, a frame by region, enters once for the origin and once for the destination.
        """
        grid, space = system.grid, system.arrays.space
        if space is None:
            raise InputError("A gravity model needs distances. Give the regions' shapes or points with --areas.")
        space.require_units("a gravity model")
        flows, exposure = _both_sexes(system)
        if age is None:
            pairs, flows, exposure = _cells(grid), flows.groupby(list(LEVELS[:2])).sum(), exposure.sum(axis=0)
        else:
            at = grid.positions(pd.Index([age], name="age"), "age", "The gravity model")
            pairs, exposure = _cells(grid, grid.ages[at]), exposure[at[0]]
        origin, destination = pairs.codes[:2]
        sizes = system.arrays.population.sum(axis=(0, 1))
        effects = [(side,) for side in LEVELS[:2] if self.constrain in (side, "both")]

        km = space.ground_distance(np.linalg.norm(space.centres[origin] - space.centres[destination], axis=1)) / 1000
        if self.decay == "power" and (km < 1e-6).any():
            raise InputError(
                f"The centres coincide for {labels_of(pairs[km < 1e-6])}, and zero has no log. "
                "Move one, or use the exponential decay."
            )
        variables = {"log(distance)": np.log(km)} if self.decay == "power" else {"distance": km}
        if ("destination",) not in effects:
            if not sizes.all():
                empty = counted(grid.regions[sizes == 0], "region")
                raise InputError(f"Nobody lives in {empty}, and zero has no log. Merge them with a neighbour.")
            variables["log(destination population)"] = np.log(sizes[destination])
        if (weights := self.contiguity) is not None:
            weights = Weights.build(space.geometry, weights) if isinstance(weights, str) else weights
            require_same(weights.ids, grid.regions, "the weights", "the events")
            variables["contiguous"] = 1.0 * (weights.sparse[origin, destination] > 0)
        for name, values in _covariates(covariates, grid).items():
            sides = {"origin": values[origin], "destination": values[destination]}
            variables |= {f"{side} {name}": each for side, each in sides.items() if (side,) not in effects}
        title = grid.titled("gravity model of migrants" + ("" if age is None else f" aged {age}"))
        return fit_poisson(title, flows.reindex(pairs, fill_value=0), exposure[origin], effects, variables)


@dataclass(frozen=True)
class LogLinear:
    """A Poisson log-linear model of flows by origin, destination and age, with exposure as its offset.

    `terms` are ``origin``, ``destination``, ``age`` and interactions such as ``origin:age``, each of which brings
    its lower terms. The default keeps each pair's total and gives all pairs one age profile of rates.

    >>> from spatiodemog import multiregional
    >>> system = multiregional.simulate(4)
    >>> fit = LogLinear(["origin:destination", "origin:age"]).fit(system)
    >>> bool(np.isclose(fit.flows.sum(), system.flows.sum()))
    True
    """

    terms: Sequence[str] = ("origin:destination", "age")

    def __post_init__(self) -> None:
        terms = self.terms.split(",") if isinstance(self.terms, str) else self.terms
        object.__setattr__(self, "terms", tuple("".join(term.split()) for term in terms))
        if unknown := [repr(term) for term in self.terms if not set(term.split(":")) <= set(LEVELS)]:
            raise InputError(f"Unknown terms {listing(unknown)}. Use origin, destination and age, joined by colons.")

    def fit(self, system: System, *, prior: pd.Series | None = None) -> FlowFit:
        """Fit to the system's flows.

        `prior` holds earlier or rougher flows, with or without ages. They join the offset, and so supply the
        pattern that the terms leave out. With ages they take the place of the exposure.
        """
        grid, (flows, exposure) = system.grid, _both_sexes(system)
        cells = _cells(grid, grid.ages)
        offset = exposure[cells.codes[2], cells.codes[0]]
        if prior is not None:
            prior = checked(prior, "The prior", [PAIR, set(LEVELS)])
            levels = LEVELS[: prior.index.nlevels]
            pattern = np.zeros([len(level) for level in cells.levels[: len(levels)]])
            pattern[tuple(grid.positions(prior.index, level, "The prior") for level in levels)] = prior
            offset = pattern[tuple(cells.codes[: len(levels)])] * (offset > 0 if "age" in levels else offset)
        observed = flows.reindex(cells, fill_value=0)
        if (unexpected := (offset == 0) & (observed > 0)).any():
            raise InputError(f"The prior is zero for {labels_of(cells[unexpected])}, where people moved. Raise it.")
        named = [set(term.split(":")) for term in self.terms]
        every = [levels for size in (1, 2, 3) for levels in combinations(LEVELS, size)]
        effects = [levels for levels in every if any(set(levels) <= term for term in named)]
        return fit_poisson(grid.titled(f"log-linear model ({' + '.join(self.terms)})"), observed, offset, effects, {})


def _both_sexes(system: System) -> tuple[pd.Series, np.ndarray]:
    """The flows, and their exposure by age and origin."""
    flows = system.flows.groupby(list(LEVELS)).sum() if system.sexes else system.flows
    return flows, system.arrays.rates.migration.exposure.sum(axis=0)


def _cells(grid: Grid, ages: pd.Index | None = None) -> pd.MultiIndex:
    """Every pair of different regions, at each age: a Poisson model needs the zeros too."""
    levels = [grid.regions, grid.regions, *([] if ages is None else [ages])]
    require_room(int(np.prod([len(level) for level in levels])), "A model of every flow", "Merge some regions.")
    if len(grid.regions) < 2:
        raise InputError("A model of flows needs two regions or more. Leave it out.")
    cells = pd.MultiIndex.from_product(levels, names=LEVELS[: len(levels)])
    return cells[cells.codes[0] != cells.codes[1]]


def _covariates(covariates: pd.DataFrame | None, grid: Grid) -> dict[str, np.ndarray]:
    if covariates is None:
        return {}
    table = pd.DataFrame(aligned(covariates, grid.regions, "the covariates", "the events"))
    table = table.apply(pd.to_numeric, errors="coerce").astype(float)
    if (bad := ~np.isfinite(table)).any(axis=None):
        raise InputError(
            f"The covariates {listing(table.columns[bad.any()])} are not numbers for "
            f"{listing(table.index[bad.any(axis=1)])}. Fill them in."
        )
    return {str(name): values.to_numpy() for name, values in table.items()}
