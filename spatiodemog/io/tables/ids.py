"""Read each row's id: from several columns, or from a cell that holds a name too."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import reduce

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...areas.panel import WHOLE_AREA
from ...common.ids import as_text, code_and_name, distinct, repeats
from ...common.messages import fault
from .decisions import Decision
from .keys import Key, combined
from .numbers import matches
from .stubs import HEADING
from .words import TOTAL

US_WIDTHS = {"state": 2, "county": 3, "cousub": 5, "concit": 5, "place": 5, "tract": 6, "block": 4}

# Among more areas than this, a total that has an id of its own is left to the numbers to find.
_MANY = 20_000


@dataclass(frozen=True)
class Areas:
    """The areas of a table, in its order. Until its parts are joined, an id may come twice.

    `total` marks those that are named as totals, and `blank` those whose id is missing and stood in for.
    """

    ids: pd.Index
    total: np.ndarray
    blank: np.ndarray
    names: pd.Index | None = None
    parents: pd.Index | None = None

    def __len__(self) -> int:
        return len(self.ids)

    def called(self, rows: ArrayLike) -> list[str]:
        """Some of the areas by id and name, for messages."""
        ids = self.ids[np.asarray(rows)]
        names = ids if self.names is None else self.names[np.asarray(rows)]
        texts = (id if name in ("", id) else f"{id} {name}".strip() for id, name in zip(ids, names, strict=True))
        return [repr(text) if text else "a row without an id" for text in texts]

    def take(self, places: np.ndarray) -> Areas:
        names, parents = (None if each is None else each.take(places) for each in (self.names, self.parents))
        return Areas(self.ids.take(places), self.total[places], self.blank[places], names, parents)


def read_ids(
    frame: pd.DataFrame, key: Key, name: str | None, what: str, split: bool = True
) -> tuple[np.ndarray, Areas, list[Decision]]:
    """Each row's area, and the areas. `name` is the column of their names."""
    if not key.columns:
        return np.zeros(len(frame), int), Areas(pd.Index([WHOLE_AREA]), np.zeros(1, bool), np.zeros(1, bool)), []
    area, ids = distinct(frame[key.columns[0]] if len(key.columns) == 1 else _joined(frame, key.columns))
    blank = np.asarray(ids == "")
    if blank.any():
        area, ids, blank = _with_stand_ins(frame, key, area, ids)
    names = None if name is None else as_text(frame[name].iloc[first_rows(area, len(ids))])
    total = np.zeros(len(ids), bool)
    if not isinstance(frame, gpd.GeoDataFrame):
        total = _named_total(ids) | (names is not None and len(ids) < _MANY and _named_total(names))
    decisions: list[Decision] = []
    areas = Areas(ids, total & ~total.all(), blank, names)
    if len(key.columns) > 1:
        areas = replace(areas, parents=_joined(frame, key.columns[:-1]).take(first_rows(area, len(ids))))
    elif not ids.str.isdecimal().all():
        areas, decisions = _bare(areas, what, split)
    if key.within is not None:
        area, areas = _qualified(area, areas, frame[key.within])
    if (HEADING in frame and key.within == HEADING) or (HEADING in frame and _one_each(area, frame[HEADING])):
        areas = _under_headings(areas, as_text(frame[HEADING].iloc[first_rows(area, len(areas))]))
    return area, areas, decisions


def first_rows(area: np.ndarray, size: int) -> np.ndarray:
    """The first row of each area."""
    rows = np.zeros(size, dtype=np.int64)
    rows[area[::-1]] = np.arange(len(area))[::-1]
    return rows


def _named_total(texts: pd.Index) -> np.ndarray:
    return np.zeros(len(texts), bool) if texts.str.isdecimal().all() else matches(texts, TOTAL)


def _joined(frame: pd.DataFrame, columns: tuple[str, ...]) -> pd.Index:
    """Numbers are padded to one width and run together, as in a FIPS code. Anything else is set apart by a space."""
    parts = [_whole(as_text(frame[name])) for name in columns]
    if not all(matches(part, rf"\d*|\d[AB]|{TOTAL}").all() for part in parts):
        return reduce(lambda left, right: (left + " " + right).str.strip(), parts)
    widths = US_WIDTHS if columns[0] == "state" else {}
    for place, (name, part) in enumerate(zip(columns, parts, strict=True)):
        digits = matches(part, r"\d+")
        width = max(widths.get(name, 0), int(part[digits].str.len().to_numpy().max(initial=0)))
        parts[place] = part.str.zfill(width).where(digits, part.where(part.str.len() < 3, " " + part))
    return reduce(lambda left, right: left + right, parts).str.strip()


def _whole(ids: pd.Index) -> pd.Index:
    """123.0 as 123, unless other decimals show that they belong to the code."""
    if not (ended := ids.str.endswith(".0")).any() or (matches(ids, r"\d+\.\d+") & ~ended).any():
        return ids
    return ids.str.replace(r"^(\d+)\.0$", r"\1", regex=True)


def _with_stand_ins(
    frame: pd.DataFrame, key: Key, area: np.ndarray, ids: pd.Index
) -> tuple[np.ndarray, pd.Index, np.ndarray]:
    """A row without an id is often a sum, and goes by the nearest label in it until that is known."""
    rows = np.flatnonzero((ids == "")[area])
    place = frame.columns.get_loc(key.columns[0])
    labels = pd.Index([""] * len(rows), dtype=str)
    for name in [*frame.columns[:place][::-1], *frame.columns[place + 1 : place + 2]]:
        text = as_text(frame[name].iloc[rows])
        labels = labels.where((labels != "") | ~matches(text, r".*\pL.*"), text)
    extra, labels = distinct(labels)
    area = area.copy()
    area[rows] = len(ids) + extra
    area, order = pd.factorize(area)
    return area, ids.append(labels).take(order), order >= len(ids)


def _bare(areas: Areas, what: str, split: bool) -> tuple[Areas, list[Decision]]:
    """The ids without what a spreadsheet or the publisher added to them."""
    ids = _whole(areas.ids)
    if ids.str.contains("E+", regex=False).any() and (damaged := matches(ids, r"\d([.,]\d+)?E\+\d\d")).any():
        fault(f"{what}: a spreadsheet has rounded the ids, such as {ids[damaged][0]}. Export them again, as text.")
    plain = ids[:200][~(areas.total | areas.blank)[:200]]
    if not split or sum(code_and_name(text) is not None for text in plain) <= 0.8 * len(plain):
        return replace(areas, ids=ids), []
    codes, names = (pd.Index(each) for each in zip(*(code_and_name(text) or (text, text) for text in ids), strict=True))
    if codes.nunique() < 0.9 * ids.nunique() or (len(ids) < 30 and repeats(codes[~areas.blank])):
        return replace(areas, ids=ids), []
    text = f"each cell such as {plain[0]!r} is read as an id and a name."
    total = areas.total | matches(names, TOTAL)
    return Areas(codes, total, areas.blank, names if areas.names is None else areas.names), [Decision("names", text)]


def _qualified(area: np.ndarray, areas: Areas, within: pd.Series) -> tuple[np.ndarray, Areas]:
    places, texts = distinct(within)
    own = combined(area, places)
    rows = first_rows(own, int(own.max()) + 1)
    areas, shared = areas.take(area[rows]), np.bincount(area[rows])[area[rows]] > 1
    return own, replace(areas, ids=areas.ids.where(~shared, areas.ids + ", " + texts.take(places[rows])))


def _one_each(area: np.ndarray, labels: pd.Series) -> bool:
    return bool(combined(area, distinct(labels)[0]).max() == area.max())


def _under_headings(areas: Areas, headings: pd.Index) -> Areas:
    """Headings are the parents. A total that is alone under its heading is that area."""
    lone = areas.total & ~headings.duplicated(keep=False)
    return replace(areas, ids=areas.ids.where(~lone, headings), total=areas.total & ~lone, parents=headings)
