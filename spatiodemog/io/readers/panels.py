"""Build a panel from a layer, a table, or several joined."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import geopandas as gpd
import pandas as pd
import pyproj

from ...areas.panel import Layer, Panel, chosen_years, years_until
from ...common.messages import InputError, about, counted, fault, listing, note
from ..tables.decisions import Question, announce
from ..tables.frames import Source
from ..tables.headers import COUNT
from ..tables.lifetimes import living
from ..tables.options import Options, Where
from ..tables.values import Columns
from ..tables.words import COORDINATES
from .places import geometry_of
from .sources import joined, read_sources

_LABELS = ("name", "parent", *(name for pair in COORDINATES for name in pair))


def read_panel(
    source: Source | Panel,
    table: Source | Sequence[Source] | None = None,
    *,
    id: str | None = None,
    table_id: str | None = None,
    parent: str | None = None,
    groups: Sequence[str] = (),
    crs: str | int | pyproj.CRS | None = None,
    years: Iterable[float] | None = None,
    launch: float | None = None,
    layer: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    level: str | None = None,
    swap_xy: bool = False,
    sum_parts: bool = False,
    drop_unmatched: bool = False,
    year_column: str | None = None,
    count_column: str | None = None,
    where: Where | None = None,
    stopped: str | None = None,
) -> Panel:
    """Read areas and their counts.

    A wide table names its counts like ``pop1990`` and its covariates like ``old1990``, or ``forest`` if they do not
    change. A long one has the columns ``year`` and ``population``. Columns ``lon`` and ``lat`` give points,
    and ``name`` gives names. Column names are matched in any letter case. Tables as statistical offices publish them
    are read too: each person is counted once, whatever totals, sexes or levels the rows hold. Whatever is assumed or
    left out raises an `InputWarning`.

    Parameters
    ----------
    source
        A boundary file, a text table, a workbook, a Parquet or Stata file, a (Geo)DataFrame, or a panel to add to.
    table
        Counts or covariates to join by id; one table or several. Where two have a value, the later is used.
    id, table_id
        The id column, and its name in the table if that differs. Found by its name if there is no doubt.
        ``"state+county"`` is an id made of two columns.
    parent
        The column of the larger unit, such as the county. ``parent`` by default, if there is one.
    groups
        The columns of other units that the areas belong to, for `Forecast.sum_by`.
    crs
        The system that the coordinates are in, where the file states none or a wrong one.
    years
        The censuses to use. All by default.
    launch
        Hide everything dated after this year.
    layer, sheet
        The layer or sheet to read, of a file with several.
    encoding, decimal
        The encoding of text that is not Unicode, and the decimal mark (``"point"`` or ``"comma"``), where unclear.
    level
        Of a table with several levels of areas, the one to read: its depth from 0 at the top, its label in a column
        of levels, a US summary level such as ``"061"``, or ``"all"``. By default the lowest.
    swap_xy
        The file has latitude where longitude belongs, and the reverse.
    sum_parts
        Add up the counts of rows that share an id.
    drop_unmatched
        Leave out the areas that have no shape or no count, and the table's rows that have no area.
    year_column, count_column
        The columns of the dates and of the counts. In a wide table, the counts' name without its year, such as
        ``"housing"``.
    where
        The rows to keep, as ``"sex=Total"``, ``"geo!=EU28"``, a list of such, or ``{"sex": "Total"}``.
    stopped
        Whether the areas without a count at the launch have ``"ended"`` and are left out, or have a ``"gap"`` that is
        filled. By default the counts decide.

    Examples
    --------
    >>> read_panel(pd.DataFrame({"id": ["01", "02"], "pop1990": [120, 80], "pop2000": [150, 75]}))
    Panel: 2 areas; counts for 1990, 2000
    """
    given = locals()
    options = Options(**{name: given[name] for name in given.keys() - {"source", "table"}})
    return panel_from(joined(*read_sources(source, table, options), options), options, _base(source))


def read_areas(source: Source | Panel, table: Source | Sequence[Source] | None = None, **reading: Any) -> Panel:
    """Read a panel if the data have counts at two dates, and otherwise a `Layer` of their columns as they are named.

    The keywords are those of `read_panel`. A lone source without an id goes by its index, or by its row numbers.
    """
    options = Options(**reading)
    found = joined(*read_sources(source, table, options, plain=True), options)
    if len(found.years()) > 1:
        return panel_from(found, options, _base(source))
    return _built(Layer, pd.DataFrame(index=found.ids), found, geometry_of(found, options), options, None)


def panel_from(found: Columns, options: Options, base: Panel | None, kind: type[Panel] = Panel) -> Panel:
    """The panel that the joined columns describe. `base` lends its label and outlines."""
    what = found.what
    for option, label, name in [
        ("--parent", "parent", options.parent),
        *(("--sum-by", g.lower(), g) for g in options.groups),
    ]:
        if name is not None and label not in found.labels:
            fault(f"{what} has no column {name!r}. Set {option} to one of {listing(dict.fromkeys(found.headers), 30)}.")
    population = counts_of(found, options)
    if options.drop_unmatched:
        shapes = geometry_of(found, options)
        unwanted = population.isna().all(axis=1) | (shapes is not None and shapes.isna() | shapes.is_empty)
        if unwanted.any():
            note(f"{what}: left out {counted(found.ids[unwanted])} without a shape or without any count.")
            found, population = found.on(found.ids[~unwanted]), population[~unwanted]
    population, decisions = living(population, found, options.stopped)
    announce(what, decisions)
    found = found if len(population) == len(found.ids) else found.on(population.index)
    return _built(kind, population, found, geometry_of(found, options), options, base)


def _built(
    kind: type[Panel],
    population: pd.DataFrame,
    found: Columns,
    geometry: gpd.GeoSeries | None,
    options: Options,
    base: Panel | None,
) -> Panel:
    what, ages = found.what, found.ages
    groups = {
        name: values
        for name, values in found.labels.items()
        if name not in _LABELS or name in map(str.lower, options.groups)
    }
    if (parent := found.labels.get("parent")) is not None and base is not None and parent.name not in base.groups:
        groups.pop(str(parent.name).lower(), None)
    if ages is not None:
        ages = ages.loc[:, ages.columns.isin(population.columns)]
    build = partial(
        kind,
        population,
        parent=parent,
        names=found.labels.get("name"),
        covariates=_covariates(found, options.launch) if len(population.columns) else _as_named(found),
        groups=pd.DataFrame(groups, index=found.ids),
        ages=None if ages is None or ages.empty else ages,
        dates=found.dates,
        outlines=None if base is None else base.outlines,
        label="" if base is None else base.label,
        source="" if base is None else base.source,
    )
    try:
        return build(geometry=geometry)
    except InputError as error:
        message = f"{what}: {error}"
    # A check goes on without the geometry, to find the other faults. Anything else stops here.
    fault(message)
    with about(what):
        return build()


def counts_of(found: Columns, options: Options) -> pd.DataFrame:
    """The counts of the years wanted, as numbers."""
    dates = found.years()
    if not dates:
        cut = " A shapefile cuts names to ten characters, which may have removed the years." * any(
            name.startswith("pop") and len(name) == 10 and name[-1].isdigit() for name in found.headers
        )
        dated = dict.fromkeys(name for name, year in found.values if year is not None)
        raise Question(
            f"{found.what}: no counts among the columns {listing(found.headers, 20)}.{cut} Name them like pop1990 "
            "and pop2000, use the columns year and population, name them with --count-column, or join a table "
            "with --table.",
            f"Which columns of {found.what} hold the counts?",
            [("--count-column", name) for name in dated],
        )
    dates = dates if options.years is None else chosen_years(dates, options.years)
    counts = found.counts(dates if options.launch is None else years_until(dates, options.launch))
    if len(blank := counts.columns[counts.isna().all()]):
        note(f"{found.what}: there is no count at all for {listing(blank)}, which is left out.")
    return counts.drop(columns=blank)


def _base(source: Source | Panel) -> Panel | None:
    return source if isinstance(source, Panel) else None


def _as_named(found: Columns) -> dict[str, pd.Series | pd.DataFrame]:
    """Every column of numbers under its own name. Of a long table, those of the last year."""
    dated = sorted(found.values.items(), key=lambda item: item[0][1] or 0)
    return {name if year is None else str(values.name): values for (name, year), values in dated}


def _covariates(found: Columns, launch: float | None) -> dict[str, pd.Series | pd.DataFrame]:
    covariates = {}
    for name in dict.fromkeys(name for name, _ in found.values if name != COUNT):
        dates = found.years(name)
        if not dates:
            covariates[name] = found.values[name, None]
            continue
        if (name, None) in found.values:
            note(f"Covariate {name!r} is given both with and without years; the dated columns are used.")
        if known := [year for year in dates if launch is None or year <= launch]:
            covariates[name] = pd.DataFrame({year: found.values[name, year] for year in known})
    if "density" in covariates and found.geometry is not None:
        note("The data have a density of their own, which is used instead of people per square mile of polygon.")
    return covariates
