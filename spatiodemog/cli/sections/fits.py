"""Regressions: their coefficients, diagnostics and residuals."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import spatiodemog as sd

from ...models.regression import RegressionFit
from ...models.same_period import SamePeriodFit
from ...models.tables import coefficient_rows, diagnostic_rows, residual_rows
from ..results import Results

if TYPE_CHECKING:
    pass


def write_fits(results: Results, fits: Sequence[RegressionFit], comparisons: Sequence[SamePeriodFit] = ()) -> None:
    every: list[RegressionFit | SamePeriodFit] = [*fits, *comparisons]
    results.csv("coefficients", coefficient_rows(every))
    results.csv("diagnostics", diagnostic_rows(every))
    tables = [sd.summary(group) for group in (fits, comparisons) if group]
    results.shown += tables
    if not results.output.no_plots:
        results.report.regressions(fits, tables)
    results.text("summary.md", "\n".join(table.to_markdown() for table in tables))
    results.text("summary.tex", "\n".join(table.to_latex() for table in tables))
    residuals, last = residual_rows(fits), fits[-1]
    results.csv("residuals", residuals.reset_index(), layer=True)
    results.report.section("Residuals")
    results.report.paragraph(
        "A residual is observed minus fitted log growth: above zero, the area grew faster than the model "
        "expected. Patches of one colour point to something local that the model lacks."
    )
    results.map("residuals", lambda: sd.plot_residuals(fits))
    left = last.residuals.rename(f"{last.title} residuals")
    weights = last.weights or "knn:7"  # none only without geometry, where nothing is drawn
    results.map("lisa", lambda: sd.plot_lisa(last.panel, left, weights))
    results.map("moran", lambda: sd.plot_moran(last.panel, left, weights))
