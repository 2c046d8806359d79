"""Keep the rows that the user chose with ``--where``."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...common.ids import as_text, code_and_name, distinct
from ...common.messages import InputError, listing
from .decisions import Decision
from .frames import named, tidy_name
from .keys import readings
from .options import Where
from .words import plain


class Condition(NamedTuple):
    """Keep the rows with one of these values in the column; or with `exclude`, all the others."""

    column: str
    values: tuple[str, ...]
    exclude: bool = False


def conditions(where: Where | None) -> list[Condition]:
    """What the user wrote, with the values of one column together.

    >>> conditions(["Sexo=Total", "geo!=EU28", "geo!=EA19"])[1]
    Condition(column='geo', values=('EU28', 'EA19'), exclude=True)
    """
    if isinstance(where, Mapping):
        lists = {
            name: [own] if isinstance(own, str) or not isinstance(own, Iterable) else own for name, own in where.items()
        }
        where = [f"{name}={value}" for name, own in lists.items() for value in as_text(list(own))]
    found: dict[tuple[str, bool], list[str]] = {}
    for text in [where] if isinstance(where, str) else where or ():
        name, equals, value = text.partition("=")
        if not equals or not name.rstrip("! "):
            raise InputError(
                f'Cannot read --where {text!r}. Write it like "sex=Total", or "geo!=EU28" to leave rows out.'
            )
        found.setdefault((tidy_name(name.removesuffix("!")), name.endswith("!")), []).append(value.lstrip("=").strip())
    return [Condition(name, tuple(values), exclude) for (name, exclude), values in found.items()]


def chosen_rows(frame: pd.DataFrame, where: Where | None, what: str) -> tuple[pd.DataFrame, list[Decision]]:
    """The rows that meet the conditions on those columns that the frame has."""
    keep, used = np.ones(len(frame), dtype=bool), []
    for each in conditions(where):
        if (name := named(frame, each.column)) is not None:
            places, labels = distinct(frame[name])
            hit = np.any([_matching(labels, value, name, what) for value in each.values], axis=0)
            keep &= hit[places] != each.exclude
            used.append(f"{name!r} is {'not ' * each.exclude}{' or '.join(map(repr, each.values))}")
    if not keep.any() and used:
        raise InputError(f"{what} has no row where {' and '.join(used)}. Change --where.")
    if not used:
        return frame, []
    text = f"kept {keep.sum():,} of {len(keep):,} rows, where {' and '.join(used)}."
    return frame[keep].reset_index(drop=True), [Decision("where", text, aloud=False)]


def _matching(labels: pd.Index, value: str, name: str, what: str) -> np.ndarray:
    """The label as it is written; or else in any case, without accents or leading zeros, or by its code or name."""
    if (hit := np.asarray(labels == value)).any():
        return hit
    wanted = plain(value).lstrip("0")
    forms = ([*readings(label), *(code_and_name(label) or ())] for label in labels)
    if not (hit := np.array([wanted in (plain(form).lstrip("0") for form in each) for each in forms])).any():
        raise InputError(
            f"{what}: {name!r} is never {value!r}. Set --where to one of {listing(map(repr, labels), 20)}."
        )
    return hit
