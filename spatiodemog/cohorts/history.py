"""A panel's past in even steps, whatever its dates, and the ages between two dates."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..areas.panel import as_year
from ..common.messages import InputError, listing, note
from .groups import Ages
from .panel import CohortPanel
from .steps import require_two_dates

LONGEST_STEP, MEMORY = 10, 30

_USUALLY = 100


def even_history(panel: CohortPanel, step: int | None = None) -> tuple[np.ndarray, list[float], int]:
    """The counts at the launch and at each step before it for thirty years, latest first; their dates; the step.

    By default the step is the last gap between dates, cut to whole groups and to ten years.
    """
    require_two_dates(panel)
    ages, places = panel.age_groups, _sound_dates(panel)
    years = np.array(panel.years, dtype=float)[places]
    gaps = (years[-1] - years).round(6)
    if gaps[0] < ages.width:
        raise InputError(
            f"No cohort can be followed through the {ages} with counts for {listing(map(as_year, years), 14)}. Two "
            f"dates must be {ages.width} or more years apart. Add a date, or use --method components."
        )
    possible = range(ages.width, int(min(gaps[0], max(LONGEST_STEP, ages.width), ages.width * (len(ages) - 1))) + 1)
    steps = possible[:: ages.width]
    if step is not None and step not in steps:
        raise InputError(f"These dates and groups allow no {step}-year step. Choose from {listing(steps, 10)}.")
    step = step or max(each for each in steps if each <= gaps[gaps >= ages.width][-1])
    dates = (years[-1] - step * np.arange(min(gaps[0], max(MEMORY, step)) // step + 1)).round(6)
    counts = []
    for date in dates:
        after = np.searchsorted(years, date - 1e-6)
        if years[after] - date < 1e-5:
            counts.append(panel.counts[places[after]])
        else:
            (start, end), (first, last) = years[after - 1 : after + 1], panel.counts[places[after - 1 : after + 1]]
            counts.append(between(first, last, end - start, date - start, ages))
    return np.stack(counts), [as_year(date) for date in dates], step


def between(first: np.ndarray, last: np.ndarray, span: float, elapsed: float, ages: Ages) -> np.ndarray:
    """Counts by area, sex and age, `elapsed` years into the `span` between two others.

    A baby boom moves up through the ages, and a town's students stay twenty. So each count is interpolated both along
    its cohort and within its age, and the way in which less changed weighs more. Totals lie on a straight line.
    """
    part, groups, places = elapsed / span, span / ages.width, np.arange(len(ages))
    within = first + part * (last - first)
    if groups <= 1:
        return within
    younger, older = places - part * groups, places + (1 - part) * groups
    before, after = _at(first, younger), _at(last, older)
    reach = 2 * round(groups / 2) + 1
    moved, stayed = (
        uniform_filter1d((change**2).sum(axis=1, keepdims=True), reach, axis=-1).clip(min=0) + 1e-9
        for change in (after - before, last - first)
    )
    followed = (younger >= 0) & (older <= len(ages) - 1 - ages.open_ended)
    result = within + followed * stayed / (stayed + moved) * (before + part * (after - before) - within)
    sums = result.sum(axis=-1, keepdims=True)
    return result * within.sum(axis=-1, keepdims=True) / np.where(sums > 0, sums, 1)


def _at(counts: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The counts of groups that begin between those of the table."""
    inside = places.clip(0, counts.shape[-1] - 1)
    low, high = counts[..., np.floor(inside).astype(int)], counts[..., np.ceil(inside).astype(int)]
    return low + inside % 1 * (high - low)


def _sound_dates(panel: CohortPanel) -> np.ndarray:
    """The places of the dates, less any earlier one at which a usually large age group is empty everywhere."""
    sums = panel.counts.sum(axis=(1, 2))
    lost = (sums == 0) & (np.median(sums, axis=0) >= _USUALLY) & (panel.age_groups.noun == "age")
    if len(odd := np.flatnonzero(lost.any(axis=1))):
        titles = np.array(panel.age_groups.titles)[lost.any(axis=0)]
        fate = "The forecast starts from it all the same" if lost[-1].any() else "Nothing is learned from it"
        note(
            f"No area has anyone aged {listing(titles)} in {listing(panel.years[at] for at in odd)}, which looks like "
            f"a fault in the table. {fate}."
        )
    return np.setdiff1d(np.arange(len(sums)), odd[odd < len(sums) - 1])
