"""A forecast: populations by area and future year, and the steps that adjust it."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..areas.panel import WHOLE_AREA, Panel, as_year, chosen_years, parents_of, with_names
from ..common.ids import aligned, some_areas
from ..common.messages import InputError, counted, listing, note
from ..common.text_table import TextTable
from . import adjust, plausibility
from .cells import Cells
from .distribution import Distribution
from .errors import BOUNDS, Z80, Errors
from .limits import Constraints, checked_limits
from .summary import forecast_text
from .sums import Sums, owners_of

MAX_HORIZON = 200

_MOST_PATH_CELLS = 200_000_000
_DERIVED = ("_pressed", "projected", "_extremes", "_distribution", "_sampled")


class Forecast:
    """What `Fit.forecast` returns. Each adjustment gives a new forecast and leaves this one as it is.

    To score or map a forecast made elsewhere, build one from its `population`, a frame of ids by years.
    The keyword arguments are for `Fit.forecast`.

    Made with ``intervals=True``, a forecast is a distribution: see `intervals`, `sum_intervals`, `probability` and
    `paths`.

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

    def __init__(
        self,
        population: pd.DataFrame,
        panel: Panel,
        method: str,
        *,
        notes: pd.DataFrame | None = None,
        constraints: Constraints | None = None,
        errors: Errors | None = None,
    ) -> None:
        # Adjustments start from the figures before any limits, so that the order of limit and control does not matter.
        self._unlimited = _checked(population, panel)
        self._constraints, self._errors = constraints or Constraints(), errors
        self._notes = pd.DataFrame({"used": method, "note": ""}, index=panel.ids) if notes is None else notes
        self._rounded: pd.DataFrame | None = None
        self._named_owners: dict[str, pd.Series] = {}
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
        return tuple(as_year(year) for year in self._unlimited.columns)

    @property
    def population(self) -> pd.DataFrame:
        """Populations by id and year, missing where a curve does not apply.

        A decline stops at zero. That, and any change far outside the areas' history, comes with a warning.
        """
        if (self._extremes != "").any():
            plausibility.warn_of(self._extremes, self.projected, self.panel.base, self.method, self.panel.names)
        return self._from_zero(self.projected) if self._rounded is None else self._rounded.copy()

    @cached_property
    def projected(self) -> pd.DataFrame:
        """The populations unrounded, and below zero where a straight line passes it. Do not change this frame."""
        return self._constraints.clipped(self._pressed)

    @property
    def notes(self) -> pd.DataFrame:
        """By id: the method ``used``, which differs for a composite or a fallback, and a ``note`` on anything odd."""
        return self._notes.assign(note=with_note(self._notes["note"], self._extremes))

    @property
    def used(self) -> pd.Series:
        """The method of each area, as in `notes`."""
        return self._notes["used"].copy()

    @property
    def has_intervals(self) -> bool:
        """Whether the forecast was made with ``intervals=True``."""
        return self._errors is not None

    @property
    def intervals(self) -> pd.DataFrame | None:
        """``lower80``, ``upper80``, ``lower95`` and ``upper95`` by id and year, if asked for.

        They allow for control and limits, and always hold the forecast itself.
        """
        return self._by_year([self.bounds(year) for year in self.years]) if self.has_intervals else None

    @property
    def interval_basis(self) -> str:
        """What the intervals rest on, in a sentence or two; empty if there are none."""
        if self._errors is None or (error := self._constraints.error) is None:
            return "" if self._errors is None else self._errors.basis
        taken = f"good to ±{100 * np.expm1(Z80 * error):.3g}% four times in five" if error else "certain"
        return f"{self._errors.basis} They take the given totals as {taken}."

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
        return self._then("tempered", projected, Constraints(limits=self._constraints.limits))

    def control(self, totals: pd.Series | pd.DataFrame | None = None, error: float | None = None) -> Forecast:
        """Scale the areas of each parent in proportion, so that they add up to its total.

        `totals` is a frame of parents by years (see `read_totals`), or a Series by parent for the last year.
        Years between are interpolated. Without it, each parent's own counts are extrapolated by Model 1.

        Intervals take given totals as certain, unless `error` says how good they are: with 5, each has an 80% chance
        to be within about 5% of the truth in the last year.
        """
        if totals is not None and list(getattr(totals, "index", [])) == [WHOLE_AREA]:
            return self._controlled("controlled to given totals", self._owners(WHOLE_AREA), totals, error)
        if totals is not None:
            return self._controlled("controlled to given totals", self._parents("controlled"), totals, error)
        if error is not None:
            raise InputError("An error belongs to totals that are given. Give them, or leave it out.")
        return self._controlled("controlled to parent trends", self._parents("controlled"), None, None)

    def control_total(self, total: float | Mapping[float, float] | pd.Series, error: float | None = None) -> Forecast:
        """Scale all areas to one total for the study area, such as a national projection.

        `total` is a number for the last year, or numbers by year. `error` is as for `control`.

        >>> import spatiodemog as sd
        >>> forecast = sd.Auto().fit(sd.datasets.michigan()).forecast(1990, intervals=True)
        >>> total = forecast.control_total(5_000_000, error=2).sum_intervals().iloc[0]
        >>> (total[["lower80", "population", "upper80"]] / 1e6).round(1).tolist()
        [4.9, 5.0, 5.1]
        """
        by_year = dict(total.items()) if isinstance(total, Mapping | pd.Series) else {self.years[-1]: total}
        totals = pd.DataFrame([by_year], index=[WHOLE_AREA])
        return self._controlled("controlled to one total", self._owners(WHOLE_AREA), totals, error)

    def limit(self, floor: pd.Series | float | None = None, ceiling: pd.Series | float | None = None) -> Forecast:
        """Keep areas between a floor and a ceiling, such as the most that their zoning allows.

        Each is one number or a Series by id; an area that is absent or missing there has no limit. If the forecast
        is controlled, or by a share method, the parent's other areas make up the difference in proportion, and a
        total that cannot be met is an error. The limits hold through later adjustments.
        """
        limits = checked_limits(floor, ceiling, self.panel.ids)
        if (earlier := self._constraints.limits) is not None:
            floor, ceiling = (
                np.maximum(earlier["floor"], limits["floor"]),
                np.minimum(earlier["ceiling"], limits["ceiling"]),
            )
            limits = checked_limits(floor, ceiling, self.panel.ids)
        return self._then("limited", self._unlimited, replace(self._constraints, limits=limits))

    def round(self) -> Forecast:
        """Round to whole people so that each parent keeps its total, itself rounded. Do this last."""
        rounded = Cells.of(self.population).rounded(parents_of(self.panel)).totals()
        return self._copy(_rounded=rounded, adjustments=(*self.adjustments, "rounded"))

    def only(self, years: list[float]) -> Forecast:
        """The same forecast for some of its years."""
        years = chosen_years(self.years, years)
        errors, rounded = (
            self._errors and self._errors.only(years),
            None if self._rounded is None else self._rounded[years],
        )
        return self._copy(*_DERIVED, _unlimited=self._unlimited[years], _errors=errors, _rounded=rounded)

    def recentred(self, population: pd.DataFrame, method: str, panel: Panel | None = None) -> Forecast:
        """Other figures for the same areas and years, with this forecast's uncertainty and none of its adjustments.

        They are taken to keep sums, as cohorts do, so the interval of their total is centred on it.
        """
        figures = _checked(population, self.panel)
        if not figures.columns.equals(self._unlimited.columns):
            raise InputError(f"The figures must be for {listing(self.years)}, the years of this forecast.")
        errors = self._errors and replace(self._errors, yardstick=figures.clip(lower=0), lean=0.0)
        return Forecast(figures, self.panel if panel is None else panel, method, errors=errors)

    def sum_by(self, groups: str | pd.Series) -> pd.DataFrame:
        """Populations by group and year, such as for municipalities that have a part in each of two counties.

        `groups` is a Series by id, or names the parent column or one of `Panel.groups`, or is ``"all"``. An area
        without a group stands alone, under its id. A sum is missing if one of its parts is.
        """
        owner = self._owners(groups)
        return Cells.of(self.population).sum_by(owner).totals().rename_axis(owner.name)

    def bounds(self, year: float) -> pd.DataFrame:
        """One year's `intervals`, by id."""
        (year,) = chosen_years(self.years, [year])
        return self._holding(self.projected[year].clip(lower=0), self._distribution.bounds(self.years.index(year)))

    def sum_intervals(self, groups: str | pd.Series = WHOLE_AREA) -> pd.DataFrame:
        """``population`` and its bounds by group and year; by default for the whole study area.

        `groups` is as for `sum_by`. The bounds come from sample paths, as errors partly cancel in a sum.

        >>> import spatiodemog as sd
        >>> forecast = sd.Auto().fit(sd.datasets.michigan()).forecast(1990, intervals=True)
        >>> list(forecast.sum_intervals("parent"))
        ['population', 'lower80', 'upper80', 'lower95', 'upper95']
        """
        sums, population = self._sums(groups), self.sum_by(groups).rename_axis("group")
        bounds = [self._holding(population[year], sums.bounds(place)) for place, year in enumerate(self.years)]
        return self._by_year(
            [
                pd.concat([population[year].rename("population"), each], axis=1)
                for year, each in zip(self.years, bounds, strict=True)
            ]
        )

    def probability(
        self,
        above: pd.Series | float | None = None,
        below: pd.Series | float | None = None,
        groups: str | pd.Series | None = None,
    ) -> pd.DataFrame:
        """The chance, from 0 to 1, of more people than `above` and fewer than `below`, by id and year.

        Each is one number or a Series; an area that a Series leaves out gets no answer. With `groups`, as for
        `sum_by`, it is the chance for each sum.

        >>> import spatiodemog as sd
        >>> forecast = sd.Auto().fit(sd.datasets.michigan()).forecast(1990, intervals=True)
        >>> bool(forecast.probability(above=20_000).loc["Alma", 1990] < 0.01)
        True
        """
        if above is None and below is None:
            raise InputError("A probability needs a number of people. Give above, below or both.")
        source = self._distribution if groups is None else self._sums(groups)
        labels = source.labels.rename("group") if isinstance(source, Sums) else self.panel.ids

        def chance(people: pd.Series | float, or_equal: bool) -> np.ndarray:
            return source.chance_below(some_areas(people, labels, "The numbers of people").to_numpy(), or_equal)

        between = (1.0 if below is None else chance(below, False)) - (0.0 if above is None else chance(above, True))
        return pd.DataFrame(np.clip(between, 0, 1).T, labels, self._unlimited.columns)

    def probability_of_decline(self, groups: str | pd.Series | None = None) -> pd.DataFrame:
        """The `probability` of fewer people than at the launch."""
        base = self.panel.base
        return self.probability(
            below=base if groups is None else base.groupby(self._owners(groups)).sum(), groups=groups
        )

    def paths(self, draws: int = 200, seed: int = 0, ids: Iterable[object] | None = None) -> pd.DataFrame:
        """Possible futures: a row for each id and year, and a column for each draw. The same seed gives the same.

        Errors are alike among neighbours, within parents and from year to year, and all areas share a shock. Every
        path keeps to the limits and meets any given totals. `ids` keeps some areas of those same paths.

        >>> import spatiodemog as sd
        >>> forecast = sd.Auto().fit(sd.datasets.michigan()).forecast(2000, intervals=True)
        >>> forecast.paths(500, ids=["Alma", "Caro"]).shape
        (4, 500)
        """
        kept = self.panel.ids if ids is None else self.panel.subset([ids] if isinstance(ids, str) else ids).ids
        if not isinstance(draws, int | np.integer) or draws < 1:
            raise InputError(f"The draws must be a whole number from 1 up, not {draws!r}.")
        if (size := draws * len(kept) * len(self.years)) > _MOST_PATH_CELLS:
            raise InputError(
                f"These paths would hold {size:,} numbers. Ask for fewer draws or ids, or use sum_intervals."
            )
        people = self._distribution.paths(draws, seed, self.panel.ids.get_indexer(kept))
        index = pd.MultiIndex.from_product([kept, self._unlimited.columns])
        return pd.DataFrame(people.swapaxes(0, 1).reshape(-1, draws), index).rename_axis(columns="draw")

    def to_frame(self) -> pd.DataFrame:
        """One row per area and year. ``population`` equals ``unrounded`` until `round` is called.

        With intervals it has their bounds, and last ``p_decline``, the chance of fewer people than at the launch.
        """
        table = Cells.of(self.population).long(unrounded=Cells.of(self.projected.clip(lower=0)).values)
        table.insert(2, "method", self.method)
        if self._rounded is not None:
            table["population"] = table["population"].astype("Int64")
        if (intervals := self.intervals) is not None:
            table[list(intervals)] = intervals.to_numpy()
        rows = np.arange(len(self.panel)).repeat(len(self.years))
        table = pd.concat(
            [table, pd.concat([self.panel.names, self.notes], axis=1).iloc[rows].set_axis(table.index)], axis=1
        )
        if self.has_intervals:
            table["p_decline"] = self.probability_of_decline().to_numpy().ravel().round(4)
        return table

    def sums_frame(self, groups: str | pd.Series = WHOLE_AREA, above: float | None = None) -> pd.DataFrame:
        """As `to_frame`, with one row per group and year. `above` adds ``p_above``, the chance of more people."""
        if not self.has_intervals:
            return self.sum_by(groups).rename_axis("group").stack().reset_index(name="population")
        chances = {"p_decline": self.probability_of_decline(groups)}
        chances |= {} if above is None else {"p_above": self.probability(above, groups=groups)}
        table = self.sum_intervals(groups).reset_index()
        return table.assign(**{name: each.to_numpy().ravel().round(4) for name, each in chances.items()})

    def summary(self) -> TextTable:
        """The study area's total in each year, and how many areas stand above and below their launch."""
        notes = [f"Adjustments: {', '.join(self.adjustments) or 'none'}.", *[self.interval_basis] * self.has_intervals]
        total = self.sum_intervals().droplevel("group") if self.has_intervals else None
        return forecast_text(self.population, self.panel, self.method, self.used, total, notes)

    @cached_property
    def _pressed(self) -> pd.DataFrame:
        return self._constraints.pressed(self._unlimited)

    @cached_property
    def _extremes(self) -> pd.Series:
        return plausibility.extremes(self.projected, self.panel.filled)

    @cached_property
    def _distribution(self) -> Distribution:
        if self._errors is None:
            raise InputError("This forecast has no intervals. Make it with forecast(..., intervals=True).")
        return Distribution(self._errors, self._pressed, self._constraints)

    @cached_property
    def _sampled(self) -> list[tuple[pd.Series, Sums]]:
        return []

    def _sums(self, groups: str | pd.Series) -> Sums:
        """Sampling is the cost, so the whole, the parents and the last other groups are summed at once, and kept."""
        owner, kept = self._owners(groups), self._sampled
        if not any(owner.equals(known) for known, _ in kept):
            owners = [] if kept else [self._owners(WHOLE_AREA), self._owners("parent")]
            owners += [] if any(map(owner.equals, owners)) else [owner]
            kept[2:] = zip(owners, Sums.sampled(self._distribution, *owners), strict=True)
        return next(sums for known, sums in kept if owner.equals(known))

    def _holding(self, population: pd.Series, bounds: dict[str, np.ndarray]) -> pd.DataFrame:
        """The bounds, stretched where need be to hold the forecast, and whole if it is."""
        found = {}
        for name, level in BOUNDS.items():
            bound = (np.minimum if level < 0.5 else np.maximum)(bounds[name], population.to_numpy())
            found[name] = bound if self._rounded is None else (np.floor if level < 0.5 else np.ceil)(bound.round(6))
        return pd.DataFrame(found, population.index)

    def _by_year(self, frames: list[pd.DataFrame]) -> pd.DataFrame:
        index = pd.MultiIndex.from_product([frames[0].index, self._unlimited.columns])
        return pd.DataFrame(np.stack(frames, axis=1).reshape(len(index), -1), index, frames[0].columns)

    def _controlled(
        self, step: str, groups: pd.Series, totals: pd.Series | pd.DataFrame | None, error: float | None
    ) -> Forecast:
        self._require_whole("add up to a total")
        if error is not None and not 0 <= error < 100:
            raise InputError(f"The error of a total is a percent from 0 to under 100, such as 3, not {error}.")
        history, years = self.panel.filled.groupby(groups).sum(), list(self.years)
        wanted = adjust.floored_trend(history, years) if totals is None else adjust.given_totals(totals, history, years)
        spread = None if totals is None else float(np.log1p((error or 0) / 100)) / Z80
        constraints = Constraints(groups, wanted, spread, self._constraints.limits)
        return self._then(step, adjust.control(self._from_zero(self._unlimited), groups, wanted), constraints)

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
        if (absent := self._unlimited.isna().any(axis=1)).any():
            raise InputError(
                f"The {self.method} curve does not apply to {counted(absent.index[absent])}, so the forecast cannot "
                f"{purpose}. Use composite, which has another curve for those areas."
            )

    def _owners(self, groups: str | pd.Series) -> pd.Series:
        if not isinstance(groups, str):
            return owners_of(self.panel, groups)
        if groups not in self._named_owners:
            self._named_owners[groups] = owners_of(self.panel, groups)
        return self._named_owners[groups]

    def _then(self, step: str, unlimited: pd.DataFrame, constraints: Constraints) -> Forecast:
        """The next forecast. Limits that cannot meet its totals are refused here, and not on first use."""
        unlimited = unlimited.rename_axis(index="id", columns="year")
        return self._copy(
            *_DERIVED,
            _unlimited=unlimited,
            _pressed=constraints.pressed(unlimited),
            _constraints=constraints,
            _rounded=None,
            adjustments=(*self.adjustments, step),
        )

    def _copy(self, *stale: str, **changes: object) -> Forecast:
        result = copy.copy(self)
        for name in stale:
            vars(result).pop(name, None)
        vars(result).update(changes)
        return result


def with_note(notes: pd.Series, more: pd.Series) -> pd.Series:
    """Two notes for each area as one."""
    given = more != ""
    return notes.mask(given, (notes[given] + "; " + more[given]).str.removeprefix("; ")) if given.any() else notes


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
