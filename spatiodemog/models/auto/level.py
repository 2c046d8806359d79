"""The growth of the typical area, forecast apart from how areas differ.

Overall growth swings from decade to decade. Left in a regression, one decade's swing leaks into the slopes.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...areas.trends import DECADE, log_growth, nearest_year

RECENT = 2
LONG_RUN = (20, 30)
DAMPING = 0.8


def log_rates(counts: pd.DataFrame, start: float, end: float) -> np.ndarray:
    """Annual log growth; missing where a count is missing or zero."""
    return log_growth(counts, start, end) / (end - start)


def median(values: np.ndarray) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else 0.0


@dataclass(frozen=True)
class Level:
    """The median area's annual log growth: over the long run, damped; and lately, with how much that says."""

    long_run: float
    recent: float
    freshness: float
    """From one, for growth measured this very year, down to zero for a whole decade's."""

    @classmethod
    def of(cls, counts: pd.DataFrame) -> Level:
        *earlier, launch = counts.columns
        starts = [nearest_year(earlier, launch - span) for span in (RECENT, *LONG_RUN)]
        rates = np.array([median(log_rates(counts, start, launch)) for start in starts])
        # Past growth is taken as a steady number of people, which is a smaller part of today's population.
        past, spans = rates[1:], launch - np.array(starts[1:])
        past = np.where(past > 0, -np.expm1(-past * spans) / spans, past)
        return cls(DAMPING * float(past.mean()), float(rates[0]), max(0.0, 1 - (launch - starts[0]) / DECADE))

    def growth(self, horizon: float) -> float:
        """Log growth over the horizon. The recent rate fades into the long-run one over about a decade."""
        lingering = self.freshness * DECADE * -np.expm1(-horizon / DECADE)
        return float(self.long_run * horizon + (self.recent - self.long_run) * lingering)
