"""A forecast: populations by area and future year, and the steps that adjust it."""

from __future__ import annotations

import copy

import pandas as pd

from . import adjust
from .messages import InputError, counted, listing, note
from .panel import Panel, as_year
from .text_table import TextTable


class Forecast:
    """What `Fit.forecast` returns. Each adjustment gives a new forecast and leaves this one as it is.

    Attributes
    ----------
    method
        The name of the method, such as ``model3``.
    panel
        The data known at the launch.
    adjustments
        The steps applied so far, in order.

    Examples
    --------
    >>> import spatiodemog as sd
    >>> towns = sd.datasets.michigan().until(1970)
    >>> sd.VossKale().fit(towns).forecast(1980).temper().control()
    Forecast by model1 (tempered, controlled to parent trends): 172 areas, from 1970 to 1980
    """

    def __init__(self, projected: pd.DataFrame, panel: Panel, method: str) -> None:
        # A straight line may pass below zero. Tempering needs its true slope, so it is cut only on the way out.
        self._projected = projected.rename_axis(index="id", columns="year")
        self._rounded: pd.DataFrame | None = None
        self.panel = panel
        self.method = method
        self.adjustments: tuple[str, ...] = ()

    @property
    def launch(self) -> float:
        return self.panel.years[-1]

    @property
    def years(self) -> tuple[float, ...]:
        return tuple(as_year(year) for year in self._projected.columns)

    @property
    def population(self) -> pd.DataFrame:
        """Populations by id and year. A decline stops at zero, with a warning that names the areas."""
        if self._rounded is not None:
            return self._rounded.copy()
        if (emptied := (self._projected < 0).any(axis=1)).any():
            note(
                f"The {self.method} forecast runs out of people in "
                f"{counted(self.panel._describe(emptied.index[emptied]))} and stops at zero there. "
                "Tempering slows such declines."
            )
        return self._projected.clip(lower=0)

    def __repr__(self) -> str:
        steps = f" ({', '.join(self.adjustments)})" if self.adjustments else ""
        return (
            f"Forecast by {self.method}{steps}: {len(self.panel):,} areas, from {self.launch} to {listing(self.years)}"
        )

    def temper(self, deviations: float | None = 1.5, floor_years: float | None = adjust.FLOOR_YEARS) -> Forecast:
        """Soften extreme change, as Chi and Voss and the State of Wisconsin do. None turns a step off.

        An area's annual rate is (forecast − launch) / launch / years. First, rates outside the parent's mean
        ± `deviations` standard deviations move to that bound; without parents the study area serves. Then no
        area may decline faster than a straight line that reaches zero in `floor_years`.
        """
        if not ((deviations is None or deviations >= 0) and (floor_years is None or floor_years > 0)):
            raise InputError("To temper, deviations must be zero or more and floor_years above zero.")
        projected, base = self._projected, self.panel.population[self.launch]
        if deviations is not None:
            projected = adjust.temper(projected, base, self.launch, self._parents("tempered"), deviations)
        if floor_years is not None:
            projected = adjust.floor(projected, base, self.launch, floor_years)
        return self._then("tempered", projected)

    def control(self, totals: pd.Series | pd.DataFrame | None = None) -> Forecast:
        """Scale the areas of each parent in proportion, so that they add up to its total.

        `totals` is a frame of parents by years (see `read_totals`), or a Series by parent for the last year.
        Years between are interpolated. Without it, each parent's own counts are extrapolated by Model 1.
        """
        parent, years = self._parents("controlled"), list(self.years)
        history = self.panel.population.groupby(parent).sum()
        if totals is None:
            step, wanted = "controlled to parent trends", adjust.extrapolated_totals(history, years)
        else:
            step, wanted = "controlled to given totals", adjust.given_totals(totals, history, years)
        return self._then(step, adjust.control(self.population, parent, wanted))

    def round(self) -> Forecast:
        """Round to whole people so that each parent keeps its total, itself rounded. Do this last."""
        result = self._then("rounded", self._projected)
        result._rounded = adjust.round_whole(self.population, self.panel._groups())
        return result

    def to_frame(self) -> pd.DataFrame:
        """One row per area and year. ``population`` equals ``unrounded`` until `round` is called."""
        whole = float if self._rounded is None else int
        table = pd.DataFrame(
            {"population": self.population.stack().astype(whole), "unrounded": self._projected.clip(lower=0).stack()}
        ).reset_index()
        table.insert(2, "method", self.method)
        names = self.panel.names
        return table if names is None else table.join(names, on="id")

    def summary(self) -> TextTable:
        """The study area's total in each year, and how many areas stand above and below their launch."""
        base = self.panel.population[self.launch]
        rows = [[f"{self.launch} (launch)", f"{base.sum():,.0f}", "", "", ""]]
        for year, values in self.population.items():
            change = f"{values.sum() / base.sum() - 1:+.1%}" if base.sum() else ""
            rows.append(
                [
                    f"{as_year(year)}",
                    f"{values.sum():,.0f}",
                    change,
                    f"{(values > base).sum():,}",
                    f"{(values < base).sum():,}",
                ]
            )
        notes = [f"Adjustments: {', '.join(self.adjustments) or 'none'}."]
        header = ["", "Total", "Change", "Areas up", "Areas down"]
        return TextTable(self.panel._titled(f"forecast by {self.method}"), header, [rows], notes)

    def _parents(self, verb: str) -> pd.Series:
        if self.panel.parent is None:
            note(f"The areas have no parents, so they are {verb} as one group. Name a parent column with --parent.")
        return self.panel._groups()

    def _then(self, step: str, projected: pd.DataFrame) -> Forecast:
        result = copy.copy(self)
        result._projected, result._rounded = projected.rename_axis(index="id", columns="year"), None
        result.adjustments = (*self.adjustments, step)
        return result
