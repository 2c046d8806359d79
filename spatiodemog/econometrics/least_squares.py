"""Least squares, and backward elimination."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .design import Design, Estimates


def least_squares(design: Design) -> Estimates:
    """b = (X'X)⁻¹ X'y, after scaling by the case weights and absorbing the groups' effects.

    The figures are statsmodels', whose import alone takes longer than reading and fitting 300,000 areas.
    """
    n, k = design.x.shape
    within, effects = design.within(np.column_stack([design.x, design.y]))
    triangle = design.triangle(within)
    inverse = np.linalg.inv(triangle[:k, :k])
    values, bread = inverse @ triangle[:k, k], inverse @ inverse.T
    left = within[:, k] - within[:, :k] @ values
    if design.errors.kind == "plain":
        covariance = bread * (left @ left) / (n - design.k)
    else:
        covariance = design.errors.meat(within[:, :k] @ bread * left[:, None], design.k)
    return Estimates(
        pd.Series(values, index=design.x.columns),
        covariance,
        left / design.scale[:, 0],
        design.log_likelihood(left @ left),
        n - design.k if design.errors.clusters is None else design.errors.clusters - 1,
        effects @ [*-values, 1],
    )


def eliminate(
    design: Design, candidates: Sequence[str], *, least: int, most: int, alpha: float = 0.05
) -> dict[str, float]:
    """The candidates that backward elimination drops, in order, each with its p-value when it went.

    The least significant goes while more than `most` remain, or while it misses `alpha` and more than `least`
    remain. Columns that are not candidates always stay.
    """
    dropped: dict[str, float] = {}
    while len(left := sorted(term for term in candidates if term not in dropped)) > least:
        result = least_squares(design.only([each for each in design.columns if each.name not in dropped])).table()
        # Small p-values underflow to zero and tie; t statistics do not.
        weakest = (result["estimate"] / result["std_error"])[left].abs().idxmin()
        if len(left) <= most and result["p_value"][weakest] < alpha:
            break
        dropped[weakest] = float(result["p_value"][weakest])
    return dropped
