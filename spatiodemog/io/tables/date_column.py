"""Which column of a long table dates its counts."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ...common.ids import as_text, distinct
from ...common.messages import listing
from .dates import YEAR, moments
from .decisions import Decision
from .frames import named
from .headers import PLAIN, count_rank, meaning
from .options import Options
from .words import AREA, CLERICAL, CODE, DATE, VALUE, says

_SAMPLE = 300


def date_column(frame: pd.DataFrame, options: Options, guess: bool) -> tuple[str | None, list[Decision]]:
    """The column that is chosen, stated or so named; or else, with `guess`, one that holds nothing but dates."""
    if options.year_column is not None and (found := named(frame, options.year_column)) is not None:
        return found, []
    best, rivals = _best(frame, dated) if (dated := _candidates(frame, guess)) else (None, [])
    if best is None or (says(best, DATE) and not rivals):
        return best, []
    others = f", and not {listing(map(repr, rivals))}. Choose another with --year-column" * bool(rivals)
    text = f"the column {best!r} holds the dates{others}."
    return best, [Decision("dates", text, ("--year-column", best), bool(rivals))]


def _candidates(frame: pd.DataFrame, guess: bool) -> list[str]:
    if (stated := named(frame, frame.attrs.get("roles", {}).get("time") or "(none)")) is not None:
        return [stated]
    usual = [name for name in frame.columns if says(name, DATE) or re.fullmatch(r"\w{1,4}_(year|date)", name)]
    usual.sort(key=lambda name: name != "year")
    if dated := [name for name in usual if _dates_in(frame[name])]:
        return dated
    if faulty := [name for name in usual if name in ("year", "date", "census year", "time")]:
        return faulty[:1]
    others = [name for name in frame.columns if guess and count_rank(name) != PLAIN and not meaning(name).year]
    dated = [name for name in others if not says(name, CODE, AREA, VALUE) and _dates_in(frame[name])]
    return [name for name in dated if 1 < frame[name].nunique() <= len(frame) / 2]


def _best(frame: pd.DataFrame, dated: list[str]) -> tuple[str, list[str]]:
    """The likeliest column, and those that give other years. Of a year and a day within it, the day says more."""
    if len(dated) == 1:
        return dated[0], []
    sizes, years = {name: frame[name].nunique() for name in dated}, {name: _years(frame[name]) for name in dated}
    first, *others = sorted(dated, key=lambda name: (sizes[name] == 1, says(name, CLERICAL)))
    same = [name for name in others if (np.abs(years[name] - years[first]) <= 1).mean() > 0.9]
    best = max([first, *(name for name in same if not says(name, CLERICAL))], key=sizes.__getitem__)
    return best, [name for name in others if name not in same and sizes[name] > 1]


def _years(cells: pd.Series) -> np.ndarray:
    places, labels = distinct(cells.iloc[:: max(1, len(cells) // _SAMPLE)])
    return np.array([np.nan if each is None else each.year for each in moments(labels)])[places]


def _dates_in(cells: pd.Series) -> bool:
    if cells.dtype == "geometry" or not re.search(YEAR, " ".join(as_text(cells.iloc[:3]))):
        return False
    labels = distinct(cells.iloc[:: max(1, len(cells) // _SAMPLE)])[1]
    return all(found or label == "" for label, found in zip(labels, moments(labels), strict=True))
