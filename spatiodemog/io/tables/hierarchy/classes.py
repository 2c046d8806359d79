"""Sums proposed by a column: one that names each row's parent, sorts the rows into groups, or gives their level."""

from __future__ import annotations

from itertools import combinations

import numpy as np
import pandas as pd

from ....common.ids import positions
from ..words import UPPER_LEVEL, says
from .sums import Families, Tree, convincing, established

_MOST_LEVELS = 9
_SLACK = 0.005


def link_by_reference(tree: Tree, places: np.ndarray, labels: pd.Index, own: pd.Index, clue: str) -> None:
    """Each row's label is the id or the name of its parent, which `own` holds."""
    if not (named := np.flatnonzero(positions(own, labels[labels != ""]) >= 0)).size:
        return
    named = named[np.argsort(-tree.sizes[named], kind="stable")]
    head = np.append(named, -1)[positions(labels, own[named])][places]
    rows = np.flatnonzero((head >= 0) & (head != np.arange(len(head))) & (tree.parent < 0))
    # Of two rows that name each other, only the smaller can be a part.
    rows = rows[
        (tree.sizes[rows] < tree.sizes[head[rows]]) | ((head[head[rows]] != rows) & (tree.parent[head[rows]] != rows))
    ]
    if len(rows):
        found = tree.weigh(families := Families.of(rows, head[rows]), _SLACK)
        chosen = found.agrees | found.near | (found.holds & (found.agrees.mean() >= 0.8))
        tree.link(families, chosen if established(found) else convincing(found, len(labels)) & (found.size > 1), clue)


def link_by_group(tree: Tree, places: np.ndarray, clue: str) -> None:
    """The largest row of each group is the sum of the others."""
    rows = tree.tops
    largest = np.zeros(places.max() + 1)
    np.maximum.at(largest, places[rows], tree.sizes[rows])
    if not (np.abs(np.bincount(places[rows], tree.sizes[rows], len(largest)) - 2 * largest) < 0.1 * largest).any():
        return
    best = rows[tree.sizes[rows] == largest[places[rows]]]
    best = best[::-1]
    head = np.full(len(largest), -1)
    head[places[best]] = best
    rows = rows[head[places[rows]] != rows]
    found = tree.weigh(families := Families.of(rows, head[places[rows]]), _SLACK)
    sure = established(found) and (found.surprise[found.agrees].sum() > 7 or found.exact.all())
    chosen = found.agrees | (found.near & (found.agrees.mean() >= 0.8))
    tree.link(families, chosen if sure else convincing(found, len(found.size)) & (found.size > 2), clue)


def set_levels_apart(tree: Tree, places: np.ndarray, labels: pd.Index, clue: str) -> None:
    """A class of rows whose counts add up to those of a more numerous class, or of several, is a higher level."""
    rows = tree.tops
    members = np.bincount(places[rows], minlength=len(labels))
    classes = [each for each in np.argsort(members, kind="stable") if members[each]]
    if not 1 < len(classes) <= _MOST_LEVELS:
        return
    sums = np.array([np.bincount(places[rows], np.nan_to_num(column), len(labels)) for column in tree.counts[rows].T]).T
    for at, upper in enumerate(classes):
        finer = classes[at + 1 :]
        for chosen in (each for size in range(1, len(finer) + 1) for each in combinations(finer, size)):
            total = sums[list(chosen)].sum(axis=0)
            if members[list(chosen)].sum() > members[upper] and abs(total[-1] - sums[upper, -1]) < 0.02 * total[-1]:
                off = np.abs(total - sums[upper])
                same = (off <= tree.unit * np.sqrt(len(rows))) & (total > 1000 * tree.unit * np.sqrt(len(rows)))
                exact = (off < tree.unit / 2) & (total > 1000 * tree.unit)
                named = says(labels[upper], UPPER_LEVEL) and members[list(chosen)].sum() > 2 * members[upper]
                if ((same | exact).sum() > len(off) / 2 and (len(off) > 1 or exact.all())) or (
                    named and (off <= 0.02 * total).mean() > 0.5
                ):
                    tree.set_apart(rows[places[rows] == upper], clue)
                    break
