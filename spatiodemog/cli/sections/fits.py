"""Regressions: their coefficients, diagnostics, impacts and residuals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import pandas as pd

import spatiodemog as sd

from ...common.messages import InputError
from ...common.text_table import TextTable
from ...econometrics.summary import impacts_table
from ...models.regression import RegressionFit
from ...models.tables import coefficient_rows, diagnostic_rows, impact_rows, local_rows, residual_rows
from ..results import Results


def write_fits(results: Results, fits: Sequence[RegressionFit], comparisons: Sequence[RegressionFit] = ()) -> None:
    write_estimates(results, fits, comparisons)
    write_residuals(results, fits)


def write_estimates(results: Results, fits: Sequence[RegressionFit], comparisons: Sequence[RegressionFit] = ()) -> None:
    every = [*fits, *comparisons]
    results.csv("coefficients", coefficient_rows(every))
    results.csv("diagnostics", diagnostic_rows(every))
    tables = [sd.summary(group) for group in (fits, comparisons) if group]
    results.shown += tables
    results.report.regressions(fits, tables)
    results.text("summary.md", "\n".join(table.to_markdown() for table in tables))
    results.text("summary.tex", "\n".join(table.to_latex() for table in tables))


def write_residuals(results: Results, fits: Sequence[RegressionFit]) -> None:
    """Every model's residuals, and their clusters in the one with the lowest AIC."""
    results.csv("residuals", residual_rows(fits).reset_index(), layer=True)
    results.report.section("Residuals")
    results.report.paragraph(
        "A residual is the outcome less its fitted value: above zero, the area is higher than the model expected. "
        "Patches of one colour point to something local that the model lacks."
    )
    results.map("residuals", lambda: sd.plot_residuals(fits))
    best = min(reversed(fits), key=lambda fit: fit.diagnostics()["value"].get("aic", math.inf))
    date, left = best.residuals_by_date.popitem()
    left = left.rename(f"{best.title} residuals" + f", {date}" * (len(left) < len(best.residuals)))
    weights = best.weights or "knn:7"  # none only without geometry, where nothing is drawn
    results.map("lisa", lambda: sd.plot_lisa(best.sample, left, weights))
    results.map("moran", lambda: sd.plot_moran(best.sample, left, weights))


def write_impacts(results: Results, fits: Sequence[RegressionFit], source: str | None) -> None:
    """What formulas add: impacts, the table for a journal, groups' effects and GWR's coefficients.

    `source` is a term and an area, joined by @, whose impact on every area is wanted too.
    """
    results.csv("impacts", impact_rows(fits))
    if (table := impacts_table(fits)) is not None:
        results.report.section("Impacts")
        results.table(table)
    if source is not None:
        _write_impact_of(results, fits[-1], source)
    _write_journal(results, sd.summary(fits, journal=True))
    if effects := {fit.name: fit.effects for fit in fits if fit.effects is not None}:
        results.csv("effects", pd.concat(effects, names=["model", "group"]).reset_index())
    for fit in (fit for fit in fits if fit.local_coefficients is not None):
        results.csv("local_coefficients", local_rows(fit).reset_index(), layer=True)
        results.report.section("Local coefficients")
        results.map("coefficients", partial(sd.plot_coefficients, fit))


def _write_impact_of(results: Results, fit: RegressionFit, source: str) -> None:
    term, joined, area = (part.strip() for part in source.rpartition("@"))
    if not joined:
        raise InputError(f'--impact-of takes a term and an id, as "{fit.impacts().index[-1]}@{fit.sample.ids[0]}".')
    results.csv("impact", fit.impact_of(term, area).rename("impact").reset_index(), layer=True)
    results.map("impact", lambda: sd.plot_impact(fit, term, area))


def _write_journal(results: Results, table: TextTable) -> None:
    results.text("table.md", table.to_markdown())
    results.text("table.tex", table.to_latex())
    results.text("table.html", f'<!doctype html>\n<meta charset="utf-8">\n{table.to_html()}\n')
