"""Read a long table of counts whose rows are keyed by regions and, usually, an age group."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...areas.panel import as_year
from ...common.ages import span
from ...common.ids import as_text, filled_ids, respell
from ...common.messages import InputError, counted, listing, note
from ...multiregional.grid import checked
from ..tables.frames import describe, read_frame
from ..tables.layout import tidy
from ..tables.numbers import numbers
from .sources import Source


@dataclass
class Table:
    """A tidy frame, and how messages name it."""

    frame: pd.DataFrame
    what: str

    @classmethod
    def read(cls, source: Source | pd.Series, what: str, sheet: str | None = None, **text: Any) -> Table:
        """`text` is the encoding and the decimal mark."""
        source = source.to_frame() if isinstance(source, pd.Series) else source
        what = describe(source, what)
        return cls(tidy(read_frame(source, sheet=sheet, **text), what), what)

    def __contains__(self, name: str) -> bool:
        return name in self.frame.columns

    def accept(self, name: str, other: str | None) -> None:
        """Take the column `other` for `name`, if there is no such column."""
        if other is not None and name not in self:
            self.frame = self.frame.rename(columns={other.strip().lower(): name})

    def require(self, names: Sequence[str], optional: Sequence[str] = ()) -> list[str]:
        """Refuse missing columns and name the unused ones. Returns those of `optional` that are there."""
        if absent := [name for name in names if name not in self]:
            raise InputError(
                f"{self.what} has no column {listing(absent)}; it has {listing(self.frame.columns, 20)}. "
                f"Name the columns {listing(names)}."
            )
        if unused := [name for name in self.frame.columns if name not in (*names, *optional)]:
            note(f"{self.what}: no use is made of {counted(unused, 'column')}.")
        return [name for name in optional if name in self]

    def keep_year(self, launch: float | None) -> float | None:
        """Keep the rows of the last year up to `launch`, and return that year, if the table has years."""
        if "year" not in self:
            return None
        years = self.values("year", pd.RangeIndex(1, len(self.frame) + 1, name="data row")).to_numpy()
        known = [as_year(year) for year in np.unique(years)]
        past = [year for year in known if launch is None or year <= launch]
        if not past:
            raise InputError(f"{self.what} has nothing up to {launch}. Choose a launch from {listing(known, 14)}.")
        if past[-1] != launch and (launch is not None or len(known) > 1):
            note(f"{self.what}: the rows of {past[-1]} are used. Choose another year with --launch.")
        self.frame = self.frame[years == past[-1]].drop(columns="year")
        return past[-1]

    def ids(self, name: str, regions: pd.Index | None = None) -> pd.Index:
        """A column of regions, spelled as in `regions`."""
        where = f"{self.what}, column {name!r}"
        codes, ids = filled_ids(self.frame[name], where).factorize()
        if len(sums := ids[ids.str.fullmatch(r"(?i)(grand )?totals?:?")]):
            raise InputError(f"{where}: {sums[0]!r} looks like a sum, not a region. Delete its rows, or rename it.")
        return (ids if regions is None else respell(ids, regions, self.what))[codes].rename(name)

    def ages(self, groups: pd.Index | None = None) -> pd.Index:
        """The first age of each row's group. Where a label also gives the end, it must agree with `groups`."""
        codes, labels = as_text(self.frame["age"]).factorize()
        spans = [_span(label) for label in labels]
        if bad := [repr(label) for label, ends in zip(labels, spans, strict=True) if ends is None]:
            raise InputError(
                f"{self.what}, column 'age': cannot read {listing(bad)}. Write ages like 0, 5 and 85, or 0-4, 5-9 "
                "and 85+, and delete rows of totals."
            )
        first, end = np.array(spans, dtype=float).reshape(-1, 2).T
        starts = np.unique(first) if groups is None else np.union1d(groups, first)
        following = np.append(starts[1:], np.inf)[np.searchsorted(starts, first)]
        fits = np.isnan(end) | (end == following) | (end == following + 1)  # 0-4 or 0-5
        if (odd := ~fits & np.isfinite(following)).any():
            raise InputError(
                f"{self.what}, column 'age': {listing(labels[odd])} would not end where the next group starts. "
                "Use the same groups, without gaps or overlaps, in every table."
            )
        if groups is None and not fits.all():
            note(f"{self.what}: the last age group, {labels[~fits][0]}, is taken to hold everyone older too.")
        return pd.Index(first.astype(int)[codes], name="age")

    def values(self, name: str, index: pd.Index, blank_is_zero: bool = False) -> pd.Series:
        """A column as numbers from zero up, under an index without repeats."""
        where = f"{self.what}, column {name!r}"
        cells = self.frame[name].rename(where)
        try:
            values = numbers(cells).set_axis(index)
        except InputError:  # again, for a message that names the rows; naming them all is too slow to do first
            values = numbers(cells.set_axis(index.to_frame().astype(str).agg(" ".join, axis=1))).set_axis(index)
        if blank_is_zero and values.isna().any() and values.notna().any():
            note(f"{where}: {values.isna().sum():,} blank cells are read as zero.")
            values = values.fillna(0)
        return checked(values, where, [set(index.names)]).rename(name)


def _span(label: str) -> tuple[float, float] | None:
    """A group's first age, and the age after its last: infinite if it is open, and missing if it is not given.

    >>> _span("5"), _span("5 to 9"), _span("85+"), _span("Under 5"), _span("total")
    ((5, nan), (5, 10), (85, inf), (0, 5), None)
    """
    if (found := span(label)) is None or found[0] < 0:
        return None
    return found[0], np.nan if found[1] is None else found[1] + 1
