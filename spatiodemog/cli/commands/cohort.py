"""The ``cohort`` command. A field's docstring is its help text."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from cyclopts import Group, Parameter

from ...common.messages import InputError, listing, note
from ..ages import AGE_TABLE, AgeTable, load_by_age, load_cohorts
from ..app import app
from ..components import COMPONENTS, ComponentOptions
from ..options import OUTPUT, Output, Tables

if TYPE_CHECKING:
    from ...cohorts.fit import CohortFit
    from ...cohorts.forecast import CohortForecast
    from ...cohorts.panel import CohortPanel

Method = Literal["auto", "filter", "components"]


@Parameter(name="*", group=Group("The spatial filter, which any of these options chooses", sort_key=1.2))
@dataclass(frozen=True, kw_only=True)
class Filter:
    threshold: str | None = None
    """M: pool the nearest areas until their counts average this; 15 by default. 0 pools nothing; auto chooses."""
    max_distance: str | None = None
    """How far to pool, such as 1mi or 2km; beyond it the study area serves. No limit by default."""
    entry: str | None = None
    """The youngest group: trend, constant or child-woman. By default child-woman if the ages allow, else trend."""
    intakes: bool = False
    """For schools: hold a grade at its launch count where it is mostly recruited from outside."""
    sweep: bool = False
    """Test a range of thresholds on past years, and write the errors."""
    candidates: str | None = None
    """The thresholds to test, such as 0,15,30,inf."""
    entrants: Path | None = None
    """A table (id, year, population) of your own figures for the youngest group. Also for --method auto."""
    step: int | None = None
    """The years in one step. By default the shortest that the dates and groups allow. Also for --method auto."""


_FILTER, _READING = Filter(), Tables()


@app.command
def cohort(
    input: Annotated[str, Parameter(help="The areas: a boundary file, or a table with lon and lat.")],
    /,
    *,
    to: float,
    method: Method | None = None,
    control: list[str] | None = None,
    round: bool = False,
    sum_ages: str | None = None,
    headship: Path | None = None,
    no_intervals: bool = False,
    label: str | None = None,
    components: ComponentOptions = COMPONENTS,
    filter: Filter = _FILTER,
    ages: AgeTable = AGE_TABLE,
    reading: Tables = _READING,
    output: Output = OUTPUT,
) -> None:
    """Forecast by age or grade, and by sex.

    --table is a long table of id, year, age or grade, population and perhaps sex.

    Parameters
    ----------
    to
        The last year to forecast.
    method
        auto, unless an option of another method is given.
    control
        Scale to a method such as model1, a forecast.csv, parents' totals, or a higher projection by age and sex.
        Give it twice for both totals and ages.
    round
        Round to whole people, keeping each area's total and every control total.
    sum_ages
        The ranges to add up, such as "5-17,85+" or K:5. By default 0-14, 15-64 and 65+.
    headship
        Forecast households too, from a table of age, rate, and any of sex, year, and id or parent.
    no_intervals
        Leave out the intervals that auto gives.
    label
        The name of the place, for titles. By default it is taken from the names of the files.
    """
    from ...cohorts.quarters import Quarters
    from ...io.readers.cohort_tables import read_entrants
    from ...models.cohort_auto import Auto
    from ..inputs import items
    from ..results import writing
    from ..sections import ages as sections
    from ..sections import components as by_components

    method = _method(method, filter, components)
    panel = households = load_cohorts(input, ages, reading, label)
    text = {"encoding": reading.encoding, "decimal": reading.decimal}
    entrants = None if filter.entrants is None else read_entrants(filter.entrants, reading.id, **text)
    rates = None if headship is None else load_by_age(headship, "rate", panel, reading)
    quarters = None
    if ages.group_quarters is not None:
        table = load_by_age(ages.group_quarters, "population", panel, reading)
        quarters = Quarters(table, panel, planned=reading.launch is None)
        households = quarters.households

    fit: sections.Fit | None = None
    runs: Mapping[str, Any]
    if method == "components":
        runs = by_components.forecasts(components, households, to, reading)
    elif method == "filter":
        fit = _filtered(households, filter)
        runs = {method: fit.forecast(to, entrants)}
    else:
        fit = Auto(step=filter.step, hold_excess_men=quarters is None).fit(households)
        runs = {method: fit.forecast(to, entrants, intervals=not no_intervals)}

    if control and len(runs) > 1:
        note("--control scales every scenario to the same totals, so they differ only in what it leaves free.")
    runs = {name: run if quarters is None else quarters.added_to(run) for name, run in runs.items()}
    runs = {name: _controlled(run, control or [], reading) for name, run in runs.items()}
    runs = {name: run.round() if round else run for name, run in runs.items()}
    result = next(iter(runs.values()))

    with writing(output, panel.totals, f"forecast by {panel.age_groups.noun} to {result.years[-1]}") as results:
        sections.write_input(results, panel)
        sections.write_tables(results, runs, components.scenarios is not None, items(sum_ages), rates)
        sections.write_forecast(results, runs, items(sum_ages), rates)
        if fit is None:
            by_components.write(results, runs)
        else:
            sections.write_fit(results, fit, result, given_entrants=entrants is not None)


def _method(named: Method | None, filter: Filter, components: ComponentOptions) -> Method:
    """The method that was named, or else the one whose options were given."""
    method = named or ("components" if components != COMPONENTS else "filter" if filter != _FILTER else "auto")
    given = [
        field.name
        for owner, options in (("filter", filter), ("components", components))
        for field in fields(options)
        if owner != method and getattr(options, field.name) != field.default
    ]
    if unused := [name for name in given if method != "auto" or name not in ("entrants", "step")]:
        flags = listing(f"--{name.replace('_', '-')}" for name in unused)
        raise InputError(f"The method {method} has no use for {flags}. Give the options of one method.")
    return method


def _filtered(panel: CohortPanel, filter: Filter) -> CohortFit:
    from ...cohorts.model import SpatialFilter, swept

    text = (filter.threshold or "15").strip().lower()
    model = SpatialFilter(
        "auto" if text == "auto" else _number(text, "--threshold", "15, or auto"),
        max_distance=filter.max_distance,
        entry=filter.entry,
        step=filter.step,
        intakes=filter.intakes,
    )
    if filter.candidates is not None:
        return swept(model, panel, [_number(each, "--candidates", "0,15,30") for each in filter.candidates.split(",")])
    return swept(model, panel) if filter.sweep else model.fit(panel)


def _number(text: str, option: str, example: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"Cannot read {text!r} in {option}. Write it like {example}.") from None


def _controlled(result: CohortForecast, controls: list[str], reading: Tables) -> CohortForecast:
    """Text with a file ending names a table, and any other a method. Totals come first, and then ages."""
    from ...cohorts.control import has_ages
    from ...cohorts.steps import require_two_dates
    from ...common.messages import about
    from ...io.readers.cohort_tables import read_control
    from ...models.methods import model_named

    panel, steps = result.panel.totals, []
    parent = None if panel.parent is None else str(panel.parent.name)
    for text in controls:
        if Path(text).suffix:
            steps.append(
                (text, *read_control(text, reading.id, parent, encoding=reading.encoding, decimal=reading.decimal))
            )
            continue
        model = model_named(text)
        require_two_dates(result.panel, f"control to {text}")
        try:
            steps.append((text, model.fit(panel).forecast(result.years), "id"))
        except InputError as error:
            partly = " The method is given geometry only if every area has a location."
            raise InputError(f"--control {text}: {error}{partly * (result.panel.mapped is not panel)}") from None
    if len({(has_ages(totals), by == "id" or has_ages(totals)) for _, totals, by in steps}) < len(steps):
        raise InputError("Two --control options are of one kind. Give one each for areas, for parents and by age.")
    for text, totals, by in sorted(steps, key=lambda step: (has_ages(step[1]), step[2])):
        with about(text):
            result = result.control(totals, by)
    return result
