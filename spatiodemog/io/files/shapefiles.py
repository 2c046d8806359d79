"""Open a shapefile, with what its missing or legacy companions call for."""

from __future__ import annotations

import shutil
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import pyogrio

from ...common.messages import InputError, note
from .disk import existing
from .encodings import code_page, decoder, is_utf8

_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_UNSTATED_CODE_PAGES = (0x00, 0x57)
_BYTES = "ISO-8859-1"  # gives every byte a character, so that the text can be decoded here


def read_shapefile(path: Path, file: Path, encoding: str | None) -> pd.DataFrame:
    """The rows of a ``.shp`` or ``.dbf`` file at `path`, which is `file` or was unpacked from it."""
    spellings = {end: [path.with_suffix(each) for each in (end, end.upper())] for end in _PARTS}
    parts = {end: each for end, both in spellings.items() for each in both if each.is_file()}
    for part in parts.values() if path == file else ():
        existing(part)
    shapes = path.suffix.lower() == ".shp"
    with path.open("rb") as stream:
        signature = stream.read(4)
    if shapes and signature != b"\0\0\x27\x0a":
        raise InputError(f"{file} is not a shapefile. Check the file, or export it again.")
    if ".dbf" not in parts:
        raise InputError(
            f"{file} lacks its .dbf file, which holds the ids. Put it beside the .shp, under the same name."
        )
    if lacks_index := shapes and ".shx" not in parts:
        note(f"{file} lacks its .shx file. The index was rebuilt for this run; your files are unchanged.")
    try:
        decode = _text_decoder(parts, file, encoding)
        with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Measured")
            warnings.filterwarnings("error", ".*(couldn't be converted|Recode from)")
            if lacks_index or (decode is None and ".cpg" in parts):
                path = _mended(parts, Path(scratch), lacks_index).with_suffix(path.suffix.lower())
            frame = pyogrio.read_dataframe(path, encoding=None if decode is None else _BYTES, read_geometry=shapes)
        frame = frame if decode is None else _with_text(frame, decode)
    except (UnicodeError, RuntimeWarning):
        raise InputError(
            f"The text in {file} is not in the encoding stated for it. Name the right one with --encoding."
        ) from None
    frame.attrs["cut"] = True
    return frame


def _text_decoder(parts: dict[str, Path], file: Path, encoding: str | None) -> Callable[[bytes], str] | None:
    """From UTF-8 if the text is that, else `encoding`, else the ``.cpg``. None if only the header names a code page."""
    raw = parts[".dbf"].read_bytes()
    start = int.from_bytes(raw[8:10], "little")
    names = b" ".join(raw[place : place + 11].partition(b"\0")[0] for place in range(32, start - 32, 32))
    text = (names + b" " + raw[start:]).replace(b"\0", b" ")
    if text.isascii():
        return bytes.decode
    page = code_page(parts[".cpg"].read_bytes().decode("utf-8", errors="replace")) if ".cpg" in parts else None
    if page == "utf-8" and not encoding:
        return _cut_utf8
    if not is_utf8(text):
        if encoding and page and code_page(encoding) != page:
            note(f"{file} is read as {encoding}, as asked, though its .cpg file says {page}.")
        if not (encoding or page) and raw[29] not in _UNSTATED_CODE_PAGES:
            return None
    return decoder(text, file, encoding or page)


def _cut_utf8(raw: bytes) -> str:
    """A field that is too short cuts its last letter in two, which leaves the text UTF-8 all the same."""
    try:
        return raw.decode()
    except UnicodeDecodeError as error:
        if error.reason != "unexpected end of data":
            raise
        return raw[: error.start].decode() + "\ufffd"


def _with_text(frame: pd.DataFrame, decode: Callable[[bytes], str]) -> pd.DataFrame:
    if decode is bytes.decode:
        return frame
    for name in frame.columns:
        if pd.api.types.infer_dtype(frame[name]) == "string":
            texts = frame[name].dropna().unique()
            if spelled := {text: decode(text.encode(_BYTES)) for text in texts if not text.isascii()}:
                frame[name] = frame[name].map(spelled).fillna(frame[name])
    return frame.rename(columns=lambda name: decode(name.encode(_BYTES)))


def _mended(parts: dict[str, Path], folder: Path, lacks_index: bool) -> Path:
    """A copy that has an index, and no ``.cpg`` file to mislead GDAL."""
    for end in parts.keys() - {".cpg"}:
        shutil.copy(parts[end], folder / f"layer{end}")
    if lacks_index:
        before = pyogrio.get_gdal_config_option("SHAPE_RESTORE_SHX")
        pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": True})
        try:
            pyogrio.read_info(folder / "layer.shp", encoding=_BYTES)
        finally:
            pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": before})
    return folder / "layer.shp"
