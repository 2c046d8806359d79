"""Sums proposed by the order of the rows: a row adds up those that follow it, or come before it, or are indented."""

from __future__ import annotations

import numpy as np

from .sums import CONVINCING, Families, Tree, convincing, established, tolerance

_DEEPEST, _MANY = 8, 5000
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
                # Blanks also stray in front of a name, so an outline whose sums fail must shape most of the table.
                outline = found.holds.all() and (found.size > 1).mean() >= 0.5 and inside.mean() >= 0.5
                chosen = found.agrees | ((found.near | found.holds) & (found.size > 1))
                tree.link(families, chosen if established(found) or outline else convincing(found, 1), "indents")


def link_by_order(tree: Tree) -> None:
    """Level by level from the lowest, in whichever way accounts for the most rows."""
    # A subtotal may be set off from its parts by one row, such as the remainder of a county.
    ways = [(step, skip) for skip in (0, 1)[: 1 + (len(tree.counts) < _MANY)] for step in (1, -1)]
    first = None
    for _ in range(_DEEPEST):
        tops = tree.tops
        tried = {(step, skip): _accepted(tree, tops[::step], skip) for step, skip in ways}
        way = max(tried, key=lambda way: _covered(tree, tried[way]))
        if (best := tried[way]) is None:
            if first is None or not _mend(tree, first):
                return
        else:
            tree.link(*best, _CLUE)
            first = first or (way[0] if best[1].sum() > 2 else None)


def link_twins(tree: Tree) -> None:
    """A stray row that repeats the one beside it is a parent with that one part, however few its people."""
    stray, inside = (tree.parent < 0) & ~tree.summed, np.flatnonzero(tree.parent >= 0)
    if not 0 < stray.sum() < len(inside) / 4:
        return
    same = (
        (tree.counts[1:] == tree.counts[:-1]).all(axis=1) & (tree.sizes[1:] > 0) & ~tree.summed[1:] & ~tree.summed[:-1]
    )
    step = 1 if np.mean(tree.parent[inside] < inside) > 0.5 else -1
    for row in np.flatnonzero(same & (stray[1:] != stray[:-1])):
        upper, lower = (row, row + 1)[::step]
        tree.parent[[upper, lower]], tree.summed[upper] = (tree.parent[row : row + 2].max(), upper), True


def _covered(tree: Tree, runs: tuple[Families, np.ndarray] | None) -> tuple[int, int]:
    """The rows under the accepted sums: first those under sums that are not named as such, which can wait."""
    if runs is None:
        return 0, 0
    families, chosen = runs
    return int((chosen & ~tree.summed[families.heads])[families.owner].sum()), int(chosen[families.owner].sum())


def _runs(tree: Tree, rows: np.ndarray, skip: int) -> tuple[np.ndarray, np.ndarray]:
    """The places in `rows` of the heads whose count is a running sum of those after them, and of the last of those."""
    dates = tree.counts.shape[1]
    head, last = _runs_at(tree, rows, skip, dates - 1)
    if dates == 1:
        return head, last
    if len(rows) < _MANY or np.isnan(tree.counts[:: len(tree.counts) // _MANY]).any():
        more, ends = _runs_at(tree, rows, skip, 0)
        return np.append(head, more[new := ~np.isin(more, head)]), np.append(last, ends[new])
    # Of many rows some match at one date by chance, and another date sorts most of them out.
    running = np.cumsum(values := np.fmax(tree.counts[:, -2][rows], 0))
    off = np.abs(running[last] - running[head + skip] - values[head])
    close = off <= tolerance(values[head], last - head, tree.unit[-2])
    return head[close], last[close]


def _runs_at(tree: Tree, rows: np.ndarray, skip: int, date: int) -> tuple[np.ndarray, np.ndarray]:
    values = np.fmax(tree.counts[:, date][rows], 0)
    running, own, first = np.cumsum(values), 1.01 * values[: -1 - skip], values[1 + skip :]
    head = np.flatnonzero((own > first) & ((own < 1.021 * first) | (own > first + np.append(first[1:], 0))))
    goal = running[head + skip] + values[head]
    last = np.searchsorted(running, goal + 1e-6, side="right") - 1
    beyond = np.minimum(last + 1, len(rows) - 1)
    last = np.where(np.abs(running[beyond] - goal) < np.abs(goal - running[last]), beyond, last)
    exactly = tree.counts.shape[1] == 1 and tree.unit[date] <= 1
    allowed = 1e-6 if exactly else tolerance(values[head], np.abs(last - head), tree.unit[date])
    close = (np.abs(goal - running[last]) <= allowed) & (last > head + skip)
    # Empty areas at the end of a run belong to it.
    return head[close], np.searchsorted(running, running[last[close]], side="right") - 1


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
    # A row that has its parts already takes others only on strong evidence.
    likely &= (
        ~np.isin(families.heads, tree.parent) | (convincing(found, len(rows)) & (found.size > 1))
        if tree.clues
        else True
    )
    likely &= _disjoint(head, last, skip, likely, found.exact, len(rows))
    several, odds = likely & (found.size > 1), np.log(len(rows))
    strong = several & convincing(found, 8 * len(rows))
    covered = (last - head + 1)[likely].sum() / len(rows) if 2 * several.sum() >= likely.sum() or strong.any() else 0
    of_sums = np.bincount(families.owner, tree.summed[families.members]) > np.bincount(families.owner) / 2
    chosen = (strong & (found.size > 2)) | (likely & (tree.summed[families.heads] | of_sums) & (several | (not skip)))
    plain = tree.counts.shape[1] > 1 and (several & found.exact).sum() > 1 and covered >= 1 - 1 / len(rows) and not skip
    wide = covered >= (0.5 if several.sum() > 1 or strong[found.size > 2].any() else 1)
    if plain or (wide and found.surprise[several].sum() >= CONVINCING + odds) or strong.sum() > 2:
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
