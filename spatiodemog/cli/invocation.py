"""The command being run and the notes raised so far, which the report repeats."""

from __future__ import annotations

import shlex
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from ..messages import InputWarning


@dataclass(frozen=True)
class Invocation:
    command: str
    _caught: list[warnings.WarningMessage]

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(str(warning.message) for warning in self._caught))


current: ContextVar[Invocation] = ContextVar("invocation")


@contextmanager
def recording(arguments: Sequence[str]) -> Iterator[Invocation]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        current.set(Invocation(shlex.join(["spatiodemog", *arguments]), caught))
        yield current.get()
