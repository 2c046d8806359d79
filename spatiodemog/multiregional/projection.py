"""A projected population by region and age, and the steps that lead to it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from ..areas.panel import Panel, as_year
from ..common.messages import InputError, listing
from .accounts import accounts
from .grid import Grid

USUAL_HORIZON, LONGEST_HORIZON = 50, 1000


class Projection:
    """People by region, age and perhaps sex, at the launch and after each step, from `System.project`."""

    def __init__(
        self,
        grid: Grid,
        years: Sequence[float],
        path: Sequence[np.ndarray],
        method: str,
        shapes: gpd.GeoSeries | None,
        components: Mapping[str, np.ndarray] | None = None,
    ) -> None:
        self.grid, self.cells = grid, grid.cells(years, path)
        self._method, self._shapes, self._components = method, shapes, components

    @property
    def method(self) -> str:
        """``multiregional``, ``two-stage`` or ``two-stage-feedback``."""
        return self._method

    @property
    def years(self) -> tuple[float, ...]:
        """The launch, then the end of each step."""
        return tuple(self.cells.years)

    @property
    def population(self) -> pd.DataFrame:
        """Regions, sexes (if given) and ages by years."""
        return self.cells.wide()

    @property
    def totals(self) -> pd.DataFrame:
        """Regions by years."""
        return self.cells.totals()

    @property
    def components(self) -> pd.DataFrame:
        """By region and step: ``start + births − deaths + net_migration + adjustment = end``, and the gross flows.

        The adjustment is zero unless the last age group is ``replaced``.
        """
        if self._components is None:
            raise InputError("A two-stage projection has no components of change. Use System.project.")
        return accounts(self.totals, self._components)

    def __repr__(self) -> str:
        first, last = self.totals.sum().iloc[[0, -1]]
        return self.grid.titled(
            f"{self._method} projection of {len(self.grid.regions):,} regions, "
            f"from {first:,.0f} people in {self.years[0]} to {last:,.0f} in {self.years[-1]}"
        )

    def to_frame(self) -> pd.DataFrame:
        """One row per region, year, sex (if given) and age."""
        return self.cells.long()

    def to_panel(self) -> Panel:
        """The regions' totals as a panel, for the maps of the rest of the package."""
        return Panel(self.totals, geometry=self._shapes, label=self.grid.titled("projection"))

    def errors(self, reference: Projection | pd.DataFrame) -> pd.DataFrame:
        """How far this is from another projection, or from counts laid out like `population`.

        For each region and shared year after the launch, ``percent_error`` is 100 (this − reference) / reference
        for the total, and ``age_dissimilarity`` is the percent of people who would have to change age group for
        the two age compositions to agree. Both are missing where the reference has nobody.
        """
        given = reference.population if isinstance(reference, Projection) else reference
        years = [year for year in self.years[1:] if year in given]
        if not years:
            raise InputError(f"The reference has none of the projected years. Give it {listing(self.years[1:])}.")
        if set(given.index.names) != set(self.grid.index.names):
            raise InputError(f"The reference must be indexed by {listing(self.grid.index.names)}, as population is.")
        arrays = [self.grid.array(given[year], f"The reference for {year}", np.nan) for year in years]
        if (absent := np.isnan(arrays[0])).any():
            raise InputError(f"The reference has no count for {self.grid.places(absent)}. Give every region and age.")
        tables = self.population[years], self.grid.cells(years, arrays).wide()
        both = [table.groupby(["region", "age"]).sum() for table in tables]
        ours, theirs = (table.groupby("region").sum() for table in both)
        theirs = theirs.where(theirs > 0)
        gaps = both[0].div(ours, level="region") - both[1].div(theirs, level="region")
        return pd.DataFrame(
            {
                "percent_error": (100 * (ours / theirs - 1)).stack(),
                "age_dissimilarity": 50 * gaps.abs().groupby("region").sum(min_count=1).stack(),
            }
        )


def step_years(launch: float, to: float | None, width: int) -> list[float]:
    """The launch, and the end of each step up to `to`.

    >>> step_years(1961, 1971, 5)
    [1961, 1966, 1971]
    """
    steps = np.ceil(USUAL_HORIZON / width) if to is None else (as_year(to) - launch) / width
    if not 0 < steps * width <= LONGEST_HORIZON:
        remedy = "Choose another year." if launch else "Say which year the data are for with --launch."
        raise InputError(
            f"A projection from the year {launch} must end later, within {LONGEST_HORIZON:,} years. {remedy}"
        )
    if abs(steps - round(steps)) > 1e-9:
        near = [as_year(launch + width * whole) for whole in (np.floor(steps), np.ceil(steps)) if whole]
        raise InputError(
            f"The projection moves {width} years at a time from {launch}, the width of the age groups. "
            f"End it in {' or '.join(map(str, near))}."
        )
    return [as_year(launch + width * step) for step in range(round(steps) + 1)]
