"""What is known about each area at a date, in terms that mean the same in any decade and any country."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from functools import cached_property

import numpy as np
import pandas as pd

from ...areas.panel import Panel, space_of
from ...areas.trends import nearest_year
from ...common.messages import InputError, quietly
from ...weights.distance import nearest
from ..terms import regressors
from .level import RECENT, median

SPANS = (RECENT, 10, 20, 30)
NEIGHBOURS = (7, 25)
HALF_TRUSTED = 2_000
"""The population at which an area's own trend counts for half."""

_OUTLYING = 2.0


class Features:
    """Growth is in percent a year, less that of the median area. Sizes and covariates are ranks from −1 to 1."""

    def __init__(self, panel: Panel, covariates: Sequence[str]) -> None:
        self._panel, self._counts, self._covariates = panel, panel.filled, covariates

    def at(self, year: float) -> pd.DataFrame:
        people, space = self._counts[year].to_numpy(), space_of(self._panel)
        trust = people / (people + HALF_TRUSTED)
        own = {span: self._trend(year, span) for span in SPANS}
        found = {f"trend_{span}": trend for span, trend in own.items()}
        found |= {f"trusted_trend_{span}": trust * trend for span, trend in own.items()}
        found["size"] = _rank(people)
        # One boom town should not carry its neighbours along.
        steady = _OUTLYING * np.arcsinh(np.mean([own[span] for span in SPANS[1:]], axis=0) / _OUTLYING)
        if (neighbours := self._neighbours) is not None:
            near, wide = (_around(steady, neighbours[:, :k]) for k in NEIGHBOURS)
            found |= {"near_trend": near, "borrowed_trend": (1 - trust) * near, "wide_trend": wide}
            if space is not None and space.has_units and not space.is_points:
                density = _rank(people / space.square_miles)
                found |= {"density": density, "near_density": _around(density, neighbours[:, : NEIGHBOURS[0]])}
        elif self._parents is not None:  # beside the neighbours, the parent adds nothing
            found["parent_trend"] = (np.bincount(self._parents, steady) / np.bincount(self._parents))[self._parents]
        return pd.DataFrame(
            found | {term: self._covariate(term, year) for term in self._covariates} | {"constant": 1.0}
        )

    def _trend(self, year: float, span: float) -> np.ndarray:
        """Annual change as a part of the larger count: linear for growth, so that a boom does not compound."""
        start = nearest_year([date for date in self._counts if date < year], year - span)
        first, last = self._counts[start].to_numpy(), self._counts[year].to_numpy()
        larger = np.maximum(first, last)
        rate = 100 * (last - first) / np.where(larger > 0, larger, np.nan) / (year - start)
        return np.nan_to_num(rate - median(rate))

    def _covariate(self, term: str, year: float) -> np.ndarray:
        """Zero, the middle rank, where the value is missing or the covariate starts later."""
        panel, launch = self._panel, self._panel.years[-1]
        peopled = self._counts[year].where(self._counts[year] > 0)
        try:
            with quietly() if year < launch else nullcontext():
                return _rank(regressors([term], panel, year, peopled, peopled * np.nan, None)[term].to_numpy())
        except InputError:
            if year == launch:
                raise
            return np.zeros(len(panel))

    @cached_property
    def _neighbours(self) -> np.ndarray | None:
        space, n = space_of(self._panel), len(self._panel)
        # In a small panel the nearest 25 are most of the others, and say only how the area differs from them.
        return None if space is None or n <= 2 * NEIGHBOURS[0] else nearest(space, min(NEIGHBOURS[1], n // 3))[0]

    @cached_property
    def _parents(self) -> np.ndarray | None:
        parent = self._panel.parent
        return None if parent is None or parent.nunique() < 2 else pd.factorize(parent)[0]


def _around(values: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    return values[neighbours].mean(axis=1)


def _rank(values: np.ndarray) -> np.ndarray:
    ranks = pd.Series(values).rank()
    return ((2 * ranks - 1) / ranks.count() - 1).fillna(0.0).to_numpy()
