"""How the package tells its user about their input: one error type and one warning type."""

from __future__ import annotations

import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """The data or options cannot be used. The message names the cause and the remedy."""


class InputWarning(UserWarning):
    """The work went ahead, but something was assumed, repaired or left out."""


def note(message: str) -> None:
    """Warn with an `InputWarning`."""
    warnings.warn(message, InputWarning, stacklevel=3)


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
