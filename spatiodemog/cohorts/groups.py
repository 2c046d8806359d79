"""Make sense of the labels of ages, grades and sexes."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import mode

import numpy as np

from ..common.ages import is_total, sex_of, span
from ..common.ids import as_text
from ..common.messages import InputError, listing, note

FEMALE, MALE = "female", "male"

_OLD_AGE = 65


@dataclass(frozen=True)
class Ages:
    """Successive groups of one `width`, the youngest beginning at `start`. `noun` is "age" or "grade"."""

    labels: tuple[int | str, ...]
    start: int
    width: int
    open_ended: bool
    noun: str

    def __len__(self) -> int:
        return len(self.labels)

    def __str__(self) -> str:
        return f"{self.noun}s {self.titles[0]} to {self.titles[-1]}"

    @property
    def lower(self) -> np.ndarray:
        return self.start + self.width * np.arange(len(self))

    @property
    def whole_life(self) -> bool:
        """Whether the groups hold everyone, from birth to an open last one."""
        return self.noun == "age" and self.start == 0 and self.open_ended

    @property
    def titles(self) -> list[str]:
        """The groups spelled out, for pictures and tables."""
        if self.noun == "grade":
            return [str(label) for label in self.labels]
        titles = [f"{age}–{age + self.width - 1}" if self.width > 1 else f"{age}" for age in self.lower]
        return [*titles[:-1], f"{self.lower[-1]}+"] if self.open_ended else titles

    def places(self, labels: Iterable[object]) -> np.ndarray:
        """The position of each label's group, however it is spelled."""
        known, texts = {age_key(str(label)): place for place, label in enumerate(self.labels)}, as_text(list(labels))
        if unknown := [text for text in texts if age_key(text) not in known]:
            raise InputError(f"There is no {self.noun} {listing(unknown)}. Choose from {listing(self.labels, 30)}.")
        return np.array([known[age_key(text)] for text in texts], dtype=int)

    def between(self, first: int, last: int) -> Ages:
        return replace(self, labels=self.labels[first : last + 1], start=int(self.lower[first]))


def age_key(label: str) -> int | str:
    """What two spellings of one group share."""
    return label.casefold() if (found := span(label)) is None else found[0]


def sex_key(label: str) -> str:
    """What two spellings of one sex share.

    >>> sex_key("F."), sex_key("Women"), sex_key("2")
    ('female', 'female', '2')
    """
    return sex_of(label) or unicodedata.normalize("NFKC", label).casefold().rstrip(".")


def read_sexes(labels: Sequence[str]) -> tuple[tuple[str, ...], np.ndarray]:
    """The sexes, each in one of the user's spellings, and the position of every label among them."""
    spelled = {sex_key(label): label for label in sorted(labels)}
    if len(spelled) > 1 and (sums := [spelled[key] for key in spelled if is_total(key)]):
        raise InputError(f"The sex {sums[0]!r} looks like a sum of the others. Delete its rows.")
    keys = sorted(spelled)
    if len(keys) > 2:
        note(f"The sexes {listing(spelled.values())} are each forecast apart. If two mean the same, spell them alike.")
    return tuple(spelled[key] for key in keys), np.array([keys.index(sex_key(label)) for label in labels])


def read_ages(
    labels: Sequence[str], noun: str, open_ended: bool | None, width: int | None, oldest: int | None
) -> tuple[Ages, np.ndarray]:
    """The groups that the labels stand for, and the position of every label among them.

    With `width` the labels are gathered into groups of that many years, and with `oldest` into an open last one.
    """
    spans = {label: found for label in labels if (found := span(label))}
    if unread := [repr(label) for label in labels if label not in spans]:
        raise InputError(
            f"Cannot read the {noun} {listing(unread)}. Write it like 7, K, 5-9 or 85+, or list the groups to use, "
            "youngest first, with --ages."
        )
    noun = "grade" if any("k" in label.lower() for label in labels) else noun
    firsts, lasts = np.array([spans[label] for label in labels], dtype=float).T
    starts, regrouped = np.unique(firsts).astype(int).tolist(), width is not None or oldest is not None
    size, top = _width(starts, width, oldest), starts[-1] if oldest is None else oldest
    start = starts[0] - starts[0] % size * regrouped
    places = (np.minimum(firsts, top).astype(int) - start) // size
    marked = oldest is not None or bool(np.isinf(lasts).any())

    ends = np.where(marked & (places == places.max()), np.inf, start + size * (places + 1) - 1)
    overflowing = (lasts > ends).any() or (not regrouped and (lasts < ends).any())
    uneven = width is None and [age for age in starts if age <= top] != list(range(start, top + 1, size))
    if overflowing or uneven:
        raise InputError(
            f"The {noun}s must be successive groups of one width, but they are "
            f"{listing(sorted(labels, key=age_key), 20)}. Add any that is missing, or gather them with --age-width "
            "and --oldest."
        )
    if marked and open_ended is False:
        raise InputError(f"The last group, from {top} up, is open. Leave out --last-group closed.")
    if open_ended is None and not marked and noun == "age" and np.isnan(lasts[firsts == top]).all():
        open_ended = top >= _OLD_AGE or (start == 0 and size > 1)
        holds, other = ("everyone older too", "closed") if open_ended else ("nobody older", "open")
        note(f"The last age group, {top}, is taken to hold {holds}. If that is wrong, give --last-group {other}.")

    spelled: dict[int, int | str] = {place: start + size * place for place in range(places.max() + 1)}
    if not regrouped and not np.isnan(lasts).all():
        spelled |= dict(sorted(zip(places.tolist(), labels, strict=True)))
    return Ages(tuple(spelled.values()), start, size, marked or bool(open_ended), noun), places


def _width(starts: list[int], width: int | None, oldest: int | None) -> int:
    """The width that was asked for, checked, or else the usual gap between the groups' first ages."""
    usual = mode([later - earlier for earlier, later in pairwise(starts)] or [1])
    size = usual if width is None else width
    if size < 1 or size % usual or (oldest is not None and (oldest % size or not starts[0] < oldest <= starts[-1])):
        raise InputError(
            f"The groups from {listing(starts)} cannot be gathered like that. Set --age-width to a multiple of "
            f"{usual}, and --oldest to a multiple of the width up to {starts[-1]}."
        )
    return size
