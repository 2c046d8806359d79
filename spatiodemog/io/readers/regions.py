"""Build a multiregional system from tables of events and flows, and read the tables that alter one."""

from __future__ import annotations

from functools import partial
from typing import TypeVar

import geopandas as gpd
import pandas as pd

from ...areas.panel import as_year
from ...areas.space import Space
from ...common.ages import sex_of
from ...common.ids import as_text
from ...common.messages import InputError, about, listing, note
from ...multiregional.grid import Grid, age_groups, labels_of
from ...multiregional.rates import OPTIONAL, REQUIRED, SEX_RATIO
from ...multiregional.schedule_base import Schedule
from ...multiregional.system import LastAge, System
from ..files.disk import PathLike
from ..tables.frames import describe
from ..tables.layout import find_id, named
from .age_tables import Table
from .places import geometry_of
from .sources import Options, Source, columns_in, frame_in

Counts = TypeVar("Counts", pd.Series, pd.DataFrame)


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
    encoding, decimal
        As for `read_panel`.
    label
        What the data are. It leads every title.

    Examples
    --------
    >>> events = pd.DataFrame({"region": list("AABB"), "age": [0, 40] * 2, "population": 1000})
    >>> events = events.assign(births=[30, 0] * 2, deaths=20)
    >>> read_system(events, pd.DataFrame({"origin": ["A"], "destination": "B", "age": 0, "migrants": 5}))
    System: 2 regions; ages 0 to 40+ in 40-year groups; 4,000 people; 5 moves
    """
    table = Table.read(events, "the events", sheet, encoding=encoding, decimal=decimal)
    table.accept("region", id)
    every_year = table.frame
    year = table.keep_year(None if launch is None else as_year(launch))
    launch = launch if year is None else year
    counts = _events(table)
    regions, ages, what = counts.index.unique("region"), counts.index.unique("age"), table.what
    moves = natives = None
    if flows is not None:
        table = Table.read(
            flows, "the flows", sheet if flows_sheet is None else flows_sheet, encoding=encoding, decimal=decimal
        )
        table.keep_year(launch)
        moves = _flows(table, regions, ages, transitions, schedule is not None, birthplaces is not None)
        if "sex" in moves.index.names and "sex" not in counts.index.names:
            moves = _of_one_sex(moves, table.what)
        what = f"{what} with {table.what}"
    elif len(regions) > 1:
        raise InputError(
            f"{what} has {len(regions):,} regions. Give the migrants between them with --flows "
            "(origin, destination, age, migrants)."
        )
    if birthplaces is not None:
        table = Table.read(birthplaces, "the birthplaces", sheet, encoding=encoding, decimal=decimal)
        table.keep_year(launch)
        table.accept("region", id)
        table.require(["birth_region", "region", "age", "population"])
        keys = [table.ids("birth_region", regions), table.ids("region", regions), table.ages(ages)]
        natives = _merge_infants(table.values("population", pd.MultiIndex.from_arrays(keys)), ages)
        what = f"{what} and {table.what}"
    if areas is None and (crs is not None or layer is not None):
        raise InputError("--crs and --layer describe the regions' shapes. Give those with --areas.")
    geometry = (
        None
        if areas is None
        else _geometry(areas, id, Options(crs=crs, layer=layer, encoding=encoding, decimal=decimal))
    )
    build = partial(
        System,
        counts,
        launch=launch or 0,
        period=period,
        transitions=transitions,
        last_age=last_age,
        sex_ratio=sex_ratio,
    )
    history = None if year is None else _earlier_totals(every_year, year, len(counts))
    with about(what):
        if schedule is not None:
            moves = build().with_flows(moves, schedule).flows
        return build(moves, birthplaces=natives, history=history, geometry=geometry, label=label)


def read_flows(source: Source, grid: Grid, launch: float, transitions: bool, **text: str | None) -> pd.Series:
    """The migrants between the regions of a grid in the last year up to the launch, with or without ages."""
    table = Table.read(source, "the flows", None, **text)
    table.keep_year(launch)
    ageless = "age" not in table and "age_at_end" not in table
    return _flows(table, grid.regions, grid.ages, transitions, ageless, born=False)


def read_margins(source: Source, system: System, id: str | None = None, **text: str | None) -> list[pd.Series]:
    """Each region's departures, arrivals or both, of all ages, as margins for `balance`."""
    table = Table.read(source, "the margins", None, **text)
    table.accept("region", id)
    sides = {"out_migrants": "origin", "in_migrants": "destination"}
    if not (names := table.require(["region"], list(sides))):
        raise InputError(f"{table.what} has no totals. Add the column out_migrants, in_migrants or both.")
    regions = table.ids("region", system.regions)
    return [table.values(name, regions).rename_axis(sides[name]) for name in names]


def _events(table: Table) -> pd.DataFrame:
    names = [*REQUIRED, *table.require(["region", "age", *REQUIRED], [*OPTIONAL, "sex"])]
    names, sexes = [name for name in names if name != "sex"], _sexes(table)
    index = pd.MultiIndex.from_arrays(
        [table.ids("region"), *[each for each in sexes if each.nunique() > 1], table.ages()]
    )
    counts = pd.DataFrame({name: table.values(name, index, blank_is_zero=name == "births") for name in names})
    ages = index.unique("age").sort_values()
    if list(ages[:3]) == [0, 1, 5]:
        note(f"{table.what}: age 0 and ages 1 to 4 are added up, as the groups must be of one width.")
        ages = ages.drop(1)
    with about(table.what):
        return _merge_infants(counts, age_groups(ages))


def _sexes(table: Table) -> list[pd.Index]:
    """The column of sexes as female and male, if it has more than one label."""
    if "sex" not in table:
        return []
    codes, labels = as_text(table.frame["sex"]).factorize()
    if unknown := [repr(label) for label in labels if sex_of(label) is None]:
        if len(labels) == 1:
            return []
        raise InputError(
            f"{table.what}, column 'sex': cannot read {listing(unknown)}. Write female and male, and delete rows of "
            "both together."
        )
    return [labels.map(sex_of)[codes].rename("sex")]


def _of_one_sex(moves: pd.Series, what: str) -> pd.Series:
    if len(moves.index.unique("sex")) > 1:
        raise InputError(f"{what} has two sexes, and the events have one. Give both tables the same.")
    return moves.droplevel("sex")


def _earlier_totals(events: pd.DataFrame, launch: float, rows: int) -> pd.DataFrame:
    """Regions by the years before the launch that have as many counts as it has."""
    years, people = (pd.to_numeric(events[name], errors="coerce") for name in ("year", "population"))
    whole = (years < launch) & (people.groupby(years).transform("count") >= rows)
    return people[whole].groupby([as_text(events["region"][whole]), years[whole]]).sum().unstack()


def _flows(table: Table, regions: pd.Index, ages: pd.Index, transitions: bool, spread: bool, born: bool) -> pd.Series:
    table.accept("migrants", "moves")
    if transitions:
        table.accept("age", "age_at_end")
    elif "age_at_end" in table:
        raise InputError(f"{table.what} has the column age_at_end, as transitions do. Say so with --transitions.")
    if spread and (born or "age" in table):
        raise InputError(
            f"{table.what}: the standard schedule is for flows without ages or birthplaces. Leave it out or, to "
            "smooth the flows' own ages, fit one with --schedule 7 (System.with_flows in Python)."
        )
    if not spread and "age" not in table and {"origin", "destination"} <= set(table.frame.columns):
        raise InputError(
            f"{table.what} has no column age. Add it, or spread the migrants over the ages with --schedule standard."
        )
    needed = [*["birth_region"] * born, "origin", "destination", *["age"] * (not spread), "migrants"]
    table.require(needed, ["birth_region", "sex", *["population_at_risk"] * (transitions and not spread)])
    keys = [table.ids(name, regions) for name in ("birth_region", "origin", "destination") if name in table]
    keys += _sexes(table)
    index = pd.MultiIndex.from_arrays(keys if spread else [*keys, table.ages(ages)])
    migrants = table.values("migrants", index)
    if spread:
        return migrants.groupby([name for name in index.names if name != "birth_region"]).sum()
    if transitions and "population_at_risk" in table:
        migrants = _with_stayers(migrants, table.values("population_at_risk", index), table.what)
    return _merge_infants(migrants, ages)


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


def _geometry(source: PathLike | pd.DataFrame, id: str | None, options: Options) -> gpd.GeoSeries:
    what = describe(source, "the areas")
    frame = frame_in(source, what, options, None, options.layer)
    key = (id and named(frame, id)) or named(frame, "region") or find_id(frame, what)
    if (geometry := geometry_of(columns_in(frame, key, what, options), options)) is None:
        raise InputError(f"{what} has no geometry. Give a boundary file, or a table with lon and lat columns.")
    with about(what):
        return Space(geometry).geometry
