"""The `Auto` model and its fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from ...areas.panel import Panel, counts_of, titled
from ...areas.trends import DECADE
from ...common.messages import listing
from ...common.text_table import TextTable
from ...econometrics.expressions import split_terms
from ..base import Fit, Projected
from .features import Features
from .level import RECENT, Level
from .members import NEAR_RULE, RULE, Members, learn

FADING = 30
"""Years. Past what was learned, an area's lead or lag over the median area fades with this time constant."""

_MEMBERS = {
    "rule": "a fixed rule of thumb",
    "regression": "a median regression, pulled toward the rule",
    "trees": "boosted trees",
}


@dataclass(frozen=True, kw_only=True)
class Auto:
    """The default forecast. It learns only from the panel's own past, and works from two censuses up.

    It forecasts the growth of the median area, damped, and adds each area's lead or lag. That is the plain mean of
    a fixed rule of thumb, a median regression on all past periods, and boosted trees; the last two where there is a
    past to learn from. They draw on the area's trends and size and, where known, its neighbours and density or
    else its parent. ``fit.summary()`` says what was combined, and ``fit.audit()`` gives each area's parts.

    Parameters
    ----------
    covariates
        Expressions to learn from as well, as for `ChiVoss`. None by default.

    Examples
    --------
    >>> import spatiodemog as sd
    >>> Auto().fit(sd.datasets.michigan()).forecast(2000)
    Forecast by auto: 172 areas, from 1980 to 1990, 2000
    """

    covariates: Sequence[str] = ()
    name: ClassVar[str] = "auto"

    def __post_init__(self) -> None:
        given = self.covariates
        object.__setattr__(self, "covariates", tuple(split_terms(given) if isinstance(given, str) else given))

    def fit(self, panel: Panel) -> AutoFit:
        """Learn from the whole panel. Its last census is the launch."""
        return AutoFit(self, panel)


class AutoFit(Fit):
    """What `Auto.fit` returns.

    Attributes
    ----------
    coefficients
        Of the rule and of the regression, by term.
    """

    model: Auto

    def __init__(self, model: Auto, panel: Panel) -> None:
        super().__init__(model, panel)
        self._level, features = Level.of(counts_of(panel)), Features(panel, model.covariates)
        self._horizon = max(min(DECADE, (self.launch - panel.years[0]) / 2), min(DECADE, self.step))
        self._far = learn(panel, features, self._horizon, RULE)
        # With yearly counts, the next year or two follow the last ones more closely than a decade does.
        self._near = learn(panel, features, RECENT, NEAR_RULE) if self.step <= RECENT else self._far
        self.coefficients = self._far.coefficients

    def summary(self) -> TextTable:
        """What was combined."""
        level, members = self._level, self._far
        overall = [["median area, long run (damped)", f"{100 * level.long_run:+.2f}% a year"]]
        if level.freshness:
            overall.append(["median area, lately (fading)", f"{100 * level.recent:+.2f}% a year"])
        weights = [[_MEMBERS[name], f"weight {1 / members.rates.shape[1]:.2f}"] for name in members.rates]
        terms = self.coefficients.index
        used = ["each area's own trends and size"]
        used += ["its nearest neighbours' trends"] * ("near_trend" in terms) + ["density"] * ("density" in terms)
        used += ["its parent's trend"] * ("parent_trend" in terms) + list(self.model.covariates)
        periods = listing((f"{start}-{end}" for start, end in members.periods), 4)
        notes = [f"Learned from {members.cases:,} cases in {periods}.", f"It draws on {listing(used, 12)}."]
        if not members.cases:
            notes = ["There is no past period to learn from, so the rule of thumb stands alone."]
        return TextTable(titled(self.panel, "what auto combined"), ["Part", "Value"], [overall, weights], notes)

    def working(self) -> pd.DataFrame:
        rates = self._far.rates.assign(relative=_relative(self._far), overall=100 * self._level.long_run)
        return rates.add_suffix("_rate")

    def project(self, years: list[float]) -> Projected:
        near, far, base = _relative(self._near), _relative(self._far), self.panel.base
        columns = {}
        for year in years:
            horizon = year - self.launch
            share = np.interp(horizon, [RECENT, DECADE], [0, 1])
            lasting = min(horizon, DECADE) - FADING * np.expm1(-max(0, horizon - DECADE) / FADING)
            columns[year] = base * np.exp(self._level.growth(horizon) + lasting * (near + share * (far - near)) / 100)
        return Projected(pd.DataFrame(columns))


def _relative(members: Members) -> pd.Series:
    """The mean of the members, centred so that the median area grows at the overall level."""
    mean = members.rates.mean(axis=1)
    return mean - mean.median()
