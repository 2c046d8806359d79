"""Observations as a multiregional system wants them: one year's counts, by regions, sex and first age."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...areas.panel import as_year
from ...common.ages import is_total, sex_of, span
from ...common.ids import as_text, respell
from ...common.messages import InputError, listing, note, quietly
from ...multiregional.grid import checked
from ..tables.frames import Source, describe, opened, tidy_name
from ..tables.observations import Observations
from ..tables.options import Options
from .observing import observe


@dataclass(frozen=True)
class RegionTable:
    """An open table, from which several measures can be taken."""

    frame: pd.DataFrame
    what: str
    options: Options
    year: float | None = None

    @classmethod
    def open(cls, source: Source | pd.Series, what: str, options: Options) -> RegionTable:
        source = source.to_frame() if isinstance(source, pd.Series) else source
        what = describe(source, what)
        return cls(opened(source, options, what), what, options)

    def __contains__(self, name: str) -> bool:
        return tidy_name(name) in self.frame.columns

    def require(self, names: Sequence[str]) -> None:
        if absent := [name for name in names if name not in self]:
            raise InputError(
                f"{self.what} has no column {listing(absent)}; it has {listing(self.frame.columns, 20)}. "
                f"Name the columns {listing(names)}."
            )

    def counts(
        self, name: str, levels: Sequence[str], regions: pd.Index | None = None, ages: pd.Index | None = None
    ) -> pd.Series:
        """A column by those of `levels` that the table has, of which the first holds regions.

        `regions` and `ages` are those of the system, once they are known.
        """
        found = self._observed(name, levels, regions)
        rows = found.rows.rename(columns={"id": levels[0]})
        rows = rows if self.year is None else rows[rows["year"] == self.year]
        if "age" in rows:
            listed = as_text(found.table[found.dimensions["age"]].unique())
            if bands := [label for label in listed.difference(rows["age"].cat.categories) if span(label)]:
                note(f"{self.what}: the age {listing(bands)} overlaps others, so its rows are left out as a sum.")
        places = [level for level in levels if level in rows and level not in ("sex", "age")]
        sums = np.any(
            [rows[level].isin(list(filter(is_total, rows[level].cat.categories))) for level in places], axis=0
        )
        if sums.any():
            note(f"{self.what}: rows of totals are left out, as a total is not a region.")
        rows, keys = rows[~sums], []
        for level in (level for level in levels if level in rows):
            cells = rows[level].cat.remove_unused_categories().cat
            labels = as_text(cells.categories)
            if level in places:
                labels = labels if regions is None else respell(labels, regions, self.what)
            else:
                labels = self._sexes(labels) if level == "sex" else self._first_ages(labels, ages)
            keys.append(labels[cells.codes].rename(level))
        return rows["value"].set_axis(pd.MultiIndex.from_arrays(keys) if len(keys) > 1 else keys[0]).rename(name)

    def at_launch(
        self, launch: float | None, name: str, levels: Sequence[str], regions: pd.Index | None = None
    ) -> RegionTable:
        """The table of the last year up to `launch`. Other years may have other regions or age groups."""
        with quietly():
            found = self._observed(name, levels, regions)
        if not (known := sorted(as_year(year) for year in found.years if not np.isnan(year))):
            return self
        if not (past := [year for year in known if launch is None or year <= launch]):
            raise InputError(f"{self.what} has nothing up to {launch}. Choose a launch from {listing(known, 14)}.")
        if past[-1] != launch and (launch is not None or len(known) > 1):
            note(f"{self.what}: the rows of {past[-1]} are used. Choose another year with --launch.")
        frame, date = self.frame, found.layout.date
        if date is not None and date in frame:
            lines = found.cells["line"][found.cells["date"] == found.years.index(past[-1])]
            frame = frame[frame[date].isin(found.table[date].iloc[lines].unique())].reset_index(drop=True)
        return replace(self, frame=frame, year=past[-1])

    def totals(self, name: str) -> pd.DataFrame | None:
        """Regions by years, if the table's ages and sexes can be added up in each."""
        try:
            with quietly():
                found = self._observed(name, ["region"], None)
        except InputError:
            return None
        return pd.DataFrame(found.counts, found.listed.ids, list(found.years))

    def _observed(self, name: str, levels: Sequence[str], regions: pd.Index | None) -> Observations:
        column = levels[0] if levels[0] in self else self.options.id
        options = replace(self.options, id=column, count_column=name, level=None if regions is None else "all")
        kept = [level for level in levels[1:] if level in ("sex", "age") or level in self]
        return observe(self.frame, options, what=self.what, keep=kept, known=regions)

    def checked(self, counts: pd.Series) -> pd.Series:
        """Refuse a count that is missing or negative."""
        return checked(counts, f"{self.what}, column {counts.name!r}", [set(counts.index.names)])

    def _sexes(self, labels: pd.Index) -> pd.Index:
        if len(labels) > 1 and (unknown := [repr(label) for label in labels if sex_of(label) is None]):
            raise InputError(f"{self.what}: cannot read the sex {listing(unknown)}. Write female and male.")
        return labels.map(lambda label: sex_of(label) or label)

    def _first_ages(self, labels: pd.Index, groups: pd.Index | None) -> pd.Index:
        """Where a label also gives the end of its group, that must agree with `groups`."""
        spans = [span(label) for label in labels]
        if bad := [repr(label) for label, ends in zip(labels, spans, strict=True) if ends is None or ends[0] < 0]:
            raise InputError(
                f"{self.what}: cannot read the age {listing(bad)}. Write ages like 0, 5 and 85, or 0-4, 5-9 and 85+."
            )
        first, last = np.array(spans, dtype=float).reshape(-1, 2).T
        starts = np.unique(first) if groups is None else np.union1d(groups, first)
        following = np.append(starts[1:], np.inf)[np.searchsorted(starts, first)]
        fits = np.isnan(last) | (last + 1 == following) | (last == following)  # 0-4 or 0-5
        if (odd := ~fits & np.isfinite(following)).any():
            raise InputError(
                f"{self.what}: the age {listing(labels[odd])} would not end where the next group starts. "
                "Use the same groups, without gaps or overlaps, in every table."
            )
        if groups is None and not fits.all():
            note(f"{self.what}: the last age group, {labels[~fits][0]}, is taken to hold everyone older too.")
        return pd.Index(first.astype(int))
