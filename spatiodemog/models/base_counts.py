"""Adjust past counts for changes that are no trend: annexations, institutions and miscounts."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..common.dates import as_date
from ..common.ids import as_text, respell
from ..common.messages import InputError, counted, listing, note

KINDS = ("annexation", "incorporation", "group-quarters", "miscount")

_WHAT = "The base adjustments"


def checked_events(table: pd.DataFrame) -> pd.DataFrame:
    """The table as ``kind``, ``date``, ``exact``, ``from``, ``to`` and ``people``, labelled by row number."""
    table = table.rename(columns=lambda name: str(name).strip().lower()).set_axis(range(1, len(table) + 1))
    table = table.rename(columns={old: new for old, new in (("year", "date"), ("id", "to")) if new not in table})
    if absent := [name for name in ("kind", "date", "to", "people") if name not in table]:
        raise InputError(f"{_WHAT} lack {listing(absent)}. Use the columns kind, date, from, to and people.")
    events = pd.DataFrame(
        {name: as_text(table.get(name, [""] * len(table))) for name in ("kind", "date", "from", "to")},
        index=table.index,
    )
    events["kind"] = events["kind"].str.lower().str.replace(r"[ _]", "-", regex=True).str.removeprefix("partial-")
    events["people"] = pd.to_numeric(table["people"], errors="coerce").astype(float)
    dates = events["date"].map(as_date)
    for bad, fault in (
        (~events["kind"].isin(KINDS), f"the kind must be one of {listing(KINDS)}"),
        (dates.isna(), "the date must be written like 1995 or 1995-06-30"),
        (~np.isfinite(events["people"]), "people must be a number"),
        (events["from"] == events["to"], "from and to must name one area, or two different ones"),
    ):
        if bad.any():
            raise InputError(f"{_WHAT}, {counted(events.index[bad], 'row')}: {fault}.")
    return events.assign(date=[date for date, _ in dates], exact=np.array([exact for _, exact in dates], dtype=bool))


def adjusted_counts(counts: pd.DataFrame, dates: np.ndarray, events: pd.DataFrame) -> pd.DataFrame:
    """The counts as if every event up to the launch had happened before the first. `dates` are the counts' own.

    People move from one area to the other in all counts before the event; a miscount moves them in its own count.
    """
    years, date = np.floor(dates), events["date"].to_numpy(float)[:, None]
    miscount = (events["kind"] == "miscount").to_numpy()
    same_year = np.floor(date) == years
    # An event known only by its year is placed in the middle of it, and so after a count of 1 January.
    date = date + np.where(events["exact"], 0, 0.5)[:, None]
    late = np.where(miscount, np.floor(date[:, 0]) > years[-1], date[:, 0] > dates[-1])
    for bad, fault in (
        (miscount & ~late & ~same_year.any(axis=1), "a miscount needs the year of one of the counts"),
        (
            ~miscount & ~events["exact"].to_numpy() & (same_year & (dates > years)).any(axis=1),
            "the event could be before or after that year's count, so write its date like 2000-06-30",
        ),
    ):
        if bad.any():
            raise InputError(f"{_WHAT}, {counted(events.index[bad], 'row')}: {fault}.")
    if late.any():
        note(f"{_WHAT}: left out what is dated after the launch, in {counted(events.index[late], 'row')}.")
    affected = pd.DataFrame(np.where(miscount[:, None], same_year, dates < date), events.index, counts.columns)[~late]
    events = events[~late]
    source, target = (_ids(events[side], counts.index) for side in ("from", "to"))
    moved = affected.mul(events["people"], axis=0)
    net = moved.groupby(target).sum().sub(moved.groupby(source).sum(), fill_value=0).reindex(counts.index, fill_value=0)
    # A new municipality has no counts of its own before it was incorporated.
    born = affected[events["kind"] == "incorporation"].groupby(target).any().reindex(counts.index, fill_value=False)
    adjusted = counts.mask(born & counts.isna(), 0.0) + net
    if (negative := (adjusted < 0).any(axis=1)).any():
        raise InputError(
            f"{_WHAT} take more people from {counted(counts.index[negative])} than an earlier count holds. "
            "Check the numbers and the direction of the move."
        )
    return adjusted


def _ids(named: pd.Series, ids: pd.Index) -> pd.Series:
    named = pd.Series(respell(pd.Index(named), ids, _WHAT), index=named.index)
    if len(unknown := pd.Index(named[named != ""]).difference(ids)):
        raise InputError(
            f"{_WHAT} name {counted(unknown, 'id')} that the data lack. Correct them; "
            "for a place outside the study area, leave the cell blank."
        )
    return named
