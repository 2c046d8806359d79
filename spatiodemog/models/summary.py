"""Regression fits side by side."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..areas.panel import titled
from ..common.messages import InputError, listing
from ..common.text_table import Row, TextTable

if TYPE_CHECKING:
    from .regression import RegressionFit
    from .same_period import SamePeriodFit

# Each statistic's label and number format, in the two blocks of the paper's Table 1.
FIT_STATISTICS = {
    "n": ("Areas", ",.0f"),
    "adj_r2": ("Adjusted R²", ".4f"),
    "log_likelihood": ("Log likelihood", ".2f"),
    "aic": ("AIC", ".2f"),
}
SPATIAL_TESTS = {
    "moran_i": ("Moran's I of residuals", ".3f"),
    "lm_error": ("LM error", ".3f"),
    "lm_lag": ("LM lag", ".3f"),
    "robust_lm_error": ("Robust LM error", ".3f"),
    "robust_lm_lag": ("Robust LM lag", ".3f"),
    "likelihood_ratio": ("Likelihood ratio", ".3f"),
}


def summary(*fits: RegressionFit | SamePeriodFit | Iterable[RegressionFit | SamePeriodFit]) -> TextTable:
    """One table for one or more regression fits. Print it, or call `to_markdown`, `to_latex` or `to_html`.

    >>> import spatiodemog as sd
    >>> towns = sd.datasets.michigan()
    >>> table = summary(sd.ChiVoss(2).fit(towns), sd.ChiVoss(3).fit(towns))
    >>> table.header
    ['', 'Model 2', 's.e.', 'p', 'Model 3', 's.e.', 'p']
    """
    shown = [fit for given in fits for fit in (given if isinstance(given, Iterable) else [given])]
    if not shown or not all(hasattr(fit, "coefficients") for fit in shown):
        raise InputError("summary takes fits of Models 2, 3 and 4. For Model 1, see the fit's annual_change.")
    titles = distinct([fit.title for fit in shown])
    coefficients, diagnostics = [fit.coefficients for fit in shown], [fit.diagnostics() for fit in shown]
    terms = dict.fromkeys(term for table in coefficients for term in table.index)
    sections = [[[term, *(cell for table in coefficients for cell in _coefficient(table, term))] for term in terms]]
    for block in (FIT_STATISTICS, SPATIAL_TESTS):
        sections.append(
            [
                [label, *(cell for table in diagnostics for cell in _statistic(table, name, form))]
                for name, (label, form) in block.items()
                if any(name in table.index for table in diagnostics)
            ]
        )
    bases = [fit.base if hasattr(fit, "base") else fit for fit in shown]
    facts = [_facts(base, same_period=base is not fit) for base, fit in zip(bases, shown, strict=True)]
    notes = []
    for fact in dict.fromkeys(fact for own in facts for fact in own):
        holders = [title for title, own in zip(titles, facts, strict=True) if fact in own]
        notes.append(fact if len(holders) == len(shown) else f"{listing(holders)}: {fact[0].lower()}{fact[1:]}")
    subjects = dict.fromkeys(titled(base.panel, f"regressions of log {base.observed.name}") for base in bases)
    header = ["", *(cell for title in titles for cell in (title, "s.e.", "p"))]
    return TextTable("; ".join(subjects), header, [rows for rows in sections if rows], notes)


def distinct(titles: list[str]) -> list[str]:
    """Number the titles that repeat.

    >>> distinct(["a", "b", "a"])
    ['a (1)', 'b', 'a (2)']
    """
    return [
        title if titles.count(title) == 1 else f"{title} ({titles[: place + 1].count(title)})"
        for place, title in enumerate(titles)
    ]


def p_text(p: float) -> str:
    return "" if np.isnan(p) else "<0.001" if p < 0.001 else f"{p:.3f}"


def _coefficient(table: pd.DataFrame, term: str) -> Row:
    if term not in table.index:
        return ["", "", ""]
    estimate, error, p = table.loc[term]
    return [*(f"{value:.1e}" if 0 < abs(value) < 5e-4 else f"{value:.4f}" for value in (estimate, error)), p_text(p)]


def _statistic(table: pd.DataFrame, name: str, form: str) -> Row:
    if name not in table.index:
        return ["", "", ""]
    value, p = table.loc[name]
    return [format(value, form), "", p_text(p)]


def _facts(fit: RegressionFit, same_period: bool) -> list[str]:
    facts = [] if fit.model.intercept else ["No intercept; R² is centred."]
    if fit.weights is None:
        facts.append("No geometry, so no spatial tests.")
    else:
        islands = f"; no neighbours for {listing(fit.weights.islands)}" if len(fit.weights.islands) else ""
        facts.append(f"Weights {fit.weights.name}, row-standardised{islands}.")
    if same_period:
        facts.append("Same-period spatial model, by maximum likelihood; it cannot forecast.")
    elif fit.model.robust:
        facts.append("Robust standard errors (HC1).")
    if len(fit.eliminated):
        facts.append(f"Eliminated {listing(fit.eliminated.index, 40)}.")
    return facts
