"""The ages of a table that is read for its totals, which `Auto` can use."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...common.ids import positions, repeats
from ...common.messages import InputError, quietly
from ..tables.age_columns import melted
from ..tables.dimensions.ages import age_groups, ages_of
from ..tables.dimensions.choice import choose_dimensions
from ..tables.dimensions.labels import column_of
from ..tables.headers import count_rank
from ..tables.observations import Observations
from ..tables.options import Options
from ..tables.words import VALUE, says


def with_ages_as_rows(frame: pd.DataFrame, options: Options, what: str) -> pd.DataFrame:
    """A table whose only counts are in columns by age or sex, with a row for each of those."""
    if options.count_column or any(
        count_rank(name) is not None or says(name, VALUE) for name in frame if name != "year"
    ):
        return frame
    return melted(frame, what)


def ages_in(whole: Observations, found: Observations, options: Options) -> pd.DataFrame | None:
    """The counts of the areas in `found` by id and first age, from all the table's observations.

    Only the years are given in which the ages start at zero and account for nearly everyone.
    """
    if not found.settled or column_of(whole, "age", options) is None or repeats(whole.listed.ids):
        return None
    try:
        with quietly():
            by_age, _ = choose_dimensions(whole, options, ("age",))
    except InputError:
        return None
    ages = ages_of(by_age)
    dated = [own for own in age_groups(ages, by_age) if own and min(own.values())[0] == 0]
    # Where the groups differ between dates, they are gathered into those that all dates allow.
    starts = sorted(set.intersection(*({first for first, _ in own.values()} for own in dated))) if dated else []
    if len(starts) < 2:
        return None
    group = np.full(len(ages.labels), -1)
    for own in dated:
        group[list(own)] = np.searchsorted(starts, [first for first, _ in own.values()], side="right") - 1
    cells = by_age.cells
    area, age = positions(by_age.listed.ids, found.listed.ids)[cells["area"]], group[ages.of_cells(by_age)]
    shape, used = (len(found.listed), len(starts), len(found.years)), (area >= 0) & (age >= 0)
    slots = np.ravel_multi_index((area[used], age[used], cells["date"][used]), shape)
    counts = np.bincount(slots, cells["value"][used], int(np.prod(shape))).reshape(shape)
    agree = np.abs(counts.sum(axis=1) - found.counts) <= 0.05 * found.counts + 5
    years = agree.sum(axis=0) > 0.5 * np.isfinite(found.counts).sum(axis=0)
    index = pd.MultiIndex.from_product([found.listed.ids, starts], names=["id", "age"])
    table = pd.DataFrame(np.where(agree[:, None], counts, np.nan).reshape(len(index), -1), index, list(found.years))
    return table.loc[:, years] if years.any() else None
