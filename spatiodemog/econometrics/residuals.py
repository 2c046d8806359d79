"""What a regression's residuals say: how well it fits, and whether they are independent, alike and normal."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from .design import Design, Estimates, independent
from .multiplier import Multiplier

Statistics = dict[str, tuple[float, float]]
"""A value and a p-value, by name."""

UNTESTED = (np.nan, np.nan)


def goodness(design: Design, estimates: Estimates, parameters: float) -> Statistics:
    """R² about the mean, or for a model with rho or lambda the squared correlation of fit and outcome; and AIC."""
    y, weights, n = design.y.to_numpy(), design.scale[:, 0] ** 2, len(design.y)
    spread = weights @ (y - np.average(y, weights=weights)) ** 2
    unexplained = weights @ estimates.residuals**2 / spread if spread else np.nan
    found = {"n": n, "r2": 1 - unexplained, "adj_r2": 1 - unexplained * (n - 1) / (n - parameters)}
    if len(estimates.values) > design.x.shape[1]:
        moments = np.cov(y, y - estimates.residuals, aweights=weights)
        found = {"n": n, "pseudo_r2": moments[0, 1] ** 2 / moments.diagonal().prod()}
    if not np.isnan(estimates.log_likelihood):
        found |= {"log_likelihood": estimates.log_likelihood, "aic": 2 * parameters - 2 * estimates.log_likelihood}
    return {name: (value, np.nan) for name, value in found.items()}


def dependence_tests(design: Design, residuals: np.ndarray, multiplier: Multiplier) -> tuple[Statistics, float]:
    """Moran's I and Anselin's Lagrange multiplier tests of least-squares residuals; and a measure of their bias.

    That is how many standard deviations from zero I is expected to lie without any dependence. Moran's test allows
    for it and the others do not, which matters once the regressors hold many effects of groups of neighbours.

    The figures are spreg's. Its own functions multiply the weights matrix by itself to take a trace, which costs more
    than all the rest of a fit; the trace is S1. They also insist on an intercept.
    """
    y, u = design.y.to_numpy() * design.scale[:, 0], residuals * design.scale[:, 0]
    n, k, w, (s0, trace, _) = len(y), design.k, multiplier.matrix, multiplier.moment_sums
    basis = np.linalg.qr(design.within(design.x.to_numpy())[0])[0]
    if design.dummies is not None:
        groups = design.dummies.multiply(design.scale)
        basis = sparse.csr_array(sparse.hstack([groups.multiply((groups**2).sum(axis=0) ** -0.5), basis]))
    forward, backward, lagged_fit = w @ basis, w.T @ basis, w @ (y - u)
    with np.errstate(invalid="ignore", divide="ignore"):
        variance, crossed = u @ u / n, u @ (w @ u)
        # Cliff and Ord's moments of I for residuals, with the symmetric part of W.
        symmetric = (forward + backward) / 2
        inner = basis.T @ symmetric
        statistic, expected = crossed / (s0 * variance), -n * inner.trace() / (s0 * (n - k))
        moment = trace + 2 * (inner**2).sum() - 4 * (symmetric**2).sum() - 2 * inner.trace() ** 2 / (n - k)
        deviation = np.sqrt(n * n / (s0**2 * (n - k) * (n - k + 2)) * moment)
        z = (statistic - expected) / deviation

        error, lag = crossed / variance, (crossed + u @ lagged_fit) / variance
        unexplained = lagged_fit - basis @ (basis.T @ lagged_fit)
        beyond = unexplained @ unexplained / variance
        information = beyond + trace
        tests = {
            "lm_error": error**2 / trace,
            "lm_lag": lag**2 / information,
            "robust_lm_error": (error - trace * lag / information) ** 2 / (trace * beyond / information),
            "robust_lm_lag": (lag - error) ** 2 / beyond,
        }
    both = tests["robust_lm_lag"] + tests["lm_error"]
    found = {"moran_i": (statistic, math.erfc(abs(z) / math.sqrt(2)))}
    found |= {name: (value, math.erfc(math.sqrt(value / 2))) for name, value in tests.items()}
    found["lm_sarma"] = both, math.exp(-both / 2)
    exact = u @ u <= 1e-20 * (y @ y)  # only rounding error is left to test
    return (dict.fromkeys(found, UNTESTED), 0.0) if exact else (found, float(expected / deviation))


def residual_moran(design: Design, residuals: np.ndarray, multiplier: Multiplier) -> Statistics:
    """Moran's I without a p-value: its distribution is known only after least squares."""
    u = residuals * design.scale[:, 0]
    return {"moran_i": (len(u) / multiplier.moment_sums[0] * (u @ (multiplier.matrix @ u)) / (u @ u), np.nan)}


def variance_tests(design: Design, residuals: np.ndarray) -> Statistics:
    """Jarque and Bera's test of normality, and two of equal variance along the regressors, as in R's ``bptest``.

    Breusch and Pagan's assumes normal errors, and Koenker's does not.
    """
    from statsmodels.stats.diagnostic import het_breuschpagan
    from statsmodels.stats.stattools import jarque_bera

    u, x = residuals * design.scale[:, 0], _standardized(design)[0]
    if u @ u <= 1e-20 * (design.y @ design.y):
        return {}
    forms = {"breusch_pagan": False, "koenker": True} if x.size else {}
    x = np.column_stack([np.ones(len(u)), x])
    found = {name: het_breuschpagan(u, x, robust=robust)[:2] for name, robust in forms.items()}
    return found | {"jarque_bera": jarque_bera(u)[:2]}


def collinearity(design: Design) -> Statistics:
    """Belsley's condition number, and each term's variance inflation: 1 / (1 − R²) of it on the other terms."""
    (x, places), raw = _standardized(design), design.x.to_numpy()
    inflation = np.diag(np.linalg.inv(x.T @ x / len(x)))
    columns = [design.columns[place] for place in places]
    found = {"condition_number": np.linalg.cond(raw / np.linalg.norm(raw, axis=0))} if raw.size else {}
    found |= {f"vif[{each.name}]": value for each, value in zip(columns, inflation, strict=True) if not each.constant}
    return {name: (value, np.nan) for name, value in found.items()}


def _standardized(design: Design) -> tuple[np.ndarray, list[int]]:
    """The regressors that can stand beside a constant, with mean 0 and variance 1; and their places."""
    x = design.x.to_numpy()
    places = [place - 1 for place in independent(np.column_stack([np.ones(len(x)), x]))[1:]]
    return (x[:, places] - x[:, places].mean(axis=0)) / x[:, places].std(axis=0), places
