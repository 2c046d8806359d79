"""The stub of a table, its columns of labels: what it shows by indents, headings and blanks, and keys packed in it."""

from __future__ import annotations

import re
from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd

from ...common.ages import sex_of, span
from ...common.ids import as_text
from ...common.messages import listing, note
from .dates import moments
from .headers import count_rank, meaning
from .numbers import FLAGS, MISSING, NUMERIC, floats, matches
from .words import AREA, CODE, DATE, NOT_PEOPLE, TOTAL, VALUE, says

INDENT, HEADING = "(indent)", "(heading)"

_LEADERS = r"^(?:[.>…·]+|-+ )\s*"
_SAMPLE = 500


def with_outline(table: pd.DataFrame, indents: Mapping[int, np.ndarray]) -> pd.DataFrame:
    """A sheet's table with a label in every row, and any indents and headings in columns of their own."""
    stub = _stub(table)
    if not stub or table.columns.has_duplicates:
        return table
    table = table.copy(deep=False)
    for name in stub:
        blanks = indents.get(table.attrs["places"][table.columns.get_loc(name)])
        depth = np.zeros(len(table), dtype=int) if blanks is None else blanks[table.index]
        if matches(as_text(table[name].iloc[:_SAMPLE]), _LEADERS + r".*\pL.*").any():
            text = as_text(table[name])
            table[name] = (bare := text.str.replace(_LEADERS, "", regex=True)).where(bare != "")
            depth = depth + (text.str.len() - bare.str.len()).to_numpy()
        if INDENT not in table and depth.min() < depth.max():
            table[INDENT] = depth
    return _filled_down(_with_headings(table, stub), stub)


def unpacked(frame: pd.DataFrame) -> pd.DataFrame:
    r"""A first column such as ``sex,age,geo\time`` as the columns that it holds."""
    found = re.fullmatch(r"([\w ]+(?:,[\w ]+)*)\\.+|(\w+(?:,\w+)+)", frame.columns[0]) if frame.shape[1] else None
    if found is None:
        return frame
    names, keys = (found[1] or found[2]).split(","), pd.Series(as_text(frame.iloc[:, 0]))
    if len(names) == 1 or set(names) & set(frame.columns) or (keys.str.count(",") != len(names) - 1).any():
        return frame
    parts = pd.concat([keys.str.split(",", expand=True).set_axis(names, axis=1), frame.iloc[:, 1:]], axis=1)
    parts.attrs = frame.attrs
    return parts


def turned(frame: pd.DataFrame, what: str) -> pd.DataFrame:
    """A table with a row for each date and a column for each area, as a long one."""
    if isinstance(frame, gpd.GeoDataFrame) or frame.shape[1] < 4 or not 1 < len(frame) < 2000:
        return frame
    first, *areas = as_text(frame.columns.astype(object))
    if not (says(first, DATE) or re.fullmatch(r"(?i)column \d|reference period", first)):
        return frame
    if any(_names_a_variable(name.lower()) for name in areas if not matches(pd.Index([name]), TOTAL)[0]):
        return frame
    dates = moments(as_text(frame.iloc[:, 0]))
    if None in dates or len(set(dates)) < len(dates) or frame.iloc[:, 1:].apply(floats).isna().all().any():
        return frame
    note(f"{what}: the dates are in the rows, so the columns {listing(areas)} are read as areas.")
    wide = frame.set_axis(["date", *areas], axis=1)
    long = wide.melt("date", var_name="id", value_name="population")
    long.attrs["turned"] = True  # the name of the column of ids is ours
    return long


def _names_a_variable(name: str) -> bool:
    if says(name, NOT_PEOPLE, VALUE, DATE) or name in ("id", "geoid", "fips") or sex_of(name):
        return True
    return count_rank(name) is not None or (not name.isdigit() and (span(name) or meaning(name).year) is not None)


def _stub(table: pd.DataFrame) -> list[str]:
    """The columns of labels at the left: up to the first that is dated, or holds figures and is not the first."""
    names: list[str] = []
    for place, name in enumerate(table.columns[:8]):
        if meaning(name.lower()).year is not None:
            break
        if place and not says(name, AREA, CODE, DATE):
            text = as_text(table.iloc[:_SAMPLE, place])
            if matches(text, f"{NUMERIC}{FLAGS}?|{MISSING}").all():
                break
        names.append(name)
    return names if len(names) < table.shape[1] else []


def _with_headings(table: pd.DataFrame, stub: list[str]) -> pd.DataFrame:
    """Rows that hold one label and nothing else, as a column that says which heading each other row is under."""
    if not table[table.columns.difference([INDENT], sort=False)[-1]].hasnans:
        return table
    labels = table[stub].notna()
    alone = (labels.sum(axis=1) == 1) & table.drop(columns=[*stub, INDENT], errors="ignore").isna().all(axis=1)
    if alone.sum() < 2 or alone.iloc[-1] or 2 * alone.sum() > len(table) or not alone.iloc[:5].any():
        return table
    text = as_text(table.loc[~alone, stub[-1]])
    # Otherwise they may be areas without counts.
    if not (INDENT in table or text.has_duplicates or matches(text, TOTAL).any() or _opens_blocks(alone)):
        return table
    headings = table[stub].astype(object).bfill(axis=1).iloc[:, 0].where(alone).ffill()
    table = table.assign(**{HEADING: headings})[~alone]
    return table.drop(columns=[name for name in stub if table[name].isna().all()])


def _opens_blocks(alone: pd.Series) -> bool:
    starts = np.flatnonzero(alone)
    return bool(starts[0] == 0 and np.diff(starts, append=len(alone)).min() > 2)


def _filled_down(table: pd.DataFrame, stub: list[str]) -> pd.DataFrame:
    """A label that is given only on the first of its rows, on all of them."""
    stub = [name for name in stub if name in table]
    for name in stub[:-1]:
        filled = table[name].notna()
        inner = table[stub[-1]].notna()
        if filled.iloc[0] and 1 < filled.sum() <= len(table) / 2 and inner[~filled].all():
            table[name] = table[name].ffill()
    return table
