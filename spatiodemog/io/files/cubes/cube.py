"""A table of several dimensions, as a frame with one row per value."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd


class Dimension(NamedTuple):
    """`role` is ``"time"`` or ``"geo"`` where the file says so, and `total` the label that stands for all the rest."""

    name: str
    labels: Sequence[str]
    codes: Sequence[str] = ()
    role: str | None = None
    total: str | None = None


def long_frame(
    dimensions: Sequence[Dimension], values: pd.Series, flags: pd.Series | None, title: str, source: str
) -> pd.DataFrame:
    """A column of labels for each dimension, ``<name> code`` where its codes differ, ``value`` and any ``flag``.

    `values` and `flags` are indexed by position in the cube, whose last dimension runs fastest. What else the file
    states is in ``attrs``: ``roles``, ``totals``, ``title`` and ``source``.

    >>> sexes, years = Dimension("sex", ["Men", "Women"], ["1", "2"]), Dimension("year", ["2020", "2021"])
    >>> long_frame([sexes, years], pd.Series({1: 40.0, 2: 45.0}), None, "", "").to_numpy().tolist()
    [['1', 'Men', '2021', 40.0], ['2', 'Women', '2020', 45.0]]
    """
    places = np.unravel_index(values.index.to_numpy(int), [len(each.labels) for each in dimensions])
    columns: dict[str, object] = {}
    for each, place in zip(dimensions, places, strict=True):
        if each.name in ("value", "flag", *columns):
            raise ValueError(f"a dimension may not be named {each.name!r}, or named twice")
        labels, codes = (pd.Index(texts, dtype=str).str.strip() for texts in (each.labels, each.codes))
        if len(codes) == len(labels) and not codes.equals(labels):
            columns[f"{each.name} code"] = codes.take(place)
        columns[each.name] = labels.take(place)
    columns["value"] = values.to_numpy(float)
    if flags is not None and flags.notna().any():
        columns["flag"] = flags.reindex(values.index).to_numpy()
    frame = pd.DataFrame(columns)
    frame.attrs = {
        "roles": {each.role: each.name for each in reversed(dimensions) if each.role},
        "totals": {each.name: each.total.strip() for each in dimensions if each.total},
        "title": title,
        "source": source,
    }
    return frame
