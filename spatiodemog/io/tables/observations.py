"""Observations: the one long form that every table takes, wide or long, by age or not."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...areas.panel import as_year
from ...common.ids import as_text, distinct
from ...common.messages import counted, fault, listing, note
from .dates import Moment, moments, on_one_scale
from .decisions import Decision
from .ids import Areas, first_rows
from .keys import Key, combined
from .layout import Layout
from .numbers import floats, matches, numbers, unflagged
from .options import Options
from .words import FLAG, TOTAL, multiple, says


@dataclass(frozen=True)
class Observations:
    """Every count of a table, with its area and date.

    Attributes
    ----------
    cells
        A row per count: the places of its ``area`` in `listed` and of its ``date`` in `years`, its ``value``, any
        ``flag``, and its ``line`` in `table`, which holds its other dimensions. Cells of one area and date add up.
    dates
        The exact date of each year, where the table gives one.
    dimensions
        The columns of the dimensions that are kept apart, by name.
    settled
        The columns of the dimensions that have been chosen among or added over.
    name
        The column of the areas' names.
    fates
        Of the areas that lack the last count, whether the table's totals show that they ended.
    """

    what: str
    table: pd.DataFrame
    layout: Layout
    key: Key
    listed: Areas
    years: tuple[float, ...]
    cells: pd.DataFrame
    dates: Mapping[float, float] = field(default_factory=dict)
    dimensions: Mapping[str, str] = field(default_factory=dict)
    settled: tuple[str, ...] = ()
    name: str | None = None
    fates: Mapping[str, bool] = field(default_factory=dict)
    _labels: dict[str, tuple[pd.DataFrame, np.ndarray, pd.Index]] = field(default_factory=dict, repr=False)

    def labels(self, name: str) -> tuple[np.ndarray, pd.Index]:
        """Each line's place among a column's labels, and those. Copies with the same table share the work."""
        if name not in self._labels or self._labels[name][0] is not self.table:
            self._labels[name] = (self.table, *distinct(self.table[name]))
        return self._labels[name][1:]

    @cached_property
    def rows(self) -> pd.DataFrame:
        """A row for each ``id``, ``year`` and kept dimension, with its ``value`` and ``flag``."""
        area, date, line = (self.cells[name].to_numpy() for name in ("area", "date", "line"))
        keys = {"id": pd.Categorical.from_codes(area, self.listed.ids), "year": np.array(self.years, float)[date]}
        for name, column in self.dimensions.items():
            places, labels = self.labels(column)
            places, used = in_use(places[line])
            keys[name] = pd.Categorical.from_codes(places, labels[used])
        rows = pd.DataFrame({**keys, "value": self.cells["value"].to_numpy(), "flag": self.cells["flag"].array})
        kept = (rows[name].cat.codes.to_numpy(np.int64) for name in self.dimensions)
        if not self.is_split or combined(self.slots, *kept).max() + 1 == len(rows):
            return rows
        groups = rows.assign(gap=rows["value"].isna()).groupby(list(keys), observed=True, sort=False, dropna=False)
        sums = groups.agg({"value": "sum", "flag": "first", "gap": "any"}).reset_index()
        return sums.assign(value=sums["value"].mask(sums["gap"])).drop(columns="gap")

    @cached_property
    def slots(self) -> np.ndarray:
        """One number for each cell's area and date."""
        return self.cells["date"].to_numpy() * len(self.listed) + self.cells["area"].to_numpy()

    @cached_property
    def is_split(self) -> bool:
        """Whether some area has several cells at one date."""
        return len(self.table) > len(self.listed) and bool(np.bincount(self.slots, minlength=1).max() > 1)

    @cached_property
    def per_line(self) -> pd.DataFrame:
        """One cell for each line, of which a wide table has one for each date."""
        if self.layout.date is not None:
            return self.cells
        whole = len(self.cells) == len(self.table) * len(self.years)
        return self.cells.iloc[: len(self.table)] if whole else self.cells.drop_duplicates("line").assign(date=0)

    @cached_property
    def lines(self) -> np.ndarray:
        """The line of each area's first cell."""
        return self.per_line["line"].to_numpy()[first_rows(self.per_line["area"].to_numpy(), len(self.listed))]

    @cached_property
    def counts(self) -> np.ndarray:
        """Areas by years. A sum is missing where any of its parts is."""
        size, values = len(self.listed) * len(self.years), self.cells["value"].to_numpy()
        untouched = self.layout.date is None and len(values) == size and len(self.table) == len(self.listed)
        if untouched and (np.diff(self.per_line["area"]) == 1).all():
            return values.reshape(len(self.years), len(self.listed)).T
        counts = np.full(size, np.nan)
        counts[self.slots] = np.bincount(self.slots, values, size)[self.slots] if self.is_split else values
        return counts.reshape(len(self.years), len(self.listed)).T

    def only(self, cells: np.ndarray) -> Observations:
        """These cells, and the areas that still have one."""
        if cells.all():
            return self
        kept = self.cells[cells].reset_index(drop=True)
        kept["area"], present = in_use(kept["area"].to_numpy())
        return replace(self, cells=kept, listed=self.listed.take(present))

    def of_areas(self, areas: np.ndarray) -> Observations:
        return self.only(areas[self.cells["area"].to_numpy()])


def in_use(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The places numbered again without gaps, and what each was before. Pandas would sort every row to find them.

    >>> [each.tolist() for each in in_use(np.array([2, 0, 2]))]
    [[1, 0, 1], [0, 2]]
    """
    used = np.bincount(places) > 0
    return (np.cumsum(used) - 1)[places], np.flatnonzero(used)


def observations_of(
    table: pd.DataFrame, layout: Layout, key: Key, area: np.ndarray, listed: Areas, options: Options, what: str
) -> tuple[Observations, list[Decision]]:
    """The table's cells in one column. A count that is no number is a fault, unless its year is not wanted."""
    lines, names = np.arange(len(table)), layout.counts
    if layout.date is None:
        dated = [layout.meanings[name] for name in names]
        years: list[float] = [each.year or np.nan for each in dated] or [np.nan]
        exact = {each.year: each.exact for each in dated if each.year and each.exact}
        date = np.repeat(np.arange(len(years)), len(table))
    else:
        date, years, exact = _dates(table, layout.date, listed.ids, area, what)
    wanted = np.append(wanted_years(years, options), False)[date].reshape(-1, len(table))
    read = [_values(table, name, want, area, listed, what) for name, want in zip(names, wanted, strict=False)]
    cells = pd.DataFrame(
        {
            "area": np.tile(area, len(wanted)),
            "date": date,
            "value": np.concatenate([values for values, _ in read]) if read else np.nan,
            "flag": _flags(table, [flags for _, flags in read], len(date)),
            "line": np.tile(lines, len(wanted)),
        },
        copy=False,
    )
    found = Observations(
        what, table, layout, key, listed, tuple(years), cells, _usual_dates(table, layout, years) | exact
    )
    decisions = []
    if any(year % 1 for year in np.nan_to_num(years)) and exact:
        text = f"a year has several counts, so dates are fractions, such as {listing(sorted(years)[-2:])}."
        decisions.append(Decision("dates", f"{text} Choose among them with --years."))
    return found.only(date >= 0), decisions


def _usual_dates(table: pd.DataFrame, layout: Layout, years: list[float]) -> dict[float, float]:
    """The dates that the publisher is known to use: ``attrs["day"]`` gives the part of the year by start of name."""
    names = layout.counts * (1 if layout.date is None else len(years))
    return {
        year: year + day
        for start, day in table.attrs.get("day", {}).items()
        for name, year in zip(names, years, strict=False)
        if name.replace("_", "").startswith(start) and year % 1 == 0
    }


def wanted_years(years: Sequence[float], options: Options) -> np.ndarray:
    """Which years the options allow."""
    chosen = None if options.years is None else {as_year(year) for year in options.years}
    launch = np.inf if options.launch is None else options.launch
    return np.array([not year > launch and (chosen is None or year in chosen) for year in years], dtype=bool)


def _dates(
    table: pd.DataFrame, name: str, ids: pd.Index, area: np.ndarray, what: str
) -> tuple[np.ndarray, list[float], dict[float, float]]:
    """Each row's place among the years, or −1; the years; and their exact dates."""
    places, labels = distinct(table[name])
    found = moments(labels)
    dates: list[Moment] = sorted(set(filter(None, found)), key=lambda each: (each.year, each.exact or 0))
    scale = dict(zip(dates, on_one_scale(dates), strict=True))
    years = sorted(set(scale.values()))
    date = np.array([-1 if each is None else years.index(scale[each]) for each in found])[places]
    bad = np.flatnonzero(date < 0)
    owners = ids.take(area[bad])
    if (owners != "").any() and years and _are_totals(table.iloc[bad[owners != ""]], name):
        note(f"{what}: left out {len(bad):,} rows of totals over all dates.")
    elif (owners != "").any():
        examples = (f"{id}: {label!r}" for id, label in zip(owners, labels[places[bad]], strict=True))
        fault(f"{what}: the year is not a year in {counted(examples, 'row')}. Write it like 1990.")
    return date, years, {scale[each]: each.exact for each in dates if each.exact}


def _are_totals(rows: pd.DataFrame, date: str) -> bool:
    """Whether each row has the word Total for its date, or has no date and opens with that word."""
    dates = as_text(rows[date])
    return bool((matches(dates, TOTAL) | ((dates == "") & matches(as_text(rows.iloc[:, 0]), TOTAL))).all())


def _values(
    table: pd.DataFrame, name: str, wanted: np.ndarray, area: np.ndarray, listed: Areas, what: str
) -> tuple[np.ndarray, pd.Series]:
    cells, flags = table[name], pd.Series(dtype=str)
    values = floats(cells)
    if not pd.api.types.is_numeric_dtype(cells) and (values.hasnans or (values.max() < 1000 and (values % 1).any())):
        cells, flags = unflagged(cells, table.attrs.get("decimal"))
        values = floats(cells) if len(flags) else values
        numbers(cells[wanted].set_axis(listed.ids.take(area[wanted])).rename(f"{what}, column {name!r}"))
    return (values if (unit := multiple(name)) == 1 else (values * unit).round(6)).to_numpy(), flags


def _flags(table: pd.DataFrame, beside: list[pd.Series], size: int) -> pd.Categorical:
    """The flags beside the numbers, or else those of a column of flags."""
    if any(map(len, beside)):
        flags = pd.concat(each.set_axis(each.index + place * len(table)) for place, each in enumerate(beside))
        places, (own, labels) = np.full(size, -1), pd.factorize(flags)
        places[flags.index] = own
        return pd.Categorical.from_codes(places, labels)
    if size == len(table) and (name := next((name for name in table if "flag" in name and says(name, FLAG)), None)):
        return pd.Categorical.from_codes(*distinct(table[name]))
    return pd.Categorical.from_codes(np.full(size, -1, dtype=np.int8), pd.Index([], dtype=str))
