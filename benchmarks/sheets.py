"""Time to read a sheet with 16,383 named, empty columns, as a ratio to the same sheet without them.

Run ``python benchmarks/sheets.py``. The data are simulated.
"""

from __future__ import annotations

import tempfile
import time
from pathlib import Path

import xlsxwriter

import spatiodemog as sd
from spatiodemog.common.messages import quietly

YEARS = range(2010, 2021)


def write(path: Path, rows: int, columns: int) -> None:
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", *map(str, YEARS), *(f"Column{place}" for place in range(columns))])
        for row in range(1, rows + 1):
            sheet.write_row(row, 0, [f"a{row}", *(row * 7919 % 50_000 + year for year in YEARS)])


def seconds(path: Path) -> float:
    start = time.process_time()
    with quietly():
        sd.read_panel(path)
    return time.process_time() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        clean, wide = Path(folder, "clean.xlsx"), Path(folder, "wide.xlsx")
        for rows in (700, 20_000):
            write(clean, rows, 0)
            write(wide, rows, 16_383 - 1 - len(YEARS))
            plain, padded = (min(seconds(path) for _ in range(3)) for path in (clean, wide))
            print(
                f"{rows:,} rows: clean {plain:.2f} s, with the empty columns {padded:.2f} s, ratio {padded / plain:.2f}"
            )


if __name__ == "__main__":
    main()
