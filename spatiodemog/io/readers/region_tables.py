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
from ..tables.numbers import numbers
from ..tables.observations import Observations, in_use
from ..tables.options import Options
from .observing import observe


@dataclass(frozen=True)
class RegionTable:
    """An open table, from which several measures can be taken."""

    frame: pd.DataFrame
    what: str
    options: Options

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
        self,
        names: Sequence[str],
        levels: Sequence[str],
        launch: float | None,
        regions: pd.Index | None = None,
        ages: pd.Index | None = None,
    ) -> tuple[pd.DataFrame, float | None]:
        """The columns `names` in the last year up to `launch`, and that year if the table has any.

        They are by those of `levels` that the table has, of which the first holds regions. `regions` and `ages` are
        those of the system, once they are known.
        """
        table, found = self, self.observed(names[0], levels, regions)
        year, date = self._year(found, launch), found.layout.date
        if len(found.years) > 1 and date is not None and date in self.frame:
            # Other years may have other regions or age groups.
            labels = found.table[date].iloc[found.cells["line"][found.cells["date"] == found.years.index(year)]]
            table = replace(self, frame=self.frame[self.frame[date].isin(labels.unique())].reset_index(drop=True))
            found = table.observed(names[0], levels, regions)
        rows = found.rows.rename(columns={"id": levels[0], "value": names[0]})
        keys = [level for level in levels if level in rows]
        for name in names[1:]:
            if len(rows) == len(found.cells) and name in found.table:
                cells = found.table[name].iloc[found.cells["line"]].set_axis(pd.Index(rows[levels[0]]).astype(str))
                rows[name] = numbers(cells.rename(f"{self.what}, column {name!r}")).to_numpy()
            else:  # the rows were added up, or the years are columns
                others = table.observed(name, levels, found.listed.ids).rows.rename(columns={"id": levels[0]})
                rows[name] = rows.merge(others, "left", on=["year", *keys])["value"].to_numpy()
        if "age" in rows:
            listed = as_text(found.table[found.dimensions["age"]].unique())
            if bands := [label for label in listed.difference(rows["age"].cat.categories) if span(label)]:
                note(f"{self.what}: the age {listing(bands)} overlaps others, so its rows are left out as a sum.")
        rows = self._without_sums(rows if year is None else rows[rows["year"] == year], keys)
        index = [self._labels(rows[level], regions, ages) for level in keys]
        return rows[list(names)].set_axis(pd.MultiIndex.from_arrays(index) if len(index) > 1 else index[0]), year

    def totals(self, name: str) -> pd.DataFrame | None:
        """Regions by years, if the table's ages and sexes can be added up in each."""
        try:
            with quietly():
                found = self.observed(name, ["region"], None)
        except InputError:
            return None
        return pd.DataFrame(found.counts, found.listed.ids, list(found.years))

    def observed(self, name: str, levels: Sequence[str], regions: pd.Index | None) -> Observations:
        column = levels[0] if levels[0] in self else self.options.id
        options = replace(self.options, id=column, count_column=name, level=None if regions is None else "all")
        kept = [level for level in levels[1:] if level in ("sex", "age") or level in self]
        return observe(self.frame, options, what=self.what, keep=kept, known=regions)

    def checked(self, counts: pd.Series) -> pd.Series:
        """Refuse a count that is missing or negative."""
        return checked(counts, f"{self.what}, column {counts.name!r}", [set(counts.index.names)])

    def _year(self, found: Observations, launch: float | None) -> float | None:
        if not (known := sorted(as_year(year) for year in found.years if not np.isnan(year))):
            return None
        if not (past := [year for year in known if launch is None or year <= launch]):
            raise InputError(f"{self.what} has nothing up to {launch}. Choose a launch from {listing(known, 14)}.")
        if past[-1] != launch and (launch is not None or len(known) > 1):
            note(f"{self.what}: the rows of {past[-1]} are used. Choose another year with --launch.")
        return past[-1]

    def _without_sums(self, rows: pd.DataFrame, levels: list[str]) -> pd.DataFrame:
        places = [rows[level] for level in levels if level not in ("sex", "age")]
        sums = np.any([each.isin(list(filter(is_total, each.cat.categories))) for each in places], axis=0)
        if sums.any():
            note(f"{self.what}: rows of totals are left out, as a total is not a region.")
        return rows[~sums]

    def _labels(self, cells: pd.Series, regions: pd.Index | None, ages: pd.Index | None) -> pd.Index:
        """One level of the index, spelled as the system has it."""
        places, used = in_use(cells.cat.codes.to_numpy())
        labels = as_text(cells.cat.categories[used])
        if cells.name in ("sex", "age"):
            labels = self._sexes(labels) if cells.name == "sex" else self._first_ages(labels, ages)
        elif regions is not None:
            labels = respell(labels, regions, self.what)
        return labels[places].rename(cells.name)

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
