"""Between a long table and an array of counts by year, area, sex and age."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..areas.panel import as_year
from ..common.ids import as_text, respell
from ..common.messages import InputError, counted, listing


def distinct(table: pd.DataFrame, name: str) -> tuple[np.ndarray, list[str]]:
    """A column as each row's place among its distinct texts, and those texts. Blanks are refused."""
    raw, values = pd.factorize(table[name], use_na_sentinel=False)
    merged, texts = pd.factorize(as_text(np.asarray(values, dtype=object)))
    if "" in texts:
        blank = table[merged[raw] == texts.get_loc("")]
        raise InputError(f"No {name} is given in {counted(described(blank), 'row')}. Fill it in or delete the row.")
    return merged[raw], list(texts)


def area_places(labels: Sequence[str], ids: pd.Index, what: str) -> np.ndarray:
    """The position among `ids` of each id in a table."""
    given = respell(pd.Index(labels), ids, what)
    if len(unknown := given.difference(ids)):
        raise InputError(
            f"{what} name {counted(unknown, 'id')} that the areas do not hold; theirs are {listing(ids, 3)}. "
            "Correct the ids, or remove those rows."
        )
    return ids.get_indexer(given)


def year_places(table: pd.DataFrame) -> tuple[np.ndarray, list[float]]:
    """Each row's place among the table's years, and those years in order."""
    rows, texts = distinct(table, "year")
    dates = [as_year(text) for text in texts]
    if odd := [date for date in dates if not 1000 <= date < 3000]:
        raise InputError(f"{listing(odd)} cannot be a year. Write years in full, such as 1990.")
    years = sorted(set(dates))
    return np.searchsorted(years, dates)[rows], years


def checked_counts(table: pd.DataFrame, keys: Sequence[np.ndarray]) -> np.ndarray:
    """The ``population`` column, given the places that must tell every row from the others."""
    values = pd.to_numeric(table["population"], errors="coerce").to_numpy(float, na_value=np.nan)
    cells = pd.Index(np.ravel_multi_index(keys, [places.max() + 1 for places in keys]))
    once = cells.max() < 4 * len(cells) and np.bincount(cells).max() == 1  # counting is quicker than hashing
    twice = np.zeros(len(cells), dtype=bool) if once else cells.duplicated()
    for fault, rows, remedy in (
        ("missing", ~np.isfinite(values), "Fill it in; write 0 where there is nobody."),
        ("negative", values < 0, "Correct it; if the value is a code for missing data, remove that area."),
        ("given twice", twice, "Keep one row each, or name the column of sexes with --sex-column."),
    ):
        if rows.any():
            raise InputError(f"The count is {fault} in {counted(described(table[rows]), 'row')}. {remedy}")
    return values


def summed(values: np.ndarray, keys: Sequence[np.ndarray], shape: tuple[int, ...]) -> np.ndarray:
    """An array with each value added at its place."""
    return np.bincount(np.ravel_multi_index(keys, shape), values, np.prod(shape)).reshape(shape)


def described(rows: pd.DataFrame) -> list[str]:
    """Rows as their owner would look for them, for messages."""
    columns = [as_text(rows[name]) for name in ("id", "year", "sex", "age", "grade") if name in rows]
    return [" ".join(filter(None, parts)) for parts in zip(*columns, strict=True)]
