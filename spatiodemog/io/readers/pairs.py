"""Find the two columns of ids in a table whose rows link one area to another."""

from __future__ import annotations

import re

import pandas as pd

from ...common.ids import as_text, positions, respell

_ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("old", "new"),
    ("origin", "destination"),
    ("orig", "dest"),
    ("src", "dst"),
    ("focal", "neighbou?r"),
    ("home|h|residence|res", "work|w|workplace"),
    ("input|in", "target|near"),
    ("o", "d"),
    ("i", "j"),
    ("von|alt", "nach|neu"),
)


def named_ends(frame: pd.DataFrame) -> list[tuple[str, str]]:
    """The pairs of columns whose names differ only as ``from`` does from ``to``; those without more words first.

    >>> named_ends(pd.DataFrame(columns=["target_name", "source_name", "source_ctuid", "target_ctuid", "w_pop"]))
    [('source_ctuid', 'target_ctuid'), ('source_name', 'target_name')]
    """
    pairs = []
    for first, second in _ENDS:
        starts, ends = (_by_rest(frame.columns, word) for word in (first, second))
        pairs += [(starts[rest], ends[rest], rest) for rest in starts if rest in ends]
    return [pair[:2] for pair in sorted(pairs, key=lambda pair: (pair[2] != "", "name" in pair[2]))]


def _by_rest(names: pd.Index, word: str) -> dict[str, str]:
    pattern = re.compile(rf"(?<![a-z])(?:{word})(?:(?![a-z])|(?=id$|code$|fips$|geoid$))")
    return {re.sub(r"[\W_]|id$", "", pattern.sub("", name, 1)): name for name in names if pattern.search(name)}


def share_known(cells: pd.Series, ids: pd.Index) -> float:
    """The share of a column's distinct values that are among `ids`, or of `ids` that are in it, whichever is more."""
    values = as_text(cells.unique())
    values = respell(values[values != ""].unique(), ids, None)
    return float((positions(values, ids) >= 0).sum() / max(1, min(len(values), len(ids))))


def ends_by_content(frame: pd.DataFrame, ids: pd.Index) -> tuple[str, str] | None:
    """The two columns that hold `ids`, in the table's order, if just two do."""
    found = [name for name in frame.columns if share_known(frame[name], ids) > 0.5]
    return (found[0], found[1]) if len(found) == 2 else None
