"""The ``multiregional`` command. A field's docstring is its help text."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from cyclopts import Group, Parameter

from ...common.messages import InputError, about, note
from ..app import app
from ..options import OUTPUT, Output

if TYPE_CHECKING:
    from ...multiregional.poisson import FlowFit
    from ...multiregional.schedule_fit import ScheduleFit
    from ...multiregional.system import System


@Parameter(name="*", group=Group("Reading the input", sort_key=2))
@dataclass(frozen=True, kw_only=True)
class Tables:
    launch: float | None = None
    """The year of the population. In tables with a year column, later rows are hidden."""
    period: float = 1
    """The years that the births, deaths and moves cover."""
    transitions: bool = False
    """The flows count people who lived elsewhere one age group's width ago, by age at the end, and not moves."""
    last_age: Literal["replaced", "survives"] | None = None
    """Projections keep the open age group's own survivors; replaced fills it from the group below, as Rogers does."""
    sex_ratio: float = 1.05
    """Boys per girl at birth, where the events have two sexes."""
    birthplaces: Path | None = None
    """A table (birth_region, region, age, population), to model flows that have a birth_region column."""
    areas: Path | None = None
    """The regions' polygons or points, for the map and the gravity model."""
    id: str | None = None
    """The column of regions in any table that has none named region."""
    year_column: str | None = None
    """The column of the dates, where it is not found."""
    count_column: str | None = None
    """The events' column of people, if it is not population."""
    where: list[str] | None = None
    """Keep these rows, such as "variant=observed", in the tables that have the column. Repeat it for several."""
    sum_parts: bool = False
    """Add up the counts of rows that share a region, sex and age."""
    crs: str | None = None
    """The system that the areas' coordinates are in, such as EPSG:4326."""
    layer: str | None = None
    """The layer of the areas, in a file that holds several."""
    sheet: str | None = None
    """The sheet of the events, in a workbook that holds several."""
    flows_sheet: str | None = None
    """The sheet of the flows, if it differs."""
    encoding: str | None = None
    """The encoding of text tables that are neither Unicode nor Western European, such as cp1250."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, where 1.234 or 1,234 could be read two ways."""
    label: str = ""
    """What the data are, such as "Simulated data". It leads every title."""


@Parameter(name="*", group=Group("Estimating the flows", sort_key=1))
@dataclass(frozen=True, kw_only=True)
class Estimation:
    flow_model: Literal["gravity", "log-linear"] | None = None
    """Replace the flows by those of a Poisson model. Gravity needs --areas."""
    schedule: Literal["standard", "7", "9", "11", "13"] | None = None
    """Give flows without ages the standard Rogers-Castro ages, or smooth their ages with this many parameters."""
    margins: Path | None = None
    """Balance the flows to the totals in this table (region, out_migrants, in_migrants)."""


TABLES, ESTIMATION = Tables(), Estimation()


@app.command
def multiregional(
    events: Annotated[Path, Parameter(help="A table of region, age, population, births, deaths and perhaps sex.")],
    /,
    *,
    flows: Path | None = None,
    to: float | None = None,
    changes: Path | None = None,
    stationary: bool = False,
    two_stage: bool = False,
    estimation: Estimation = ESTIMATION,
    tables: Tables = TABLES,
    output: Output = OUTPUT,
) -> None:
    """Projection, life table and stable population of regions that exchange people.

    Parameters
    ----------
    flows
        A table of origin, destination, age and migrants. Needed for two regions or more.
    to
        The last year to project; 50 years on by default.
    changes
        Factors on fertility, mortality, migration, emigration or immigration, by year and any of region, sex and age.
    stationary
        Find the population that the events' immigrants sustain. Growth must be below replacement.
    two_stage
        Add the Simon-Ando shrunken projections, and their errors against the full one.
    """
    from ... import multiregional as mr
    from ...io.readers.changes import read_changes
    from ...models.methods import RAYMER
    from ...viz.report.multiregional import assumptions, facts
    from ..results import writing
    from ..sections import multiregional as sections

    if two_stage and changes:
        raise InputError("--two-stage keeps the launch rates, so it cannot follow --changes. Choose one.")
    if tables.birthplaces and estimation != ESTIMATION:
        raise InputError(
            "--flow-model, --schedule and --margins replace the flows that --birthplaces needs. Choose one."
        )
    standard = mr.RogersCastro() if estimation.schedule == "standard" else None
    observed = mr.read_system(events, flows, schedule=standard, **asdict(tables))
    print(observed, end="\n\n")
    if not observed.launch:
        note("The data have no year, so years count from 0. Name it with --launch.")
    system, flow_fit, age_fit = _estimated(observed, estimation, tables)
    later = None
    if changes is not None:
        later = read_changes(changes, system, tables.id, encoding=tables.encoding, decimal=tables.decimal)
    projection = system.project(to, later)
    stable = sections.stable_or_none(system)

    title = "multiregional projection " + ("to {}" if system.launch else "over {} years").format(projection.years[-1])
    with writing(output, sections.regions_of(system), title) as results:
        results.report.read(facts(observed))
        results.report.assumptions(assumptions(system, list(later or [])))
        results.report.credit(RAYMER)
        sections.write_projection(results, system, projection, stable)
        expectancy = sections.write_life_table(results, system)
        if stable is not None:
            sections.write_stable(results, system, stable)
        size = sections.write_stationary(results, system) if stationary else None
        if two_stage:
            sections.write_two_stage(results, system, projection)
        if tables.birthplaces:
            sections.write_birthplaces(results, system, system.birthplaces.project(to, later))
        if estimation != ESTIMATION:
            sections.write_estimates(results, system, flow_fit, age_fit)
        sections.write_summary(results, projection, stable, life_expectancy=expectancy, stationary_population=size)


def _estimated(
    observed: System, estimation: Estimation, tables: Tables
) -> tuple[System, FlowFit | None, ScheduleFit | None]:
    """The system with modelled, then smoothed, then balanced flows, as far as asked; and the two fits."""
    from ... import multiregional as mr
    from ...io.readers.regions import read_margins
    from ...io.tables.options import Options

    system, flows, ages = observed, None, None
    if estimation.flow_model:
        flows = (mr.Gravity() if estimation.flow_model == "gravity" else mr.LogLinear()).fit(system)
        system = system.with_flows(flows.flows)
    if estimation.schedule not in (None, "standard"):
        ages = mr.RogersCastro.fit(observed.flows, observed.exposure, int(str(estimation.schedule)))
        system = system.with_flows(schedule=ages.fitted)
    if estimation.margins:
        margins = read_margins(
            estimation.margins, system, Options(id=tables.id, encoding=tables.encoding, decimal=tables.decimal)
        )
        with about(str(estimation.margins)):
            system = system.with_flows(mr.balance(system.flows, *margins))
    return system, flows, ages
