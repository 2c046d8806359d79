"""Least squares, with named collinearity and backward elimination."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr

from ..common.messages import InputError, listing

_SINGULAR = 1e-9


@dataclass(frozen=True)
class Estimates:
    coefficients: pd.DataFrame
    fitted: pd.Series
    log_likelihood: float


def estimate(y: pd.Series, x: pd.DataFrame, robust: bool) -> Estimates:
    """Robust standard errors are White's with the n / (n − k) correction (HC1).

    The figures are statsmodels', whose import alone takes longer than reading and fitting 300,000 areas.
    """
    (n, k), columns = x.shape, x.to_numpy()
    if n <= k:
        raise InputError(f"{n} areas are too few to estimate {k} coefficients. Use fewer covariates, or model1.")
    # The triangle of the QR decomposition of [x y] holds all that least squares needs.
    triangle = np.asarray(np.linalg.qr(np.column_stack([columns, y]), mode="r"))
    _require_independent(triangle[:k, :k], x.columns)
    inverse = np.linalg.inv(triangle[:k, :k])
    estimates = inverse @ triangle[:k, k]
    fitted = columns @ estimates
    residuals = y.to_numpy() - fitted
    variances = np.square(inverse).sum(axis=1) * (residuals @ residuals)
    if robust:
        variances = n * np.square(residuals) @ np.square(columns @ (inverse @ inverse.T))
    errors = np.sqrt(variances / (n - k))
    with np.errstate(divide="ignore", invalid="ignore"):
        p_values = 2 * stdtr(n - k, -np.abs(estimates / errors))
        likelihood = -n / 2 * (np.log(2 * np.pi * (residuals @ residuals) / n) + 1)
    table = coefficient_table(*(pd.Series(values, index=x.columns) for values in (estimates, errors, p_values)))
    return Estimates(table, pd.Series(fitted, index=y.index, name="fitted"), float(likelihood))


def coefficient_table(estimates: pd.Series, errors: pd.Series, p_values: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({"estimate": estimates, "std_error": errors, "p_value": p_values}).rename_axis("term")


def eliminate(
    y: pd.Series,
    x: pd.DataFrame,
    candidates: Sequence[str],
    robust: bool,
    *,
    least: int,
    most: int,
    alpha: float = 0.05,
) -> dict[str, float]:
    """The candidates that backward elimination drops, in order, each with its p-value when it went.

    The least significant goes while more than `most` remain, or while it misses `alpha` and more than `least`
    remain. Columns that are not candidates always stay.
    """
    dropped: dict[str, float] = {}
    while len(left := sorted(term for term in candidates if term not in dropped)) > least:
        result = estimate(y, x.drop(columns=list(dropped)), robust).coefficients
        # Small p-values underflow to zero and tie; t statistics do not.
        weakest = (result["estimate"] / result["std_error"])[left].abs().idxmin()
        if len(left) <= most and result["p_value"][weakest] < alpha:
            break
        dropped[weakest] = float(result["p_value"][weakest])
    return dropped


def _require_independent(triangle: np.ndarray, terms: pd.Index) -> None:
    lengths = np.linalg.norm(triangle, axis=0)
    if (lengths == 0).any():
        raise InputError(f"{listing(terms[lengths == 0])} is zero in every area. Leave it out.")
    _, sizes, directions = np.linalg.svd(triangle / lengths)
    involved = (np.abs(directions[sizes < _SINGULAR * sizes[0]]) > 1e-6).any(axis=0)
    if involved.any():
        raise InputError(
            f"The columns {listing(terms[involved], 20)} are collinear: one is an exact combination of the "
            "others. Leave a covariate out or, if every area neighbours all others, use fewer neighbours."
        )
