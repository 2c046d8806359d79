"""Least squares through statsmodels, with named collinearity and backward elimination."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..messages import InputError, listing

_SINGULAR = 1e-9


def estimate(y: pd.Series, x: pd.DataFrame, robust: bool) -> Any:
    """statsmodels' result. Robust standard errors are White's with the n / (n − k) correction (HC1)."""
    from statsmodels.regression.linear_model import OLS

    if len(x) <= x.shape[1]:
        raise InputError(
            f"{len(x)} areas are too few to estimate {x.shape[1]} coefficients. Use fewer covariates, or model1."
        )
    _require_independent(x)
    return OLS(y, x).fit(method="qr", cov_type="HC1" if robust else "nonrobust", use_t=True)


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
        result = estimate(y, x.drop(columns=list(dropped)), robust)
        # Small p-values underflow to zero and tie; t statistics do not.
        weakest = result.tvalues[left].abs().idxmin()
        if len(left) <= most and result.pvalues[weakest] < alpha:
            break
        dropped[weakest] = float(result.pvalues[weakest])
    return dropped


def _require_independent(x: pd.DataFrame) -> None:
    lengths = np.linalg.norm(x, axis=0)
    if (lengths == 0).any():
        raise InputError(f"{listing(x.columns[lengths == 0])} is zero in every area. Leave it out.")
    _, sizes, directions = np.linalg.svd(np.linalg.qr(x.to_numpy() / lengths, mode="r"))
    involved = (np.abs(directions[sizes < _SINGULAR * sizes[0]]) > 1e-6).any(axis=0)
    if involved.any():
        raise InputError(
            f"The columns {listing(x.columns[involved], 20)} are collinear: one is an exact combination of the "
            "others. Leave a covariate out or, if every area neighbours all others, use fewer neighbours."
        )
