"""The options of tables by age, which ``cohort`` and ``backtest`` share, and what they read."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from cyclopts import Group, Parameter

from .options import Files

if TYPE_CHECKING:
    import pandas as pd

    from ..cohorts.panel import CohortPanel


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
    group_quarters: Path | None = None
    """People in prisons, colleges and barracks, who do not age: rows of id, population, and any of age, sex, year."""


AGE_TABLE = AgeTable()


def load_cohorts(source: str, ages: AgeTable, reading: Files) -> CohortPanel:
    """The counts by age that INPUT and --table hold, with a line on what was read."""
    from ..io.readers.cohorts import read_cohorts
    from .inputs import reading_settings, source_named

    options = reading_settings(reading) | asdict(ages)
    options["open_ended"] = {"open": True, "closed": False}.get(options.pop("last_group"))
    del options["group_quarters"]
    panel = read_cohorts(source_named(source), **options)
    print(panel, end="\n\n")
    return panel


def load_by_age(path: Path, value: str, panel: CohortPanel, reading: Files) -> pd.DataFrame:
    """A table of group quarters or of headship rates."""
    from ..io.tables.frames import read_frame

    return read_frame(path, encoding=reading.encoding, decimal=reading.decimal)
