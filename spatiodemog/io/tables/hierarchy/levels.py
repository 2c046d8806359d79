"""Read one level of a table's areas."""

from __future__ import annotations

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ....common.ids import as_text, positions, respell
from ....common.messages import InputError, counted, fault, listing
from ..decisions import Decision
from ..numbers import matches
from ..observations import Observations, wanted_years
from ..options import EVERY_ROW, Options
from ..words import LEVEL, plain, says
from .doubts import doubts, fates
from .extracts import extracts, statistics
from .search import find_sums
from .sums import Tree


def choose_level(found: Observations, options: Options, known: pd.Index | None) -> tuple[Observations, list[Decision]]:
    """The areas of one level, with the rows above them as their parents.

    That is the level of `options`, or the one that holds the `known` ids, or the lowest. Only the dates that the
    options allow are looked at. A row with a shape is always an area.
    """
    level = None if options.level is None else plain(str(options.level))
    past = np.flatnonzero(wanted_years(found.years, options))
    past = past[np.argsort(np.array(found.years)[past], kind="stable")]
    counts = found.counts if np.array_equal(past, np.arange(len(found.years))) else found.counts[:, past]
    settled = level == EVERY_ROW or "level" in found.table.attrs or isinstance(found.table, gpd.GeoDataFrame)
    if settled or np.isnan(counts).all():
        return _without(found, found.listed.total, None, _totals(found))
    decisions = []
    if (figures := statistics(found)).any():
        rows = counted(found.listed.called(figures), "row")
        decisions.append(Decision("statistics", f"left out {rows}, as a statistic is not an area."))
        found, counts = found.of_areas(~figures), counts[~figures]
    if (inner := extracts(found, counts)).any():
        rows = counted(found.listed.called(inner), "row")
        decisions.append(Decision("extracts", f"left out {rows}, whose people are among those of the row above."))
        found, counts = found.of_areas(~inner), counts[~inner]
    tree = Tree(counts, found.listed.total.copy())
    whole, overlapping = find_sums(tree, found)
    kept = None if level is None else _of_level(tree, found, level)
    if kept is None and known is not None and tree.clues:
        kept = _of_known(tree, found, known)
    if kept is None:
        kept = ~tree.summed
        decisions += doubts(tree, found, whole)
        found = replace(found, fates=fates(tree, found))
    told = [_told(tree, found, kept, overlapping)] if tree.clues or not (kept | tree.summed).all() else _totals(found)
    return _without(found, ~kept, None if overlapping else _parents(tree, found, kept), told + decisions)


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
    for above in tree.ancestors():
        wanted[above[(above >= 0) & wanted]] = False
    inside = np.any([(above >= 0) & wanted[above] for above in tree.ancestors()], axis=0)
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


def _totals(found: Observations) -> list[Decision]:
    if not found.listed.total.any():
        return []
    rows = counted(found.listed.called(found.listed.total), "row")
    return [Decision("levels", f"left out {rows} of totals, as a total is not an area.")]


def _levels(tree: Tree, found: Observations) -> str:
    depths = np.where(tree.apart, -1, tree.depths())
    rows = (np.flatnonzero(depths == depth) for depth in range(depths.max() + 1))
    return (
        "; ".join(f"{depth}: {len(own):,} like {found.listed.called(own[:1])[0]}" for depth, own in enumerate(rows))
        + "."
    )


def _told(tree: Tree, found: Observations, kept: np.ndarray, overlapping: bool) -> Decision:
    sums = tree.largest(np.flatnonzero(tree.summed), 4)
    if tree.summed.sum() == 1 and (tree.parent >= 0).sum() == kept.sum() == len(kept) - 1:
        what = "a row of totals" if found.listed.total.any() else "whose counts are the total of all the other rows"
        return Decision("levels", f"left out {found.listed.called(sums)[0]}, {what}.")
    more = f" and {tree.summed.sum() - len(sums):,} more" * bool(tree.summed.sum() > len(sums))
    text = f"{listing(found.listed.called(sums))}{more} are rows of totals{' that overlap' * overlapping}"
    text += f", found from {listing(tree.clues)}." if tree.clues else "."
    text += f" Read {kept.sum():,} areas{', the lowest level' * np.array_equal(kept, ~tree.summed)}."
    if (tree.parent >= 0).any():
        text += f" --level chooses from {_levels(tree, found)}"
    return Decision("levels", f"{text} --level {EVERY_ROW} reads every row.")
