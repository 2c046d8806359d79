"""Which of the columns without a date in their names holds the counts. A name proposes, and the numbers must agree."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from ...common.ids import distinct
from ...common.messages import listing
from .decisions import Decision, Question
from .headers import BASE, CENSUS, COUNT, ESTIMATE, PLAIN, VAGUE, count_rank
from .numbers import floats, holds_numbers
from .words import AGE, AREA, CODE, COORDINATES, DATE, FLAG, LEVEL, NOT_PEOPLE, PEOPLE, SEX, VALUE, plain, says

_SURE = (COUNT, "pop")
_USUAL = (*_SURE, "obs_value", "value")
_SAMPLE, _PROBES, _FEWEST_ROWS, _MOST_TIMES = 2000, 60, 4, 100


def by_name(frame: pd.DataFrame, names: list[str], date: str | None) -> list[str]:
    """The columns whose names could be those of counts, the likeliest first; of equals, the one with most people."""
    if (stated := frame.attrs.get("roles", {}).get("count")) in names:
        return [stated]
    values = {name: VAGUE for name in names if says(name, VALUE) and holds_numbers(frame[name])}
    ranks = {name: rank for name in names if (rank := count_rank(name)) is not None and len(name) > 1}
    ranks = {name: rank for name, rank in ranks.items() if rank == PLAIN or holds_numbers(frame[name])}
    ranks = {name: rank for name, rank in ranks.items() if name not in values and not (rank == BASE and values)}
    if not set(_SURE) & set(ranks) and len({*ranks, *values, *_numeric(frame, names)}) > 1:
        labels = _labels(frame, [*ranks, *values], date)
        ranks, values = ({name: each[name] for name in each if name not in labels} for each in (ranks, values))
    ranks = ranks or values
    sizes = {name: _sample(frame, name).sum() if len(ranks) > 1 else 0 for name in ranks}
    return sorted(ranks, key=lambda name: (name not in _USUAL, ranks[name], -sizes[name], name))


def by_content(frame: pd.DataFrame, names: list[str], date: str | None, what: str) -> tuple[list[str], list[Decision]]:
    """The one column of numbers that is no code and not known to be something else; or else the sum of two others."""
    found = [name for name in _numeric(frame, names) if floats(frame[name]).nunique() > 1]
    found = [name for name in found if name not in _labels(frame, [name], date)] or found
    if not found:
        return [], []
    why = "no other holds such numbers" if len(found) == 1 else "it is the sum of two others"
    if (name := found[0] if len(found) == 1 else sum_of_two({each: _sample(frame, each) for each in found})) is None:
        raise Question(
            f"{what}: no counts among the names of the columns. Set --count-column to one of {listing(found, 20)}.",
            f"Which column of {what} holds the counts?",
            [("--count-column", name) for name in found],
        )
    text = f"the column {name!r} is taken as the counts, as {why}."
    return [name], [Decision("count column", text, ("--count-column", name))]


def confirmed(frame: pd.DataFrame, named: list[str], names: list[str], date: str) -> tuple[list[str], list[Decision]]:
    """The first of the columns that are `named` like counts, unless the numbers point to another."""
    if (parts := _parts_beside(frame, named[0], names, date)) is not None:
        text = f"the column {parts!r} is taken as the counts, as {named[0]!r} repeats its sum on several rows."
        return [parts], [Decision("count column", text, ("--count-column", parts))]
    doubts = outnumbered(frame, named[0], named[0], {name: name for name in names}, date)
    if doubts or len(named) == 1 or named[0] == COUNT:
        return named[:1], doubts
    text = f"the column {named[0]!r} is taken as the counts, and not {listing(map(repr, named[1:]))}."
    return named[:1], [Decision("count column", text, ("--count-column", named[0]))]


def outnumbered(
    frame: pd.DataFrame, counts: str, stem: str, others: Mapping[str, str], date: str | None
) -> list[Decision]:
    """A doubt about `counts` whose name says little, where a column that could be of people is larger throughout.

    `stem` is that name without its date, and `others` gives the same for the other columns.
    """
    sure = not stem or (re.search(PEOPLE, plain(stem)) and not re.search(r"[ _](?:de|in|en|at|au|am|on|[xy])$", stem))
    if sure or count_rank(stem) in (CENSUS, ESTIMATE):
        return []
    own = _sample(frame, counts)
    for name in _numeric(frame, [name for name in others if name != counts]):
        larger = _sample(frame, name)[own > 0]
        ratios = larger / own[own > 0]
        alike = (
            ratios.between(1, _MOST_TIMES).mean() > 0.9 and ratios.median() > 1.05 and (larger % 1 == 0).mean() > 0.9
        )
        if alike and not _labels(frame, [name], date):
            text = f"{counts!r} is taken as the counts, though {name!r} is larger. If that is the population, give "
            doubt = (f"Is {name!r} the population?", "--count-column", others[name])
            return [Decision("larger column", f"{text}--count-column {others[name]!r}.", doubt=doubt)]
    return []


def sum_of_two(columns: Mapping[str, pd.Series]) -> str | None:
    """The largest column, if two others add up to it, as the sexes do."""
    total, *rest = sorted(columns, key=lambda name: -columns[name].sum())
    sums = (columns[one] + columns[other] for one, other in combinations(rest[:12], 2))
    return total if any(np.isclose(each, columns[total], rtol=0.002, atol=1).mean() > 0.9 for each in sums) else None


def _parts_beside(frame: pd.DataFrame, counts: str, names: list[str], date: str) -> str | None:
    """The column that adds up to `counts` over the rows which repeat it, as ages do beside their area's total."""
    others = [name for name in names if re.search(PEOPLE, plain(name)) and holds_numbers(frame[name])]
    others = [name for name in dict.fromkeys([*_numeric(frame, names), *others]) if name not in (counts, date)]
    if not others or _sample(frame, counts).is_unique:
        return None
    totals = floats(frame[counts])
    rows = totals.isin(totals.drop_duplicates().nlargest(_PROBES)).to_numpy()
    for name in others:
        sums = floats(frame[name][rows]).groupby([frame[date][rows], totals[rows]]).agg(["sum", "size"])
        times = (sums["sum"] / sums.index.get_level_values(1))[sums["size"] > 1]
        # Each dimension that has a row of totals doubles the sum.
        if len(times) > max(3, len(sums) / 2) and any(
            (abs(times / each - 1) < 0.005).mean() > 0.9 for each in (1, 2, 4)
        ):
            return name if (floats(frame[name][rows]) < totals[rows]).mean() > 0.5 else None
    return None


def _sample(frame: pd.DataFrame, name: str) -> pd.Series:
    return floats(frame[name].iloc[:: max(1, len(frame) // _SAMPLE)])


def _numeric(frame: pd.DataFrame, names: list[str]) -> list[str]:
    taken = {frame.columns[0], *(name for pair in COORDINATES for name in pair)}
    other = (CODE, AREA, AGE, SEX, LEVEL, FLAG, DATE, NOT_PEOPLE)
    return [name for name in names if name not in taken and not says(name, *other) and holds_numbers(frame[name])]


def _labels(frame: pd.DataFrame, names: list[str], date: str | None) -> list[str]:
    """The columns whose numbers count nothing: those of the rows, of the dates, or the same ones at every date."""
    places = np.zeros(len(frame), dtype=int) if date is None or not names else distinct(frame[date])[0]
    # The two dates with most rows, as a footnote can look like a date.
    ends = [np.flatnonzero(places == place) for place in np.argsort(-np.bincount(places), kind="stable")[:2]]
    found = []
    for name in names:
        first = floats(frame[name].iloc[:_SAMPLE]).to_numpy()
        serial = len(first) >= _FEWEST_ROWS and (np.diff(first) == 1).all()
        dated = [np.sort(floats(frame[name].iloc[rows]).dropna()) for rows in ends]
        if serial or (len(dated) == 2 and min(map(len, dated)) > 1 and _are_alike(*dated)):
            found.append(name)
    return found


def _are_alike(one: np.ndarray, other: np.ndarray) -> bool:
    """Whether two dates' sorted numbers are each a constant, or are the same but for a few areas that end or begin."""
    if np.array_equal(one, other) or (one[0] == one[-1] and other[0] == other[-1]):
        return True
    return bool(np.diff(one).all() and np.isin(one, other).mean() > 0.9)
