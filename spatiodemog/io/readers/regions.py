"""Build a multiregional system from tables of events and flows, and read the tables that alter one."""

from __future__ import annotations

from functools import partial
from typing import TypeVar

import geopandas as gpd
import pandas as pd

from ...areas.panel import as_year
from ...areas.space import Space
from ...common.messages import InputError, about, listing, note
from ...multiregional.grid import age_groups, labels_of
from ...multiregional.rates import OPTIONAL, REQUIRED
from ...multiregional.schedules import Schedule
from ...multiregional.system import LastAge, System
from ..files.disk import PathLike
from ..tables.frames import describe
from ..tables.layout import find_id, named
from .age_tables import Table
from .places import geometry_of
from .sources import Options, Source, columns_in, frame_in

Counts = TypeVar("Counts", pd.Series, pd.DataFrame)

_FACTORS = ("fertility", "mortality", "migration", "emigration", "immigration")


def read_system(
    events: PathLike | pd.DataFrame,
    flows: Source | pd.Series | None = None,
    *,
    launch: float | None = None,
    period: float = 1,
    transitions: bool = False,
    last_age: LastAge = "replaced",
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
        an open system ``immigrants`` and ``emigrants``.
    flows
        The columns ``origin``, ``destination``, ``age`` and ``migrants``. An absent row is zero. A single region
        needs no flows.
    launch
        The year of the population. From a table with a ``year`` column, the last year up to this is read.
    period
        The years that the births, deaths and moves cover.
    transitions
        The flows count people who lived elsewhere one age group's width ago, by age at the end, and not moves.
        Rows from a region to itself, or a column ``population_at_risk``, give the denominators. Without either,
        the interval is taken to end at the date of the population.
    last_age
        ``replaced`` fills the open group from the one below alone, as Rogers does. ``survives`` also keeps its own
        survivors, which suits single years of age or an early last group.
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
    year = table.keep_year(None if launch is None else as_year(launch))
    launch = launch if year is None else year
    counts = _events(table, id)
    regions, ages, what = counts.index.unique("region"), counts.index.unique("age"), table.what
    moves = natives = None
    if flows is not None:
        table = Table.read(
            flows, "the flows", sheet if flows_sheet is None else flows_sheet, encoding=encoding, decimal=decimal
        )
        table.keep_year(launch)
        moves = _flows(table, regions, ages, transitions, schedule is not None, birthplaces is not None)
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
    build = partial(System, counts, launch=launch or 0, period=period, transitions=transitions, last_age=last_age)
    try:
        if schedule is not None:
            moves = build().with_flows(moves, schedule).flows
        return build(moves, birthplaces=natives, geometry=geometry, label=label)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def read_changes(source: Source, system: System, **text: str | None) -> dict[float, System]:
    """The systems that a table of factors makes of the launch rates, by the year they start.

    With a ``region`` column, a row holds for that region until its next one.
    """
    table = Table.read(source, "the changes", None, **text)
    names = [name for name in table.require(["year"], [*_FACTORS, "region"]) if name != "region"]
    if not names:
        raise InputError(f"{table.what} has no factors. Add one or more of the columns {listing(_FACTORS)}.")
    years = pd.Index(table.values("year", pd.RangeIndex(1, len(table.frame) + 1, name="data row")).map(as_year))
    regional = "region" in table
    index = pd.MultiIndex.from_arrays([years, table.ids("region", system.regions)]) if regional else years
    factors = pd.DataFrame({name: table.values(name, index) for name in names}).sort_index()
    changes = {}
    for year in years.unique():
        current = factors.loc[:year].groupby("region").last() if regional else factors.loc[year]
        try:
            changes[year] = system.scaled(**{name: current[name] for name in names})
        except InputError as error:
            raise InputError(f"{table.what}: {error}") from None
    return changes


def read_margins(source: Source, system: System, id: str | None = None, **text: str | None) -> list[pd.Series]:
    """Each region's departures, arrivals or both, of all ages, as margins for `balance`."""
    table = Table.read(source, "the margins", None, **text)
    table.accept("region", id)
    sides = {"out_migrants": "origin", "in_migrants": "destination"}
    if not (names := table.require(["region"], list(sides))):
        raise InputError(f"{table.what} has no totals. Add the column out_migrants, in_migrants or both.")
    regions = table.ids("region", system.regions)
    return [table.values(name, regions).rename_axis(sides[name]) for name in names]


def _events(table: Table, id: str | None) -> pd.DataFrame:
    table.accept("region", id)
    names = [*REQUIRED, *table.require(["region", "age", *REQUIRED], OPTIONAL)]
    index = pd.MultiIndex.from_arrays([table.ids("region"), table.ages()])
    counts = pd.DataFrame({name: table.values(name, index, blank_is_zero=name == "births") for name in names})
    ages = index.unique("age").sort_values()
    if list(ages[:3]) == [0, 1, 5]:
        note(f"{table.what}: age 0 and ages 1 to 4 are added up, as the groups must be of one width.")
        ages = ages.drop(1)
    try:
        return _merge_infants(counts, age_groups(ages))
    except InputError as error:
        raise InputError(f"{table.what}: {error}") from None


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
    table.require(needed, ["birth_region", *["population_at_risk"] * (transitions and not spread)])
    keys = [table.ids(name, regions) for name in ("birth_region", "origin", "destination") if name in table]
    index = pd.MultiIndex.from_arrays(keys if spread else [*keys, table.ages(ages)])
    migrants = table.values("migrants", index)
    if spread:
        return migrants.groupby(["origin", "destination"]).sum()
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
