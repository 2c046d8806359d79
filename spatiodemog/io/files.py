"""Open a table or a boundary file as a frame, without interpreting its columns."""

from __future__ import annotations

import codecs
import csv
import io
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyarrow.parquet
import pyogrio

from ..messages import InputError, listing

PathLike = str | os.PathLike[str]

_TEXT = (".csv", ".tsv", ".txt")
_LAYERS = (".shp", ".zip", ".gpkg", ".geojson", ".json")
_PARQUET = (".parquet", ".geoparquet")


def existing(path: PathLike) -> Path:
    file = Path(path).expanduser()
    if not file.is_file():
        raise InputError(
            f"{path} is a folder. Name a file in it." if file.is_dir() else f"There is no file {path}. Check the path."
        )
    return file


def read_frame(
    source: PathLike | pd.DataFrame, *, layer: str | None = None, sheet: str | None = None, encoding: str | None = None
) -> pd.DataFrame:
    """The file's rows; a GeoDataFrame if it holds geometry. Cells of text files stay text. A frame passes through."""
    if isinstance(source, pd.DataFrame):
        return source
    file = existing(source)
    suffix = file.suffix.lower()
    if suffix in _TEXT:
        return _read_delimited(file, encoding)
    if suffix == ".xlsx":
        return _read_workbook(file, sheet)
    if suffix in _PARQUET:
        with _reading(file, "Parquet"):
            spatial = b"geo" in (pyarrow.parquet.read_schema(file).metadata or {})
            return gpd.read_parquet(file) if spatial else pd.read_parquet(file)
    if suffix in _LAYERS:
        return _read_layer(file, layer)
    raise InputError(
        f"{file}: unknown file type. Save it as one of {listing([*_LAYERS, *_PARQUET, *_TEXT, '.xlsx'], 20)}."
    )


def read_text(file: Path, encoding: str | None = None) -> str:
    """Decode as the byte-order mark says, else as `encoding`, else as UTF-8."""
    raw = file.read_bytes()
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif raw.startswith(codecs.BOM_UTF8) or encoding is None:
        encoding = "utf-8-sig"
    try:
        text = raw.decode(encoding)
    except LookupError:
        raise InputError(f"Unknown encoding {encoding!r}. Try cp1252, latin-1 or utf-8.") from None
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{file}: line {line} is not {encoding.removesuffix('-sig')} text. "
            "Save the file as UTF-8, or name its encoding, such as --encoding cp1252."
        ) from None
    if "\0" in text:
        raise InputError(f"{file} is not plain text. Save it as UTF-8, or name its encoding: --encoding utf-16-le.")
    return text


@contextmanager
def _reading(file: Path, form: str) -> Iterator[None]:
    """Turn the many errors that libraries raise on a damaged file into one."""
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError, KeyError, SyntaxError, csv.Error, zipfile.BadZipFile) as error:
        cause = " ".join(str(error).split()).rstrip(".")
        raise InputError(f"{file} cannot be read as {form} ({cause}). Check the file, or export it again.") from error


def _read_delimited(file: Path, encoding: str | None) -> pd.DataFrame:
    text = read_text(file, encoding).lstrip("\r\n")
    with _reading(file, "a table"):
        first = text.partition("\n")[0].partition("\r")[0]
        delimiter = max(",;\t|", key=lambda mark: len(next(csv.reader([first], delimiter=mark), [])))
        cells = pd.read_csv(io.StringIO(text), sep=delimiter, header=None, dtype=str, keep_default_na=False)
    return _with_header(cells, file)


def _read_workbook(file: Path, sheet: str | None) -> pd.DataFrame:
    with _reading(file, "a workbook"):
        sheets = pd.read_excel(file, sheet_name=None, header=None, dtype=object, keep_default_na=False)
    filled = [name for name, cells in sheets.items() if not cells.empty] or list(sheets)
    return _with_header(sheets[_one_of(filled, sheet, file, "sheet")], file)


def _with_header(cells: pd.DataFrame, file: Path) -> pd.DataFrame:
    """Drop blank rows and columns, and take the first row as the header."""
    filled = cells.notna() & cells.apply(lambda column: column.astype(str).str.strip() != "")
    cells = cells.where(filled).loc[filled.any(axis=1), filled.any(axis=0)]
    if len(cells) < 2:
        raise InputError(f"{file} has no data. It needs a header row and one row per area.")
    header = [f"column {place + 1}" if pd.isna(name) else name for place, name in cells.iloc[0].items()]
    return cells.iloc[1:].set_axis(header, axis=1).reset_index(drop=True)


def _read_layer(file: Path, layer: str | None) -> pd.DataFrame:
    with _reading(file, "a boundary file"):
        source = str(file)
        if file.suffix.lower() == ".zip":
            with zipfile.ZipFile(file) as archive:
                members = [name for name in archive.namelist() if name.lower().endswith(".shp")]
            members = [name for name in members if not name.startswith("__MACOSX")]
            if not members:
                raise InputError(f"{file} holds no shapefile. Unpack it and name the file inside.")
            stems = [Path(name).stem for name in members]
            labels = stems if len(set(stems)) == len(stems) else members
            source = f"/vsizip/{file.resolve()}/{members[labels.index(_one_of(labels, layer, file, 'layer'))]}"
            layer = None
        else:
            layers = pyogrio.list_layers(source)
            spatial = [name for name, kind in layers if kind is not None or name == layer]
            layer = _one_of(spatial or [name for name, _ in layers], layer, file, "layer")
        return pyogrio.read_dataframe(source, layer=layer)


def _one_of(names: list[str], chosen: str | None, file: Path, kind: str) -> str:
    if chosen is None and len(names) == 1:
        return names[0]
    if chosen is None or chosen not in names:
        raise InputError(f"{file} holds the {kind}s {listing(names, 20)}. Choose one of them with --{kind}.")
    return chosen
