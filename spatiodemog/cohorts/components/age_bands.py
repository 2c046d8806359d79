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
    def read(cls, labels: Sequence[str], ages: np.ndarray) -> tuple[Bands, np.ndarray]:
        """The groups, and each label's position among them. `ages` are the first ages of the population's groups.

        Three or more bare numbers in even steps begin groups that wide, and the last is open if it is 65 or more.
        Any other bare number is the population's group that begins there.

        >>> bands, _ = Bands.read(["15", "20", "25"], np.arange(101))
        >>> bands.end.tolist(), Bands.read(["20"], np.arange(101))[0].end.tolist()
        ([20.0, 25.0, 30.0], [21.0])
        """
        spans = [span(label) for label in labels]
        if bad := [repr(label) for label, found in zip(labels, spans, strict=True) if found is None or found[0] < 0]:
            raise InputError(f"cannot read the age {listing(bad)}. Write it like 20, 20-24 or 85+.")
        firsts, lasts = np.array(spans, dtype=float).reshape(-1, 2).T
        first, places = np.unique(firsts, return_inverse=True)
        gaps = np.diff(first[first != 1] if first[:3].tolist() == [0, 1, 5] else first)
        regular = len(gaps) > 1 and (gaps == gaps[0]).all()
        width = gaps[0] if regular else gaps.min(initial=ages[1])
        following = np.append(first[1:], np.inf)
        end = np.minimum(first + width, following)
        end[-1] = np.inf if first[-1] >= ages[-1] or (regular and first[-1] >= _OLD_AGE) else end[-1]
        # Some offices write 0-5 and 5-10.
        stated = np.where((lasts == following[places]) & np.isfinite(lasts), lasts, lasts + 1)
        if regular and lasts[places.argmax()] == first[-1] + width:
            stated[places == len(first) - 1] = first[-1] + width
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
