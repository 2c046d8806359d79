"""Whole people that still add up. Tables are by year, area and cell; `codes` give each area's group."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

_NEAR, _SWEEPS = 1e-6, 3


def nested(table: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Largest remainders, from the top: a group's rounded total goes to its areas, and an area's to its cells.

    Ties go to the earlier place, and a missing value stays missing.

    >>> nested(np.full((1, 2, 2), 0.7), np.array([0, 0])).tolist()
    [[[1.0, 1.0], [1.0, 0.0]]]
    """
    sums = table.sum(axis=2)
    remainders = pd.DataFrame((sums - np.floor(sums)).T).groupby(codes)
    up = remainders.rank(method="first", ascending=False) <= remainders.transform("sum").round()
    totals = np.floor(sums) + up.to_numpy().T
    alone = np.bincount(codes)[codes] == 1
    totals[:, alone] = sums[:, alone].round()
    if table.shape[2] == 1:
        return totals[..., None]
    whole = np.floor(table)
    for year, floors, wanted in zip(table, whole, totals, strict=True):
        floors += _largest(year - floors, wanted - floors.sum(axis=1))
    return whole


def two_way(table: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Controlled rounding (Cox and Ernst 1982) of each group's table of areas by cells.

    Every value, row sum and column sum goes to one of the two whole numbers beside it, so those that are whole stay.

    >>> two_way(np.full((1, 2, 2), 0.5), np.array([0, 0]))[0].sum(axis=0).tolist()
    [1.0, 1.0]
    """
    whole = np.floor(table)
    for rows in pd.Series(codes).groupby(codes).indices.values():
        for year, floors in zip(table, whole, strict=True):
            floors[rows] += _rounded_up(year[rows] - floors[rows])
    return whole


def _largest(scores: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """In each row, mark the wanted number of highest scores."""
    marks = np.empty(scores.shape, dtype=bool)
    order = np.argsort(-scores, axis=1, kind="stable")
    np.put_along_axis(marks, order, np.arange(scores.shape[1]) < wanted[:, None], axis=1)
    return marks


def _rounded_up(parts: np.ndarray) -> np.ndarray:
    """Which fractions go up. One more row and column hold what makes each sum whole, and are rounded with them."""
    rows, columns = (np.ceil(parts.sum(axis=axis) - _NEAR) for axis in (1, 0))
    spare_rows, spare_columns, total = rows - parts.sum(axis=1), columns - parts.sum(axis=0), np.round(parts.sum())
    table = np.block([[parts, spare_rows[:, None]], [spare_columns, 0]])
    free = np.block([[parts > 0, spare_rows[:, None] > _NEAR], [spare_columns > _NEAR, False]])
    rows, columns = np.append(rows, columns.sum() - total), np.append(columns, rows.sum() - total)
    # Shifting rows and columns in turn until the right numbers stand above zero favours the largest fractions.
    scores = np.where(free, table, -1e3)
    for _ in range(_SWEEPS):
        scores -= _cut(scores, rows)[:, None]
        scores -= _cut(scores.T, columns)
    up = _largest(np.where(free, scores, -np.inf), rows)
    return _mended(up, free, up.sum(axis=0) - columns.astype(int))[:-1, :-1]


def _cut(scores: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """For each row, a value that the wanted number of its scores exceed."""
    ordered, rows = np.sort(scores, axis=1), np.arange(len(scores))
    below = scores.shape[1] - 1 - wanted.astype(int)
    low, high = ordered[rows, below.clip(min=0)], ordered[rows, (below + 1).clip(max=scores.shape[1] - 1)]
    return np.where(wanted > 0, np.maximum((low + high) / 2, high - 0.5), high + 0.5)


def _mended(up: np.ndarray, free: np.ndarray, surplus: np.ndarray) -> np.ndarray:
    """Move marks within rows, from the columns with too many to those with too few: a maximum flow."""
    if not surplus.any():
        return up
    (row, column), width = np.nonzero(free), up.shape[1]
    marked, node, places = up[row, column], width + row, np.arange(width)
    source, sink = width + len(up), width + len(up) + 1
    starts = np.concatenate([np.where(marked, column, node), np.where(surplus > 0, source, places)])
    ends = np.concatenate([np.where(marked, node, column), np.where(surplus > 0, places, sink)])
    room = np.concatenate([np.ones(len(row)), np.abs(surplus)])
    graph = sparse.csr_array((room, (starts.astype(np.int32), ends.astype(np.int32))), (sink + 1, sink + 1), np.int32)
    return up ^ (maximum_flow(graph, source, sink).flow[width:source, :width].toarray() != 0)
