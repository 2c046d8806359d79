"""Weights in the GAL and GWT files of GeoDa, spdep and PySAL.

libpysal's `Graph` readers turn the id ``06037`` into 6037 and its GWT writer rounds small weights to zero, so
both formats are handled here; the tests exchange files with libpysal.
"""

from __future__ import annotations

from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy import sparse

from ...areas.panel import Panel
from ...common.ids import require_same, respell, unique_ids
from ...common.messages import InputError, counted, note
from ...weights.matrix import Weights
from ..files.disk import PathLike, existing
from ..files.encodings import read_text
from ..writers.staging import staged

SUFFIXES = (".gal", ".gwt")

Link = tuple[str, str, float]
Number = TypeVar("Number", int, float)


def read_weights(path: PathLike, panel: Panel | None = None) -> Weights:
    """Read a GAL or GWT file, which must hold area ids, not row numbers.

    With `panel`, the ids are checked against it and spelled its way. A GWT file that leaves out its islands
    needs the panel to name them. The third column of a GWT file is taken as the weight.
    """
    file = existing(path)
    is_gal = _suffix(file) == ".gal"
    header, *lines = [line.split() for line in read_text(file).strip().splitlines()] or [[]]
    if not header:
        raise InputError(f"{file} is empty. Export it again.")
    try:
        n = _number(header[0] if len(header) == 1 else header[1], int, "the number of areas in the first line")
        named, links = _parse_gal(lines) if is_gal else _parse_gwt(lines)
    except ValueError as error:
        raise InputError(f"{file} is not a valid {file.suffix[1:].upper()} file ({error}). Export it again.") from None
    table = pd.DataFrame(links, columns=["focal", "neighbor", "weight"])
    ids = unique_ids(named, str(file))
    if len(strangers := pd.Index(table["neighbor"]).difference(ids)):
        raise InputError(f"{file} lists {counted(strangers, 'neighbour')} with no record. Export it again.")
    if (twice := table.duplicated(["focal", "neighbor"])).any():
        raise InputError(f"{file} repeats links of {counted(table['focal'][twice].unique())}. List each once.")
    rows, columns = ids.get_indexer(table["focal"]), ids.get_indexer(table["neighbor"])
    if panel is not None:
        ids = respell(ids, panel.ids, str(file))
        if not is_gal and n == len(panel) and ids.isin(panel.ids).all():
            ids = ids.append(panel.ids.difference(ids))
        require_same(ids, panel.ids, str(file), "the panel")
    if len(ids) != n:
        remedy = "Export it again." if is_gal or panel is not None else "Pass the panel, to name the islands."
        raise InputError(f"{file} announces {n} areas but names {len(ids)}. {remedy}")
    return Weights(ids, sparse.csr_array((table["weight"].to_numpy(float), (rows, columns)), shape=(n, n)), file.name)


def write_weights(weights: Weights, path: PathLike) -> None:
    """Write a GAL file (links only) or a GWT file (links and weights). Spaces in ids become underscores."""
    file = Path(path)
    is_gal = _suffix(file) == ".gal"
    ids = unique_ids(weights.ids.str.replace(r"\s", "_", regex=True), "With spaces as underscores").to_numpy()
    links = weights.sparse
    lines = [f"0 {len(ids)} spatiodemog id"]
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
    with staged(file.parent) as folder:
        (folder / file.name).write_text("\n".join(lines) + "\n", encoding="utf-8")


def _suffix(file: Path) -> str:
    if file.suffix.lower() not in SUFFIXES:
        raise InputError(f"{file}: a weights file must end in .gal or .gwt.")
    return file.suffix.lower()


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
