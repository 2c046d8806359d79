"""Read counts whose areas changed between censuses, as a panel of areas that do not."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...areas.boundaries import NOWHERE, area_crosswalk, constant_units
from ...areas.panel import Layer, Panel, chosen_years
from ...common.ids import respell
from ...common.messages import InputError, counted, listing, note
from ..tables.frames import Source
from ..tables.lifetimes import GAP
from ..tables.options import Options
from ..tables.values import Columns
from .crosswalks import read_crosswalk, read_links
from .panels import counts_of, panel_from
from .places import geometry_of
from .reallocation import reallocated
from .sources import join, read_sources


class Harmonized(NamedTuple):
    """What `harmonize` returns: a named pair.

    Attributes
    ----------
    panel
        The counts and covariates on one set of areas.
    crosswalk
        ``year``, ``source``, ``target`` and ``weight``: where the people of each area and census went.
    """

    panel: Panel
    crosswalk: pd.DataFrame


def harmonize(
    source: Source | Panel,
    table: Source | Sequence[Source] | None = None,
    *,
    changes: Source | None = None,
    crosswalk: Source | None = None,
    by_area: Source | None = None,
    link_columns: Sequence[str] = (),
    move_years: Iterable[float] | None = None,
    sums: Sequence[str] = (),
    rate_weights: Mapping[str, str] | None = None,
    **reading: Any,
) -> Harmonized:
    """Put all censuses on one set of areas, by one of three means. Every census keeps its total.

    `source`, `table` and the other keywords are those of `read_panel`. An area has no count in the years when it did
    not exist.

    Parameters
    ----------
    changes
        Mergers, splits and renames, in the columns ``from`` and ``to``. The areas that they link become one unit,
        with the shapes dissolved. Nothing is estimated.
    crosswalk
        The columns ``from``, ``to`` and ``weight``: the share of each old area's people in each new one. With a
        ``year``, a row is for that census alone. The table is moved onto the areas of `source`, or without a table
        `source` itself is moved. An area that is not listed stays as it is.
    by_area
        A layer of the old areas. People are shared by overlap, as if spread evenly, among the areas of `source`.
        The counts are those of the table or, without one, of this layer.
    link_columns
        The columns of `changes` or `crosswalk` that hold the old id, the new id and any weight, where they are not
        found by themselves. An id may be made of columns, as in ``"state+puma"``. The weight may be a size.
    move_years
        The censuses that are on the old areas. By default all, up to the first that counts a new area.
    sums
        The covariates that are counts, such as dwellings. The others are averaged, weighted by population.
    rate_weights
        Another covariate to weight a rate by, such as ``{"unemployment": "labour_force"}``.

    Examples
    --------
    >>> counts = pd.DataFrame({"id": ["a", "b", "c"], "pop2000": [5, 7, None], "pop2010": [None, None, 15]})
    >>> merger = pd.DataFrame({"from": ["a", "b"], "to": "c"})
    >>> harmonize(counts, changes=merger).panel.population.loc["c"].tolist()
    [12.0, 15.0]
    """
    if sum(each is not None for each in (changes, crosswalk, by_area)) != 1:
        raise InputError("Say how the areas changed with one of --changes, --crosswalk and --by-area.")
    if changes is not None and move_years is not None:
        raise InputError("Constant units hold for every census, so --changes takes no --move-years. Leave it out.")
    if link_columns and by_area is not None:
        raise InputError("--link-columns names columns of a table, and --by-area reads none. Leave it out.")
    link_columns = link_columns.split(",") if isinstance(link_columns, str) else link_columns
    options, base = Options(**reading), source if isinstance(source, Panel) else None
    areas, tables = read_sources(source, table, options)
    if by_area is not None:
        old_layer = read_sources(
            by_area, None, replace(options, id=options.table_id or options.id, table_id=None, layer=None)
        )[0]
        tables = tables or [old_layer]
    onto = areas if tables and changes is None else None
    old = reduce(_outer_join, tables if onto else [areas, *tables])
    if onto is not None:
        old = replace(
            old, geometry=None, labels={name: text for name, text in old.labels.items() if name not in onto.labels}
        )
    counts = counts_of(old, replace(options, years=None, launch=None) if onto else options)

    if changes is not None:
        links = constant_units(read_links(changes, old.ids, old.ids, options, link_columns), counts)
    elif crosswalk is not None:
        links = read_crosswalk(crosswalk, old.ids, (onto or old).ids, options, link_columns)
    else:
        shapes, new_shapes = geometry_of(old_layer, Options()), geometry_of(areas, options)
        if shapes is None or new_shapes is None:
            raise InputError("To reallocate by area, both the input and --by-area must be boundary files.")
        shapes = shapes.set_axis(respell(shapes.index, old.ids, old_layer.what))
        links = area_crosswalk(shapes[shapes.index.isin(old.ids)], new_shapes)
        if (
            len(outside := new_shapes.index.difference(links["target"]).difference(old.ids))
            and not options.drop_unmatched
        ):
            raise InputError(
                f"No old area overlaps {counted(outside)} of {areas.what}, so there is no count to give them. Add the "
                f"missing land to {old_layer.what}, or go on without them with --drop-unmatched."
            )
    crosswalks = dict.fromkeys(counts, links) if changes is not None else _by_census(links, counts, move_years)

    weights = {rate.lower(): size.lower() for rate, size in (rate_weights or {}).items()}
    moved = reallocated(old, crosswalks, [name.lower() for name in sums], weights)
    moved = moved if onto is None else join(onto, moved, options.drop_unmatched)
    # An area that still ends is kept, so that every census keeps its total.
    panel = panel_from(
        moved, replace(options, stopped=options.stopped or GAP), base, Panel if counts.shape[1] > 1 else Layer
    )
    if len(ending := panel.ids[panel.population.iloc[:, -1].isna()]):
        note(f"The counts of {counted(ending)} still stop before {panel.years[-1]}. If they ended, add their changes.")
    used = {year: each[each["source"].map(counts[year]).notna()] for year, each in crosswalks.items()}
    rows = pd.concat({year: each[["source", "target", "weight"]] for year, each in used.items()}, names=["year", None])
    return Harmonized(panel, rows.reset_index("year").sort_values(["year", "source", "target"], ignore_index=True))


def _outer_join(found: Columns, table: Columns) -> Columns:
    own = respell(table.ids, found.ids, table.what)
    ids = found.ids.union(own).rename("id")
    return join(found.on(ids), table.on(ids, own), drop_unmatched=False)


def _by_census(links: pd.DataFrame, counts: pd.DataFrame, wanted: Iterable[float] | None) -> dict[float, pd.DataFrame]:
    """Each census's crosswalk, complete with the areas that stay as they are."""
    dated = "year" in links and links["year"].notna().any()
    if not links["source"].isin(counts.index).any():
        raise InputError(
            f"None of the old ids, such as {listing(links['source'].unique()[:3])}, has a count. Check them."
        )
    if wanted is not None or dated:
        years = chosen_years(counts.columns, links["year"].unique() if wanted is None else wanted)
    else:
        new = counts.notna()[counts.index.isin(links["target"]) & ~counts.index.isin(links["source"])]
        years = list(counts.columns[~(new & ~new.iloc[:, [0]].to_numpy()).any().cummax()])
        note(f"The counts of {listing(years, 14)} are moved to the new areas. If that is wrong, set --move-years.")
    crosswalks = {}
    for year, present in counts.notna().items():
        own = links[links["source"].isin(counts.index[present]) & np.full(len(links), year in years)]
        own = own[own["year"] == year] if dated else own
        stay = counts.index[present].difference(own["source"])
        if year in years and len(stay):
            note(f"The crosswalk does not list {counted(stay)}, which stay as they are.")
        gone = own[own["target"] == NOWHERE]
        if (people := gone["weight"] * counts[year][gone["source"]].to_numpy()).sum() >= 0.5:
            note(
                f"The crosswalk gives no target for {people.sum():,.0f} people of {year}, from "
                f"{counted(gone['source'][people > 0.01].unique())}. They are left out."
            )
        crosswalks[year] = pd.concat(
            [own.drop(gone.index), pd.DataFrame({"source": stay, "target": stay, "weight": 1.0})], ignore_index=True
        )
    return crosswalks
