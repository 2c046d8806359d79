"""Regression fits side by side: in full, or as a journal prints them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Protocol

import numpy as np
import pandas as pd

from ..common.messages import InputError, listing
from ..common.text_table import Row, TextTable, distinct
from .impacts import KINDS

# Each statistic's label and number format. The first two blocks are those of the paper's Table 1.
FIT_STATISTICS = {
    "n": ("Areas", ",.0f"),
    "adj_r2": ("Adjusted R²", ".4f"),
    "pseudo_r2": ("Pseudo R²", ".4f"),
    "log_likelihood": ("Log likelihood", ".2f"),
    "aic": ("AIC", ".2f"),
    "aicc": ("AICc", ".2f"),
    "bandwidth": ("Bandwidth, in areas", ",.0f"),
    "effective_parameters": ("Effective coefficients", ".1f"),
}
SPATIAL_TESTS = {
    "moran_i": ("Moran's I of residuals", ".3f"),
    "lm_error": ("LM error", ".3f"),
    "lm_lag": ("LM lag", ".3f"),
    "robust_lm_error": ("Robust LM error", ".3f"),
    "robust_lm_lag": ("Robust LM lag", ".3f"),
    "likelihood_ratio": ("Likelihood ratio", ".3f"),
    "lr_neighbour_terms": ("LR, neighbours' terms", ".3f"),
    "lr_common_factor": ("LR, against the error model", ".3f"),
}
OTHER_TESTS = {
    "stable_slopes": ("Slopes differ by period, F", ".3f"),
    "chow": ("Regimes differ, Chow's F", ".3f"),
    "group_effects": ("Groups differ, F", ".3f"),
    "breusch_pagan": ("Breusch-Pagan", ",.2f"),
    "koenker": ("Koenker", ",.2f"),
    "jarque_bera": ("Jarque-Bera", ",.1f"),
    "condition_number": ("Condition number", ".1f"),
    "vif": ("Largest variance inflation", ".2f"),
}

_STARS = (0.05, 0.01, 0.001)


class Reported(Protocol):
    """What the tables need of a fit."""

    observed: pd.Series

    @property
    def coefficients(self) -> pd.DataFrame: ...
    @property
    def title(self) -> str: ...
    @property
    def subject(self) -> str: ...
    @property
    def facts(self) -> list[str]: ...
    @property
    def missed_constant(self) -> str | None: ...
    @property
    def with_intercept(self) -> Reported | None: ...
    def diagnostics(self) -> pd.DataFrame: ...
    def impacts(self) -> pd.DataFrame: ...


def summary(*fits: Reported | Iterable[Reported], journal: bool = False) -> TextTable:
    """One table for one or more regression fits. Print it, or call `to_markdown`, `to_latex` or `to_html`.

    With `journal` each fit has one column, with stars, standard errors beneath the estimates, and any impacts.

    Examples
    --------
    >>> import spatiodemog as sd
    >>> towns = sd.datasets.michigan()
    >>> fits = [sd.ChiVoss(2).fit(towns), sd.ChiVoss(3).fit(towns)]
    >>> summary(fits).header
    ['', 'Model 2', 's.e.', 'p', 'Model 3', 's.e.', 'p']
    >>> summary(fits, journal=True).header
    ['', 'Model 2', 'Model 3']
    """
    shown = [fit for given in fits for fit in (given if isinstance(given, Iterable) else [given])]
    if not shown or not all(hasattr(fit, "impacts") for fit in shown):
        raise InputError("summary takes fits of regressions. For Model 1, see the fit's annual_change.")
    titles = distinct([fit.title for fit in shown])
    sections, notes = _journal(shown) if journal else _in_full(shown)
    facts = [fit.facts for fit in shown]
    for fact in dict.fromkeys(fact for own in facts for fact in own):
        holders = [title for title, own in zip(titles, facts, strict=True) if fact in own]
        lowered = fact if fact.startswith("Conley") else fact[0].lower() + fact[1:]
        notes.append(fact if len(holders) == len(shown) else f"{listing(holders)}: {lowered}")
    missed = {title: sentence for title, fit in zip(titles, shown, strict=True) if (sentence := fit.missed_constant)}
    if journal or len(missed) < 2:
        notes += missed.values()
    else:
        notes.append(f"{listing(missed)}: an intercept is missed, and other terms stand in for it. See the last block.")
    if len({fit.subject for fit in shown}) > 1 or len({len(fit.observed) for fit in shown}) > 1:
        notes.append("The fits differ in outcome or rows, so their likelihoods and AIC cannot be compared.")
    header = ["", *(cell for title in titles for cell in ([title] if journal else [title, "s.e.", "p"]))]
    subject = "; ".join(dict.fromkeys(fit.subject for fit in shown))
    return TextTable(subject, header, [rows for rows in sections if rows], notes)


def impacts_table(fits: Sequence[Reported]) -> TextTable | None:
    """The impacts of those fits in which a term reaches other areas, if any does."""
    found = zip(distinct([fit.title for fit in fits]), (fit.impacts() for fit in fits), strict=True)
    tables = {title: table for title, table in found if (table["indirect"] != 0).any()}
    sections = [
        [
            [f"{title}: {term}", *(_number(row[name]) for kind in KINDS for name in (kind, f"{kind}_std_error"))]
            for term, row in table.iterrows()
        ]
        for title, table in tables.items()
    ]
    header = ["", *(cell for kind in KINDS for cell in (kind.capitalize(), "s.e."))]
    note = "The mean change in the outcome if one term alone rises by one: in the area, in all others, and in both."
    return (
        TextTable(fits[0].subject.replace("egressions of", "egression impacts on"), header, sections, [note])
        if tables
        else None
    )


def missed_constant(fit: Reported, term: str | None) -> str | None:
    """If the fit lacks an intercept that would be significant, a sentence that gives `term` with and without one."""
    other = fit.with_intercept
    if other is None or not other.coefficients.loc["intercept", "p_value"] < 0.05:
        return None

    def figure(each: Reported, name: str) -> str:
        estimate, _, p = each.coefficients.loc[name]
        return f"{estimate:.3g} (p {p_text(p) if p < 0.001 else '= ' + p_text(p)})".replace("<", "< ")

    term = term or str(fit.coefficients.index[0])
    return (
        f"{fit.title} has no intercept, and misses one of {figure(other, 'intercept')}. Other terms stand in for it, "
        f"which misleads their tests and the spatial ones: {term} is {figure(fit, term)} without it and "
        f"{figure(other, term)} with it."
    )


def p_text(p: float) -> str:
    return "" if np.isnan(p) else "<0.001" if p < 0.001 else f"{p:.3f}"


def _in_full(fits: Sequence[Reported]) -> tuple[list[list[Row]], list[str]]:
    def estimates(tables: Sequence[pd.DataFrame]) -> list[Row]:
        return _side_by_side(tables, _terms(tables), lambda _, row: [*map(_number, row[:2]), p_text(row[2])], 3)

    def statistics(tables: Sequence[pd.DataFrame], block: Mapping[str, tuple[str, str]]) -> list[Row]:
        labels = _labels(fits, block)
        return _side_by_side(
            tables, labels, lambda name, row: [_formatted(row[0], block[name][1]), "", p_text(row[1])], 3
        )

    diagnostics = [_with_largest_inflation(fit.diagnostics()) for fit in fits]
    blocks = [statistics(diagnostics, block) for block in (FIT_STATISTICS, SPATIAL_TESTS, OTHER_TESTS)]
    others = [fit.with_intercept if fit.missed_constant else None for fit in fits]
    under = estimates([pd.DataFrame() if other is None else other.coefficients for other in others])
    under += statistics([pd.DataFrame() if other is None else other.diagnostics() for other in others], SPATIAL_TESTS)
    under = under and [
        ["With an intercept", *[""] * 3 * len(fits)],
        *([f"  {label}", *cells] for label, *cells in under),
    ]
    return [estimates([fit.coefficients for fit in fits]), *blocks, under], []


def _journal(fits: Sequence[Reported]) -> tuple[list[list[Row]], list[str]]:
    from scipy.special import ndtr

    def estimates(tables: Sequence[pd.DataFrame], lead: str = "") -> list[Row]:
        terms = _terms(tables)
        above = _side_by_side(tables, terms, lambda _, row: [_starred(_number(row[0]), row[2])], 1)
        below = _side_by_side(tables, terms, lambda _, row: [f"({_number(row[1])})  " * bool(np.isfinite(row[1]))], 1)
        pairs = zip(above, below, strict=True)
        return [row for (term, *cells), (_, *errors) in pairs for row in ([lead + term, *cells], ["", *errors])]

    def impact(table: pd.DataFrame, kind: str) -> pd.DataFrame:
        values = table[[kind, f"{kind}_std_error"]] if (table["indirect"] != 0).any() else table.iloc[:0, :2]
        values = values[values.iloc[:, 1] != 0]
        return values.assign(p=2 * ndtr(-(values.iloc[:, 0] / values.iloc[:, 1]).abs()))

    impacts, diagnostics = [fit.impacts() for fit in fits], [fit.diagnostics() for fit in fits]
    block = FIT_STATISTICS | {name: OTHER_TESTS[name] for name in ("stable_slopes", "chow")}
    sections = [
        estimates([fit.coefficients for fit in fits]),
        *(estimates([impact(table, kind) for table in impacts], f"{kind.capitalize()} impact: ") for kind in KINDS),
        _side_by_side(
            diagnostics,
            _labels(fits, block),
            lambda name, row: [_starred(_formatted(row[0], block[name][1]), row[1])],
            1,
        ),
    ]
    key = ", ".join(f"{'*' * count} p < {level}" for count, level in enumerate(_STARS, 1))
    return sections, [f"Standard errors in brackets. {key}."]


def _side_by_side(
    tables: Sequence[pd.DataFrame], labels: Mapping[str, str], cells: Callable[[str, np.ndarray], Row], width: int
) -> list[Row]:
    """A row for each name that any table holds, with a gap under those that lack it."""
    rows = []
    for name, label in labels.items():
        found = [cells(name, table.loc[name].to_numpy()) if name in table.index else None for table in tables]
        if any(found):
            rows.append([label, *(cell for own in found for cell in own or [""] * width)])
    return rows


def _terms(tables: Sequence[pd.DataFrame]) -> dict[str, str]:
    terms = dict.fromkeys(term for table in tables for term in table.index)
    return {term: term for term in sorted(terms, key=lambda term: term in ("rho", "lambda"))}


def _labels(fits: Sequence[Reported], block: Mapping[str, tuple[str, str]]) -> dict[str, str]:
    pooled = any(fit.observed.index.nlevels > 1 for fit in fits)
    return {name: "Rows" if name == "n" and pooled else label for name, (label, _) in block.items()}


def _with_largest_inflation(table: pd.DataFrame) -> pd.DataFrame:
    inflation = table[table.index.str.startswith("vif[")]
    return pd.concat([table, inflation.max().to_frame("vif").T]) if len(inflation) > 1 else table


def _number(value: float) -> str:
    return _formatted(value, ".1e" if 0 < abs(value) < 5e-4 else ".4f")


def _formatted(value: float, form: str) -> str:
    return "" if np.isnan(value) else format(value, form)


def _starred(text: str, p: float) -> str:
    """Padded, so that the figures of a column line up."""
    return text + ("*" * sum(p < level for level in _STARS)).ljust(len(_STARS))
