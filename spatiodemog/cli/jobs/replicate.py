"""The work of ``replicate``."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import spatiodemog as sd

from ...models.methods import KIM
from ..inputs import load_panel, load_totals
from ..options import Output, Reading
from ..results import writing

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def wisconsin(control: Path | None, reading: Reading, output: Output) -> None:
    from ...replication.chi_voss import ADJUSTED, replicate
    from ...replication.chi_voss_tables import tables

    panel = load_panel("wisconsin", reading)
    run = replicate(panel, None if control is None else load_totals(control, panel, reading))
    found = tables(run)
    with writing(output, run.panel, "Chi and Voss, replicated") as results:
        results.map("figure1", lambda: sd.plot_growth(run.panel, 1980, 1990))
        results.report.regressions(run.paper.fits, [sd.summary(run.paper.fits)])
        for name, (frame, text) in found.items():
            section = "The same models for 2010" if "2010" in name else "Further checks"
            results.report.section("Ours beside the published" if name.startswith("table") else section)
            results.csv(name, frame)
            results.table(text)
        results.markdown("Chi and Voss, replicated")
        for name, trial in (("figure2", run.paper), ("figure2_2010", run.later)):
            if trial is not None:
                adjusted = {title: each for title, each in trial.forecasts[ADJUSTED].items() if title != "No change"}
                results.report.section(f"Forecasts for {trial.year}")
                titled = {f"{title}, adjusted": each for title, each in adjusted.items()}
                results.map(name, partial(_error_maps, titled, run.panel))
                results.report.forecasts(list(adjusted.values()))


def michigan(output: Output) -> None:
    from ...replication import kim

    panel = load_panel("michigan", Reading())
    with writing(output, panel, "Kim's curves, replicated") as results:
        results.report.credit(KIM)
        results.report.section("The example towns")
        results.picture("curves", lambda: sd.plot_curves(panel, kim.EXAMPLES, kim.LAUNCH))
        results.report.section("Ours beside the published")
        for name, (frame, text) in kim.tables(panel).items():
            results.csv(name, frame)
            results.table(text)
        results.markdown("Kim's curves, replicated")


def _error_maps(forecasts: dict[str, sd.Forecast], actual: sd.Panel) -> Figure:
    return sd.plot_errors(forecasts, actual)
