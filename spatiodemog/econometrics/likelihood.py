"""The spatial lag and error models, by maximum likelihood.

    lag:    y = rho W y + X b + e
    error:  y = X b + u,  u = lambda W u + e

The figures are those of ``spreg.ML_Lag`` and ``ML_Error``, which always add an intercept and invert I - rho W for their
standard errors. benchmarks/regression.py times both.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from ..common.messages import InputError, note
from .design import SINGULAR, Design, Estimates
from .multiplier import NUDGE, Multiplier

_BOUND = 0.999


def is_stable(strength: float) -> bool:
    """Whether rho or lambda lies inside its bounds."""
    return abs(strength) <= _BOUND - NUDGE


def spatial_lag(design: Design, multiplier: Multiplier) -> Estimates:
    """Growth, or any outcome, follows the neighbours' in the same period."""
    k, y = design.x.shape[1], design.y.to_numpy()
    around = multiplier.matrix @ y
    within, effects = design.within(np.column_stack([design.x, around, y]))
    triangle = _checked_triangle(design, within)
    rho = _best(lambda rho: np.square(triangle[k:, k:] @ [-rho, 1]).sum(), multiplier, "rho")
    values = np.linalg.solve(triangle[:k, :k], triangle[:k, k:] @ [-rho, 1])
    combination = np.array([*-values, -rho, 1])
    left = within @ combination
    residuals = left / design.scale[:, 0]
    expected = multiplier.matrix @ multiplier.solver(rho)(y - rho * around - residuals)
    slopes = np.column_stack([within[:, :k], design.within(expected[:, None])[0]])
    return Estimates(
        pd.Series([*values, rho], index=[*design.x.columns, "rho"]),
        partial(_covariance, design, multiplier, rho, slopes, left),
        residuals,
        design.log_likelihood(left @ left) + multiplier.log_determinant(rho),
        effects=effects @ combination,
        rho=rho,
    )


def spatial_error(design: Design, multiplier: Multiplier) -> Estimates:
    """Neighbours share what the regressors leave unexplained."""
    k, w, dummies = design.x.shape[1], multiplier.matrix, design.dummies
    data = np.column_stack([design.x, design.y])
    around = w @ data
    _checked_triangle(design, design.within(data)[0])

    def filtered(strength: float) -> tuple[np.ndarray, np.ndarray]:
        return design.within(data - strength * around, None if dummies is None else dummies - strength * (w @ dummies))

    strength = _best(lambda each: design.triangle(filtered(each)[0])[k, k] ** 2, multiplier, "lambda")
    within, effects = filtered(strength)
    triangle = design.triangle(within)
    values = np.linalg.solve(triangle[:k, :k], triangle[:k, k])
    left = within @ [*-values, 1]
    slopes = np.column_stack([within[:, :k], np.zeros(len(left))])
    return Estimates(
        pd.Series([*values, strength], index=[*design.x.columns, "lambda"]),
        partial(_covariance, design, multiplier, strength, slopes, left),
        left / design.scale[:, 0],
        design.log_likelihood(left @ left) + multiplier.log_determinant(strength),
        effects=effects @ [*-values, 1],
    )


def _checked_triangle(design: Design, within: np.ndarray) -> np.ndarray:
    triangle, k = design.triangle(within), design.x.shape[1]
    if np.linalg.norm(triangle[k:, -1]) <= SINGULAR * np.linalg.norm(triangle[:, -1]):
        raise InputError("The terms give the outcome exactly, so no spatial dependence is left to estimate. Use ols.")
    return triangle


def _best(squares: Callable[[float], float], multiplier: Multiplier, name: str) -> float:
    """The strength at which the likelihood is highest, given the residuals' sum of squares at each."""
    from scipy.optimize import minimize_scalar

    def cost(strength: float) -> float:
        return np.log(squares(strength)) / 2 - multiplier.log_determinant(strength) / multiplier.n

    best = float(minimize_scalar(cost, bounds=(-_BOUND, _BOUND), method="bounded", options={"xatol": 1e-7}).x)
    if not is_stable(best):
        note(f"{name} ran to its bound, {best:.3f}, so it has no standard error. The model or its weights do not suit.")
    return best


def _covariance(
    design: Design, multiplier: Multiplier, strength: float, slopes: np.ndarray, left: np.ndarray
) -> np.ndarray:
    """The inverse of the expected information (Anselin 1988), or a sandwich around it.

    `slopes` holds how the expected residuals move with each coefficient. The last one's score has a quadratic part too.
    """
    deviation = np.sqrt(left @ left / len(left))
    information = slopes.T @ slopes / deviation**2
    information[-1, -1] += multiplier.information(strength, design.scale)
    lengths = np.outer(*[np.sqrt(np.diag(information))] * 2)
    covariance = np.linalg.inv(information / lengths) / lengths
    if design.errors.kind != "plain":
        meat = design.errors.meat(slopes * left[:, None] / deviation**2, design.k)
        meat[-1, -1] += multiplier.information(strength, design.scale, np.abs(left)[:, None] / deviation)
        covariance = covariance @ meat @ covariance
    if not is_stable(strength):
        covariance[-1] = covariance[:, -1] = np.nan
    return covariance
