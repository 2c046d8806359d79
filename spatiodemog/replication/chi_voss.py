"""Chi and Voss's experiment: fit at a launch, forecast ten years, adjust, and compare with the census."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import pandas as pd

from ..areas.panel import Panel, as_year, parents_of
from ..common.messages import InputError, listing, note
from ..forecasts.forecast import Forecast
from ..models.chi_voss import ChiVoss
from ..models.extrapolation import NoChange, VossKale
from ..models.regression import RegressionFit
from ..weights.matrix import Weights
from . import chi_voss_published as published

STAND_INS = ("log(density)", "sqrt(old)", "sqrt(unemployment)")
UNADJUSTED, TEMPERED, ADJUSTED, HINDSIGHT = "unadjusted", "tempered only", "adjusted", "hindsight"

_PAPER_COLUMNS = ("young", "house_value", "old_housing")


@dataclass(frozen=True)
class Trial:
    """One launch. `forecasts` holds, for each kind of adjustment, the forecasts by title.

    `totals` are the county projections that the user gave, if any.
    """

    year: int
    fits: list[RegressionFit]
    forecasts: dict[str, dict[str, Forecast]]
    totals: pd.DataFrame | None


@dataclass(frozen=True)
class Replication:
    """The paper's trial for 2000 and, where the panel has that census, the same models for 2010."""

    panel: Panel
    weights: Weights
    covariates: Sequence[str]
    paper_covariates: bool
    paper: Trial
    later: Trial | None


def replicate(panel: Panel, totals: pd.DataFrame | pd.Series | None = None) -> Replication:
    """Run the paper on a panel with the censuses of 1970 to 2000.

    With the covariates young, house_value and old_housing it uses the paper's exact terms, and otherwise
    stand-ins. A 1960 count gives Model 1 its third term. `totals` are county projections.
    """
    if absent := [year for year in (1970, 1980, 1990, 2000) if year not in panel.years]:
        raise InputError(f"The replication needs the counts of {listing(absent)}. Leave out --launch and --years.")
    held = [name for name in _PAPER_COLUMNS if name in panel.covariates]
    if held and len(held) < len(_PAPER_COLUMNS):
        raise InputError(
            f"The paper's specification needs {listing(_PAPER_COLUMNS)}, but there is only {listing(held)}. "
            "Add the rest for 1980 and 1990, with columns named like young1980."
        )
    panel = panel.subset(years=[year for year in panel.years if year in range(1960, 2011, 10)])
    totals = totals.to_frame(2000) if isinstance(totals, pd.Series) else totals
    weights = Weights.build(panel, "knn:7")
    covariates, lags = (published.COVARIATES, published.LAG_COVARIATES) if held else (STAND_INS, None)
    model = ChiVoss(4, covariates=covariates, lag_covariates=lags, weights=weights)
    paper = _trial(panel, 2000, model, totals)

    later = None
    if 2010 in panel.years:
        chosen = paper.fits[-1].coefficients.index[-1].removeprefix("W(").removesuffix(")")
        if totals is not None and max(map(as_year, totals.columns)) < 2010:
            note("The county projections end before 2010, so the 2010 test uses the counties' own trends.")
            totals = None
        later = _trial(panel, 2010, replace(model, lag_covariates=(chosen,)), totals)
    if missed := [fit.title for fit in paper.fits if fit.missed_constant]:
        note(f"The paper has no intercept, and one is missed in {listing(missed)}. intercept.csv has the fits with it.")
    return Replication(panel, weights, covariates, bool(held), paper, later)


@contextmanager
def constants_tabled() -> Iterator[None]:
    """Hold back each fit's warning of a missed constant, as the replication has a table for that."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* has no intercept, and misses one")
        yield


def _trial(panel: Panel, year: int, model: ChiVoss, totals: pd.DataFrame | None) -> Trial:
    past = panel.until(year - 10)
    with constants_tabled():
        fits = [model.as_model(number).fit(past) for number in (2, 3, 4)]
    named = {"Model 1": VossKale().fit(past), **{fit.title: fit for fit in fits}, "No change": NoChange().fit(past)}
    raw = {title: fit.forecast(year) for title, fit in named.items()}
    tempered = {title: forecast.temper() for title, forecast in raw.items()}
    true_totals = panel.population[year].groupby(parents_of(panel)).sum()
    forecasts = {
        UNADJUSTED: raw,
        TEMPERED: tempered,
        ADJUSTED: {title: forecast.control(totals) for title, forecast in tempered.items()},
        HINDSIGHT: {title: forecast.control(true_totals) for title, forecast in tempered.items()},
    }
    return Trial(year, fits, forecasts, totals)
