"""A forecast: populations by area and future year, and the steps that adjust it."""

from __future__ import annotations

import copy

import numpy as np
import pandas as pd

from ..areas.panel import Panel, as_year, parents_of, titled, with_names
from ..common.ids import aligned, as_text
from ..common.messages import InputError, counted, listing, note
from ..common.text_table import TextTable
from . import adjust, limits

MAX_HORIZON = 200


class Forecast:
    """What `Fit.forecast` returns. Each adjustment gives a new forecast and leaves this one as it is.

    To score or map a forecast made elsewhere, build one from its `population`, a frame of ids by years.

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

    def __init__(self, population: pd.DataFrame, panel: Panel, method: str) -> None:
        # A straight line may pass below zero. Tempering needs its true slope, so it is cut only on the way out.
        self._projected = _checked(population, panel)
        self._unlimited = self._projected
        self._rounded: pd.DataFrame | None = None
        self._totals: pd.DataFrame | None = None
        self._limits: pd.DataFrame | None = None
        self._spreads: dict[str, pd.DataFrame] | None = None
        self._notes = pd.DataFrame({"used": method, "note": ""}, index=panel.ids)
        self.panel = panel
        self.method = method
        self.adjustments: tuple[str, ...] = ()

    @property
    def launch(self) -> float:
        """The year of the last count used."""
        return self.panel.years[-1]

    @property
    def years(self) -> tuple[float, ...]:
        """The years forecast, ascending."""
        return tuple(as_year(year) for year in self._projected.columns)

    @property
    def population(self) -> pd.DataFrame:
        """Populations by id and year, missing where a curve does not apply. A decline stops at zero, with a warning."""
        return self._from_zero(self._projected) if self._rounded is None else self._rounded.copy()

    @property
    def intervals(self) -> pd.DataFrame | None:
        """``lower80``, ``upper80``, ``lower95`` and ``upper95`` by id and year, if asked for and if they can be had.

        They keep their ratio to the forecast through tempering and control, and stay within any limits.
        """
        if self._spreads is None:
            return None
        by_year = {year: pd.DataFrame(self._bounds(year)) for year in self._projected}
        return pd.concat(by_year, names=["year"]).swaplevel().sort_index()

    @property
    def notes(self) -> pd.DataFrame:
        """By id: the method ``used``, which differs for a composite or a fallback, and a ``note`` on anything odd."""
        return self._notes.copy()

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
        projected, base = self._unlimited, self.panel.base
        if deviations is not None:
            projected = adjust.temper(projected, base, self.launch, self._parents("tempered"), deviations)
        if floor_years is not None:
            projected = adjust.floor(projected, base, self.launch, floor_years)
        return self._then("tempered", projected, None)

    def control(self, totals: pd.Series | pd.DataFrame | None = None) -> Forecast:
        """Scale the areas of each parent in proportion, so that they add up to its total.

        `totals` is a frame of parents by years (see `read_totals`), or a Series by parent for the last year.
        Years between are interpolated. Without it, each parent's own counts are extrapolated by Model 1.
        """
        parent, years = self._parents("controlled"), list(self.years)
        self._require_whole("add up to a total")
        history = self.panel.filled.groupby(parent).sum()
        if totals is None:
            step, wanted = "controlled to parent trends", adjust.floored_trend(history, years)
        else:
            step, wanted = "controlled to given totals", adjust.given_totals(totals, history, years)
        return self._then(step, adjust.control(self._from_zero(self._unlimited), parent, wanted), wanted)

    def limit(self, floor: pd.Series | float | None = None, ceiling: pd.Series | float | None = None) -> Forecast:
        """Keep areas between a floor and a ceiling, such as the most that their zoning allows.

        Each is one number or a Series by id; an area that is absent or missing there has no limit. If the forecast
        is controlled, or by a share method, the parent's other areas make up the difference in proportion, and a
        total that cannot be met is an error. The limits hold through later adjustments.
        """
        result = copy.copy(self)
        result._limits = limits.checked_limits(floor, ceiling, self.panel.ids)
        if self._limits is not None:
            both = pd.concat([self._limits, result._limits]).groupby(level=0)
            result._limits = limits.checked_limits(both["floor"].max(), both["ceiling"].min(), self.panel.ids)
        return result._then("limited", self._unlimited, self._totals)

    def round(self) -> Forecast:
        """Round to whole people so that each parent keeps its total, itself rounded. Do this last."""
        result = copy.copy(self)
        result._rounded = adjust.round_whole(self.population, parents_of(self.panel))
        result.adjustments = (*self.adjustments, "rounded")
        return result

    def sum_by(self, groups: str | pd.Series) -> pd.DataFrame:
        """Populations by group and year, such as for municipalities that have a part in each of two counties.

        `groups` is a Series by id, or names the parent column or one of `Panel.groups`. An area without a group
        stands alone, under its id. A sum is missing if one of its parts is.
        """
        population, owner = self.population, self._owners(groups)
        return population.groupby(owner).sum().mask(population.isna().groupby(owner).any())

    def to_frame(self) -> pd.DataFrame:
        """One row per area and year. ``population`` equals ``unrounded`` until `round` is called."""
        population, years = self.population, len(self.years)
        table = pd.DataFrame(
            {
                "id": population.index.repeat(years),
                "year": np.tile(population.columns, len(population)),
                "method": self.method,
                "population": population.to_numpy().ravel(),
                "unrounded": self._projected.clip(lower=0).to_numpy().ravel(),
            }
        )
        if self._rounded is not None:
            table["population"] = table["population"].astype("Int64")
        if (intervals := self.intervals) is not None:
            table[list(intervals)] = intervals.to_numpy()
        names = self.panel.names
        return (table if names is None else table.join(names, on="id")).join(self._notes, on="id")

    def summary(self) -> TextTable:
        """The study area's total in each year, and how many areas stand above and below their launch."""
        population = self.population.dropna()
        base = self.panel.base[population.index]
        rows = [[f"{self.launch} (launch)", f"{base.sum():,.0f}", "", "", ""]]
        for year, values in population.items():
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
        if len(base) < len(self.panel):
            notes.append(f"These are the {len(base):,} of {len(self.panel):,} areas that the curve applies to.")
        if len(used := self._notes["used"].value_counts()) > 1:
            notes.append(f"Areas by method: {', '.join(f'{name} {count:,}' for name, count in used.items())}.")
        header = ["", "Total", "Change", "Areas up", "Areas down"]
        return TextTable(titled(self.panel, f"forecast by {self.method}"), header, [rows], notes)

    def _bounds(self, year: float) -> dict[str, pd.Series]:
        centre, bounds = self._projected[year].clip(lower=0), {}
        for name, spread in (self._spreads or {}).items():
            with np.errstate(over="ignore"):
                bound = (centre + (centre + 1) * np.expm1(spread[year])).clip(0, np.finfo(float).max)
            if self._limits is not None:
                bound = bound.clip(self._limits["floor"], self._limits["ceiling"])
            bounds[name] = bound if self._rounded is None else (np.floor if "lower" in name else np.ceil)(bound)
        return bounds

    def _from_zero(self, projected: pd.DataFrame) -> pd.DataFrame:
        if (emptied := (projected < 0).any(axis=1)).any():
            note(
                f"The {self.method} forecast runs out of people in "
                f"{counted(with_names(self.panel, emptied.index[emptied]))} and stops at zero there. "
                "Tempering slows such declines."
            )
        return projected.clip(lower=0)

    def _parents(self, verb: str) -> pd.Series:
        if self.panel.parent is None:
            note(f"The areas have no parents, so they are {verb} as one group. Name a parent column with --parent.")
        return parents_of(self.panel)

    def _require_whole(self, purpose: str) -> None:
        if (absent := self._projected.isna().any(axis=1)).any():
            raise InputError(
                f"The {self.method} curve does not apply to {counted(absent.index[absent])}, so the forecast cannot "
                f"{purpose}. Use composite, which has another curve for those areas."
            )

    def _owners(self, groups: str | pd.Series) -> pd.Series:
        if isinstance(groups, str):
            known = {str(parents_of(self.panel).name).lower(): parents_of(self.panel), **self.panel.groups}
            if groups.lower() not in known:
                raise InputError(f"The data have no groups {groups!r}. Choose from {listing(known)}, or read them in.")
            groups = known[groups.lower()]
        ids = self.panel.ids
        owner = pd.Series(as_text(aligned(groups, ids, "the groups")), index=ids, name=groups.name)
        if len(clash := ids[(owner == "") & ids.isin(owner)]):
            raise InputError(f"A group has the id of {counted(clash)} without a group. Give every area its group.")
        return owner.mask(owner == "", ids.to_series())

    def _then(self, step: str, projected: pd.DataFrame, totals: pd.DataFrame | None) -> Forecast:
        """The next forecast, within any limits. `totals` are those that it must still add up to."""
        result = copy.copy(self)
        # Later steps start again from the unlimited figures, so that the order of limit and control does not matter.
        result._unlimited = projected
        if self._limits is not None:
            projected = projected.clip(lower=0)
            if totals is None:
                projected = limits.clip(projected, self._limits)
            else:
                projected = limits.control_within(projected, parents_of(self.panel), totals, self._limits)
        result._projected = projected.rename_axis(index="id", columns="year")
        result._rounded, result._totals, result.adjustments = None, totals, (*self.adjustments, step)
        return result


def _checked(population: pd.DataFrame, panel: Panel) -> pd.DataFrame:
    given = pd.DataFrame(aligned(population, panel.ids, "the forecast"))
    years, launch = pd.Index([as_year(year) for year in given.columns]), panel.years[-1]
    if years.empty or years.has_duplicates or years.min() <= launch:
        raise InputError(
            f"A forecast needs one column for each year after its launch, {launch}, and has "
            f"{listing(years) or 'none'}. Correct the columns, or cut the panel with until."
        )
    try:
        return given.astype(float).set_axis(years, axis=1).sort_index(axis=1).rename_axis(index="id", columns="year")
    except ValueError as error:
        raise InputError(f"The forecast holds text ({error}). Give plain numbers.") from None
