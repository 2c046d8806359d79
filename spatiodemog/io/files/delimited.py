"""Split a text table into cells."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ...common.messages import InputError
from .disk import opening, record
from .encodings import read_text

_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_SAMPLE = 200_000


def read_cells(file: Path, encoding: str | None) -> tuple[pd.DataFrame, str, pd.Series | None]:
    """The trimmed cells, missing where blank; the delimiter; and each row's number of cells, if rows differ in it."""
    text = read_text(file, encoding)
    hint = re.match(r'"?sep=(.)"?[^\S\r\n]*[\r\n]', text, re.IGNORECASE)
    text = text[hint.end() :] if hint else text
    if not text.strip():
        raise InputError(f"{file} is empty. It needs a header row and one row per area.")
    with opening(file, "a table"):
        delimiter, width = _delimiter(text, hint[1] if hint else "".join(_DELIMITERS))
        record(file, "delimiter", _DELIMITERS.get(delimiter, delimiter))
        table, lengths = _regular(text, delimiter, width), None
        if table is None:
            rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True))
            lengths = pd.Series(map(len, rows))
            columns = [[row[place] if place < len(row) else "" for row in rows] for place in range(lengths.max())]
            table = pa.table(dict(zip(map(str, range(len(columns))), columns, strict=True)))
    if '"' in text:
        _refuse_swallowed_rows(table, text, delimiter, width, file)
    trimmed = [pc.utf8_trim_whitespace(column) for column in table.columns]
    cells = {place: pc.if_else(pc.equal(column, ""), None, column).to_pandas() for place, column in enumerate(trimmed)}
    return pd.DataFrame(cells), delimiter, lengths


def _delimiter(text: str, marks: str) -> tuple[str, int]:
    """The mark that gives the most lines one and the same number of cells, and that number."""
    lines = text[:_SAMPLE].splitlines()[:300]

    def usual(mark: str) -> tuple[int, int]:
        widths = Counter(len(next(csv.reader([line], delimiter=mark), [])) for line in lines if mark in line)
        return max(((count, width) for width, count in widths.items() if width > 1), default=(0, 1))

    best = max(marks, key=lambda mark: usual(mark)[0])
    return best, usual(best)[1]


def _regular(text: str, delimiter: str, width: int) -> pa.Table | None:
    """The quick way, for a file whose rows are all of one length."""
    names = [str(place) for place in range(width)]
    if f'{delimiter} "' in text:
        return None
    try:
        return pyarrow.csv.read_csv(
            pa.BufferReader(text.encode()),
            pyarrow.csv.ReadOptions(column_names=names),
            pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values='"' in text, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None


def _refuse_swallowed_rows(table: pa.Table, text: str, delimiter: str, width: int, file: Path) -> None:
    """A cell that holds a line as wide as the table's has run on from a stray quotation mark."""
    mark = re.escape(delimiter)
    for column in table.columns:
        runs = pc.match_substring_regex(column, rf"[\r\n]([^\r\n{mark}]*{mark}){{{min(width, 50) - 1}}}[^\r\n]*[\r\n]")
        last = column[-1].as_py()
        if pc.any(runs).as_py() or (text.count('"') % 2 and re.search(r"[\r\n]", last)):
            start = (pc.filter(column, runs)[:1].to_pylist() or [last])[0][:30]
            raise InputError(f"{file}: the quotation mark before {start!r} is not closed. Close or remove it.")
