"""How dates pair up, and how cohorts move through the groups in one step."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ..areas.panel import as_year
from ..common.messages import InputError, listing, note
from ..forecasts.forecast import MAX_HORIZON
from .groups import Ages
from .panel import CohortPanel


def pairs(years: tuple[float, ...], step: int) -> tuple[np.ndarray, ...]:
    """The positions of the earlier and of the later date of every pair that is `step` years apart."""
    return np.nonzero(np.abs(np.subtract.outer(years, years) + step) < 1e-6)


def require_two_dates(data: CohortPanel, purpose: str = "follow cohorts") -> None:
    if len(data.years) < 2:
        raise InputError(
            f"Two censuses are needed to {purpose}, but the counts are for {data.years[0]} alone. Give at least two "
            "years, or use --method components with births, deaths and migration."
        )


def choose_step(data: CohortPanel, step: int | None) -> int:
    """The years in one step: by default the shortest time between two dates that is a whole number of groups."""
    require_two_dates(data)
    ages = data.age_groups
    possible = [
        years for years in range(ages.width, ages.width * len(ages), ages.width) if len(pairs(data.years, years)[0])
    ]
    if not possible:
        raise InputError(
            f"No cohort can be followed through the {ages} between any two of {listing(data.years, 14)}. Two dates "
            f"must be a multiple of {ages.width} apart, and at most {ages.width * (len(ages) - 1)} years. Add a date, "
            "or regroup the ages with --age-width."
        )
    if step is not None and step not in possible:
        raise InputError(f"These dates and groups allow no {step}-year step. Choose from {listing(possible)}.")
    return possible[0] if step is None else int(step)


def feeders(counts: np.ndarray, ages: Ages, shift: int) -> np.ndarray:
    """For each group from `shift` on, those who will be in it one step later. Ages are the last axis.

    An open group keeps its own people, and takes in all who reach it.
    """
    feeding = counts[..., :-shift].copy()
    if ages.open_ended:
        feeding[..., -1] += counts[..., -shift:].sum(axis=-1)
    return feeding


def years_and_steps(launch: float, step: int, to: float | Iterable[float]) -> tuple[list[float], list[float]]:
    """The years to forecast, and the end of each step that it takes to reach them.

    >>> years_and_steps(2020, 5, 2027)
    ([2025, 2027], [2025, 2030])
    """
    listed = isinstance(to, Iterable) and not isinstance(to, str)
    years = sorted(map(as_year, set(to))) if listed else [as_year(to)]  # type: ignore[arg-type]
    if not years or not launch < years[0] <= years[-1] <= launch + MAX_HORIZON:
        raise InputError(
            f"A forecast must be for a year after its launch, {launch}, and within {MAX_HORIZON} years of it. "
            "Choose another year, or hide the later counts with --launch (until in Python)."
        )
    count = math.ceil((years[-1] - launch) / step - 1e-9)
    steps = [as_year(round(launch + step * number, 6)) for number in range(1, count + 1)]
    return years if listed else steps[:-1] + years, steps


def at_years(path: np.ndarray, launch: float, step: int, years: list[float]) -> np.ndarray:
    """From the counts at the launch and after each step, those in `years`, on straight lines within each group."""
    position = ((np.array(years) - launch) / step).round(9)
    before, after = np.floor(position).astype(int), np.ceil(position).astype(int)
    counts = path[before]
    for at in (between := np.flatnonzero(before < after)):
        counts[at] += (position[at] - before[at]) * (path[after[at]] - path[before[at]])
    if len(between):
        note(
            f"Cohorts move in steps of {step} from {launch}, so {listing(years[at] for at in between)} is interpolated."
        )
    return counts


def over(above: np.ndarray, below: np.ndarray, otherwise: np.ndarray | float) -> np.ndarray:
    """The quotient, or `otherwise` where there is nobody to divide by."""
    return np.where(below > 0, above / np.where(below > 0, below, 1), otherwise)
