"""Percent errors, their means, and Chi and Voss's classes of error."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..areas.panel import Panel, counts_of
from ..common.ids import aligned
from ..common.messages import InputError, counted, listing, note
from ..forecasts.forecast import Forecast
from .measures import measures

# The column of `score` for each class, and its label.
ERROR_CLASSES = {
    "under_10": "10% or more too low",
    "under_5": "5 to 10% too low",
    "under_0": "under 5% too low",
    "exact": "exact",
    "over_0": "under 5% too high",
    "over_5": "5 to 10% too high",
    "over_10": "10% or more too high",
}


def percent_errors(forecast: Forecast, actual: Panel) -> pd.DataFrame:
    """100 (forecast − actual) / actual, by id, for each forecast year that `actual` has a count for.

    An area has none, with a warning, where its count is zero or missing or it had no count up to the launch.
    """
    years = [year for year in forecast.years if year in actual.years]
    if not years:
        raise InputError(
            f"The forecast is for {listing(forecast.years)}, but the counts are for {listing(actual.years)}. "
            "Score it against a panel that has one of its years."
        )
    predicted = forecast.population[years]
    truth = aligned(actual.population[years], predicted.index, "the counts", "the forecast")
    truth = truth.mask(counts_of(forecast.panel).isna().all(axis=1), axis=0)
    if (empty := ~(truth > 0).all(axis=1)).any():
        note(
            f"A count that is zero or missing has no percent error, so scores leave out {counted(truth.index[empty])}."
        )
    return 100 * (predicted - truth) / truth.where(truth > 0)


def score(forecasts: Forecast | Iterable[Forecast], actual: Panel) -> pd.DataFrame:
    """One row per forecast and year: ``n``, the measures of error, and the percent of areas in each class.

    ``mpe``, the mean percent error, measures bias: below zero the forecast was too low. ``mape``, the mean absolute
    percent error, measures precision; ``median_ape`` and ``mape_r`` give outliers less weight, and ``weighted_mape``
    gives large areas more. ``rmse`` is in people, and ``off_10`` is the percent of areas off by over 10%. The
    classes ``under_10`` to ``over_10`` are those of Chi and Voss's Table 3; ``exact`` means within half a person.

    >>> import spatiodemog as sd
    >>> towns = sd.datasets.michigan()
    >>> score(sd.NoChange().fit(towns.until(1970)).forecast(1980), towns)["mape"].round(2).item()
    10.59
    """
    rows = []
    for forecast in [forecasts] if isinstance(forecasts, Forecast) else forecasts:
        population = forecast.population
        for year, column in percent_errors(forecast, actual).items():
            errors = column.dropna()
            counts = aligned(actual.population[year], column.index, "the counts")[errors.index]
            rows.append(
                {
                    "method": forecast.method,
                    "adjustments": ", ".join(forecast.adjustments) or "none",
                    "launch": forecast.launch,
                    "year": year,
                    **measures(population[year][errors.index].to_numpy(), counts.to_numpy()),
                    **_class_shares(errors, counts),
                }
            )
    return pd.DataFrame(rows)


def _class_shares(errors: pd.Series, counts: pd.Series) -> dict[str, float]:
    size = errors.abs().round(9)  # so that an error of exactly 10% is not classed by its last binary digit
    rank = (1 + (size >= 5) + (size >= 10)).where(size * counts / 100 >= 0.5, 0) * np.sign(errors)
    return {name: 100 * (rank == place - 3).mean() for place, name in enumerate(ERROR_CLASSES)}
