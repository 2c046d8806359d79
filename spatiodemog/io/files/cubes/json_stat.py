"""JSON-stat 1 and 2, as Eurostat, PxWeb and Ireland's PxStat serve them."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any

import pandas as pd

from ..disk import one_of, opening
from .cube import Dimension, long_frame

_SET = {"dimension", "value"}


def is_json_stat(document: Any) -> bool:
    return bool(_datasets(document))


def read_json_stat(document: dict, file: Path, chosen: str | None) -> pd.DataFrame:
    """The long frame of the file's data set, or of the chosen one of a bundle."""
    sets = _datasets(document)
    data = sets[one_of(list(sets), chosen, file, "layer")] if len(sets) > 1 else next(iter(sets.values()))
    with opening(file, "JSON-stat"):
        head = data if "id" in data else data["dimension"]  # version 1 keeps the order among the dimensions
        roles = {key: role for role in ("time", "geo") for key in (head.get("role") or {}).get(role) or ()}
        dimensions = [_dimension(key, data["dimension"][key], roles.get(key)) for key in head["id"]]
        sizes = [len(each.labels) for each in dimensions]
        if sizes != [int(size) for size in head["size"]]:
            raise ValueError(f"its dimensions have {sizes} categories, where it announces {head['size']}")
        if isinstance(data["value"], list) and len(data["value"]) != math.prod(sizes):
            raise ValueError(f"it has {len(data['value']):,} values for {math.prod(sizes):,} cells")
        cells = _by_position(data["value"])
        values = pd.to_numeric(cells, errors="coerce")
        status = data.get("status")
        flags = _by_position(status) if isinstance(status, dict | list) and len(status) else pd.Series(dtype=object)
        flags = flags.reindex(cells.index).where(values.notna() | cells.isna(), cells)
        return long_frame(dimensions, values, flags, str(data.get("label") or ""), str(data.get("source") or ""))


def _datasets(document: Any) -> dict[str, dict]:
    """The data sets by name: the document itself, those of a bundle, or the result of a JSON-RPC call."""
    if not isinstance(document, dict):
        return {}
    candidates = {"dataset": document} if "dimension" in document else document
    return {name: each for name, each in candidates.items() if isinstance(each, dict) and each.keys() >= _SET}


def _dimension(key: str, described: dict, role: str | None) -> Dimension:
    category = described["category"]
    labels = category.get("label") or {}
    index = category.get("index") or list(labels)
    codes = sorted(index, key=index.__getitem__) if isinstance(index, dict) else index
    # An id with digits, such as C03789V04537, says nothing to the reader.
    name = described.get("label") or key if re.search(r"\d", key) else key
    role = role or {"time": "time", "time_period": "time", "geo": "geo"}.get(key.lower())
    return Dimension(name, [labels.get(code, code) for code in codes], codes, role)


def _by_position(cells: list | dict) -> pd.Series:
    if isinstance(cells, list):
        return pd.Series(cells, dtype=object)
    return pd.Series(list(cells.values()), index=list(map(int, cells)), dtype=object).sort_index()
