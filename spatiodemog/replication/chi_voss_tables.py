"""The replication's tables, ours beside the published: as data for CSV files and as text for reading."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ..areas.panel import Panel, titled
from ..common.messages import listing
from ..common.text_table import TextTable
from ..econometrics.autocorrelation.overall import moran
from ..econometrics.ranking import rank_weights, ranking_text
from ..econometrics.summary import FIT_STATISTICS, SPATIAL_TESTS, p_text, summary
from ..evaluation.metrics import ERROR_CLASSES, percent_errors, score
from ..models.tables import coefficient_rows
from . import chi_voss_published as published
from .chi_voss import ADJUSTED, HINDSIGHT, UNADJUSTED, Replication, Trial, constants_tabled
from .chi_voss_others import other_models

Table = tuple[pd.DataFrame, TextTable]

_STATISTICS = FIT_STATISTICS | SPATIAL_TESTS
_MEANS = {"mpe": "MPE", "mape": "MAPE"}


def tables(run: Replication, gwr: bool = False) -> dict[str, Table]:
    """Every table, by file name. `gwr` adds that slow model to the paper's open question."""
    panel, paper = run.panel, run.paper
    terms = (
        "Model 1 has the paper's three terms."
        if 1960 in panel.years
        else "Our Model 1 has two terms, as 1960 is missing."
    )
    specification = (
        "Our regressions have the paper's covariates."
        if run.paper_covariates
        else "In our regressions, old and unemployment stand in for the paper's young, house_value and old_housing."
    )
    notes = ["Classes are percent of areas; MPE and MAPE are percent errors.", terms, specification]
    state = "The published figures use the state's county projections."
    with constants_tabled():
        same_period = [paper.fits[0].same_period(kind) for kind in ("lag", "error")]
    constants = [fit.with_intercept or fit for fit in paper.fits]
    under = summary(constants)
    ranking = rank_weights(panel.until(1990))
    found = {
        "table1": _estimates(run, specification),
        "table2": _accuracy(
            "Table 2. Forecasts for 2000, without adjustments", paper, UNADJUSTED, panel, published.TABLE_2, notes
        ),
        "table3": _accuracy(
            "Table 3. Forecasts for 2000, tempered and controlled to county totals",
            paper,
            ADJUSTED,
            panel,
            published.TABLE_3,
            [*notes, f"{_totals(paper)} {state}"],
        ),
        "table3_hindsight": _accuracy(
            "Table 3 with hindsight. Tempered and controlled to the true county totals of 2000",
            paper,
            HINDSIGHT,
            panel,
            published.TABLE_3,
            [*notes, f"Ours is not a forecast: nobody knew these totals in 1990. {state}"],
        ),
        "errors2000": _errors(run, paper, "errors for 2000, by adjustment"),
        "intercept": (coefficient_rows(constants), replace(under, title=f"{under.title}, with an intercept")),
        "same_period": (coefficient_rows(same_period), summary(paper.fits[0], same_period)),
        "weights": (ranking.reset_index(), ranking_text(ranking, panel.until(1990))),
    }
    if run.later is not None:
        found["coefficients2010"] = coefficient_rows(run.later.fits), summary(run.later.fits)
        found["errors2010"] = _errors(run, run.later, "the test the paper could not run: errors for 2010")
    return found | {"other_models": other_models(run, gwr)}


def finding(run: Replication) -> str:
    """The paper's main result in figures, ours and the published."""
    forecasts = [each for title, each in run.paper.forecasts[UNADJUSTED].items() if title != "No change"]
    ours, theirs = score(forecasts, run.panel)["mape"], published.TABLE_2["mape"]
    fits = [fit.diagnostics().loc["aic", "value"] for fit in run.paper.fits]
    holds = (np.diff(fits) < 0).all() and (np.diff(ours[1:]) > 0).all()
    return (
        f"Each spatial term improves the fit and worsens the forecast. That is {'' if holds else 'not '}so here. "
        f"For 2000, Models 1 to 4 miss the mean area by {listing(f'{each:.2f}%' for each in ours)}; the published "
        f"figures are {listing(f'{each:.2f}%' for each in theirs)}."
    )


def _totals(trial: Trial) -> str:
    source = "the projections supplied" if trial.totals is not None else "each county's own Model 1 trend"
    return f"Our county totals are {source}."


def _estimates(run: Replication, specification: str) -> Table:
    ours = {
        number: pd.concat([fit.coefficients.rename(columns={"estimate": "value"}), fit.diagnostics()])
        for number, fit in enumerate(run.paper.fits, 2)
    }
    terms = dict.fromkeys(
        [*run.paper.fits[-1].coefficients.index, *(row for row in published.TABLE_1 if row not in _STATISTICS)]
    )
    blocks = [
        sorted(terms, key=lambda term: term.startswith("W(")),
        *([row for row in block if row in published.TABLE_1] for block in (FIT_STATISTICS, SPATIAL_TESTS)),
    ]
    records, sections = [], []
    for block in blocks:
        rows = []
        for row in block:
            label, form = _STATISTICS.get(row, (row, ".4f"))
            cells = [label]
            for number, table in ours.items():
                value, p = table.loc[row, ["value", "p_value"]] if row in table.index else (np.nan, np.nan)
                printed = published.TABLE_1.get(row, {}).get(number, ("", ""))
                cells += [_with_p("" if np.isnan(value) else format(value, form), p_text(p)), _with_p(*printed)]
                records.append([f"model{number}", row, value, p, *(float(text or "nan") for text in printed)])
            rows.append(cells)
        sections.append(rows)
    frame = pd.DataFrame(records, columns=["model", "term", "ours", "ours_p_value", "published", "published_p_value"])
    header = ["", *(cell for number in ours for cell in (f"Model {number}, ours", "published"))]
    notes = ["p-values in brackets. No intercept; seven nearest neighbours.", specification]
    notes += [sentence for fit in run.paper.fits if (sentence := fit.missed_constant)]
    text = TextTable(titled(run.panel, "Table 1. Estimates for log growth 1980-1990"), header, sections, notes)
    return frame.dropna(subset=["ours", "published"], how="all"), text


def _with_p(value: str, p: str) -> str:
    return f"{value} ({p})" if p else value


def _accuracy(
    title: str, trial: Trial, kind: str, panel: Panel, printed: Mapping[str, tuple[float, ...]], notes: list[str]
) -> Table:
    titles = [f"Model {number}" for number in (1, 2, 3, 4)]
    labels = ERROR_CLASSES | _MEANS
    ours = score([trial.forecasts[kind][name] for name in titles], panel).set_index("method")[list(labels)]
    theirs = pd.DataFrame(dict(printed), index=ours.index).reindex(columns=ours.columns)

    def row(measure: str) -> list[str]:
        values = np.column_stack([ours[measure], theirs[measure]]).ravel()
        return [labels[measure], *("" if np.isnan(value) else f"{value:.2f}" for value in values)]

    column = "ours_with_hindsight" if kind == HINDSIGHT else "ours"
    frame = ours.reset_index(names="model").melt("model", var_name="measure", value_name=column)
    frame["published"] = [theirs.loc[key] for key in zip(frame["model"], frame["measure"], strict=True)]
    header = ["", *(cell for name in titles for cell in (f"{name}, ours", "published"))]
    sections = [[row(measure) for measure in block] for block in (ERROR_CLASSES, _MEANS)]
    return frame, TextTable(titled(panel, title), header, sections, notes)


def _errors(run: Replication, trial: Trial, title: str) -> Table:
    """Bias, precision and spatial pattern of every forecast of a trial."""
    frames, sections = [], []
    for kind, forecasts in trial.forecasts.items():
        errors = {name: percent_errors(forecast, run.panel)[trial.year] for name, forecast in forecasts.items()}
        scores = score(forecasts.values(), run.panel).assign(
            adjustments=kind,
            moran_i=[moran(values, run.weights)["moran_i"] for values in errors.values()],
            correlation_with_model1=[values.corr(errors["Model 1"]) for values in errors.values()],
        )
        frames.append(scores)
        sections.append(
            [
                [
                    f"{name}, {kind}",
                    f"{row.mpe:.2f}",
                    f"{row.mape:.2f}",
                    f"{row.moran_i:.3f}",
                    f"{row.correlation_with_model1:.2f}",
                ]
                for name, row in zip(forecasts, scores.itertuples(), strict=True)
            ]
        )
    header = ["", "MPE", "MAPE", "Moran's I of errors", "Correlation with Model 1's errors"]
    notes = [
        f"All figures are ours. Adjusted means tempered, then controlled. {_totals(trial)}",
        f"Hindsight means controlled to the true county totals of {trial.year}, which no forecaster had.",
    ]
    return pd.concat(frames), TextTable(titled(run.panel, title), header, sections, notes)
