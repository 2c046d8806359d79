"""Find the hierarchy of a table's areas, and read one level of it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ....common.ids import as_text, distinct, positions, respell
from ....common.messages import InputError, counted, fault, listing
from ..decisions import Decision, Question
from ..headers import meaning
from ..layout import holds_numbers
from ..numbers import matches
from ..observations import Observations
from ..options import Options
from ..stubs import INDENT
from ..words import AREA, CODE, FLAG, LEVEL, WHOLE, plain, says
from .classes import link_by_group, link_by_reference, set_levels_apart
from .codes import link_by_code
from .outline import link_by_indent, link_by_order
from .subsets import MOST_ROWS, link_by_trial, link_the_whole, set_half_apart
from .sums import Families, Tree

EVERY_ROW = "all"


def choose_level(found: Observations, options: Options, known: pd.Index | None) -> tuple[Observations, list[Decision]]:
    """The areas of one level, with the rows above them as their parents.

    That is the level of `options`, or the one that holds the `known` ids, or the lowest.
    """
    level = None if options.level is None or "level" in found.table.attrs else plain(str(options.level))
    past = np.array([options.launch is None or not year > options.launch for year in found.years])
    counts = found.counts if past.all() else found.counts[:, past]
    if (
        level == EVERY_ROW
        or "geometry" in list(found.table.dtypes)
        or "level" in found.table.attrs
        or np.isnan(counts).all()
    ):
        return _without(found, found.listed.total, None, _totals(found))
    tree = Tree(counts, found.listed.total.copy())
    whole, overlapping = _grow(tree, found)
    kept = _of_level(tree, found, level) if level is not None else None
    if kept is None and known is not None and tree.clues:
        kept = _of_known(tree, found, known)
    decisions = _totals(found) if not tree.clues else []
    if kept is None:
        kept = ~tree.summed
        decisions += _doubts(tree, found, whole)
    if tree.clues or not (kept | tree.summed).all():
        decisions.insert(0, _told(tree, found, kept, overlapping))
    return _without(found, ~kept, None if overlapping else _parents(tree, found, kept), decisions)


def _grow(tree: Tree, found: Observations) -> tuple[int | None, bool]:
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
    link_by_order(tree)
    overlapping |= len(listed) > MOST_ROWS and link_by_trial(tree)
    tree.apart |= (
        tree.summed & (tree.parent < 0) & ~np.isin(np.arange(len(listed)), tree.parent) if tree.summed.any() else False
    )
    whole = link_the_whole(tree)
    whole = _named_as_the_whole(tree, found) if whole is None else whole
    for clue, places, labels in [*classes, *_kinds_of_id(listed.ids)]:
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
        if own is not None and own[:200].str.contains(", ", regex=False).mean() > 0.5:
            yield "names", *distinct(own.str.replace(r"^.*, |^[^,]*$", "", regex=True))


def _kinds_of_id(ids: pd.Index) -> Iterator[tuple[str, np.ndarray, pd.Index]]:
    """Codes of different levels differ in length or in their first letters, and names in their capitals."""
    if len(ids) < 200_000:
        for kinds in (ids.str.len(), ids.str[:3], ids.str[:2], ids.str.isupper()):
            places, labels = pd.factorize(kinds)
            if 1 < len(labels) < 10:
                yield "the forms of the ids", places, as_text(labels)


def _of_level(tree: Tree, found: Observations, level: str) -> np.ndarray | None:
    """The rows with this label in a column of levels; or those at this depth, with the areas that end above it."""
    columns = {name: as_text(found.table[name].iloc[found.lines]) for name in found.table if says(name, LEVEL)}
    for labels in columns.values():
        if (
            rows := np.asarray(labels.map(lambda label: plain(label).lstrip("0") == level.lstrip("0")) & (labels != ""))
        ).any():
            return rows
    if not tree.clues:
        return None
    depths = tree.depths()
    if not level.isdecimal() or int(level) > depths.max():
        others = [label for labels in columns.values() for label in labels.unique()]
        choices = listing([*range(depths.max() + 1), *others, EVERY_ROW], 20)
        raise InputError(f"{found.what} has no level {level}. Set --level to one of {choices}. {_levels(tree, found)}")
    rows = (depths == int(level)) | (~tree.summed & (depths < int(level)))
    return rows & ~tree.apart


def _of_known(tree: Tree, found: Observations, known: pd.Index) -> np.ndarray | None:
    """The known rows that hold no other known row, and the areas outside them; None if those are the lowest level."""
    wanted = positions(respell(found.listed.ids, known, None), known) >= 0
    if not (wanted & tree.summed).any():
        return None
    if not (wanted & ~tree.summed).any() and tree.apart[wanted].any():
        return wanted
    for _ in range(2):
        above, inside = tree.parent, np.zeros(len(wanted), dtype=bool)
        while (above >= 0).any():
            inside |= (above >= 0) & wanted[above]
            if not _:
                wanted[above[(above >= 0) & wanted]] = False
            above = np.where(above >= 0, tree.parent[above], -1)
    return (wanted & ~tree.apart) | (~tree.summed & ~inside)


def _parents(tree: Tree, found: Observations, kept: np.ndarray) -> pd.Index | None:
    """The nearest row above each area that is more than its only part. An area under none is its own parent."""
    if not tree.clues or found.listed.parents is not None:
        return None
    listed, above = found.listed, tree.parent
    if np.unique(above[kept]).size < 2 or (above[kept] >= 0).mean() < 0.5:
        return None
    named = listed.ids.str.replace(r"(?i)^(?:sub-?)?total\W+(?:of |for )?|\W+(?:sub-?)?total\W*$", "", regex=True)
    parents = named.where(tree.summed & ~matches(named, r"(?i)|(?:sub-?)?total"), listed.ids)
    rows = np.where(above >= 0, above, np.arange(len(above)))
    return None if parents[np.unique(rows[kept])].has_duplicates or (parents[rows[kept]] == "").any() else parents[rows]


def _without(
    found: Observations, rows: np.ndarray, parents: pd.Index | None, decisions: list[Decision]
) -> tuple[Observations, list[Decision]]:
    if (blank := found.listed.blank & ~rows).any():
        lines = np.unique(found.cells["line"][blank[found.cells["area"]]]) + 1
        fault(
            f"{found.what}, column {str(found.key)!r}: no id in {counted(lines, 'data row')}. "
            "Fill it in, or delete the row."
        )
    if parents is not None:
        found = replace(found, listed=replace(found.listed, parents=parents))
    return (found.of_areas(~rows & ~blank) if (rows | blank).any() else found), decisions


def _called(found: Observations, rows: np.ndarray) -> list[str]:
    ids, names = found.listed.ids[rows], None if found.listed.names is None else found.listed.names[rows]
    if names is None:
        return [repr(id) if id else "a row without an id" for id in ids]
    return [repr(id if name in ("", id) else f"{id} {name}".strip()) for id, name in zip(ids, names, strict=True)]


def _totals(found: Observations) -> list[Decision]:
    if not found.listed.total.any():
        return []
    rows = counted(_called(found, found.listed.total), "row")
    return [Decision("levels", f"left out {rows} of totals, as a total is not an area.")]


def _levels(tree: Tree, found: Observations) -> str:
    depths = np.where(tree.apart, -1, tree.depths())
    rows = (np.flatnonzero(depths == depth) for depth in range(depths.max() + 1))
    return "; ".join(f"{depth}: {len(own):,} like {_called(found, own[:1])[0]}" for depth, own in enumerate(rows)) + "."


def _told(tree: Tree, found: Observations, kept: np.ndarray, overlapping: bool) -> Decision:
    sums = tree.largest(np.flatnonzero(tree.summed), 4)
    if tree.summed.sum() == 1 and (tree.parent >= 0).sum() == kept.sum() == len(kept) - 1:
        what = "a row of totals" if found.listed.total.any() else "whose counts are the total of all the other rows"
        return Decision("levels", f"left out {_called(found, sums)[0]}, {what}.")
    more = f" and {tree.summed.sum() - len(sums):,} more" * bool(tree.summed.sum() > len(sums))
    text = (
        f"{listing(_called(found, sums))}{more} are rows of totals{' that overlap' * overlapping}: sums of other rows"
    )
    text += f", found from {listing(tree.clues)}." if tree.clues else "."
    text += f" Read {kept.sum():,} areas{', the lowest level' * np.array_equal(kept, ~tree.summed)}."
    if (tree.parent >= 0).any():
        text += f" --level chooses from {_levels(tree, found)}"
    return Decision("levels", f"{text} --level {EVERY_ROW} reads every row.")


def _doubts(tree: Tree, found: Observations, whole: int | None) -> list[Decision]:
    """Refuse areas that count people twice by the table's own totals, and name a row that may be a total."""
    areas, last = np.flatnonzero(~tree.summed), tree.counts[:, -1]
    if not len(areas):
        return []
    largest, people = tree.largest(areas, 12), np.nansum(last[areas] if tree.summed.any() else last)
    leave_out = (
        [("--where", f"{found.key}!={id}") for id in found.listed.ids[largest]] if len(found.key.columns) == 1 else []
    )
    remedy = f'Leave out each sum with --where "{found.key}!=...", or read every row with --level {EVERY_ROW}.'
    if whole is not None and people > 1.001 * last[whole] + tree.unit[-1] * np.sqrt(len(areas)):
        text = f"the areas add up to {people:,.0f}, and {_called(found, np.array([whole]))[0]} has {last[whole]:,.0f}."
        if people < 1.1 * last[whole]:
            return [Decision("total", f"{text} Some lie outside it, or are counted twice.")]
        raise Question(
            f"{found.what}: {text} Some rows are sums that cannot be told from areas; the largest are "
            f"{listing(_called(found, largest), 12)}. {remedy}",
            f"Which rows of {found.what} are sums of others?",
            leave_out,
        )
    if (twice := _overfull(tree)).size:
        parts = np.flatnonzero(tree.parent == twice[0])
        raise Question(
            f"{found.what}: the parts of {listing(_called(found, twice))} add up to more than the whole, so some "
            f"overlap, such as old and new areas among {listing(_called(found, parts), 20)}. Choose a higher --level, "
            f'or leave rows out with --where "{found.key}!=...".',
            f"Which rows of {found.what} overlap?",
            [("--level", str(tree.depths()[twice].min()))],
        )
    own, name = tree.counts[largest[0]], _called(found, largest[:1])[0]
    if len(areas) < 4 or own[-1] < 0.98 * (people - own[-1]) or not own[-1] > 10_000 or whole is not None:
        return []
    rest = np.nansum(tree.counts[areas], axis=0) - own
    if len(areas) > 5 and len(own) > 1 and not (np.abs(own - rest) > 0.01 * own).any():
        raise Question(
            f"{found.what}: {name} is within 1% of the sum of all the other rows at every date. {remedy}",
            f"Is {name} the total of {found.what}?",
            [*leave_out[:1], ("--level", EVERY_ROW)],
        )
    if (own < rest).any():
        return []
    text = f"{name} has more people than all the other areas together, and is read as an area."
    return [
        Decision(
            "largest",
            f'{text} If it is a total, leave it out with --where "{found.key}!={found.listed.ids[largest[0]]}".',
        )
    ]


def _overfull(tree: Tree) -> np.ndarray:
    """The sums, other than the topmost, whose parts add up to clearly more at the last date."""
    inside = np.flatnonzero(tree.parent >= 0)
    if not len(inside):
        return inside
    heads, members, owner = Families.of(inside, tree.parent[inside])
    over = np.bincount(owner, np.nan_to_num(tree.counts[members, -1])) - 1.05 * tree.counts[heads, -1]
    return heads[over > tree.unit[-1] * np.bincount(owner)]
