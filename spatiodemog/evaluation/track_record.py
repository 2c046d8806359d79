"""The shortest useful backtest: a forecast's method and its usual rivals, from one earlier launch."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress

from ..areas.trends import nearest_year
from ..common.messages import InputError, listing, quietly
from ..forecasts.forecast import Forecast
from ..models.base import Model, as_it_was
from ..models.methods import model_named

REPEATABLE: dict[str, Callable[[Forecast], Forecast]] = {
    "tempered": Forecast.temper,
    "controlled to parent trends": Forecast.control,
}
"""The adjustments that need nothing from the user, and so can be made at any launch."""

_RIVALS = ("auto", "model1")
_MOST_WITH_INTERVALS = 20_000  # they take up to six more fits


def track_record(model: Model, forecast: Forecast) -> dict[str, Forecast]:
    """Forecasts of the count that `forecast` starts from, by title, with that of `model` first.

    That one has the `REPEATABLE` adjustments of `forecast`, and its intervals unless the areas are very many.
    """
    panel, reasons = forecast.panel, []
    intervals = forecast.has_intervals and len(panel) <= _MOST_WITH_INTERVALS
    for launch in earlier_launches(panel.years, forecast.years[-1] - forecast.launch):
        past, years = panel.until(launch), [forecast.launch]
        with quietly():
            try:
                own = as_it_was(model).fit(past).forecast(years, intervals=intervals)
                for step in filter(None, map(REPEATABLE.get, forecast.adjustments)):
                    own = step(own)
            except InputError as error:
                reasons.append(f"From {launch}: {error}")
                continue
            found = {forecast.method: own}
            for name in _RIVALS:
                with suppress(InputError):
                    found[name] = found.get(name) or model_named(name).fit(past).forecast(years)
        return found
    raise InputError(reasons[-1] if reasons else f"It needs three counts, and there are only {listing(panel.years)}.")


def earlier_launches(years: Sequence[float], horizon: float) -> list[float]:
    """The launches to try in turn: about `horizon` before the last count, yet with half of the history behind them.

    >>> earlier_launches([1970, 1980, 1990, 2000, 2010], 30)
    [1990, 2000]
    """
    feasible = list(years[1:-1])
    late = [year for year in feasible if year >= (years[0] + years[-1]) / 2] or feasible[-1:]
    return late[late.index(nearest_year(late, years[-1] - horizon)) :] if late else []
