"""Simon and Ando's two stages: ages from each region alone, and totals from a model without ages."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..common.messages import InputError, counted
from .grid import ratio
from .growth import factored, net_outflow
from .rates import Rates
from .step import Step


def two_stage(rates: Rates, population: np.ndarray, steps: int, feedback: bool) -> list[np.ndarray]:
    """The population at the launch and after each step."""
    grid, migration, nothing = rates.grid, rates.migration, np.zeros_like(population)
    closed_rates = replace(rates, migration=migration.scaled(nothing), emigration=nothing, immigration=nothing)
    closed_rates.require_possible()
    alone = Step(closed_rates)
    half, totals = grid.width / 2, _by_region(population)
    births, deaths, emigrants = (
        ratio(_by_region(rate * population), totals) for rate in (rates.fertility, rates.mortality, rates.emigration)
    )
    weighted = migration.scaled(ratio(migration.exposure, _by_region(migration.exposure)))
    moves = net_outflow(sum(weighted.at(age, sex) for sex, age in np.ndindex(grid.shape[:2])))
    one = sparse.eye_array(len(totals))
    leave, enter = (one - moves, one) if migration.transitions else (one - half * moves, one + half * moves)
    exchange, immigrants = factored(enter), grid.width * _by_region(rates.immigration)

    path, closed = [population], population
    for _ in range(steps):
        before, closed = _by_region(closed), alone(closed).population
        after = _by_region(closed)
        if (after == 0).any():
            raise InputError(
                f"Without migration nobody is left in {counted(grid.regions[after == 0], 'region')}, so the first "
                "stage gives no ages. Merge them with a neighbour, or use the full projection."
            )
        natural = np.sqrt(after / before) if feedback else np.exp(half * (births - deaths))
        change = natural * np.exp(-half * emigrants)  # in each half of the step, with migration between them
        totals = change * exchange.solve(leave @ (change * totals) + immigrants)
        path.append(closed * totals / after)
    return path


def _by_region(values: np.ndarray) -> np.ndarray:
    return values.sum(axis=(0, 1))
