"""Which of a table's age groups hold every age once."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from ....common.ages import is_total, is_unknown, span
from ..observations import Observations
from ..options import Options
from ..words import GRADE, NOT_PEOPLE, says
from .labels import Dimension, dimension

Spans = dict[int, tuple[int, float]]

_OLD = 84


def age_groups(ages: Dimension, found: Observations) -> list[Spans | None]:
    """For each date, the finest groups that follow on without gap or overlap; None if there are no such.

    Each group is given by the place of its label, with its first and last age.
    """
    counted = np.zeros((len(found.years), len(ages.labels)), dtype=bool)
    known = found.cells["value"].notna().to_numpy()
    counted[found.cells["date"].to_numpy()[known], ages.of_cells(found)[known]] = True
    groups = ~ages.where(lambda label: is_total(label) or is_unknown(label) or says(label, NOT_PEOPLE))
    patterns, owner = np.unique(counted & groups, axis=0, return_inverse=True)
    # An age that nobody has at one date leaves a gap there, which the other dates show to be none.
    overall = _chain(_spans(ages, counted.any(axis=0) & groups))
    chains = [_chain(_spans(ages, each)) for each in patterns]
    for place, each in enumerate(patterns):
        if overall is not None and set(np.flatnonzero(each)) <= overall.keys():
            chains[place] = overall
    return [chains[place] for place in owner.ravel()]


def ages_of(found: Observations) -> Dimension:
    """The kept dimension of ages."""
    return dimension(found, found.dimensions["age"], Options(age_column=found.dimensions["age"]))


def in_groups(ages: Dimension, found: Observations, groups: list[Spans | None]) -> np.ndarray:
    """Which cells are in their date's groups, or of unknown age."""
    wanted = np.tile(ages.where(is_unknown), (len(groups), 1))
    for date, own in enumerate(groups):
        wanted[date, list(own or ())] = True
    return wanted[found.cells["date"].to_numpy(), ages.of_cells(found)]


def cover_everyone(ages: Dimension, spans: Spans) -> bool:
    """Whether the groups run from birth to old age, or are school grades, or codes counted from the first."""
    first, last = min(spans.values())[0], max(spans.values())[1]
    coded = bool(ages.labels[list(spans)].str.isdecimal().all()) and first <= 1
    apart = len(set(spans.values())) == len(spans)
    return apart and (says(ages.name, GRADE) or first < 0 or coded or (first == 0 and last >= _OLD))


def are_apart(ages: Dimension, present: np.ndarray) -> bool:
    """Whether no two of the groups share an age."""
    spans = _spans(ages, present)
    return spans is not None and all(one[1] < other[0] for one, other in pairwise(sorted(spans.values())))


def _spans(ages: Dimension, labels: np.ndarray) -> Spans | None:
    """None if a label cannot be read. A bare number runs up to the next group, and so does the 5 of 0-5, 5-10."""
    read = {}
    for place in np.flatnonzero(labels):
        if not (own := list(filter(None, map(span, ages.spellings[place])))):
            return None
        read[int(place)] = min(own, key=lambda each: each[1] is None)
    starts = sorted({first for first, _ in read.values()})
    following = dict(pairwise([*starts, math.inf]))
    touching = all(last in (following[first], math.inf) for first, last in read.values())
    return {
        place: (first, following[first] - 1 if last is None or touching else last)
        for place, (first, last) in read.items()
    }


def _chain(spans: Spans | None) -> Spans | None:
    if not spans:
        return None
    chains: dict[float, list[tuple[int, float]]] = {min(spans.values())[0]: []}
    for first, last in sorted(set(spans.values())):
        if first in chains and len(chains[first]) + 1 > len(chains.get(last + 1, [])):
            chains[last + 1] = [*chains[first], (first, last)]
    chain = chains.get(max(last for _, last in spans.values()) + 1)
    return (
        None
        if chain is None
        else dict(sorted(((place, own) for place, own in spans.items() if own in chain), key=lambda item: item[1]))
    )
