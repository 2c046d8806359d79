"""``cohort --method components``: from its options to forecasts, and their files and parts of the report."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ...areas.panel import titled
from ...cohorts.components.forecast import ComponentsForecast
from ...cohorts.components.model import Components
from ...cohorts.components.study import Study
from ...cohorts.panel import CohortPanel
from ...common.messages import InputError
from ...io.readers.components import read_rates
from ...io.readers.regions import read_flows
from ...io.tables.options import Options
from ...viz.report import components as text
from ..components import ComponentOptions
from ..options import Files
from ..results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Runs = Mapping[str, ComponentsForecast]


def model_of(options: ComponentOptions, panel: CohortPanel, reading: Files) -> Components:
    """The method, with its tables read."""
    flows = None
    if options.flows is not None:
        grid, launch = Study.of(panel, options.sex_ratio).grid, panel.years[-1]
        text_options = Options(encoding=reading.encoding, decimal=reading.decimal)
        flows = read_flows(options.flows, grid, launch, options.transitions, text_options)
    try:
        years = None if options.life_expectancy is None else list(map(float, options.life_expectancy.split(",")))
    except ValueError:
        raise InputError(
            f"Cannot read --life-expectancy {options.life_expectancy}. Write it like 81.5, or 84,79 for women and men."
        ) from None
    return Components(
        [_table(path, reading) for path in options.rates or []],
        flows,
        transitions=options.transitions,
        period=options.period,
        total_fertility=options.total_fertility,
        life_expectancy=years,
        sex_ratio=options.sex_ratio,
        residual=options.residual,
    )


def forecasts(options: ComponentOptions, panel: CohortPanel, to: float, reading: Files) -> Runs:
    """A forecast for each scenario, by name. The first is the main one."""
    scenarios = None if options.scenarios is None else _table(options.scenarios, reading)
    fit = model_of(options, panel, reading).fit(panel)
    if scenarios is not None:
        return fit.scenarios(to, scenarios)
    forecast = fit.forecast(to)
    return {forecast.scenario: forecast}


def write(results: Results, runs: Runs) -> None:
    """The components of change and the assumptions of every scenario, and a comparison if there are several."""
    main, report = next(iter(runs.values())), results.report
    results.csv("components", _stacked(runs, lambda run: run.components))
    results.csv("assumptions", _stacked(runs, lambda run: run.assumptions()))
    results.csv("assumptions_by_area", _stacked(runs, lambda run: run.assumptions(by_area=True)))
    if len(runs) > 1:
        results.csv("scenarios", _stacked(runs, lambda run: run.indicators("all").droplevel(0)))
        report.section("Scenarios")
        report.paragraph(text.scenarios_paragraph(runs))
        results.table(text.scenarios_text(runs))
        results.picture("scenarios", lambda: _plot_scenarios(runs))
        report.facts({f"{name}: {part}": said for name, run in runs.items() for part, said in run.described.items()})
    report.section("Components of change")
    title = titled(main.panel.totals, "components of change" + f", {main.scenario}" * (len(runs) > 1))
    results.table(text.components_text(main.components, title))
    results.picture("components", lambda: _plot_components(main.components, title))
    report.assumptions(text.assumptions(main, alone=len(runs) == 1))


def _table(path: Path, reading: Files) -> pd.DataFrame:
    id = reading.table_id or reading.id
    return read_rates(path, id=id, parent=reading.parent, encoding=reading.encoding, decimal=reading.decimal)


def _stacked(runs: Runs, table: Callable[[ComponentsForecast], pd.DataFrame]) -> pd.DataFrame:
    return pd.concat({name: table(run) for name, run in runs.items()}, names=["scenario"]).fillna(0).reset_index()


def _plot_scenarios(runs: Runs) -> Figure:
    from ...viz.charts.components import plot_scenarios

    return plot_scenarios(runs)


def _plot_components(components: pd.DataFrame, title: str) -> Figure:
    from ...viz.charts.components import plot_components

    return plot_components(components, title)
