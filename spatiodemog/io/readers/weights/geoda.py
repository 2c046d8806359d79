"""The GAL and GWT files of GeoDa, spdep and PySAL.

libpysal's `Graph` readers turn the id ``06037`` into 6037 and its GWT writer rounds small weights to zero, so
both formats are handled here; the tests exchange files with libpysal.
"""

from __future__ import annotations

from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd

from ....areas.panel import Panel
from ....common.ids import respell, unique_ids, unmatched
from ....common.messages import InputError, counted, note
from ....weights.matrix import Weights
from ...files.encodings import read_text
from .links import Links, agreement_with_map, grows_with_distance

_OURS = ["spatiodemog", "id"]
_FITS = 0.75  # right files score from 0.85 up on Wisconsin and Michigan; Columbus in the wrong order, 0.38
_WITH_IDS = (
    'Write it with ids: in R, poly2nb(x, row.names = x$ID), then write.nb.gal(nb, file, oldstyle = FALSE, ind = "ID"); '
    "in GeoDa, choose the id variable."
)

Link = tuple[str, str, float]
Number = TypeVar("Number", int, float)


def read_links(file: Path, panel: Panel | None, values: str | None, encoding: str | None) -> Links:
    """The links of a GAL or GWT file, checked against the panel's ids and its map."""
    is_gal = file.suffix.lower() == ".gal"
    header, *lines = [line.split() for line in read_text(file, encoding).strip().splitlines()] or [[]]
    if not header:
        raise InputError(f"{file} is empty. Export it again.")
    try:
        n = _number(header[0] if len(header) == 1 else header[1], int, "the number of areas in the first line")
        named, listed = _parse_gal(lines) if is_gal else _parse_gwt(lines)
    except ValueError as error:
        raise InputError(f"{file} is not a valid {file.suffix[1:].upper()} file ({error}). Export it again.") from None
    table = pd.DataFrame(listed, columns=["focal", "neighbor", "value"])
    ids = unique_ids(named, str(file))
    if len(strangers := pd.Index(table["neighbor"]).difference(ids)):
        raise InputError(f"{file} lists {counted(strangers, 'neighbour')} with no record. Export it again.")
    rows, columns = ids.get_indexer(table["focal"]), ids.get_indexer(table["neighbor"])
    ours = header[2:] == _OURS
    numbered = not ours and ids.isin(np.arange(n + 1).astype(str)).all()
    field = header[-1] if len(header) > 3 and header[-1].lower() not in ("unknown", "null", "none") else None
    if panel is not None:
        ids = respell(ids, panel.ids, str(file))
        if not is_gal and n == len(panel) and ids.isin(panel.ids).all():
            ids = ids.append(panel.ids.difference(ids))
        if strays := unmatched(ids, panel.ids, str(file), "the panel"):
            remedy = f"The file seems to hold row numbers. {_WITH_IDS}" if numbered else "Correct the ids."
            raise InputError(f"Unmatched ids: {strays}. {remedy}")
    if len(ids) != n:
        remedy = "Export it again." if is_gal or panel is not None else "Pass the panel, to name the islands."
        raise InputError(f"{file} announces {n} areas but names {len(ids)}. {remedy}")
    links = Links(ids, rows, columns, table["value"].to_numpy(float), str(file))
    if numbered:
        _check_row_numbers(links, panel, field)
    return links.holding(values or ("weights" if ours or is_gal else _kind_of_values(links, panel)))


def as_text(weights: Weights, file: Path) -> str:
    """The text of a GAL file (links only) or of a GWT file (links and weights)."""
    is_gal = file.suffix.lower() == ".gal"
    ids = unique_ids(weights.ids.str.replace(r"\s", "_", regex=True), "With spaces as underscores").to_numpy()
    links = weights.sparse
    lines = [" ".join(["0", str(len(ids)), *_OURS])]
    uneven = False
    for id, start, end in zip(ids, links.indptr[:-1], links.indptr[1:], strict=True):
        others, values = ids[links.indices[start:end]], links.data[start:end]
        if is_gal:
            lines += [f"{id} {len(others)}", " ".join(others)]
            uneven = uneven or len(np.unique(values)) > 1
        else:  # libpysal's convention for an island is a link of weight zero to itself
            lines += [f"{id} {other} {value}" for other, value in zip(others, values, strict=True)] or [f"{id} {id} 0"]
    if uneven:
        note(f"{file}: a GAL file keeps the links but not their weights. Write a GWT file to keep both.")
    return "\n".join(lines) + "\n"


def _check_row_numbers(links: Links, panel: Panel | None, field: str | None) -> None:
    """Row numbers match any ids from 1 to n, in whatever order. Only the map can tell whether the order is right."""
    agreement = None if panel is None else agreement_with_map(links, panel)
    unnamed = f"{links.what} names no id column and counts its areas off, so it seems to hold row numbers, not ids."
    if agreement is None or agreement >= _FITS:
        if field is None:
            checked = (
                "" if agreement is None else f", under which {agreement:.0%} of near neighbours agree with the map"
            )
            note(f"{unnamed} They are taken as ids{checked}. That is right only if the rows were in id order.")
        return
    misfit = f"only {agreement:.0%} of near neighbours agree with the map"
    if field is None:
        raise InputError(
            f"{unnamed} Taken as ids, they link the wrong areas: {misfit}. {_WITH_IDS} If they are ids after all, "
            f"make the first line '0 {len(links.ids)} layer ID'."
        )
    note(
        f"{links.what} numbers its areas by {field!r}, and {misfit}. If {field!r} is not the data's id column, or "
        "holds row numbers, the wrong areas are linked: read the data with that column as --id."
    )


def _kind_of_values(links: Links, panel: Panel | None) -> str:
    """Whether a GWT file of another program holds weights, or the distances that GeoDa writes and then ignores."""
    others = links.rows != links.columns
    sums = np.bincount(links.rows, links.values)[links.rows[others]]
    if len(np.unique(links.values[others])) < 2 or np.allclose(sums, 1, atol=0.01):
        return "weights"
    growing = None if panel is None else grows_with_distance(links, panel)
    if growing is None:
        note(
            f"{links.what}: the third column is taken as weights. GeoDa writes distances there; if so, add :links "
            "to the file's name for equal weights, or :distances for their inverse (values= in Python)."
        )
    elif growing:
        note(
            f"{links.what}: the third column holds distances, not weights. As in GeoDa, all neighbours count equally. "
            "For inverse distance add :distances to the file's name (values= in Python), or :weights to keep them."
        )
    return "links" if growing else "weights"


def _parse_gal(lines: list[list[str]]) -> tuple[list[str], list[Link]]:
    words = [word for line in lines for word in line]
    ids: list[str] = []
    links: list[Link] = []
    place = 0
    while place < len(words):
        id = words[place]
        count = _number("".join(words[place + 1 : place + 2]), int, f"the number of neighbours of {id}")
        others = words[place + 2 : place + 2 + count]
        if len(others) != count:
            raise ValueError(f"{id} should have {count} neighbours")
        ids.append(id)
        links += [(id, other, 1.0) for other in others]
        place += 2 + count
    return ids, links


def _parse_gwt(lines: list[list[str]]) -> tuple[list[str], list[Link]]:
    if odd := [" ".join(line) for line in lines if len(line) not in (0, 3)]:
        raise ValueError(f"the line {odd[0][:60]!r} should hold two ids and a weight")
    links = [(focal, other, _number(weight, float, "a weight")) for focal, other, weight in filter(None, lines)]
    return list(dict.fromkeys(id for link in links for id in link[:2])), links


def _number(word: str, kind: type[Number], what: str) -> Number:
    try:
        return kind(word)
    except ValueError:
        raise ValueError(f"{what} is {repr(word[:60]) if word else 'missing'}") from None
