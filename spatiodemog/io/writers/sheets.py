"""Write tables as the sheets of a workbook, so that their text stays text."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from ...common.messages import note

SHEET_ROWS = 1_048_575

_WIDEST, _PROSE_WIDTH, _LINE_HEIGHT = 45, 110, 15


@dataclass(frozen=True)
class Sheet:
    """A table under its name.

    `formats` gives some columns one of Excel's number formats. The first `frozen` columns stay in view, the first
    `totals` rows are bold, and with `prose` long text runs over several lines.
    """

    name: str
    table: pd.DataFrame
    formats: Mapping[str, str] = field(default_factory=dict)
    frozen: int = 0
    totals: int = 0
    prose: bool = False


def write_sheets(sheets: Sequence[Sheet], path: Path) -> None:
    """Text is stored and formatted as text, so ids keep their zeros and nothing is a formula.

    A table with more rows than a sheet holds goes on in further sheets.
    """
    from xlsxwriter import Workbook

    options = {"constant_memory": True, "use_zip64": True}
    with path.open("wb") as file, Workbook(file, options) as book:
        style = cache(lambda **traits: book.add_format(traits))
        for sheet in sheets:
            starts = range(0, max(len(sheet.table), 1), SHEET_ROWS)
            if len(starts) > 1:
                note(f"{path.name}: the {len(sheet.table):,} rows of {sheet.name} take {len(starts)} sheets.")
            name = re.sub(r"[\\/*?:\[\]'\x00-\x1f]", " ", sheet.name)
            for number, start in enumerate(starts, 1):
                page = book.add_worksheet(name[:31] if number == 1 else f"{name[:25]} ({number})")
                table = sheet.table.iloc[start : start + SHEET_ROWS]
                _lay_out(page, sheet, table)
                _fill(page, sheet, table, sheet.totals if number == 1 else 0, style)


def _lay_out(page: Any, sheet: Sheet, table: pd.DataFrame) -> None:
    for place, (name, values) in enumerate(table.items()):
        if pd.api.types.is_numeric_dtype(values):
            longest = len(f"{values.abs().max():+,.0f}") if name in sheet.formats and values.notna().any() else 10
        else:
            longest = max(map(len, map(str, values.dropna().unique())), default=0)
        width = max(longest, len(str(name)), 5) * 1.1 + 3
        page.set_column(place, place, min(width, _PROSE_WIDTH if sheet.prose else _WIDEST))
    page.freeze_panes(1, sheet.frozen)
    page.repeat_rows(0)
    page.set_landscape()
    page.fit_to_pages(1, 0)


def _fill(page: Any, sheet: Sheet, table: pd.DataFrame, totals: int, style: Callable[..., Any]) -> None:
    numeric = [pd.api.types.is_numeric_dtype(values) for _, values in table.items()]
    text = {"num_format": "@", "align": "left", "indent": 1}
    # Excel shows a long text that is formatted as text as ####.
    text = {"text_wrap": True, "valign": "top"} if sheet.prose else text
    for place, name in enumerate(table.columns):
        traits = text | {"align": "right", "indent": 0} if numeric[place] else text
        _write_text(page, 0, place, str(name), style(**traits, bold=True, bg_color="#DDE5EE"))
    styles = {
        bold: [
            (style(**text, bold=bold), style(num_format=sheet.formats.get(name, "General"), bold=bold))
            for name in table.columns
        ]
        for bold in (False, True)
    }
    for row, values in enumerate(table.astype(object).where(table.notna(), "").to_numpy().tolist(), 1):
        if sheet.prose:
            lines = max(math.ceil(len(str(value)) / (0.95 * _PROSE_WIDTH)) for value in values)
            page.set_row(row, _LINE_HEIGHT * lines + 3)
        for place, (value, (as_text, as_number)) in enumerate(zip(values, styles[row <= totals], strict=True)):
            if isinstance(value, bool):
                page.write_boolean(row, place, value)
            elif isinstance(value, Real) and math.isfinite(value):
                page.write_number(row, place, value, as_number)
            elif value != "":
                _write_text(page, row, place, str(value), as_text)


def _write_text(page: Any, row: int, place: int, text: str, style: Any) -> None:
    text = re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "\ufffd", text)
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for markup of its own
        page.write_rich_string(row, place, text[0], text[1], text[2:], style)
    else:
        page.write_string(row, place, text, style)
