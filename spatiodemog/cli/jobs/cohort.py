"""The work of ``cohort``."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import spatiodemog as sd

from ... import cohorts
from ...cohorts.evaluation import Sweep
from ...cohorts.fit import CohortFit
from ...cohorts.forecast import CohortForecast
from ...cohorts.model import SpatialFilter, swept
from ...cohorts.panel import CohortPanel
from ...common.messages import InputError, listing
from ...io.readers.cohort_tables import read_control, read_entrants
from ...models.methods import model_named
from ..inputs import reading_settings, source_named
from ..options import AgeReading, Output
from ..results import Results, writing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..commands.cohort import AgeTable

_CREDIT = (
    "The Modifiable Spatial Filter: Panagiotis Lolonis, Marc P. Armstrong, Claire E. Pavlik and Sidan Lin (1992), "
    "Accuracy of a GIS-based Small-Area Population Projection Method Used in Spatial Decision Support Systems."
)
_ENTRIES = {
    "trend": "The youngest follow each area's own straight-line trend.",
    "constant": "The youngest stay at their launch count.",
    "child-woman": "The youngest follow the women of childbearing age, at the launch's child-woman ratio.",
}


@dataclass(frozen=True)
class Extras:
    entrants: Path | None
    control: str | None
    round: bool
    sweep: bool
    candidates: str | None


def threshold_of(text: str) -> float | Literal["auto"]:
    return "auto" if text.strip().lower() == "auto" else _number(text, "--threshold", "15, or auto")


def run(
    source: str, to: float, model: SpatialFilter, extras: Extras, ages: AgeTable, reading: AgeReading, output: Output
) -> None:
    candidates = None
    if extras.candidates is not None:
        candidates = [_number(text, "--candidates", "0,15,30") for text in extras.candidates.split(",")]
    panel = _load(source, ages, reading)
    if model.threshold == "auto" or extras.sweep or candidates:
        fit = swept(model, panel, candidates)
    else:
        fit = model.fit(panel)
    entrants = (
        None
        if extras.entrants is None
        else read_entrants(extras.entrants, reading.id, encoding=reading.encoding, decimal=reading.decimal)
    )
    result = fit.forecast(to, entrants)
    if extras.control is not None:
        result = _controlled(result, extras.control, reading)
    if extras.round:
        result = result.round()
    with writing(output, panel.totals, f"forecast by {panel.age_groups.noun} to {result.years[-1]}") as results:
        _describe_input(results, panel)
        _write_forecast(results, result, "The youngest are as given." if entrants is not None else _ENTRIES[fit.entry])
        _write_fit(results, fit)
        if fit.sweep is not None:
            _write_sweep(results, fit.sweep)
        if not output.no_plots:
            results.report.section("Areas")
            launch = panel.totals.population[[result.launch]].add_suffix(" count")
            results.report.areas(launch.join(result.totals.population.add_suffix(" forecast")), digits=1)


def _number(text: str, option: str, example: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"Cannot read {text!r} in {option}. Write it like {example}.") from None


def _load(source: str, ages: AgeTable, reading: AgeReading) -> CohortPanel:
    options = reading_settings(reading) | asdict(ages)
    options["open_ended"] = {"open": True, "closed": False}.get(options.pop("last_group"))
    panel = cohorts.read_cohorts(source_named(source), **options)
    print(panel, end="\n\n")
    return panel


def _controlled(result: CohortForecast, control: str, reading: AgeReading) -> CohortForecast:
    """Text with a file ending names a table, and any other a method."""
    totals = result.panel.totals
    if Path(control).suffix:
        parent = None if totals.parent is None else str(totals.parent.name)
        return result.control(
            *read_control(control, reading.id, parent, encoding=reading.encoding, decimal=reading.decimal)
        )
    method = model_named(control)
    try:
        forecast = method.fit(totals).forecast(result.years)
    except InputError as error:
        partly = " The method is given geometry only if every area has a location." * (
            result.panel.mapped is not totals
        )
        raise InputError(f"--control {control}: {error}{partly}") from None
    return result.control(forecast)


def _describe_input(results: Results, panel: CohortPanel) -> None:
    ages = panel.age_groups
    facts = {
        "Groups": f"{len(ages)}: {ages}; the last is {'open' if ages.open_ended else 'closed'}",
        "Sexes": listing(panel.sexes) or "not given",
    }
    if panel.mapped is not panel.totals:
        facts["Areas"] = (
            f"{len(panel.totals):,}, of which {len(panel.mapped):,} have a location for the filter and maps"
        )
    if panel.unmatched is not None:
        results.csv("unmatched", panel.unmatched.reset_index())
        facts["Records"] = "; ".join(f"{n:,} {fate.replace('_', ' ')}" for fate, n in panel.unmatched.sum().items())
    results.report.facts(facts)


def _write_forecast(results: Results, result: CohortForecast, entry: str) -> None:
    results.csv("forecast", result.to_frame())
    results.report.section("Forecast")
    results.report.paragraph(
        f"Each cohort moves up through the groups at its area's past ratios. {entry} "
        "These figures continue past patterns. They know nothing of new housing, closures or changes of catchment."
    )
    results.table(result.summary())
    results.picture("pyramid", lambda: cohorts.plot_pyramid(result))
    mapped = result.panel.mapped
    change = sd.Forecast(result.totals.population.loc[mapped.ids], mapped, "cohort")
    _map(results, result.panel, "forecast", lambda: sd.plot_growth(change))


def _write_fit(results: Results, fit: CohortFit) -> None:
    results.csv("ratios", fit.ratios.reset_index())
    limit = "" if fit.model.metres is None else f" within {fit.model.metres:,.0f} m"
    results.report.section("Ratios and filters")
    results.report.paragraph(
        "A progression ratio is a cohort's size over its size one step before. Small counts make it erratic, so an "
        f"area pools with its nearest neighbours{limit} until their counts average M = "
        f"{fit.threshold:,.12g}. If they never do, it takes the study area's ratio."
    )
    results.report.table(fit.summary())
    results.report.credit(_CREDIT)
    _map(results, fit.panel, "filters", lambda: cohorts.plot_filters(fit))


def _write_sweep(results: Results, sweep: Sweep) -> None:
    results.report.section("Thresholds tested")
    results.report.paragraph(
        "Each threshold forecast one step from earlier launches, seeing nothing later, with no control or given "
        "entrants. The errors are those of single age groups in single areas."
    )
    for name, table in sweep.tables().items():
        results.csv(f"sweep_{name}", table)
    results.table(sweep.summary())
    results.picture("sweep", lambda: cohorts.plot_sweep(sweep))


def _map(results: Results, panel: CohortPanel, name: str, draw: Callable[[], Figure]) -> None:
    """A map of the areas that have a location, even if not all do."""
    (results.map if panel.mapped is panel.totals else results.picture)(name, draw)
