"""Open a table or a boundary file as a frame, without interpreting its columns."""

from __future__ import annotations

import zipfile
from collections.abc import Iterable
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyarrow.parquet

from ...common.ids import as_text
from ...common.messages import InputError, counted, listing, note
from ..files import layers
from ..files.delimited import read_cells
from ..files.disk import MAX_TEXT_BYTES, PathLike, existing, members, one_of, opening, record
from .grid import has_counts, table_in
from .headers import ID_NAMES
from .numbers import matches, without_separators

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")

_TEXT = (".csv", ".tsv", ".tab", ".txt")
_PARQUET = (".parquet", ".geoparquet")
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
    if isinstance(source, pd.DataFrame):
        frame = source
    elif (suffix := (file := existing(source)).suffix.lower()) in _TEXT:
        cells, delimiter, lengths = read_cells(file, encoding)
        frame = _unescaped(table_in(cells, what, lengths))
    elif suffix in WORKBOOKS:
        frame = table_in(_read_sheet(file, sheet), what)
    elif suffix in _PARQUET:
        with opening(file, "Parquet"):
            spatial = b"geo" in (pyarrow.parquet.read_schema(file).metadata or {})
            frame = gpd.read_parquet(file) if spatial else pd.read_parquet(file)
    elif suffix == ".dta":
        with opening(file, "a Stata file"):
            frame = pd.read_stata(file, convert_categoricals=False)
    elif suffix in layers.SUFFIXES:
        frame = layers.read_layer(file, layer, encoding)
    else:
        known = [*layers.SUFFIXES, *_PARQUET, *_TEXT, *WORKBOOKS, ".dta"]
        raise InputError(f"{file}: unknown file type. Save it as one of {listing(known, 20)}.")
    record(what, "rows", f"{len(frame):,}")
    kept = {*_KEYS, *(name.strip().lower() for name in keep)}
    return without_separators(_without_totals(frame, what), what, decimal, delimiter, kept)


def describe(source: object, default: str) -> str:
    """A source's name for messages."""
    return str(Path(source).expanduser()) if isinstance(source, str | Path) else default


def _read_sheet(file: Path, sheet: str | None) -> pd.DataFrame:
    with opening(file, "a workbook"):
        if zipfile.is_zipfile(existing(file, MAX_TEXT_BYTES)):
            members(file, MAX_TEXT_BYTES)
        sheets = pd.read_excel(file, None, header=None, dtype=object, keep_default_na=False, engine="calamine")
    sheets = {name: cells.map(_trimmed).astype(object) for name, cells in sheets.items()}
    tables = [name for name, cells in sheets.items() if has_counts(cells)]
    filled = [name for name, cells in sheets.items() if not cells.empty] or list(sheets)
    if sheet is None and len(tables) == 1 < len(filled):
        sheet = tables[0]
        note(f"{file}: read the sheet {sheet!r}, the only one of {len(filled)} that holds a table of numbers.")
    # --sheet is meant for whichever workbook has several.
    return sheets[one_of(filled, None if len(sheets) == 1 and sheet not in filled else sheet, file, "sheet")]


def _trimmed(cell: object) -> object:
    return (cell.strip() or None) if isinstance(cell, str) else cell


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
