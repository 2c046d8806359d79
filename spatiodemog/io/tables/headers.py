"""What a column's name says: whether it holds counts, and for which date."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from datetime import date
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ...common.messages import InputError, listing, note
from .dates import YEAR, Moment, is_monthly, on_one_scale, split_date
from .words import AREA, NOT_PEOPLE, PEOPLE, plain, says, without_unit

COUNT = "population"

# Of two count columns for one year, the one earlier in this list is read.
CENSUS, PLAIN, ESTIMATE, BASE, PROJECTION, VAGUE = range(6)

_FOOTNOTE = re.compile(
    r"\s*(?:[*†‡¹²³⁴-⁹]+\)?|(?<=\s)\d/|\((?:\d|[a-z])\)|(?<=[\d\s])[a-z]\)|(?<=\s)\d\)|(?<=\d{4})\d\)|\[\w*\])$"
)
_KINDS = {
    PROJECTION: "projections?|projected|proj|forecast",
    BASE: "base",
    ESTIMATE: "estimate[sd]?|est",
    CENSUS: "census",
}
_FILLERS = (
    "total|tot|final|preliminary|revised|count|number|year|yr|asof|asat|all|of|in|[xyp]|historical|variant|sexall|ageall|"
    "usual(?:ly)?|on|at|en|au|am|de|municipale|totale|totaal|residente|insgesamt|stichtag|anzahl|allages|bothsexes"
)
_COUNT_WORDS = re.compile(f"(?:{PEOPLE}|{'|'.join(_KINDS.values())}|{_FILLERS})*")
_AGES = (15, 16, 17, 18, 21, 25, 55, 62, 64, 65, 75, 85)
_CUT = re.compile(r"(populati|popestim|popula|popest)\w{0,2}_\d+|popestimat|popul\w*?(?<!\d)\d{3}")


class Meaning(NamedTuple):
    """`stem` is the name without its date, and `exact` the date as a fraction, where the name gives a day."""

    variable: str
    year: float | None = None
    rank: int = PLAIN
    stem: str = ""
    exact: float | None = None


@lru_cache(maxsize=4096)
def meaning(name: str, monthly: bool = False) -> Meaning:
    """A lower-case column name's variable and year.

    >>> [meaning(name)[:2] for name in ("pop_1990", "final 1/1/2013 estimate", "old1980", "forest")]
    [('population', 1990), ('population', 2013), ('old', 1980), ('forest', None)]
    """
    if (found := split_date(without_footnote(name.replace("km²", "km2")), monthly)) is None:
        return Meaning(name, stem=name)
    (year, exact), rest = found[0], found[1].strip(" _,.:-")
    rest = re.sub(r"(?:^|\s)(?:no|number)$", "", rest)
    stem, rank = rest.removesuffix("()").strip(), count_rank(rest)
    if rank == PLAIN and not stem and re.match(r"[qt]\d", name):
        rank = VAGUE  # a quarter; or a quintile, or a question
    return Meaning(stem or name, year, PLAIN, stem, exact) if rank is None else Meaning(COUNT, year, rank, stem, exact)


def without_footnote(text: str) -> str:
    return _FOOTNOTE.sub("", text)


def count_rank(words: str) -> int | None:
    """The kind of count that these words stand for, or None if they name something else.

    >>> [count_rank(words) for words in ("popest", "pop_f", "county", "index")] == [ESTIMATE, None, None, None]
    True
    """
    letters = re.sub(r"[\s_,.:;()!/-]", "", without_unit(plain(words)))
    if len(letters) > 60 or not (letters == "f" or _COUNT_WORDS.fullmatch(letters)):
        return None
    if kinds := [rank for rank, pattern in _KINDS.items() if re.search(pattern, letters)]:
        return kinds[0]
    # Small words can spell another by chance: in, de and x.
    return PLAIN if not letters or re.search(PEOPLE, letters) else None if says(words, AREA, NOT_PEOPLE) else VAGUE


def is_count(name: str) -> bool:
    """Whether the name is that of a count, with a year or without."""
    return meaning(name).variable == COUNT or count_rank(re.sub(r"(?<!\d)\d\d$", "", name) or "?") in range(VAGUE)


def meanings(
    names: Sequence[str], what: str, *, cut: bool, future: bool, chosen: Sequence[str], whole: Sequence[str]
) -> dict[str, Meaning]:
    """The meaning of each column of a wide table.

    With `cut`, the format keeps ten characters of a name. The columns in `chosen` are counts whatever their names,
    and those in `whole` are known not to be an age group.
    """
    monthly = is_monthly(names)
    _refuse_renamed(names, what)
    found = _beside_males({name: meaning(name, monthly) for name in names})
    if cut and (short := [name for name in names if len(name) == 10 and found[name].year is None and _is_cut(name)]):
        note(f"{what}: a shapefile cuts names to ten characters, so {listing(short)} may have lost a year. Not read.")
        found = {name: each for name, each in found.items() if name not in short}
    found |= _two_digit_years(found, what, future, chosen, whole)
    if any(each.variable == COUNT and each.year and each.rank < VAGUE for each in found.values()):
        vague = [name for name, each in found.items() if each.rank == VAGUE]
        found |= {name: found[name]._replace(variable=without_year(name), rank=PLAIN) for name in vague}
    return found


def has_dated_counts(names: Iterable[str]) -> bool:
    return any(
        each.variable == COUNT and each.year for each in _beside_males({name: meaning(name) for name in names}).values()
    )


def _refuse_renamed(names: Sequence[str], what: str) -> None:
    """pandas and R call a second column of 2010 ``2010.1``, which would pass for a date in that year."""
    if again := [name for name in names if name.endswith(".1") and name[:-2] in names and is_count(name)]:
        raise InputError(
            f"{what}: {listing(again)} seem to be further columns of the same name, such as those of one sex. Keep one "
            "set, or give each a name of its own."
        )


def _beside_males(found: dict[str, Meaning]) -> dict[str, Meaning]:
    """F1990 is what a GIS makes of a column named 1990; but beside M1990 it counts females."""
    if not {"m", "h"} & {each.stem for each in found.values() if each.year}:
        return found
    return {name: each._replace(variable="f", rank=PLAIN) if each.stem == "f" else each for name, each in found.items()}


def without_year(name: str) -> str:
    return re.sub(YEAR, "", name).strip(" _")


def one_for_each_date(found: dict[str, Meaning], what: str, future: bool) -> dict[str, Meaning]:
    """The columns without the counts that give way to a better one. Projections are counts only with `future`."""
    counts = {name: each for name, each in found.items() if each.variable == COUNT and each.year is not None}
    if len({(each.year, each.rank, each.exact) for each in counts.values()}) > len(
        {(each.year, each.rank) for each in counts.values()}
    ):
        dated = {name: Moment(each.year, each.exact) for name, each in found.items() if each.year is not None}
        years = dict(zip(dated, on_one_scale(list(dated.values())), strict=True))
        found = {name: each._replace(year=years.get(name)) for name, each in found.items()}
    # Estimates that are published with their base are on one set of boundaries, which the census's are not.
    series = {BASE, ESTIMATE} <= {each.rank for each in counts.values()}
    best: dict[float | None, str] = {}
    passed = {}
    for name in sorted(counts, key=lambda name: (not (series and counts[name].rank == ESTIMATE), counts[name].rank)):
        year, rank = found[name].year, found[name].rank
        if year in best and found[best[year]].rank == rank:
            raise InputError(
                f"{what}: the columns {best[year]!r} and {name!r} mean the same. Keep one, or choose with "
                "--count-column."
            )
        if rank == PROJECTION and not future:
            passed[name] = f"{name!r} (a projection)"
        elif best.setdefault(year, name) != name:
            passed[name] = f"{name!r} ({best[year]!r} has that year)"
    undated = [repr(name) for name, each in found.items() if best and each.year is None and is_count(name)]
    if passed or undated:
        note(
            f"{what}: not read as counts: {listing([*passed.values(), *undated])}. To use such a column, name it like "
            "pop1990."
        )
    return {name: each for name, each in found.items() if name not in passed}


def _is_cut(name: str) -> bool:
    return bool(_CUT.fullmatch(name)) or (is_count(name) and name.endswith(("19", "20")))


def _two_digit_years(
    found: dict[str, Meaning], what: str, future: bool, chosen: Sequence[str], whole: Sequence[str]
) -> dict[str, Meaning]:
    """``pop90`` and the like, taken as the latest such year that has come; and covariates with the same digits."""
    parts = {
        name: split for name in found if (split := re.fullmatch(r"(.*[^\d])(\d\d)", name)) and not found[name].year
    }
    latest = date.today().year + 60 * future
    years = {name: latest - (latest - int(split[2])) % 100 for name, split in parts.items()}
    known = {each.year for each in found.values() if each.variable == COUNT and each.year}
    counts = [name for name in parts if name in chosen or (is_count(name) and years[name] not in known)]
    dates = sorted({*known, *(years[name] for name in counts)})
    if len({later - earlier for earlier, later in pairwise(dates)}) > 1 or len(dates) < 3:
        counts = [name for name in counts if name in whole or int(parts[name][2]) not in _AGES]
        dates = sorted({*known, *(years[name] for name in counts)})
    if not counts:
        return {}
    if any(later - earlier > 40 for earlier, later in pairwise(dates)):
        raise InputError(f"{what}: the century of {listing(counts)} is unclear. Write the years in full, like pop1990.")
    note(f"{what}: read {listing((f'{name} as {years[name]}' for name in counts), 12)}. If not, write years in full.")
    return {
        name: Meaning(
            COUNT if name in counts else split[1].strip(" _"),
            years[name],
            count_rank(split[1]) or PLAIN,
            split[1].strip(" _"),
        )
        for name, split in parts.items()
        if name in counts or (not is_count(name) and years[name] in map(years.get, counts))
    }
