"""What a step of reading decided and why, and the question that it asks where it cannot decide."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import NamedTuple

from ...common.messages import InputError, note
from ..files.disk import record


class Decision(NamedTuple):
    """One choice, as a sentence that gives its reason.

    `option` is the flag and value that would make the same choice. `table` holds the lines of a proposed CSV file.
    `doubt` is a question that only the user can settle, followed by the arguments to give if the answer is yes.
    """

    topic: str
    text: str
    option: tuple[str, ...] = ()
    aloud: bool = True
    table: tuple[str, ...] = ()
    doubt: tuple[str, ...] = ()


class Question(InputError):
    """The file can be read in more than one way. Each of `answers` is a set of arguments that settles it."""

    def __init__(self, message: str, asks: str = "", answers: Sequence[Sequence[str]] = ()) -> None:
        super().__init__(message)
        self.asks, self.answers = asks, answers


@dataclass
class Ledger:
    """The last decision on each source and topic, and the question that ended the reading, if one did."""

    decisions: dict[tuple[str, str], Decision] = field(default_factory=dict)
    question: Question | None = None


_ledger: ContextVar[Ledger | None] = ContextVar("ledger", default=None)


@contextmanager
def deciding() -> Iterator[Ledger]:
    """List the decisions, instead of raising them as notes."""
    token = _ledger.set(ledger := Ledger())
    try:
        yield ledger
    except Question as question:
        ledger.question = question
        raise
    finally:
        _ledger.reset(token)


def announce(what: str, decisions: Iterable[Decision]) -> None:
    """Enter the decisions in the journal, and tell the user of those that change what is read."""
    ledger = _ledger.get()
    for each in decisions:
        record(what, each.topic, each.text)
        if ledger is not None:
            ledger.decisions[what, each.topic] = each
        elif each.aloud:
            note(f"{what}: {each.text}")
