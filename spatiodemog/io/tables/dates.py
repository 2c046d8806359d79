"""Dates as offices write them in headers and cells: years, school years, quarters, months and days."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...areas.panel import as_year
from ...common.dates import part_of_year
from .words import plain

YEAR = r"(?:1[5-9]|2[0-2])\d\d"

_MONTHS = (
    "jan|january|januar|januari|janvier|enero|janeiro|gennaio",
    "feb|february|februar|februari|fevrier|febrero|fevereiro|febbraio",
    "mar|march|marz|maart|mars|marzo|marco",
    "apr|april|avril|abril|aprile",
    "may|mai|mei|maj|mayo|maio|maggio",
    "jun|june|juni|juin|junio|junho|giugno",
    "jul|july|juli|juillet|julio|julho|luglio",
    "aug|august|augustus|augusti|aout|agosto",
    "sep|sept|september|septembre|septiembre|setembro|settembre",
    "oct|october|oktober|octobre|octubre|outubro|ottobre",
    "nov|november|novembre|noviembre|novembro",
    "dec|december|dezember|decembre|diciembre|dezembro|dicembre",
)
_Y = rf"(?P<year>{YEAR})"
_NAMED = re.compile(
    rf"(?:(?<!\d)(?P<before>\d\d?)(?:st|er|th)?\W*(?:de )?)?(?<![a-z])(?P<name>{'|'.join(_MONTHS)})(?![a-z])\.?"
    r"(?: (?P<after>\d\d?)(?!\d)(?:st|th)?)?"
)
_SPAN = re.compile(rf"(?<!\d){_Y} ?[-–/_]? ?(?P<next>\d{{4}}|\d\d)(?![\d/-])")
_FORMS = [
    re.compile(rf"(?<!\d)(?:{form})(?!\d)")
    for form in (
        rf"{_Y}(?P<mark>[-/.]?)(?P<month>[01]\d)(?P=mark)(?P<day>[0-3]\d)(?:[ t][\d:]+z?)?",
        rf"(?P<first>\d\d?)(?P<mark>[/.-]) ?(?P<second>\d\d?)[/.-] ?{_Y}",
        rf"{_Y}[ _-]?(?:q|k|kw|kv|t)0?(?P<quarter>[1-4])",
        rf"(?<![a-z])[qt](?P<quarter>[1-4])[ _/-]*{_Y}",
        rf"{_Y}[ -]?[sh](?P<half>[12])",
        rf"{_Y}(?:[-/]|[ -]?mm?)(?P<month>0[1-9]|1[0-2])",
        rf"^{_Y}(?P<month>0[1-9]|1[0-2])$",
        rf"(?<![a-z])(?P<mid>mid)[ _-]?(?:year )?{_Y}",
        rf"{_Y}(?:jj00|年)",
    )
]
_ALONE = re.compile(rf"(?<!\d)(?<!\d\.){YEAR}(?:\.\d+(?![\d./-]))?(?!\d)")


class Moment(NamedTuple):
    """A year, and the date within it as a fraction where that is given."""

    year: float
    exact: float | None = None


def split_date(text: str, monthly: bool = False) -> tuple[Moment, str] | None:
    """The date in a lower-case text, and the rest of the text. 2010-11 is a school year, unless `monthly`.

    >>> split_date("q3 2019"), split_date("pop 31.12.2015")[1], split_date("2013-14")[0]
    ((Moment(year=2019, exact=2019.5), ''), 'pop ', Moment(year=2013, exact=None))
    """
    if not re.search(YEAR, text):
        return None
    if not monthly and (found := _SPAN.search(text)) and _is_school_year(found):
        return Moment(int(found["year"])), _without(text, found)
    for form in _FORMS:
        if found := form.search(text):
            year, part = int(found["year"]), _part(found.groupdict())
            return Moment(year, None if part is None else year + part), _without(text, found)
    if not (years := list(_ALONE.finditer(text))):
        return None
    date, rest = as_year(years[-1][0]), _without(text, years[-1], " ")
    if named := _NAMED.search(plain(rest)):
        month = next(place for place, names in enumerate(_MONTHS, 1) if named["name"] in names.split("|"))
        part = part_of_year(month, int(named["before"] or named["after"] or 1))
        return Moment(date, None if part is None else date + part), _without(plain(rest), named)
    return Moment(date), _without(text, years[-1])


def is_monthly(labels: Iterable[str]) -> bool:
    """Whether labels such as 2010-11 are months, as some of them cannot be school years."""
    spans = (_SPAN.search(label) for label in labels)
    return any(found and len(found["next"]) == 2 and not _is_school_year(found) for found in spans)


def moments(labels: Iterable[str]) -> list[Moment | None]:
    """The date of each label, if it has one."""
    texts = [label.lower() for label in labels]
    monthly = is_monthly(texts)
    return [found[0] if (found := split_date(text, monthly)) else None for text in texts]


def on_one_scale(dates: Sequence[Moment]) -> list[float]:
    """Each date's year; but its fraction, if some year has more than one.

    >>> on_one_scale([Moment(2019, 2019.5), Moment(2020, 2020.5)]), on_one_scale(moments(["2019Q3", "2019Q4"]))
    ([2019, 2020], [2019.5, 2019.75])
    """
    several = len(set(dates)) > len({each.year for each in dates})
    return [as_year(round(each.exact or each.year, 4)) if several else each.year for each in dates]


def _is_school_year(found: re.Match[str]) -> bool:
    return str(int(found["year"]) + 1).endswith(found["next"])


def _without(text: str, found: re.Match[str], gap: str = "") -> str:
    return text[: found.start()] + gap + text[found.end() :]


def _part(parts: dict[str, str]) -> float | None:
    """The part of the year that has passed."""
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        # Counts are taken on the first or the last days of a month, which tells 4/1 from 1/4.
        if parts["mark"] == "." or first > 12 or (first == 1 and second <= 12):
            return part_of_year(second, first)
        return part_of_year(first, second) if second > 12 or second == 1 else None
    if "month" in parts:
        return part_of_year(int(parts["month"]), int(parts.get("day", 1)))
    if "quarter" in parts:
        return (int(parts["quarter"]) - 1) / 4
    return (int(parts["half"]) - 1) / 2 if "half" in parts else 0.5 if "mid" in parts else None
