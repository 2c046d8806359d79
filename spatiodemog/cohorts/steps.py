"""How dates pair up, and how cohorts move through the groups in one step."""

from __future__ import annotations

import numpy as np

from ..common.messages import InputError, listing
from .groups import Ages
from .panel import CohortPanel


def pairs(years: tuple[float, ...], step: int) -> tuple[np.ndarray, ...]:
    """The positions of the earlier and of the later date of every pair that is `step` years apart."""
    return np.nonzero(np.abs(np.subtract.outer(years, years) + step) < 1e-6)


def choose_step(data: CohortPanel, step: int | None) -> int:
    """The years in one step: by default the shortest time between two dates that is a whole number of groups."""
    ages = data._ages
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
