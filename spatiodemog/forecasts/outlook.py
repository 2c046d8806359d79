"""What the counts alone say about the years ahead, whatever the method: a cautious forecast, and its usual error."""

from __future__ import annotations

from typing import ClassVar

import numpy as np
import pandas as pd

from ..areas.trends import DECADE, nearest_year
from . import constants

TRAITS = ("size", "oddness", "boom", "turbulence")

_USUAL_SIZE, _USUAL_TURBULENCE = 5_000, 0.005
_KEPT, _HALF_TRUSTED, _FADING = 0.7, 1_000, 30


class Outlook:
    """From the last decade of `counts`, which have no gaps.

    Attributes
    ----------
    lead
        Each area's annual change, as a part of its larger count, less the median area's.
    traits
        What makes an area hard to forecast, a column for each of `TRAITS`, all in logs: its size, how unlike the
        others it grew, how much faster, and how unevenly all the areas grew.
    """

    VARYING: ClassVar[slice] = slice(0, 3)

    def __init__(self, counts: pd.DataFrame) -> None:
        *earlier, launch = counts.columns
        span = launch - (start := nearest_year(earlier, launch - DECADE))
        first, self._base = counts[start].to_numpy(float), counts[launch].to_numpy(float)
        larger = np.maximum(first, self._base)
        rates, peopled = (self._base - first) / np.maximum(larger, 1e-9) / span, larger > 0
        self._level = float(np.median(rates[peopled])) if peopled.any() else 0.0
        self.lead = np.where(peopled, rates - self._level, 0.0)
        self._kept_lead = self.lead * (first > 0) * self._base / (self._base + _HALF_TRUSTED)
        # A short period's rates are more scattered than a decade's, and a few areas say little of the scatter.
        lead, n = self.lead * (span / DECADE) ** (1 - constants.ERROR_SHAPE["widening"]), peopled.sum()
        typical = (n * np.median(np.abs(lead[peopled]) if n else 0) + 5 * _USUAL_TURBULENCE) / (n + 5)
        typical = max(typical, _USUAL_TURBULENCE / 10)
        columns = [
            np.log(self._base.clip(10, 1e6) / _USUAL_SIZE),
            np.log1p(np.abs(lead) / typical),
            np.log1p(lead.clip(min=0) / typical),
            np.full(len(lead), np.log(typical / _USUAL_TURBULENCE)),
        ]
        self.traits = np.column_stack(columns).astype(np.float32)
        slopes = constants.OWN_ERROR
        self._own_error = np.exp(slopes["constant"] + self.traits @ np.array([slopes[name] for name in TRAITS]))

    def yardstick(self, horizon: float) -> np.ndarray:
        """Each area keeps a fading part of its growth; a small one, less of its lead."""
        rates = _KEPT * (self._level + self._kept_lead)
        return self._base * np.exp(rates.clip(-0.05, 0.05) * _FADING * -np.expm1(-horizon / _FADING))

    def own_error(self, horizon: float) -> np.ndarray:
        """The size of each area's own log error, as it was in other countries."""
        return self._own_error * (horizon / DECADE) ** constants.ERROR_SHAPE["widening"]

    def doubt(self, horizon: float) -> np.ndarray:
        """The same with the shock that all areas share."""
        return np.hypot(self.own_error(horizon), shared_error(horizon))


def shared_error(horizon: float) -> float:
    """The size of the log error that all areas share, as it was in other countries."""
    return constants.SHARED_ERROR["size"] * (horizon / DECADE) ** constants.SHARED_ERROR["widening"]
