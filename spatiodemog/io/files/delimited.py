"""Split a text table into cells."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ...common.messages import InputError
from .cells import Cells
from .disk import opening, record

_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_SAMPLE = 200_000


def split_cells(text: str, file: Path) -> Cells:
    """The cells of a text table, whose delimiter is found from its lines."""
    hint = re.match(r'"?sep=(.)"?[^\S\r\n]*[\r\n]', text, re.IGNORECASE)
    text = text[hint.end() :] if hint else text
    if not text.strip():
        raise InputError(f"{file} is empty. It needs a header row and one row per area.")
    with opening(file, "a table"):
        delimiter, width = _delimiter(text, hint[1] if hint else "".join(_DELIMITERS))
        record(file, "delimiter", _DELIMITERS.get(delimiter, delimiter))
        padded = f'{delimiter} "' in text or f'{delimiter}  "' in text  # blanks before a quotation mark
        table, lengths = None if padded else _regular(text, delimiter, width), None
        if table is None:
            rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=padded))
            lengths = pd.Series(map(len, rows))
            columns = [[row[place] if place < len(row) else "" for row in rows] for place in range(lengths.max())]
            table = pa.table(dict(zip(map(str, range(len(columns))), columns, strict=True)))
    if '"' in text:
        _refuse_swallowed_rows(table, text, delimiter, width, file)
    trimmed = [pc.utf8_trim_whitespace(column) for column in table.columns]
    cells = {place: pc.if_else(pc.equal(column, ""), None, column).to_pandas() for place, column in enumerate(trimmed)}
    return Cells(pd.DataFrame(cells), delimiter, lengths, _indents(table, trimmed))


def _indents(table: pa.Table, trimmed: list[pa.ChunkedArray]) -> dict[int, np.ndarray]:
    indents: dict[int, np.ndarray] = {}
    for place, (column, bare) in enumerate(zip(table.columns, trimmed, strict=True)):
        if not column.equals(bare):
            blanks = pc.subtract(pc.utf8_length(pc.utf8_rtrim_whitespace(column)), pc.utf8_length(bare)).to_numpy()
            indents |= {place: blanks} if blanks.any() else {}
    return indents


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
