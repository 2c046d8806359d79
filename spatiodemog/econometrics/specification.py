"""Tests of a regression's specification, made on its residuals."""

from __future__ import annotations

import math

import numpy as np

from ..weights.matrix import Weights


def residual_tests(y: np.ndarray, x: np.ndarray, u: np.ndarray, weights: Weights) -> dict[str, tuple[float, float]]:
    """Moran's I and Anselin's Lagrange multiplier tests of the least-squares residuals `u`, each with its p-value.

    The figures are spreg's. Its own functions multiply the weights matrix by itself to take a trace, which costs more
    than all the rest of a fit; the trace is S1. They also insist on an intercept.
    """
    (n, k), w, (s0, trace, _) = x.shape, weights.row_standardized, weights.moment_sums
    basis = np.linalg.qr(x)[0]
    forward, backward, lagged_fit = w @ basis, w.T @ basis, w @ (y - u)
    with np.errstate(invalid="ignore", divide="ignore"):
        variance, crossed = u @ u / n, u @ (w @ u)
        # Cliff and Ord's moments of I for residuals, with the symmetric part of W.
        symmetric = (forward + backward) / 2
        inner = basis.T @ symmetric
        statistic, expected = crossed / (s0 * variance), -n * np.trace(inner) / (s0 * (n - k))
        moment = trace + 2 * np.sum(inner**2) - 4 * np.sum(symmetric**2) - 2 * np.trace(inner) ** 2 / (n - k)
        z = (statistic - expected) / np.sqrt(n * n / (s0**2 * (n - k) * (n - k + 2)) * moment)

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
    return found | {"lm_sarma": (both, math.exp(-both / 2))}
