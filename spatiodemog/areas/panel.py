"""The panel: areas by dates, valid once built."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from typing import ClassVar

import geopandas as gpd
import numpy as np
import pandas as pd

from ..common.ids import aligned, as_text, in_order, one_spelling, positions, unique_ids
from ..common.messages import InputError, counted, fault, listing, note
from .space import Space
from .trends import filled, log_growth

WHOLE_AREA = "all"
MAX_AREAS = 30_000_000


class Panel:
    """Population counts for a fixed set of areas at two or more dates.

    Most users call `read_panel`. Every argument here is indexed by area id; ids become text, are matched by
    value and are sorted, so the order of rows never matters.

    Parameters
    ----------
    population
        One row per area and one column per year. Years need not be evenly spaced, and a count may be missing.
    geometry
        Polygons or points.
    parent
        The larger unit that holds each area, such as its county.
    names
        Names to show beside the ids.
    covariates
        For each name, a Series if it does not change, or a DataFrame with one column per year. A Series of text or
        of categories has no slope, and goes to `groups`.
    groups
        Other units that the areas belong to, a column each, such as the municipality. See `Forecast.sum_by`.
    ages
        The same people by age, for `Auto`: a row for each ``id`` and ``age`` (the group's first year; the last group
        is open), and a column for each year that has them.
    dates
        For a year whose counts are known to the day, that date as a fraction: ``{2019: 2019.5}`` for 1 July.
    outlines
        Polygons to draw as context on maps. By default, the dissolved parents.
    label
        What the data are, printed on summaries and maps.
    source
        Whose the data are, printed in reports.

    Examples
    --------
    >>> counts = pd.DataFrame({1990: [120, 80], 2000: [150, 75], 2010: [170, 70]}, index=["a", "b"])
    >>> Panel(counts).until(2000).years
    (1990, 2000)
    """

    FEWEST_YEARS: ClassVar[int] = 2

    def __init__(
        self,
        population: pd.DataFrame,
        *,
        geometry: gpd.GeoSeries | None = None,
        parent: pd.Series | None = None,
        names: pd.Series | None = None,
        covariates: Mapping[str, pd.Series | pd.DataFrame] | None = None,
        groups: pd.DataFrame | None = None,
        ages: pd.DataFrame | None = None,
        dates: Mapping[float, float] | None = None,
        outlines: gpd.GeoSeries | None = None,
        label: str = "",
        source: str = "",
    ) -> None:
        self._population = _checked_counts(population, self.FEWEST_YEARS)
        ids = self.ids
        self._space = None if geometry is None else self._space_of(aligned(geometry.geometry, ids, "the geometry"))
        self._parent = None if parent is None else _checked_parent(parent, ids)
        self._names = None if names is None else _as_text(aligned(names, ids, "the names")).rename("name")
        given = {
            name.lower(): aligned(values, ids, f"covariate {name!r}") for name, values in (covariates or {}).items()
        }
        if len(given) < len(covariates or {}):
            raise InputError(f"Two of the covariates {listing(covariates or {})} differ only in case. Rename one.")
        kinds = {name: values for name, values in given.items() if _is_category(values, name)}
        self._covariates = {name: _as_numbers(values) for name, values in given.items() if name not in kinds}
        groups = (pd.DataFrame(index=ids) if groups is None else aligned(groups, ids, "the groups")).assign(**kinds)
        self._groups = pd.DataFrame({str(name).lower(): _as_text(groups[name]) for name in groups}, index=ids)
        self._ages = None if ages is None else _checked_ages(ages, ids)
        self._dates = {as_year(year): float(date) for year, date in (dates or {}).items()}
        self._outlines = outlines
        self.label, self.source = label, source

    @property
    def ids(self) -> pd.Index:
        """The areas, as sorted text."""
        return self._population.index

    @property
    def years(self) -> tuple[float, ...]:
        """The dates of the counts, ascending."""
        return tuple(as_year(year) for year in self._population.columns)

    @property
    def population(self) -> pd.DataFrame:
        """Counts, by id and year."""
        return self._population.copy()

    @property
    def filled(self) -> pd.DataFrame:
        """The counts that forecasts start from: a gap is filled on a line between the area's other counts."""
        return filled(self.population)

    _filled = filled  # methods written outside the package use this name

    @property
    def base(self) -> pd.Series:
        """The filled counts of the last census, which is the launch of a forecast."""
        last = self._population.iloc[:, -1]
        return self.filled.iloc[:, -1] if last.hasnans else last.copy()

    @property
    def geometry(self) -> gpd.GeoSeries | None:
        """Polygons or points by id, if any."""
        return None if self._space is None else self._space.geometry.copy()

    @property
    def parent(self) -> pd.Series | None:
        """Each area's larger unit, if given."""
        return None if self._parent is None else self._parent.copy()

    @property
    def names(self) -> pd.Series | None:
        """Each area's name, if given."""
        return None if self._names is None else self._names.copy()

    @property
    def groups(self) -> pd.DataFrame:
        """The other units that the areas belong to, a column each."""
        return self._groups.copy()

    @property
    def ages(self) -> pd.DataFrame | None:
        """Counts by id and age, with a column per year, if given."""
        return None if self._ages is None else self._ages.copy()

    @property
    def dates(self) -> dict[float, float]:
        """The exact date of each year's counts, as a fraction, where it is known."""
        return {year: self._dates[year] for year in self.years if year in self._dates}

    @property
    def outlines(self) -> gpd.GeoSeries | None:
        """The polygons drawn as context on maps, if given."""
        return None if self._outlines is None else self._outlines.copy()

    @property
    def covariates(self) -> dict[str, pd.Series | pd.DataFrame]:
        """The covariates that were given; `covariate` also derives population and density."""
        return {name: values.copy() for name, values in self._covariates.items()}

    def __len__(self) -> int:
        return len(self._population)

    def __repr__(self) -> str:
        kind = "areas" if self._space is None else "points" if self._space.is_points else "polygons"
        within = "" if self._parent is None else f" in {self._parent.nunique():,} parents"
        text = f"{self.label or 'Panel'}: {len(self):,} {kind}{within}"
        text += f"; counts for {listing(self.years, 14)}" if self.years else ""
        return f"{text}; covariates {listing(self._covariates)}" if self._covariates else text

    def until(self, year: float) -> Panel:
        """The panel as it was known in `year`: every count and covariate dated later is gone."""
        past = copy.copy(self)
        past._population = self._population[years_until(self.years, year, self.FEWEST_YEARS)]
        cut = {
            name: values.loc[:, values.columns <= year] if values.ndim == 2 else values
            for name, values in self._covariates.items()
        }
        past._covariates = {name: values for name, values in cut.items() if not values.empty}
        if self._ages is not None:
            known = self._ages.loc[:, self._ages.columns <= year]
            past._ages = None if known.empty else known
        return past

    def subset(self, ids: Iterable[object] | None = None, years: Iterable[float] | None = None) -> Panel:
        """Some of the areas, some of the censuses, or both."""
        rows = self.ids if ids is None else as_text(ids if isinstance(ids, pd.Index) else list(ids)).unique()
        if len(unknown := rows[(places := positions(rows, self.ids)) < 0]):
            raise InputError(f"The panel does not hold {counted(unknown, 'id')}. Choose from panel.ids.")
        columns = list(self.years) if years is None else chosen_years(self.years, years)
        if rows.empty or len(columns) < self.FEWEST_YEARS:
            raise InputError("A panel needs at least one area and two years. Choose more.")
        part = copy.copy(self)
        part._population = self._population[columns]
        if len(rows) == len(self):
            return part
        keep = np.zeros(len(self), dtype=bool)
        keep[places] = True
        part._population, part._groups = part._population[keep], self._groups[keep]
        part._parent, part._names = (None if text is None else text[keep] for text in (self._parent, self._names))
        part._covariates = {name: values[keep] for name, values in self._covariates.items()}
        if self._ages is not None:
            part._ages = self._ages[self._ages.index.isin(rows, level="id")]
        part._space = None if self._space is None else self._space.part(keep)
        return part

    def growth(self, start: float | None = None, end: float | None = None) -> pd.Series:
        """ln(P_end / P_start), missing where either count is missing or zero.

        By default `end` is the last census and `start` the one before `end`.
        """
        start, end = period_of(self, start, end)
        return pd.Series(log_growth(self._population, start, end), index=self.ids, name=f"growth {start}-{end}")

    def covariate(self, name: str, year: float) -> pd.Series:
        """A covariate as known in `year`: its value then or, with a warning, its latest earlier value.

        ``population`` is always there, and ``density`` (people per square mile) where there are polygons.
        Names are matched in any letter case.
        """
        name = name.lower()
        if derives(self, name):
            return derived(self, name, self._population[chosen_years(self.years, [year])[0]])
        if name not in self._covariates and name[:10] in self._covariates:
            note(f"A shapefile cuts names to ten characters, so covariate {name[:10]!r} is taken for {name!r}.")
            return self.covariate(name[:10], year).rename(name)
        if name not in self._covariates:
            raise InputError(self._no_covariate(name))
        values = self._covariates[name]
        if values.ndim == 2:
            known = values.columns[values.columns <= year]
            if known.empty:
                raise InputError(
                    f"Covariate {name!r} is needed for {year} but starts in {values.columns[0]}. "
                    f"Add its {year} values, or leave it out."
                )
            if known[-1] != year:
                note(f"Covariate {name!r} has no values for {year}; those of {known[-1]} are used.")
            values = values[known[-1]]
        return values.rename(name).copy()

    def to_frame(self) -> pd.DataFrame:
        """One row per area, in the wide layout that `read_panel` reads; a GeoDataFrame if there is geometry."""
        columns = {"name": self._names, "parent": self._parent, **self._groups}
        for name, values in {"pop": self._population, **self._covariates}.items():
            dated, stem = values.ndim == 2, name + "_" * name[-1:].isdigit()
            columns |= {f"{stem}{as_year(year)}": values[year] for year in values} if dated else {name: values}
        frame = pd.DataFrame({name: values for name, values in columns.items() if values is not None})
        return frame if self._space is None else gpd.GeoDataFrame(frame, geometry=self._space.geometry)

    @staticmethod
    def _space_of(geometry: gpd.GeoSeries) -> Space:
        return Space(geometry)

    def _no_covariate(self, name: str) -> str:
        if name == "density":
            return "Density needs polygons. Add density columns of your own, or use log(population)."
        if name in self._groups:
            return f"{name!r} holds categories, which have no slope. Write C({name}) in regress, or give numbers."
        known = [*self._covariates, *(each for each in ("population", "density") if derives(self, each))]
        until = f" up to {self.years[-1]}" if self.years else ""
        return f"There is no numeric covariate {name!r}{until}. Choose from {listing(known, 30)}."


class Layer(Panel):
    """Areas with their shapes, covariates and groups, but without counts: what `regress` needs of a plain layer."""

    FEWEST_YEARS = 0

    @staticmethod
    def _space_of(geometry: gpd.GeoSeries) -> Space:
        return Space(geometry, flat_if_unknown=True)


def counts_of(panel: Panel) -> pd.DataFrame:
    """The counts without a copy, for code that only reads them."""
    return panel._population


def covariates_of(panel: Panel) -> Mapping[str, pd.Series | pd.DataFrame]:
    """The covariates without a copy, for code that only reads them."""
    return panel._covariates


def space_of(panel: Panel) -> Space | None:
    return panel._space


def located(panel: Panel, purpose: str) -> Space:
    """The panel's space, which `purpose` needs."""
    if panel._space is None:
        raise InputError(
            f"The data have no geometry, and {purpose} cannot do without. "
            "Read a boundary file, or add lon and lat columns."
        )
    return panel._space


def parents_of(panel: Panel) -> pd.Series:
    """Each area's parent; without parents, the study area is the one parent."""
    return pd.Series(WHOLE_AREA, index=panel.ids, name="parent") if panel._parent is None else panel._parent


def period_of(panel: Panel, start: float | None, end: float | None) -> tuple[float, float]:
    """Two of the censuses; by default the last, and the one before `end`."""
    end = panel.years[-1] if end is None else chosen_years(panel.years, [end])[0]
    start = years_until(panel.years, end)[-2] if start is None else chosen_years(panel.years, [start])[0]
    if start >= end:
        raise InputError(f"A period must start before it ends; {start} to {end} does not.")
    return start, end


def having(panel: Panel, values: pd.Series) -> Panel:
    """The areas that have one of these values, so that weights can be built among them alone."""
    known = np.isfinite(aligned(values, panel.ids, "the values").astype(float))
    if not known.any():
        raise InputError(f"No area has a value of {values.name}. Growth needs two counts above zero.")
    if not known.all():
        note(f"Left out {counted(with_names(panel, panel.ids[~known]))} without a value of {values.name}.")
    return panel if known.all() else panel.subset(panel.ids[known])


def titled(panel: Panel, title: str) -> str:
    """The title, led by what the data are, so that simulated data always say so."""
    return f"{panel.label}: {title}" if panel.label else title[:1].upper() + title[1:]


def with_names(panel: Panel, ids: Iterable[str]) -> list[str]:
    """Ids with their names, for messages."""
    names = {} if panel._names is None else panel._names
    return [f"{id} {names[id]}" if names.get(id, "") not in ("", id) else id for id in ids]


def derives(panel: Panel, name: str) -> bool:
    """Whether a covariate follows from the counts. A column of the same name takes precedence."""
    name = name.lower()
    known = name == "population" or (name == "density" and has_polygons(panel))
    return known and name not in panel._covariates and not panel._population.columns.empty


def derived(panel: Panel, name: str, population: pd.Series) -> pd.Series:
    """A covariate that `derives`, for these counts."""
    per = 1.0 if name.lower() == "population" else located(panel, "density").square_miles
    return (population / per).rename(name)


def has_polygons(panel: Panel) -> bool:
    return panel._space is not None and not panel._space.is_points


def as_year(value: object) -> float:
    """A date in years: an int where it is whole."""
    try:
        year = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        year = np.nan
    if not np.isfinite(year):
        raise InputError(f"{value!r} is not a year. Write years as numbers, such as 1990.")
    return int(year) if year.is_integer() else year


def years_until(years: Iterable[float], last: float, fewest: int = 2) -> list[float]:
    """The years up to `last`, of which there must be `fewest`."""
    years = sorted(years)
    past = [year for year in years if year <= last]
    if len(past) < fewest:
        needed = "A census is" if fewest == 1 else "Two censuses are"
        raise InputError(
            f"{needed} needed up to {last}, but the counts are for {listing(years, 14)}. Choose a later year."
        )
    return past


def chosen_years(years: Iterable[float], wanted: Iterable[float]) -> list[float]:
    """The wanted years, all of which must be among `years`."""
    years, wanted = list(years), sorted({as_year(year) for year in wanted})
    if absent := [year for year in wanted if year not in years]:
        raise InputError(f"There are no counts for {listing(absent)}. Choose from {listing(years, 30)}.")
    return wanted


def _as_text(values: pd.Series) -> pd.Series:
    return pd.Series(as_text(values), index=values.index, name=values.name)


def _is_category(values: pd.Series | pd.DataFrame, name: str) -> bool:
    if isinstance(values, pd.DataFrame):
        if any(isinstance(kind, pd.CategoricalDtype) for kind in values.dtypes):
            raise InputError(f"Covariate {name!r} holds categories by year. Give one year's, or a 0/1 column for each.")
        return False
    if isinstance(values.dtype, pd.CategoricalDtype):
        return True
    return bool(values.notna().any() and pd.to_numeric(values, errors="coerce").isna().all())


def _as_numbers(values: pd.Series | pd.DataFrame) -> pd.Series | pd.DataFrame:
    if values.ndim == 1:
        return pd.to_numeric(values, errors="coerce").astype(float)
    years = pd.Index([as_year(year) for year in values.columns], name="year")
    if years.has_duplicates:
        raise InputError(f"There are two columns for {listing(years[years.duplicated()])}. Keep one.")
    values = values.set_axis(years, axis=1)
    return (values.copy() if (values.dtypes == "float64").all() else values.apply(_as_numbers)).sort_index(axis=1)


def _checked_counts(population: pd.DataFrame, fewest: int) -> pd.DataFrame:
    if len(population) == 0:
        raise InputError("There are no areas. Give one row of counts per area.")
    if population.shape[1] < fewest:
        found = listing(population.columns) or "none"
        raise InputError(f"Counts are needed for at least two years (found: {found}). Add another census.")
    if len(population) > MAX_AREAS:
        raise InputError(f"There are {len(population):,} areas, and the limit is {MAX_AREAS:,}. Split the study area.")
    given = population.set_axis(unique_ids(population.index, "The counts"))
    given = given if in_order(given.index) else given.iloc[given.index.argsort()]
    if given.columns.empty:
        return given
    counts = _as_numbers(given)
    if (values := counts.to_numpy()).min() >= 0 and values.max() < np.inf:
        return counts
    if (text := given.notna().sum(axis=1) > np.isfinite(counts).sum(axis=1)).any():
        fault(f"A count is not a number for {counted(counts.index[text])}. Correct it, or use read_panel on the table.")
    if (negative := counts < 0).any(axis=None):
        fault(
            f"Counts are negative in {_where(negative)}. Correct them; if that is a code for unknown, leave it blank."
        )
    counts = counts.where(np.isfinite(counts) & ~negative)
    if (missing := counts.isna() & ~negative).any(axis=None):
        note(
            f"Counts are missing in {_where(missing)}. Forecasts fill them in from the area's other counts, and "
            "say so; regressions and scores leave them out."
        )
    return counts


def _checked_ages(ages: pd.DataFrame, ids: pd.Index) -> pd.DataFrame:
    if set(ages.index.names) != {"id", "age"}:
        raise InputError("The ages need a row for each id and age. Give them an index of those two names.")
    areas, groups = as_text(ages.index.get_level_values("id")), ages.index.get_level_values("age")
    if not pd.api.types.is_numeric_dtype(groups):
        raise InputError(f"The ages {listing(groups.unique())} are not numbers. Give each group's first year.")
    if len(unknown := areas.unique().difference(ids)):
        raise InputError(f"The ages hold {counted(unknown, 'id')} that the counts lack. Correct them.")
    index = pd.MultiIndex.from_arrays([areas, groups], names=["id", "age"])
    if index.has_duplicates:
        raise InputError(f"An age is given twice for {counted(areas[index.duplicated()].unique())}. Add up the sexes.")
    return _as_numbers(ages.set_axis(index).sort_index())


def _where(cells: pd.DataFrame) -> str:
    return listing(
        (f"{as_year(year)} for {counted(cells.index[rows])}" for year, rows in cells.items() if rows.any()), 3
    )


def _checked_parent(parent: pd.Series, ids: pd.Index) -> pd.Series:
    parent = one_spelling(aligned(parent, ids, "the parents"), "Parents")
    if (orphans := parent == "").any():
        fault(f"No parent is given for {counted(ids[orphans])}. Fill it in, or name no parent column.")
    kinds = pd.Index(parent.unique())
    if (alike := kinds.str.casefold().str.rstrip(".").duplicated(keep=False)).any():
        note(f"The parents {listing(sorted(kinds[alike]))} are spelled almost alike, but count as different ones.")
    return parent.rename("parent" if parent.name is None else parent.name)
