"""A forecast by age, the steps that adjust it, and what can be read from it."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, Self

import numpy as np
import pandas as pd

from ..areas.panel import WHOLE_AREA, parents_of, titled
from ..common.messages import InputError, listing, note
from ..common.text_table import TextTable
from ..forecasts.cells import Cells
from ..forecasts.forecast import Forecast
from ..forecasts.plausibility import flag_extremes
from . import control, indicators, uncertainty
from .bands import cover_of
from .groups import sex_key
from .panel import CohortPanel

ROUNDED = "rounded"

Level = Literal["id", "parent", "all"] | None


class CohortForecast:
    """What every method by age returns. Each adjustment gives a new forecast and leaves this one as it is.

    Attributes
    ----------
    years
        The years forecast.
    panel
        The data known at the launch.
    method
        ``auto``, ``filter`` or ``components``.
    adjustments
        The steps applied so far, in order.
    counts
        The array by year, area, sex and age. Read it, but do not change it.

    Examples
    --------
    >>> import spatiodemog as sd
    >>> from spatiodemog import cohorts
    >>> towns = cohorts.simulate(30, kind="ages")
    >>> totals = sd.VossKale().fit(towns.totals).forecast(2030)
    >>> cohorts.SpatialFilter().fit(towns).forecast(2030).control(totals)
    Cohort forecast (controlled to model1): 30 areas, from 2020 to 2025, 2030
    """

    def __init__(
        self,
        counts: np.ndarray,
        years: Sequence[float],
        panel: CohortPanel,
        adjustments: tuple[str, ...] = (),
        method: str = "cohort",
        uncertain_as: Forecast | None = None,
    ) -> None:
        self.counts, self.years, self.panel, self.adjustments = counts, tuple(years), panel, adjustments
        self.method, self._uncertain_as, self._keeps_parents = method, uncertain_as, False
        self._totals: pd.DataFrame | None = None
        self._margins: control.Margins | None = None
        self._quarters: np.ndarray | None = None
        self._launch_quarters: np.ndarray | None = None
        self._sums: Forecast | None = None

    @property
    def launch(self) -> float:
        """The year of the last count used."""
        return self.panel.years[-1]

    @property
    def population(self) -> pd.DataFrame:
        """Populations by id, sex (if given) and age, with one column per year."""
        return self.cells.wide()

    @property
    def cells(self) -> Cells:
        """The `counts` with their labels."""
        return Cells(self.counts, self.years, self.panel.ids, self.panel.sexes, self.panel.ages)

    @property
    def totals(self) -> Forecast:
        """Each area's sum over ages and sexes, to score and map like any other forecast."""
        if self._sums is None:
            sums, like = self.cells.totals(), self._uncertain_as
            panel = self.panel.totals
            self._sums = Forecast(sums, panel, "cohort") if like is None else like.recentred(sums, "cohort", panel)
        return self._sums

    @property
    def has_intervals(self) -> bool:
        """Whether `to_frame`, `sum_ages` and `totals` have 80% and 95% intervals."""
        return self._uncertain_as is not None

    def __repr__(self) -> str:
        steps = f" ({', '.join(self.adjustments)})" if self.adjustments else ""
        return f"Cohort forecast{steps}: {len(self.panel):,} areas, from {self.launch} to {listing(self.years)}"

    def control(self, totals: Forecast | pd.DataFrame | pd.Series, by: Literal["id", "parent"] = "id") -> Self:
        """Scale the forecast to totals of areas or of parents, or to a higher projection by age and sex.

        Plain totals scale all ages and sexes of an area by one factor. An area whose total is missing is left as it
        is, and an empty one that is given people takes the study area's age structure; both with a warning.

        After one call of each kind, in either order, both hold, by iterative proportional fitting. Years between
        those given are interpolated. Group quarters keep their size, and later steps are not recomputed.

        Parameters
        ----------
        totals
            A forecast of the same areas, a frame with a column per year, or a Series for the last year. Or a long
            table of ``year``, ``population``, and ``age``, ``sex`` or both; it is for the whole study area unless it
            has a column ``parent``. Its ages may be grouped more finely or more coarsely than the forecast's.
        by
            Whether plain totals are those of areas or of parents.
        """
        if by not in ("id", "parent"):
            raise InputError(f"Totals are by 'id' or by 'parent', not by {by!r}.")
        wanted, margins, keeps_parents = self._totals, self._margins, self._keeps_parents
        if control.has_ages(totals):
            step, margins = "controlled by age", control.Margins.of(totals, self.panel, list(self.years))
        else:
            step = f"controlled to {totals.method if isinstance(totals, Forecast) else 'given totals'}"
            wanted = control.area_totals(totals, by, self.panel, self.cells, self._quarters)
            nested = isinstance(totals, Forecast) and any("controlled" in each for each in totals.adjustments)
            keeps_parents = by == "parent" or nested or _whole_parents(wanted, self.panel)
        counts = control.controlled(self.cells, wanted, margins, self._quarters)
        return self._then(step, counts, _totals=wanted, _margins=margins, _keeps_parents=keeps_parents)

    def round(self) -> Self:
        """Round to whole people, keeping each area's total and every control total. Do this last.

        A sum that is not whole goes to one of the two whole numbers beside it.
        """
        parent = parents_of(self.panel.totals) if self._keeps_parents else None
        return self._then(ROUNDED, control.rounded(self.cells, parent, self._margins))

    def with_quarters(self, quarters: np.ndarray, panel: CohortPanel) -> Self:
        """This forecast of households plus group quarters, as a forecast of `panel`. `GroupQuarters` calls it."""
        held = {"_quarters": quarters, "_launch_quarters": panel.counts[-1:] - self.panel.counts[-1:]}
        return self._then("group quarters held apart", self.counts + quarters, panel=panel, **held)

    def sum_ages(self, ages: str, by: Level = None, sex: str | None = None) -> pd.DataFrame:
        """The people of a range of ages, at the launch and in each year, with intervals if the forecast has them.

        Parameters
        ----------
        ages
            Such as ``"65+"``, ``"5-17"``, ``"K:5"`` or ``"all"``. A group that the range cuts is split evenly, with
            a warning.
        by
            The rows are areas by default; or ``"parent"``; or ``"all"`` for the study area.
        sex
            One of the sexes. Both by default.
        """
        groups, cover = self.panel.age_groups, cover_of(ages, self.panel.age_groups)
        if (cut := (cover > 0) & (cover < 1)).any():
            note(f"The sum {ages} takes part of {listing(np.array(groups.titles)[cut])}, as if evenly spread in it.")
        chosen = [sex is None or sex_key(sex) == sex_key(each) for each in self.panel.sexes or [""]]
        if not any(chosen):
            raise InputError(f"There is no sex {sex!r}. Choose from: {listing(self.panel.sexes) or 'none'}.")
        cells, weights = self._since_launch(by), np.outer(chosen, cover)
        columns = {"population": np.tensordot(cells.values, weights, 2)}
        if self.has_intervals:
            bounds = self._errors(by, cells.values[1:]).of_sum(weights)
            columns |= {
                name: np.vstack([columns["population"][:1], self._outward(name, each)]) for name, each in bounds.items()
            }
        return _by_area_and_year(cells, columns)

    def indicators(self, by: Level = None) -> pd.DataFrame:
        """The age structure in brief, at the launch and in each year, by area, ``"parent"`` or ``"all"``.

        ``median_age`` is interpolated within its group. ``share_under15`` and ``share_65plus`` are percentages.
        ``child_dependency``, ``old_age_dependency`` and ``total_dependency`` are those two and their sum per 100
        people aged 15 to 64.
        """
        cells = self._since_launch(by)
        return _by_area_and_year(cells, indicators.indicators(cells.values.sum(axis=2), self.panel.age_groups))

    def households(self, rates: pd.DataFrame, by: Level = None) -> pd.DataFrame:
        """Households = Σ headship rate × people outside group quarters, at the launch and in each year.

        `rates` is a long table of ``age`` and ``rate``, a part of 1, and perhaps ``id`` or ``parent``, ``year`` and
        ``sex``. Ages that it leaves out head no household. Rates are interpolated between years, and level beyond.
        """
        cells = self._since_launch(None)
        people = cells.values
        if self._quarters is not None and self._launch_quarters is not None:
            people = (people - np.concatenate([self._launch_quarters, self._quarters])).clip(min=0)
        heads = indicators.households(people, list(cells.years), self.panel, rates)
        both = Cells(np.stack([heads, people.sum(axis=(2, 3))], axis=2), cells.years, cells.areas)
        both = both if (groups := self._groups(by)) is None else both.sum_by(groups)
        heads, members = both.values[..., 0], both.values[..., 1]
        size = members / np.where(heads > 0, heads, np.nan)
        return _by_area_and_year(both, {"households": heads, "household_population": members, "mean_size": size})

    def bounds(self) -> dict[str, np.ndarray]:
        """``lower80`` to ``upper95`` of each group, the sexes added, by year, area and age; none without intervals."""
        if not self.has_intervals:
            return {}
        errors = self._errors(None, self.counts.sum(axis=2, keepdims=True))
        return {name: self._outward(name, each[:, :, 0]) for name, each in errors.of_cells().items()}

    def to_frame(self) -> pd.DataFrame:
        """The columns ``id``, ``year``, ``sex`` (if given), ``age`` and ``population``.

        Then ``group_quarters``, the part of the population that is in them, and ``lower80`` to ``upper95``, if known.
        """
        return next(self.frames(self.counts.size))

    def frames(self, rows: int = 2_000_000) -> Iterator[pd.DataFrame]:
        """`to_frame` in parts of whole areas, each of about that many rows, for forecasts too large for one."""
        cells, areas = self.cells, max(1, rows // self.counts[:, 0].size)
        errors = self._errors(None, self.counts) if self.has_intervals else None
        for start in range(0, len(self.panel), areas):
            these = slice(start, start + areas)
            part = {"population": self.counts[:, these]}
            if self._quarters is not None:
                part["group_quarters"] = np.minimum(self._quarters[:, these], part["population"])
            if errors is not None:
                part |= {name: self._outward(name, each) for name, each in errors.of_areas(these).of_cells().items()}
            if self._is_whole:
                part = {name: values.round().astype(int) for name, values in part.items()}
            yield replace(cells, values=part.pop("population"), areas=cells.areas[these]).long("population", **part)

    def summary(self) -> TextTable:
        """The study area's population by age, at the launch and in each year (the first four and last four)."""
        shown = sorted({*range(len(self.years))[:4], *range(len(self.years))[-4:]})
        sums = np.vstack([self.panel.counts[-1:].sum(axis=(1, 2)), self.counts[shown].sum(axis=(1, 2))]).T

        def row(title: str, values: np.ndarray) -> list[str]:
            change = f"{values[-1] / values[0] - 1:+.1%}" if values[0] else ""
            return [title, *(f"{value:,.0f}" for value in values), change]

        ages = self.panel.age_groups
        header = [ages.noun.title(), f"{self.launch} (launch)", *(f"{self.years[place]}" for place in shown), "Change"]
        sections = [list(map(row, ages.titles, sums)), [row("All", sums.sum(axis=0))]]
        notes = [f"Method: {self.method}. Adjustments: {', '.join(self.adjustments) or 'none'}."]
        return TextTable(titled(self.panel.totals, f"cohort forecast by {ages.noun}"), header, sections, notes)

    @property
    def _is_whole(self) -> bool:
        return self.adjustments[-1:] == (ROUNDED,)

    def _outward(self, name: str, bound: np.ndarray) -> np.ndarray:
        return (np.floor if "lower" in name else np.ceil)(bound) if self._is_whole else bound

    def _groups(self, by: Level) -> pd.Series | None:
        if by not in (None, "id", "parent", "all"):
            raise InputError(f"Sums are by 'id', 'parent' or 'all', not by {by!r}.")
        if by in (None, "id"):
            return None
        return (parents_of(self.panel.totals) if by == "parent" else pd.Series(WHOLE_AREA, self.panel.ids)).rename(
            "parent"
        )

    def _since_launch(self, by: Level) -> Cells:
        parts = [self.cells.holding(self.panel.counts[-1:]), self.cells]
        if (groups := self._groups(by)) is not None:
            parts = [part.sum_by(groups) for part in parts]
        return replace(
            parts[1], values=np.concatenate([part.values for part in parts]), years=(self.launch, *self.years)
        )

    def _errors(self, by: Level, counts: np.ndarray) -> uncertainty.Errors:
        return uncertainty.Errors.of(counts, self.totals, self.panel, self._groups(by))

    def _then(self, step: str, counts: np.ndarray, **changed: object) -> Self:
        result = copy.copy(self)
        vars(result).update(changed, counts=counts, adjustments=(*self.adjustments, step), _sums=None)
        return result


def flagged(forecast: CohortForecast) -> CohortForecast:
    """The forecast, with a warning if an area grows or declines far beyond anything in the panel's past."""
    totals = forecast.panel.totals
    flag_extremes(forecast.cells.totals(), totals.population, "cohort", totals.names)
    return forecast


def _whole_parents(totals: pd.DataFrame, panel: CohortPanel) -> bool:
    """Whether the areas' totals add up to whole numbers in every parent, as those of a controlled forecast do."""
    sums = totals.groupby(parents_of(panel.totals)).sum()
    return bool(((sums - sums.round()).abs() < 1e-4).all(axis=None))


def _by_area_and_year(cells: Cells, columns: dict[str, np.ndarray]) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([cells.areas, cells.years], names=[cells.areas.name, "year"])
    return pd.DataFrame({name: values.T.ravel() for name, values in columns.items()}, index)
