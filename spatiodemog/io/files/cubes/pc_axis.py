"""PC-Axis (``.px``) files, as the PxWeb sites of Spain, Switzerland, Ireland and the Nordic countries serve them."""

from __future__ import annotations

import math
import re
from pathlib import Path

import numpy as np
import pandas as pd

from ..disk import opening
from ..encodings import code_page, decoded
from .cube import Dimension, long_frame

_TEXT = r'"[^"]*"'
_STATEMENT = re.compile(rf'\s*([\w-]+)\s*(\[[^\]]*\])?\s*(?:\(((?:{_TEXT}|[^")])*+)\))?\s*=')
_VALUE = re.compile(rf'((?:{_TEXT}|[^";]+)*+);')
_NIL = "-"

Keywords = dict[tuple[str, ...], list[str]]


def read_pc_axis(raw: bytes, file: Path, encoding: str | None) -> pd.DataFrame:
    """The long frame of the file's table, in its main language. A dash is zero, and dots are missing."""
    stated = re.search(rb'CODEPAGE\s*=\s*"([^"]*)"', raw[:10_000])
    page = code_page(stated[1].decode("latin-1")) if stated else None
    # PxWeb states iso-8859-15 for what it writes as Windows text, dashes and Š included.
    text = decoded(raw, file, encoding or ("cp1252" if page == "iso8859-15" and _is_windows(raw) else page))
    with opening(file, "PC-Axis"):
        keywords, data = _sections(text)
        stub, heading = (
            [_dimension(name, keywords) for name in keywords.get((side,), [])] for side in ("STUB", "HEADING")
        )
        size = math.prod(len(each.labels) for each in (*stub, *heading))
        if any(key[0] == "KEYS" for key in keywords):
            cells = _keyed(data, stub, size, keywords)
        else:
            cells = data.translate(str.maketrans('";,', "   ")).split()
        if len(cells) != size or not (stub or heading):
            raise ValueError(f"it has {len(cells):,} values for {size:,} cells")
        places, words = pd.factorize(np.array(cells, dtype=object))
        numbers = pd.to_numeric(pd.Series(words), errors="coerce")
        values, flags = numbers.mask(words == _NIL, 0.0), pd.Series(words).where(numbers.isna())
        title, source = (" ".join(keywords.get((name,), [])) for name in ("TITLE", "SOURCE"))
        values, flags = (each.take(places).reset_index(drop=True) for each in (values, flags))
        return long_frame([*stub, *heading], values, flags, title, source)


def _is_windows(raw: bytes) -> bool:
    return re.search(rb"[\x80-\x9f]", raw) is not None


def _sections(text: str) -> tuple[Keywords, str]:
    """The values of each keyword of the main language, under the keyword and its arguments; and the data."""
    keywords: Keywords = {}
    tagged: Keywords = {}
    place = 0
    while (statement := _STATEMENT.match(text, place)) and statement[1].upper() != "DATA":
        if not (value := _VALUE.match(text, statement.end())):
            raise ValueError(f"{statement[1]} does not end with a semicolon")
        key = (statement[1].upper(), *_texts(statement[3] or ""))
        (tagged if statement[2] else keywords).setdefault(key, _texts(value[1]))
        place = value.end()
    if statement is None:
        raise ValueError(f"a keyword or DATA= should stand at {text[place:].strip()[:30]!r}")
    return keywords if {("STUB",), ("HEADING",)} & keywords.keys() else tagged | keywords, text[statement.end() :]


def _texts(value: str) -> list[str]:
    """The items of a list. Texts with no comma between them are one, broken over lines.

    >>> _texts('"Alder" "wick, east","Bromholt"'), _texts("YES")
    (['Alderwick, east', 'Bromholt'], ['YES'])
    """
    items = re.findall(rf"(?:{_TEXT}\s*)+", value)
    return ["".join(item.split('"')[1::2]).strip() for item in items] or value.split()[:1]


def _dimension(name: str, keywords: Keywords) -> Dimension:
    labels = keywords.get(("VALUES", name)) or keywords.get(("TIMEVAL", name))
    if not labels:
        raise ValueError(f"the values of {name!r} are not listed")
    kind = "".join(keywords.get(("VARIABLE-TYPE", name), [])).lower()
    time = ("TIMEVAL", name) in keywords or kind in ("t", "time")
    role = "time" if time else "geo" if ("MAP", name) in keywords or kind in ("g", "geographical") else None
    total = next((label for label in keywords.get(("ELIMINATION", name), []) if label in labels), None)
    return Dimension(name, labels, keywords.get(("CODES", name), []), role, total)


def _keyed(data: str, stub: list[Dimension], size: int, keywords: Keywords) -> list[str]:
    """The cells of a file whose rows open with their keys, and which leaves out the rows that hold only zeros."""
    keys = [each.codes if keywords.get(("KEYS", each.name)) == ["CODES"] else each.labels for each in stub]
    places, shape = [{key: place for place, key in enumerate(own)} for own in keys], list(map(len, keys))
    words = [quoted.strip() or bare for quoted, bare in re.findall(r'"([^"]*)"|([^\s,;"]+)', data)]
    width, cells = size // math.prod(shape), ["0"] * size
    if len(words) % (len(stub) + width):
        raise ValueError(f"each row should have {len(stub)} keys and {width} values")
    for start in range(0, len(words), len(stub) + width):
        row = words[start : start + len(stub) + width]
        first = width * int(np.ravel_multi_index([own[key] for own, key in zip(places, row, strict=False)], shape))
        cells[first : first + width] = row[len(stub) :]
    return cells
