"""Write a table so that its text stays text."""

from __future__ import annotations

import csv
import io
import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ...common.ids import positions
from .sheets import Sheet, write_sheets

_FORMULA = r"[=+@\t\r-]"


def write_csv(table: pd.DataFrame, path: Path, append: bool = False) -> None:
    """Write UTF-8 CSV, or `append` rows to it. Text that a spreadsheet would run as a formula gets an apostrophe."""
    columns, quoting = {}, "none"
    for place, (_, values) in enumerate(table.items()):
        if pd.api.types.is_numeric_dtype(values):
            columns[str(place)] = pa.array(values, from_pandas=True)
            continue
        # A long table repeats few texts, so each is looked at once.
        places, texts = pd.factorize(values)
        text = pa.array(pd.Series(texts).astype("string[pyarrow]"), pa.large_string())
        if pc.any(pc.match_substring_regex(text, r'[",\r\n]')).as_py():
            quoting = "needed"
        columns[str(place)] = _inert(text).take(pa.array(places, mask=places < 0))
    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(_inert(pa.array(map(str, table.columns))).to_pylist())
    with path.open("ab" if append else "wb") as file:
        file.write(b"" if append else header.getvalue().encode())
        pyarrow.csv.write_csv(
            pa.table(columns), file, pyarrow.csv.WriteOptions(include_header=False, quoting_style=quoting)
        )


def write_xlsx(table: pd.DataFrame, path: Path) -> None:
    """Write a workbook of one table."""
    write_sheets([Sheet(path.stem, table)], path)


def write_layer(table: pd.DataFrame, geometry: gpd.GeoSeries, path: Path) -> None:
    """Write a GeoPackage or GeoParquet file, giving each row the shape of its ``id``."""
    ids = pd.Index(table["id"], dtype=str)
    rows = np.arange(len(ids)) if ids.equals(geometry.index) else positions(ids, geometry.index)
    layer = gpd.GeoDataFrame(table, geometry=geometry.array.take(rows, allow_fill=True))
    if path.suffix == ".parquet":
        layer.to_parquet(path, index=False)
    else:
        # A user's column named fid or geom must not be taken for the format's own.
        names = {"FID": _free("fid", table), "GEOMETRY_NAME": _free("geom", table)}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")  # the reader has said so
            layer.to_file(path, layer=path.stem, index=False, use_arrow=True, **names)


def _free(name: str, table: pd.DataFrame) -> str:
    return _free(name + "_", table) if name in table.columns else name


def _inert(text: pa.Array) -> pa.Array:
    if not pc.any(pc.match_substring_regex(text, f"^{_FORMULA}")).as_py():
        return text
    guarded = pc.replace_substring_regex(text, f"^({_FORMULA})", r"'\1")
    return pc.if_else(pc.match_substring_regex(text, r"^[+-]\d+$"), text, guarded)
