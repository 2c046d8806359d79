"""Which columns of a table hold the dates, the counts and the covariates, by their names or else by their content."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...common.ids import as_text, distinct
from ...common.messages import listing
from ..files.contents import plain_name
from .dates import YEAR, Moment, moments
from .decisions import Decision, Question
from .frames import named, tidy_name
from .headers import (
    COUNT,
    PLAIN,
    VAGUE,
    Meaning,
    count_rank,
    has_dated_counts,
    is_count,
    meaning,
    meanings,
    one_for_each_date,
)
from .numbers import FLAGS, MISSING, NUMERIC, floats, matches
from .options import Options
from .series import continuing, only_series
from .stubs import INDENT
from .words import AGE, AREA, CODE, COORDINATES, DATE, FLAG, LEVEL, NOT_PEOPLE, SEX, VALUE, says

_SAMPLE = 300


@dataclass(frozen=True)
class Layout:
    """A long table has a `date` column. `meanings` says of each column of numbers what it holds, and for when."""

    date: str | None
    meanings: dict[str, Meaning] = field(default_factory=dict)

    @property
    def counts(self) -> list[str]:
        dated = self.date is not None
        return [name for name, each in self.meanings.items() if each.variable == COUNT and (dated or each.year)]

    def without(self, taken: Collection[str | None]) -> Layout:
        """Without the columns of ids and names."""
        return Layout(self.date, {name: each for name, each in self.meanings.items() if name not in taken})

    def of_unique_areas(self, frame: pd.DataFrame) -> Layout:
        """Where no area comes twice, a column of years dates the counts only if they are all of one year."""
        if self.date is None or (self.counts and frame[self.date].nunique() == 1):
            return self
        return Layout(
            None,
            {name: Meaning(name) if name in self.counts else meaning(name) for name in (*self.meanings, self.date)},
        )


def states_counts(frame: pd.DataFrame, options: Options) -> bool:
    """Whether the names alone show dated counts, so that no other source needs to be guessed at."""
    names = list(frame.columns)
    if has_dated_counts(names):
        return True
    two_digits = any(is_count(name) and name[-2:].isdigit() and not meaning(name).year for name in names)
    date = _date_column(frame, options, False)
    return two_digits or (date is not None and bool(_undated_counts(frame, [name for name in names if name != date])))


def find_layout(
    frame: pd.DataFrame, options: Options, taken: Collection[str], what: str, *, guess: bool, future: bool
) -> tuple[Layout, list[Decision]]:
    """The layout of a tidy frame. The columns in `taken` are ids and labels.

    With `guess`, counts that no name points to are looked for by content. With `future`, projections are counts.
    """
    names = [name for name in frame.columns if name not in (*taken, INDENT) and frame[name].dtype != "geometry"]
    wide = has_dated_counts(names)
    date = _date_column(frame, options, not wide and "geometry" not in list(frame.dtypes))
    names = [name for name in names if name != date]
    chosen = _chosen(frame, names, options.count_column)
    if date is not None:
        counts = [name for name in chosen if meaning(name).year is None or name == options.count_column]
        counts = counts or ([] if chosen else _undated_counts(frame, names))
        if counts or not (wide or chosen):
            return _long(frame, date, names, counts, options, what, guess)
    return _wide(frame, names, chosen, options, what, guess, future)


def without_dates(frame: pd.DataFrame, layout: Layout, options: Options) -> Layout:
    """For a table without any date: its one column of counts, under a year that is missing."""
    names = list(layout.meanings)
    found = (
        []
        if layout.counts or layout.date
        else _chosen(frame, names, options.count_column) or _undated_counts(frame, names)
    )
    return Layout(layout.date, layout.meanings | {name: Meaning(COUNT, np.nan) for name in found[:1]})


def has_count_column(frame: pd.DataFrame, text: str) -> bool:
    return bool(_chosen(frame, list(frame.columns), text))


def holds_numbers(cells: pd.Series) -> bool:
    """Whether most of a column's filled cells are numbers."""
    if pd.api.types.is_numeric_dtype(cells):
        return True
    text = as_text(cells.iloc[:: max(1, len(cells) // _SAMPLE)])
    text = text[~matches(text, MISSING)]
    return bool(matches(text, f"{NUMERIC}{FLAGS}?").mean() >= 0.5) if len(text) else bool(floats(cells).notna().any())


def _date_column(frame: pd.DataFrame, options: Options, by_content: bool) -> str | None:
    for name in (options.year_column, frame.attrs.get("roles", {}).get("time")):
        if name is not None and (found := named(frame, name)) is not None:
            return found
    usual = [name for name in frame.columns if says(name, DATE) or re.fullmatch(r"\w{1,4}_(year|date)", name)]
    usual.sort(key=lambda name: name != "year")
    if dated := [name for name in usual if _dates_in(frame[name])]:
        # Of a year and a date, the date tells more rows apart.
        return max(dated, key=lambda name: frame[name].nunique()) if len(dated) > 1 else dated[0]
    if released := [name for name in usual if name in ("year", "date", "census year", "time")]:
        return released[0]
    others = [name for name in frame.columns if by_content and not is_count(name) and not meaning(name).year]
    dated = [name for name in others if not says(name, CODE, AREA, VALUE) and _dates_in(frame[name])]
    return next((name for name in dated if 1 < frame[name].nunique() <= len(frame) / 2), None)


def _dates_in(cells: pd.Series) -> bool:
    if cells.dtype == "geometry" or not re.search(YEAR, " ".join(as_text(cells.iloc[:3]))):
        return False
    labels = distinct(cells.iloc[:: max(1, len(cells) // _SAMPLE)])[1]
    return all(found or label == "" for label, found in zip(labels, moments(labels), strict=True))


def _chosen(frame: pd.DataFrame, names: list[str], text: str | None) -> list[str]:
    """The columns that --count-column names: one, or all the dated ones with that stem or those stems."""
    if text is None:
        return []
    if (whole := named(frame, text)) in names:
        return [str(whole)]
    stems = {tidy_name(each).strip(" _") for each in (text, *text.split(","))}
    return [name for name in names if name in stems or (stems & _stems(name))]


def _stems(name: str) -> set[str]:
    return {meaning(name).stem, re.sub(r"[ _]?(?<!\d)\d\d$", "", name)}


def _undated_counts(frame: pd.DataFrame, names: list[str]) -> list[str]:
    """The columns that could hold a long table's counts, the likeliest first."""
    if (stated := frame.attrs.get("roles", {}).get("count")) in names:
        return [stated]
    ranks = {name: rank for name in names if (rank := count_rank(name)) is not None and len(name) > 1}
    ranks = ranks or {name: VAGUE for name in names if says(name, VALUE)}
    ranks = {name: rank for name, rank in ranks.items() if rank < VAGUE or holds_numbers(frame[name])}
    return sorted(ranks, key=lambda name: (name not in (COUNT, "pop", "obs_value", "value"), ranks[name], name))


def _by_content(frame: pd.DataFrame, names: list[str], what: str) -> list[str]:
    """The one column of numbers that is neither a code nor known to be something else."""
    points = [name for pair in COORDINATES for name in pair]
    other = (CODE, AREA, AGE, SEX, LEVEL, FLAG, DATE, NOT_PEOPLE)
    found = [name for name in names if not says(name, *other) and name not in points and holds_numbers(frame[name])]
    found = [name for name in found if name != frame.columns[0] and floats(frame[name]).nunique() > 1]
    if len(found) > 1:
        raise Question(
            f"{what}: no counts among the names of the columns. Set --count-column to one of {listing(found, 20)}.",
            f"Which column of {what} holds the counts?",
            [("--count-column", name) for name in found],
        )
    return found


def _long(
    frame: pd.DataFrame, date: str, names: list[str], undated: list[str], options: Options, what: str, guess: bool
) -> tuple[Layout, list[Decision]]:
    decisions = []
    if not says(date, DATE) and options.year_column is None:
        decisions.append(Decision("dates", f"the column {date!r} holds the dates.", ("--year-column", date), False))
    if not undated and guess and (undated := _by_content(frame, names, what)):
        text = f"the column {undated[0]!r} is taken as the counts, as no other holds such numbers."
        decisions.append(Decision("count column", text, ("--count-column", undated[0])))
    found = {name: Meaning(COUNT if name in undated[:1] else "pop" if name == COUNT else name) for name in names}
    return Layout(date, found), decisions


def _wide(
    frame: pd.DataFrame, names: list[str], chosen: list[str], options: Options, what: str, guess: bool, future: bool
) -> tuple[Layout, list[Decision]]:
    found = meanings(names, what, cut=frame.attrs.get("cut", False), future=future, chosen=chosen)
    decisions: list[Decision] = []
    if chosen or (options.count_column and not is_count(tidy_name(options.count_column)) and not guess):
        found = {name: _as_chosen(each, name in chosen) for name, each in found.items()}
    elif any(each.variable == COUNT and each.year for each in found.values()):
        found, decisions = continuing(frame, found)
    elif guess:
        found, decisions = only_series(frame, found, what)
    if (chosen or guess) and not any(each.variable == COUNT and each.year for each in found.values()):
        found, decisions = _of_one_date(frame, found, chosen, what, future)
    return Layout(None, one_for_each_date(found, what, future)), decisions


def _as_chosen(found: Meaning, chosen: bool) -> Meaning:
    if chosen:
        return found._replace(variable=COUNT, rank=PLAIN)
    other = found.stem if found.stem not in ("", COUNT) else "pop"
    return found._replace(variable=other) if found.variable == COUNT else found


def _of_one_date(
    frame: pd.DataFrame, found: dict[str, Meaning], chosen: list[str], what: str, future: bool
) -> tuple[dict[str, Meaning], list[Decision]]:
    """A download of one census, which says in its name or its title which."""
    for where, text in (("name", plain_name(what)), ("title", frame.attrs.get("title", ""))):
        if not future and (moment := only_date(text)) is not None:
            undated = [name for name, each in found.items() if each.year is None]
            if not (counts := (chosen or _undated_counts(frame, undated) or _by_content(frame, undated, what))[:1]):
                break
            dated = {name: Meaning(name, moment.year) for name in undated if not is_count(name)}
            dated[counts[0]] = Meaning(COUNT, moment.year, exact=moment.exact)
            text = f"the year {moment.year} is taken from the file's {where}, and {counts[0]!r} as the count."
            return {name: each for name, each in found.items() if each.year} | dated, [Decision("dates", text)]
    return found, []


def only_date(text: str) -> Moment | None:
    """The date in a name or a title that has only one, leaving aside the time at which it was downloaded."""
    text = re.sub(r"\d{4}-\d\d-\d\d[T_ ]\d+", "", text)
    years = np.unique(re.findall(rf"(?<!\d){YEAR}(?!\d)", text))
    return moments([text.replace("_", " ")])[0] if len(years) == 1 else None
