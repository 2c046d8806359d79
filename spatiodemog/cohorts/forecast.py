"""A forecast by age, and the steps that adjust it."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Literal, Self

import numpy as np
import pandas as pd

from ..areas.panel import parents_of, titled
from ..common.ids import aligned
from ..common.messages import InputError, counted, listing, note
from ..common.text_table import TextTable
from ..forecasts import adjust
from ..forecasts.cells import Cells
from ..forecasts.forecast import Forecast
from .panel import CohortPanel

ROUNDED = "rounded"


class CohortForecast:
    """What `CohortFit.forecast` returns. Each adjustment gives a new forecast and leaves this one as it is.

    Attributes
    ----------
    years
        The years forecast.
    panel
        The data known at the launch.
    adjustments
        The steps applied so far, in order.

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
    ) -> None:
        self.counts, self.years, self.panel, self.adjustments = counts, tuple(years), panel, adjustments
        self.method, self._keeps_parents = method, False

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
        """The populations with their labels."""
        return Cells(self.counts, self.years, self.panel.ids, self.panel.sexes, self.panel.ages)

    @property
    def totals(self) -> Forecast:
        """Each area's sum over ages and sexes, to score and map like any other forecast."""
        return Forecast(self.cells.totals(), self.panel.totals, "cohort")

    def __repr__(self) -> str:
        steps = f" ({', '.join(self.adjustments)})" if self.adjustments else ""
        return f"Cohort forecast{steps}: {len(self.panel):,} areas, from {self.launch} to {listing(self.years)}"

    def control(self, totals: Forecast | pd.DataFrame | pd.Series, by: Literal["id", "parent"] = "id") -> Self:
        """Scale all ages and sexes by one factor, so that each area, or each parent, adds up to its total.

        `totals` is a forecast of the same areas, a frame with a column per year, or a Series for the last year.
        Years between are interpolated. An area whose total is missing is left as it is, and an empty one that is
        given people takes the study area's age structure; both with a warning. Later steps are not recomputed.
        """
        if by not in ("id", "parent"):
            raise InputError(f"Totals are by 'id' or by 'parent', not by {by!r}.")
        sums, history, years = self.cells.totals(), self.panel.totals.population, list(self.years)
        step = f"controlled to {totals.method if isinstance(totals, Forecast) else 'given totals'}"
        parent = parents_of(self.panel.totals)
        keeps_parents = by == "parent" or any("controlled" in each for each in getattr(totals, "adjustments", ()))
        if isinstance(totals, Forecast):
            totals = aligned(totals.population, sums.index, "the totals", "the counts")
            totals = totals if by == "id" else totals.groupby(parent).sum().mask(totals.isna().groupby(parent).any())
        if by == "parent":
            given = adjust.given_totals(totals, history.groupby(parent).sum(), years)
            wanted = Cells.of(sums).scaled(given, parent).totals()
        else:
            wanted = _area_totals(aligned(totals, sums.index, "the totals", "the counts"), history, sums)
        shape = self.counts
        if (empty := ((sums == 0) & (wanted > 0)).to_numpy().T).any():
            if ((sums.sum() == 0) & (wanted.sum() > 0)).any():
                raise InputError("Every area is forecast to be empty, so there is nothing to scale. Forecast less far.")
            note(
                f"The cohorts leave nobody in {counted(sums.index[empty.any(axis=0)])}, "
                "so the total there is spread over ages as in the study area."
            )
            shape = np.where(empty[..., None, None], shape.sum(axis=1, keepdims=True), shape)
        result = self._then(step, self.cells.holding(shape).scaled(wanted).values)
        result._keeps_parents = keeps_parents
        return result

    def round(self) -> Self:
        """Round to whole people so that each area keeps its total, and each parent any that it was controlled to."""
        groups = parents_of(self.panel.totals) if self._keeps_parents else None
        return self._then(ROUNDED, self.cells.rounded(groups).values)

    def to_frame(self) -> pd.DataFrame:
        """The columns ``id``, ``year``, ``sex`` (if given), ``age`` and ``population``."""
        return self.cells.holding(
            self.counts.astype(int) if self.adjustments[-1:] == (ROUNDED,) else self.counts
        ).long()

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
        notes = [f"Adjustments: {', '.join(self.adjustments) or 'none'}."]
        return TextTable(titled(self.panel.totals, f"cohort forecast by {ages.noun}"), header, sections, notes)

    def _then(self, step: str, counts: np.ndarray) -> Self:
        result = copy.copy(self)
        result.counts, result.adjustments = counts, (*self.adjustments, step)
        return result


def _area_totals(totals: pd.Series | pd.DataFrame, history: pd.DataFrame, sums: pd.DataFrame) -> pd.DataFrame:
    """The totals for the years of `sums`, which stand where an area has none."""
    values = pd.DataFrame(totals).apply(pd.to_numeric, errors="coerce")
    if (negative := (values < 0).any(axis=1)).any():
        raise InputError(f"The totals of {counted(values.index[negative])} are negative. Correct them.")
    known = values.notna().all(axis=1)
    if not known.any():
        raise InputError("No area has a total for every year. Fill them in, or control to another method.")
    if not known.all():
        note(f"There is no total for {counted(values.index[~known])}, so the cohort forecast stands there.")
    return adjust.given_totals(totals[known], history[known], list(sums.columns)).reindex(sums.index).fillna(sums)
