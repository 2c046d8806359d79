"""The State of Wisconsin's method for minor civil divisions (Egan-Robertson 2014)."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
import pandas as pd

from ..areas.panel import Panel, parents_of
from ..areas.trends import average_annual_change, filled
from ..common.dates import day_of_year
from ..common.messages import InputError, listing, note
from ..forecasts import adjust
from ..forecasts.forecast import Forecast
from .base import Fit, Projected
from .base_counts import adjusted_counts, checked_events

STEP = 5
APRIL = "04-01"

_TERMS = 3


@dataclass(frozen=True, kw_only=True, eq=False)
class WisconsinOfficial:
    """Wisconsin's official method (Egan-Robertson 2014): Model 1 on real dates and adjusted counts, tempered.

    1. The three counts before the launch are adjusted for `base_adjustments`.
    2. G is the mean of the annual changes from each of them to the launch.
    3. G / launch count is pulled in to the parent's mean ± `deviations` standard deviations.
    4. No area declines faster than to reach zero in `floor_years`.
    5. The launch count is carried on by G, to each year that ends in 0 or 5.

    Finish with ``forecast.control(county_projections)`` and, for municipalities in two counties,
    `Forecast.sum_by`. ``fit.audit(forecast)`` shows every area's G after each step.

    Parameters
    ----------
    base_adjustments
        A table of ``kind`` (annexation, incorporation, group-quarters or miscount), ``date``, ``from``, ``to`` and
        ``people``. Either area may be blank. Those people are moved in every count before the date, so that the
        jump is not taken for a trend; a miscount moves them in the count of that year alone.
    census_date
        The day of the forecasts, and of the earlier counts whose date the panel does not know, month first. By
        default 1 April; or, where the counts used are all of one known day such as 1 July, that day.
    launch_date
        The day of the launch count. By default its date in ``panel.dates``; or else 1 January, as for the state's
        estimates, or `census_date` in a year that ends in 0. A panel with fractional years has real dates already,
        and they are used as they are.
    deviations, floor_years
        As in `Forecast.temper`.

    Examples
    --------
    >>> counts = pd.DataFrame({1990: [545], 2000: [745], 2010: [945], 2013: [1000]}, index=["a"])
    >>> WisconsinOfficial().fit(Panel(counts)).forecast(2025).population.loc["a"].to_dict()
    {2015: 1045.0, 2020: 1145.0, 2025: 1245.0}
    """

    base_adjustments: pd.DataFrame | None = field(default=None, repr=False)
    census_date: str | None = None
    launch_date: str | None = None
    deviations: float = 1.5
    floor_years: float = adjust.FLOOR_YEARS
    name: ClassVar[str] = "wisconsin-official"

    def __post_init__(self) -> None:
        for day in (self.census_date, self.launch_date):
            day_of_year(APRIL if day is None else day)
        if not (self.deviations >= 0 and self.floor_years > 0):
            raise InputError("To temper, deviations must be zero or more and floor_years above zero.")
        if self.base_adjustments is not None:
            checked_events(self.base_adjustments)
            object.__setattr__(self, "base_adjustments", self.base_adjustments.copy())

    def fit(self, panel: Panel) -> OfficialFit:
        """Find each area's G, tempered and floored."""
        return OfficialFit(self, panel)


class OfficialFit(Fit):
    """What `WisconsinOfficial.fit` returns.

    Attributes
    ----------
    dates
        The real date of each count used, in years.
    """

    model: WisconsinOfficial

    def __init__(self, model: WisconsinOfficial, panel: Panel) -> None:
        super().__init__(model, panel)
        days = {round(panel.dates.get(year, np.nan) - year, 6) for year in panel.years[-_TERMS - 1 :]}
        series = model.census_date is None and len(days) == 1 and min(days) >= 0 and not panel.years[-1] % 1
        self._day = min(days) if series else day_of_year(model.census_date or APRIL)
        dates = self._real_dates()
        adjusted = panel.population
        if model.base_adjustments is not None:
            adjusted = adjusted_counts(adjusted, dates, checked_events(model.base_adjustments))
        used = slice(-_TERMS - 1, None)
        self.dates = pd.Series(dates, index=panel.years, name="date").iloc[used]
        counts, adjusted = panel.filled.iloc[:, used], filled(adjusted).iloc[:, used]
        if panel.parent is None:
            note("The areas have no parents, so they are tempered as one group. Name a parent column with --parent.")

        self._base = adjusted[self.launch]
        unadjusted, g = (average_annual_change(each.set_axis(self.dates, axis=1)) for each in (counts, adjusted))
        rate = g / self._base.where(self._base > 0)
        lowest, highest = adjust.rate_bounds(rate, parents_of(panel), model.deviations)
        tempered = g.mask((rate < lowest) | (rate > highest), rate.clip(lowest, highest) * self._base)
        steps = {
            "g_unadjusted": unadjusted,
            "g_adjusted": g,
            "rate": rate,
            "lowest_rate": lowest,
            "highest_rate": highest,
            "g_tempered": tempered,
            "g_floored": np.maximum(tempered, -self._base / model.floor_years),
        }
        self._steps = counts.add_prefix("count_").join(adjusted.add_prefix("adjusted_")).assign(**steps)

    def audit(self, forecast: Forecast | None = None) -> pd.DataFrame:
        """Every area's counts, and its G in people a year after each step.

        With a forecast, ``g_final`` is the annual change to its last year after control and any other adjustment.
        """
        table = super().audit(forecast)
        if forecast is not None:
            last = forecast.years[-1]
            final = (forecast.population[last] - self._base) / self._years_to(last)
            table.insert(table.columns.get_loc("g_floored") + 1, "g_final", final)
        return table

    def _real_dates(self) -> np.ndarray:
        years = np.array(self.panel.years, dtype=float)
        if (years % 1).any():
            return years
        dates = np.append(years[:-1] + self._day, years[-1] + self._day * (self.launch % 10 == 0))
        dates = np.array([self.panel.dates.get(year, date) for year, date in zip(years, dates, strict=True)])
        if self.model.launch_date is not None:
            dates[-1] = years[-1] + day_of_year(self.model.launch_date)
        if (np.diff(dates[-_TERMS - 1 :]) <= 0).any():
            raise InputError(
                f"The counts of {listing(self.panel.years[-_TERMS - 1 :])} are not in the order of their dates, as "
                "some are averages over earlier years. Choose among them with --years."
            )
        return dates

    def _years_to(self, year: float) -> float:
        return (year if year % 1 else year + self._day) - self.dates.iloc[-1]

    def _years_before(self, year: float) -> list[float]:
        return list(range(STEP * (math.floor(self.launch / STEP) + 1), math.ceil(year - year % 1), STEP))

    def working(self) -> pd.DataFrame:
        return self._steps

    def project(self, years: list[float]) -> Projected:
        change = self._steps["g_floored"]
        return Projected(pd.DataFrame({year: self._base + self._years_to(year) * change for year in years}))
