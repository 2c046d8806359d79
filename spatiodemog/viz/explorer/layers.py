"""What the explorer can map, and what each choice of weights does to the models."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ...areas.panel import Panel, derives, located
from ...common.messages import InputError
from ...econometrics.expressions import evaluate
from ...evaluation.metrics import percent_errors
from ...models.base import Model
from ...models.chi_voss import ChiVoss
from ...models.extrapolation import VossKale
from ...models.terms import GROWTH, lagged
from ...weights.matrix import Weights
from ..maps.classes import BLUE_RED, BROWN_GREEN, ERRORS, GREENS, Diverging, quantile_edges

_STATISTICS = ("aic", "moran_i", "robust_lm_error", "robust_lm_lag")


@dataclass
class Layer:
    """A variable: one Series, or one for each choice of weights, None where the model failed."""

    label: str
    group: str
    values: list[pd.Series | None] = field(default_factory=list)

    def for_page(self) -> dict[str, Any]:
        sample = next(values for values in self.values if values is not None)
        if self.group == "Covariates":
            edges = quantile_edges(sample, len(GREENS))
            scale = {"edges": edges, "colours": GREENS[len(GREENS) - len(edges) - 1 :], "mirrored": False}
        else:
            palette = BROWN_GREEN if self.group == "Growth" else BLUE_RED
            classes = ERRORS if self.group == "Forecast errors" else Diverging.fitted(sample, palette)
            scale = {"edges": classes.edges.round(12).tolist(), "colours": classes.colours, "mirrored": True}
        precision = np.float64 if len(self.values) == 1 else np.float32
        values = [None if each is None else each.to_numpy(precision) for each in self.values]
        return {"label": self.label, "group": self.group, "values": values, **scale}


def data_layers(panel: Panel, model: ChiVoss) -> list[Layer]:
    """Growth in each period, latest first; then each covariate, and the model's terms at the launch."""
    logs, launch = np.log(panel.population.where(panel.population > 0)), panel.years[-1]
    layers = [
        Layer(f"Log growth {start}–{end}", "Growth", [logs[end] - logs[start]])
        for start, end in reversed(list(pairwise(panel.years)))
    ]
    derived = [name for name in ("population", "density") if derives(panel, name)]
    for name in derived if located(panel, "the explorer").has_units else derived[:1]:
        layers.append(Layer(f"{name}, {launch}", "Covariates", [panel.covariate(name, launch)]))
    for name, values in panel.covariates.items():
        dated = (
            {f"{name}, {year}": values[year] for year in values.columns[::-1]} if values.ndim == 2 else {name: values}
        )
        layers += [Layer(label, "Covariates", [each.where(np.isfinite(each))]) for label, each in dated.items()]

    def lookup(name: str) -> pd.Series:
        return layers[0].values[0] if name == GROWTH else panel.covariate(name, launch)

    for term in dict.fromkeys([*(model.covariates or ()), *(model.lag_covariates or ())]):
        values = evaluate(term, lookup, launch)  # a mistyped name is refused here, before the long part
        if not term.isidentifier():
            layers.append(Layer(f"{term}, {launch}", "Covariates", [values]))
    return layers


class Models:
    """Runs Models 1 to 4 under one choice of weights after another, and gathers their layers.

    Fits use the whole panel. For the out-of-sample errors each model is fitted again without the last census.
    """

    def __init__(self, panel: Panel, model: ChiVoss) -> None:
        self._panel, self._model = panel, model
        self._numbers = (2, 3, 4) if model._lag_choices(panel) else (2, 3)
        self._layers: dict[tuple[str, int], Layer] = {}
        self.baseline = self._try_forecast(VossKale(), 1) if len(panel.years) > 2 else {}
        self._model2_test = self._try_forecast(model._as_model(2), 2)  # its forecast makes no use of the weights

    def run(self, weights: Weights) -> dict[str, dict[str, Any]]:
        """Each model's statistics under these weights; ``problem`` says why any are absent."""
        results = {}
        for number in self._numbers:
            model = replace(self._model._as_model(number), weights=weights)
            test = self._model2_test if number == 2 else self._try_forecast(model, number)
            results[str(number)] = test | self._try_fit(model, number)
        return results

    def layers(self) -> Iterable[Layer]:
        for (_, number), layer in sorted(self._layers.items(), key=lambda item: (item[0][0] != "Residuals", item[0])):
            if number < 3:  # these models make no use of the weights
                layer.values = layer.values[:1]
            if any(values is not None for values in layer.values):
                yield layer

    def _try_fit(self, model: ChiVoss, number: int) -> dict[str, Any]:
        label = f"Model {number} residuals, {self._panel.years[-2]}–{self._panel.years[-1]}"
        values = self._layers.setdefault(("Residuals", number), Layer(label, "Residuals")).values
        try:
            fit = model.fit(self._panel)
        except InputError as error:
            values.append(None)
            return {"problem": str(error)}
        values.append(fit.residuals.reindex(self._panel.ids))
        diagnostics = fit.diagnostics()
        found: dict[str, Any] = {name: diagnostics.loc[name].tolist() for name in _STATISTICS}
        if number > 2:
            found["lag"] = fit.coefficients.loc[lagged(GROWTH), ["estimate", "p_value"]].tolist()
        return found | {"terms": fit.coefficients.index.tolist()}

    def _try_forecast(self, model: Model, number: int) -> dict[str, Any]:
        launch, target = self._panel.years[-2:]
        label = f"Model {number} error for {target} (%)"
        values = self._layers.setdefault(("Forecast errors", number), Layer(label, "Forecast errors")).values
        try:
            errors = percent_errors(model.fit(self._panel.until(launch)).forecast([target]), self._panel)[target]
        except InputError as error:
            values.append(None)
            return {"problem": f"No out-of-sample test without {target}: {error}"}
        values.append(errors)
        return {"mape": [errors.abs().mean(), None]}
