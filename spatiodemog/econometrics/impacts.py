"""What a change in one regressor does, at home and elsewhere (LeSage and Pace 2009).

With b the coefficient of a term and t that of its neighbours' mean, the effects of every area on every other are

    S = (I - rho W)^-1 (b I + t W)

The direct impact is the mean of the diagonal, the total impact the mean row sum, and the indirect one their difference.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..common.messages import InputError
from .design import Estimates
from .formulas import Column
from .likelihood import is_stable
from .multiplier import Multiplier

KINDS = ("direct", "indirect", "total")


def channels(columns: Sequence[Column]) -> dict[str, dict[int, int]]:
    """For each term, the place among the columns of itself (0), of its neighbours' mean (1) and of theirs (2)."""
    found: dict[object, dict[int, int]] = {}
    for place, column in enumerate(columns):
        if not column.constant:
            source, order = column.source
            found.setdefault((source, column.regime), {})[order] = place
    named = {}
    for places in found.values():
        nearest = columns[places[min(places)]]
        inner = re.fullmatch(rf"(?:W\(){{{min(places)}}}(.+)\){{{min(places)}}}", nearest.label)
        named[nearest.name.replace(nearest.label, inner[1] if inner else nearest.label, 1)] = places
    return named


def impacts(columns: Sequence[Column], estimates: Estimates, multiplier: Multiplier | None) -> pd.DataFrame:
    """Each term's impacts, and their standard errors by the delta method."""
    terms, k = channels(columns), len(columns)
    if any(order > 2 for places in terms.values() for order in places):
        raise InputError("Impacts reach as far as W(W(x)). For wider neighbourhoods use wider weights, as queen:3.")
    factors, slopes = _factors(estimates.rho, multiplier)
    rows = {}
    for term, places in terms.items():
        orders, used = list(places), list(places.values())
        values, gradient = estimates.values.to_numpy()[used], factors[:, orders]
        found = gradient @ values
        if estimates.rho:
            gradient, used = np.column_stack([gradient, slopes[:, orders] @ values]), [*used, k]
        with np.errstate(invalid="ignore"):
            errors = np.sqrt(np.diag(gradient @ estimates.covariance[np.ix_(used, used)] @ gradient.T))
        rows[term] = [*found + 0.0, *errors]
    names = [*KINDS, *(f"{kind}_std_error" for kind in KINDS)]
    return pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name="term"), columns=names, dtype=float)


def _factors(rho: float, multiplier: Multiplier | None) -> tuple[np.ndarray, np.ndarray]:
    """What a unit coefficient of x, W(x) and W(W(x)) adds to each kind of impact; and how that moves with rho.

    An island's own value stands in for its neighbours' mean, so there W(x) acts directly, and its rows still sum to 1.
    """
    if not is_stable(rho):
        return np.full((3, 3), np.nan), np.full((3, 3), np.nan)
    if multiplier is None:
        return _kinds([1, 0, 0], 1), np.zeros((3, 3))
    n, alone = multiplier.n, multiplier.islands / multiplier.n
    first, second = (trace / n for trace in multiplier.traces(rho))
    if rho == 0:
        return _kinds([1, alone, second + alone], 1), np.zeros((3, 3))
    solve = multiplier.solver(rho)
    reach = solve(np.ones(n))
    factors = _kinds([1 + rho * first, first + alone, first / rho + alone], reach.mean())
    slopes = [first + rho * second, second, (second - first / rho) / rho]
    return factors, _kinds(slopes, solve(multiplier.matrix @ reach).mean())


def _kinds(direct: Sequence[float], total: float) -> np.ndarray:
    return np.array([direct, total - np.array(direct), [total] * 3], dtype=float)
