"""The cells of a workbook's sheets."""

from __future__ import annotations

import io
import re
import zipfile
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook, SheetTypeEnum

from .archives import members
from .cells import Cells
from .disk import MAX_TEXT_BYTES, opening, record, within

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")

_FILLED = re.compile(rb'<c r="([A-Z]+)\d+"[^>/]*+>')
_FAR_RIGHT = re.compile(rb'<c r="[A-Z]{3}\d+"[^>/]*+>')
_MANY_COLUMNS = 200


def is_workbook(path: Path) -> bool:
    """Whether the file opens as every workbook does: as a zip archive, or as a file of the old Office."""
    with path.open("rb") as stream:
        return stream.read(4) in (b"PK\3\4", b"\xd0\xcf\x11\xe0")


def read_sheets(path: Path, file: Path) -> dict[str, Cells]:
    """Every sheet, by name. `file` is the name for messages."""
    with opening(file, "a workbook"):
        raw = io.BytesIO(within(path, file, MAX_TEXT_BYTES).read_bytes())
        book = CalamineWorkbook.from_filelike(_narrowed(raw, file) if zipfile.is_zipfile(raw) else _rewound(raw))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        return {name: _cells(book.get_sheet_by_name(name).to_python(skip_empty_area=False)) for name in names}


def _cells(rows: list[list]) -> Cells:
    indents = {}
    for place, column in enumerate(zip(*rows, strict=True)):
        blanks = [len(cell) - len(cell.lstrip()) if type(cell) is str and cell.strip() else 0 for cell in column]
        if any(blanks):
            indents[place] = np.array(blanks)
    return Cells(pd.DataFrame([[_plain(cell) for cell in row] for row in rows], dtype=object), indents=indents)


def _plain(cell: object) -> object:
    if type(cell) is float:
        return int(cell) if cell.is_integer() else cell
    if type(cell) is str:
        return cell.strip() or None
    return datetime(cell.year, cell.month, cell.day) if type(cell) is date else cell


def _rewound(raw: io.BytesIO) -> io.BytesIO:
    raw.seek(0)
    return raw


def _narrowed(raw: io.BytesIO, file: Path) -> io.BytesIO:
    """The workbook without the names (Column1 to Column16371) that Excel gives a table drawn across a whole sheet.

    They stand over nothing, but would have the reader lay out 16,384 cells for every row.
    """
    with zipfile.ZipFile(raw) as archive:
        names, narrow = members(archive, file, MAX_TEXT_BYTES), {}
        for name in filter(re.compile(r"xl/worksheets/[^/]*\.xml").fullmatch, names):
            with archive.open(name) as sheet:
                if far := _FAR_RIGHT.search(start := sheet.read(2**22)):
                    narrow[name] = _without_idle_columns(start + sheet.read(), far.start(), file)
        if not narrow:
            return _rewound(raw)
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as smaller:
            for name in names:
                smaller.writestr(name, narrow.get(name) or archive.read(name))
    return _rewound(copy)


def _without_idle_columns(sheet: bytes, far: int, file: Path) -> bytes:
    """A sheet's XML without the end of the row around `far`, if it is many cells with nothing above or below them."""
    start, end = sheet.rfind(b"<row", 0, far), sheet.find(b"</row>", far)
    used = {*_FILLED.findall(sheet, 0, start), *_FILLED.findall(sheet, end)}
    last = max(((len(column), column) for column in used), default=(4, b""))
    idle = [cell for cell in _FILLED.finditer(sheet, start, end) if (len(cell[1]), cell[1]) > last]
    if len(idle) < _MANY_COLUMNS:
        return sheet
    record(file, "empty columns", f"{len(idle):,}, with a name and nothing else")
    return sheet[: idle[0].start()] + sheet[end:]
