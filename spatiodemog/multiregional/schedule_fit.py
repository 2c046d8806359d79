"""Fit a model schedule to events and exposure by age."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import gammaln, kl_div, xlogy

from ..common.messages import InputError, listing, note
from .grid import checked
from .schedule_base import Schedule, group_edges

Bounds = dict[str, tuple[float, float]]

_STARTS, _SCOUTING = 12, 25


@dataclass(frozen=True, repr=False, eq=False)
class ScheduleFit:
    """A model schedule fitted by Poisson likelihood.

    Attributes
    ----------
    schedule
        The fitted schedule, for `System.with_rates` or `System.with_flows`.
    parameters
        The values that were estimated, by name.
    observed, fitted
        Yearly rates by age.
    deviance, aic
        Of the counts. Among fits to the same data, the lowest AIC is best.
    r2
        The share of the observed rates' variance over ages that the schedule reproduces.
    """

    schedule: Schedule
    parameters: pd.Series
    observed: pd.Series
    fitted: pd.Series
    deviance: float
    aic: float
    r2: float

    def __repr__(self) -> str:
        values = ", ".join(f"{name} {value:.4g}" for name, value in self.parameters.items())
        return f"{type(self.schedule).__name__} fit: {values}; R² {self.r2:.3f}, AIC {self.aic:,.1f}"


def fit_schedule(
    start: Any, bounds: Bounds, levels: tuple[str, ...], events: pd.Series, exposure: pd.Series
) -> ScheduleFit:
    """Estimate the parameters in `bounds`, from `start` and from seeded points around it.

    `levels` are the parameters that multiply the schedule. They start where it gives the observed total.
    """
    edges, counts, years = _by_age(events, exposure)
    possible = start.grouped(edges) > 0
    if (stray := ~possible & (counts > 0)).any():
        note(f"The schedule has no events at age {listing(edges[:-1][stray])}, so the fit leaves those out.")
    used = possible & (years > 0)
    if used.sum() < len(bounds) or not counts[used].any():
        raise InputError(
            f"A schedule of {len(bounds)} parameters needs some events and as many age groups, but there are "
            f"{used.sum()} groups with {counts[used].sum():,.0f} events. Use narrower groups or fewer parameters."
        )
    seen, scale = counts[used], counts[used].sum() / (start.grouped(edges) * years)[used].sum()

    def schedule(logs: np.ndarray) -> Schedule:
        return replace(start, **dict(zip(bounds, np.exp(logs).tolist(), strict=True)))

    def expected(logs: np.ndarray) -> np.ndarray:
        return (schedule(logs).grouped(edges) * years)[used].clip(min=1e-300)

    def residuals(logs: np.ndarray) -> np.ndarray:
        """Their sum of squares is the deviance per event."""
        means = expected(logs)
        return np.sign(seen - means) * np.sqrt(2 * kl_div(seen, means).clip(min=0) / seen.sum())

    low, high = np.log(list(bounds.values())).T
    first = np.log([getattr(start, name) * (scale if name in levels else 1) for name in bounds])
    shifts = np.random.default_rng(0).normal(0, np.minimum((high - low) / 6, 1), (_STARTS, len(bounds)))
    shifts[0] = 0
    scouts = [
        least_squares(residuals, point, bounds=(low, high), max_nfev=_SCOUTING)
        for point in np.clip(first + shifts, low + 1e-6, high - 1e-6)
    ]
    best = least_squares(residuals, min(scouts, key=lambda scout: scout.cost).x, bounds=(low, high), gtol=1e-12).x

    if stuck := [name for name, gap in zip(bounds, np.minimum(best - low, high - best), strict=True) if gap < 1e-3]:
        note(f"The schedule's {listing(stuck)} ended at a limit of the search. Trust the curve, not its parameters.")
    found, means = schedule(best), expected(best)
    fitted = found.rates(edges[:-1])
    observed = pd.Series(counts / np.where(years > 0, years, np.nan), index=fitted.index, name="rate")
    variance = observed[used].var(ddof=0)
    return ScheduleFit(
        schedule=found,
        parameters=pd.Series(np.exp(best), index=pd.Index(bounds, name="parameter"), name="estimate"),
        observed=observed,
        fitted=fitted,
        deviance=float(2 * kl_div(seen, means).sum()),
        aic=float(2 * len(bounds) - 2 * (xlogy(seen, means) - means - gammaln(seen + 1)).sum()),
        r2=float(1 - ((observed - fitted)[used] ** 2).mean() / variance) if variance > 0 else np.nan,
    )


def _by_age(events: pd.Series, exposure: pd.Series) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The groups' edges, and the events and person-years of each, summed over any other levels of the index."""
    sums = []
    for values, what in ((events, "The events"), (exposure, "The exposure")):
        if not isinstance(values, pd.Series) or "age" not in values.index.names:
            raise InputError(f"{what} must be a pandas Series with an index level named age.")
        sums.append(checked(values, what, [set(values.index.names)]).groupby("age").sum())
    counts, years = sums
    if len(stray := counts.index[counts > 0].difference(years.index[years > 0])):
        raise InputError(f"There are events but no exposure at age {listing(stray)}. Use the same age groups in both.")
    return group_edges(years.index), counts.reindex(years.index, fill_value=0).to_numpy(), years.to_numpy()
