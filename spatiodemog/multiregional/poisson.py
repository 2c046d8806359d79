"""Poisson regression of flows with an offset, Eq. 9-10, and its result."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse, stats

from ..common.messages import InputError, listing, note
from ..common.text_table import TextTable

MOST_DESIGN_CELLS = 10_000_000

_MOST_SHOWN = 20


@dataclass(frozen=True, repr=False, eq=False)
class FlowFit:
    """A fitted model of migration flows.

    Attributes
    ----------
    title
        The model and the data.
    coefficients
        ``estimate``, ``std_error`` and ``p_value`` by term. Effects are measured from the first region and age.
        Where `dispersion` is above one, the errors are widened by its square root.
    observed, flows
        The migrants counted and expected. `flows` can go straight to `System.with_flows` or `balance`.
    deviance, aic
        Of the Poisson likelihood.
    dispersion
        Pearson's chi-squared per degree of freedom: near one if the counts vary as Poisson counts do.
    """

    title: str
    coefficients: pd.DataFrame
    observed: pd.Series
    flows: pd.Series
    deviance: float
    aic: float
    dispersion: float

    @property
    def misplaced(self) -> float:
        """The percent of migrants that the model puts in the wrong cell."""
        return float(50 * (self.flows - self.observed).abs().sum() / self.observed.sum())

    def summary(self) -> TextTable:
        """The first coefficients and the measures of fit."""
        rows = [
            [str(term), f"{estimate:.4f}", f"{error:.4f}", f"{p:.3f}"]
            for term, (estimate, error, p) in self.coefficients.head(_MOST_SHOWN).iterrows()
        ]
        notes = [
            f"{len(self.flows):,} flows; deviance {self.deviance:,.1f}; dispersion {self.dispersion:,.2f}; "
            f"{self.misplaced:.1f}% of migrants misplaced."
        ]
        if len(self.coefficients) > len(rows):
            notes.append(f"The first {len(rows)} of {len(self.coefficients):,} terms are shown.")
        return TextTable(self.title, ["Term", "Estimate", "Std. error", "p"], [rows], notes)

    def __repr__(self) -> str:
        return repr(self.summary())


def fit_poisson(
    title: str,
    observed: pd.Series,
    exposure: np.ndarray,
    effects: Sequence[tuple[str, ...]],
    variables: Mapping[str, np.ndarray],
) -> FlowFit:
    """Regress on an intercept, `variables`, and an effect for each combination of the index levels in `effects`.

    Cells without exposure, or under an effect without any migrant, are fitted as zero.
    """
    used = exposure > 0
    for levels in effects:
        used &= observed.groupby(list(levels)).transform("sum").to_numpy() > 0
    if not observed[used].any():
        raise InputError("There are no migrants to fit a model to. Check the flows.")
    cells = observed.index.to_frame(index=False)[used]
    dummies = [_dummies(cells, levels) for levels in effects]
    terms = pd.Index(["intercept", *(name for names, _ in dummies for name in names), *variables], name="term")
    if (size := len(cells) * len(terms)) > MOST_DESIGN_CELLS:
        raise InputError(
            f"The model has {len(cells):,} flows by {len(terms):,} terms, or {size:,} numbers, and the limit is "
            f"{MOST_DESIGN_CELLS:,}. Use fewer effects, or get the same fitted flows from balance."
        )
    blocks = [np.ones(len(cells)), *(block.toarray() for _, block in dummies), *(v[used] for v in variables.values())]
    design = np.column_stack(blocks)
    kept = _independent(design)
    if lost := [term for term in terms[~kept] if term in variables]:
        note(f"The model leaves out {listing(lost)}, which the other terms already determine for these regions.")
    result = _regression(observed.to_numpy()[used], design[:, kept], np.log(exposure[used]))

    spare = len(cells) - kept.sum()
    dispersion = result.pearson_chi2 / spare if spare else np.nan
    errors = np.sqrt(np.diag(result.normalized_cov_params) * np.fmax(dispersion, 1))
    table = {"estimate": result.params, "std_error": errors, "p_value": 2 * stats.norm.sf(abs(result.params / errors))}
    coefficients = pd.DataFrame(table, index=terms[kept])
    order = coefficients.index.isin(["intercept", *variables])
    flows = pd.Series(0.0, index=observed.index, name="migrants")
    flows[used] = result.mu
    coefficients = pd.concat([coefficients[order], coefficients[~order]])
    return FlowFit(title, coefficients, observed, flows, float(result.deviance), float(result.aic), float(dispersion))


def _regression(counts: np.ndarray, design: np.ndarray, offset: np.ndarray) -> Any:
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM
    from statsmodels.tools.sm_exceptions import PerfectSeparationWarning

    with warnings.catch_warnings(), np.errstate(divide="ignore", invalid="ignore"):
        warnings.simplefilter("ignore", PerfectSeparationWarning)  # a saturated model is a fair thing to ask for
        result = GLM(counts, design, Poisson(), offset=offset).fit(tol=1e-8, rtol=1e-10)
    if not result.converged:
        raise InputError("The model of the flows did not converge. Use fewer terms, or merge small regions or ages.")
    return result


def _dummies(cells: pd.DataFrame, levels: tuple[str, ...]) -> tuple[list[str], sparse.csr_array]:
    """A column for each combination of the levels in which none takes its first value."""
    keys = cells[list(levels)]
    rows = np.flatnonzero((keys != keys.min()).all(axis=1))
    columns, labels = pd.MultiIndex.from_frame(keys.iloc[rows]).factorize(sort=True) if len(rows) else (rows, [])
    names = [":".join(map("{}[{}]".format, levels, label)) for label in labels]
    return names, sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(cells), len(names)))


def _independent(design: np.ndarray) -> np.ndarray:
    """Which columns add something to those before them. Without flows within regions, many effects do not."""
    products = design.T @ design
    sizes, kept = products.diagonal().copy(), np.zeros(len(products), dtype=bool)
    for at in range(len(products)):
        if products[at, at] > 1e-10 * sizes[at]:
            kept[at] = True
            products[at:, at:] -= np.outer(products[at:, at], products[at, at:] / products[at, at])
    return kept
