"""Tables that give each age, grade or sex a column of its own, such as ``GradeK``, ``M_00_04`` or ``AGE59_FEM``."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...common.ages import FEMALE, MALE, is_total, sex_of, span
from ...common.ids import as_text
from ...common.messages import InputError, counted, listing, note
from ..files.disk import record
from .headers import COUNT, count_rank
from .numbers import MISSING, NUMERIC, floats, matches

_WORD = re.compile(r"[^\W\d_]+|\d+")
_YEAR = re.compile(r"(?<!\d)(?:1[89]|20)\d\d(?!\d)")
_OF_AGE = re.compile(r"age|grade|alter|edad|idade|year|jahr|ans?\b|歳")
_TOTAL = re.compile(r"^(?:total|tot\b|tot_|all\b|pop)|[ _](?:total|tot)$")
_NO_COUNT = re.compile(r"pct|perc|share|prop|%|rate|ratio|margin|moe|annot|median|mean")
_EARLY_GRADES = {-2: "3K", -1: "PK", 0: "K"}
_FEWEST, _MOST_WORDS = 3, 16

Span = tuple[int, float | None]


class Heading(NamedTuple):
    """One way to read a column's name. `stem` is what remains of it without the sex, the age and the year."""

    stem: str
    sex: str | None
    age: str | None
    year: str | None


Family = dict[str, Heading]


def melted(frame: pd.DataFrame, what: str = "the table", count_column: str | None = None) -> pd.DataFrame:
    """A tidy frame with a row for each of its columns by age or sex; the same frame if it has none.

    The new columns are ``population`` and any of ``age`` (or ``grade``), ``sex`` and ``year``. Of overlapping
    columns, the finest that cover every age once are read. A blank cell gives no row.

    >>> melted(pd.DataFrame({"id": ["a"], "all": 9, "gradek": 2, "grade1": 3, "grade2": 4}))[["grade", "population"]]
      grade  population
    0     K           2
    1     1           3
    2     2           4
    """
    descriptions = frame.attrs.get("descriptions", {})
    families = _families(frame, {name: name for name in frame.columns}) or _families(frame, descriptions)
    if not families:
        return frame
    chosen = _chosen(families, what, count_column)
    keys = pd.DataFrame(chosen.values(), index=list(chosen)).drop(columns="stem").dropna(axis=1)
    if "age" in keys and any(re.search(r"grade|(?<![a-z])k(?![a-z])|kinder", name) for name in chosen):
        keys = keys.rename(columns={"age": "grade"})
    if not keys.columns.intersection(frame.columns).empty:
        return frame
    record(what, "columns by " + " and ".join(keys.columns), f"{len(chosen):,}, from {listing(chosen, 1)}")
    _compare_with_total(frame, list(chosen), keys, what)
    stem = next(iter(chosen.values())).stem
    parts = {name for family in families for name in family}
    others = [name for name in frame.columns if name not in parts and not _is_other_count(frame[name], name, stem)]
    rows = np.tile(np.arange(len(frame)), len(chosen))
    long = frame[others].iloc[rows].reset_index(drop=True)
    for name, labels in keys.items():
        long[name] = pd.Index(labels, dtype=str).repeat(len(frame))
    long[COUNT] = pd.concat([frame[name] for name in chosen], ignore_index=True)
    long = long[long[COUNT].notna()].reset_index(drop=True)
    long.attrs = {name: value for name, value in frame.attrs.items() if name != "descriptions"}
    return long


def _families(frame: pd.DataFrame, names: Mapping[str, str]) -> list[Family]:
    """The sets of columns of numbers that run through the ages, or else through the sexes."""
    readings: dict[tuple, Family] = defaultdict(dict)
    for name in frame.columns.intersection(list(names)):
        for packed, heading in _readings(names[name]):
            readings[heading.stem, heading.age is None, heading.year is None, packed].setdefault(name, heading)
    runs = [run for columns in readings.values() if (run := _run(columns, names))]
    runs = [run for run in runs if all(_is_numeric(frame[name]) for name in run)]
    runs = [run for run in runs if next(iter(run.values())).age is not None] or runs
    # A column that can be read in several ways belongs to the largest set.
    families: list[Family] = []
    for run in sorted(runs, key=lambda run: (-len(run), len(next(iter(run.values())).stem))):
        if all(family.keys().isdisjoint(run) for family in families):
            families.append(run)
    return families


def _readings(name: str) -> Iterator[tuple[bool, Heading]]:
    """Every way to take a name apart; and whether it then has two ages run together, as in 1014."""
    if len(_WORD.findall(name)) > _MOST_WORDS:
        return
    for year in (None, *_YEAR.finditer(name)):
        text = _without(name, year)
        # A lone k is kindergarten here, not kvinnor.
        for word in (*(word for word in _WORD.finditer(text) if word[0] != "k" and sex_of(word[0])), None):
            rest, sex, dated = _without(text, word), word and sex_of(word[0]), year and year[0]
            if sex and not re.search(r"\d", rest):
                yield False, Heading(_stem(rest), sex, None, dated)
            for packed in (False, True):
                if found := _age_in(rest, packed):
                    yield packed, Heading(found[0], sex, found[1], dated)


def _without(text: str, part: re.Match[str] | None) -> str:
    return text if part is None else f"{text[: part.start()]} {text[part.end() :]}"


def _stem(text: str) -> str:
    return " ".join(word for word in _WORD.findall(text) if word != "p" and not is_total(word))


def _age_in(text: str, packed: bool) -> tuple[str, str] | None:
    """The stem and the age, from the longest stretch of the text that is an age and leaves no number out."""
    words = list(_WORD.finditer(text))
    starts = [0, *(word.start() for word in words)]
    stretches = [(start, end) for start in starts for end in (len(text), *(word.end() for word in words))]
    for start, end in sorted(stretches, key=lambda ends: ends[0] - ends[1]):
        rest, label = f"{text[:start]} {text[end:]}", text[start:end].strip(" _.:!,").lstrip("- ")
        if start < end and not re.search(r"\d", rest) and (ends := span(_unpacked(label) if packed else label)):
            return _stem(rest), _EARLY_GRADES[ends[0]] if ends[0] <= 0 and "k" in label else _label(ends)
    return None


def _unpacked(label: str) -> str:
    """
    >>> _unpacked("age04"), _unpacked("1014"), _unpacked("513"), _unpacked("85plus")
    ('age0-4', '10-14', '5-13', '85plus')
    """
    if len(re.findall(r"\d+", label)) != 1 or (span(label) or (0, None))[1] is not None:
        return label
    return re.sub(
        r"\d\d+", lambda digits: f"{digits[0][: len(digits[0]) // 2]}-{digits[0][len(digits[0]) // 2 :]}", label
    )


def _label(ends: Span) -> str:
    first, last = ends
    return f"{first}" if last in (None, first) else f"{first}+" if last == math.inf else f"{first}-{last}"


def _run(columns: Family, names: Mapping[str, str]) -> Family:
    """Those of the columns that count everyone once: by sex if both sexes are there, and in the finest ages."""
    sexed = {FEMALE, MALE} <= {heading.sex for heading in columns.values()}
    columns = {name: each for name, each in columns.items() if (each.sex is not None) == sexed}
    if all(heading.age is None for heading in columns.values()):
        return columns
    labels = _tiling({str(heading.age) for heading in columns.values()})
    # Plain numbers, as in q1, q2 and q3, or pop70, pop80 and pop90, are ages only if something else says so.
    said = sexed or any(_OF_AGE.search(names[name]) for name in columns) or not all(map(str.isdigit, labels))
    bare = all(names[name].isdigit() for name in columns)
    if len(labels) < _FEWEST or not (
        said or (min(map(int, labels)) < 20 if bare else "0" in labels and len(labels) > 9)
    ):
        return {}
    once = {each._replace(age=labels[each.age]): name for name, each in columns.items() if each.age in labels}
    return {name: heading for heading, name in once.items()}


def _tiling(labels: set[str]) -> dict[str, str]:
    """The longest run of groups in which each begins where the last ended, with their labels put right.

    With a gap in it, all are kept, so that the gap is reported rather than the ages beyond it lost.

    >>> list(_tiling({"0-4", "5-9", "5-17", "10+", "18+"}).values()), list(_tiling({"0-5", "5-10", "10+"}).values())
    (['0-4', '5-9', '10+'], ['0-4', '5-9', '10+'])
    """
    spans = {label: ends for label in labels if (ends := span(label))}
    order = sorted(spans, key=lambda label: (spans[label][0], spans[label][1] or 0, label))
    bare = sorted({first for first, last in spans.values() if last is None})
    step = min((later - earlier for earlier, later in pairwise(bare)), default=1)
    best: dict[str, str] = {}
    for shared in (0, 1):  # in 0-5, 5-10 the end of one group is the start of the next
        runs: dict[float, list[str]] = {}
        for label in order:
            first, last = spans[label]
            following = first + step if last is None else last + 1 - shared * (last > first)
            run = [*runs.get(first, []), label]
            if first in runs or first == spans[order[0]][0]:
                runs[following] = max(runs.get(following, []), run, key=len)
        run = max(runs.values(), key=lambda each: (spans[each[-1]][1] or spans[each[-1]][0], len(each)))
        if len(run) > len(best):
            short = {
                label: (first, last - 1) for label, (first, last) in spans.items() if shared and last and last > first
            }
            best = {label: _label(short[label]) if label in short else label for label in run}
    reach = max(spans[label][1] or spans[label][0] for label in best)
    return best if reach >= max(first for first, _ in spans.values()) else {label: label for label in order}


def _chosen(families: list[Family], what: str, count_column: str | None) -> Family:
    """The set of columns that counts people: the one asked for, or the only one, or the only one so named."""
    sets = [(next(iter(family.values())).stem, family) for family in families]
    if count_column is not None:
        asked = " ".join(count_column.lower().split())
        sets = [(stem, family) for stem, family in sets if stem == _stem(asked) or asked in family] or sets
    sets = [(stem, family) for stem, family in sets if not any(map(_NO_COUNT.search, (stem, *family)))] or sets
    sets = [(stem, family) for stem, family in sets if count_rank(stem) is not None] or sets
    if len(sets) > 1:
        raise InputError(
            f"{what} has several sets of columns by age or sex. Name a column of the one to read with --count-column: "
            f"{listing((next(iter(family)) for _, family in sets), 12)}."
        )
    return sets[0][1]


def _is_other_count(cells: pd.Series, name: str, stem: str) -> bool:
    """Whether a column is a total or another band of the same people, which must not be repeated on every row."""
    alike = any(each.sex or each.stem == stem for _, each in _readings(name))
    return name == COUNT or (bool(alike or _TOTAL.search(name)) and _is_numeric(cells))


def _is_numeric(cells: pd.Series) -> bool:
    """Whether most of the first cells are numbers or marks for none."""
    first = cells.dropna()[:50]
    return cells.dtype != "geometry" and 2 * matches(as_text(first), f"{NUMERIC}|{MISSING}").sum() >= len(first)


def _compare_with_total(frame: pd.DataFrame, parts: list[str], keys: pd.DataFrame, what: str) -> None:
    """Say so if the table has a column of totals, and the columns read do not add up to it."""
    totals = [name for name in frame.columns if name not in parts and _TOTAL.search(name)]
    totals = [name for name in totals if not _NO_COUNT.search(name) and _is_numeric(frame[name])]
    if "year" in keys or not totals:
        return
    people = sum(floats(frame[name]).sum() for name in parts)
    name = min(totals, key=lambda name: abs(floats(frame[name]).sum() - people))
    if abs((stated := floats(frame[name]).sum()) - people) > 0.002 * stated:
        note(
            f"{what}: the {counted(parts, 'column')} add up to {people:,.0f}, and {name!r} to {stated:,.0f}. "
            "Check that no group is missing."
        )
