"""Open a table or a boundary file as a frame, and find its columns by name."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeAlias

import geopandas as gpd
import pandas as pd

from ...common.ids import as_text
from ...common.messages import InputError, counted, listing, note, quietly
from ..files.cells import Cells
from ..files.contents import read_contents
from ..files.disk import PathLike, one_of, record
from .dates import moments
from .grid import has_counts, table_in
from .headers import meaning
from .numbers import matches, without_separators
from .options import Options
from .stubs import turned, unpacked, with_outline
from .words import ID_NAMES, TOTAL

Source: TypeAlias = PathLike | pd.DataFrame

_KEYS = (*ID_NAMES, "parent", "from", "to", "source", "target", "region", "origin", "destination", "year", "date")


def opened(source: Source, options: Options, what: str) -> pd.DataFrame:
    """All the table's rows under tidy names, with what the stub shows by position written out in columns."""
    chosen = (options.id, options.table_id, options.parent, options.year_column, *options.groups)
    keep = [part for name in chosen if name for part in (name, *name.split("+"))]
    frame, cells = _table(source, options, what, outline=True)
    frame = _with_numbers(frame, cells, options, what, keep)
    return unpacked(tidy(frame if options.id else turned(frame, what), what))


def read_frame(
    source: Source,
    *,
    layer: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    keep: Iterable[str] = (),
) -> pd.DataFrame:
    """A plain list, such as a crosswalk, without titles, footnotes and rows named Total.

    Text stays text, unless it is a number with separators. The columns in `keep` stay text even then.
    """
    what, options = describe(source, "the data"), Options(layer=layer, sheet=sheet, encoding=encoding, decimal=decimal)
    frame, cells = _table(source, options, what)
    frame = frame if cells is None else frame.reset_index(drop=True)
    return _with_numbers(_without_totals(frame, what), cells, options, what, keep)


def describe(source: object, default: str) -> str:
    """A source's name for messages."""
    return str(Path(source).expanduser()) if isinstance(source, str | Path) else default


def tidy(frame: pd.DataFrame, what: str) -> pd.DataFrame:
    """The frame with a named index turned into a column, and with trimmed lower-case column names."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(level=levels) if levels else frame
    names = pd.Index([tidy_name(name) for name in as_text(frame.columns.astype(object))])
    if names.has_duplicates:
        # SDMX follows a column of codes, AGE, with one of their labels, Age.
        codes = [""] + [name if name.isupper() and name.isalpha() else "" for name in as_text(frame.columns)]
        names = pd.Index([name + " label" * (code.lower() == name) for name, code in zip(names, codes, strict=False)])
    if names.has_duplicates:
        raise InputError(f"{what} has more than one column named {listing(names[names.duplicated()])}. Rename one.")
    renamed = pd.DataFrame(frame).set_axis(names, axis=1).reset_index(drop=True)
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name is not None:
        renamed = gpd.GeoDataFrame(renamed, geometry=frame.active_geometry_name.strip().lower())
    renamed.attrs = dict(frame.attrs)
    return renamed


def tidy_name(name: str) -> str:
    return " ".join(name.lower().split())


def named(frame: pd.DataFrame, name: str) -> str | None:
    """The tidy name of a column, which may stand in a second header row, or be cut to ten characters."""
    if (full := tidy_name(name)) in frame.columns:
        return full
    if frame.attrs.get("cut") and full[:10] in frame.columns:
        note(f"A shapefile cuts names to ten characters, so {full[:10]!r} is taken for {name!r}.")
        return full[:10]
    described = [own for own, text in frame.attrs.get("descriptions", {}).items() if text == full and own in frame]
    return described[0] if len(described) == 1 else None


def column(frame: pd.DataFrame, name: str, what: str, option: str) -> str:
    """The tidy name of a column that the user chose."""
    if (found := named(frame, name)) is None:
        raise InputError(f"{what} has no column {name!r}. Set {option} to one of {listing(frame.columns, 30)}.")
    return found


def _table(source: Source, options: Options, what: str, outline: bool = False) -> tuple[pd.DataFrame, Cells | None]:
    if isinstance(source, pd.DataFrame):
        return source, None
    contents = read_contents(source, layer=options.layer, encoding=options.encoding)
    if isinstance(contents, pd.DataFrame):
        return contents, None
    if outline and options.sheet is None and (stacked := _one_sheet_a_year(contents, what)) is not None:
        return stacked, None
    cells = contents[""] if "" in contents else _chosen_sheet(contents, options.sheet, Path(what))
    frame = table_in(cells.grid, what, cells.lengths)
    frame = frame if cells.delimiter is None else _unescaped(frame)
    return with_outline(frame, cells.indents) if outline else frame, cells


def _one_sheet_a_year(sheets: Mapping[str, Cells], what: str) -> pd.DataFrame | None:
    """Sheets that are named for their dates and have the same columns, as one long table."""
    dated = [name for name, date in zip(sheets, moments(sheets), strict=True) if date is not None]
    if len(set(moments(dated))) < max(2, len(dated)):
        return None
    with quietly():
        frames = {name: with_outline(table_in(sheets[name].grid, what), sheets[name].indents) for name in dated}
    names = {tuple(map(tidy_name, frame.columns)) for frame in frames.values()}
    if len(names) > 1 or any(name == "date" or meaning(name).year for name in next(iter(names))):
        return None
    note(f"{what}: the sheets {listing(dated)} are read as one table, each of the date in its name.")
    return pd.concat([frame.set_axis(list(*names), axis=1).assign(date=name) for name, frame in frames.items()])


def _with_numbers(
    frame: pd.DataFrame, cells: Cells | None, options: Options, what: str, keep: Iterable[str]
) -> pd.DataFrame:
    record(what, "rows", f"{len(frame):,}")
    delimiter = None if cells is None else cells.delimiter
    return without_separators(frame, what, options.decimal, delimiter, {*_KEYS, *map(tidy_name, keep)})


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
    totals = matches(opening, TOTAL)
    if not totals.any() or totals.all():
        return frame
    note(f"{what}: left out {counted(map(repr, opening[totals]), 'row')} of totals, as a total is not an area.")
    return frame[~totals]
