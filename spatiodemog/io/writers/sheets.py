"""Write tables as the sheets of a workbook, so that their text stays text."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ...common.messages import note

SHEET_ROWS = 1_048_575
_WIDEST = 110


@dataclass(frozen=True)
class Sheet:
    """A table under its name.

    `formats` gives some columns one of Excel's number formats. The first `frozen` columns stay in view, and the first
    `totals` rows are bold.
    """

    name: str
    table: pd.DataFrame
    formats: Mapping[str, str] = field(default_factory=dict)
    frozen: int = 0
    totals: int = 0


def write_sheets(sheets: Sequence[Sheet], path: Path) -> None:
    """Text is stored and formatted as text, so ids keep their zeros and nothing is a formula.

    A table with more rows than a sheet holds goes on in further sheets.
    """
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    for sheet in sheets:
        starts = range(0, max(len(sheet.table), 1), SHEET_ROWS)
        if len(starts) > 1:
            note(f"{path.name}: the {len(sheet.table):,} rows of {sheet.name} are spread over {len(starts)} sheets.")
        name = re.sub(r"[\\/*?:\[\]'\x00-\x1f]", " ", sheet.name)
        for number, start in enumerate(starts, 1):
            page = book.create_sheet(name[:30] if number == 1 else f"{name[:25]} ({number})")
            _fill(page, sheet, sheet.table.iloc[start : start + SHEET_ROWS], sheet.totals if number == 1 else 0)
    book.save(path)


def _fill(page: Any, sheet: Sheet, table: pd.DataFrame, totals: int) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    widths = [_width(str(name), values, name in sheet.formats) for name, values in table.items()]
    for place, width in enumerate(widths, 1):
        page.column_dimensions[get_column_letter(place)].width = width
    page.freeze_panes = f"{get_column_letter(sheet.frozen + 1)}2"
    page.print_title_rows, page.page_setup.orientation, page.page_setup.fitToHeight = "1:1", "landscape", 0
    page.sheet_properties.pageSetUpPr.fitToPage = True
    numeric = [pd.api.types.is_numeric_dtype(values) for _, values in table.items()]
    wrapped = _WIDEST in widths

    def styled(place: int, form: str, bold: bool = False) -> Any:
        cell = WriteOnlyCell(page)
        cell.number_format = form
        if bold:
            cell.font = Font(name="Calibri", size=11, bold=True)
        if wrapped or numeric[place]:
            cell.alignment = Alignment("right" if numeric[place] else "left", "top", wrap_text=wrapped)
        return cell

    def row_of(bold: bool) -> list[tuple[Any, Any]]:
        """A cell for text and one for a number in each column. Styling is slow, so all rows share them."""
        forms = [sheet.formats.get(name, "General") for name in table.columns]
        return [(styled(place, "@", bold), styled(place, form, bold)) for place, form in enumerate(forms)]

    heads = row_of(bold=True)
    for head, _ in heads:
        head.fill = PatternFill("solid", fgColor="DDE5EE")
    page.append(_holding(heads, list(map(str, table.columns))))
    plain, bold = row_of(bold=False), row_of(bold=True)
    for number, values in enumerate(table.itertuples(index=False, name=None)):
        page.append(_holding(bold if number < totals else plain, values))


def _holding(cells: list[tuple[Any, Any]], values: Sequence[Any]) -> Iterator[Any]:
    for (text, number), value in zip(cells, values, strict=True):
        if (isinstance(value, str) and value) or (isinstance(value, float) and math.isinf(value)):
            text.value = re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "\ufffd", str(value))
            text.data_type = "s"
            yield text
        else:
            number.value = None if pd.isna(value) or value == "" else value
            yield number


def _width(name: str, values: pd.Series, formatted: bool) -> float:
    if pd.api.types.is_numeric_dtype(values):
        longest = len(f"{values.abs().max():+,.0f}") + 1 if formatted and values.notna().any() else 11
    else:
        longest = values.dropna().astype(str).str.len().max() if values.notna().any() else 0
    return min(max(longest, len(name), 6) * 1.05 + 2, _WIDEST)
