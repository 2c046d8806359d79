"""The models of an explorer: fitted under the starting weights, and handed to the page."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...areas.panel import Panel, counts_of
from ...common.messages import InputError, quietly
from ...evaluation.metrics import percent_errors
from ...models.base import Fit
from ...models.chi_voss import ChiVoss
from ...models.formula import Regression
from ...models.regression import RegressionFit
from ...weights.matrix import Weights
from .columns import Columns
from .layers import FORECAST_ERRORS, RESIDUALS, Layer
from .recipes import BeyondThePage, design_of, trial_of

_STATISTICS = ("aic", "likelihood_ratio", "moran_i", "robust_lm_error", "robust_lm_lag")


@dataclass(frozen=True, eq=False)
class Fitted:
    """A model's `fit` to the whole panel, and its `trial` without the last census, with the `errors` made there.

    `problem` says why any is absent.
    """

    panel: Panel
    model: ChiVoss | Regression
    fit: RegressionFit | None = None
    trial: RegressionFit | None = None
    errors: pd.Series | None = None
    problem: str | None = None

    @classmethod
    def of(cls, panel: Panel, model: ChiVoss | Regression) -> Fitted:
        try:
            fit = model.fit(panel)
        except InputError as error:
            return cls(panel, model, problem=str(error))
        if fit.cannot_forecast or fit.equation.dates[-1] != panel.years[-1]:
            return cls(panel, model, fit)
        if isinstance(model, ChiVoss) and len(panel.years) < 4:
            return cls(panel, model, fit, problem="There is no out-of-sample test, which takes four censuses.")
        try:
            with quietly():
                trial = model.fit(panel.until(panel.years[-2]))
                return cls(panel, model, fit, trial, last_errors(trial, panel))
        except InputError as error:
            return cls(panel, model, fit, problem=f"No out-of-sample test without {panel.years[-1]}: {error}")

    def under(self, weights: str | Weights) -> Fitted:
        with quietly():
            return Fitted.of(self.panel, replace(self.model, weights=weights))

    @property
    def title(self) -> str:
        return f"Model {self.model.model}" if self.fit is None else self.fit.title

    @property
    def residuals(self) -> pd.Series | None:
        """Those of the last date."""
        return None if self.fit is None else [*self.fit.residuals_by_date.values()][-1]

    def layers(self, place: int) -> Iterable[Layer]:
        """Its residuals and its errors, as the model at this `place` among the page's."""
        if self.fit is not None and self.residuals is not None:
            label = f"{self.title} residuals{period_text(self.fit)}"
            yield Layer(label, RESIDUALS, self.residuals, ("residuals", place))
        if self.errors is not None:
            label = f"{self.title} error for {self.panel.years[-1]} (%)"
            yield Layer(label, FORECAST_ERRORS, self.errors, ("errors", place))

    def samples(self) -> Iterable[pd.Index]:
        """The sets of areas among which its weights are built."""
        yield from (fit.sample.ids for fit in (self.fit, self.trial) if fit is not None)
        if self.trial is not None and self.errors is not None:
            ahead = self.trial.equation.moment(self.trial.panel, self.trial.launch + self.trial.step, ahead=True)[0]
            yield from (self.errors.dropna().index, *([] if ahead is None else [ahead.ids]))

    def outline(self) -> dict[str, Any]:
        """Its title, and the figures that it has."""
        if self.fit is None:
            return {"title": self.title, "terms": [], "statistics": [], "problem": self.problem}
        terms = [*self.fit.coefficients.index, *(name for name in self.fit.eliminated.index if name.startswith("W("))]
        table = self.fit.diagnostics()
        return {
            "title": self.title,
            "terms": terms,
            "statistics": [*table.index.intersection(_STATISTICS), *["mape"] * (self.errors is not None)],
            "testsResiduals": "moran_i" in table["p_value"].dropna(),
            "problem": self.problem,
        }

    def recipes(self, columns: Columns) -> dict[str, Any] | None:
        """What the page needs to fit it under any weights, if it can."""
        found = {}
        with suppress(BeyondThePage), quietly():
            if self.fit is not None:
                found["fit"] = design_of(self.fit, columns)
            if self.trial is not None and self.errors is not None:
                found["trial"] = trial_of(self.trial, counts_of(self.panel)[self.panel.years[-1]], self.errors, columns)
            return found
        return None

    def result(self, columns: Columns) -> dict[str, Any]:
        """Its figures, in the form in which the page's own engine gives them."""
        if self.fit is None or self.fit.weights is None:
            return {"problem": self.problem}
        table, other = self.fit.diagnostics(), self.fit.with_intercept
        statistics = {name: {"value": value, "p": p} for name, value, p in table.itertuples() if name in _STATISTICS}
        mapped = {"residuals": self.residuals, "errors": self.errors}
        return {
            "coefficients": _coefficients(self.fit),
            "withIntercept": other and _coefficients(other),
            "missed": bool(self.fit.missed_constant),
            "statistics": statistics | ({} if self.errors is None else {"mape": {"value": self.errors.abs().mean()}}),
            "islands": len(self.fit.weights.islands),
            "areas": len(self.fit.weights),
            "problem": self.problem,
            **{kind: columns.add(values, np.float32) for kind, values in mapped.items() if values is not None},
        }


def last_errors(trial: Fit, panel: Panel) -> pd.Series:
    """The percent errors of a forecast of the panel's last census."""
    return percent_errors(trial.forecast(panel.years[-1:]), panel)[panel.years[-1]]


def period_text(fit: RegressionFit) -> str:
    """The date of a fit's last rows, as the end of a label."""
    moment = fit.equation.moments[-1]
    if moment.date is None:
        return ""
    return f", {moment.year(1)}–{moment.date}" if fit.equation.is_growth else f", {moment.date}"


def _coefficients(fit: RegressionFit) -> Sequence[dict[str, Any]]:
    rows = fit.coefficients[["estimate", "std_error", "p_value"]].itertuples()
    return [dict(zip(("name", "value", "error", "p"), row, strict=True)) for row in rows]
