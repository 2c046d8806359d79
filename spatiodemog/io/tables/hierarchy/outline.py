"""Sums proposed by the order of the rows: a row adds up those that follow it, or come before it, or are indented."""

from __future__ import annotations

import numpy as np

from .sums import CONVINCING, Families, Tree, convincing, established, tolerance

_DEEPEST = 8
_CLUE = "the order of the rows"


def link_by_indent(tree: Tree, indents: np.ndarray) -> None:
    """A row's parent is the last before it with a smaller indent; or failing that, the next."""
    for order in (np.arange(len(indents)), np.arange(len(indents))[::-1]):
        for depth in np.unique(indents)[:0:-1]:
            above = np.maximum.accumulate(np.where(indents[order] < depth, np.arange(len(order)), -1))
            inside = (indents[order] == depth) & (above >= 0) & (tree.parent[order] < 0)
            if inside.any():
                families = Families.of(order[inside], order[above[inside]])
                found = tree.weigh(families, 0.005)
                believed = established(found) or (found.holds.all() and (found.size > 1).sum() > (order[0] > 0))
                tree.link(
                    families, found.agrees | found.holds | found.near if believed else convincing(found, 1), "indents"
                )


def link_by_order(tree: Tree) -> None:
    """Level by level from the lowest, in whichever way accounts for the most rows."""
    # A subtotal may be set off from its parts by one row, such as the remainder of a county.
    ways = [(step, skip) for skip in (0, 1)[: 1 + (len(tree.counts) < 5000)] for step in (1, -1)]
    first = None
    for _ in range(_DEEPEST):
        tops = tree.tops
        tried = {(step, skip): _accepted(tree, tops[::step], skip) for step, skip in ways}
        way = max(tried, key=lambda way: 0 if (own := tried[way]) is None else own[1][own[0].owner].sum())
        if (best := tried[way]) is None:
            if first is None or not _mend(tree, first):
                return
        else:
            tree.link(*best, _CLUE)
            first = first or (way[0] if best[1].sum() > 2 else None)


def _runs(tree: Tree, rows: np.ndarray, skip: int) -> tuple[np.ndarray, np.ndarray]:
    """The places in `rows` of the heads whose count is a running sum of those after them, and of the last of those."""
    dates = tree.counts.shape[1]
    gaps = np.isnan(tree.counts[:: max(1, len(tree.counts) // 5000)]).any()
    found = np.empty((2, 0), dtype=int)
    for date in dict.fromkeys([dates - 1, *([0] if gaps or len(rows) < 5000 else [])]):
        values = np.fmax(tree.counts[rows, date], 0)
        running = np.cumsum(values)
        goal = running[skip:-1] + values[: -1 - skip]
        last = np.searchsorted(running, goal + 1e-6, side="right") - 1
        beyond = np.minimum(last + 1, len(rows) - 1)
        off = np.minimum(np.abs(goal - running[last]), np.abs(running[beyond] - goal))
        head = np.flatnonzero(off < 0.01 * values[: -1 - skip])
        last = np.where(np.abs(goal[head] - running[last[head]]) == off[head], last[head], beyond[head])
        allowed = tolerance(values[head], np.abs(last - head), tree.unit[date])
        close = (off[head] <= (allowed if dates > 1 or tree.unit[date] > 1 else 1e-6)) & (last > head + skip)
        head, last = head[close], np.searchsorted(running, running[last[close]], side="right") - 1
        if dates > 1 and not gaps and len(rows) >= 5000:
            running = np.cumsum(other := tree.counts[rows, dates - 2])
            close = np.abs(running[last] - running[head + skip] - other[head]) <= tolerance(
                other[head], last - head, tree.unit[-2]
            )
            head, last = head[close], last[close]
        found = np.append(found, np.array([head, last])[:, ~np.isin(head, found[0])], axis=1)
    return found[0], found[1]


def _families(rows: np.ndarray, head: np.ndarray, last: np.ndarray, skip: int) -> Families:
    lengths = last - head - skip
    owner = np.repeat(np.arange(len(head)), lengths)
    within = np.arange(len(owner)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    return Families(rows[head], rows[head[owner] + skip + 1 + within], owner)


def _accepted(tree: Tree, rows: np.ndarray, skip: int) -> tuple[Families, np.ndarray] | None:
    """The runs, and which of them are believed: for their own improbability, or because they cover the table."""
    if len(rows) < skip + 2 or not len((runs := _runs(tree, rows, skip))[0]):
        return None
    head, last = runs
    families = _families(rows, head, last, skip)
    found = tree.weigh(families)
    likely = found.agrees & (found.exact | (found.surprise > 3))
    likely &= ~tree.summed[families.heads] | (not skip)
    likely &= _disjoint(head, last, skip, likely, found.exact, len(rows))
    several, odds = likely & (found.size > 1), np.log(len(rows))
    strong = several & convincing(found, 8 * len(rows))
    covered = (last - head + 1)[likely].sum() / len(rows) if 2 * several.sum() >= likely.sum() or strong.any() else 0
    of_sums = np.bincount(families.owner, tree.summed[families.members]) > np.bincount(families.owner) / 2
    chosen = (strong & (found.size > 2)) | (likely & (tree.summed[families.heads] | of_sums) & (several | (not skip)))
    plain = tree.counts.shape[1] > 1 and (several & found.exact).sum() > 1 and covered >= 1 - 1 / len(rows) and not skip
    if plain or (covered >= 0.5 and found.surprise[several].sum() >= CONVINCING + odds) or strong.sum() > 2:
        chosen |= likely & ((found.surprise > odds) | (covered >= 0.85))
    elif tree.clues:
        chosen |= likely & convincing(found, len(rows)) & (several | (not skip))
    return (families, chosen) if chosen.any() else None


def _disjoint(
    head: np.ndarray, last: np.ndarray, skip: int, likely: np.ndarray, exact: np.ndarray, size: int
) -> np.ndarray:
    """Of runs that overlap, the exact and the long ones. A row that is the only part of another may have parts."""
    used, kept = np.zeros(size, dtype=bool), np.zeros(len(head), dtype=bool)
    inner = np.zeros(size, dtype=bool)
    for place in (order := np.lexsort((last - head if skip else head - last, ~exact)))[likely[order]]:
        parts = slice(head[place] + skip + 1, last[place] + 1)
        single = last[place] == head[place] + skip + 1
        if not (used[parts].any() or (used[head[place]] and inner[head[place]]) or (not single and inner[parts].any())):
            used[parts] = kept[place] = True
            inner[parts] |= not single
            inner[head[place]] = True
    return kept


def _mend(tree: Tree, step: int) -> bool:
    """Among sums that hold, take for one too a row that nearly adds up the stray rows after it."""
    rows = np.arange(len(tree.counts))[::step]
    stray = (tree.parent[rows] < 0) & ~tree.summed[rows]
    if stray.mean() > 0.5:
        return False
    ends = np.minimum.accumulate(np.where(stray, len(rows), np.arange(len(rows)))[::-1])[::-1] - 1
    head = np.flatnonzero(stray & (ends > np.arange(len(rows)) + 1))
    running = np.cumsum(tree.sizes[rows])
    head = head[np.abs(running[ends[head]] - running[head] - tree.sizes[rows[head]]) < 0.1 * tree.sizes[rows[head]]]
    head = head[(head < 2) | ~stray[head - 1] | (tree.sizes[rows[head - 1]] > 2 * tree.sizes[rows[head]])]
    head = head[np.unique(ends[head], return_index=True)[1]]
    if not len(head):
        return False
    families = _families(rows, head, ends[head], 0)
    found = tree.weigh(families)
    tree.link(families, chosen := found.near & (found.size > 2), _CLUE)
    return bool(chosen.any())
