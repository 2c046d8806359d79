"""Decode text whose encoding nobody stated."""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable
from pathlib import Path

from ...common.messages import InputError, note
from .disk import MAX_TEXT_BYTES, existing, record

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Read as Western European, other scripts give runs of accented letters, or signs in the middle of words.
_SIGNS = bytes([*range(0x82, 0x8A), 0x8B, 0x98, 0x99, 0x9B, *range(0xA1, 0xAA), 0xAC, *range(0xAE, 0xB4)]).decode(
    "cp1252"
)
_GARBLED = re.compile(rf"[À-ÿ]{{4}}|[^\W\d_][{_SIGNS}\xb8\xb9\xbc-\xbf×÷]+[^\W\d_]|^[£¥¯][a-zß-ÿ]|[a-z][ŽŠŒÀ-Þ]")
_WORD = re.compile(rb"[A-Za-z]{0,20}+[\x80-\xff][A-Za-z\x80-\xff]*")
_OTHERS = ("cp1250", "cp1251", "cp1253", "cp850", "cp932", "gbk", "cp949")


def read_text(file: Path, encoding: str | None = None) -> str:
    return decoded(existing(file, MAX_TEXT_BYTES).read_bytes(), file, encoding)


def decoded(raw: bytes, file: Path, encoding: str | None) -> str:
    """The text of a file's bytes."""
    decode = decoder(raw, file, encoding)
    try:
        text = decode(raw)
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{file}: line {line} is not {encoding or 'Unicode'} text. Save the file as UTF-8, or name its encoding "
            "with --encoding."
        ) from None
    if "\0" in text:
        raise InputError(f"{file} is not plain text. Save it as UTF-8, or name its encoding with --encoding.")
    return text.lstrip("\ufeff").rstrip("\x1a")


def decoder(raw: bytes, file: Path, stated: str | None) -> Callable[[bytes], str]:
    """What turns these bytes, or a part of them, into text.

    That is Unicode where the bytes show it; else the stated encoding; else Windows Western European, if that reads
    well. In a file that was pasted together from UTF-8 and one of those, each word is decoded as what it is.
    """
    try:
        "".encode(stated or "utf-8")
    except LookupError:
        raise InputError(f"Unknown encoding {stated!r}. Try cp1252, latin-1 or utf-8.") from None
    name, in_utf8 = _unicode(raw, stated), False
    if name is None:
        words = dict.fromkeys(_WORD.findall(raw.removeprefix(codecs.BOM_UTF8)))
        legacy = [word for word in words if not is_utf8(word)]
        name = stated or _western(legacy, file)
        in_utf8 = _is_mixed(len(words) - len(legacy), len(words), name)
    record(file, "encoding", f"utf-8 and {name}" if in_utf8 else name)
    if not in_utf8:
        return lambda part: part.removeprefix(codecs.BOM_UTF8).decode(name)
    note(f"{file} mixes UTF-8 with {name}. Each word is read in the encoding that it is in.")

    def as_utf8(word: re.Match[bytes]) -> bytes:
        return word[0] if is_utf8(word[0]) else word[0].decode(name).encode()

    return lambda part: re.sub(rb"[\x80-\xff]+", as_utf8, part).decode()


def code_page(text: str) -> str | None:
    """Python's name for a code page as a ``.cpg`` or PC-Axis file states it; None if that names none.

    >>> [code_page(text) for text in ("65001", "ANSI 1252", "88592", "OEM 437", "Big5", "System", "")]
    ['utf-8', 'cp1252', 'iso8859-2', 'cp437', 'big5', None, None]
    """
    name = re.sub(r"^(ansi|oem|windows|win|cp|iso|ibm)[\s_-]*(?=\d)", "", text.strip("\ufeff\0 \t\r\n").lower())
    if part := re.fullmatch(r"(?:8859[\s_-]*|2859)(\d\d?)", name):
        name = f"iso8859-{part[1]}"
    name = {"65001": "utf-8", "sjis": "cp932", "shift_jis": "cp932", "gb2312": "gbk"}.get(name, name)
    try:
        "".encode(name := f"cp{name}" if name.isdigit() else name)
    except (LookupError, ValueError):
        return None
    # On Windows these stand for whatever the machine uses, and say nothing of the file.
    return None if (found := codecs.lookup(name).name) in ("mbcs", "oem", "ascii") else found


def is_utf8(raw: bytes) -> bool:
    try:
        raw.decode()
    except UnicodeDecodeError:
        return False
    return True


def _is_mixed(in_utf8: int, words: int, name: str) -> bool:
    """Whether words that are valid UTF-8 are so by design. Outside Western text, a few may be so by chance."""
    if codecs.lookup(name).name in ("cp1252", "iso8859-1", "iso8859-15"):
        return in_utf8 > 0
    one_byte_each = len(b"\xb0\xa1\xc3\xa9".decode(name, errors="replace")) == 4
    return one_byte_each and in_utf8 >= max(2, words / 5)


def _unicode(raw: bytes, stated: str | None) -> str | None:
    for mark, name in _MARKS.items():
        if raw.startswith(mark):
            return name
    even, odd = raw[:2000:2], raw[1:2000:2]
    if max(even.count(0), odd.count(0)) > len(even) / 4:
        return stated or ("utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be")
    return "utf-8" if raw.isascii() or is_utf8(raw) else None


def _western(words: list[bytes], file: Path) -> str:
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
