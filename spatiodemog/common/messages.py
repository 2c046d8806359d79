"""How the package tells its user about their input: one error type and one warning type."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_faults: ContextVar[list[str] | None] = ContextVar("faults", default=None)
_quiet: ContextVar[bool] = ContextVar("quiet", default=False)


class InputError(ValueError):
    """The data or options cannot be used. The message names the cause and the remedy."""


class InputWarning(UserWarning):
    """The work went ahead, but something was assumed, repaired or left out."""


def note(message: str) -> None:
    """Warn with an `InputWarning`."""
    if not _quiet.get():
        warnings.warn(message, InputWarning, stacklevel=3)


def fault(message: str) -> None:
    """Raise an `InputError`, unless `gathering_faults` is listing them; the caller then makes do and goes on."""
    if (faults := _faults.get()) is None:
        raise InputError(message)
    faults.append(message)


@contextmanager
def gathering_faults() -> Iterator[list[str]]:
    """List every `fault`, and the error that ends the block, if one does."""
    faults: list[str] = []
    token = _faults.set(faults)
    try:
        yield faults
    except InputError as error:
        faults.append(str(error))
    finally:
        _faults.reset(token)


@contextmanager
def about(what: str) -> Iterator[None]:
    """Name the file in any error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{what}: {str(error).removeprefix('the data: ')}") from None


@contextmanager
def quietly() -> Iterator[None]:
    """Drop the notes of work that the user did not ask for, or has heard about already."""
    token = _quiet.set(True)
    try:
        yield
    finally:
        _quiet.reset(token)


@contextmanager
def collecting() -> Iterator[Callable[[], list[str]]]:
    """Hold back warnings. The function yielded gives the distinct messages so far, in order."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        yield lambda: list(dict.fromkeys(str(warning.message) for warning in caught))


def listing(items: Iterable[object], most: int = 8) -> str:
    """Join the first few items and count the rest.

    >>> listing("abcd", most=2)
    'a, b and 2 more'
    """
    texts = [str(item) for item in items]
    shown = ", ".join(texts[:most])
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"


def counted(items: Iterable[object], noun: str = "area") -> str:
    """Count and name the items.

    >>> counted(["Alma", "Caro"])
    '2 areas (Alma, Caro)'
    """
    found = list(items)
    return f"{len(found):,} {noun}{'' if len(found) == 1 else 's'} ({listing(found)})"
