"""Tables whose ages are grouped unlike the panel's: control totals, group quarters and headship rates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..areas.panel import WHOLE_AREA, parents_of
from ..common.ages import span
from ..common.ids import respell
from ..common.messages import InputError, counted, listing, note
from . import cells
from .groups import Ages, sex_key
from .panel import CohortPanel


@dataclass(frozen=True, eq=False)
class Banded:
    """A user's table as an array by year, place, sex and band of ages. An axis that it lacks has one place.

    Attributes
    ----------
    values
        Missing where the table has no row.
    years
        Empty if the table is undated.
    places
        For each area, its id, its parent or the study area, as the table is. Sorted, these are the second axis.
    labels, cover
        The bands, youngest first, and by band and group the part of the panel's group that the band holds.
    """

    values: np.ndarray
    years: list[float]
    places: pd.Series
    labels: list[str]
    cover: np.ndarray

    @classmethod
    def of(cls, table: pd.DataFrame | pd.Series, panel: CohortPanel, value: str, what: str) -> Banded:
        """From a long table with a column `value`, or one with an index of those keys and a column per year."""
        rows = _long(table, value, what)
        places, place = _places(rows, panel, what)
        rows, place = rows[place >= 0], place[place >= 0]
        date = sex = band = np.zeros(len(rows), dtype=int)
        years, labels, cover = list[float](), ["all ages"], np.ones((1, len(panel.ages)))
        if "year" in rows:
            date, years = cells.year_places(rows)
        sexes = list(map(sex_key, panel.sexes))
        if "sex" in rows:
            sex, texts = cells.distinct(rows, "sex")
            sexes = sexes or sorted(set(map(sex_key, texts)))
            if odd := [text for text in texts if sex_key(text) not in sexes]:
                raise InputError(f"{what} have the sex {listing(odd)}. Spell it as the counts do: {listing(sexes)}.")
            sex = np.array([sexes.index(sex_key(text)) for text in texts])[sex]
        if "age" in rows:
            band, texts = cells.distinct(rows, "age")
            labels, cover = _bands(texts, panel.age_groups, what)
            band = pd.Index(labels).get_indexer(texts)[band]
        values = np.full((len(years) or 1, places.nunique(), len(sexes) if "sex" in rows else 1, len(labels)), np.nan)
        try:
            values[date, place, sex, band] = cells.checked_counts(rows, [date, place, sex, band])
        except InputError as error:
            raise InputError(f"{what}: {error}") from None
        return cls(values, years, places, labels, cover)

    @property
    def codes(self) -> np.ndarray:
        """Each area's position on the second axis."""
        return pd.factorize(self.places, sort=True)[0]


def cover_of(label: object, ages: Ages) -> np.ndarray:
    """The part of each group that lies in a range of ages, if people are spread evenly within a group.

    >>> cover_of("5-12", Ages((0, 5, 10, 15), 0, 5, True, "age")).tolist()
    [0.0, 1.0, 0.6, 0.0]
    """
    text, places = str(label).strip(), np.arange(len(ages))
    if text.lower() == "all":
        return np.ones(len(ages))
    if ":" in text or (found := span(text)) is None or found[1] is None:
        ends = ages.places(
            text.split(":") if ":" in text else [text] if text in map(str, ages.labels) else text.split("-")
        )
        return 1.0 * ((places >= ends.min()) & (places <= ends.max()))
    first, end = found[0], found[1] + 1
    if first < ages.start or (not ages.open_ended and np.inf > end > ages.lower[-1] + ages.width):
        raise InputError(f"The {ages} do not hold all of {text}. Choose a range within them.")
    if ages.open_ended and any(ages.lower[-1] < edge < np.inf for edge in (first, end)):
        raise InputError(
            f"The open group {ages.titles[-1]} cannot be split for {text}. Take it whole, or leave it out."
        )
    if not (cover := _overlap(np.array([first]), np.array([end]), ages)[0]).any():
        raise InputError(f"The {ages} hold nobody of {text}. Choose a range within them.")
    return cover


def on_lines(values: np.ndarray, dates: Sequence[float], years: Sequence[float]) -> np.ndarray:
    """Values by date, in `years`: on straight lines between the dates, and level beyond them."""
    if len(values) == 1:
        return values.repeat(len(years), axis=0)
    return np.tensordot(np.transpose([np.interp(years, dates, unit) for unit in np.eye(len(dates))]), values, 1)


def _long(table: pd.DataFrame | pd.Series, value: str, what: str) -> pd.DataFrame:
    if isinstance(table, pd.DataFrame) and value not in table and {"age", "sex", "id"} & set(table.index.names):
        table = table.rename_axis(columns="year").stack()
    if isinstance(table, pd.Series):
        table = table.rename(value).to_frame()
    if not isinstance(table, pd.DataFrame) or value not in table or table.empty:
        raise InputError(f"{what} must be a table with a column {value}, by any of id or parent, year, sex and age.")
    rows = table.reset_index(drop=None in table.index.names)
    return rows.rename(columns={"grade": "age", value: "population"})


def _places(rows: pd.DataFrame, panel: CohortPanel, what: str) -> tuple[pd.Series, np.ndarray]:
    """Each area's place, and each row's position among the sorted places; −1 for a parent without areas."""
    parent = parents_of(panel.totals)
    if "id" in rows:
        place, texts = cells.distinct(rows, "id")
        return panel.ids.to_series(), cells.area_places(texts, panel.ids, what)[place]
    whole = pd.Series(WHOLE_AREA, index=panel.ids, name="parent"), np.zeros(len(rows), dtype=int)
    if (key := next((name for name in ("parent", parent.name) if name in rows), None)) is None:
        return whole
    place, texts = cells.distinct(rows, str(key))
    if texts == [WHOLE_AREA] or (len(texts) == 1 and panel.totals.parent is None):
        return whole
    known = pd.Index(parent.unique()).sort_values()
    found = known.get_indexer(respell(pd.Index(texts), known, what))
    if (found < 0).all():
        raise InputError(
            f"{what} are for {listing(texts)}, but the areas' parents are {listing(known)}. Name the parent column "
            "with --parent; a table for the whole study area needs no such column."
        )
    if (found < 0).any():
        note(f"No area belongs to {counted(pd.Index(texts)[found < 0], 'parent')}, whose rows are not used.")
    return parent, found[place]


def _bands(texts: Sequence[str], ages: Ages, what: str) -> tuple[list[str], np.ndarray]:
    """The labels in order, and what each covers. A bare age runs to the next one; the last, as the others do."""
    spans = {text: found for text in texts if (found := span(text))}
    if len(spans) < len(texts):
        labels = sorted(texts, key=lambda text: cover_of(text, ages).argmax())
        return labels, np.array([cover_of(text, ages) for text in labels])
    labels = sorted(spans, key=lambda text: spans[text][0])
    firsts, lasts = np.array([spans[text] for text in labels], dtype=float).T
    is_open = ages.open_ended and firsts[-1] >= min(65, ages.lower[-1])
    top = np.inf if is_open else firsts[-1] + (np.diff(firsts)[-1] if len(firsts) > 1 else ages.width)
    ends = np.where(np.isnan(lasts), np.append(firsts[1:], top), lasts + 1)
    if len(clash := np.flatnonzero((ends[:-1] > firsts[1:]) | (firsts[:-1] == firsts[1:]))):
        raise InputError(
            f"{what} have ages that overlap: {listing(labels[clash[0] : clash[0] + 2])}. Keep one of them."
        )
    return labels, _overlap(firsts, ends, ages)


def _overlap(firsts: np.ndarray, ends: np.ndarray, ages: Ages) -> np.ndarray:
    """By band and group. Within an open group, each further five years are taken to hold half as many people."""
    edges = np.stack([firsts, ends])[..., None] - ages.lower
    below = (edges / ages.width).clip(0, 1)
    if ages.open_ended:
        below[..., -1] = 1 - 0.5 ** (edges[..., -1].clip(min=0) / 5)
    return below[1] - below[0]
