"""The options of ``multiregional``."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Group, Parameter

from ..app import app
from ..options import OUTPUT, Output


@Parameter(name="*", group=Group("Reading the input", sort_key=2))
@dataclass(frozen=True, kw_only=True)
class Tables:
    launch: float | None = None
    """The year of the population. In tables with a year column, later rows are hidden."""
    period: float = 1
    """The years that the births, deaths and moves cover."""
    transitions: bool = False
    """The flows count people who lived elsewhere one age group's width ago, by age at the end, and not moves."""
    last_age: Literal["replaced", "survives"] = "replaced"
    """Fill the open age group from the one below alone, as Rogers does, or keep its own survivors too."""
    birthplaces: Path | None = None
    """A table (birth_region, region, age, population), to model flows that have a birth_region column."""
    areas: Path | None = None
    """The regions' polygons or points, for the map and the gravity model."""
    id: str | None = None
    """The column of regions in any table that has none named region."""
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
    events: Annotated[Path, Parameter(help="A table of region, age, population, births and deaths.")],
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
    """Life table, projection and stable population of regions that exchange people.

    Parameters
    ----------
    flows
        A table of origin, destination, age and migrants. Needed for two regions or more.
    to
        The last year to project; 50 years on by default.
    changes
        A table of factors by year (year, fertility, mortality, migration, emigration, immigration).
    stationary
        Find the population that the events' immigrants sustain. Growth must be below replacement.
    two_stage
        Add the Simon-Ando shrunken projections, and their errors against the full one.
    """
    from ..jobs import multiregional as job

    job.run(events, flows, job.Analyses(to, changes, stationary, two_stage), estimation, tables, output)
