"""Read tables that link old areas to new ones."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import reduce
from itertools import combinations
from operator import add

import numpy as np
import pandas as pd

from ...areas.boundaries import NOWHERE, normalised
from ...common.dates import as_date
from ...common.ids import as_text, respell
from ...common.messages import InputError, counted, listing, note
from ..files.disk import record
from ..tables.frames import Source, column, describe, read_frame, tidy
from ..tables.numbers import floats, matches
from ..tables.options import Options
from .pairs import named_ends, share_known

_WEIGHTS = ("weight", "share", "proportion", "afact")
_OF_PEOPLE = re.compile(r"pop|pers|people|einw|bev")
_NO_AREA = r"(?i)|-1(\.0*)?|-9+|n/?a|null|none"
_OPTION = "--link-columns"


def read_links(
    source: Source, old: pd.Index, new: pd.Index, options: Options, columns: Sequence[str] = (), shares: bool = False
) -> pd.DataFrame:
    """``source`` and ``target``, spelled as `old` and `new` are, with ``year``, any ``kind``, and any ``weight``.

    `columns` names the two ends and perhaps the weight. With `shares`, a weight is looked for under any name, and a
    target may be `NOWHERE`.
    """
    what = describe(source, "the crosswalk" if shares else "the table of changes")
    if len(columns) not in (0, 2, 2 + shares):
        raise InputError(f'{_OPTION} names the old id, the new id and any weight, such as "tract10,tract20,w_pop".')
    frame = tidy(read_frame(source, encoding=options.encoding, decimal=options.decimal, keep=_keep(columns)), what)
    columns = columns or _geocorr_columns(frame, old, what)[: 2 + shares]
    ends = columns[:2] or _ends(frame, old, new, what)
    ids = [_ids(frame, name, known, what) for name, known in zip(ends, (old, new), strict=True)]
    links = pd.DataFrame({"source": ids[0], "target": ids[1], "year": _years(frame, what)})
    if kinds := [name for name in ("kind", "type", "change") if name in frame]:
        links["kind"] = as_text(frame[kinds[0]]).str.lower()
    if (fresh := links["source"] == NOWHERE).any():
        note(f"{what} gives no source for {counted(links['target'][fresh].unique())}, so no earlier count goes there.")
    links = links[~fresh & (shares | (links["target"] != NOWHERE))]
    weight = column(frame, columns[2], what, _OPTION) if columns[2:] else None
    weight = weight or (_weight(frame.loc[links.index], links, what) if shares else None)
    if weight is not None:
        links["weight"] = _as_shares(floats(frame[weight])[links.index], links, what, bool(columns[2:]))
    record(what, "links", f"from {ends[0]!r} to {ends[1]!r}" + f", by {weight!r}" * (weight is not None))
    return links.reset_index(drop=True)


def read_crosswalk(
    source: Source, old: pd.Index, new: pd.Index, options: Options, columns: Sequence[str] = ()
) -> pd.DataFrame:
    """``source``, ``target``, ``weight``, and the ``year`` of the one census that a row is for, if any."""
    what, links = describe(source, "the crosswalk"), read_links(source, old, new, options, columns, shares=True)
    if "weight" not in links:
        links = links.drop_duplicates(["source", "target", "year"]).assign(weight=1.0)
        if (split := links.duplicated(["source", "year"])).any():
            raise InputError(
                f"{what} divides {counted(links['source'][split].unique())}, but has no column weight, and none "
                f"whose shares add up to 1. Add it, name a column of sizes with {_OPTION}, or use the table as "
                "--changes to build units that stay whole."
            )
    if links["year"].hasnans and links["year"].notna().any():
        raise InputError(f"{what} gives a year in some rows only. Give every row the census that it is for, or none.")
    return normalised(links[["source", "target", "weight", "year"]], what)


def _keep(columns: Sequence[str]) -> list[str]:
    usual = (f"{name}{end}" for name in ("source", "target", "from", "to", "old", "new") for end in ("", "_id"))
    return [*usual, *(part for name in columns[:2] for part in (name, *name.split("+")))]


def _geocorr_columns(frame: pd.DataFrame, old: pd.Index, what: str) -> Sequence[str]:
    """Geocorr describes each weight as "puma12 to county14 allocation factor", in one direction or in both."""

    def whole(name: str) -> str:
        within_state = "state" in frame and frame.groupby(name)["state"].nunique().max() > 1
        return f"state+{name}" if within_state else name

    for weight, text in frame.attrs.get("descriptions", {}).items():
        if (found := re.match(r"(\w+) to (\w+) alloc", text)) and set(found.groups()) <= set(frame):
            first, second = map(whole, found.groups())
            if share_known(pd.Series(_ids(frame, first, old[:0], what)), old) > 0.5:
                note(f"{what} is read from {first!r} to {second!r}, by {weight!r}. Choose others with {_OPTION}.")
                return first, second, weight
    return ()


def _ends(frame: pd.DataFrame, old: pd.Index, new: pd.Index, what: str) -> tuple[str, str]:
    """The columns of old and new ids: by their names, by the years in their names, or by the ids in them."""
    known = {name: share_known(frame[name], old) for name in frame.columns}
    named = named_ends(frame)
    if fitting := [pair for pair in named if known[pair[0]] > 0]:
        return max(fitting, key=lambda pair: known[pair[0]] > 0.5)
    sources = [name for name in frame.columns if known[name] > 0.5]
    pairs = [pair for pair in _dated_ends(frame.columns) if pair[0] in sources]
    if not new.equals(old):
        targets = [name for name in frame.columns if share_known(frame[name], new) > 0.5]
        by_ids = [(first, second) for first in sources for second in targets if first != second]
        pairs = [pair for pair in pairs if pair in by_ids] or by_ids or pairs
    if len(pairs) == 1:
        note(f"{what} is read from {pairs[0][0]!r} to {pairs[0][1]!r}. Choose other columns with {_OPTION}.")
        return pairs[0]
    if named and not pairs:
        return named[0]
    raise InputError(
        f"{what} needs the columns from and to, and has {listing(frame.columns, 20)}. Name those of the old and the "
        f'new ids, and any weight, with {_OPTION} "old,new,weight". An id may be made of columns, as in state+county.'
    )


def _dated_ends(names: pd.Index) -> list[tuple[str, str]]:
    """The pairs of names that differ only in a year, the earlier first.

    >>> _dated_ends(pd.Index(["trtid10", "trtid90", "lsoa01cd", "lsoa11cd", "lsoa11nm"]))
    [('trtid90', 'trtid10'), ('lsoa01cd', 'lsoa11cd')]
    """
    dated = {}
    for name in names:
        if found := re.fullmatch(r"(.*?)(?<!\d)((?:19|20)?\d\d)(\D*)", name):
            year = int(found[2]) if len(found[2]) == 4 else 1950 + (int(found[2]) - 50) % 100
            dated[name] = (found[1].replace("main", ""), found[3]), year
    pairs = [(a, b) for a, b in combinations(dated, 2) if dated[a][0] == dated[b][0]]
    return [(a, b) if dated[a][1] < dated[b][1] else (b, a) for a, b in pairs]


def _ids(frame: pd.DataFrame, name: str, known: pd.Index, what: str) -> pd.Index:
    parts = [name] if name.lower() in frame else name.split("+")
    places, ids = reduce(add, (as_text(frame[column(frame, part, what, _OPTION)]) for part in parts)).factorize()
    absent = matches(ids, _NO_AREA) & ~ids.isin(known)
    ids = respell(ids, known, what)
    # A tract such as 2050121.10 has often been through a spreadsheet, which makes it 2050121.1.
    cut = ids.str.replace(r"^0*(\d+\.\d)0$", r"\1", regex=True)
    if (shortened := ~ids.isin(known) & cut.isin(known) & ~cut.isin(ids)).any():
        note(f"{what}: matched {counted(ids[shortened], 'id')} that have lost their last zero in the data.")
    return ids.where(~shortened, cut).where(~absent, NOWHERE)[places]


def _years(frame: pd.DataFrame, what: str) -> np.ndarray:
    texts = as_text(frame.get("year", frame.get("date", [""] * len(frame))))
    years = texts.map({text: (as_date(text) or [np.nan])[0] for text in texts.unique()}).to_numpy(float)
    if (bad := np.isnan(years) & (texts != "")).any():
        raise InputError(f"{what}: the year is not a year in {counted(texts[bad], 'row')}. Write it like 1995.")
    return years


def _weight(frame: pd.DataFrame, links: pd.DataFrame, what: str) -> str | None:
    """The column with a usual name, or else the one whose values add up to 1 or 100 for the areas that are divided."""
    if usual := [name for name in _WEIGHTS if name in frame]:
        return usual[0]
    if not (divided := links.duplicated(["source", "year"], keep=False)).any():
        return None
    found = []
    for name, cells in frame[divided].items():
        sums = _sums(floats(cells), links[divided])
        if max(np.isclose(sums, whole, rtol=0.011).mean() for whole in (1, 100)) > 0.9:
            found.append(str(name))
    best = [name for name in found if _OF_PEOPLE.search(name)] or found
    if len(best) > 1:
        raise InputError(
            f"{what}: which of {listing(best)} holds the shares of people? Name it after the columns of old and new "
            f'ids, with {_OPTION} "old,new,{best[0]}".'
        )
    if best:
        note(f"{what}: people are shared out by {best[0]!r}. Choose another column with {_OPTION}.")
    return best[0] if best else None


def _sums(values: pd.Series, links: pd.DataFrame) -> pd.Series:
    return values.groupby([links["source"], links["year"]], dropna=False).transform("sum")


def _as_shares(values: pd.Series, links: pd.DataFrame, what: str, chosen: bool) -> pd.Series:
    """A column that the user chose may hold the size of each piece, such as its people or its land."""
    sums = _sums(values, links)
    if not chosen or values.max() <= 1.01 or np.isclose(sums.median(), 100, rtol=0.01):
        return values
    note(f"{what}: {values.name!r} holds sizes, and each old area is shared out in proportion to them.")
    return (values / sums).where(sums != 0, 1 / _sums(pd.Series(1.0, index=values.index), links))
