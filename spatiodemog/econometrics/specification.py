"""Every test of a fitted model, and among them those against the simpler models nested in it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ..common.messages import InputError, listing, quietly
from . import residuals
from .covariance import Errors
from .design import Design, Estimates
from .estimators import Estimator
from .formulas import INTERCEPT
from .gwr import LocalEstimates
from .least_squares import least_squares
from .likelihood import spatial_error, spatial_lag
from .moments import instrument_strength, lag_and_error
from .multiplier import Multiplier
from .residuals import UNTESTED, Statistics

_BIASED, _CROWDED, _WEAK = 1.0, 0.1, 10
_LEVEL, _WIDER = 0.05, 1.1
_ALTERNATING = "So many terms that neighbours share leave residuals that alternate in sign"


class Diagnosis(NamedTuple):
    """A fit's statistics, and a sentence on any that are withheld."""

    statistics: Statistics
    remark: str


def diagnose(
    design: Design, estimator: Estimator, estimates: Estimates, multiplier: Multiplier | None, brief: bool
) -> Diagnosis:
    """The tests that apply to a model. Those of a `brief` diagnosis are the ones in Chi and Voss's Table 1."""
    local = estimates if isinstance(estimates, LocalEstimates) else None
    spatial_terms = len(estimates.values) - design.x.shape[1]
    found = residuals.goodness(design, estimates, local.parameters if local else design.k + spatial_terms)
    if local:
        sizes = {"aicc": local.aicc, "bandwidth": local.bandwidth, "effective_parameters": local.parameters}
        found |= {name: (value, np.nan) for name, value in sizes.items()}
    remark = ""
    if multiplier is not None and (spatial_terms or local):
        found |= residuals.residual_moran(design, estimates.residuals, multiplier)
    elif multiplier is not None:
        tests, bias = residuals.dependence_tests(design, estimates.residuals, multiplier)
        if abs(bias) > _BIASED and not brief:
            tests = {name: (value, p if name == "moran_i" else np.nan) for name, (value, p) in tests.items()}
            remark = f"{_ALTERNATING}, so the LM tests have no p-values. Moran's test allows for that."
        found |= tests
    if not local:
        found |= likelihood_ratios(design, estimator, estimates, multiplier) | chow(design, estimates)
        found |= stable_slopes(design, estimator, multiplier) | group_effects(design, estimator, estimates, multiplier)
    if not brief:
        found |= residuals.variance_tests(design, estimates.residuals) | residuals.collinearity(design)
    return Diagnosis(found, remark)


def cautions(design: Design, estimator: Estimator, multiplier: Multiplier | None) -> Iterator[str]:
    """What biases the estimates. `multiplier` is that of a model with rho or lambda, and None for any other."""
    if multiplier is None and design.periods is None:
        return
    left = least_squares(replace(design, errors=Errors())).residuals
    if multiplier is not None and abs(residuals.dependence_tests(design, left, multiplier)[1]) > _BIASED:
        yield f"{_ALTERNATING}, so rho and lambda come out too low."
    if multiplier is not None and design.groups is not None and (share := design.k / len(left)) > _CROWDED:
        yield f"With so many effects, standard errors are about {1 - (1 - share) ** 0.5:.0%} too small."
    strength = instrument_strength(design, multiplier) if multiplier and estimator.spatial is lag_and_error else np.inf
    if strength < _WEAK:
        yield (
            f"The terms say too little about the neighbours' outcome (F = {strength:.1f}, under {_WEAK}) to tell rho "
            "from lambda, and either may seem significant when it is not. Use lag, error or durbin."
        )
    if design.periods is not None:
        scale, (dates, places) = design.scale[:, 0], np.unique(design.periods, return_inverse=True)
        between = (np.bincount(places, left * scale**2) ** 2 / np.bincount(places, scale**2)).sum()
        if between > special.chdtri(len(dates) - 1, 0.01) * np.mean((left * scale) ** 2):
            yield "The periods differ in level, which passes for dependence among neighbours. Add --effects period."


def unequal_variance(design: Design, estimates: Estimates, option: str) -> Iterator[str]:
    """The terms that plain errors find significant at 5%, and would not if widened as White's sandwich has it."""
    k = design.x.shape[1]
    if design.errors.kind != "plain" or not k:
        return
    x, left = design.within(design.x.to_numpy())[0], estimates.residuals * design.scale[:, 0]
    inverse = np.linalg.inv(design.triangle(x))
    squares = (x @ inverse @ inverse.T) ** 2
    with np.errstate(invalid="ignore"):
        wider = np.sqrt(left**2 @ squares / squares.sum(axis=0) / np.mean(left**2))
    if not (widened := (wider > _WIDER) & np.array([not column.constant for column in design.columns])).any():
        return
    table = estimates.table()[:k]
    lost = (table["p_value"] < _LEVEL) & (estimates.p_values(table["estimate"], table["std_error"] * wider) >= _LEVEL)
    if (lost := lost & widened).any():
        yield (
            f"Some areas vary more than others, so the plain standard error of {listing(table.index[lost])} is too "
            f"small, and its significance at 5% may be an artefact. Use {option}."
        )


def estimate(design: Design, estimator: Estimator, multiplier: Multiplier | None) -> Estimates:
    """Fit a model whose coefficients are the same everywhere."""
    return (
        least_squares(design) if not estimator.spatial or multiplier is None else estimator.spatial(design, multiplier)
    )


def with_constant(design: Design) -> Design:
    return replace(design, x=design.x.assign(intercept=1.0), columns=[]).only([INTERCEPT, *design.columns])


def likelihood_ratios(
    design: Design, estimator: Estimator, estimates: Estimates, multiplier: Multiplier | None
) -> Statistics:
    """2 (ln L − ln L₀) against least squares on the same terms, and against the model without neighbours' means.

    A Durbin model is also tested against the error model, to which it reduces if t = −rho b: the common factor.
    """
    if np.isnan(estimates.log_likelihood):
        return {}
    plain = replace(design, errors=Errors())
    own = plain.only([column for column in design.columns if not column.source[1]])
    extra = len(design.columns) - len(own.columns)
    found = {"likelihood_ratio": (least_squares(plain), 1)} if estimator.spatial else {}
    with quietly():
        if estimator.durbin and extra and own.columns:
            found["lr_neighbour_terms"] = estimate(own, estimator, multiplier), extra
            if estimator.spatial is spatial_lag and multiplier is not None and _has_common_factor(design, own):
                found["lr_common_factor"] = spatial_error(own, multiplier), extra
    ratios = {name: (2 * (estimates.log_likelihood - fit.log_likelihood), df) for name, (fit, df) in found.items()}
    return {name: (ratio, special.chdtrc(df, max(ratio, 0))) for name, (ratio, df) in ratios.items()}


def _has_common_factor(design: Design, own: Design) -> bool:
    """Whether the neighbours' means are those of all the other columns, and no more."""
    wanted = {(column.source[0], 1) for column in own.columns if not column.constant}
    present = {column.source for column in design.columns if column.source[1]}
    return wanted == present and design.groups is None and not any(column.regime for column in design.columns)


def chow(design: Design, estimates: Estimates) -> Statistics:
    """Whether the regimes' coefficients are all the same. Beside group effects, only the slopes are tested."""
    if not any(column.regime for column in design.columns):
        return {}
    labels = [None if column.constant and design.groups is not None else column.label for column in design.columns]
    return {"chow": _equal(estimates, labels)}


def stable_slopes(design: Design, estimator: Estimator, multiplier: Multiplier | None) -> Statistics:
    """Whether the slopes are the same in every period, when each period has a level of its own."""
    slopes = [column for column in design.columns if not column.constant]
    if design.periods is None or not slopes:
        return {}
    dates, x = np.unique(design.periods), {}
    levels = [each for each in design.columns if each.constant and each.label == INTERCEPT.label]
    if not (levels or any(each.constant for each in design.columns)):
        levels = [INTERCEPT]
    for column in [*levels, *slopes]:
        # Group effects already hold the first period's level.
        for date in dates[1:] if column.constant and design.groups is not None else dates:
            values = design.x.get(column.name, 1.0)
            x[replace(column, label=f"{column.label} in {date}")] = values * (design.periods == date), column
    x |= {each: (design.x[each.name], each) for each in design.columns if each.constant and each not in levels}
    table = pd.DataFrame({column.name: values for column, (values, _) in x.items()}, index=design.x.index)
    try:
        with quietly():
            estimates = estimate(replace(design, x=table, columns=list(x)), estimator, multiplier)
    except InputError:  # some term does not vary within a period
        return {"stable_slopes": UNTESTED}
    return {"stable_slopes": _equal(estimates, [None if each.constant else each.name for _, each in x.values()])}


def group_effects(
    design: Design, estimator: Estimator, estimates: Estimates, multiplier: Multiplier | None
) -> Statistics:
    """Whether the groups' effects are all the same: F, or else the likelihood ratio over its degrees of freedom.

    Both assume plain errors, so with others there is no test.
    """
    if design.groups is None or design.errors.kind != "plain":
        return {}
    with quietly():
        pooled = estimate(with_constant(replace(design, groups=None)), estimator, multiplier)
    n, count = len(design.y), len(design.groups.categories) - 1
    ratio = max(2 * (estimates.log_likelihood - pooled.log_likelihood), 0)
    if estimator.spatial:
        return {"group_effects": (ratio / count, special.chdtrc(count, ratio))}
    f = np.expm1(ratio / n) * (n - design.k) / count
    return {"group_effects": (f, special.fdtrc(count, n - design.k, f))}


def _equal(estimates: Estimates, labels: Sequence[str | None]) -> tuple[float, float]:
    """Wald's test that coefficients of the same label are equal, as F: chi-squared over its degrees of freedom."""
    pairs = [(labels.index(label), place) for place, label in enumerate(labels) if label is not None]
    unit = np.eye(len(labels))
    contrasts = np.array([unit[place] - unit[first] for first, place in pairs if first != place])
    if not 0 < len(contrasts) <= estimates.freedom:
        return UNTESTED
    gaps = contrasts @ estimates.values.to_numpy()[: len(labels)]
    variance = contrasts @ estimates.covariance[: len(labels), : len(labels)] @ contrasts.T
    if not (sizes := np.diag(variance)).min() > 0:
        return UNTESTED
    gaps, variance = gaps / np.sqrt(sizes), variance / np.sqrt(np.outer(sizes, sizes))
    if np.linalg.eigvalsh(variance)[0] < 1e-10:
        return UNTESTED
    wald, count = float(gaps @ np.linalg.solve(variance, gaps)), len(gaps)
    large = np.isinf(estimates.freedom)
    return wald / count, special.chdtrc(count, wald) if large else special.fdtrc(count, estimates.freedom, wald / count)
