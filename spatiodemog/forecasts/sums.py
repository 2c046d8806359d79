"""Intervals and chances for sums of areas, from sample paths."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from ..areas.panel import WHOLE_AREA, Panel, parents_of
from ..common.ids import aligned, as_text
from ..common.messages import InputError, counted, listing
from .distribution import Distribution
from .errors import BOUNDS


def owners_of(panel: Panel, groups: str | pd.Series) -> pd.Series:
    """Each area's group, from a Series by id or a name. An area without a group stands alone, under its id."""
    ids, parent = panel.ids, parents_of(panel)
    if isinstance(groups, str):
        name, columns = groups.lower(), panel.groups
        if name not in columns and name in ("parent", str(parent.name).lower()):
            return parent
        if name not in columns and name == WHOLE_AREA:
            return pd.Series(WHOLE_AREA, index=ids, name="parent")
        if name not in columns:
            known = listing([str(parent.name).lower(), *columns])
            raise InputError(f"The data have no groups {groups!r}. Choose from {known}, or read them in.")
        groups = columns[name]
    owner = pd.Series(as_text(aligned(groups, ids, "the groups")), index=ids, name=groups.name)
    if not (alone := owner == "").any():
        return owner
    if len(clash := ids[alone & ids.isin(owner.unique())]):
        raise InputError(f"A group has the id of {counted(clash)} without a group. Give every area its group.")
    return owner.mask(alone, ids.to_series())


@dataclass(frozen=True, eq=False)
class Sums:
    """The distribution of each group's people. A group of one area has exactly that area's.

    Attributes
    ----------
    labels, codes
        The groups, sorted, and each area's place among them.
    paths
        By year, group of several areas, and draw.
    """

    distribution: Distribution
    labels: pd.Index
    codes: np.ndarray
    paths: np.ndarray

    @classmethod
    def sampled(cls, distribution: Distribution, *owners: pd.Series) -> list[Sums]:
        """The sums for each way of grouping the areas, all from one run through the paths."""
        groups = [pd.factorize(owner, sort=True) for owner in owners]
        members = [sparse.csr_array((np.ones(len(codes)), (codes, np.arange(len(codes))))) for codes, _ in groups]
        members = [each[np.flatnonzero(np.diff(each.indptr) > 1)] for each in members]
        paths = distribution.sums(sparse.vstack(members, format="csr"))
        parts = np.split(paths, np.cumsum([each.shape[0] for each in members])[:-1], axis=1)
        return [cls(distribution, labels, codes, part) for (codes, labels), part in zip(groups, parts, strict=True)]

    @cached_property
    def _several(self) -> np.ndarray:
        return np.bincount(self.codes) > 1

    @cached_property
    def _alone(self) -> np.ndarray:
        return np.flatnonzero(~self._several[self.codes])

    def bounds(self, place: int) -> dict[str, np.ndarray]:
        found = np.empty((len(BOUNDS), len(self.labels)))
        found[:, self._several] = np.quantile(self.paths[place], list(BOUNDS.values()), axis=1, method="hazen")
        if len(self._alone):
            found[:, self.codes[self._alone]] = [each[self._alone] for each in self.distribution.bounds(place).values()]
        return dict(zip(BOUNDS, found, strict=True))

    def chance_below(self, people: np.ndarray, or_equal: bool = False) -> np.ndarray:
        """By year and group, for a number of people in each group."""
        found = np.empty((len(self.paths), len(self.labels)))
        # Paths that are controlled to a number meet it only to within rounding error.
        gaps = self.paths - people[self._several, None] * (1 + (1e-9 if or_equal else -1e-9))
        found[:, self._several] = np.where(
            np.isnan(gaps).any(axis=2), np.nan, (gaps <= 0 if or_equal else gaps < 0).mean(axis=2)
        )
        if len(self._alone):
            chances = self.distribution.chance_below(people[self.codes], or_equal)
            found[:, self.codes[self._alone]] = chances[:, self._alone]
        return found
