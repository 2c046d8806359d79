"""The regressors of Models 2 to 4, by name. Fitting, forecasting and simulating all build them here."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import pandas as pd

from ..areas.panel import Panel, counts_of, derived, derives, with_names
from ..common.messages import counted
from ..econometrics.expressions import evaluate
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
        return derived(panel, name, population) if derives(panel, name) else panel.covariate(name, year)

    def column(term: str) -> pd.Series:
        if term == INTERCEPT:
            return pd.Series(1.0, index=panel.ids)
        if weights is not None and (inner := unlagged(term)):
            return weights.lag(column(inner))
        return evaluate(term, lookup, year)

    return pd.DataFrame({term: column(term) for term in terms})


def usable(
    terms: Iterable[str], panel: Panel, censuses: Sequence[float], year: float
) -> tuple[Panel | None, pd.Series]:
    """The areas with people at these censuses and every covariate in `year`, if any; and why each other is not."""
    counts = counts_of(panel)[list(censuses)]
    reasons = pd.Series("a count is zero", index=counts.index[~(counts.to_numpy() > 0).all(axis=1)], dtype=str)
    reasons[counts.loc[reasons.index].isna().any(axis=1)] = "a count is missing"
    sample = _without(panel, reasons.index)
    own = dict.fromkeys(unlagged(term) or term for term in terms).keys() - {GROWTH, INTERCEPT}
    if sample is not None and own:
        absent = regressors(sorted(own), sample, year, counts_of(sample)[year], sample.growth(), None).isna()
        first = absent[absent.any(axis=1)].idxmax(axis=1).astype(str)
        reasons = pd.concat([reasons, first + f" is missing in {year}"])
        sample = _without(panel, reasons.index)
    return sample, reasons


def reasons_text(reasons: pd.Series, panel: Panel) -> str:
    groups = reasons.groupby(reasons).groups
    return "; ".join(f"{counted(with_names(panel, ids))} where {reason}" for reason, ids in groups.items())


def _without(panel: Panel, ids: pd.Index) -> Panel | None:
    return panel if ids.empty else None if len(ids) == len(panel) else panel.subset(panel.ids.difference(ids))
