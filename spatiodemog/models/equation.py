"""A formula laid over a panel: the rows that it is estimated on, and those that it predicts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..areas.panel import Panel
from ..common.messages import listing
from ..econometrics.design import Design
from ..econometrics.estimators import ESTIMATORS
from ..econometrics.expressions import Expression, Term, as_categories
from ..econometrics.formulas import Column
from ..weights.matrix import Weights, weights_for
from .variables import GROWTH, PREVIOUS_GROWTH, Moment, changes, meaning, one_year


@dataclass(frozen=True, eq=False)
class Equation:
    """All that a fit needs. There is a moment for each date, holding the areas that have every variable then.

    `inputs` are the terms that a prediction reads, `levels` the categories found in them, and `grouping` the one
    whose categories have effects of their own. `weights` are as the user gave them.
    """

    panel: Panel
    outcome: Term
    inputs: Sequence[Term]
    levels: Mapping[Expression, Sequence[str]]
    grouping: Term | None
    moments: Sequence[Moment]
    design: Design
    estimator: str
    weights: Any
    bandwidth: int | None = None
    notes: Sequence[str] = ()
    cautions: Sequence[str] = ()

    @property
    def dates(self) -> list[float]:
        return [moment.date for moment in self.moments if moment.date is not None]

    @property
    def is_growth(self) -> bool:
        outcome = self.outcome.expression
        return outcome.kind == "variable" and not outcome.lag and meaning(self.panel, outcome.text) == GROWTH

    @property
    def label(self) -> str:
        """The outcome and its dates: ``growth 1980-1990``."""
        if self.is_growth:
            periods = f" in {len(self.moments)} periods" * (len(self.moments) > 1)
            return f"growth {self.moments[0].year(1)}-{self.moments[-1].date}{periods}"
        dated = any(changes(self.panel, each.text) for each in self.outcome.expression.variables)
        return f"{self.outcome.name}, {listing(self.dates, 3)}" if dated else self.outcome.name

    @property
    def needs_future(self) -> list[str]:
        """The terms that are not known one census ahead."""

        def unknown(variable: Expression) -> bool:
            if meaning(self.panel, variable.text) == "one year":
                return len(self.panel.years) > 1 and one_year(self.panel, variable.text)[1] >= self.dates[0]
            return not variable.lag and changes(self.panel, variable.text)

        return [term.name for term in self.inputs if any(map(unknown, term.expression.variables))]

    def only(self, columns: Sequence[Column]) -> Equation:
        """The same rows with fewer regressors."""
        used = {node for column in columns for node in column.term.expression.walk()}
        inputs = [term for term in self.inputs if term.expression in used or term == self.grouping]
        return replace(self, inputs=inputs, design=self.design.only(columns))

    def moment(self, panel: Panel, date: float | None, ahead: bool = False) -> tuple[Moment | None, pd.Series]:
        """The areas of a panel that can be predicted at a date, with their weights; and why each other cannot.

        With `ahead` they can be at every later date too, and growth is scaled to the periods that were fitted.
        """
        variables = [each for term in self.inputs for each in term.expression.variables]
        whole = Moment(panel, date, periods=tuple(self.dates))
        if ahead:  # a later step reads each census that lies between
            spans = ((each, range(changes(panel, each.text), each.lag + 1)) for each in variables)
            variables = [replace(each, lag=lag) for each, span in spans for lag in span]
            whole = replace(whole, lengths=self._lengths())
        moment, reasons = whole.usable(variables, panel.years[-1:] if ahead and self.is_growth else ())
        if moment is not None:
            moment, more = moment.without(self._strangers(moment))
            reasons = pd.concat([reasons, more])
        if moment is None or self.moments[-1].weights is None:
            return moment, reasons
        known = [each.weights for each in self.moments if panel is self.panel]
        return replace(moment, weights=weights_among(panel, self.weights, moment.panel, known)), reasons

    def _lengths(self) -> dict[int, float]:
        variables = [each for term in (self.outcome, *self.inputs) for each in term.expression.variables]
        lags = {each.lag for each in variables if meaning(self.panel, each.text) in (GROWTH, PREVIOUS_GROWTH)}
        return {lag: float(np.mean([moment.length(lag) for moment in self.moments])) for lag in lags}

    def _strangers(self, moment: Moment) -> dict[str, np.ndarray]:
        """The areas that the fit has no coefficient for."""
        found = {
            f"{term.name} has a category that the fit has not seen": ~pd.Index(as_categories(moment.values(term))).isin(
                self.levels[term.expression]
            )
            for term in self.inputs
            if term.expression in self.levels and not term.expression.is_spatial
        }
        if ESTIMATORS[self.estimator].local:
            found["GWR has no coefficients"] = ~moment.ids.isin(self.moments[-1].ids)
        return found


def regressors(columns: Sequence[Column], moment: Moment) -> pd.DataFrame:
    return pd.DataFrame({column.name: moment.values(column.term) for column in columns}, index=moment.ids)


def weights_among(panel: Panel, given: Any, sample: Panel, known: Sequence[Weights | None]) -> Weights:
    """The weights among the areas of a sample; one of those `known`, if it is for the same areas."""
    same = (each for each in known if each is not None and each.ids.equals(sample.ids))
    return next(same, None) or weights_for(panel, given, sample)
