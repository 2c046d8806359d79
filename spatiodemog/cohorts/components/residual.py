"""Net migration as the residual: what a later census holds beyond the survivors of an earlier one and their births."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...multiregional.grid import ratio
from ...multiregional.step import Step
from .schedules import Schedules

BASE_SPAN = 10
_ROUNDS = 4


def periods(years: Sequence[float], width: int) -> list[tuple[int, int]]:
    """The positions of successive dates that reach back about ten years, the latest pair first.

    Dates a whole number of steps apart are preferred, as they follow the same cohorts.

    >>> periods([2000, 2005, 2008, 2010, 2015], 5), periods([2000, 2010, 2022], 5)
    ([(3, 4), (1, 3)], [(1, 2)])
    """
    found, end = list[tuple[int, int]](), len(years) - 1
    while end:
        gaps = years[end] - np.array(years[:end])
        whole = np.flatnonzero((np.abs(gaps / width - np.round(gaps / width)) < 1e-6) & (gaps <= 2 * BASE_SPAN))
        start = int((whole if len(whole) else np.flatnonzero(gaps >= width)).max(initial=0))
        if found and (years[-1] - years[start] > BASE_SPAN + 1 or gaps[start] < width):
            break
        found.append((start, end))
        end = start
    return found


def with_residual(schedules: Schedules, areas: np.ndarray) -> Schedules:
    """Add the migration that the chosen areas must have had, beyond any in the schedules.

    A cohort that gained goes on gaining that number of people, which cannot compound. One that lost goes on losing
    that share, which cannot take more than there are.
    """
    study, sizes = schedules.study, schedules.study.counts.sum(axis=(1, 2))
    net, cohorts, steps = np.zeros(study.grid.shape), np.zeros(study.grid.shape), 0.0
    for start, end in periods(study.years, study.grid.width):
        span = (study.years[end] - study.years[start]) / study.grid.width
        # Emigrants are a rate, and so were fewer when the area was smaller. Immigrants are taken to have been too.
        immigrants = schedules.immigrants * ratio(sizes[start] + sizes[end], 2 * sizes[-1])
        step = Step(replace(schedules, immigrants=immigrants).rates)
        moved, exposed = _per_step(step, study.counts[start], study.counts[end], span, areas)
        net, cohorts, steps = net + span * moved, cohorts + span * exposed, steps + span
    return replace(schedules, gain=net.clip(min=0) / steps, loss=ratio(-net, cohorts).clip(0, 1))


def _per_step(
    step: Step, first: np.ndarray, last: np.ndarray, span: float, areas: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The net migrants by age at the end of a step that lead from one count to another, and the cohorts they join.

    Over several steps, a cohort's residual is shared among the ages that it passes through, and what is then still
    unexplained is shared again. A count that falls within a step is compared with a line between its two ends.
    """
    count, passed, ages = math.ceil(span - 1e-6), max(round(span), 1), first.shape[1]
    net = np.zeros_like(first)
    for _ in range(1 if abs(span - 1) < 1e-6 else _ROUNDS):
        before, people, cohorts = first, first, np.zeros_like(first)
        for _ in range(count):
            survivors = step(people).population
            before, people, cohorts = people, np.maximum(survivors + net, 0), cohorts + survivors / count
        unexplained = (last - people - (count - span) * (before - people)) * areas
        # Those born in the period were there for fewer of its steps.
        unexplained /= np.minimum(np.arange(1, ages + 1), span)[:, None]
        for ahead in range(passed):
            reached = np.minimum(np.arange(ages) + ahead, ages - 1)
            share = np.ones_like(first)
            oldest = cohorts[:, ages - 1 - ahead :] + 1e-9
            share[:, ages - 1 - ahead :] = oldest / oldest.sum(axis=1, keepdims=True)
            net += unexplained[:, reached] * share / passed
    return net, cohorts
