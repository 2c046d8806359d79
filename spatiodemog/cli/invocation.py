"""The command being run and the notes raised so far, which the report and the record of the run repeat."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from ..common.messages import collecting
from ..io.files.disk import journal
from .app import app


@dataclass(frozen=True)
class Invocation:
    arguments: Sequence[str]
    notes: Callable[[], list[str]]

    @property
    def command(self) -> str:
        return shlex.join(["spatiodemog", *self.arguments])

    def execute(self) -> None:
        current.set(self)
        app(self.arguments, exit_on_error=False, print_error=False, result_action="return_value")


current: ContextVar[Invocation] = ContextVar("invocation")


@contextmanager
def recording(arguments: Sequence[str]) -> Iterator[Invocation]:
    with collecting() as notes, journal():
        yield Invocation(arguments, notes)
