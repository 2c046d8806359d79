"""Unpack a compressed file, or the one table or layer of a zip archive, within limits."""

from __future__ import annotations

import bz2
import gzip
import lzma
import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from ...common.messages import InputError, listing
from .disk import GIGABYTE, MAX_BYTES, MAX_TEXT_BYTES, one_of, opening, record

PACKED = (".zip", ".gz", ".bz2", ".xz")
MAX_PACKING = 500

_STREAMS: dict[bytes, Callable[[Path], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_PAPERWORK = re.compile(r"(?i)meta_?d|^meta_|notes|read_?me|codebook|licen[cs]e|citation|variables")


@contextmanager
def unpacked(
    file: Path, chosen: str | None, layers: Collection[str], tables: Collection[str]
) -> Iterator[tuple[Path, str | None]]:
    """The file itself, or a scratch copy of what is packed in it; and the layer that is still to choose there.

    `layers` and `tables` are the endings to look for in a zip archive, where a layer goes before any table.
    """
    with file.open("rb") as stream:
        start = stream.read(8)
    opener = next((each for mark, each in _STREAMS.items() if re.match(mark, start)), None)
    suffix = file.suffix.lower()
    if opener is None and suffix not in PACKED:
        yield file, chosen
        return
    with tempfile.TemporaryDirectory() as scratch:
        with opening(file, "an archive"):
            if opener is None and suffix == ".zip":
                plain, chosen = _member(file, chosen, layers, tables, Path(scratch))
            else:  # some browsers unpack a download and keep its name
                inner = Path(file.stem).suffix.lower() if suffix in PACKED else suffix
                plain = Path(scratch) / f"layer{inner if inner in (*layers, *tables) else '.csv'}"
                _expand(file, opener or (lambda path: path.open("rb")), plain)
        yield plain, chosen


def members(archive: zipfile.ZipFile, file: Path, most: int = MAX_BYTES) -> list[str]:
    """The names in a zip archive, which is refused if it would unpack to too much."""
    _require_modest(sum(entry.file_size for entry in archive.infolist()), file, most)
    return [name for name in archive.namelist() if not name.startswith("__MACOSX")]


def _require_modest(size: int, file: Path, most: int) -> None:
    if size > most or size > max(GIGABYTE // 10, MAX_PACKING * file.stat().st_size):
        raise InputError(
            f"{file} would unpack to {size / GIGABYTE:,.1f} GB or more; the limits are {most / GIGABYTE:g} GB and "
            f"{MAX_PACKING} times the packed size. If you trust it, unpack or export it yourself."
        )


def _expand(file: Path, opener: Callable[[Path], Any], plain: Path) -> None:
    with opener(file) as packed, plain.open("wb") as copy:
        while block := packed.read(2**24):
            copy.write(block)
            _require_modest(copy.tell(), file, MAX_TEXT_BYTES)


def _member(
    file: Path, chosen: str | None, layers: Collection[str], tables: Collection[str], scratch: Path
) -> tuple[Path, str | None]:
    """The chosen member and its companions, under names of our own."""
    with zipfile.ZipFile(file) as archive:
        names = {PurePosixPath(name): name for name in members(archive, file)}
        data = [path for path in names if path.suffix.lower() in tables]
        spatial = [path for path in names if path.suffix.lower() in layers]
        found = spatial or [path for path in data if not _PAPERWORK.search(path.name)] or data
        if not found:
            raise InputError(
                f"{file} holds no boundary file and no table, only {listing(names) or 'nothing'}. "
                "Unpack it and name the file inside."
            )
        member = found[0]
        if len(found) > 1 or member.suffix.lower() == ".shp":
            stems = [path.stem for path in found]
            labels = stems if len(set(stems)) == len(stems) else list(map(str, found))
            if not spatial and chosen is None:
                raise InputError(f"{file} holds the tables {listing(found, 20)}. Unpack it and name the one to read.")
            member, chosen = found[labels.index(one_of(labels, chosen, file, "layer"))], None
        elif not spatial:
            record(file, "member", str(member))
        for path, name in names.items():
            if path.with_suffix("") == member.with_suffix("") and path.suffix:
                with archive.open(name) as packed, (scratch / f"layer{path.suffix.lower()}").open("wb") as copy:
                    shutil.copyfileobj(packed, copy)
    return scratch / f"layer{member.suffix.lower()}", chosen
