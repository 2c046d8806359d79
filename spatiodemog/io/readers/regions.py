"""Build a multiregional system from tables of events and flows, and read the tables that alter one."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TypeVar

import geopandas as gpd
import pandas as pd

from ...areas.panel import as_year
from ...areas.space import Space
from ...common.ages import FEMALE, MALE
from ...common.messages import InputError, about, note
from ...multiregional.grid import Grid, age_groups, labels_of
from ...multiregional.migration import LEVELS
from ...multiregional.rates import OPTIONAL, SEX_RATIO
from ...multiregional.schedule_base import Schedule
from ...multiregional.system import LastAge, System
from ..files.disk import PathLike
from ..tables.frames import Source
from ..tables.options import Options, Where
from .observing import Purpose, described, gathered, require_columns, settled
from .places import geometry_of
from .region_tables import RegionTable

Counts = TypeVar("Counts", pd.Series, pd.DataFrame)

_CELL = ("region", "sex", "age")
_NATIVE = ("region", "birth_region", "age")
_FLOW = ("origin", "destination", "birth_region", "sex", "age")
_CHILDBEARING = (15, 44)


def read_system(
    events: PathLike | pd.DataFrame,
    flows: Source | pd.Series | None = None,
    *,
    launch: float | None = None,
    period: float = 1,
    transitions: bool = False,
    last_age: LastAge | None = None,
    sex_ratio: float = SEX_RATIO,
    schedule: Schedule | None = None,
    birthplaces: Source | pd.Series | None = None,
    areas: PathLike | pd.DataFrame | None = None,
    id: str | None = None,
    year_column: str | None = None,
    count_column: str | None = None,
    where: Where | None = None,
    sum_parts: bool = False,
    crs: str | int | None = None,
    layer: str | None = None,
    sheet: str | None = None,
    flows_sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    label: str = "",
) -> System:
    """Read regions' populations, births and deaths by age, and the migrants between them.

    Each table is a file or a frame. Ages are the first of each group (``0``, ``5``) or ranges (``0-4``, ``85+``).
    The groups must be of one width, and the last is open.

    Parameters
    ----------
    events
        The columns ``region``, ``age``, ``population``, ``births`` (by age of the parent) and ``deaths``, and for
        an open system ``immigrants`` and ``emigrants``. With a column ``sex``, all births are in the women's rows.
    flows
        The columns ``origin``, ``destination``, ``age``, ``migrants`` and perhaps ``sex``. An absent row is zero. A
        single region needs no flows.
    launch
        The year of the population. From a table with a ``year`` column, the last year up to this is read.
    period
        The years that the births, deaths and moves cover.
    transitions
        The flows count people who lived elsewhere one age group's width ago, by age at the end, and not moves.
        Rows from a region to itself, or a column ``population_at_risk``, give the denominators. Without either,
        the interval is taken to end at the date of the population.
    last_age
        ``replaced`` fills the open group from the one below alone, as Rogers does, which is right only for a
        population in equilibrium. ``survives`` also keeps its own survivors. By default projections keep them, and
        the stable population is Rogers's.
    sex_ratio
        Boys per girl at birth, where there are two sexes.
    schedule
        A model schedule that spreads flows without an ``age`` column over the ages.
    birthplaces
        The columns ``birth_region``, ``region``, ``age`` and ``population``, for `System.birthplaces`. The flows
        then need ``birth_region`` too.
    areas, crs, layer
        The regions' polygons or points, for maps and gravity models, read as `read_panel` reads them.
    id
        The column of regions in any table that has none named ``region``.
    sheet, flows_sheet
        The sheets of the events and of the flows.
    count_column
        The events' column of people, if it is not ``population``.
    year_column, where, sum_parts, encoding, decimal
        As for `read_panel`, in every table that has the column.
    label
        What the data are. It leads every title.

    Examples
    --------
    >>> events = pd.DataFrame({"region": list("AABB"), "age": [0, 40] * 2, "population": 1000})
    >>> events = events.assign(births=[30, 0] * 2, deaths=20)
    >>> read_system(events, pd.DataFrame({"origin": ["A"], "destination": "B", "age": 0, "migrants": 5}))
    System: 2 regions; ages 0 to 40+ in 40-year groups; 4,000 people; 5 moves
    """
    options = Options(
        id=id,
        year_column=year_column,
        where=where,
        sum_parts=sum_parts,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
    )
    table = RegionTable.open(events, "the events", options)
    require_columns([table.frame], options, table.what)
    people = count_column or "population"
    table.require([people, "births", "deaths"])
    names = [people, "births", "deaths", *(name for name in OPTIONAL if name in table)]
    counts, year = table.counts(names, _CELL, None if launch is None else as_year(launch))
    counts, launch = _events(counts.rename(columns={people: "population"}), table), year or launch
    history = None if year is None else table.totals(people)
    regions, ages, what = counts.index.unique("region"), counts.index.unique("age").sort_values(), table.what
    moves = natives = None
    if flows is not None:
        table = RegionTable.open(flows, "the flows", replace(options, sheet=flows_sheet or sheet))
        table.require(["birth_region"] * (birthplaces is not None))
        moves = _flows(table, regions, ages, launch, transitions)
        moves = _fitting(moves, table.what, "sex" in counts.index.names, schedule is not None, birthplaces is not None)
        what = f"{what} with {table.what}"
    elif len(regions) > 1:
        raise InputError(
            f"{what} has {len(regions):,} regions. Give the migrants between them with --flows "
            "(origin, destination, age, migrants)."
        )
    if birthplaces is not None:
        table = RegionTable.open(birthplaces, "the birthplaces", options)
        table.require(["birth_region", "population"])
        natives = table.counts(["population"], _NATIVE, launch, regions, ages)[0]["population"]
        natives, what = _merge_infants(table.checked(natives), ages), f"{what} and {table.what}"
    if areas is None and (crs is not None or layer is not None):
        raise InputError("--crs and --layer describe the regions' shapes. Give those with --areas.")
    shapes = Options(id=id, crs=crs, layer=layer, encoding=encoding, decimal=decimal)
    geometry = None if areas is None else _geometry(RegionTable.open(areas, "the areas", shapes), regions)
    build = partial(
        System,
        counts,
        launch=launch or 0,
        period=period,
        transitions=transitions,
        last_age=last_age,
        sex_ratio=sex_ratio,
    )
    with about(what):
        if schedule is not None:
            moves = build().with_flows(moves, schedule).flows
        return build(moves, birthplaces=natives, history=history, geometry=geometry, label=label)


def read_flows(source: Source, grid: Grid, launch: float, transitions: bool, options: Options) -> pd.Series:
    """The migrants between the regions of a grid in the last year up to the launch, with or without ages."""
    return _flows(RegionTable.open(source, "the flows", options), grid.regions, grid.ages, launch, transitions)


def read_margins(source: Source, system: System, options: Options) -> list[pd.Series]:
    """Each region's departures, arrivals or both, of all ages, as margins for `balance`."""
    table, sides = (
        RegionTable.open(source, "the margins", options),
        {"out_migrants": "origin", "in_migrants": "destination"},
    )
    if not (names := [name for name in sides if name in table]):
        raise InputError(f"{table.what} has no totals. Add the column out_migrants, in_migrants or both.")
    totals = table.counts(names, ["region"], system.launch or None, system.regions)[0]
    return [table.checked(totals[name]).rename_axis(sides[name]) for name in names]


def _events(frame: pd.DataFrame, table: RegionTable) -> pd.DataFrame:
    if "age" not in frame.index.names:
        table.require(["age"])
    frame = frame.assign(births=_blank_births_as_zero(frame["births"], table.what)).apply(table.checked)
    ages = frame.index.unique("age").sort_values()
    if "sex" in frame.index.names and len(frame.index.unique("sex")) == 1:
        if frame.index.unique("sex")[0] == FEMALE:
            note(f"{table.what} has only women, so its births are taken to be their daughters alone.")
        frame = frame.droplevel("sex")
    if list(ages[:3]) == [0, 1, 5]:
        note(f"{table.what}: age 0 and ages 1 to 4 are added up, as the groups must be of one width.")
        ages = ages.drop(1)
    with about(table.what):
        return _merge_infants(frame, age_groups(ages))


def _blank_births_as_zero(births: pd.Series, what: str) -> pd.Series:
    """Tables leave the births of children, the old and men blank. Any other blank is named."""
    if births.isna().all():
        return births
    keys = births.index.to_frame()
    if count := (births.isna() & keys["age"].between(*_CHILDBEARING) & (keys.get("sex", "") != MALE)).sum():
        note(f"{what}, column 'births': {count:,} blank cells at the ages of childbearing are read as zero.")
    return births.fillna(0)


def _flows(table: RegionTable, regions: pd.Index, ages: pd.Index, launch: float | None, transitions: bool) -> pd.Series:
    name = "moves" if "moves" in table and "migrants" not in table else "migrants"
    table.require(["origin", "destination", name])
    if table.frame.empty:
        return pd.Series(index=pd.MultiIndex.from_tuples([], names=LEVELS), dtype=float)
    if "age_at_end" in table and not transitions:
        raise InputError(f"{table.what} has the column age_at_end, as transitions do. Say so with --transitions.")
    names = [name, *["population_at_risk"] * (transitions and "population_at_risk" in table)]
    counts = table.counts(names, _FLOW, launch, regions, ages)[0]
    migrants = table.checked(counts[name])
    if "age" not in migrants.index.names:
        return migrants
    if len(names) > 1:
        migrants = _with_stayers(migrants, table.checked(counts[names[1]]), table.what)
    return _merge_infants(migrants, ages)


def _fitting(moves: pd.Series, what: str, by_sex: bool, spread: bool, born: bool) -> pd.Series:
    """The flows without the levels that the system has no use for."""
    if spread and (born or "age" in moves.index.names):
        raise InputError(
            f"{what}: the standard schedule is for flows without ages or birthplaces. Leave it out or, to "
            "smooth the flows' own ages, fit one with --schedule 7 (System.with_flows in Python)."
        )
    if not spread and "age" not in moves.index.names:
        raise InputError(
            f"{what} has no column age. Add it, or spread the migrants over the ages with --schedule standard."
        )
    if "sex" in moves.index.names and not by_sex and len(moves.index.unique("sex")) > 1:
        raise InputError(f"{what} has two sexes, and the events have one. Give both tables the same.")
    unused = ["sex"] * (not by_sex) + ["birth_region"] * spread
    kept = [name for name in moves.index.names if name not in unused]
    return moves if len(kept) == moves.index.nlevels else moves.groupby(kept).sum()


def _with_stayers(migrants: pd.Series, at_risk: pd.Series, what: str) -> pd.Series:
    """The migrants, and as flows within each region those at risk who did not leave."""
    names = migrants.index.names
    starts = [name for name in names if name != "destination"]
    migrants = migrants[migrants.index.get_level_values("origin") != migrants.index.get_level_values("destination")]
    people = at_risk.groupby(starts)
    stayers = people.max().sub(migrants.groupby(starts).sum(), fill_value=0)
    for rows, fault in (
        (people.max() != people.min(), "population_at_risk differs between destinations"),
        (stayers < 0, "the probability of migrating is above one, as migrants outnumber population_at_risk"),
    ):
        if rows.any():
            raise InputError(f"{what}: {fault} for {labels_of(rows.index[rows])}. Correct the counts.")
    within = stayers.index.to_frame().assign(destination=lambda keys: keys["origin"])
    return pd.concat([migrants, stayers.set_axis(pd.MultiIndex.from_frame(within[names]))])


def _merge_infants(counts: Counts, ages: pd.Index) -> Counts:
    """Add the group 1-4 of an abridged table to age 0."""
    found = counts.index.unique("age")
    if 5 not in ages or found.difference(ages).tolist() != [1]:
        return counts
    return counts.rename(index={1: 0}, level="age").groupby(counts.index.names).sum()


def _geometry(table: RegionTable, regions: pd.Index) -> gpd.GeoSeries:
    key = next((name for name in (table.options.id, "region") if name and name in table), None)
    options = replace(table.options, id=key, level="all")
    found = settled(
        gathered(table.frame, options, table.what, purpose := Purpose(known=regions, guess=False)), options, purpose
    )
    if (geometry := geometry_of(described(found, options), options)) is None:
        raise InputError(f"{table.what} has no geometry. Give a boundary file, or a table with lon and lat columns.")
    with about(table.what):
        return Space(geometry).geometry
