"""A forecast by age, and the steps that adjust it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from ..areas.panel import parents_of, titled
from ..common.ids import aligned
from ..common.messages import InputError, counted, listing, note
from ..common.text_table import TextTable
from ..forecasts import adjust
from ..forecasts.forecast import Forecast
from .cells import long_table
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
        self, counts: np.ndarray, years: Sequence[float], panel: CohortPanel, adjustments: tuple[str, ...] = ()
    ) -> None:
        self._counts, self.years, self.panel, self.adjustments = counts, tuple(years), panel, adjustments

    @property
    def launch(self) -> float:
        """The year of the last count used."""
        return self.panel.years[-1]

    @property
    def population(self) -> pd.DataFrame:
        """Populations by id, sex (if given) and age, with one column per year."""
        return self.panel._labelled(self._counts, self.years)

    @property
    def totals(self) -> Forecast:
        """Each area's sum over ages and sexes, to score and map like any other forecast."""
        return Forecast(self._sums, self.panel.totals, "cohort")

    def __repr__(self) -> str:
        steps = f" ({', '.join(self.adjustments)})" if self.adjustments else ""
        return f"Cohort forecast{steps}: {len(self.panel):,} areas, from {self.launch} to {listing(self.years)}"

    def control(
        self, totals: Forecast | pd.DataFrame | pd.Series, by: Literal["id", "parent"] = "id"
    ) -> CohortForecast:
        """Scale all ages and sexes by one factor, so that each area, or each parent, adds up to its total.

        `totals` is a forecast of the same areas, a frame with a column per year, or a Series for the last year.
        Years between are interpolated. An area whose total is missing is left as it is, and an empty one that is
        given people takes the study area's age structure; both with a warning. Later steps are not recomputed.
        """
        if by not in ("id", "parent"):
            raise InputError(f"Totals are by 'id' or by 'parent', not by {by!r}.")
        sums, history, years = self._sums, self.panel.totals.population, list(self.years)
        step = f"controlled to {totals.method if isinstance(totals, Forecast) else 'given totals'}"
        parent = parents_of(self.panel.totals)
        if isinstance(totals, Forecast):
            totals = aligned(totals.population, sums.index, "the totals", "the counts")
            totals = totals if by == "id" else totals.groupby(parent).sum().mask(totals.isna().groupby(parent).any())
        if by == "parent":
            wanted = adjust.control(sums, parent, adjust.given_totals(totals, history.groupby(parent).sum(), years))
        else:
            wanted = _area_totals(aligned(totals, sums.index, "the totals", "the counts"), history, sums)
        shape = self._counts
        if (empty := ((sums == 0) & (wanted > 0)).to_numpy().T).any():
            if ((sums.sum() == 0) & (wanted.sum() > 0)).any():
                raise InputError("Every area is forecast to be empty, so there is nothing to scale. Forecast less far.")
            note(
                f"The cohorts leave nobody in {counted(sums.index[empty.any(axis=0)])}, "
                "so the total there is spread over ages as in the study area."
            )
            shape = np.where(empty[..., None, None], shape.sum(axis=1, keepdims=True), shape)
        size = shape.sum(axis=(2, 3))
        return self._then(step, shape * (wanted.to_numpy().T / np.where(size > 0, size, 1))[..., None, None])

    def round(self) -> CohortForecast:
        """Round to whole people so that each area keeps its total, itself rounded. Do this last."""
        population = self.population.reset_index(drop=True)
        area = pd.Series(population.index // self._counts[0, 0].size)
        return self._then(ROUNDED, adjust.round_whole(population, area).to_numpy().T.reshape(self._counts.shape))

    def to_frame(self) -> pd.DataFrame:
        """The columns ``id``, ``year``, ``sex`` (if given), ``age`` and ``population``."""
        return long_table(self.population.astype(int if self.adjustments[-1:] == (ROUNDED,) else float))

    def summary(self) -> TextTable:
        """The study area's population by age, at the launch and in each year (the first four and last four)."""
        shown = sorted({*range(len(self.years))[:4], *range(len(self.years))[-4:]})
        sums = np.vstack([self.panel._counts[-1:].sum(axis=(1, 2)), self._counts[shown].sum(axis=(1, 2))]).T

        def row(title: str, values: np.ndarray) -> list[str]:
            change = f"{values[-1] / values[0] - 1:+.1%}" if values[0] else ""
            return [title, *(f"{value:,.0f}" for value in values), change]

        ages = self.panel._ages
        header = [ages.noun.title(), f"{self.launch} (launch)", *(f"{self.years[place]}" for place in shown), "Change"]
        sections = [list(map(row, ages.titles, sums)), [row("All", sums.sum(axis=0))]]
        notes = [f"Adjustments: {', '.join(self.adjustments) or 'none'}."]
        return TextTable(titled(self.panel.totals, f"cohort forecast by {ages.noun}"), header, sections, notes)

    @property
    def _sums(self) -> pd.DataFrame:
        return pd.DataFrame(self._counts.sum(axis=(2, 3)).T, index=self.panel.ids, columns=list(self.years))

    def _then(self, step: str, counts: np.ndarray) -> CohortForecast:
        return CohortForecast(counts, self.years, self.panel, (*self.adjustments, step))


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
