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
from ...forecasts import constants
from ..base import Fit, Projected
from . import ages
from .features import LATEST, Features
from .level import Level
from .members import BORROWED_LOOKS, learn
from .trends import looks, past_periods

FADING = 30
"""Years. After a decade, an area's lead or lag over the median area fades with this time constant."""

_MOST_PERIODS = 10
_MEMBERS = {
    "rule": "a rule fitted on other countries",
    "regression": "a median regression, pulled toward the rule",
    "trees": "boosted trees",
}
_SURROUNDINGS = {"neighbours": ["its neighbours' trends and crowding"], "parent": ["its parent's trend"], "nothing": []}


@dataclass(frozen=True, kw_only=True)
class Auto:
    """The default forecast. It works from two censuses up, and uses a map, parents and ages where there are any.

    Log growth is that of the median area, plus each area's lead or lag. Both start from a few constants, fitted on
    twelve panels from eight countries and Europe's regions, and move toward what the panel's own past shows, the
    further the longer that is. With `Panel.ages` at two dates, the result is averaged with a cohort projection.
    ``fit.summary()`` says what was combined, and ``fit.audit()`` gives each area's parts.

    Parameters
    ----------
    covariates
        Expressions to learn from as well, as for `ChiVoss`. None by default.
    land_area
        The column of each area's extent, in any unit, for its density. By default one with a name like ``km2``,
        ``sqmi`` or ``aland``, and otherwise the polygons' own.

    Examples
    --------
    >>> import spatiodemog as sd
    >>> Auto().fit(sd.datasets.michigan()).forecast(2000)
    Forecast by auto: 172 areas, from 1980 to 1990, 2000
    """

    covariates: Sequence[str] = ()
    land_area: str | None = None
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
        counts, features = counts_of(panel), Features(panel, model.covariates, model.land_area)
        horizon = max(min(DECADE, (self.launch - panel.years[0]) / 2), min(DECADE, self.step))
        periods = past_periods(panel.years, horizon, _MOST_PERIODS)
        # The rule knows nothing of the user's covariates, so with them it counts for less.
        seen, borrowed = looks(periods, DECADE), BORROWED_LOOKS / (4 if model.covariates else 1)
        self._level, self._ageing = Level.of(counts, periods), ages.Ageing.of(panel)
        rule = constants.LEAD[features.surroundings]
        self._near = self._far = learn(counts, features.at, rule, periods, seen / (seen + borrowed), trees=True)
        if self.step <= LATEST:  # the next year or two follow the last ones more closely than a decade does
            periods = past_periods(panel.years, LATEST, _MOST_PERIODS)
            seen = looks(periods, LATEST)
            self._near = learn(counts, features.near_at, constants.NEAR_LEAD, periods, seen / (seen + borrowed), False)
        self._used = ["each area's own trends and size", *_SURROUNDINGS[features.surroundings]]
        self._used += [f"density (from {features.land})"] * (features.land is not None) + list(model.covariates)
        self.coefficients = self._far.coefficients

    def summary(self) -> TextTable:
        """What was combined."""
        level, members = self._level, self._far
        overall = {"next ten years": level.decade, "in the long run": level.long_run, "lately": level.recent}
        levels = [[f"median area, {when}", f"{rate:+.2f}% a year"] for when, rate in overall.items()]
        sections = [levels, [[_MEMBERS[name], f"weight {weight:.2f}"] for name, weight in members.weights.items()]]
        periods = listing((f"{start}-{end}" for start, end in members.periods), 4)
        notes = [f"Learned from {members.cases:,} cases in {periods}.", f"It draws on {listing(self._used, 12)}."]
        if not members.cases:
            notes[0] = "There is no past period to learn from, so the rule stands alone."
        notes.append(f"The rule was fitted on {constants.FITTED_ON}.")
        if self._ageing is not None:
            sections.append([["a cohort projection, beside all the above", f"weight {ages.WEIGHT:.2f}"]])
            notes.append(f"The cohorts are followed through {listing(self._ageing.dates)}.")
        return TextTable(titled(self.panel, "what auto combined"), ["Part", "Value"], sections, notes)

    def working(self) -> pd.DataFrame:
        rates = self._far.rates.assign(relative=self._far.lead, overall=self._level.decade).set_axis(self.panel.ids)
        if self._ageing is not None:
            rates["cohort"] = 100 * self._ageing.growth([self.launch + DECADE]).iloc[:, 0] / DECADE
        return rates.add_suffix("_rate")

    def project(self, years: list[float]) -> Projected:
        near, far, columns = self._near.lead, self._far.lead, {}
        for year in years:
            horizon = year - self.launch
            share = np.interp(horizon, [LATEST, DECADE], [0, 1])
            lasting = min(horizon, DECADE) - FADING * np.expm1(-max(0, horizon - DECADE) / FADING)
            columns[year] = self._level.growth(horizon) + lasting * (near + share * (far - near)) / 100
        growth = pd.DataFrame(columns, self.panel.ids)
        if self._ageing is not None:
            growth += ages.WEIGHT * (self._ageing.growth(years) - growth).fillna(0.0)
        return Projected(np.exp(growth).mul(self.panel.base, axis=0), cautious=True)
