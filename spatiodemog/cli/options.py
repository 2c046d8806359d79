"""Options that several commands share. A field's docstring is its help text."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Group, Parameter

from ..common.messages import InputError, listing


@dataclass(frozen=True, kw_only=True)
class Files:
    id: str | None = None
    """The column that identifies the areas; or several, such as "state+county"."""
    table_id: str | None = None
    """The id column of the table, if its name differs."""
    parent: str | None = None
    """The column of the larger unit, such as the county."""
    crs: str | None = None
    """The system that the coordinates are in, such as EPSG:4326."""
    launch: float | None = None
    """Hide all data dated after this year."""
    years: str | None = None
    """The censuses to use, such as 1990,2000,2010. All by default."""
    layer: str | None = None
    """The layer to read from a file that holds several."""
    sheet: str | None = None
    """The sheet to read from a workbook that holds several."""
    encoding: str | None = None
    """The encoding of text that is neither Unicode nor Western European, such as cp1250."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, where 1.234 or 1,234 could be read two ways."""
    swap_xy: bool = False
    """The file has latitude where longitude belongs, and the reverse."""


@Parameter(name="*", group=Group("Reading the input", sort_key=2))
@dataclass(frozen=True, kw_only=True)
class Tables(Files):
    table: list[Path] | None = None
    """A wide or long table of counts or covariates, to join by id. Repeat it for several."""
    year_column: str | None = None
    """The column of the dates, where it is not found."""
    count_column: str | None = None
    """The column of the counts; in a wide table, their name without the year, such as housing."""
    where: list[str] | None = None
    """Keep these rows, such as "Sexo=Total", or leave some out, such as "geo!=EU28". Repeat it for several."""
    level: str | None = None
    """Of several levels of areas, the one to read: 0 is the top; or its name, a US summary level, or all."""
    sum_parts: bool = False
    """Add up the counts of rows that share an id."""
    drop_unmatched: bool = False
    """Leave out areas that have no shape or no count, and table rows that have no area."""


@Parameter(name="*", group=Group("Reading the input", sort_key=2))
@dataclass(frozen=True, kw_only=True)
class Reading(Tables):
    stopped: Literal["ended", "gap"] | None = None
    """Areas without a count at the launch have ended, or only have a gap. By default the counts decide."""
    label: str | None = None
    """What the data are, such as "Dane County", to lead the title of every table, map and page."""


@Parameter(name="*", group=Group("Models 2, 3 and 4", sort_key=1))
@dataclass(frozen=True, kw_only=True)
class Regression:
    covariates: str | None = None
    """Expressions such as "log(density),sqrt(old)"; also for auto. "" is none. Default: log(density) for polygons."""
    lag_covariates: str | None = None
    """Model 4's neighbour characteristics. By default one covariate is chosen as in the paper."""
    weights: str | None = None
    """knn:7 (default), queen, rook, queen:2, queen:5m, band:20km, idw:20km, kernel:12, delaunay, or a file."""
    select: bool = False
    """Run the paper's backward elimination among the covariates."""
    intercept: bool = False
    """Add a constant, which the paper leaves out."""
    robust: bool = False
    """Use standard errors that allow for unequal variance."""


@Parameter(name="*", group=Group("Curves, shares and the official method", sort_key=1.5))
@dataclass(frozen=True, kw_only=True)
class Trends:
    base_years: float | None = None
    """The years of history that a curve (all by default), lin-exp or a share method (ten) uses."""
    rates: str | None = None
    """For composite: the rough percent growth of the next ten years; a number, or a table of id and rate."""
    base_adjustments: Path | None = None
    """For wisconsin-official: annexations and the like, as a table of kind, date, from, to and people."""
    census_date: str | None = None
    """For wisconsin-official: the day of the censuses and forecasts, month first. 04-01 by default."""
    launch_date: str | None = None
    """For wisconsin-official: the day of the launch count. 01-01 by default, unless its year ends in 0."""


@Parameter(name="*", group=Group("Adjustments, in the order applied", sort_key=0.5))
@dataclass(frozen=True, kw_only=True)
class Adjustments:
    temper: bool = False
    """Pull rates in to the parent's mean ± 1.5 standard deviations, and apply the 80-year floor."""
    control: Path | None = None
    """Scale areas to the parent totals in this table (parent, year, population)."""
    control_where: list[str] | None = None
    """The rows of the totals to use, where they hold several scenarios, such as "variant=Medium"."""
    control_to_trend: bool = False
    """Scale areas to each parent's own extrapolation."""
    limits: Path | None = None
    """Keep areas within the floor and ceiling in this table (id, floor, ceiling), and still meet the totals."""
    round: bool = False
    """Round to whole people, keeping each parent's total."""


@Parameter(name="*", group=Group("Output", sort_key=3))
@dataclass(frozen=True, kw_only=True)
class Output:
    out: Path = Path("results")
    """The folder to write to."""
    no_plots: bool = False
    """Skip pictures and pages."""
    format: Literal["png", "svg", "pdf"] = "png"
    """The format of pictures."""
    export: str | None = None
    """Write the tables in these formats too: any of xlsx, gpkg and parquet, such as "xlsx,gpkg"."""

    def __post_init__(self) -> None:
        if unknown := self.exports - {"xlsx", "gpkg", "parquet"}:
            raise InputError(f"Cannot export {listing(sorted(unknown))}. Choose from xlsx, gpkg and parquet.")

    @property
    def exports(self) -> set[str]:
        return set((self.export or "").lower().replace(",", " ").split())


Input = Annotated[str, Parameter(help="A boundary file or a table; or michigan or wisconsin.")]

READING, REGRESSION, TRENDS, ADJUSTMENTS, OUTPUT = Reading(), Regression(), Trends(), Adjustments(), Output()
