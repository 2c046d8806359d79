"""Calendar dates as fractional years, with months of equal length so that 1 April is a quarter."""

from __future__ import annotations

import re
from datetime import date

from .messages import InputError


def part_of_year(month: int, day: int) -> float | None:
    """The part of a year that has passed on a day, if there is such a day."""
    try:
        date(2000, month, day)
    except ValueError:
        return None
    return (month - 1 + (day - 1) / 31) / 12


def day_of_year(text: str) -> float:
    """The part of a year that has passed on a day written month first.

    >>> day_of_year("04-01"), day_of_year("01-01")
    (0.25, 0.0)
    """
    found = re.fullmatch(r"(\d\d?)-(\d\d?)", str(text).strip())
    if found is None or (part := part_of_year(int(found[1]), int(found[2]))) is None:
        raise InputError(f"{text!r} is not a day of the year. Write the month first, such as 04-01.")
    return part


def as_date(text: str) -> tuple[float, bool] | None:
    """The date in years, and whether it is more exact than a year. None if it is no date.

    >>> as_date("1995"), as_date("2000-07-01"), as_date("2000.5"), as_date("soon")
    ((1995.0, False), (2000.5, True), (2000.5, True), None)
    """
    if re.fullmatch(r"[12]\d{3}(\.\d+)?", text):
        return float(text), not float(text).is_integer()
    if found := re.fullmatch(r"([12]\d{3})-(\d\d?-\d\d?)(?:[ T]00:00:00)?", text):
        try:
            return int(found[1]) + day_of_year(found[2]), True
        except InputError:
            return None
    return None
