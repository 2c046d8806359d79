"""Check the areas that were read against the table's own totals."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....common.messages import counted, listing
from ..decisions import Decision, Question
from ..observations import Observations
from ..options import EVERY_ROW
from ..stubs import HEADING
from .sums import Families, Tree


def doubts(tree: Tree, found: Observations, whole: int | None) -> list[Decision]:
    """Refuse areas that count people twice, and tell of people who are missed, or of a row that may be a total."""
    areas = np.flatnonzero(~tree.summed)
    if not len(areas):
        return []
    people = float(np.nansum(tree.counts[areas, -1]))
    top, told = int(tree.sizes.argmax()), []
    strays = (tree.parent[areas] < 0).any() and tree.summed[top] and 2 * tree.counts[top, -1] > people
    if whole is not None or strays:
        told = _beyond_the_whole(tree, found, top if whole is None else whole, people, whole is not None)
    told += _against_parents(tree, found)
    _within_blocks(tree, found)
    return told if whole is not None else told + _towering(tree, found, areas, people)


def fates(tree: Tree, found: Observations) -> dict[str, bool]:
    """Of the areas that lack the last count, whether they ended: their parent holds only its other parts."""
    lacking = np.flatnonzero(np.isnan(tree.counts[:, -1]) & ~tree.summed & (tree.parent >= 0) & (tree.sizes > 0))
    if not len(lacking):
        return {}
    inside, size = tree.parent >= 0, len(tree.parent)
    spare = tree.counts[:, -1] - np.bincount(tree.parent[inside], np.nan_to_num(tree.counts[inside, -1]), size)
    own = spare[tree.parent[lacking]]
    return {
        id: bool(ended)
        for id, ended in zip(
            found.listed.ids[lacking[own == own]], (own < 0.5 * tree.sizes[lacking])[own == own], strict=True
        )
    }


def _beyond_the_whole(tree: Tree, found: Observations, whole: int, people: float, sure: bool) -> list[Decision]:
    """Unless it is `sure` that the row stands for the whole table, areas may well lie outside it."""
    total = tree.counts[whole, -1]
    if not people > 1.001 * total + tree.unit[-1] * np.sqrt(len(tree.counts)):
        return []
    text = f"the areas add up to {people:,.0f}, and {found.listed.called([whole])[0]} has {total:,.0f}."
    if people < 1.1 * total or not sure:
        return [Decision("total", f"{text} Some lie outside it, or are counted twice.")]
    largest = tree.largest(np.flatnonzero(~tree.summed), 12)
    raise Question(
        f"{found.what}: {text} Some rows are sums that cannot be told from areas; the largest are "
        f"{listing(found.listed.called(largest), 12)}. {_remedy(found)}",
        f"Which rows of {found.what} are sums of others? Leave out each.",
        [("--where", f"{found.key}!={id}") for id in found.listed.ids[largest] if len(found.key.columns) == 1],
    )


def _against_parents(tree: Tree, found: Observations) -> list[Decision]:
    inside = np.flatnonzero(tree.parent >= 0)
    heads, members, owner = Families.of(inside, tree.parent[inside])
    own, parts = tree.counts[heads, -1], tree.counts[members, -1]
    over = np.bincount(owner, np.nan_to_num(parts), len(heads)) - own
    off = np.abs(over) > 0.005 * own + tree.unit[-1] * np.bincount(owner, minlength=len(heads))
    if (twice := heads[off & (over > 0.05 * own)]).size:
        raise Question(
            f"{found.what}: the parts of {listing(found.listed.called(twice))} add up to more than the whole, so some "
            f"overlap, such as old and new areas among {listing(found.listed.called(tree.parent == twice[0]), 20)}. "
            f'Choose a higher --level, or leave rows out with --where "{found.key}!=...".',
            f"Which level of {found.what} has no areas that overlap?",
            [("--level", str(tree.depths()[twice].min()))],
        )
    off &= np.bincount(owner, np.isnan(parts), len(heads)) == 0
    if not off.any():
        return []
    text = f"the parts of {counted(found.listed.called(heads[off]), 'row')} do not add up to it at the last date"
    return [Decision("sums", f"{text}, and hold {over[off].sum():+,.0f} people against it in all.")]


def _within_blocks(tree: Tree, found: Observations) -> None:
    """Refuse areas that hold more people than the largest total under their heading."""
    if (headings := found.listed.parents) is None or HEADING not in found.table or not found.listed.total.any():
        return
    last = pd.Series(tree.counts[:, -1])
    people, total = (
        last.where(~tree.summed).groupby(headings).sum(),
        last.where(found.listed.total).groupby(headings).max(),
    )
    if len(over := people.index[people > 1.1 * total]):
        raise Question(
            f"{found.what}: under {counted(map(repr, over), 'heading')} the rows add up to more than their total, so "
            f"some are sums that cannot be told from areas. {_remedy(found)}"
        )


def _towering(tree: Tree, found: Observations, areas: np.ndarray, people: float) -> list[Decision]:
    top = tree.largest(areas, 1)[0]
    own, name = tree.counts[top], found.listed.called([top])[0]
    if len(areas) < 4 or own[-1] < 0.98 * (people - own[-1]) or not own[-1] > 10_000:
        return []
    rest, without = np.nansum(tree.counts[areas], axis=0) - own, f"{found.key}!={found.listed.ids[top]}"
    off = np.nanmax(np.abs(own - rest) / np.maximum(own, 1))
    if len(areas) > 5 and len(own) > 2 and off < 0.003:
        raise Question(
            f"{found.what}: {name} is nearly the sum of all the other rows at every date. {_remedy(found)}",
            f"Is {name} the total of {found.what}?",
            [("--where", without), ("--level", EVERY_ROW)],
        )
    if off > 0.02 and (own < rest).any():
        return []
    text = f"{name} has {'about as many people as' if off <= 0.02 else 'more people than'} all the other areas together"
    text += f', and is read as an area. If it is a total, leave it out with --where "{without}".'
    return [Decision("largest", text, doubt=(f"Is {name} a total?", "--where", without) if off <= 0.02 else ())]


def _remedy(found: Observations) -> str:
    return f'Leave out each sum with --where "{found.key}!=...", or read every row with --level {EVERY_ROW}.'
