"""What planners read off an age structure: its median, shares and dependency ratios, and its households."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..common.messages import InputError, listing, note
from .bands import Banded, on_lines
from .groups import Ages
from .panel import CohortPanel

_CHILDHOOD, _OLD_AGE = 15, 65
_WHAT = "The headship rates"


def indicators(counts: np.ndarray, ages: Ages) -> dict[str, np.ndarray]:
    """Each indicator, from counts whose last axis is age. It is missing where it would split a group."""
    if not ages.whole_life:
        raise InputError(f"Indicators need ages from 0 to an open last group, not {ages}. Use sum_ages.")
    total = counts.sum(axis=-1)
    young, not_old = (
        counts[..., ages.lower < age].sum(axis=-1) if age in ages.lower else total * np.nan
        for age in (_CHILDHOOD, _OLD_AGE)
    )
    old, working = total - not_old, not_old - young
    return {
        "population": total,
        "median_age": _median(counts, ages),
        "share_under15": _percent(young, total),
        "share_65plus": _percent(old, total),
        "child_dependency": _percent(young, working),
        "old_age_dependency": _percent(old, working),
        "total_dependency": _percent(young + old, working),
    }


def households(counts: np.ndarray, years: list[float], panel: CohortPanel, rates: pd.DataFrame) -> np.ndarray:
    """By year and area: the people of each sex and age, times the part of them who head a household."""
    given = Banded.of(rates, panel, "rate", _WHAT)
    if (absent := np.isnan(given.values)).any():
        places = np.sort(given.places.unique())
        gaps = dict.fromkeys(f"{places[at]} {given.labels[band]}" for _, at, _, band in np.argwhere(absent))
        raise InputError(f"{_WHAT} lack a row for {listing(gaps)}. Give each place every year, sex and age.")
    if given.values.max() > 1:
        raise InputError(f"{_WHAT} go up to {given.values.max():g}. Give them as parts of 1, such as 0.45.")
    if given.values.shape[2] > 1 and not panel.sexes:
        raise InputError(f"{_WHAT} are by sex, but the counts are not. Give rates for both sexes together.")
    ages = panel.age_groups
    if (left := (given.cover.sum(axis=0) < 1 - 1e-6) & (ages.lower >= 20)).any():
        note(
            f"{_WHAT} leave out age {listing(np.array(ages.titles)[left])}, wholly or in part: those head no household."
        )
    by_year = on_lines(given.values, given.years, years) @ given.cover
    return np.array(
        [(people * rate[given.codes]).sum(axis=(1, 2)) for people, rate in zip(counts, by_year, strict=True)]
    )


def _median(counts: np.ndarray, ages: Ages) -> np.ndarray:
    """On a straight line within its group; missing if that is the open one."""
    through = counts.cumsum(axis=-1)
    half = through[..., -1:] / 2
    group = (through < half).sum(axis=-1, keepdims=True)
    size, end = (np.take_along_axis(values, group, -1) for values in (counts, through))
    median = ages.lower[group] + ages.width * (1 - _percent(end - half, size) / 100)
    return np.where(group < len(ages) - 1, median, np.nan)[..., 0]


def _percent(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return 100 * part / np.where(whole > 1e-9, whole, np.nan)
