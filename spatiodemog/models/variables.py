"""What the names in a formula mean in a panel: at one of its censuses, or at a date past the launch."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..areas.panel import Panel, counts_of, covariates_of, derived, derives, with_names
from ..common.messages import InputError, counted, listing
from ..econometrics.expressions import Expression, Scope
from ..weights.matrix import Weights

GROWTH, PREVIOUS_GROWTH = "growth", "previous_growth"
COUNTED = (GROWTH, PREVIOUS_GROWTH, "population", "density")
"""The variables that follow from the counts."""

_DATED = re.compile(r"(.+?)_?(\d{4})")


@dataclass(frozen=True, eq=False)
class Moment(Scope):
    """The areas of a panel at `date`, which is None for a layer without dates.

    Past the launch, `later` holds the counts forecast so far. Growth and density follow them, and every other
    covariate keeps its value at the launch. `lengths` gives by lag the years that growth is scaled to. `periods` are
    the dates that have an effect of their own; any other date gets their mean.
    """

    panel: Panel
    date: float | None
    weights: Weights | None = None
    later: Mapping[float, pd.Series] = field(default_factory=dict)
    lengths: Mapping[int, float] = field(default_factory=dict)
    periods: tuple[float, ...] = ()

    @property
    def ids(self) -> pd.Index:
        return self.panel.ids

    def variable(self, name: str, lag: int) -> np.ndarray:
        when = self.year(lag) if lag or self.date is not None else 0
        match meaning(self.panel, name):
            case "growth":
                return self._growth(lag, lag)
            case "previous_growth":
                return self._growth(lag + 1, lag)
            case "population" | "density" as kind:
                return derived(self.panel, kind, self._counts(when)).to_numpy(float)
            case "year":
                return np.full(len(self.ids), float(when))
            case "dated" | "fixed":
                return _numbers(self.panel.covariate(name, min([when, *self.panel.years[-1:]])))
            case "one year":
                return _numbers(one_year(self.panel, name)[0])
        return _categories(self.panel)[name.lower()].to_numpy(object)

    def when(self, lag: int) -> str:
        return "" if self.date is None else f" in {self.year(lag)}"

    def neighbours(self, values: np.ndarray) -> np.ndarray:
        assert self.weights is not None
        return self.weights.lag(pd.Series(values, index=self.ids)).to_numpy()

    def during(self, date: float) -> float:
        return float(date == self.date) if self.date in self.periods else 1 / len(self.periods)

    def year(self, lag: int) -> float:
        """The date so many censuses earlier."""
        if self.date is None:
            raise InputError("The data have no counts at two dates, so lag(), growth and year mean nothing in them.")
        if lag >= len(self._dates):
            raise InputError(
                f"For {self.date}, the formula reaches {lag} censuses back, but the counts start in {self._dates[0]}. "
                "Choose later dates, or fewer lags."
            )
        return self._dates[-1 - lag]

    def length(self, lag: int) -> float:
        """The years in the period that ends so many censuses earlier."""
        return self.year(lag) - self.year(lag + 1)

    def usable(self, variables: Iterable[Expression], peopled: Iterable[float] = ()) -> tuple[Moment | None, pd.Series]:
        """The same moment for the areas with all these variables and with people in these years, if there are any.

        Also the reason why each other area is left out.
        """
        years, gaps = set(peopled), {}
        for variable in variables:
            if (kind := meaning(self.panel, variable.text)) in (GROWTH, PREVIOUS_GROWTH):
                lag = variable.lag + (kind == PREVIOUS_GROWTH)
                years |= {self.year(lag), self.year(lag + 1)}
            else:
                values = self.variable(variable.text, variable.lag)
                when = "" if kind in ("fixed", "one year", "category") else self.when(variable.lag)
                gaps[f"{variable.text} is missing{when}"] = values == "" if values.dtype == object else np.isnan(values)
        counts = counts_of(self.panel)[sorted(years)].to_numpy(float)
        gaps = {"a count is missing": np.isnan(counts).any(axis=1), "a count is zero": (counts == 0).any(axis=1)} | gaps
        return self.without(gaps)

    def without(self, gaps: Mapping[str, np.ndarray]) -> tuple[Moment | None, pd.Series]:
        """The same moment less the areas marked under any reason; and the first reason of each."""
        marks = np.column_stack([np.zeros(len(self.ids), bool), *gaps.values()])
        out = marks.any(axis=1)
        reasons = pd.Series(np.array(["", *gaps])[marks[out].argmax(axis=1)], index=self.ids[out], dtype=str)
        if out.all():
            return None, reasons
        return (replace(self, panel=self.panel.subset(self.ids[~out])) if out.any() else self), reasons

    @cached_property
    def _dates(self) -> list[float]:
        assert self.date is not None
        return [*sorted(year for year in {*self.panel.years, *self.later} if year < self.date), self.date]

    def _counts(self, year: float) -> pd.Series:
        return self.later[year] if year in self.later else counts_of(self.panel)[year]

    def _growth(self, lag: int, scaled_as: int) -> np.ndarray:
        start, end = self.year(lag + 1), self.year(lag)
        growth = np.log(self._counts(end).to_numpy(float) / self._counts(start).to_numpy(float))
        if not growth.any() and not self.later:
            raise InputError(f"The counts of {start} and {end} are the same in every area. Leave one out with --years.")
        return growth * (self.lengths.get(scaled_as, self.length(scaled_as)) / (end - start))


def meaning(panel: Panel, name: str) -> str:
    """What kind of variable a name is. ``growth`` is always log growth; otherwise the data's own column comes first."""
    lower, covariates = name.lower(), covariates_of(panel)
    if name in (GROWTH, PREVIOUS_GROWTH) and panel.years:
        return name
    if lower in covariates:
        return "dated" if covariates[lower].ndim == 2 else "fixed"
    if panel.years and (lower in (GROWTH, PREVIOUS_GROWTH, "year") or derives(panel, lower)):
        return lower
    if lower in _categories(panel):
        return "category"
    if panel.years and lower in ("pop", "period"):
        return "population" if lower == "pop" else "year"
    if one_year(panel, name)[0] is not None:
        return "one year"
    if lower[:10] in covariates:  # cut short in a shapefile
        return meaning(panel, lower[:10])
    raise InputError(_unknown(panel, name))


def one_year(panel: Panel, name: str) -> tuple[pd.Series | None, float]:
    """The values that a name such as ``old1990`` or ``pop1990`` stands for, if any, and their year."""
    found = _DATED.fullmatch(name.lower())
    tables = {"pop": counts_of(panel), "population": counts_of(panel), **covariates_of(panel)}
    table, year = (tables.get(found[1]), int(found[2])) if found else (None, 0)
    return table[year] if table is not None and table.ndim == 2 and year in table else None, year


def changes(panel: Panel, name: str) -> bool:
    """Whether a variable's value at a date is unknown until that date."""
    return meaning(panel, name) in (GROWTH, "population", "density", "dated")


def reasons_text(reasons: pd.Series, panel: Panel) -> str:
    groups = reasons.groupby(reasons).groups
    return "; ".join(f"{counted(with_names(panel, ids))} where {reason}" for reason, ids in groups.items())


def _categories(panel: Panel) -> dict[str, pd.Series]:
    parent, labels = panel.parent, {"id": panel.ids.to_series(), "name": panel.names}
    labels |= {} if parent is None else {"parent": parent, str(parent.name).lower(): parent}
    return {name: values for name, values in labels.items() if values is not None} | dict(panel.groups.items())


def _numbers(values: pd.Series | None) -> np.ndarray:
    numbers = np.asarray(values, dtype=float)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _unknown(panel: Panel, name: str) -> str:
    if name.lower() == "parent":
        return "The areas have no parents. Name their column with --parent."
    if name.lower() == "density" and panel.years:
        return "Density needs polygons. Add density columns of your own, or use log(population)."
    counted_ones = [GROWTH, *(each for each in ("population", "density") if derives(panel, each))]
    known = [*covariates_of(panel), *(counted_ones if panel.years else []), *_categories(panel)]
    if not panel.years:
        more = " Growth and density need counts at two dates, in columns like pop1990." * (name in counted_ones)
        return f"There is no column {name!r}.{more} Choose from {listing(known, 30)}."
    return f"There is no numeric covariate {name!r} up to {panel.years[-1]}. Choose from {listing(known, 30)}."
