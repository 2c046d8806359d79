"""The same-period spatial lag and error models, for comparison with the time-lagged ones.

    lag:    y = rho W y + X b + e
    error:  y = X b + u,  u = lambda W u + e    (Eq. 7 of Chi and Voss)

``spreg.ML_Lag`` and ``ML_Error`` always add an intercept, and invert I - rho W for their standard errors, which
fills an n x n matrix. So this maximises spreg's sparse concentrated likelihoods and takes the standard errors
from their curvature.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse, special

from ..common.messages import InputError, note
from ..common.text_table import TextTable
from ..econometrics.least_squares import coefficient_table
from ..weights.matrix import Weights
from .summary import summary

if TYPE_CHECKING:
    from .regression import RegressionFit

_BOUND, _NUDGE = 0.999, 1e-4


@dataclass(frozen=True, eq=False, repr=False)
class SamePeriodFit:
    """A spatial lag or error model on the terms of `base`. Its last coefficient is rho or lambda."""

    base: RegressionFit
    kind: str
    coefficients: pd.DataFrame
    log_likelihood: float

    @property
    def name(self) -> str:
        """The ``model`` column of its tables."""
        return f"{self.base.name}-{self.kind}"

    @property
    def title(self) -> str:
        """The heading of its column in a summary."""
        return f"{self.base.title} + {self.kind}"

    def __repr__(self) -> str:
        return f"Same-period spatial {self.kind} model on the terms of {self.base.title}"

    def diagnostics(self) -> pd.DataFrame:
        """Log likelihood, AIC, and the likelihood-ratio test against the least-squares fit."""
        base = self.base.diagnostics()["value"]
        ratio = 2 * (self.log_likelihood - base["log_likelihood"])
        values = {
            "n": base["n"],
            "log_likelihood": self.log_likelihood,
            "aic": 2 * len(self.coefficients) - 2 * self.log_likelihood,
            "likelihood_ratio": ratio,
        }
        table = pd.DataFrame({"value": values, "p_value": {"likelihood_ratio": special.chdtrc(1, max(ratio, 0))}})
        return table.rename_axis("statistic")

    def summary(self) -> TextTable:
        """Coefficients and diagnostics."""
        return summary(self)


def fit_same_period(base: RegressionFit, kind: str, weights: Weights) -> SamePeriodFit:
    from scipy.optimize import minimize_scalar
    from spreg.ml_error import err_c_loglik_sp
    from spreg.ml_lag import lag_c_loglik_sp

    if kind not in ("lag", "error"):
        raise InputError(f"A same-period model is 'lag' or 'error', not {kind!r}.")
    y, x = base.observed.to_numpy()[:, None], base.regressors.to_numpy()
    n = len(y)
    w, identity = sparse.csc_matrix(weights.standardized().sparse), sparse.identity(n, format="csc")
    wy, wx = w @ y, w @ x
    on_y, on_wy = (np.linalg.lstsq(x, target)[0] for target in (y, wy))

    def cost(strength: float) -> float:
        if kind == "lag":
            return np.asarray(lag_c_loglik_sp(strength, n, y - x @ on_y, wy - x @ on_wy, identity, w)).item()
        return np.asarray(err_c_loglik_sp(strength, n, y, wy, x, wx, identity, w)).item()

    best = minimize_scalar(cost, bounds=(-_BOUND, _BOUND), method="bounded", options={"xatol": 1e-8})
    strength, name = float(best.x), "rho" if kind == "lag" else "lambda"
    curvature = (cost(strength - _NUDGE) - 2 * best.fun + cost(strength + _NUDGE)) / _NUDGE**2
    variance = 1 / curvature if curvature > 0 else np.nan
    if abs(strength) > _BOUND - _NUDGE:
        note(f"In the same-period {kind} model, {name} ran to its bound, so it has no standard error.")
        variance = np.nan

    design, target = x if kind == "lag" else x - strength * wx, y - strength * wy
    estimates = np.linalg.lstsq(design, target)[0]
    variances = np.mean((target - design @ estimates) ** 2) * np.diag(np.linalg.inv(design.T @ design))
    if kind == "lag":
        variances = variances + on_wy.ravel() ** 2 * variance  # b moves with rho; in the error model it does not
    terms = [*base.regressors.columns, name]
    values = pd.Series([*estimates.ravel(), strength], index=terms)
    errors = pd.Series(np.sqrt([*variances, variance]), index=terms)
    p_values = 2 * special.ndtr(-(values / errors).abs())
    log_likelihood = -float(best.fun) - n / 2 * (np.log(2 * np.pi) + 1)
    return SamePeriodFit(base, kind, coefficient_table(values, errors, p_values), log_likelihood)
