"""A dimension: a column of labels such as sexes, ages or variables."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....common.ages import span
from ....common.ids import distinct
from ..frames import named, tidy_name
from ..keys import kind_of, readings
from ..numbers import holds_numbers
from ..observations import Observations
from ..options import Options
from ..stubs import INDENT
from ..words import FLAG, OPEN_AGE, says

MOST_LABELS = 300


@dataclass(frozen=True)
class Dimension:
    """A column's labels, and the place among them of each line. `spellings` adds the labels of twin columns."""

    name: str
    places: np.ndarray
    labels: pd.Index
    spellings: list[list[str]]
    kind: str | None

    def where(self, test: Callable[[str], object]) -> np.ndarray:
        """Which labels pass a test under any of their spellings."""
        return np.array([any(map(test, each)) for each in self.spellings], dtype=bool)

    def of_cells(self, found: Observations) -> np.ndarray:
        return self.places[found.cells["line"].to_numpy()]


def dimension(found: Observations, name: str, options: Options) -> Dimension:
    """The column with its twins, which give the same labels as codes or in other words."""
    places, labels = found.labels(name)
    twins = {name: labels}
    for other in other_columns(found):
        if other != name and len(some_labels(found, other)) == len(labels):
            own, texts = found.labels(other)
            twins |= {other: texts} if np.array_equal(own, places) and not holds_numbers(found.table[other]) else {}
    stated = {label for own, label in found.table.attrs.get("totals", {}).items() if tidy_name(own) in twins}
    spellings = [
        [*(reading for text in texts for reading in readings(text)), *["total"] * bool(stated & set(texts))]
        for texts in zip(*twins.values(), strict=True)
    ]
    for each in spellings:
        if any(says(label, OPEN_AGE) for label in each):
            each += _after_last_age(spellings)
    roles = {tidy_name(own): role for role, own in chosen_columns(options).items()}
    kinds = (roles.get(own) or kind_of(own, texts) for own, texts in twins.items())
    return Dimension(name, places, labels, spellings, next(filter(None, kinds), None))


def _after_last_age(spellings: list[list[str]]) -> list[str]:
    """The open group that follows the oldest closed one, such as ``100+``, if any label is an age."""
    ends = [last or first for each in spellings for first, last in filter(None, map(span, each)) if last != math.inf]
    return [f"{max(ends) + 1}+"] if ends else []


def chosen_columns(options: Options) -> dict[str, str]:
    return {role: name for role, name in (("sex", options.sex_column), ("age", options.age_column)) if name}


def column_of(found: Observations, role: str, options: Options) -> str | None:
    """The column of the sexes or of the ages; for any other role, the column of that name."""
    if (name := named(found.table, chosen_columns(options).get(role, role))) is not None or role not in ("sex", "age"):
        return name
    names = [name for name in other_columns(found) if kind_of(name, some_labels(found, name)) == role]
    return min(names, key=lambda name: is_coded(found, name), default=None)


def is_coded(found: Observations, name: str) -> bool:
    return name.endswith("code") or holds_numbers(found.table[name])


def other_columns(found: Observations) -> list[str]:
    """The columns that are neither ids, dates, counts, dated covariates, flags nor shapes."""
    table, layout = found.table, found.layout
    taken = {*found.key.columns, found.key.within, layout.date, *layout.counts, INDENT}
    taken |= {name for name, each in layout.meanings.items() if each.year and holds_numbers(table[name])}
    return [name for name in table if name not in taken and table[name].dtype != "geometry" and not says(name, FLAG)]


def some_labels(found: Observations, name: str) -> pd.Index:
    """All the labels, unless the first rows show that there are too many for a dimension."""
    if len(found.table) > 5000 and len(labels := distinct(found.table[name].iloc[:5000])[1]) > MOST_LABELS:
        return labels
    return found.labels(name)[1]
