"""The measures of a set of forecasts against the counts that followed."""

from __future__ import annotations

import numpy as np
from scipy.optimize import minimize_scalar

_SMALLEST_APE = 0.001


def measures(forecast: np.ndarray, actual: np.ndarray) -> dict[str, float]:
    """Every measure by name. The counts must be above zero.

    >>> measures(np.array([90.0, 330.0]), np.array([100.0, 300.0]))["weighted_mape"]
    10.0
    """
    names = ("mpe", "mape", "median_ape", "weighted_mape", "mape_r", "rmse", "off_10")
    if not len(actual):
        return {"n": 0, **dict.fromkeys(names, np.nan)}
    miss = forecast - actual
    errors = 100 * miss / actual
    sizes = np.abs(errors)
    largest = np.abs(miss).max() or 1.0  # the square of an exploding curve's error would overflow
    values = (
        errors.mean(),
        sizes.mean(),
        np.median(sizes),
        100 * np.abs(miss).sum() / actual.sum(),
        mape_r(sizes),
        largest * np.sqrt(np.mean((miss / largest) ** 2)),
        100 * np.mean(sizes > 10 + 1e-9),
    )
    return {"n": len(actual), **dict(zip(names, map(float, values), strict=True))}


def interval_measures(bounds: dict[str, np.ndarray], actual: np.ndarray) -> dict[str, float]:
    """The percent of counts inside each interval, and Gneiting and Raftery's score of the 80% one on 100 ln(people).

    A bound below one person counts as one.

    >>> bounds = {"lower80": np.array([90.0]), "upper80": np.array([100.0]), "lower95": 80, "upper95": 120}
    >>> {name: round(value, 1) for name, value in interval_measures(bounds, np.array([101.0])).items()}
    {'coverage80': 0.0, 'coverage95': 100.0, 'interval_score': 20.5}
    """
    if not len(actual):
        return dict.fromkeys(("coverage80", "coverage95", "interval_score"), np.nan)
    inside = {level: (bounds[f"lower{level}"] <= actual) & (actual <= bounds[f"upper{level}"]) for level in (80, 95)}
    lower, upper, count = (100 * np.log(np.maximum(each, 1)) for each in (bounds["lower80"], bounds["upper80"], actual))
    score = upper - lower + 10 * np.abs(count - count.clip(lower, upper))
    found = {f"coverage{level}": float(100 * held.mean()) for level, held in inside.items()}
    return found | {"interval_score": float(score.mean())}


def mape_r(sizes: np.ndarray) -> float:
    """Swanson, Tayman and Barr's rescaled MAPE: the mean after a Box-Cox transformation, transformed back.

    That is the power mean whose exponent makes the errors most nearly normal, so that outliers weigh little.
    """
    logs = np.log(np.maximum(sizes, _SMALLEST_APE))
    centre = logs.mean()
    logs = logs - centre
    if np.ptp(logs) < 1e-9:
        return float(sizes.mean())
    # With the geometric mean at one, the likelihood is highest where the transformed values vary least.
    with np.errstate(over="ignore", invalid="ignore"):
        power = minimize_scalar(lambda p: np.log(np.var(np.expm1(p * logs) / p)), bounds=(-2, 2), method="bounded").x
    return float(np.exp(centre + np.log1p(np.expm1(power * logs).mean()) / power))
