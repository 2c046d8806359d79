"""What every statistic of autocorrelation asks of its input, and the form of its answer."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from ...common.ids import aligned
from ...common.messages import InputError, counted
from ...weights.matrix import Weights


def checked_values(values: pd.Series, weights: Weights) -> pd.Series:
    """The values in the order of the weights, complete and not all the same."""
    values = aligned(values, weights.ids, "the values", "the weights")
    try:
        values = values.astype(float)
    except (TypeError, ValueError):
        raise InputError(
            f"The values{f' of {values.name}' * bool(values.name)} are not numbers. Give numbers."
        ) from None
    if (absent := ~np.isfinite(values)).any():
        raise InputError(f"There is no value for {counted(values.index[absent])}. Build the weights without them.")
    if len(values) < 4 or np.ptp(values) <= 1e-12 * values.abs().max():
        raise InputError(
            "A test of autocorrelation needs at least four areas, and values that differ. Choose other data."
        )
    if len(weights.islands) == len(weights):
        raise InputError(f"Weights {weights.name} link no areas at all. Use other weights.")
    return values


def standard_scores(values: pd.Series, weights: Weights) -> np.ndarray:
    """The checked values, less their mean and over their standard deviation."""
    z = checked_values(values, weights).to_numpy()
    return (z - z.mean()) / z.std()


def tested(name: str, statistic: float, expected: float, variance: float) -> pd.Series:
    """A statistic with its z score and two-sided normal p-value. Where nothing can vary, both are missing."""
    score = (statistic - expected) / math.sqrt(variance) if variance > 1e-14 else np.nan
    return pd.Series({name: statistic, "z": score, "p_value": math.erfc(abs(score) / math.sqrt(2))})
