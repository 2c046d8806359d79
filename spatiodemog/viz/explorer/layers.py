"""What the explorer can map."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ...areas.panel import Panel, counts_of, derives, located
from ...econometrics.expressions import evaluate
from ...models.variables import PREVIOUS_GROWTH
from ..maps.classes import BLUE_RED, BROWN_GREEN, ERRORS, GREENS, Diverging, quantile_edges
from .columns import Columns

OUTCOME, GROWTH, COVARIATES, RESIDUALS, FORECAST_ERRORS = "Outcome", "Growth", "Covariates", "Residuals", "Errors"


@dataclass(frozen=True)
class Layer:
    """A variable. Its `values`, under the starting weights, set the classes of its colours.

    `source` tells the page how to work them out: ``growth`` between two columns of counts, or a model's
    ``residuals`` or ``errors``. Without one, the values themselves are shipped.
    """

    label: str
    group: str
    values: pd.Series
    source: tuple[Any, ...] = ()

    def for_page(self, columns: Columns) -> dict[str, Any]:
        source = self.source or ("column", columns.add(self.values))
        return {"label": self.label, "group": self.group, "source": source, "scale": self._scale()}

    def _scale(self) -> dict[str, Any]:
        if self.group in (COVARIATES, OUTCOME):
            edges = quantile_edges(self.values, len(GREENS))
            return {"edges": edges, "colours": GREENS[len(GREENS) - len(edges) - 1 :], "mirrored": False}
        palette = BROWN_GREEN if self.group == GROWTH else BLUE_RED
        classes = ERRORS if self.group == FORECAST_ERRORS else Diverging.fitted(self.values, palette)
        return {"edges": classes.edges.round(12).tolist(), "colours": classes.colours, "mirrored": True}


def growth_layers(panel: Panel, columns: Columns) -> list[Layer]:
    """Growth in each period, latest first. Counts take far less room than their logs."""
    counts = {year: columns.add(counts_of(panel)[year]) for year in panel.years}
    return [
        Layer(f"Log growth {start}–{end}", GROWTH, panel.growth(start, end), ("growth", counts[start], counts[end]))
        for start, end in reversed(list(pairwise(panel.years)))
    ]


def covariate_layers(panel: Panel, expressions: Iterable[str]) -> list[Layer]:
    """Population and density, each covariate at each of its dates, and the `expressions` at the launch."""
    found = {}
    for name in ("population", "density") if located(panel, "the explorer").has_units else ("population",):
        if panel.years and derives(panel, name):
            found[f"{name}, {panel.years[-1]}"] = panel.covariate(name, panel.years[-1])
    for name, values in panel.covariates.items():
        found |= (
            {f"{name}, {year}": values[year] for year in values.columns[::-1]} if values.ndim == 2 else {name: values}
        )

    def lookup(name: str) -> pd.Series:
        return panel.growth() if name == PREVIOUS_GROWTH else panel.covariate(name, panel.years[-1])

    for term in expressions:
        values = evaluate(term, lookup, panel.years[-1])  # a mistyped name is refused here
        if not term.isidentifier():
            found[f"{term}, {panel.years[-1]}"] = values
    return [Layer(label, COVARIATES, values.where(np.isfinite(values))) for label, values in found.items()]
