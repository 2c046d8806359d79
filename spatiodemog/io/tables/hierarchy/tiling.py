"""Sums too rough to find one by one, which show because together they account for every row in order."""

from __future__ import annotations

import math
from bisect import bisect_left

import numpy as np

from .sums import Families, Tree

# The shares of its head that a run may hold, and the misfit at which it counts neither for a cut nor against it.
_SHORT, _OVER, _USUAL = 0.6, 1.05, 0.03
_FEWEST_SUMS, _MOST_ROWS = 4, 20_000


def link_by_tiling(tree: Tree) -> bool:
    """Cut the whole table into runs, each a row and the parts that about add up to it. Returns whether that fits.

    Rounded or perturbed counts, and a few missing areas, spoil single sums. But a table without a hierarchy can hardly
    be cut so from end to end with many runs within 1%. What was found before is replaced.
    """
    if not 3 * _FEWEST_SUMS <= len(tree.counts) <= _MOST_ROWS or np.mean((tree.parent < 0) & ~tree.summed) < 0.02:
        return False
    for step in (1, -1):
        rows = np.arange(len(tree.counts))[::step]
        if tree.sizes[rows[0]] < 0.95 * tree.sizes[rows[1]] or tree.sizes[rows[:12]].max() < np.median(tree.sizes):
            continue
        if len(runs := _cheapest_cut(np.fmax(tree.counts[rows, -1], 0), tree.unit[-1])) < _FEWEST_SUMS:
            continue
        members = np.concatenate([rows[head + 1 : end] for head, end in runs])
        owner = np.repeat(np.arange(len(runs)), [end - head - 1 for head, end in runs])
        families = Families(rows[[head for head, _ in runs]], members, owner)
        found = tree.weigh(families, 0.01)
        close = found.agrees & (found.size > 1)
        if close.sum() >= max(_FEWEST_SUMS, 0.3 * (found.size > 1).sum()) and found.surprise[close].sum() > 14:
            # A short run that does not hold is an area that happens to resemble its neighbours.
            chosen = (found.size > 2) | (found.agrees & (found.surprise > 4))
            tree.parent[:], tree.summed[:], tree.apart[:], tree.clues = -1, tree.named, False, []
            tree.link(families, chosen, "the order of the rows")
            return True
    return False


def set_block_apart(tree: Tree) -> None:
    """A block of rows at either end that holds as many people as all the rest, or all but the whole, is a level."""
    tops = tree.tops
    if not 3 * _FEWEST_SUMS <= len(tops) <= 3 * _MOST_ROWS or tree.counts.shape[1] < 2:
        return
    for rows in (tops, tops[tops != tree.largest(tops, 1)[0]]):
        running = np.cumsum(np.fmax(tree.counts[:, -1][rows], 0))
        end, allowed = np.searchsorted(running, running[-1] / 2), tree.unit * math.sqrt(len(rows)) / 2
        for cut in (end, end + 1):
            upper, lower = sorted((rows[:cut], rows[cut:]), key=len)
            if 1 < len(upper) <= len(lower) / 2 and abs(2 * running[cut - 1] - running[-1]) <= allowed[-1]:
                sums = [np.nansum(tree.counts[each], axis=0) for each in (upper, lower)]
                if (np.abs(sums[0] - sums[1]) <= allowed).all() and (sums[0] > 10_000 * allowed).all():
                    tree.set_apart(upper, "the order of the rows")
                    return


def _cheapest_cut(values: np.ndarray, unit: float) -> list[tuple[int, int]]:
    """Each run's head and the place after its end, for the least misfit. A larger row may stand above a head."""
    running = np.concatenate([[0], np.cumsum(values)])
    low = np.searchsorted(running, running[1:] + _SHORT * values, "left")
    high = np.searchsorted(running, running[1:] + _OVER * values, "right")
    own, sums, low, high = values.tolist(), running.tolist(), low.tolist(), high.tolist()
    # The places from which the rest can be cut, negated so that they ascend, each with its misfit and its run's end.
    starts, best = [-len(own)], {len(own): (0.0, 0)}
    for head in range(len(own) - 1, -1, -1):
        if high[head] <= -starts[-1] and starts[-1] != -head - 1:
            continue
        ways = (
            [(best[head + 1][0] + 1, head + 1)]
            if starts[-1] == -head - 1 > -len(own) and own[head] >= own[head + 1]
            else []
        )
        if high[head] > -starts[-1] and own[head]:
            for start in starts[
                bisect_left(starts, 1 - high[head]) : bisect_left(starts, 1 - max(low[head], head + 2))
            ]:
                off = abs((sums[-start] - sums[head + 1]) / own[head] - 1)
                ways.append((best[-start][0] + math.log((off + 0.002 + 2 * unit / own[head]) / _USUAL), -start))
        if ways:
            starts.append(-head)
            best[head] = min(ways)
    runs, head = [], 0
    while head in best and head < len(own):
        runs += [(head, best[head][1])] * (best[head][1] > head + 1)
        head = best[head][1]
    return runs
