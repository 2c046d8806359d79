"""How large a method's errors will be: as in other countries, updated by the method's own past errors on this panel.

An error is a shock that all areas share in a period, plus a part of the area's own. The second is measured on many
areas. The first is seen once a period, and intervals that forget it are too narrow.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..areas.panel import Panel, counts_of
from ..areas.trends import DECADE
from ..common.messages import listing, note
from . import constants
from .errors import Z80, Errors, Shape, centred
from .likeness import Likeness
from .outlook import Outlook, shared_error

Trials = Callable[[float], pd.DataFrame | None]
"""The method's forecasts from an earlier launch, for later censuses; None if it cannot run from there."""

_WINDOW, _MOST_TRIALS, _MOST_CASES, _WIDEST = 40, 6, 20_000, 1.0
_HORIZONS = (1, 3, DECADE, 30)
_BORROWED_CASES, _BORROWED_PERIODS, _BORROWED_SHOCKS = 30, 0.5, 3


class Period(NamedTuple):
    """A method's errors between two past censuses."""

    start: float
    end: float
    shock: float
    own: np.ndarray
    """What is left in each area, over the size that was to be expected; missing where there is no count."""
    traits: np.ndarray


def trial_launches(years: Sequence[float]) -> list[float]:
    """The earlier launches to calibrate on: up to six, spread over the last forty years."""
    earlier = [year for year in years[1:-1] if year >= min(years[-1] - _WINDOW, years[-2])]
    places = np.linspace(0, len(earlier) - 1, min(len(earlier), _MOST_TRIALS)).round().astype(int)
    return [earlier[place] for place in places]


def calibrated(panel: Panel, projected: pd.DataFrame, name: str, trials: Trials, cautious: bool = False) -> Errors:
    """The errors to expect of a forecast. One that is `cautious` by construction is its own yardstick."""
    launch, years, now = panel.years[-1], list(projected.columns), Outlook(panel.filled)
    past = _Past(panel, trials, cautious)
    usual = past.like(DECADE)

    @cache
    def measured(horizon: float) -> tuple[np.ndarray | float, float]:
        periods = past.like(horizon)
        return _correction(periods, now.traits, horizon), _shock(periods if horizon < DECADE else usual)

    yardstick, doubt, scale, shock = {}, {}, {}, {}
    for year in years:
        horizon, forecast = year - launch, projected[year].to_numpy()
        yardstick[year], doubt[year] = forecast if cautious else now.yardstick(horizon), now.doubt(horizon)
        own, shock[year] = _expected(now, horizon, forecast, yardstick[year])[1], shared_error(horizon)
        for measured_at, weight in _between(horizon).items():
            own, shock[year] = (
                own * measured(measured_at)[0] ** weight,
                shock[year] * measured(measured_at)[1] ** weight,
            )
        scale[year] = _WIDEST * np.tanh(np.hypot(own, shock[year]) / _WIDEST)
    if usual:
        likeness = Likeness(panel, np.array([period.own for period in usual], dtype=np.float32))
    else:
        likeness = Likeness(panel, now.lead[None], constants.ERROR_SHAPE["likeness"])
    frames = {"yardstick": yardstick, "doubt": doubt, "scale": scale}
    return Errors(
        launch=launch,
        **{key: pd.DataFrame(columns, index=panel.ids) for key, columns in frames.items()},
        shock=pd.Series(shock),
        shape=_shape(usual),
        likeness=likeness,
        basis=_basis(past, name, years, launch),
    )


class _Past:
    """A method's errors from earlier launches, worked out for the periods that are asked for."""

    def __init__(self, panel: Panel, trials: Trials, cautious: bool) -> None:
        self._panel, self._cautious, counts = panel, cautious, counts_of(panel)
        self._forecasts = {
            start: found for start in trial_launches(panel.years) if (found := trials(start)) is not None
        }
        self._outlooks = {start: Outlook(panel.until(start).filled) for start in self._forecasts}
        self._periods: dict[tuple[float, float], Period] = {}
        self.spans: list[tuple[float, float]] = []
        for start, forecast in self._forecasts.items():
            ends = forecast.columns.intersection(counts.columns)
            known = np.isfinite(forecast[ends].to_numpy() + counts[ends].to_numpy())[counts[start].to_numpy() > 0]
            self.spans += [(start, end) for end in ends[known.any(axis=0)]]

    def like(self, horizon: float) -> list[Period]:
        """From each launch the period most like the horizon, unless another launch has one much more like it."""
        unlike = {span: abs(np.log((span[1] - span[0]) / horizon)) for span in self.spans}
        best = {span[0]: span for span in sorted(unlike, key=unlike.__getitem__, reverse=True)}
        chosen = [span for span in sorted(best.values()) if unlike[span] <= min(unlike.values()) + np.log(1.5)]
        self._periods = {span: self._periods.get(span) or self._period(*span) for span in chosen}
        return list(self._periods.values())

    def _period(self, start: float, end: float) -> Period:
        then, counts, forecast = self._outlooks[start], counts_of(self._panel), self._forecasts[start][end].to_numpy()
        centre, size = _expected(
            then, end - start, forecast, forecast if self._cautious else then.yardstick(end - start)
        )
        errors = np.log1p(counts[end].where(counts[start] > 0).to_numpy()) - centre
        shock = float(np.nanmedian(errors))
        return Period(start, end, shock, (errors - shock) / size, then.traits)


def _expected(outlook: Outlook, horizon: float, forecast: np.ndarray, yardstick: np.ndarray) -> tuple[np.ndarray, ...]:
    """The log of the centre, and the size of an area's own error: greater where it departs from the yardstick."""
    centre = centred(forecast, yardstick, outlook.doubt(horizon))
    departure = centre - np.log1p(yardstick)
    known = departure[np.isfinite(departure)]
    return centre, np.hypot(
        outlook.own_error(horizon), np.nan_to_num(departure - np.median(known if len(known) else 0))
    )


def _between(horizon: float) -> dict[float, float]:
    """The weights of the `_HORIZONS` on either side. Errors are measured only at those, so that bounds run smoothly."""
    weights = (np.interp(np.log(horizon), np.log(_HORIZONS), row) for row in np.eye(len(_HORIZONS)))
    return {each: float(weight) for each, weight in zip(_HORIZONS, weights, strict=True) if weight > 1e-9}


def _looks(periods: list[Period], length: float) -> float:
    """How many separate looks at `length` years the periods are worth: they overlap, and may be shorter."""
    if not periods:
        return 0.0
    return min(len(periods), (max(period.end for period in periods) - periods[0].start) / length)


def _shock(periods: list[Period]) -> float:
    """The root mean square of past shocks and of a few borrowed ones, over that of the borrowed alone."""
    seen = [period.shock / shared_error(period.end - period.start) for period in periods]
    looks = _looks(periods, DECADE)
    return float(np.sqrt((_BORROWED_SHOCKS + looks * np.mean(np.square(seen or 0))) / (_BORROWED_SHOCKS + looks)))


def _cases(periods: list[Period]) -> tuple[np.ndarray, np.ndarray]:
    rows = [np.flatnonzero(np.isfinite(period.own)) for period in periods]
    rows = [each[:: 1 + len(each) // _MOST_CASES] for each in rows]
    return (
        np.concatenate([period.own[each] for period, each in zip(periods, rows, strict=True)]),
        np.concatenate([period.traits[each] for period, each in zip(periods, rows, strict=True)]),
    )


def _trust(periods: list[Period], cases: int, horizon: float) -> float:
    """The weight of the panel's own errors against the borrowed ones."""
    looks = _looks(periods, min(horizon, DECADE))
    return looks / (looks + _BORROWED_PERIODS) * (cases - len(periods)) / (cases + _BORROWED_CASES)


def _correction(periods: list[Period], traits: np.ndarray, horizon: float) -> np.ndarray | float:
    """By how much each area's error will differ from the borrowed size: log-linear in its traits."""
    if not periods:
        return 1.0
    own, then = _cases(periods)
    low, high = np.quantile(then, [0.005, 0.995], axis=0)
    varying = Outlook.VARYING
    x, x_now = ((np.clip(each, low, high) - then.mean(axis=0))[:, varying] for each in (then, traits))
    y = np.log(np.abs(own) + 0.1 * np.median(np.abs(own)) + 1e-9)
    slopes = np.linalg.solve(x.T @ x + _BORROWED_CASES * np.eye(x.shape[1]), x.T @ (y - y.mean()))
    size = max(np.ptp(np.quantile(own / np.exp(x @ slopes), [0.1, 0.9])) / (2 * Z80), 0.1)
    return (size * np.exp(x_now @ slopes)) ** _trust(periods, len(own), horizon)


def _shape(periods: list[Period]) -> Shape:
    skew, tail = constants.ERROR_SHAPE["skew"], constants.ERROR_SHAPE["tail"]
    if not periods:
        return Shape(skew, tail)
    own = _cases(periods)[0]
    seen, weight = Shape.of(own), _trust(periods, len(own), DECADE) * len(own) / (len(own) + 10 * _BORROWED_CASES)
    return Shape(skew + weight * (seen.skew - skew), tail + weight * (seen.tail - tail))


def _basis(past: _Past, name: str, years: list[float], launch: float) -> str:
    """Say what the intervals rest on, and warn where that is little."""
    if not past.spans:
        text = (
            f"The history is too short to test {name} on, so its intervals are borrowed: they come from forecast "
            "errors in other countries, scaled to how unevenly these areas grew."
        )
        note(text)
        return text
    starts, longest = sorted({start for start, _ in past.spans}), max(end - start for start, end in past.spans)
    if beyond := [year for year in years if year - launch > 1.5 * longest]:
        note(f"Past errors reach {longest:g} years ahead, so the intervals for {listing(beyond)} are extrapolated.")
    if len(starts) == 1:
        note(f"The history is short: the intervals for {listing(years)} rest on one past period, and are rough.")
    return f"The intervals rest on the errors of {name} from {listing(starts)}, and on those in other countries."
