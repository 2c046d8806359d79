"""Mortality as the engine takes it, and the survival ratios and life expectancy that go with it.

An array of mortality is by half of the step, sex, age and place. Death rates are the same in both halves, and have
one. Survival ratios need two: the rate of those who start a step in a group, and of those who end it there.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...common.messages import InputError

_ROUNDS, _TOLERANCE = 50, 1e-7
_LEAST_RATE = 1e-12


def halves(mortality: np.ndarray, width: int) -> tuple[np.ndarray, np.ndarray]:
    """By age group, the share who survive the first half of a step in it, and the second: as `Step` has them."""
    first = width / np.maximum(2, width * mortality[0])
    return 1 - first * mortality[0], 1 / (1 + (width - first) * mortality[-1])


def survival_ratios(mortality: np.ndarray, width: int) -> np.ndarray:
    """From each group to the next, the open one to itself, and last of all from birth to the first group."""
    early, late = halves(mortality, width)
    return np.concatenate([early[:, :-1] * late[:, 1:], early[:, -1:] * late[:, -1:], late[:, :1]], axis=1)


def from_survival_ratios(ratios: np.ndarray, width: int) -> np.ndarray:
    """The mortality that gives exactly these `survival_ratios`, with each cohort at one rate in both halves."""
    ratios = ratios.clip(min=_LEAST_RATE)
    leaving, birth = ratios[:, :-1], ratios[:, -1:]
    late = np.concatenate([birth, (1 + leaving[:, :-1]) / 2], axis=1)
    late[:, -1] = np.maximum(late[:, -1], (1 + leaving[:, -1]) / 2)
    early = leaving / np.concatenate([late[:, 1:], late[:, -1:]], axis=1)
    return np.array([1 - early, 1 / late - 1]) * 2 / width


def life_expectancy(mortality: np.ndarray, width: int) -> np.ndarray:
    """At birth, by sex and place: the size of the population that one birth a year sustains.

    >>> life_expectancy(np.full((1, 1, 18, 1), 0.02), 5).round(6).item()
    50.0
    """
    early, late = halves(mortality, width)
    years = width * late[:, :1] * np.cumprod(early[:, :-1] * late[:, 1:], axis=1)
    years[:, -1] /= np.maximum(1 - early[:, -1] * late[:, -1], _LEAST_RATE)
    return width * late[:, 0] + years.sum(axis=1)


def factors_for(expectancy: Callable[[np.ndarray], np.ndarray], present: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The factors on mortality at all ages that give the `wanted` life expectancies, by secants of their logarithms."""
    logs, gaps, slopes = np.zeros_like(wanted), np.log(present / wanted), np.full_like(wanted, -0.14)
    for _ in range(_ROUNDS):
        if np.abs(gaps).max() < _TOLERANCE:
            return np.exp(logs)
        moves = np.clip(-gaps / slopes, -1, 1)
        logs = logs + moves
        before, gaps = gaps, np.log(expectancy(np.exp(logs)) / wanted)
        moved = np.abs(moves) > 1e-12
        slopes = np.where(moved, np.minimum((gaps - before) / np.where(moved, moves, 1), -1e-3), slopes)
    raise InputError("No multiple of the death rates gives that life expectancy. Check the two against each other.")
