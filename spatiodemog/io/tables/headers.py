"""What a column's name says: whether it holds counts, and for which year."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from ...areas.panel import as_year
from ...common.messages import InputError, listing, note

COUNT = "population"
ID_NAMES = ("id", "geoid", "fips", "geo_id", "gisjoin", "geoid20", "geoid10")

# Of two count columns for one year, the one earlier in this list is read.
CENSUS, PLAIN, ESTIMATE, BASE, PROJECTION, VAGUE = range(6)

_YEAR = re.compile(r"(?<!\d)(?<!\d\.)(?:1[5-9]|2[0-2])\d\d(?:\.\d+(?![\d./-]))?(?!\d)")
_MONTHS = "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|(sept?|nov|dec)(ember)?|oct(ober)?"
_DAY = re.compile(
    r"(?<!\d)\d\d?[/.-]\d\d?[/.-](?=\d{4})|(?<=\d{4})-\d\d-\d\d(?:[ t][\d:]+)?|"
    rf"(?:(?<!\d)\d\d?\W*)?(?<![a-z])(?:{_MONTHS})\.?"
    r"(?: \d\d?(?!\d)(?:st)?)?(?= |,)"
)
_FOOTNOTE = re.compile(r"\s*(?:[*†]+|\((?:\d|[a-z])\)|\[\w*\])$")
_PEOPLE = "population|popul|popn|pop|persons|people|residents?|inhabitants|einwohner|habitantes|poblaci[oó]n|erp"
_KINDS = {
    PROJECTION: "projections?|projected|proj|forecast",
    BASE: "base",
    ESTIMATE: "estimate[sd]?|est",
    CENSUS: "census",
}
_FILLERS = "total|tot|final|preliminary|revised|count|year|yr|as|of|in|[xyfp]"
_COUNT_WORDS = re.compile(f"(?:{_PEOPLE}|{'|'.join(_KINDS.values())}|{_FILLERS})*")
_AGES = (15, 16, 17, 18, 21, 25, 55, 62, 64, 65, 75, 85)
_CUT = re.compile(r"(populati|popestim|popula|popest)\w{0,2}_\d+|popestimat|popul\w*?(?<!\d)\d{3}")


class Meaning(NamedTuple):
    variable: str
    year: float | None = None
    rank: int = PLAIN


def meaning(name: str) -> Meaning:
    """A lower-case column name's variable and year.

    >>> [meaning(name)[:2] for name in ("pop_1990", "final 1/1/2013 estimate", "old1980", "forest")]
    [('population', 1990), ('population', 2013), ('old', 1980), ('forest', None)]
    """
    text = _DAY.sub(" ", _FOOTNOTE.sub("", name))
    if not (years := list(_YEAR.finditer(text))):
        return Meaning(name)
    rest = (text[: years[-1].start()] + text[years[-1].end() :]).strip(" _,.:-")
    year, rank = as_year(years[-1][0]), count_rank(rest)
    return Meaning(rest.removesuffix("()").strip() or name, year) if rank is None else Meaning(COUNT, year, rank)


def count_rank(words: str) -> int | None:
    """The kind of count that these words stand for, or None if they name something else."""
    letters = re.sub(r"[\s_,.:()!/-]", "", words)
    if len(letters) > 60 or not _COUNT_WORDS.fullmatch(letters):
        return None
    kinds = [rank for rank, pattern in _KINDS.items() if re.search(pattern, letters)]
    return kinds[0] if kinds else PLAIN if not letters or re.search(_PEOPLE, letters) else VAGUE


def is_count(name: str) -> bool:
    """Whether the name is that of a count, with a year or without."""
    return meaning(name).variable == COUNT or count_rank(re.sub(r"(?<!\d)\d\d$", "", name) or "?") in range(VAGUE)


def meanings(names: Sequence[str], what: str, *, future: bool = False, cut: bool = False) -> dict[str, Meaning]:
    """The meaning of each column of a wide table, without the counts that give way to a better one.

    Projections are counts only with `future`. With `cut`, the names come from a format that keeps ten characters.
    """
    found = {name: meaning(name) for name in names}
    if cut and (short := [name for name in names if len(name) == 10 and found[name].year is None and _is_cut(name)]):
        note(f"{what}: a shapefile cuts names to ten characters, so {listing(short)} may have lost a year. Not read.")
        found = {name: each for name, each in found.items() if name not in short}
    found |= _two_digit_years(found, what, future)
    counts = {name: each for name, each in found.items() if each.variable == COUNT and each.year is not None}
    clear = any(each.rank < VAGUE for each in counts.values())
    best: dict[float | None, str] = {}
    passed = []
    for name, each in sorted(counts.items(), key=lambda item: item[1].rank):
        if each.rank == VAGUE and clear:
            found[name] = Meaning(_YEAR.sub("", name).strip(" _"), each.year)
        elif each.year in best and counts[best[each.year]].rank == each.rank:
            raise InputError(f"{what}: the columns {best[each.year]!r} and {name!r} mean the same. Keep one.")
        elif each.rank == PROJECTION and not future:
            passed.append(f"{name!r} (a projection)")
            del found[name]
        elif best.setdefault(each.year, name) != name:
            passed.append(f"{name!r} ({best[each.year]!r} has that year)")
            del found[name]
    passed += [repr(name) for name, each in found.items() if best and each.year is None and is_count(name)]
    if passed:
        note(f"{what}: not read as counts: {listing(passed)}. To use such a column, name it like pop1990.")
    return found


def _is_cut(name: str) -> bool:
    return bool(_CUT.fullmatch(name)) or (is_count(name) and name.endswith(("19", "20")))


def _two_digit_years(found: dict[str, Meaning], what: str, future: bool) -> dict[str, Meaning]:
    """``pop90`` and the like, taken as the latest such year that has come; and covariates with the same digits."""
    parts = {
        name: split for name in found if (split := re.fullmatch(r"(.*[^\d])(\d\d)", name)) and not found[name].year
    }
    latest = date.today().year + 60 * future
    years = {name: latest - (latest - int(split[2])) % 100 for name, split in parts.items()}
    known = {each.year for each in found.values() if each.variable == COUNT and each.year}
    counts = [name for name in parts if is_count(name) and years[name] not in known]
    dates = sorted({*known, *(years[name] for name in counts)})
    if len({later - earlier for earlier, later in pairwise(dates)}) > 1 or len(dates) < 3:
        counts = [name for name in counts if int(parts[name][2]) not in _AGES]
        dates = sorted({*known, *(years[name] for name in counts)})
    if not counts:
        return {}
    if any(later - earlier > 40 for earlier, later in pairwise(dates)):
        raise InputError(f"{what}: the century of {listing(counts)} is unclear. Write the years in full, like pop1990.")
    note(f"{what}: read {listing((f'{name} as {years[name]}' for name in counts), 12)}. If not, write years in full.")
    return {
        name: Meaning(COUNT if name in counts else split[1].strip(" _"), years[name], count_rank(split[1]) or PLAIN)
        for name, split in parts.items()
        if name in counts or (not is_count(name) and years[name] in map(years.get, counts))
    }
