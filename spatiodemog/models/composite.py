"""Kim's composite methods, which give each type of area the curve that suited it best."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..areas.panel import Panel
from ..common.ids import some_areas
from ..common.messages import InputError, counted, note
from .base import Fit, Projected, require_censuses
from .composite_rules import KIM, UNKNOWN, fit_curves, learn
from .growth_types import future_type, past_rates, past_type


@dataclass(frozen=True, kw_only=True, eq=False)
class Composite:
    """Choose a `Curve` for each area by how its growth rate changed between the last two decades (Kim 1985).

    Kim chose his rules on Michigan's towns in the 1970s, and they may not suit other places or times.
    `Forecast.notes` has the curve used for each area, and the fit's ``rules`` the table.

    Parameters
    ----------
    rates
        The planner's rough growth rate for the coming ten years, in percent: one number, or a Series by id.
        Areas with a rate follow Composite II, and the others Composite I. The rate only chooses the curve.
    learned
        Learn the rules from the panel's own last decade, as Kim did. This needs four censuses.

    Examples
    --------
    >>> import spatiodemog as sd
    >>> forecast = Composite(rates=-15).fit(sd.datasets.michigan().until(1970)).forecast(1980)
    >>> forecast.notes.loc["Saginaw", "used"], round(forecast.population.loc["Saginaw", 1980].item(), 1)
    ('polynomial', 78909.5)
    """

    rates: pd.Series | float | None = field(default=None, repr=False)
    learned: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.rates, pd.Series):
            object.__setattr__(self, "rates", self.rates.copy())

    @property
    def name(self) -> str:
        """``composite`` or ``composite:learned``."""
        return "composite:learned" if self.learned else "composite"

    def fit(self, panel: Panel) -> CompositeFit:
        """Fit every curve, and choose one for each area."""
        require_censuses(panel, 4 if self.learned else 3, "A learned composite" if self.learned else "The composite")
        return CompositeFit(self, panel)


class CompositeFit(Fit):
    """What `Composite.fit` returns.

    Attributes
    ----------
    rules
        The curves to try in order, by past and future type. The column ``unknown`` is Composite I.
    """

    def __init__(self, model: Composite, panel: Panel) -> None:
        super().__init__(model, panel)
        self.rules = learn(panel) if model.learned else KIM.copy()
        self._curves = fit_curves(panel)
        rates = some_areas(model.rates, panel.ids, "The rough growth rates", least=-100)
        if model.rates is not None and rates.hasnans:
            note(f"There is no rough growth rate for {counted(rates.index[rates.isna()])}, which follow Composite I.")
        if model.rates is not None and rates.isna().all():
            raise InputError("The rough growth rates are all missing. Give some, in percent, or name none.")
        before, last = past_rates(panel)
        areas = pd.DataFrame({"earlier_rate": before, "last_rate": last, "past_type": past_type(last - before)})
        areas = areas.assign(
            rough_rate=rates, future_type=future_type(rates - last).replace("", UNKNOWN), curve="linear"
        )
        for (past, future), ids in areas[areas["past_type"] != ""].groupby(["past_type", "future_type"]).groups.items():
            for kind in reversed(self.rules.loc[past, future]):
                if kind in self._curves:
                    applies = self._curves[kind].working().loc[ids].notna().all(axis=1)
                    areas.loc[ids[applies], "curve"] = kind
        self._areas = areas

    def working(self) -> pd.DataFrame:
        return self._areas

    def project(self, years: list[float]) -> Projected:
        population = pd.DataFrame(np.nan, index=self.panel.ids, columns=years)
        curve, untyped = self._areas["curve"], self._areas["past_type"] == ""
        for kind in curve.unique():
            population = population.mask(curve == kind, self._curves[kind].project(years).population, axis=0)
        notes = untyped.map({True: "a count of zero has no growth rate: the linear curve is used", False: ""})
        return Projected(population, notes, curve)
