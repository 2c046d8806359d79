"""Which curve a composite gives each type of area: Kim's table, or one learned from a panel's own past."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..areas.panel import Panel
from ..areas.trends import DECADE, nearest_year
from ..common.messages import InputError, listing
from .curves import BOUNDED, KINDS, Curve, CurveFit, evenly_spaced
from .growth_types import FUTURE, PAST, decade_rate, future_type, past_rates, past_type

Rule = tuple[str, ...]
"""Curves to try in order. The last applies to every area."""

UNKNOWN = "unknown"
FEWEST_CASES = 5

_LIN, _EXP, _DLOG, _POLY, _GOM, _MOD = KINDS

# Table 11 of the thesis. Its columns are Composite I, then Composite II for each of the future types.
KIM = pd.DataFrame(
    [
        [(_LIN,), (_EXP,), (_DLOG,), (_LIN,)],
        [(_LIN,), (_EXP,), (_LIN,), (_LIN,)],
        [(_LIN,), (_EXP,), (_EXP,), (_LIN,)],
        [(_MOD, _GOM, _LIN), (_DLOG,), (_GOM, _LIN), (_MOD, _GOM, _POLY)],
        [(_MOD, _GOM, _POLY), (_EXP,), (_MOD, _GOM, _POLY), (_MOD, _GOM, _POLY)],
        [(_GOM, _POLY), (_LIN,), (_GOM, _POLY), (_MOD, _GOM, _POLY)],
        [(_GOM, _LIN), (_LIN,), (_MOD, _GOM, _POLY), (_GOM, _LIN)],
    ],
    index=pd.Index(PAST, name="past_type"),
    columns=pd.Index([UNKNOWN, *FUTURE], name="future_type"),
)


def fit_curves(panel: Panel) -> dict[str, CurveFit]:
    """The six curves; without the two bounded ones where the last three censuses are unevenly spaced."""
    even = evenly_spaced(np.array(panel.years)) >= 3
    return {kind: Curve(kind).fit(panel) for kind in KINDS if even or kind not in BOUNDED}


def trial(panel: Panel, launch: float, year: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Kim's test: each curve's percent errors in `year` from `launch`, and each area's past and true future type."""
    past, truth = panel.until(launch), panel.population[year]
    forecasts = {kind: fit.project([year]).population[year].clip(lower=0) for kind, fit in fit_curves(past).items()}
    errors = 100 * pd.DataFrame(forecasts).sub(truth, axis=0).div(truth.where(truth > 0), axis=0)
    before, last = past_rates(past)
    coming = decade_rate(panel.population, launch, year)
    return errors, pd.DataFrame({"past_type": past_type(last - before), "future_type": future_type(coming - last)})


def learn(panel: Panel) -> pd.DataFrame:
    """The rules that would have done best over the panel's last decade.

    A type with too few areas takes the rule of all areas, and a pair of types that of its past type.
    """
    launch = nearest_year(panel.years[2:-1], panel.years[-1] - DECADE)
    errors, types = trial(panel, launch, panel.years[-1])
    errors = errors.abs()[errors[_LIN].notna() & (types["past_type"] != "")]
    if errors.empty:
        raise InputError(f"No area has people in {listing(panel.years[-4:])}, so no composite can be learned.")
    overall, types = _best(errors), types.loc[errors.index]

    def rule(chosen: pd.Series, otherwise: Rule) -> Rule:
        return _best(errors[chosen]) if chosen.sum() >= FEWEST_CASES else otherwise

    rows = []
    for past in PAST:
        alike = types["past_type"] == past
        own = rule(alike, overall)
        rows.append([own, *(rule(alike & (types["future_type"] == future), own) for future in FUTURE)])
    return pd.DataFrame(rows, index=KIM.index, columns=KIM.columns)


def _best(errors: pd.DataFrame) -> Rule:
    """The curve with the least mean error, after any bounded curve that beats it on the areas it applies to."""
    general = errors.drop(columns=list(BOUNDED), errors="ignore")
    last = general.agg(["mean", "std"]).T.round(9).sort_values(["mean", "std"], kind="stable").index[0]
    bounded = errors.filter(items=BOUNDED)
    gains = bounded.rsub(errors[last], axis=0)
    better = bounded.loc[:, (gains.count() >= FEWEST_CASES) & (gains.mean() > 0)]
    return (*better.dropna().mean().sort_values(kind="stable").index, last)
