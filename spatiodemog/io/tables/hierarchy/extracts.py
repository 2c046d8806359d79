"""Rows that are neither areas nor their sums: "of which: the town centre", and "Average"."""

from __future__ import annotations

import numpy as np

from ..keys import is_code
from ..numbers import matches
from ..observations import Observations
from ..stubs import INDENT
from ..words import OF_WHICH, STATISTIC

_LOOK = 10_000


def statistics(found: Observations) -> np.ndarray:
    """Which rows are named as a statistic of the others. One that has a code of its own is an area."""
    ids = found.listed.ids
    named = np.zeros(len(ids), dtype=bool) if ids.str.isdecimal().all() else matches(ids, STATISTIC)
    return named & (2 * named.sum() < len(ids))


def extracts(found: Observations, counts: np.ndarray) -> np.ndarray:
    """Which rows follow an area, are set under it by words, indents or codes, and leave some of its people out.

    Indents and codes count only if most areas have nothing under them; otherwise the rows are a lower level.
    """
    listed, none = found.listed, np.zeros(len(found.listed), dtype=bool)
    labels = [each for each in (listed.ids, listed.names) if each is not None]
    first = [each[:_LOOK] for each in labels]
    alike = first[0].str.len().nunique() == 1 and INDENT not in found.table
    if len(listed) < 3 or (alike and not any(matches(each, OF_WHICH).any() for each in first)):
        return none
    worded = np.any([matches(each, OF_WHICH) for each in labels], axis=0)
    lengths = listed.ids.str.len().to_numpy()
    clues = [worded, (lengths > np.median(lengths) + 1) & is_code(listed.ids)]
    if INDENT in found.table:
        indents = found.table[INDENT].to_numpy()[found.lines]
        clues.append(indents > np.median(indents) + 1)
    for place, under in enumerate(clues):
        head = np.maximum.accumulate(np.where(under, -1, np.arange(len(under))))
        rows = np.flatnonzero(under & (head >= 0))
        if place == 1 and len(rows):
            rows = rows[
                [own.startswith(its) for own, its in zip(listed.ids[rows], listed.ids[head[rows]], strict=True)]
            ]
        heads, owner = np.unique(head[rows], return_inverse=True)
        if len(heads) > (0, 1, 3)[place]:
            parts = np.array([np.bincount(owner, np.nan_to_num(column)) for column in counts[rows].T]).T
            within, short = ~(parts > counts[heads]).any(axis=1), ~(parts > 0.99 * counts[heads]).any(axis=1)
            if place == 0 or (within.all() and short.mean() > 0.5 and 3 * len(heads) < (~under).sum()):
                none[rows[(within & short)[owner]]] = True
    return none
