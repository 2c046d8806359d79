"""Open a table or a boundary file as a frame, without interpreting its columns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path

import geopandas as gpd
import pandas as pd

from ...common.ids import as_text
from ...common.messages import counted, note
from ..files.cells import Cells
from ..files.contents import WORKBOOKS as WORKBOOKS
from ..files.contents import read_contents
from ..files.disk import PathLike, one_of, record
from .grid import has_counts, table_in
from .headers import ID_NAMES
from .numbers import matches, without_separators

_KEYS = (*ID_NAMES, "parent", "from", "to", "source", "target", "region", "origin", "destination", "year", "date")
_TOTAL = (
    r"(?i)(?:(?:grand|state|county|national|overall) )?(?:(?:sub-?)?totals?|sum)"
    r"(?:\W+(?:all|of|for)\b.*| population)?:?"
    r"|all (?:areas|towns|counties|places|municipalities)|(?:ins)?gesamt|summe|totaal|totale|ensemble"
)


def read_frame(
    source: PathLike | pd.DataFrame,
    *,
    layer: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    keep: Iterable[str] = (),
) -> pd.DataFrame:
    """The file's rows, without titles, footnotes and rows named Total; a GeoDataFrame if it holds geometry.

    Text stays text, unless it is a number with separators. The columns in `keep` stay text even then.
    """
    what, delimiter = describe(source, "the data"), None
    frame = source if isinstance(source, pd.DataFrame) else read_contents(source, layer=layer, encoding=encoding)
    if not isinstance(frame, pd.DataFrame):
        cells = frame[""] if "" in frame else _chosen_sheet(frame, sheet, Path(what))
        frame, delimiter = table_in(cells.grid, what, cells.lengths), cells.delimiter
        frame = frame if delimiter is None else _unescaped(frame)
    record(what, "rows", f"{len(frame):,}")
    kept = {*_KEYS, *(name.strip().lower() for name in keep)}
    return without_separators(_without_totals(frame, what), what, decimal, delimiter, kept)


def describe(source: object, default: str) -> str:
    """A source's name for messages."""
    return str(Path(source).expanduser()) if isinstance(source, str | Path) else default


def _chosen_sheet(sheets: Mapping[str, Cells], sheet: str | None, file: Path) -> Cells:
    tables = [name for name, cells in sheets.items() if has_counts(cells.grid)]
    filled = [name for name, cells in sheets.items() if not cells.grid.empty] or list(sheets)
    if sheet is None and len(tables) == 1 < len(filled):
        sheet = tables[0]
        note(f"{file}: read the sheet {sheet!r}, the only one of {len(filled)} that holds a table of numbers.")
    # --sheet is meant for whichever workbook has several.
    return sheets[one_of(filled, None if len(sheets) == 1 and sheet not in filled else sheet, file, "sheet")]


def _unescaped(table: pd.DataFrame) -> pd.DataFrame:
    """Text without the guards that keep a spreadsheet from changing it: ``="06037"`` and ``'=name``."""
    for place in range(table.shape[1]):
        cells = table.iloc[:, place]
        if isinstance(cells.dtype, pd.StringDtype) and not cells.str.startswith(("=", "'")).any():
            continue
        if (guarded := matches(cells, r"""(?s)=".*"|'[=+@-].*""")).any():
            bare = cells.str.replace(r"""(?s)^="(.*)"$|^'(.*)""", lambda found: found[1] or found[2], regex=True)
            table.isetitem(place, cells.mask(guarded, bare))
    return table


def _without_totals(frame: pd.DataFrame, what: str) -> pd.DataFrame:
    """Leave out the rows that open with the word Total. A row with a shape is an area, whatever its name."""
    if isinstance(frame, gpd.GeoDataFrame) or not frame.shape[1]:
        return frame
    opening = pd.Series(as_text(frame.iloc[:, 0]))
    if frame.shape[1] > 1 and (opening == "").any():
        opening = opening.mask(opening == "", pd.Series(as_text(frame.iloc[:, 1])))
    totals = matches(opening, _TOTAL)
    if not totals.any() or totals.all():
        return frame
    note(f"{what}: left out {counted(map(repr, opening[totals]), 'row')} of totals, as a total is not an area.")
    return frame[~totals]
