"""Which columns of a table hold the dates, the counts and the covariates, by their names or else by their content."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..files.contents import plain_name
from .count_column import by_content, by_name, confirmed, outnumbered
from .date_column import date_column
from .dates import YEAR, Moment, moments
from .decisions import Decision
from .frames import named, tidy_name
from .headers import (
    COUNT,
    PLAIN,
    Meaning,
    has_dated_counts,
    is_count,
    meaning,
    meanings,
    one_for_each_date,
)
from .numbers import floats
from .options import Options
from .series import continuing, only_series
from .stubs import INDENT

_SAMPLE, _FEWEST_AREAS = 300, 8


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
    date, _ = date_column(frame, options, False)
    return two_digits or (date is not None and bool(by_name(frame, [name for name in names if name != date], date)))


def find_layout(
    frame: pd.DataFrame, options: Options, taken: Collection[str], what: str, *, guess: bool, future: bool
) -> tuple[Layout, list[Decision]]:
    """The layout of a tidy frame. The columns in `taken` are ids and labels.

    With `guess`, counts that no name points to are looked for by content. With `future`, projections are counts.
    """
    names = [name for name in frame.columns if name not in (*taken, INDENT) and frame[name].dtype != "geometry"]
    wide = has_dated_counts(names)
    date, told = date_column(frame, options, not wide and "geometry" not in list(frame.dtypes))
    names = [name for name in names if name != date]
    chosen = _chosen(frame, names, options.count_column)
    if date is not None:
        counts = [name for name in chosen if meaning(name).year is None or name == options.count_column]
        counts = counts or ([] if chosen else by_name(frame, names, date))
        if counts or not (wide or chosen):
            layout, decisions = _long(frame, date, names, counts, options, what, guess)
            return layout, told + decisions
    return _wide(frame, names, chosen, options, what, guess, future)


def without_dates(frame: pd.DataFrame, layout: Layout, options: Options) -> Layout:
    """For a table without any date: its one column of counts, under a year that is missing."""
    names = list(layout.meanings)
    found = (
        []
        if layout.counts or layout.date
        else _chosen(frame, names, options.count_column) or by_name(frame, names, None)
    )
    return Layout(layout.date, layout.meanings | {name: Meaning(COUNT, np.nan) for name in found[:1]})


def has_count_column(frame: pd.DataFrame, text: str) -> bool:
    return bool(_chosen(frame, list(frame.columns), text))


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


def _long(
    frame: pd.DataFrame, date: str, names: list[str], undated: list[str], options: Options, what: str, guess: bool
) -> tuple[Layout, list[Decision]]:
    decisions: list[Decision] = []
    if not undated and guess:
        undated, decisions = by_content(frame, names, date, what)
    elif undated and options.count_column is None and "count" not in frame.attrs.get("roles", {}):
        undated, decisions = confirmed(frame, undated, names, date)
    found = {name: Meaning(COUNT if name in undated[:1] else "pop" if name == COUNT else name) for name in names}
    return Layout(date, found), decisions


def _wide(
    frame: pd.DataFrame, names: list[str], chosen: list[str], options: Options, what: str, guess: bool, future: bool
) -> tuple[Layout, list[Decision]]:
    found = meanings(
        names, what, cut=frame.attrs.get("cut", False), future=future, chosen=chosen, whole=_too_large(frame, names)
    )
    decisions: list[Decision] = []
    if chosen or (options.count_column and not is_count(tidy_name(options.count_column)) and not guess):
        found = {name: _as_chosen(each, name in chosen) for name, each in found.items()}
    elif any(each.variable == COUNT and each.year for each in found.values()):
        found, decisions = continuing(frame, found)
        year, last = max((each.year, name) for name, each in found.items() if each.variable == COUNT and each.year)
        others = {name: each.stem for name, each in found.items() if each.year == year and each.variable != COUNT}
        decisions += outnumbered(frame, last, found[last].stem, others, None)
    elif guess:
        found, decisions = only_series(frame, found, what)
    if (chosen or guess) and not any(each.variable == COUNT and each.year for each in found.values()):
        found, decisions = _of_one_date(frame, found, chosen, what, future)
    return Layout(None, one_for_each_date(found, what, future)), decisions


def _too_large(frame: pd.DataFrame, names: list[str]) -> list[str]:
    """Of columns such as ``pop10`` and ``pop15``, those that often exceed all the rest, and so are no age group."""
    counts = [name for name in names if is_count(name)]
    if (
        not (short := [name for name in counts if not meaning(name).year])
        or len(counts) < 2
        or len(frame) < _FEWEST_AREAS
    ):
        return []
    some = frame[counts].iloc[:: max(1, len(frame) // _SAMPLE)].apply(floats)
    return [name for name in short if (some[name] > some.drop(columns=name).max(axis=1)).mean() > 0.25]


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
            if not (counts := chosen or by_name(frame, undated, None) or by_content(frame, undated, None, what)[0]):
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
