"""Labels of ages and school grades."""

from __future__ import annotations

import math
import re

_EARLY_GRADES = {"3k": -2, "pk": -1, "prek": -1, "prekindergarten": -1, "k": 0, "kg": 0, "kindergarten": 0}


def span(label: str) -> tuple[int, float | None] | None:
    """The first and last age of a label. A bare number leaves the last unsaid.

    >>> span("5 to 9 years"), span("85+"), span("Under 1"), span("Grade 3"), span("K"), span("total")
    ((5, 9), (85, inf), (0, 0), (3, None), (0, 0), None)
    """
    text = re.sub(r"\b(aged?|grade)s?|(years?|yrs?)\b( old)?|[\s']", "", label.lower().replace("_", " "))
    if (grade := _EARLY_GRADES.get(text.replace("-", ""))) is not None:
        return grade, grade
    if found := re.fullmatch(r"(-?\d{1,3})(\.0+|st|nd|rd|th)?", text):
        return int(found[1]), None
    if re.fullmatch(r"\d(\.\d+)?e\+0?[012]", text) and float(text).is_integer():
        return int(float(text)), None
    if (found := re.fullmatch(r"(\d{1,3})(?:-|–|—|to)(\d{1,3})", text)) and int(found[1]) <= int(found[2]):
        return int(found[1]), int(found[2])
    if found := re.fullmatch(r"(\d{1,3})(\+|plus|(and|or|&)(over|older|above|more))", text):
        return int(found[1]), math.inf
    if found := re.fullmatch(r"(?:under|<)([1-9]\d?)", text):
        return 0, int(found[1]) - 1
    return None
