"""The growth of the median area, forecast apart from how areas differ.

Overall growth swings from decade to decade. Left in a regression, one decade's swing leaks into the slopes.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...areas.trends import DECADE
from ...forecasts import constants
from .trends import Period, back, last_steps, lately, log_rates, looks, median, rates

LONG_RUN = (20, 30)

_FADING, _SLOWEST, _FEW, _MANY = 15, 0.05, 20, 100
_SETTLED_DECLINE, _LARGEST_TURN, _LARGEST_SLIDE, _BORROWED_LOOKS = 0.25, 0.5, 0.15, 20.0


def terms(counts: pd.DataFrame, year: float) -> dict[str, float]:
    """What the median area's next decade is forecast from, in percent a year.

    Growth slows as fertility falls, so its part is below one. What nearly every area shares comes from births rather
    than from migration, and lasts. Decline feeds itself, as those who leave are the young: more of it lasts, and where
    it has lately sped up or eased, it goes on doing so. A turn in the last years partly lasts. The last two terms need
    counts within the decade.
    """
    longer = _long_rates(counts, year)
    long_run, decade, recent = _past_rates(counts, year, longer)
    declining = float(np.clip(-long_run / _SETTLED_DECLINE, 0, 1))
    return {
        "growth": max(long_run, 0.0),
        "shared_growth": _shared_growth(longer),
        "decline": min(long_run, 0.0),
        "change_in_decline": declining * _bounded(recent - decade, _LARGEST_SLIDE),
        "turn": _bounded(recent - decade, _LARGEST_TURN),
    }


@dataclass(frozen=True)
class Level:
    """The median area's log growth, in percent a year."""

    decade: float
    """Over the ten years from the launch."""
    long_run: float
    """Later, when the latest turn has faded."""
    recent: float
    freshness: float
    """From one, for growth measured this very year, down to zero for a whole decade's."""

    @classmethod
    def of(cls, counts: pd.DataFrame, periods: list[Period]) -> Level:
        """The fitted constants, moved toward what followed in the panel's own `periods` by a ridge regression."""
        *_, before, launch = counts.columns
        now = pd.Series(terms(counts, launch))
        slopes = pd.Series(constants.LEVEL)[now.index].to_numpy()
        if periods:
            x = np.array([list(terms(counts, start).values()) for start, _ in periods])
            y = np.array([median(log_rates(counts, *period)) for period in periods])
            weighted = x.T * looks(periods, DECADE) / len(periods)
            slopes = slopes + np.linalg.solve(
                weighted @ x + _BORROWED_LOOKS * np.eye(len(now)), weighted @ (y - x @ slopes)
            )
        parts, recent = now * slopes, median(log_rates(counts, *back(counts.columns, launch, 2)))
        # A decline that eases does not become a boom.
        fastest = max(0.0, *_past_rates(counts, launch, _long_rates(counts, launch)))
        decade, long_run = (
            min(rate, fastest) for rate in (parts.sum(), parts[["growth", "shared_growth", "decline"]].sum())
        )
        return cls(decade, long_run, recent, max(0.0, 1 - (launch - before) / DECADE))

    def growth(self, horizon: float) -> float:
        """Log growth. The first years are near the recent rate; after a decade, growth is by a steady number."""
        within, later = min(horizon, DECADE), max(horizon - DECADE, 0)
        beyond = (later * self.long_run - (self.decade - self.long_run) * _FADING * np.expm1(-later / _FADING)) / 100
        rate = self.decade + self.freshness * (self.recent - self.decade) * (1 - within / DECADE) ** 2
        return float(within * rate / 100 + (np.log1p(beyond) if beyond > 0 else beyond))


def _long_rates(counts: pd.DataFrame, year: float) -> list[np.ndarray]:
    return [rates(counts, *back(counts.columns, year, span)) for span in LONG_RUN]


def _past_rates(counts: pd.DataFrame, year: float, longer: list[np.ndarray]) -> tuple[float, float, float]:
    decade = median(rates(counts, *back(counts.columns, year, DECADE)))
    recent = lately(np.array([median(rates(counts, *step)) for step in last_steps(counts.columns, year)]))
    return float(np.mean([median(each) for each in longer])), decade, float(recent)


def _shared_growth(longer: list[np.ndarray]) -> float:
    """The long-run growth that all but the slowest twentieth of the areas reach. A few may just share a boom."""
    own = np.mean(longer, axis=0)
    known = own[np.isfinite(own)]
    trust = float(np.interp(len(known), [_FEW, _MANY], [0, 1]))
    return trust * max(float(np.quantile(known, _SLOWEST)), 0.0) if trust else 0.0


def _bounded(change: float, most: float) -> float:
    """A crisis or a wave of refugees is not a trend."""
    return float(most * np.tanh(change / most))
