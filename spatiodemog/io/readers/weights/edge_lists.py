"""Tables of links between areas, such as travel times or commuting flows."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ....areas.panel import Panel
from ....common.ids import as_text, filled_ids, positions, respell
from ....common.messages import InputError, counted, listing, note
from ...files.disk import PathLike
from ...tables.frames import describe, read_frame, tidy
from ...tables.numbers import floats, numbers
from ..pairs import ends_by_content, named_ends, share_known
from .links import Links, grows_with_distance

_NAMES = {
    "weights": r"weights?|w|wij|flows?|commuters?|workers|trips|count|people|persons|migrants|movers|jobs|s000|"
    r"share|strength|inv(erse)?|pendler",
    "distances": r"(travel|drive|driving)?times?|min(ute)?s?|hours?|sec(ond)?s?|duration|dist(ance)?s?|km|miles?|mi|"
    r"met(re|er)s?|length|cost|impedance",
}
_NO_VALUE = r"year|date|rank|index|.*(id|code|fips)|lon.*|lat.*|x|y|column \d+|unnamed.*"


def read_links(
    source: PathLike | pd.DataFrame, panel: Panel | None, column: str | None, values: str | None, encoding: str | None
) -> Links:
    """The links of a table with a row for each, or of a matrix with ids along both edges."""
    what = describe(source, "the links")
    frame = read_frame(source, encoding=encoding)
    frame = tidy(_listed(frame) if _is_matrix(frame) else frame, what)
    ends = _ends(frame, panel, what)
    column = _value_column(frame.drop(columns=list(ends)), column, what)
    starts, finishes = (filled_ids(frame[name], f"{what}, column {name!r}") for name in ends)
    places, ids = starts.append(finishes).factorize()
    given = (
        np.ones(len(frame))
        if column is None
        else numbers(frame[column].set_axis(starts).rename(f"{what}, column {column!r}"))
    )
    links = Links(ids, places[: len(frame)], places[len(frame) :], np.asarray(given), what)
    if (blank := np.isnan(links.values)).any():
        if (between := blank & (links.rows != links.columns)).any():
            note(f"{what}: left out {links.named(between)} without a value.")
        links = links.only(~blank)
    links = links if panel is None else _among(links, panel.ids)
    if column is None and values not in (None, "links"):
        raise InputError(f"{what} has no column of {values} beside {listing(ends)}. Add it.")
    return _completed(links.holding(values or ("links" if column is None else _kind(links, column, panel))))


def _is_matrix(frame: pd.DataFrame) -> bool:
    rows = frame.index if frame.shape[0] == frame.shape[1] else frame.iloc[:, 0]
    square = 1 < len(frame) >= frame.shape[1] - 1 >= len(frame) - 1
    return square and share_known(pd.Series(frame.columns[-len(frame) :]), as_text(rows)) == 1


def _listed(matrix: pd.DataFrame) -> pd.DataFrame:
    matrix = matrix if matrix.shape[0] == matrix.shape[1] else matrix.set_index(matrix.columns[0])
    rows = as_text(matrix.index)
    columns = respell(as_text(matrix.columns), rows, None)
    cells = {"from": rows.repeat(len(rows)), "to": np.tile(columns, len(rows)), "value": matrix.to_numpy().ravel()}
    return pd.DataFrame(cells)


def _ends(frame: pd.DataFrame, panel: Panel | None, what: str) -> tuple[str, str]:
    pairs = named_ends(frame)
    if panel is not None:
        fitting = [pair for pair in pairs if share_known(frame[pair[0]], panel.ids) > 0.5]
        pairs = fitting or list(filter(None, [ends_by_content(frame, panel.ids)])) or pairs
    if not pairs and frame.shape[1] not in (2, 3):
        raise InputError(
            f"{what}: which two of {listing(frame.columns, 20)} hold the ids of an area and of its neighbour? "
            "Name them from and to."
        )
    return pairs[0] if pairs else (frame.columns[0], frame.columns[1])


def _value_column(others: pd.DataFrame, chosen: str | None, what: str) -> str | None:
    if chosen is not None:
        if (name := " ".join(chosen.lower().split())) not in others:
            raise InputError(f"{what} has no column {chosen!r}. Set column= to one of {listing(others.columns, 20)}.")
        return name
    found = [name for name in others if _kind_named(name) or floats(others[name]).notna().any()]
    found = [name for name in found if not re.fullmatch(_NO_VALUE, name)]
    if len(found) > 1:
        raise InputError(
            f"{what}: which of {listing(found, 20)} should weigh the links? Add :column={found[0]} or another to the "
            "file's name (column= in Python)."
        )
    return found[0] if found else None


def _kind_named(column: str) -> str | None:
    words = re.split(r"[\W_]+", column)
    return next((kind for kind, names in _NAMES.items() if any(re.fullmatch(names, word) for word in words)), None)


def _kind(links: Links, column: str, panel: Panel | None) -> str:
    """What a column holds: by its name, or else by whether it grows with the distance on the map."""
    named, growing = _kind_named(column), None if panel is None else grows_with_distance(links, panel)
    kind = named or ("distances" if growing else "weights")
    other = "weights" if kind == "distances" else "distances"
    remedy = f"If that is wrong, add :{other} to the file's name (values= in Python)."
    if kind == "distances":
        note(f"{links.what}: {column!r} is read as a distance, and a neighbour is weighted by its inverse. {remedy}")
    elif growing:
        note(f"{links.what}: {column!r} is read as a weight, though the farthest neighbours weigh most. {remedy}")
    elif named is None:
        note(f"{links.what}: {column!r} is read as a weight, so the larger it is, the closer the tie. {remedy}")
    return kind


def _among(links: Links, ids: pd.Index) -> Links:
    """The links between the panel's areas. Those of its areas that have none are islands."""
    own = respell(links.ids, ids, links.what)
    places = positions(own, ids)
    inside = (places[links.rows] >= 0) & (places[links.columns] >= 0)
    if not inside.any():
        raise InputError(
            f"{links.what} links none of the areas: its ids are like {listing(own[:3])}, and theirs like "
            f"{listing(ids[:3])}. Use the same ids in both."
        )
    if not inside.all():
        strangers = counted(own[places < 0], "id")
        note(f"{links.what}: left out {(~inside).sum():,} links with {strangers} that the data lack.")
    return replace(links, ids=ids, rows=places[links.rows], columns=places[links.columns]).only(inside)


def _completed(links: Links) -> Links:
    """A table of distances that gives every pair once means both directions."""
    others = links.only(links.rows != links.columns)
    present = others.matrix(np.ones(len(others.rows)))
    if not present.nnz or present.multiply(present.T).nnz:
        return links
    if links.kind != "distances":
        note(f"{links.what}: every link runs one way. For both ways, add :symmetric to the file's name.")
        return links
    note(f"{links.what} gives each pair once, so its distances are taken to hold both ways.")
    rows, columns = np.append(others.rows, others.columns), np.append(others.columns, others.rows)
    return replace(others, rows=rows, columns=columns, values=np.tile(others.values, 2))
