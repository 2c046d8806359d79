"""What a source says of each area, ready to join: its counts, covariates, labels and shape."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import geopandas as gpd
import pandas as pd

from ...common.ids import positions
from .headers import COUNT
from .numbers import numbers


@dataclass
class Columns:
    """A source's values, each indexed by id, under lower-case names.

    Attributes
    ----------
    values
        By variable and year, which is None without a date.
    dates
        The exact date of each year's counts, where the source gives one.
    ages
        The counts by id and age, with a column per year.
    surveyed
        The years whose counts come from a sample survey, and give way to any other count.
    fates
        Of the areas that lack the last count, whether the source's totals show that they ended.
    """

    ids: pd.Index
    what: str
    geometry: gpd.GeoSeries | None = None
    labels: dict[str, pd.Series] = field(default_factory=dict)
    values: dict[tuple[str, float | None], pd.Series] = field(default_factory=dict)
    headers: list[str] = field(default_factory=list)
    dates: dict[float, float] = field(default_factory=dict)
    ages: pd.DataFrame | None = None
    surveyed: frozenset[float] = frozenset()
    fates: Mapping[str, bool] = field(default_factory=dict)

    def years(self, name: str = COUNT) -> list[float]:
        return sorted(year for variable, year in self.values if variable == name and year is not None)

    def counts(self, years: Iterable[float]) -> pd.DataFrame:
        columns = {year: self.values[COUNT, year] for year in years}
        return pd.DataFrame(
            {year: each if each.dtype == float else numbers(each) for year, each in columns.items()}, index=self.ids
        )

    def on(self, ids: pd.Index, own: pd.Index | None = None) -> Columns:
        """The rows for `ids`, missing where there is none. `own` respells the present ids first."""
        own = self.ids if own is None else own
        rows = positions(ids, own)

        def moved(values: pd.Series) -> pd.Series:
            return values.reset_index(drop=True).reindex(rows).set_axis(ids)

        ages = self.ages
        if ages is not None:
            ages = ages.rename(index=dict(zip(self.ids, own, strict=True)), level="id")
            ages = ages[ages.index.isin(ids, level="id")]
        return replace(
            self,
            ids=ids,
            geometry=None if self.geometry is None else moved(self.geometry),
            labels={name: moved(values) for name, values in self.labels.items()},
            values={key: moved(values) for key, values in self.values.items()},
            ages=ages,
            fates={own[self.ids.get_loc(id)]: ended for id, ended in self.fates.items() if id in self.ids},
        )
