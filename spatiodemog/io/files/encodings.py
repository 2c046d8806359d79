"""Decode text whose encoding nobody stated."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from ...common.messages import InputError, note
from .disk import MAX_TEXT_BYTES, existing, record

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Read as Western European, other scripts give runs of accented letters, or signs in the middle of words.
_SIGNS = bytes([*range(0x82, 0x8A), 0x8B, 0x98, 0x99, 0x9B, *range(0xA1, 0xAA), 0xAC, *range(0xAE, 0xB4)]).decode(
    "cp1252"
)
_GARBLED = re.compile(rf"[À-ÿ]{{4}}|[^\W\d_][{_SIGNS}\xb8\xb9\xbc-\xbf×÷]+[^\W\d_]|^[£¥¯][a-zß-ÿ]|[a-z][ŽŠŒÀ-Þ]")
_OTHERS = ("cp1250", "cp1251", "cp1253", "cp850", "cp932", "gbk", "cp949")


def read_text(file: Path, encoding: str | None = None) -> str:
    raw = existing(file, MAX_TEXT_BYTES).read_bytes()
    name = encoding_of(raw, file, encoding)
    try:
        text = raw.decode(name)
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{file}: line {line} is not {name} text. Save the file as UTF-8, or name its encoding with --encoding."
        ) from None
    if "\0" in text:
        raise InputError(f"{file} is not plain text. Save it as UTF-8, or name its encoding with --encoding.")
    return text.lstrip("\ufeff").rstrip("\x1a")


def encoding_of(raw: bytes, file: Path, stated: str | None) -> str:
    """Unicode where the bytes show it; else the stated encoding; else Windows Western European, if that reads well."""
    try:
        "".encode(stated or "utf-8")
    except LookupError:
        raise InputError(f"Unknown encoding {stated!r}. Try cp1252, latin-1 or utf-8.") from None
    name = _unicode(raw, stated) or stated or _western(raw, file)
    record(file, "encoding", name.removesuffix("-sig"))
    return name


def _unicode(raw: bytes, stated: str | None) -> str | None:
    for mark, name in _MARKS.items():
        if raw.startswith(mark):
            return name
    even, odd = raw[:2000:2], raw[1:2000:2]
    if max(even.count(0), odd.count(0)) > len(even) / 4:
        return stated or ("utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be")
    try:
        return "utf-8" if raw.isascii() or raw.decode("utf-8") else None
    except UnicodeDecodeError:
        return None


def _western(raw: bytes, file: Path) -> str:
    words = dict.fromkeys(re.findall(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,20}", raw[: 10**8]))
    readings = {word: word.decode("cp1252", errors="replace") for word in words}
    if garbled := [word for word, text in readings.items() if "\ufffd" in text or _GARBLED.search(text)]:
        choices = "; ".join(f"{garbled[0].decode(name, errors='replace')!r} in {name}" for name in _OTHERS)
        raise InputError(
            f"{file} is neither Unicode nor Western European text. One word reads {choices}. "
            "Name the right one with --encoding, or save the file as UTF-8."
        )
    example = max(readings.values(), key=len, default="")
    note(f"{file} is not UTF-8, and is read as Windows text (cp1252). If {example!r} is misspelt, set --encoding.")
    return "cp1252"
