"""Find the columns in which the rows of one area and date differ."""

from __future__ import annotations

import geopandas as gpd
import numpy as np

from ....common.ages import is_total
from ..frames import tidy_name
from ..keys import combined, is_dimension, readings
from ..numbers import holds_numbers
from ..observations import Observations
from ..options import Options
from ..where import conditions
from ..words import MEASURE, says
from .labels import MOST_LABELS, chosen_columns, is_coded, other_columns, some_labels


def telling_columns(found: Observations, options: Options, kept: list[str]) -> list[str]:
    """The fewest columns that tell the rows apart: variables first, and those in `kept` last.

    Where only some areas have several rows, a column that is no known dimension names their parts, and is left aside.
    """
    real = ~(found.listed.total | found.listed.blank)[found.cells["area"].to_numpy()]
    real &= found.layout.date is not None or (found.cells["date"] == 0).to_numpy()
    slots, line = found.slots[real], found.cells["line"].to_numpy()[real]
    if not len(slots):
        return kept
    usual = (np.bincount(slots)[slots] > 1).mean() > 0.8 and not isinstance(found.table, gpd.GeoDataFrame)
    places = {name: found.labels(name)[0][line] for name in (*kept, *_candidates(found, options, usual))}
    names, key = list(kept), combined(slots, *(places[name] for name in kept))
    for name, own in places.items():
        if key.max() + 1 < len(key) and (finer := combined(key, own)).max() > key.max():
            names, key = [*names, name], finer
    for name in names[len(kept) : -1]:
        if combined(slots, *(places[other] for other in names if other != name)).max() == key.max():
            names.remove(name)
    return sorted(names, key=lambda name: (name in kept, not says(name, MEASURE)))


def _candidates(found: Observations, options: Options, usual: bool) -> list[str]:
    """The columns that could be dimensions: the known ones first, labels before codes, and short before long."""
    chosen = {*(each.column for each in conditions(options.where)), *map(tidy_name, chosen_columns(options).values())}
    order = {}
    for name in other_columns(found):
        if len(labels := some_labels(found, name)) > MOST_LABELS:
            continue
        known = name in chosen or is_dimension(found.table, name, labels)
        known = known or any(is_total(each) for label in labels for each in readings(label))
        measured = holds_numbers(found.table[name]) and not labels.str.fullmatch(r"\d{0,4}").all()
        shared = len(labels) < len(found.table) or (len(found.listed) == 1 and not is_coded(found, name))
        if known or (usual and shared and not measured and name != tidy_name(options.parent or "parent")):
            order[name] = (not known, is_coded(found, name), len(labels))
    return sorted(order, key=order.__getitem__)
