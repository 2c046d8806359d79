"""The cohort panel: counts by area, date, age group and perhaps sex, valid once built."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ..areas.panel import Panel, chosen_years, years_until
from ..common.ids import aligned, unique_ids
from ..common.messages import InputError, counted, listing, note
from ..forecasts.cells import Cells
from . import cells
from .groups import Ages, age_key, read_ages, read_sexes


class _OneDate(Panel):
    FEWEST_YEARS = 1


class CohortPanel:
    """Counts by age group or grade, and perhaps sex, for a fixed set of areas at one or more dates.

    Most users call `read_cohorts`. An absent row is zero, with a warning. The order of rows never matters.

    Parameters
    ----------
    counts
        A long table with the columns ``id``, ``year``, ``age`` or ``grade``, ``population`` and perhaps ``sex``.
        Groups are written like ``7``, ``K``, ``5-9`` or ``85+``; a bare number is the group's first age. An
        ordered categorical of other labels stands for successive grades.
    geometry, parent, names
        As for `Panel`, by id. An area whose geometry is missing has no neighbours.
    open_ended
        Whether the last group holds everyone older. By default its label decides; a bare age is open if it is
        65 or more, or ends groups of several years that begin at 0, with a warning either way.
    age_width, oldest
        Gather the ages into groups of this many years, and into an open group from this age.
    label, source
        What the data are, and whose.

    Attributes
    ----------
    counts
        The array by year, area, sex and age. Read it, but do not change it.
    age_groups
        The groups' first ages (``lower``), ``width`` and ``titles``.
    mapped
        The `totals` of the areas that have a location.
    unmatched
        For counts made from individual records: by year, how many were ``matched`` to an area, had
        ``no_location``, or lay ``outside`` every area. Otherwise None.

    Examples
    --------
    >>> rows = {"id": "a", "year": [2020, 2020, 2021, 2021], "grade": ["K", 1, "K", 1], "population": [9, 8, 7, 9]}
    >>> CohortPanel(pd.DataFrame(rows))
    Cohorts: 1 areas; grades K to 1; counts for 2020, 2021
    """

    def __init__(
        self,
        counts: pd.DataFrame,
        *,
        geometry: gpd.GeoSeries | None = None,
        parent: pd.Series | None = None,
        names: pd.Series | None = None,
        open_ended: bool | None = None,
        age_width: int | None = None,
        oldest: int | None = None,
        label: str = "",
        source: str = "",
    ) -> None:
        noun = "grade" if "grade" in counts else "age"
        if counts.empty or not {"id", "year", noun, "population"} <= set(counts.columns):
            raise InputError(
                "The counts need rows with the columns id, year, age or grade, and population; they have "
                f"{len(counts):,} with {listing(counts.columns, 20)}. Rename the columns, or use read_cohorts."
            )
        area, areas = cells.distinct(counts, "id")
        listed = next((given.index for given in (geometry, parent, names) if given is not None), areas)
        ids = unique_ids(listed, "The areas").sort_values()
        area = cells.area_places(areas, ids, "The counts")[area]
        date, years = cells.year_places(counts)
        sex, self._sexes = np.zeros(len(counts), dtype=int), tuple[str, ...]()
        if "sex" in counts:
            sex, labels = cells.distinct(counts, "sex")
            self._sexes, places = read_sexes(labels)
            sex = places[sex]
        row_label, labels = cells.distinct(counts, noun)
        keys = [age_key(text) for text in labels]
        if getattr(counts[noun].dtype, "ordered", False) and any(isinstance(key, str) for key in keys):
            self.age_groups = Ages(tuple(map(str, counts[noun].cat.categories)), 0, 1, bool(open_ended), "grade")
            places = self.age_groups.places(labels)
        else:
            self.age_groups, places = read_ages(labels, noun, open_ended, age_width, oldest)
        values = cells.checked_counts(counts, [date, area, sex, pd.factorize(pd.Index(keys))[0][row_label]])
        where, shape = (
            [date, area, sex, places[row_label]],
            (len(years), len(ids), len(self._sexes) or 1, len(self.age_groups)),
        )
        self.counts = cells.summed(values, where, shape)
        present = cells.summed(np.ones(len(values)), where, shape) > 0
        # The first year with a row for each group. A grade that is introduced later was not empty, but unrecorded.
        self.since = np.array(years)[present.any(axis=(1, 2)).argmax(axis=0)]
        self._geometry = None if geometry is None else aligned(geometry.geometry, ids, "the geometry", "the areas")
        self.unmatched: pd.DataFrame | None = None
        self._settle(ids, years, {"parent": parent, "names": names, "label": label, "source": source})
        self._note_gaps(present)

    @property
    def ids(self) -> pd.Index:
        """The areas, as sorted text."""
        return self._totals.ids

    @property
    def years(self) -> tuple[float, ...]:
        """The dates of the counts, ascending."""
        return self._totals.years

    @property
    def ages(self) -> tuple[int | str, ...]:
        """The groups, youngest first: whole numbers where all were given so, and otherwise the given text."""
        return self.age_groups.labels

    @property
    def sexes(self) -> tuple[str, ...]:
        """Empty if the counts are not by sex."""
        return self._sexes

    @property
    def open_ended(self) -> bool:
        """Whether the last group holds everyone older."""
        return self.age_groups.open_ended

    @property
    def population(self) -> pd.DataFrame:
        """Counts by id, sex (if given) and age, with one column per year."""
        return self.cells.wide()

    @property
    def cells(self) -> Cells:
        """The counts with their labels."""
        return Cells(self.counts, self.years, self.ids, self.sexes, self.ages)

    @property
    def totals(self) -> Panel:
        """Each area's sum over ages and sexes, for the package's other methods.

        It has the geometry only if every area has a location, and the ages if they run from birth to an open group.
        """
        return self._totals

    @property
    def label(self) -> str:
        """What the data are, printed on summaries and pictures. It can be set."""
        return self._totals.label

    @label.setter
    def label(self, text: str) -> None:
        self._totals.label = self.mapped.label = text

    def __len__(self) -> int:
        return len(self._totals)

    def __repr__(self) -> str:
        return (
            f"{self.label or 'Cohorts'}: {len(self):,} areas; {self.age_groups}{' by sex' * bool(self._sexes)}; "
            f"counts for {listing(self.years, 14)}"
        )

    def until(self, year: float) -> CohortPanel:
        """The panel as it was known in `year`: later counts are gone, and so are groups first recorded later."""
        return self.subset(years=years_until(self.years, year, 1))

    def subset(
        self,
        ids: Iterable[object] | None = None,
        years: Iterable[float] | None = None,
        ages: Iterable[object] | None = None,
    ) -> CohortPanel:
        """Some of the areas, some of the dates, or some successive age groups."""
        totals, years = self._totals.subset(ids), list(self.years) if years is None else chosen_years(self.years, years)
        if not years:
            raise InputError(f"No date is chosen. Choose from {listing(self.years, 30)}.")
        known = np.flatnonzero(self.since <= years[-1])
        chosen = np.arange(known[0], known[-1] + 1) if ages is None else np.unique(self.age_groups.places(ages))
        if len(chosen) < 2 or (np.diff(chosen) != 1).any():
            raise InputError(f"Choose two or more successive groups from {listing(self.ages, 30)}.")
        part = copy.copy(self)
        part.age_groups, part.since = self.age_groups.between(chosen[0], chosen[-1]), self.since[chosen]
        if chosen[-1] < known[-1]:
            part.age_groups = replace(part.age_groups, open_ended=False)
        dates, rows = np.searchsorted(self.years, years), self.ids.get_indexer(totals.ids)
        part.counts = self.counts[dates][:, rows][..., chosen]
        part._geometry = None if self._geometry is None else self._geometry.iloc[rows]
        part.unmatched = None if self.unmatched is None else self.unmatched.loc[years]
        part._settle(totals.ids, years, _about(totals))
        return part

    def to_frame(self) -> pd.DataFrame:
        """One row per area, year, sex and age, in the layout that `read_cohorts` reads."""
        return self.cells.long().rename(columns={"age": self.age_groups.noun})

    def holding(self, counts: np.ndarray) -> CohortPanel:
        """The same areas, dates and groups with other counts."""
        other = copy.copy(self)
        other.counts = counts
        other._settle(self.ids, self.years, _about(self._totals))
        return other

    def _settle(self, ids: pd.Index, years: Sequence[float], about: dict) -> None:
        """Build the panel of totals, and `mapped`, that of the areas with a location."""
        if len(self.age_groups) < 2:
            raise InputError(
                f"Cohorts need two or more {self.age_groups.noun}s, not just {self.ages[0]}. Add the others."
            )
        sums, shapes = pd.DataFrame(self.counts.sum(axis=(2, 3)).T, index=ids, columns=years), self._geometry
        located = np.zeros(len(ids), dtype=bool) if shapes is None else has_location(shapes)
        kind = _OneDate if len(years) == 1 else Panel
        self._totals = kind(sums, geometry=shapes if located.all() else None, ages=self._by_age(ids, years), **about)
        self.mapped = self._totals
        if shapes is not None and located.any() and not located.all():
            names = None if self._totals.names is None else self._totals.names[located]
            self.mapped = kind(sums[located], geometry=shapes[located], names=names, label=about["label"])
        self.located = np.flatnonzero(located)

    def _by_age(self, ids: pd.Index, years: Sequence[float]) -> pd.DataFrame | None:
        ages = self.age_groups
        return Cells(self.counts.sum(axis=2), years, ids, ages=ages.lower.tolist()).wide() if ages.whole_life else None

    def _note_gaps(self, present: np.ndarray) -> None:
        recorded = np.array(self.years)[:, None] >= self.since
        if absent := int((~present & recorded[:, None, None, :]).sum()):
            blank = self.ids[~present.any(axis=(2, 3)).all(axis=0)]
            whole = f" For at least one year there is no row at all for {counted(blank)}." if len(blank) else ""
            note(f"{absent:,} of the {present.size:,} counts have no row and are taken as zero.{whole}")
        if late := [
            f"{age} from {year}" for age, year in zip(self.ages, self.since, strict=True) if year > self.years[0]
        ]:
            note(
                f"Some {self.age_groups.noun}s are recorded only later ({listing(late)}), and are fitted from then on."
            )
        if 0 < len(self.located) < len(self):
            note(
                f"There is no location for {counted(self.ids.delete(self.located))}. "
                "They have no neighbours to pool with, and are left off the maps."
            )


def by_age(panel: object) -> CohortPanel:
    """The panel, which must have ages."""
    if not isinstance(panel, CohortPanel):
        raise InputError("A cohort method needs counts by age or grade. Read them with read_cohorts.")
    return panel


def _about(totals: Panel) -> dict:
    return {"parent": totals.parent, "names": totals.names, "label": totals.label, "source": totals.source}


def has_location(geometry: gpd.GeoSeries) -> np.ndarray:
    return np.isfinite(geometry.bounds.to_numpy()).all(axis=1)
