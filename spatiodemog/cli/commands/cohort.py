"""The options of ``cohort``. A field's docstring is its help text."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Group, Parameter

from ..app import app
from ..options import OUTPUT, AgeReading, Output

_READING = AgeReading()


@Parameter(name="*", group=Group("The table of ages or grades", sort_key=1))
@dataclass(frozen=True, kw_only=True)
class AgeTable:
    year_column: str | None = None
    """The column of years, if it is not called year."""
    age_column: str | None = None
    """The column of ages or grades, if it is not called age or grade."""
    sex_column: str | None = None
    """The column of sexes, if it is not called sex."""
    count_column: str | None = None
    """The column of counts, if it is not called population, count or enrolment."""
    records: bool = False
    """Each row is one person, to be placed in an area by lon and lat, a point, or an id."""
    ages: str | None = None
    """The groups to use, youngest first: K,1,2 or K:5. All by default."""
    last_group: Literal["open", "closed"] | None = None
    """Whether the last group holds everyone older, where its label does not say."""
    age_width: int | None = None
    """Gather ages into groups of this many years."""
    oldest: int | None = None
    """Gather ages from this one up into an open group."""


_AGE_TABLE = AgeTable()


@app.command
def cohort(
    input: Annotated[str, Parameter(help="The areas: a boundary file, or a table with lon and lat.")],
    /,
    *,
    to: float,
    threshold: str = "15",
    max_distance: str | None = None,
    entry: str | None = None,
    entrants: Path | None = None,
    intakes: bool = False,
    step: int | None = None,
    control: str | None = None,
    round: bool = False,
    sweep: bool = False,
    candidates: str | None = None,
    ages: AgeTable = _AGE_TABLE,
    reading: AgeReading = _READING,
    output: Output = OUTPUT,
) -> None:
    """Forecast by age or grade, pooling small areas with their neighbours.

    --table is a long table of id, year, age or grade, population and perhaps sex.

    Parameters
    ----------
    to
        The last year to forecast.
    threshold
        M: pool the nearest areas until their counts average this. 0 pools nothing; auto chooses by backtest.
    max_distance
        How far to pool, such as 1mi or 2km; beyond it the study area serves. No limit by default.
    entry
        The youngest group: trend, constant or child-woman. By default child-woman if the ages allow, else trend.
    entrants
        A table (id, year, population) of your own figures for the youngest group.
    intakes
        For schools: hold a grade at its launch count where it is mostly recruited from outside.
    step
        The years in one step. By default the shortest that the dates and age groups allow.
    control
        Scale to total forecasts: a method such as model1, a forecast.csv, or a table of parent totals.
    round
        Round to whole people, keeping each area's total.
    sweep
        Test a range of thresholds on past years, and write the errors.
    candidates
        The thresholds to test, such as 0,15,30,inf.
    """
    from ..jobs import cohort as job

    model = job.SpatialFilter(
        job.threshold_of(threshold), max_distance=max_distance, entry=entry, step=step, intakes=intakes
    )
    job.run(input, to, model, job.Extras(entrants, control, round, sweep, candidates), ages, reading, output)
