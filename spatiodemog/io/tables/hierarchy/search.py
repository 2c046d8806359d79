"""Try every clue to the hierarchy of a table's areas, the surest first."""

from __future__ import annotations

from collections.abc import Iterator
from operator import itemgetter

import numpy as np
import pandas as pd

from ....common.ids import distinct
from ..headers import meaning
from ..numbers import holds_numbers, matches
from ..observations import Observations
from ..stubs import INDENT
from ..words import AREA, CODE, FLAG, LEVEL, WHOLE, says
from .classes import link_by_group, link_by_reference, set_levels_apart
from .codes import link_by_code
from .outline import link_by_indent, link_by_order, link_twins
from .subsets import MOST_ROWS, link_by_trial, link_the_whole, set_half_apart
from .sums import Tree
from .tiling import link_by_tiling, set_block_apart


def find_sums(tree: Tree, found: Observations) -> tuple[int | None, bool]:
    """Try every clue. Returns the row that stands for the whole table, if any, and whether some sums overlap."""
    listed = found.listed
    if len(listed) < 3:
        return None, False
    link_by_code(tree, listed.ids)
    if INDENT in found.table:
        link_by_indent(tree, found.table[INDENT].to_numpy()[found.lines])
    classes = sorted(_classes(found), key=lambda each: -len(each[2]))
    for clue, places, labels in classes:
        for own in (listed.ids, listed.names):
            if own is not None and len(listed) < 500_000:
                link_by_reference(tree, places, labels, own, clue)
        link_by_group(tree, places, clue)
    overlapping = link_by_trial(tree)
    set_block_apart(tree)
    surer = bool(tree.clues)
    link_by_order(tree)
    if not surer and link_by_tiling(tree):
        link_by_order(tree)
    overlapping |= len(listed) > MOST_ROWS and link_by_trial(tree)
    if tree.summed.any():
        tree.apart |= tree.summed & (tree.parent < 0) & ~np.isin(np.arange(len(listed)), tree.parent)
    whole = link_the_whole(tree)
    link_twins(tree)
    whole = _named_as_the_whole(tree, found) if whole is None else whole
    for clue, places, labels in [*classes, *_kinds_of_id(listed.ids, int(tree.sizes.argmax()))]:
        set_levels_apart(tree, places, labels, clue)
    set_half_apart(tree)
    return whole, overlapping


def _named_as_the_whole(tree: Tree, found: Observations) -> int | None:
    """The largest row, if it is the one total, is called World or the like, or towers under a code of zeros."""
    listed, (top, second) = found.listed, tree.largest(np.arange(len(found.listed)), 2)
    if listed.total[top]:
        return int(top) if listed.total.sum() == 1 else None
    called = any(matches(each[[top]], WHOLE)[0] for each in (listed.ids, listed.names) if each is not None)
    zeros = not listed.ids[top].strip("0") and 3 * tree.sizes[second] < tree.sizes[top] < 0.55 * tree.sizes.sum()
    if not (called or zeros) or 20 * tree.sizes[top] < tree.sizes.sum():
        return None
    if not tree.summed[top]:
        tree.set_apart(np.array([top]), "its name")
    return int(top)


def _classes(found: Observations) -> Iterator[tuple[str, np.ndarray, pd.Index]]:
    """The columns that sort the areas into classes, and what follows the last comma of a name."""
    taken = {*found.layout.counts, *found.settled, *found.dimensions.values(), found.layout.date, INDENT}
    taken |= set(found.key.columns[-1:])
    for name in found.table:
        if name in taken or says(name, FLAG) or (meaning(name).year and not says(name, AREA)):
            continue
        cells = found.table[name]
        if says(name, AREA, CODE, LEVEL) or "parent" in name or not holds_numbers(cells):
            some = distinct(cells.iloc[found.lines[:2000]])[1]
            if len(some) < 0.9 * min(len(found.lines), 2000):
                places, labels = distinct(cells.iloc[found.lines])
                yield from [(f"the column {name!r}", places, labels)] if len(labels) > 1 else []
    for own in (found.listed.ids, found.listed.names):
        if own is not None and found.key.within is None and own[:200].str.contains(", ", regex=False).mean() > 0.5:
            yield "names", *distinct(own.str.replace(r"^.*, |^[^,]*$", "", regex=True))


def _kinds_of_id(ids: pd.Index, largest: int) -> Iterator[tuple[str, np.ndarray, pd.Index]]:
    """Codes of different levels differ in length or in their first letters, and names in their capitals."""
    some = ids[np.append(np.arange(0, len(ids), max(1, len(ids) // 300)), largest)]
    for kind in (len, itemgetter(slice(3)), itemgetter(slice(2)), str.isupper):
        kinds = list(map(kind, some))
        if len(set(kinds)) < 10 and kinds.count(kinds[-1]) < len(kinds) / 2:
            yield "the forms of the ids", *distinct(ids.map(kind))
