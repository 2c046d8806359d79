"""Match the age groups of a table of rates to those of the population, which may be wider or narrower."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...common.ages import span
from ...common.messages import InputError, listing

_OLD_AGE, _LIFETIME, _USUAL_WIDTH = 65, 100, 5


@dataclass(frozen=True, eq=False)
class Bands:
    """The ages from `first` up to but not including `end`, for each group of a table, youngest first."""

    first: np.ndarray
    end: np.ndarray

    @classmethod
    def read(cls, labels: Sequence[str], ages: np.ndarray, complete: bool = False) -> tuple[Bands, np.ndarray]:
        """The groups, and each label's position among them. `ages` are the first ages of the population's groups.

        Three or more bare numbers each run to the next if they are in even steps, begin at 0, or are in a table that
        is `complete`. The last is then open if it is 65 or more. Any other is the population's group that it begins.

        >>> bands, _ = Bands.read(["15", "20", "25"], np.arange(101))
        >>> bands.end.tolist(), Bands.read(["20", "25", "65"], np.arange(101))[0].end.tolist()
        ([20.0, 25.0, 30.0], [21.0, 26.0, 66.0])
        """
        spans = [span(label) for label in labels]
        if bad := [repr(label) for label, found in zip(labels, spans, strict=True) if found is None or found[0] < 0]:
            raise InputError(f"cannot read the age {listing(bad)}. Write it like 20, 20-24 or 85+.")
        firsts, lasts = np.array(spans, dtype=float).reshape(-1, 2).T
        first, places = np.unique(firsts, return_inverse=True)
        gaps, following = np.diff(first), np.append(first[1:], np.inf)
        successive = len(gaps) > 1 and (complete or first[0] == 0 or (gaps == gaps[0]).all())
        width = gaps[-2:].min() if successive else gaps.min(initial=ages[1])
        end = following.copy() if successive else first + width
        end[-1] = np.inf if first[-1] >= ages[-1] or (successive and first[-1] >= _OLD_AGE) else first[-1] + width
        # Some offices write 0-5 and 5-10.
        touching = (lasts == following[places]) & np.isfinite(lasts)
        stated = lasts + (not touching.any() or not (touching | ~(lasts < first[-1])).all())
        end[places[~np.isnan(stated)]] = stated[~np.isnan(stated)]
        if (overlapping := (end > following)[places] | (~np.isnan(stated) & (stated != end[places]))).any():
            raise InputError(
                f"the ages {listing(np.array(labels)[overlapping])} overlap others. Use one set of age groups in a "
                "column, or put the other set in a second table."
            )
        return cls(first, end), places

    @property
    def widths(self) -> np.ndarray:
        """The years in each group, with a usual number for an open one."""
        return np.where(np.isfinite(self.end), self.end - self.first, _USUAL_WIDTH)

    def gathered(self, ages: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The narrowest blocks that split none of these groups and none of the population's.

        Returns the position among `ages` at which each block starts, each group's block, and the years of each
        block that no group covers.
        """
        inside = ((self.first[:, None] < ages) & (ages < self.end[:, None])).any(axis=0)
        starts = np.flatnonzero(~inside)
        block = np.searchsorted(ages[starts], self.first, side="right") - 1
        top = max(_LIFETIME, ages[-1] + 1)
        covered = np.bincount(block, np.minimum(self.end, top) - np.minimum(self.first, top), len(starts))
        return starts, block, np.diff(ages[starts], append=top) - covered
