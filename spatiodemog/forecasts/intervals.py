"""Prediction intervals from a method's own past errors.

An error, ln(actual / forecast), is a shock that all areas share in that period plus a part of the area's own. The
second is measured on many areas. The first is seen once a period, and intervals that forget it are too narrow.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..areas.panel import Panel, counts_of
from ..areas.trends import DECADE, nearest_year
from ..common.messages import listing, note
from . import adjust

BOUNDS = {"lower80": 0.1, "upper80": 0.9, "lower95": 0.025, "upper95": 0.975}

Trials = Callable[[float], pd.DataFrame | None]
"""The method's forecasts from an earlier launch, for later censuses; None if it cannot run from there."""

_WINDOW, _MOST_TRIALS = 40, 6
_FEWEST_CASES, _ENOUGH_CASES, _MOST_CASES = 15, 100, 100_000
_WIDENING = 0.85


def trial_launches(years: Sequence[float]) -> list[float]:
    """The earlier launches to calibrate on: up to six, spread over the last forty years."""
    earlier = [year for year in years[1:-1] if year >= min(years[-1] - _WINDOW, years[-2])]
    places = np.linspace(0, len(earlier) - 1, min(len(earlier), _MOST_TRIALS)).round().astype(int)
    return [earlier[place] for place in places]


def spreads(panel: Panel, name: str, years: Sequence[float], trials: Trials) -> dict[str, pd.DataFrame] | None:
    """ln(bound / forecast) by id and year, for each of `BOUNDS`; None, with a warning, if the history is too short."""
    launch, launches = panel.years[-1], trial_launches(panel.years)
    past = {start: found for start in launches if (found := trials(start)) is not None}
    errors = _errors(panel, past)
    if launches and not errors:
        note(f"The history is too short to calibrate intervals for {name}, so they come from Model 1's past errors.")
        later = {start: [year for year in panel.years if year > start] for start in launches}
        errors = _errors(
            panel, {start: adjust.floored_trend(panel.until(start).filled, later[start]) for start in later}
        )
    chosen = {year: _nearest(list(errors), year - launch) for year in years} if errors else {}
    cases = min((sum(len(errors[period]) for period in periods) for periods in chosen.values()), default=0)
    if cases < _FEWEST_CASES:
        note(
            "The history is too short to calibrate intervals, so there are none. They need three censuses, and "
            f"{_FEWEST_CASES} past errors over all areas."
        )
        return None
    longest = max(end - start for start, end in errors)
    if beyond := [year for year in years if year - launch > 1.5 * longest]:
        note(f"Past errors reach {longest:g} years ahead, so the intervals for {listing(beyond)} are extrapolated.")
    if thin := [year for year in years if len(chosen[year]) == 1 or cases < _ENOUGH_CASES]:
        basis = "one past period" if cases >= _ENOUGH_CASES else f"only {cases} past errors"
        note(f"The history is short: the intervals for {listing(thin)} rest on {basis}, and are rough.")
    now = _traits(panel, launch)[0]
    columns = {year: _quantiles({key: errors[key] for key in chosen[year]}, now, year - launch) for year in years}
    return {
        bound: pd.DataFrame({year: columns[year][place] for year in years}, index=panel.ids)
        for place, bound in enumerate(BOUNDS)
    }


def _traits(panel: Panel, launch: float) -> tuple[np.ndarray, float]:
    """What makes an area hard to forecast: being small, and having grown unlike the others.

    Also by how much the typical area did so, which tells a turbulent time from a calm one.
    """
    start = nearest_year([year for year in panel.years if year < launch], launch - DECADE)
    first, last = np.log1p(panel.until(launch).filled[[start, launch]].to_numpy().T)
    rate = (last - first) / (launch - start)
    oddness = np.abs(rate - np.median(rate))
    typical = float(np.median(oddness)) or 1.0
    return np.column_stack([last, np.log1p(oddness / typical)]), typical


def _errors(panel: Panel, past: dict[float, pd.DataFrame]) -> dict[tuple[float, float], np.ndarray]:
    """For each period up to the launch, a row per area: its error, rescaled to today, and its traits then."""
    errors, counts, random = {}, counts_of(panel), np.random.default_rng(0)
    turbulence = _traits(panel, panel.years[-1])[1]
    for start, forecast in past.items():
        traits, then = _traits(panel, start)
        factor = np.sqrt(np.clip(turbulence / then, 0.5, 2))  # half way, as calm and turbulence do not always last
        for end in (year for year in forecast.columns if year <= panel.years[-1]):
            error = np.log1p(counts[end].to_numpy()) - np.log1p(forecast[end].clip(lower=0).to_numpy())
            rows = np.flatnonzero(np.isfinite(error) & (counts[start] > 0))
            if len(rows):
                rows = random.choice(rows, _MOST_CASES, replace=False) if len(rows) > _MOST_CASES else rows
                errors[start, end] = np.column_stack([factor * error[rows], traits[rows]])
    return errors


def _nearest(periods: list[tuple[float, float]], horizon: float) -> list[tuple[float, float]]:
    """From each launch the period most like the horizon, unless another launch has one much more like it."""
    unlike = pd.Series([abs(np.log((end - start) / horizon)) for start, end in periods])
    best = unlike.groupby([start for start, _ in periods]).idxmin()
    return [periods[place] for place in best if unlike[place] <= unlike.min() + np.log(1.5)]


def _quantiles(errors: dict[tuple[float, float], np.ndarray], now: np.ndarray, horizon: float) -> np.ndarray:
    """A row of log ratios for each bound."""
    scaled = [rows[:, 0] * (horizon / (end - start)) ** _WIDENING for (start, end), rows in errors.items()]
    shocks = np.array([np.median(each) for each in scaled])
    own = np.concatenate([each - shock for each, shock in zip(scaled, shocks, strict=True)])
    typical = float(np.median(np.abs(own))) or float(np.abs(own).mean())
    # Overlapping periods are not separate draws. A shock as large as a typical own error stands in for one more.
    draws = min(len(shocks), max(1.0, (max(end for _, end in errors) - min(start for start, _ in errors)) / horizon))
    shock = max(1e-9, np.sqrt((draws * np.mean(shocks**2) + typical**2) / (draws + 1)))

    scale, scale_now = _scales(own, np.concatenate([rows[:, 1:] for rows in errors.values()]), now, typical)
    shape = np.quantile(own / scale, (np.arange(400) + 0.5) / 400) * np.sqrt(1 + 10 / len(own))
    grid = np.geomspace(scale_now.min(), scale_now.max() * 1.001, 24)
    found = _mixture_quantiles(np.outer(grid, shape), shock)
    bounds = np.array([np.interp(scale_now, grid, row) for row in found])
    return np.where(np.array(list(BOUNDS.values()))[:, None] < 0.5, np.minimum(bounds, 0), np.maximum(bounds, 0))


def _scales(own: np.ndarray, traits: np.ndarray, now: np.ndarray, typical: float) -> tuple[np.ndarray, np.ndarray]:
    """The size of error to expect in each past case, and in each area now: log-linear in the traits."""
    low, high = np.quantile(traits, [0.005, 0.995], axis=0)
    x, x_now = (np.clip(each, low, high) - traits.mean(axis=0) for each in (traits, now))
    y = np.log(np.abs(own) + 0.1 * typical + 1e-12)
    slopes = np.linalg.solve(x.T @ x + 20 * np.eye(x.shape[1]), x.T @ (y - y.mean()))
    return np.exp(x @ slopes), np.exp(x_now @ slopes)


def _mixture_quantiles(centres: np.ndarray, spread: float) -> np.ndarray:
    """For each row, the quantiles of one of its values plus a normal shock. Found by halving."""
    wanted = np.array(list(BOUNDS.values()))[:, None]
    low, high = (np.tile(edge, (len(wanted), 1)) for edge in (centres[:, 0] - 3 * spread, centres[:, -1] + 3 * spread))
    for _ in range(22):
        middle = (low + high) / 2
        below = ndtr((middle[:, :, None] - centres) / spread).mean(axis=2) < wanted
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2
