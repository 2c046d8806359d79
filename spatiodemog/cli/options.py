"""Options that several commands share. A field's docstring is its help text."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Group, Parameter


@Parameter(name="*", group=Group("Reading the input", sort_key=2))
@dataclass(frozen=True, kw_only=True)
class Reading:
    table: Path | None = None
    """A wide or long table of counts or covariates, to join by id."""
    id: str | None = None
    """The column that identifies the areas."""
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
    """The encoding of text tables that are not UTF-8, such as cp1252."""


@Parameter(name="*", group=Group("Models 2, 3 and 4", sort_key=1))
@dataclass(frozen=True, kw_only=True)
class Regression:
    covariates: str | None = None
    """Expressions such as "log(density),sqrt(old)", or "" for none. By default log(density) for polygons."""
    lag_covariates: str | None = None
    """Model 4's neighbour characteristics. By default one covariate is chosen as in the paper."""
    weights: str | None = None
    """knn:7 (the default), queen, rook, queen:2, band:20km, idw:20km, kernel:12, delaunay, or a GAL or GWT file."""
    select: bool = False
    """Run the paper's backward elimination among the covariates."""
    intercept: bool = False
    """Add a constant, which the paper leaves out."""
    robust: bool = False
    """Use standard errors that allow for unequal variance."""


@Parameter(name="*", group=Group("Output", sort_key=3))
@dataclass(frozen=True, kw_only=True)
class Output:
    out: Path = Path("results")
    """The folder to write to."""
    no_plots: bool = False
    """Skip pictures and pages."""
    format: Literal["png", "svg", "pdf"] = "png"
    """The format of pictures."""


Input = Annotated[str, Parameter(help="A boundary file or a table; or michigan or wisconsin.")]

READING, REGRESSION, OUTPUT = Reading(), Regression(), Output()
