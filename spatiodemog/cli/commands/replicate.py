"""The ``replicate`` commands, one for each paper."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import App, Parameter

import spatiodemog as sd

from ...common.messages import note
from ...models.methods import KIM, LOLONIS, RAYMER
from ..app import app
from ..options import OUTPUT, READING, Output, Reading

if TYPE_CHECKING:
    import pandas as pd

    from ...common.text_table import TextTable
    from ..results import Results

replicate = App(name="replicate", help="Rebuild a paper's tables and figures, ours beside the published.")
app.command(replicate)

_DATA = Parameter(env_var="SPATIODEMOG_DATA")
_BESIDE = "Ours beside the published"


@replicate.command
def wisconsin(
    *, control: Path | None = None, gwr: bool = False, reading: Reading = READING, output: Output = OUTPUT
) -> None:
    """Chi and Voss's Tables 1-3 and Figures 1-2, and the same models for 2010.

    For the paper's exact specification, give a --table with the columns id, pop1960, and young,
    house_value and old_housing for 1980 and 1990 (young1980 and so on).

    Parameters
    ----------
    control
        County projections, with the columns county, year and population. By default the counties' own trends.
    gwr
        Add GWR to the table of other regressions. It needs the extra gwr, and takes about 15 seconds.
    """
    from ...replication import chi_voss, chi_voss_tables
    from ..inputs import load_panel, load_totals
    from ..results import writing

    panel = load_panel("wisconsin", reading)
    run = chi_voss.replicate(panel, None if control is None else load_totals(control, panel, reading))
    with writing(output, run.panel, title := "Chi and Voss, replicated") as results:
        results.report.answer(chi_voss_tables.finding(run), "The paper's finding")
        results.report.section("Growth, 1980-1990")
        results.map("figure1", lambda: sd.plot_growth(run.panel, 1980, 1990))
        results.report.regressions(run.paper.fits, [sd.summary(run.paper.fits)])
        for name, table in chi_voss_tables.tables(run, gwr).items():
            section = "The same models for 2010" if "2010" in name else "Further checks"
            _write(results, _BESIDE if name.startswith("table") else section, {name: table})
        results.markdown(title)
        for name, trial in (("figure2", run.paper), ("figure2_2010", run.later)):
            if trial is not None:
                adjusted = {key: each for key, each in trial.forecasts[chi_voss.ADJUSTED].items() if key != "No change"}
                results.report.section(f"Forecasts for {trial.year}")
                titled = {f"{key}, adjusted": each for key, each in adjusted.items()}
                results.map(name, lambda titled=titled: sd.plot_errors(titled, run.panel))  # type: ignore[misc]
        unadjusted = run.paper.forecasts[chi_voss.UNADJUSTED]
        results.report.track_record(
            {title: unadjusted[title] for title in ("Model 3", "Model 1", "Model 2", "Model 4")}
        )


@replicate.command
def michigan(*, output: Output = OUTPUT) -> None:
    """Kim's Tables 1-9, Appendices 1-2 and Saginaw example, with charts of his example towns. It runs offline."""
    from ...replication import kim
    from ..inputs import load_panel
    from ..results import writing

    panel = load_panel("michigan", READING)
    with writing(output, panel, title := "Kim's curves, replicated") as results:
        results.report.credit(KIM)
        results.report.section("The example towns")
        results.picture("curves", lambda: sd.plot_curves(panel, kim.EXAMPLES, kim.LAUNCH))
        _write(results, _BESIDE, kim.tables(panel))
        results.markdown(title)


@replicate.command
def lolonis(*, data: Annotated[Path | None, _DATA] = None, output: Output = OUTPUT) -> None:
    """Lolonis and others' Tables 1-6, on New York's schools, Florida's counties and simulated blocks.

    Parameters
    ----------
    data
        The folder that holds nyc_schools and florida_ages. Without it, only the simulated blocks are run.
    """
    from ...replication import lolonis
    from ..results import writing

    if data is None:
        note("Without --data, only the simulated blocks are run.")
    run = lolonis.trials(data)
    with writing(output, None, title := "Lolonis and others, re-run") as results:
        results.report.credit(LOLONIS)
        results.report.section(_BESIDE)
        for text in (lolonis.findings(run), *lolonis.beside_published(run)):
            results.table(text)
        results.markdown(title)
        for name, frame in lolonis.tables(run).items():
            results.csv(name, frame)
        results.report.section("Errors and filters")
        for name, draw in () if output.no_plots else lolonis.pictures(run):
            results.picture(name, draw)


@replicate.command
def raymer(*, data: Annotated[Path, _DATA], output: Output = OUTPUT) -> None:
    """Raymer, Willekens and Rogers' methods, tried on Australia's states and on Iceland's moves.

    Parameters
    ----------
    data
        The folder that holds australia_states and migration_schedules.
    """
    from ...replication import raymer
    from ..results import writing

    fits = raymer.iceland(data / "migration_schedules")
    with writing(output, None, title := "Raymer, Willekens and Rogers, tried on real data") as results:
        results.report.credit(RAYMER)
        _write(results, "Results", raymer.tables(data, fits))
        results.markdown(title)
        results.picture("iceland", lambda: sd.multiregional.plot_schedule(fits["all", 7], "Iceland, 2006–2016"))


def _write(results: Results, section: str, tables: dict[str, tuple[pd.DataFrame, TextTable]]) -> None:
    results.report.section(section)
    for name, (frame, text) in tables.items():
        results.csv(name, frame)
        results.table(text)
