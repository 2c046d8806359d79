"""The regressors of Models 2 to 4, by name. Fitting, forecasting and simulating all build them here."""

from __future__ import annotations

import re
from collections.abc import Iterable

import pandas as pd

from ..expressions import evaluate
from ..panel import Panel
from ..weights.matrix import Weights

INTERCEPT = "intercept"
GROWTH = "previous_growth"


def lagged(term: str) -> str:
    """The name of the neighbours' mean of a term."""
    return f"W({term})"


def unlagged(term: str) -> str | None:
    """The term whose neighbours' mean this is, or None."""
    found = re.fullmatch(r"W\((.+)\)", term)
    return found[1] if found else None


def regressors(
    terms: Iterable[str], panel: Panel, year: float, population: pd.Series, growth: pd.Series, weights: Weights | None
) -> pd.DataFrame:
    """One column per term, for a period that starts with `population` after a step of `growth`.

    Density and population follow `population`. Every other covariate is read from the panel as of `year`.
    """

    def lookup(name: str) -> pd.Series:
        if name == GROWTH:
            return growth
        return panel._derive(name, population) if panel._derives(name) else panel.covariate(name, year)

    def column(term: str) -> pd.Series:
        if term == INTERCEPT:
            return pd.Series(1.0, index=panel.ids)
        if weights is not None and (inner := unlagged(term)):
            return weights.lag(column(inner))
        return evaluate(term, lookup, year)

    return pd.DataFrame({term: column(term) for term in terms})
