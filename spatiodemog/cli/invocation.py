"""The command being run and the notes raised so far, which the report repeats."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from ..common.messages import collecting
from ..io.files.disk import journal


@dataclass(frozen=True)
class Invocation:
    command: str
    notes: Callable[[], list[str]]


current: ContextVar[Invocation] = ContextVar("invocation")


@contextmanager
def recording(arguments: Sequence[str]) -> Iterator[Invocation]:
    with collecting() as notes, journal():
        current.set(Invocation(shlex.join(["spatiodemog", *arguments]), notes))
        yield current.get()
