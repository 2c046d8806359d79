"""Open a boundary file, with what a shapefile's missing or legacy companions call for."""

from __future__ import annotations

import shutil
import tempfile
import warnings
import zipfile
from pathlib import Path

import pandas as pd
import pyogrio

from ...common.messages import InputError, note
from .disk import existing, members, one_of, opening
from .encodings import encoding_of

SUFFIXES = (".shp", ".zip", ".gpkg", ".geojson", ".json", ".fgb", ".dbf")

_SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_UNSTATED_CODE_PAGES = (0x00, 0x57)


def read_layer(file: Path, layer: str | None, encoding: str | None) -> pd.DataFrame:
    """The layer's rows. ``attrs["cut"]`` is set if its format cuts column names to ten characters."""
    with opening(file, "a boundary file"), tempfile.TemporaryDirectory() as scratch:
        path = file
        if file.suffix.lower() == ".zip":
            path, layer = _unpacked(file, layer, Path(scratch))
        if path.suffix.lower() in (".shp", ".dbf"):
            return _read_shapefile(path, file, encoding, Path(scratch))
        layers = pyogrio.list_layers(path)
        spatial = [name for name, kind in layers if kind is not None or name == layer]
        return pyogrio.read_dataframe(path, layer=one_of(spatial or [name for name, _ in layers], layer, file, "layer"))


def _unpacked(file: Path, layer: str | None, scratch: Path) -> tuple[Path, str | None]:
    """The chosen layer's files, under names of our own; and the layer still to choose within them."""
    names = members(file)
    found = [name for name in names if Path(name).suffix.lower() in (".shp", ".gpkg", ".geojson")]
    if not found:
        raise InputError(f"{file} holds no boundary file. Unpack it and name the file inside.")
    chosen = found[0]
    if len(found) > 1 or chosen.lower().endswith(".shp"):
        stems = [Path(name).stem for name in found]
        labels = stems if len(set(stems)) == len(stems) else found
        chosen, layer = found[labels.index(one_of(labels, layer, file, "layer"))], None
    with zipfile.ZipFile(file) as archive:
        for name in names:
            if name.rpartition(".")[0] == chosen.rpartition(".")[0]:
                with archive.open(name) as packed, (scratch / f"layer{Path(name).suffix.lower()}").open("wb") as copy:
                    shutil.copyfileobj(packed, copy)
    return scratch / f"layer{Path(chosen).suffix.lower()}", layer


def _read_shapefile(path: Path, file: Path, encoding: str | None, scratch: Path) -> pd.DataFrame:
    spellings = {end: [path.with_suffix(each) for each in (end, end.upper())] for end in _SHAPEFILE}
    parts = {end: existing(each) for end, both in spellings.items() for each in both if each.is_file()}
    shapes = path.suffix.lower() == ".shp"
    with path.open("rb") as stream:
        signature = stream.read(4)
    if shapes and signature != b"\0\0\x27\x0a":
        raise InputError(f"{file} is not a shapefile. Check the file, or export it again.")
    if ".dbf" not in parts:
        raise InputError(
            f"{file} lacks its .dbf file, which holds the ids. Put it beside the .shp, under the same name."
        )
    if shapes and ".shx" not in parts:
        note(f"{file} lacks its .shx file. The index was rebuilt for this run; your files are unchanged.")
        path = _with_index(parts, scratch / "indexed")
    stated = None if ".cpg" in parts else _dbf_encoding(parts[".dbf"], file, encoding)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Measured")
            warnings.filterwarnings("error", ".*(couldn't be converted|Recode from)")
            frame = pyogrio.read_dataframe(path, encoding=stated, read_geometry=shapes)
    except (UnicodeError, RuntimeWarning):
        raise InputError(
            f"The text in {file} is not in the encoding stated for it. Delete any .cpg file, and set --encoding."
        ) from None
    frame.attrs["cut"] = True
    return frame


def _with_index(parts: dict[str, Path], folder: Path) -> Path:
    folder.mkdir()
    for end, part in parts.items():
        shutil.copy(part, folder / f"layer{end}")
    before = pyogrio.get_gdal_config_option("SHAPE_RESTORE_SHX")
    pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": True})
    try:
        pyogrio.read_info(folder / "layer.shp")
    finally:
        pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": before})
    return folder / "layer.shp"


def _dbf_encoding(dbf: Path, file: Path, stated: str | None) -> str | None:
    """None where GDAL knows best: the text is ASCII, or the header names a code page."""
    raw = dbf.read_bytes()
    names = b" ".join(raw[start : start + 11] for start in range(32, int.from_bytes(raw[8:10], "little") - 1, 32))
    text = (names + raw[int.from_bytes(raw[8:10], "little") :]).replace(b"\0", b" ")
    if text.isascii() or (stated is None and raw[29] not in _UNSTATED_CODE_PAGES):
        return None
    return encoding_of(text, file, stated)
