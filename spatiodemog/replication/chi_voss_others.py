"""The paper's open question: does another spatial regression forecast better than Model 3, and than extrapolation?"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import pandas as pd

from ..areas.panel import parents_of, titled
from ..common.messages import InputError, quietly
from ..common.text_table import Row, TextTable
from ..evaluation.metrics import percent_errors
from ..evaluation.resampling import mean_interval
from ..forecasts.forecast import Forecast
from ..models.formula import Regression
from ..weights.matrix import Weights
from .chi_voss import UNADJUSTED, Replication, Trial

_RIVALS = {"Model 3": "model3", "Model 1": "model1"}


def candidates(covariates: Sequence[str], weights: Weights, gwr: bool) -> dict[str, Regression]:
    """The models to try, by title. Each has an intercept, and Model 2's terms or Model 3's."""
    own = " + ".join(["growth ~ lag(growth)", *(f"lag({term})" for term in covariates)])
    model2, model3 = (partial(Regression, text, weights=weights) for text in (own, f"{own} + W(lag(growth))"))
    found = {
        "Model 3 with an intercept": model3(),
        "Two decades pooled": model3(at="last:2", effects="period"),
        "County effects": model3(effects="parent"),
        "Weighted by population": model3(case_weights="lag(population)"),
        "Dense and sparse regimes": model3(regimes="lag(density) > 100"),
        "Lag, on Model 2's terms": model2(model="lag"),
        "Error, on Model 2's terms": model2(model="error"),
        "Lag and error, on Model 2's terms": model2(model="sarar"),
        "Lag": model3(model="lag"),
        "SLX": model3(model="slx"),
        "Durbin": model3(model="durbin"),
        "Durbin error": model3(model="durbin-error"),
    }
    return found | ({"GWR": model3(model="gwr")} if gwr else {})


def other_models(run: Replication, gwr: bool) -> tuple[pd.DataFrame, TextTable]:
    """Each model's error at each launch, and how far that is from Model 3's and Model 1's."""
    trials = [trial for trial in (run.paper, run.later) if trial is not None]
    models, notes = candidates(run.covariates, run.weights, gwr), list[str]()
    frames = [_scores(run, trial, _forecasts(run, trial, models, notes)) for trial in trials]
    header = ["", "MPE", "MAPE", *(f"MAPE less {title}'s" for title in _RIVALS), "MAPE, adjusted"]
    notes = [
        "All figures are ours. Each model is fitted to the decade before its launch, and all but the paper's have an "
        "intercept. Unless a row says otherwise, the terms are Model 3's.",
        "In brackets, 95% intervals from 2,000 draws of whole counties. They hold for these two decades, not for "
        "others. Adjusted means tempered, then controlled as in Table 3.",
        *notes,
    ]
    title = titled(run.panel, "the paper's open question: do other regressions forecast better?")
    return pd.concat(frames), TextTable(
        title, header, [[_row(row) for _, row in each.iterrows()] for each in frames], notes
    )


def _forecasts(run: Replication, trial: Trial, models: dict[str, Regression], notes: list[str]) -> dict[str, Forecast]:
    past, found = run.panel.until(trial.year - 10), dict(trial.forecasts[UNADJUSTED])
    for title, model in models.items():
        try:
            with quietly():
                found[title] = model.fit(past).forecast(trial.year)
        except InputError as error:
            if model.name == "gwr":  # it was asked for by name
                raise
            notes.append(f"{title} is left out for {trial.year}. {str(error).partition('. ')[0]}.")
    return found


def _scores(run: Replication, trial: Trial, forecasts: dict[str, Forecast]) -> pd.DataFrame:
    errors = {title: percent_errors(forecast, run.panel)[trial.year] for title, forecast in forecasts.items()}
    counties, rows = parents_of(run.panel).to_numpy(), []
    for title, forecast in forecasts.items():
        row = {"model": title, "year": trial.year, "mpe": errors[title].mean(), "mape": errors[title].abs().mean()}
        for rival, name in _RIVALS.items():
            gap = mean_interval((errors[title].abs() - errors[rival].abs()).to_numpy(), counties, seed=0)
            row |= dict(zip((f"less_{name}", f"less_{name}_lower", f"less_{name}_upper"), gap, strict=True))
        adjusted = percent_errors(forecast.temper().control(trial.totals), run.panel)[trial.year]
        rows.append(row | {"mape_adjusted": adjusted.abs().mean()})
    return pd.DataFrame(rows)


def _row(row: pd.Series) -> Row:
    gaps = [
        "" if row["model"] == rival else "{:+.2f} ({:+.2f} to {:+.2f})".format(*row.filter(like=f"less_{name}"))
        for rival, name in _RIVALS.items()
    ]
    figures = [f"{row[name]:.2f}" for name in ("mpe", "mape", "mape_adjusted")]
    return [f"{row['year']}: {row['model']}", *figures[:2], *gaps, figures[2]]
