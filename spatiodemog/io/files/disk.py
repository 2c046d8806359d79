"""Find a user's file, refuse one that is too large, and keep a journal of what was read."""

from __future__ import annotations

import csv
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from ...common.messages import InputError, listing

PathLike = str | os.PathLike[str]

GIGABYTE = 10**9
MAX_BYTES = 100 * GIGABYTE
MAX_TEXT_BYTES = 8 * GIGABYTE


@dataclass
class Journal:
    """The files opened, and for each source how it was understood."""

    files: set[Path] = field(default_factory=set)
    facts: dict[str, dict[str, str]] = field(default_factory=dict)


_journal: ContextVar[Journal | None] = ContextVar("journal", default=None)


@contextmanager
def journal() -> Iterator[Journal]:
    """Keep a journal, or join the one being kept."""
    current = _journal.get() or Journal()
    token = _journal.set(current)
    try:
        yield current
    finally:
        _journal.reset(token)


def record(source: object, topic: str, fact: str) -> None:
    with journal() as current:
        current.facts.setdefault(str(source), {})[topic] = fact


def existing(path: PathLike, most: int = MAX_BYTES) -> Path:
    """The user's file, entered in the journal."""
    file = Path(path).expanduser()
    if not file.is_file():
        raise InputError(
            f"{path} is a folder. Name a file in it." if file.is_dir() else f"There is no file {path}. Check the path."
        )
    with journal() as current:
        current.files.add(file.resolve())
    return within(file, file, most)


def within(path: Path, file: Path, most: int) -> Path:
    """`path`, which is `file` or was unpacked from it, unless it is too large."""
    if (size := path.stat().st_size) > most:
        raise InputError(
            f"{file} holds {size / GIGABYTE:,.1f} GB, and the limit for its kind is {most / GIGABYTE:g} GB. "
            "Keep only the columns you need, or save it as Parquet."
        )
    return path


@contextmanager
def opening(file: Path, form: str) -> Iterator[None]:
    """Turn the many errors that libraries raise on a damaged file into one."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except csv.Error as error:
        raise InputError(f"{file}: a quotation mark is not closed, or is misplaced ({error}). Correct it.") from error
    except Exception as error:  # the parsers of binary formats each have types of their own
        cause = " ".join(str(error).split()).rstrip(".")
        raise InputError(f"{file} cannot be read as {form} ({cause}). Check the file, or export it again.") from error


def one_of(names: list[str], chosen: str | None, file: Path, kind: str) -> str:
    """The chosen layer or sheet, in any letter case, or the only one."""
    found = (
        names if chosen is None else [chosen] if chosen in names else [n for n in names if n.lower() == chosen.lower()]
    )
    if len(found) != 1:
        raise InputError(f"{file} holds the {kind}s {listing(names, 20)}. Choose one of them with --{kind}.")
    record(file, kind, found[0])
    return found[0]
