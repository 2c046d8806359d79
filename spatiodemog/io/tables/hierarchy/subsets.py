"""Sums that nothing but the numbers points to, found by trying every set of the largest rows."""

from __future__ import annotations

import numpy as np

from .sums import CONVINCING, Families, Tree, common_growth, convincing, tolerance, unit_of, weigh

MOST_ROWS = 24
_MOST_MATCHES = 20_000
_CLUE = "the numbers alone"


def parts_of(total: np.ndarray, rows: np.ndarray, fewest: int = 2) -> np.ndarray | None:
    """The places of rows, among the first 24, that add up to `total` at every date more closely than chance would.

    The sums of each half of the rows are listed and matched, which takes 2 × 2¹² steps rather than 2²⁴.

    >>> rows = np.array([[52_113, 53_007], [18_424, 18_101], [7_931, 8_344], [3_172, 3_310]], dtype=float)
    >>> parts_of(rows[0] + rows[2], rows).tolist()
    [0, 2]
    """
    rows, dates = rows[:MOST_ROWS], np.flatnonzero(total > 0)
    some = np.flatnonzero((rows[:, dates] > 0).any(axis=1))
    if not len(some):
        return None
    counts = np.vstack([rows[some], total])[:, dates]
    unit, values, half = unit_of(counts), np.nan_to_num(counts[:-1]), len(some) // 2
    sets = [(np.arange(2**size)[:, None] >> np.arange(size)) & 1 for size in (half, len(some) - half)]
    left, right = sets[0] @ values[:half, -1], sets[1] @ values[half:, -1]
    order, window = np.argsort(right), min(2.5 * unit[-1], 0.01 * counts[-1, -1])
    low, high = (np.searchsorted(right[order], counts[-1, -1] - left + edge) for edge in (-window, window))
    if not 0 < (matches := high - low).sum() <= _MOST_MATCHES:
        return None
    first = np.repeat(np.arange(len(left)), matches)
    second = order[low[first] + np.arange(len(first)) - np.repeat(np.cumsum(matches) - matches, matches)]
    chosen = np.hstack([sets[0][first], sets[1][second]])
    chosen = chosen[chosen.sum(axis=1) >= fewest]
    if not len(chosen):
        return None
    best = np.flatnonzero(chosen[np.abs(chosen @ values - counts[-1]).sum(axis=1).argmin()])
    found = weigh(counts, unit, common_growth(counts), Families.of(best, np.full(len(best), len(some))))
    # One of so many sets matches the first date for certain, and so it is only the others that count in full.
    return some[best] if convincing(found, 2 ** len(some) / len(best)).all() else None


def link_by_trial(tree: Tree) -> bool:
    """In a small table, each row against every set of smaller ones. Returns whether some sums overlap."""
    rows = tree.largest(tree.tops, MOST_ROWS + 3)
    if not 3 < len(tree.tops) < MOST_ROWS + 3:
        return False
    if all(parts_of(tree.counts[rows[at]], tree.counts[rows[at + 1 :]]) is None for at in range(2)):
        return False
    lowest: list[int] = []
    sums: dict[int, set[int]] = {}
    for row in rows[::-1]:
        found = parts_of(tree.counts[row], tree.counts[lowest], 1) if lowest else None
        if found is None:
            lowest.insert(0, row)
        else:
            sums[row] = {lowest[place] for place in found}
    if len(sums) == 1 and len(*sums.values()) < min(3, len(lowest)) and not tree.clues:
        return False
    if any(
        first & second and not (first <= second or second <= first)
        for first in sums.values()
        for second in sums.values()
    ):
        tree.set_apart(np.array(list(sums)), _CLUE)
        return True
    roots = {row: row for row in lowest}
    for row, parts in sums.items():
        members = np.array(sorted({roots[each] for each in parts}))
        tree.link(Families.of(members, np.full(len(members), row)), np.ones(1, dtype=bool), _CLUE)
        roots |= dict.fromkeys(parts, row)
    return False


def link_the_whole(tree: Tree) -> int | None:
    """The largest row, if all the others add up to it; or add up to it twice or more, and so hold further levels."""
    rows = tree.tops
    if len(rows) < 3:
        return None
    top = int(tree.largest(rows, 1)[0])
    own, rest = tree.counts[top], np.nansum(tree.counts if len(rows) == len(tree.counts) else tree.counts[rows], axis=0)
    rest, known = rest - np.nan_to_num(own), own > 0
    if not known.any() or not (times := round(float(np.median(rest[known] / own[known])))):
        return None
    close = (np.abs(rest - times * own) <= tolerance(times * own, np.array(len(rows)), tree.unit))[known]
    if times == 1 and close.any():
        families = Families.of(rows[rows != top], np.full(len(rows) - 1, top))
        found = tree.weigh(families)
        chosen = (found.exact & (found.size > 2)) | (found.agrees & ((found.surprise >= CONVINCING) | (found.size > 9)))
        tree.link(families, chosen | (found.agrees & tree.summed[top]), _CLUE)
        return top if tree.summed[top] else None
    tight = (np.abs(rest - times * own) <= tree.unit * np.sqrt(len(rows)))[known]
    if (
        times < 7
        and tight.mean() > 0.6
        and own[known].min() > 1000 * tree.unit.max() * np.sqrt(len(rows)) ** (len(tight) < 2)
    ):
        tree.set_apart(np.array([top]), _CLUE)
        return top
    return None


def set_half_apart(tree: Tree) -> None:
    """A few of the largest rows that hold exactly half of everyone are a level above the rest."""
    rows = tree.tops
    if len(rows) < MOST_ROWS + 3:
        return
    largest = tree.largest(rows, MOST_ROWS)
    if 2.01 * tree.sizes[largest].sum() >= tree.sizes[rows].sum():
        found = parts_of(np.nansum(tree.counts[rows], axis=0) / 2, tree.counts[largest])
        if found is not None:
            tree.set_apart(largest[found], _CLUE)
