"""What is known about each area at a date, in terms that mean the same in any decade and any country."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import nullcontext
from functools import cache, cached_property

import numpy as np
import pandas as pd

from ...areas.panel import Panel, derived, derives, space_of
from ...areas.trends import DECADE
from ...common.messages import InputError, quietly
from ...econometrics.expressions import evaluate
from ...weights.distance import nearest
from .level import LONG_RUN
from .trends import back, last_steps, lately, median, rates

LATEST = 2
NEIGHBOURS = (7, 25)
HALF_TRUSTED = 1_500
"""The population at which an area's own trend counts for half."""

_OUTLYING = 2.0
_LAND = r"(land_?|shape_?)?(area_?)?(km2|km²|sq_?km|sq_?mi|mi2|hectares|acres)|a_?land\d*|(land|shape)_?area|area_?ha"

Rows = np.ndarray | slice


class Features:
    """A trend is in percent a year, less the median area's. A size is a rank from −1 to 1, times the usual lead.

    Attributes
    ----------
    surroundings
        What tells of an area's setting: its ``neighbours``, else its ``parent``, else ``nothing``.
    land
        Where the areas' extent comes from: a column, ``"the polygons"``, or None.
    """

    def __init__(self, panel: Panel, covariates: Sequence[str] = (), land: str | None = None) -> None:
        self._panel, self._counts, self._covariates = panel, panel.filled, covariates
        self._space, parent = space_of(panel), panel.parent
        # In a small panel the nearest are most of the others, and say only how the area differs from them.
        located = self._space is not None and len(panel) > 2 * NEIGHBOURS[0]
        nested = parent is not None and 1 < parent.nunique() < len(panel)
        self.surroundings = "neighbours" if located else "parent" if nested else "nothing"
        self.land, self._extent = _extent(panel, land)

    def at(self, year: float, rows: Rows = slice(None)) -> pd.DataFrame:
        """The terms of the next decade, for all areas or for some `rows`."""
        everyone, years = self._counts[year].to_numpy(), self._counts.columns
        lead = cache(self._lead)
        decade, *longer = (lead(*back(years, year, span)) for span in (DECADE, *LONG_RUN))
        people, usual = everyone[rows], float(np.median(np.abs(decade)))
        trust = people / (people + HALF_TRUSTED)
        found = {
            "recent_trend": trust * lately(np.array([lead(*step)[rows] for step in last_steps(years, year)])),
            "decade_trend": trust * decade[rows],
            "long_trend": trust * sum(each[rows] for each in longer) / len(longer),
        }
        # One boom town should not carry its neighbours along.
        steady = _OUTLYING * np.arcsinh((decade + sum(longer)) / (1 + len(longer)) / _OUTLYING)
        if self.surroundings != "nothing":
            near, wide = self._around(steady, rows)
            found |= {"borrowed_trend": (1 - trust) * near, "wide_trend": wide}
        found["size"] = usual * _rank(people)
        if self.surroundings == "neighbours":
            others, lengths = self._neighbours
            found["crowding"] = usual * _rank(_mean_of(everyone, others[rows]) / (lengths[rows, -1] + 1) ** 2)
        if self._extent is not None:
            found["density"] = usual * _rank(people / self._extent[rows])
        found |= {term: self._covariate(term, year)[rows] for term in self._covariates}
        return pd.DataFrame(found | {"constant": 1.0})

    def near_at(self, year: float, rows: Rows = slice(None)) -> pd.DataFrame:
        """The terms of the next two years, where the counts are yearly."""
        people = self._counts[year].to_numpy()[rows]
        latest, decade = (self._lead(*back(self._counts.columns, year, span))[rows] for span in (LATEST, DECADE))
        last, trust = self._lead(*back(self._counts.columns, year, 1))[rows], people / (people + HALF_TRUSTED)
        found = {"last_trend": trust * last, "latest_trend": trust * latest, "decade_trend": trust * decade}
        return pd.DataFrame(found | {"small_decade_trend": (1 - trust) * decade, "constant": 1.0})

    def _lead(self, start: float, end: float) -> np.ndarray:
        own = rates(self._counts, start, end)
        return np.nan_to_num(own - median(own))

    def _around(self, values: np.ndarray, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        """The mean among the nearest few and the nearest many; or twice that of the parent's other areas."""
        if self.surroundings == "neighbours":
            others = self._neighbours[0][rows]
            return _mean_of(values, others[:, : NEIGHBOURS[0]]), _mean_of(values, others)
        codes = pd.factorize(self._panel.parent)[0]
        mean = ((np.bincount(codes, values)[codes] - values) / np.bincount(codes)[codes])[rows]
        return mean, mean

    def _covariate(self, term: str, year: float) -> np.ndarray:
        """Zero, the middle rank, where the value is missing or the covariate starts later."""
        panel, launch = self._panel, self._panel.years[-1]
        peopled = self._counts[year].where(self._counts[year] > 0)

        def lookup(name: str) -> pd.Series:
            return derived(panel, name, peopled) if derives(panel, name) else panel.covariate(name, year)

        try:
            with quietly() if year < launch else nullcontext():
                return _rank(evaluate(term, lookup, year).to_numpy())
        except InputError:
            if year == launch:
                raise
            return np.zeros(len(panel))

    @cached_property
    def _neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        assert self._space is not None
        return nearest(self._space, min(NEIGHBOURS[1], len(self._panel) // 3))


def _extent(panel: Panel, column: str | None) -> tuple[str | None, np.ndarray | None]:
    """The areas' extent in any unit, and its source. A column comes first, as it can leave out water."""
    space, names = space_of(panel), (name for name in panel.covariates if re.fullmatch(_LAND, name))
    if (column := column or next(names, None)) is not None:
        with quietly():
            values = panel.covariate(column, panel.years[-1])
        return column, values.where(values > 0).to_numpy()
    if space is not None and space.has_units and not space.is_points:
        return "the polygons", space.square_miles
    return None, None


def _mean_of(values: np.ndarray, others: np.ndarray) -> np.ndarray:
    parts = np.array_split(others, 1 + len(others) // 100_000)
    return np.concatenate([values[part].mean(axis=1) for part in parts])


def _rank(values: np.ndarray) -> np.ndarray:
    ranks = pd.Series(values).rank()
    return ((2 * ranks - 1) / ranks.count() - 1).fillna(0.0).to_numpy()
