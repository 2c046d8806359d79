"""Build a panel from a layer, a table, or several joined."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial

import pandas as pd
import pyproj

from ...areas.panel import Panel, chosen_years, years_until
from ...common.messages import InputError, about, counted, fault, listing, note
from ..tables.headers import COUNT
from ..tables.layout import Columns
from .places import geometry_of
from .sources import Options, Source, join, read_sources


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
) -> Panel:
    """Read areas and their counts.

    A wide table names its counts like ``pop1990`` and its covariates like ``old1990``, or ``forest`` if they do not
    change. A long one has the columns ``year`` and ``population``. Columns ``lon`` and ``lat`` give points,
    and ``name`` gives names. Column names are matched in any letter case. Whatever is assumed or left out raises an
    `InputWarning`.

    Parameters
    ----------
    source
        A boundary file, a text table, a workbook, a Parquet or Stata file, a (Geo)DataFrame, or a panel to add to.
    table
        Counts or covariates to join by id; one table or several. Where two have a value, the later is used.
    id, table_id
        The id column, and its name in the table if that differs. Found by its name if there is no doubt.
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
        The summary level to read from a US census file that mixes several, such as ``"061"``.
    swap_xy
        The file has latitude where longitude belongs, and the reverse.
    sum_parts
        Add up the counts of rows that share an id.
    drop_unmatched
        Leave out the areas that have no shape or no count, and the table's rows that have no area.

    Examples
    --------
    >>> read_panel(pd.DataFrame({"id": ["01", "02"], "pop1990": [120, 80], "pop2000": [150, 75]}))
    Panel: 2 areas; counts for 1990, 2000
    """
    options = Options(
        id=id,
        table_id=table_id,
        parent=parent,
        groups=[groups] if isinstance(groups, str) else groups,
        crs=crs,
        years=years,
        launch=launch,
        layer=layer,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        level=level,
        swap_xy=swap_xy,
        sum_parts=sum_parts,
        drop_unmatched=drop_unmatched,
    )
    found, tables = read_sources(source, table, options)
    for each in tables:
        found = join(found, each, drop_unmatched)
    return panel_from(found, options, source if isinstance(source, Panel) else None)


def panel_from(found: Columns, options: Options, base: Panel | None) -> Panel:
    """The panel that the joined columns describe. `base` lends its label and outlines."""
    what = found.what
    for option, label, name in [
        ("--parent", "parent", options.parent),
        *(("--sum-by", g.lower(), g) for g in options.groups),
    ]:
        if name is not None and label not in found.labels:
            fault(f"{what} has no column {name!r}. Set {option} to one of {listing(dict.fromkeys(found.headers), 30)}.")
    population = counts_of(found, options)
    groups = [*([] if base is None else base.groups), *(name.lower() for name in options.groups)]
    geometry = geometry_of(found, options)
    if options.drop_unmatched:
        unwanted = population.isna().all(axis=1)
        unwanted |= False if geometry is None else geometry.isna() | geometry.is_empty
        if unwanted.any():
            note(f"{what}: left out {counted(found.ids[unwanted])} without a shape or without any count.")
            found, population = found.on(found.ids[~unwanted]), population[~unwanted]
            geometry = None if geometry is None else geometry[~unwanted]
    build = partial(
        Panel,
        population,
        parent=found.labels.get("parent"),
        names=found.labels.get("name"),
        covariates=_covariates(found, options.launch),
        groups=pd.DataFrame({name: found.labels[name] for name in groups if name in found.labels}, index=found.ids),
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
        raise InputError(
            f"{found.what}: no counts among the columns {listing(found.headers, 20)}.{cut} Name them like pop1990 "
            "and pop2000, use the columns year and population, or join a table with --table."
        )
    dates = dates if options.years is None else chosen_years(dates, options.years)
    counts = found.counts(dates if options.launch is None else years_until(dates, options.launch))
    if len(blank := counts.columns[counts.isna().all()]):
        note(f"{found.what}: there is no count at all for {listing(blank)}, which is left out.")
    return counts.drop(columns=blank)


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
