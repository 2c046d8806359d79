"""The test of a proposed sum, and the tree of those that pass."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

# The log of the odds against chance at which a sum is believed: about a thousand to one.
CONVINCING = 7.0

_MOST_DATES, _KEPT = 12, 32


class Families(NamedTuple):
    """Proposed sums: the rows in `members` add up to those in `heads`, each to the one at its place in `owner`."""

    heads: np.ndarray
    members: np.ndarray
    owner: np.ndarray

    @classmethod
    def of(cls, members: np.ndarray, parents: np.ndarray) -> Families:
        heads, owner = np.unique(parents, return_inverse=True)
        return cls(heads, members, owner)


class Evidence(NamedTuple):
    """For each proposed sum.

    Attributes
    ----------
    agrees
        It holds, within rounding, at two in three of the dates that have no gap.
    exact, near
        It holds to the unit; and within 5%.
    holds
        The head is never less than the sum.
    surprise
        The log of the odds against so close a match by chance. The first date counts by the size of a part, and each
        later one only by how far the parts' changes differ from the common growth, so that a coincidence which
        merely persists counts once.
    size
        The parts that have people.
    """

    agrees: np.ndarray
    exact: np.ndarray
    near: np.ndarray
    holds: np.ndarray
    surprise: np.ndarray
    size: np.ndarray


def unit_of(counts: np.ndarray) -> np.ndarray:
    """What each date's counts are rounded to."""
    some = np.nan_to_num(counts[:: max(1, len(counts) // 500)])
    hundredths = np.round(np.clip(some, -1e15, 1e15) * 100).astype(np.int64)
    return np.clip(np.gcd.reduce(hundredths, axis=0) / 100, 0.01, 1000)


def tolerance(total: np.ndarray, parts: np.ndarray, unit: np.ndarray | float) -> np.ndarray:
    """How far a sum of rounded or perturbed parts may be off."""
    return np.minimum(unit * (1 + np.sqrt(parts)) + 1e-4 * total, 0.01 * total)


def weigh(counts: np.ndarray, unit: np.ndarray, growth: np.ndarray, families: Families, slack: float = 0) -> Evidence:
    """Compare each head with the sum of its members. `slack` is a further share by which they may differ."""
    heads, members, owner = families

    def added(values: np.ndarray) -> np.ndarray:
        sums = [np.bincount(owner, column, len(heads)) for column in values.T]
        return np.array(sums).reshape(values.shape[1], len(heads)).T

    own, parts = counts[heads], counts[members]
    total, gap = added(np.nan_to_num(parts)), added(np.isnan(parts)) > 0
    size = np.bincount(owner, (parts > 0).any(axis=1), len(heads))
    off, allowed = np.abs(own - total), np.maximum(tolerance(own, size[:, None], unit), slack * own)
    good = (off <= allowed) & (own > 0)
    bad = (off > allowed) & ~(gap & (total < own))
    width = 2 * np.nan_to_num(off) + unit
    spread = np.sqrt(added(np.nan_to_num(parts[:, 1:] - growth * parts[:, :-1]) ** 2))
    first = np.where(good, own / np.maximum(size, 1)[:, None] / width, 1).max(axis=1)
    later = np.where(good[:, 1:] & good[:, :-1], spread / width[:, 1:], 1)
    surprise = np.log(np.maximum(first, 1)) + np.log(np.maximum(later, 1)).sum(axis=1) - 3 * bad.sum(axis=1)
    agrees = good.any(axis=1) & (2 * bad.sum(axis=1) <= good.sum(axis=1))
    exact = agrees & ~(bad | (good & (off > unit / 2))).any(axis=1)
    close = off <= 0.05 * own
    near = close.any(axis=1) & (close.sum(axis=1) >= (bad & ~close).sum(axis=1))
    return Evidence(agrees, exact, near, ~(total > own + allowed).any(axis=1), surprise, size)


def common_growth(counts: np.ndarray) -> np.ndarray:
    """The ratio of each date's counts to those of the date before."""
    some = counts[:: max(1, len(counts) // 2000)]
    both = np.isfinite(some[:, 1:] + some[:, :-1])
    return np.where(both, some[:, 1:], 0).sum(axis=0) / np.maximum(np.where(both, some[:, :-1], 0).sum(axis=0), 1e-9)


@dataclass
class Tree:
    """The rows of a table, and the sums found among them so far.

    A row that is `summed` is no area of the lowest level. Its parts have it as their `parent`, if they are known.
    """

    counts: np.ndarray
    summed: np.ndarray
    clues: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        counted = np.flatnonzero(np.fmax.reduce(self.counts, axis=0) >= -np.inf)
        if len(counted) > _MOST_DATES:
            counted = counted[np.linspace(0, len(counted) - 1, _MOST_DATES).round().astype(int)]
        self.counts = self.counts if len(counted) == self.counts.shape[1] else self.counts[:, counted]
        self.named = self.summed.copy()
        self.parent = np.full(len(self.counts), -1)
        self.unit, self.growth = unit_of(self.counts), common_growth(self.counts)
        self.sizes = np.nan_to_num(np.fmax.reduce(self.counts, axis=1))
        self.apart = np.zeros(len(self.counts), dtype=bool)

    @property
    def tops(self) -> np.ndarray:
        """The rows that are part of no other, without the sums whose parts are not known."""
        return np.flatnonzero((self.parent < 0) & ~self.apart)

    def largest(self, rows: np.ndarray, most: int) -> np.ndarray:
        """The largest of these rows, descending; of equals, the earlier first."""
        if len(rows) == len(self.sizes) > _KEPT >= most:
            return self._largest[:most]
        if len(rows) > most:
            rows = np.sort(rows[np.argpartition(-self.sizes[rows], most)[:most]])
        return rows[np.argsort(-self.sizes[rows], kind="stable")]

    @cached_property
    def _largest(self) -> np.ndarray:
        rows = np.sort(np.argpartition(self.sizes, -_KEPT)[-_KEPT:])
        return rows[np.argsort(-self.sizes[rows], kind="stable")]

    def weigh(self, families: Families, slack: float = 0) -> Evidence:
        return weigh(self.counts, self.unit, self.growth, families, slack)

    def link(self, families: Families, chosen: np.ndarray, clue: str) -> None:
        """Accept the chosen sums, which `clue` proposed."""
        if chosen.any():
            taken = chosen[families.owner]
            members, parents = families.members[taken], families.heads[families.owner[taken]]
            old = np.setdiff1d(np.flatnonzero(np.isin(self.parent, parents)), members)
            self.parent[members] = parents
            # A row that is the sum of two sets has two levels under it, and the smaller set is the upper.
            for head in np.unique(self.parent[old]):
                upper = min(old[self.parent[old] == head], members[parents == head], key=self._lowest)
                self.parent[upper] = -1
                self.set_apart(upper, clue)
            self.summed[families.heads[chosen]] = True
            self.clues = list(dict.fromkeys([*self.clues, clue]))

    def set_apart(self, rows: np.ndarray, clue: str) -> None:
        """Accept rows as sums, though it is not known of which."""
        self.summed[rows] = self.apart[rows] = True
        self.clues = list(dict.fromkeys([*self.clues, clue]))

    def _lowest(self, rows: np.ndarray) -> int:
        return int((~self.summed[rows]).sum() + np.isin(self.parent, rows).sum())

    def ancestors(self) -> Iterator[np.ndarray]:
        """Each row's parent, then its grandparent, and so on; −1 where it has none."""
        above = self.parent
        while (above >= 0).any():
            yield above
            above = np.where(above >= 0, self.parent[above], -1)

    def depths(self) -> np.ndarray:
        """How many rows each is part of."""
        return sum((above >= 0 for above in self.ancestors()), np.zeros(len(self.parent), dtype=int))


def established(found: Evidence) -> bool:
    """Whether so many of one clue's sums hold that the clue itself can be believed."""
    several = found.size > 1
    agreeing = found.agrees & several
    enough = found.surprise[found.agrees].sum() >= CONVINCING or (found.exact & several).sum() > 1
    return bool(agreeing.any() and 2 * agreeing.sum() >= several.sum() and enough)


def convincing(found: Evidence, tried: float) -> np.ndarray:
    """The sums that stand on their own, among so many tried."""
    return found.agrees & (found.surprise >= CONVINCING + np.log(max(tried, 1)))
