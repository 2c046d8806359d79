"""Several rows of one id that no dimension tells apart: parts of one area, or areas that share a name."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ...common.ids import as_text, distinct, repeats
from ...common.messages import counted, fault, listing
from .decisions import Decision
from .ids import first_rows
from .keys import Key, are_settlements, combined, kind_of
from .observations import Observations
from .stubs import INDENT
from .words import CODE, says


def set_apart(found: Observations) -> Observations:
    """Every further row of an id as an area of its own, as it may turn out to be a sum that has the same name."""
    if not found.is_split:
        return found
    line = found.cells["line"].to_numpy()
    told = [found.labels(name)[0][line] for name in (*found.settled, *found.dimensions.values())]
    key = combined(found.slots, *told)
    if key.max() + 1 == len(key):
        return found
    before = found.cells["area"].to_numpy()
    area = combined(before, pd.Series(key).groupby(key).cumcount().to_numpy())
    listed = found.listed.take(before[first_rows(area, area.max() + 1)])
    return replace(found, cells=found.cells.assign(area=area), listed=listed)


def under_codes(found: Observations, known: pd.Index | None, option: str) -> tuple[Observations, list[Decision]]:
    """Areas that go by name, as their totals had no code, under their codes now that those are out."""
    if found.layout.date is not None or len(found.key.columns) != 1 or says(str(found.key), CODE):
        return found, []
    if len(found.listed) == len(found.table) or (known is not None and found.listed.ids.isin(known).any()):
        return found, []
    for name in (name for name in found.table if says(name, CODE) and found.table[name].hasnans):
        codes = as_text(found.table[name].iloc[found.lines])
        if not repeats(codes) and (codes != "").all():
            listed, layout = (
                replace(found.listed, ids=codes, names=found.listed.ids),
                found.layout.without([name]),
            )
            text = f"the column {name!r} is taken as the id. Choose another with {option}."
            found = replace(found, listed=listed, layout=layout, key=Key((name,)), name=None, fates={})
            return found, [Decision("id", text, (option, name))]
    return found, []


def join_parts(found: Observations, add: bool) -> tuple[Observations, list[Decision]]:
    """One area for each id. Its parts' counts are added if `add`; otherwise they must be shapes that repeat them."""
    if not repeats(found.listed.ids):
        return found, []
    owner, ids = distinct(found.listed.ids)
    first = first_rows(owner, len(ids))
    further, counts = first[owner] != np.arange(len(owner)), found.counts
    copies = np.isclose(counts, counts[first[owner]], equal_nan=True).all(axis=1)
    named, cells = ids[np.unique(owner[further])], found.cells.assign(area=owner[found.cells["area"]])
    if not add:
        if "geometry" not in list(found.table.dtypes) or not copies.all():
            fault(_duplicates(found, owner, further, copies))
        cells["value"] = cells["value"].mask(further[found.cells["area"]], 0.0)
    how = ", and their counts added" if add else ", and the counts that they repeat are read once"
    text = f"the several rows of {counted(named)} are joined{how * bool(found.layout.counts)}."
    text += " Where they differ, a label is the first in A-Z order and a number is missing."
    return replace(found, cells=cells, listed=found.listed.take(first)), [Decision("parts", text)]


def _duplicates(found: Observations, owner: np.ndarray, further: np.ndarray, copies: np.ndarray) -> str:
    ids, cells = found.listed.ids, found.cells[further[found.cells["area"]]]
    named = list(ids[further].unique())
    if found.layout.date is not None:
        named = list(
            dict.fromkeys(f"{ids[area]} in {found.years[date]}" for area, date in cells[["area", "date"]].to_numpy())
        )
    rows = np.isin(owner, owner[further])
    table = found.table.iloc[found.lines[rows]]
    others = [name for name in table if name not in (*found.layout.counts, found.layout.date, INDENT)]
    others = [name for name in others if table[name].dtype != "geometry"]
    differ = [name for name in others if combined(owner[rows], distinct(table[name])[0]).max() >= len(set(owner[rows]))]
    text = f"{found.what}, column {str(found.key)!r}: duplicate rows for {counted(named, 'id')}"
    text += f", which differ in {listing(map(repr, differ), 4)}." if differ else "."
    sizes = pd.Series(np.nansum(found.counts[rows], axis=1)).groupby(owner[rows]).agg(["max", "sum", "size"])
    has_total = (np.isclose(2 * sizes["max"], sizes["sum"], rtol=0.002) & (sizes["size"] > 2)).any()
    if copies[further].any() or has_total:
        return f"{text} Some are {'sums of the others' if has_total else 'copies'}, so delete the repeats."
    if kind_of("", repeated := ids[further].unique()) or are_settlements(repeated):
        without = " ".join(f'--where "{found.key}!={id}"' for id in repeated)
        return f"{text} They seem to be parts of the areas above them. If so, leave them out with {without}."
    unique = f', such as --id "{found.key}+{differ[0]}"' if differ else ""
    return (
        f"{text} If they are parts of one area, add their counts with --sum-parts; otherwise delete the repeats, or "
        f"choose an id that is unique{unique}."
    )
