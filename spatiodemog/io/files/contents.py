"""Open any file that a user names, by what its bytes and its name say that it is."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyarrow.parquet

from ...common.messages import InputError, listing
from . import layers
from .archives import PACKED, unpacked
from .cells import Cells
from .cubes.json_stat import is_json_stat, read_json_stat
from .cubes.pc_axis import read_pc_axis
from .delimited import split_cells
from .disk import MAX_TEXT_BYTES, PathLike, existing, opening, within
from .encodings import decoded
from .sheets import WORKBOOKS, is_workbook, read_sheets

TEXT = (".csv", ".tsv", ".tab", ".txt", ".psv")
_PARQUET = (".parquet", ".geoparquet")
_JSON = (".json", ".jsonstat", ".json-stat", ".jsonstat2")
TABLES = (*TEXT, *WORKBOOKS, *_PARQUET, ".px", *_JSON, ".dta", ".dbf")


def read_contents(
    path: PathLike, *, layer: str | None = None, encoding: str | None = None
) -> pd.DataFrame | Mapping[str, Cells]:
    """A frame, where the format names its columns; otherwise the cells of each sheet, by name.

    A text table is one sheet, named ``""``. `layer` chooses among the layers of a file, or the files of an archive.
    """
    file = existing(path)
    with unpacked(file, layer, layers.SPATIAL, TABLES) as (plain, layer):
        suffix = plain.suffix.lower()
        if suffix in (*TEXT, *WORKBOOKS):
            # Portals hand out text as .xls, and people rename workbooks to .csv.
            if is_workbook(plain) or suffix not in (*TEXT, ".xls"):
                return read_sheets(plain, file)
            return {"": split_cells(_text(plain, file, encoding), file)}
        if suffix == ".px":
            return read_pc_axis(within(plain, file, MAX_TEXT_BYTES).read_bytes(), file, encoding)
        if suffix in _JSON and not layers.is_geojson(plain):
            return _read_json(_text(plain, file, encoding), file, layer)
        if suffix in _PARQUET:
            with opening(file, "Parquet"):
                spatial = b"geo" in (pyarrow.parquet.read_schema(plain).metadata or {})
                return gpd.read_parquet(plain) if spatial else pd.read_parquet(plain)
        if suffix == ".dta":
            with opening(file, "a Stata file"):
                return pd.read_stata(plain, convert_categoricals=False)
        if suffix in layers.SUFFIXES:
            return layers.read_layer(plain, file, layer, encoding)
    known = dict.fromkeys([*layers.SPATIAL, ".csv", ".tsv", ".txt", *WORKBOOKS, ".parquet", ".px", ".json", ".dta"])
    raise InputError(f"{file}: unknown file type. Save it as one of {listing(known, 20)}, packed or not.")


def plain_name(path: PathLike) -> str:
    """A file's name without its endings.

    >>> plain_name("data/towns_1990.csv.gz")
    'towns_1990'
    """
    file = Path(path)
    inner = Path(file.stem)
    return inner.stem if file.suffix.lower() in PACKED and inner.suffix.lower() in TABLES else file.stem


def _text(plain: Path, file: Path, encoding: str | None) -> str:
    text = decoded(within(plain, file, MAX_TEXT_BYTES).read_bytes(), file, encoding)
    if re.match(r"(?i)\s*<(!doctype|html|\?xml|table|head|meta|div)\b", text):
        raise InputError(
            f"{file} is a web page or XML, not a table. If a spreadsheet opens it, save it from there as .xlsx; "
            "otherwise download the data again."
        )
    return text


def _read_json(text: str, file: Path, layer: str | None) -> pd.DataFrame:
    """JSON-stat; a list of records; or a list of rows under their header, as the US Census Bureau's API gives."""
    with opening(file, "JSON"):
        document = json.loads(text)
        if is_json_stat(document):
            return read_json_stat(document, file, layer)
        if isinstance(document, list) and {type(row) for row in document} == {dict}:
            return pd.json_normalize(document)
        if isinstance(document, list) and {type(row) for row in document} == {list}:
            return pd.DataFrame(document[1:], columns=document[0])
    raise InputError(f"{file} is neither GeoJSON, JSON-stat nor a list of rows. Download the table as CSV.")
