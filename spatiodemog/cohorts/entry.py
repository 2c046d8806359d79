"""The youngest groups, which no cohort feeds: by trend, by child-woman ratio, or as the user gives them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..common.messages import InputError, listing, note
from . import cells
from .groups import FEMALE, sex_key
from .panel import CohortPanel

TREND, CONSTANT, CHILD_WOMAN = "trend", "constant", "child-woman"
ENTRIES = (TREND, CONSTANT, CHILD_WOMAN)
MOTHERS, EARLY_YEARS = (15, 45), 5

_PRIOR_CHILDREN = 5


def choose_entry(data: CohortPanel, step: int, entry: str | None) -> str:
    """By default the child-woman ratio where the ages run from birth past childbearing, and otherwise the trend."""
    ages = data.age_groups
    top = MOTHERS[1] + step - ages.width
    has_mothers = ages.noun == "age" and ages.start == 0 and step <= MOTHERS[0] and ages.lower[-1] >= top
    if entry == CHILD_WOMAN and not has_mothers:
        raise InputError(
            f"A child-woman ratio needs ages from 0 to {top} or more and steps of at most {MOTHERS[0]} years, but "
            f"these are {ages} in steps of {step}. Choose --entry trend, or give the entrants in a file."
        )
    entry = entry or (CHILD_WOMAN if has_mothers else TREND)
    if entry == CHILD_WOMAN and data.sexes and FEMALE not in map(sex_key, data.sexes):
        note(f"None of the sexes {listing(data.sexes)} is written female or F, so children follow adults of all sexes.")
    return entry


def mothers(counts: np.ndarray, data: CohortPanel, shift: int) -> np.ndarray:
    """Women aged 15-44 for the youngest group, 20-49 for one from age 5, and so on; all adults without sexes.

    The last two axes of `counts`, sex and age, become the children's.
    """
    gap = data.age_groups.lower[:, None] - data.age_groups.lower[:shift]
    return women(counts, data) @ ((gap >= MOTHERS[0]) & (gap < MOTHERS[1]))


def women(counts: np.ndarray, data: CohortPanel) -> np.ndarray:
    """The women by age, or everyone where they are not told apart, once for each sex of their children."""
    female = [sex_key(sex) == FEMALE for sex in data.sexes]
    adults = (counts[..., female, :] if any(female) else counts).sum(axis=-2, keepdims=True)
    return adults.repeat(counts.shape[-2], axis=-2)


def steadier_ratios(data: CohortPanel, shift: int) -> np.ndarray:
    """Child-woman ratios for areas with too few children of one group to tell.

    The study area's ratio is scaled by (children + 5) / (children expected + 5), over both sexes and five years of age.
    """
    ages, counts = data.age_groups, data.counts[-1]
    groups = max(shift, EARLY_YEARS // ages.width)
    children, adults = counts[..., :groups], mothers(counts, data, groups)
    overall = children.sum(axis=0) / np.where(adults.any(axis=0), adults.sum(axis=0), np.inf)
    band = ages.lower[:groups] // EARLY_YEARS
    seen, expected = (
        values.sum(axis=1, keepdims=True) @ (band[:, None] == band) + _PRIOR_CHILDREN
        for values in (children, overall * adults)
    )
    return (overall * seen / expected)[..., :shift]


def trend(data: CohortPanel, shift: int, years: list[float]) -> np.ndarray:
    """Each area's least-squares line through its own entering groups, cut at zero."""
    dates, lines = np.array(data.years, dtype=float), []
    for group in range(shift):
        recorded = dates >= data.since[group]
        past, middle = data.counts[recorded, :, :, group], dates[recorded].mean()
        offset = dates[recorded] - middle
        slope = np.tensordot(offset, past, 1) / (offset @ offset or 1.0)
        lines.append(past.mean(axis=0) + np.multiply.outer(np.array(years) - middle, slope))
    return np.stack(lines, axis=-1).clip(min=0)


def given(table: pd.DataFrame, data: CohortPanel, shift: int, years: list[float]) -> np.ndarray:
    """The user's entrants by year, area, sex and group. Without ids, there is one area: the study area."""
    table = table.rename(columns={"grade": "age"}) if isinstance(table, pd.DataFrame) else pd.DataFrame()
    needed = ["year", *["sex"] * bool(data.sexes), *["age"] * (shift > 1), "population"]
    if table.empty or not set(needed) <= set(table.columns) or ("sex" in table and not data.sexes):
        raise InputError(
            f"The entrants must be a table with the columns id, {listing(needed)}. Leave out id to give those of "
            "the whole study area."
        )
    date, dates = cells.year_places(table)
    area = sex = age = np.zeros(len(table), dtype=int)
    if "id" in table:
        area, labels = cells.distinct(table, "id")
        area = cells.area_places(labels, data.ids, "The entrants")[area]
    if data.sexes:
        sex, labels = cells.distinct(table, "sex")
        sex = pd.Index(map(sex_key, data.sexes)).get_indexer([sex_key(label) for label in labels])[sex]
    if "age" in table:
        age, labels = cells.distinct(table, "age")
        age = data.age_groups.places(labels)[age]
    if (stray := (sex < 0) | (age >= shift)).any():
        raise InputError(
            f"The entrants are those of {data.age_groups.noun} {listing([*data.ages[:shift], *data.sexes])}. "
            f"Remove the other rows: {listing(cells.described(table[stray]))}."
        )
    if absent := [year for year in years if year not in dates]:
        raise InputError(f"There are no entrants for {listing(absent)}. Give them for each step: {listing(years, 30)}.")
    where, shape = [date, area, sex, age], (len(dates), len(data) if "id" in table else 1, len(data.sexes) or 1, shift)
    values, wanted = cells.checked_counts(table, where), np.searchsorted(dates, years)
    if len(gaps := np.argwhere(cells.summed(np.ones(len(table)), where, shape)[wanted] == 0)):
        places = (f"{data.ids[row] if 'id' in table else 'the study area'} in {years[at]}" for at, row, _, _ in gaps)
        raise InputError(
            f"Entrants are missing for {listing(dict.fromkeys(places))}. Add those rows; write 0 where there is nobody."
        )
    return cells.summed(values, where, shape)[wanted]


def shared(entrants: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """One step's given entrants by area. Those of the study area are shared as the method's own are."""
    if len(entrants) == len(expected):
        return entrants
    if ((expected.sum(axis=0) == 0) & (entrants > 0)).any():
        raise InputError("No area is expected to have entrants, so their total cannot be shared. Give them by id.")
    return entrants * expected / np.where(expected.any(axis=0), expected.sum(axis=0), 1)
