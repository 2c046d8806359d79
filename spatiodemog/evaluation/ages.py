"""The backtest of forecasts by age. `backtest` hands a `CohortPanel` over to it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..areas.panel import titled
from ..cohorts.forecast import CohortForecast
from ..cohorts.panel import CohortPanel
from ..cohorts.protocols import Model
from ..cohorts.quarters import GroupQuarters
from ..common.messages import InputError, listing, note, quietly
from ..common.text_table import TextTable
from ..forecasts.forecast import Forecast
from ..models.cohort_auto import Auto
from ..models.cohort_methods import USUAL, cohort_model
from .periods import Period, ahead, pooled, targets

_KEYS = ["method", "launch", "year", "horizon"]
_LEVELS = ("80", "95")
_SHOWN = {"age_error": ".2f", "skill": "+.0f", "mape": ".2f", "bias": "+.2f", "coverage80": ".0f", "coverage95": ".0f"}


@dataclass(frozen=True, repr=False, eq=False)
class AgeBacktest:
    """What `backtest` returns for counts by age. The sexes are added up, and all errors are percentages.

    An area's age error is Σ |forecast − count| over its groups, as a percent of its people. Areas that were empty at
    the launch or in the year scored are left out.

    Attributes
    ----------
    panel, baseline
        The data, and the method that skill is measured against.
    errors
        By method, launch, year and area: ``actual`` and ``forecast`` totals, ``percent_error`` and ``age_error``.
    by_age
        By method, launch, year and group: the sums ``actual`` and ``forecast``; ``error``, Σ |forecast − count| over
        the areas as a percent of ``actual``; ``bias``, the same with signs; and the percent of areas whose count lay
        within its intervals, ``coverage80`` and ``coverage95``, of those that had or were forecast anyone in it.
    skipped
        The ``method``, ``launch`` and ``reason`` wherever a method could not run.
    totals
        The forecasts of the areas' totals, by method and launch.
    """

    panel: CohortPanel
    baseline: str
    errors: pd.DataFrame
    by_age: pd.DataFrame
    skipped: pd.DataFrame
    totals: dict[tuple[str, float], Forecast]

    @property
    def methods(self) -> list[str]:
        """The titles of the methods that ran."""
        return list(self.errors["method"].unique())

    @property
    def main_horizon(self) -> float:
        """The horizon nearest to ten years; for grades, the shortest."""
        horizons = np.sort(self.errors["horizon"].unique())
        return horizons[np.abs(horizons - 10 * (self.panel.age_groups.noun == "age")).argmin()].item()

    def __repr__(self) -> str:
        return f"Backtest by age of {listing(self.methods)}, from {listing(self.errors['launch'].unique())}"

    def periods(self, horizon: float) -> list[Period]:
        """The launches and years about that far apart, of those that most methods ran on."""
        ran = self.by_age[_KEYS].drop_duplicates().groupby(["launch", "year"]).size()
        if not (alike := pooled(ran.index, horizon, self.panel.years)):
            raise InputError(f"No horizon is near {horizon:g}. Choose from {listing(self.errors['horizon'].unique())}.")
        return [period for period in alike if ran[period] == ran[alike].max()]

    def scores(self) -> pd.DataFrame:
        """By method, launch and year: the mean ``age_error``, and the ``mape`` and mean ``bias`` of the totals.

        ``skill`` is the percent of the baseline's age error that is avoided, and coverage is over all groups.
        """
        return self._scores.copy()

    @cached_property
    def _scores(self) -> pd.DataFrame:
        rows = self.errors.assign(size=self.errors["percent_error"].abs()).groupby(_KEYS, sort=False)
        table = rows.agg(n=("id", "size"), age_error=("age_error", "mean"), mape=("size", "mean"))
        table["bias"] = rows["percent_error"].mean()
        coverage = self.by_age.groupby(_KEYS)[[f"coverage{level}" for level in _LEVELS]].mean()
        table = table.reset_index()
        usual = table[table["method"] == self.baseline].set_index(["launch", "year"])["age_error"]
        usual = usual.reindex(pd.MultiIndex.from_frame(table[["launch", "year"]]))
        return table.assign(skill=100 * (1 - table["age_error"] / usual.where(usual > 0).to_numpy())).join(
            coverage, _KEYS
        )

    def at(self, table: pd.DataFrame, horizon: float) -> pd.DataFrame:
        """The rows of `errors`, `by_age` or `scores` that belong to the `periods` of a horizon."""
        return table[pd.MultiIndex.from_frame(table[["launch", "year"]]).isin(self.periods(horizon))]

    def means(self, horizon: float) -> pd.DataFrame:
        """The `scores` of a horizon by method, as means over its launches, the least age error first."""
        means = self.at(self.scores(), horizon).groupby("method", sort=False).mean().sort_values("age_error")
        return means.assign(skill=100 * (1 - means["age_error"] / (means["age_error"].get(self.baseline) or np.nan)))

    def summary(self) -> TextTable:
        """Each method's errors at each horizon, as means over the launches."""
        sections, done = [], set[Period]()
        for horizon in sorted(self.errors["horizon"].unique()):
            if set(chosen := self.periods(horizon)) <= done:
                continue
            done |= set(chosen)
            means = self.means(horizon)[list(_SHOWN)]
            sections.append(
                [
                    [method, f"{horizon:g}", f"{len(chosen)}", *map(_text, row, _SHOWN.values())]
                    for method, row in means.iterrows()
                ]
            )
        noun = self.panel.age_groups.noun
        header = [
            "Method",
            "Years ahead",
            "Launches",
            f"{noun.title()} error",
            "Skill",
            "MAPE",
            "Bias",
            "In 80%",
            "In 95%",
        ]
        notes = [
            f"{noun.title()} error: the sum of an area's absolute errors over its groups, as a percent of its people.",
            f"Skill: the percent of {self.baseline}'s error avoided. MAPE and bias are those of the areas' totals.",
        ]
        return TextTable(titled(self.panel.totals, f"backtest by {noun}"), header, sections, notes)

    def age_table(self, horizon: float | None = None) -> pd.DataFrame:
        """The ``error`` of each group, by method, as a mean over the launches."""
        rows = self.at(self.by_age, horizon or self.main_horizon)
        table = rows.pivot_table("error", "age", "method", dropna=False, sort=False)
        return table.reindex([age for age in self.panel.ages if age in table.index])


def backtest_ages(
    panel: CohortPanel,
    methods: Iterable[Any] | Mapping[str, Any] | None,
    launches: Iterable[float] | None,
    horizons: Iterable[float] | None,
    baseline: str,
    intervals: bool,
) -> AgeBacktest:
    """By default from every launch that has a cohort behind it, to the years a whole number of groups ahead."""
    models, width = _titled(methods, baseline), panel.age_groups.width
    if launches is None and len(panel.years) > 2:
        launches = [year for year in panel.years[1:-1] if year - panel.years[0] >= width] or None
    tested = targets(panel.years, launches, horizons)
    if horizons is None:
        whole = {start: [year for year in later if (year - start) % width == 0] for start, later in tested.items()}
        tested = {start: later for start, later in whole.items() if later} or tested
    errors, by_age, skipped, totals = [], [], [], {}
    for launch, years in tested.items():
        past = panel.until(launch)
        for title, model in models.items():
            try:
                with quietly():
                    forecast = _forecast(model, past, years, intervals)
            except InputError as error:
                skipped.append({"method": title, "launch": launch, "reason": str(error)})
                continue
            totals[title, launch] = forecast.totals
            for areas, groups in _scored(forecast, panel, title):
                errors.append(areas)
                by_age.append(groups)
    left = pd.DataFrame(skipped, columns=["method", "launch", "reason"])
    if skipped and not any(table["method"].iloc[0] != baseline for table in errors):
        raise InputError(f"No method could be backtested. {skipped[-1]['reason']}")
    if not errors:
        raise InputError("No area has people both at a launch and later, so there is nothing to score.")
    for title, rows in left.groupby("method", sort=False):
        note(f"{title} is left out from {listing(rows['launch'])}. {rows['reason'].iloc[-1]}")
    return AgeBacktest(
        panel, baseline, pd.concat(errors, ignore_index=True), pd.concat(by_age, ignore_index=True), left, totals
    )


def _titled(methods: Iterable[Any] | Mapping[str, Any] | None, baseline: str) -> dict[str, Model]:
    methods = USUAL if methods is None else [methods] if isinstance(methods, str) else methods
    given = list(methods.values() if isinstance(methods, Mapping) else methods)
    titles = list(methods) if isinstance(methods, Mapping) else [getattr(each, "name", each) for each in given]
    if not given or len(set(titles)) < len(titles):
        raise InputError("Name each method to backtest once. To test two of a kind, give them titles in a mapping.")
    named = {
        title: cohort_model(each) if isinstance(each, str) else each for title, each in zip(titles, given, strict=True)
    }
    return named if baseline in named else {baseline: cohort_model(baseline), **named}


def _forecast(model: Model, past: CohortPanel, years: list[float], intervals: bool) -> CohortForecast:
    if isinstance(model, GroupQuarters):
        model = replace(model, planned=False)
    has_intervals = isinstance(model.model if isinstance(model, GroupQuarters) else model, Auto)
    return model.fit(past).forecast(years, **({"intervals": True} if intervals and has_intervals else {}))


def _scored(forecast: CohortForecast, panel: CohortPanel, title: str) -> Iterable[tuple[pd.DataFrame, pd.DataFrame]]:
    """For each year, the rows of `errors` and of `by_age`."""
    groups, peopled = panel.age_groups.places(forecast.panel.ages), forecast.panel.counts[-1].any(axis=(1, 2))
    bounds = forecast.bounds()
    for at, year in enumerate(forecast.years):
        actual = panel.counts[panel.years.index(year)][..., groups].sum(axis=1)
        if not (kept := peopled & actual.any(axis=1)).any():
            continue
        actual, ours = actual[kept], forecast.counts[at].sum(axis=1)[kept]
        keys = dict(zip(_KEYS, (title, forecast.launch, year, ahead(forecast.launch, year)), strict=True))
        live = (actual > 0) | (ours >= 0.5)
        lives = np.where(live.any(axis=0), live.sum(axis=0), np.nan)
        coverage = {f"coverage{level}": np.full(len(groups), np.nan) for level in _LEVELS}
        for level in _LEVELS if bounds else ():
            low, high = (bounds[side + level][at, kept] for side in ("lower", "upper"))
            coverage[f"coverage{level}"] = 100 * ((low <= actual) & (actual <= high) & live).sum(0) / lives
        yield (
            pd.DataFrame(keys | {"id": panel.ids[kept]} | _measures(ours, actual, 1, "percent_error", "age_error")),
            pd.DataFrame(keys | {"age": forecast.panel.ages} | _measures(ours, actual, 0, "bias", "error") | coverage),
        )


def _measures(ours: np.ndarray, actual: np.ndarray, axis: int, signed: str, absolute: str) -> dict[str, np.ndarray]:
    sums, people = ours.sum(axis=axis), actual.sum(axis=axis)
    per = 100 / np.where(people > 0, people, np.nan)
    errors = {signed: per * (sums - people), absolute: per * np.abs(ours - actual).sum(axis=axis)}
    return {"actual": people, "forecast": sums, **errors}


def _text(value: float, form: str) -> str:
    return f"{value:{form}}" if np.isfinite(value) else ""
