"""The paper's evaluation (Eq. 7-8, Tables 1-6) for a sweep of thresholds."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import count, takewhile
from numbers import Real

import numpy as np
import pandas as pd

from ..areas.panel import as_year, parents_of, titled
from ..common.messages import InputError, collecting, listing, note
from ..common.text_table import TextTable
from .forecast import CohortForecast
from .panel import CohortPanel
from .steps import choose_step, pairs

PAPER_THRESHOLDS = (0, 2, 5, 7, 10, 15, 20, 25, 30)
ERROR_CLASSES = ("0", "(0, 1)", *(f"[{size}, {size + 1})" for size in range(1, 7)), "7 or more")


@dataclass(frozen=True, repr=False, eq=False)
class Sweep:
    """What `SpatialFilter.sweep` returns: one-step errors for each threshold, over all its launches.

    An observation is one area, age group, sex and launch. Every table is indexed by ``threshold`` first.
    Columns ``n``, ``mean``, ``std`` and ``std_error`` are the number of observations, their mean error, its sample
    standard deviation, and the standard error of the mean.

    Attributes
    ----------
    panel, launches, step
        The data, the years from which forecasts were made, and how far ahead.
    totals
        The study area's ``projected`` and ``actual`` counts and their ``difference``, by age (the paper's Table 1).
    absolute
        The absolute error, in people (Table 2).
    relative
        The absolute error over the actual count, where that is above zero (Table 3).
    distribution
        The number ``n`` of absolute errors of each size, and their ``cumulative`` percentage (Table 4).
    by_age, by_parent
        The absolute error by age (Table 5) and by parent (Table 6).
    """

    panel: CohortPanel
    launches: tuple[float, ...]
    step: int
    totals: pd.DataFrame
    absolute: pd.DataFrame
    relative: pd.DataFrame
    distribution: pd.DataFrame
    by_age: pd.DataFrame
    by_parent: pd.DataFrame

    @property
    def best(self) -> float:
        """The threshold with the least mean absolute error; the lowest, if several tie."""
        return float(self.absolute["mean"].round(9).idxmin())

    def __repr__(self) -> str:
        return f"Sweep of {len(self.absolute)} thresholds from {listing(self.launches)}: least error at {self.best:g}"

    def summary(self) -> TextTable:
        """One row per threshold, with the main figures of Tables 1 to 4."""
        totals, rows = self.totals.groupby("threshold").sum(), []
        for threshold, error in self.absolute.iterrows():
            relative = self.relative.loc[threshold, "mean"]
            rows.append(
                [
                    threshold_text(threshold) + " *" * (threshold == self.best),
                    f"{error['mean']:,.3f}",
                    f"{error['std_error']:,.3f}",
                    "" if np.isnan(relative) else f"{relative:.4f}",
                    f"{self.distribution.loc[(threshold, '[2, 3)'), 'cumulative']:.1f}",
                    f"{totals.loc[threshold, 'difference']:+,.0f}",
                ]
            )
        header = ["M", "Mean absolute error", "s.e.", "Mean relative error", "% off by under 3", "Error of the total"]
        notes = [f"* Least mean absolute error. There are {self.absolute['n'].iloc[0]:,} observations."]
        return TextTable(titled(self.panel.totals, self.title), header, [rows], notes)

    @property
    def title(self) -> str:
        """What was tested."""
        return f"errors of {self.step}-year forecasts from {listing(self.launches)}"

    def tables(self) -> dict[str, pd.DataFrame]:
        """Tables 1 to 6 by name, flat."""
        return {name: table.reset_index() for name, table in vars(self).items() if isinstance(table, pd.DataFrame)}


def threshold_text(threshold: float) -> str:
    return f"{threshold:,.12g}" if math.isfinite(threshold) else "study area"


def checked_threshold(threshold: object) -> float:
    if not isinstance(threshold, Real) or not float(threshold) >= 0:
        raise InputError(f"A threshold is a number from 0 up, such as 15, not {threshold!r}.")
    return float(threshold)


def testable_launches(panel: CohortPanel, step: int | None) -> list[float]:
    """The dates that have a step behind them to fit to, and a count one step ahead."""
    step = choose_step(panel, step)
    earlier, later = pairs(panel.years, step)
    if not (launches := [panel.years[place] for place in earlier if place >= later[0]]):
        raise InputError(
            f"Testing thresholds needs three dates in {step}-year steps, but the counts are for "
            f"{listing(panel.years, 14)}. Add a date, or just set a threshold such as 15."
        )
    return launches


def run_sweep(
    trial: Callable[[CohortPanel, float], CohortForecast],
    panel: CohortPanel,
    step: int,
    thresholds: Iterable[float] | None,
    launches: Iterable[float] | None,
) -> Sweep:
    """`trial` forecasts one step from a past panel with a threshold."""
    possible = testable_launches(panel, step)
    launches = possible[-1:] if launches is None else sorted(set(map(as_year, launches)))
    if not launches or not set(launches) <= set(possible):
        raise InputError(f"A launch needs counts a step before and after it. Choose from {listing(possible, 30)}.")
    pasts = [panel.until(launch) for launch in launches]
    thresholds = _ladder(pasts[0]) if thresholds is None else sorted(set(map(checked_threshold, thresholds)))
    if not thresholds:
        raise InputError("There are no thresholds to test. List some, such as 0, 15 and 30.")
    ages = pasts[0].ages
    if len(ages) < len(panel.ages):
        note(f"The errors cover only the {pasts[0].age_groups}, as no others are recorded by {launches[0]}.")
    earlier, later = pairs(panel.years, step)
    actual = panel.counts[later[np.isin(np.array(panel.years)[earlier], launches)]][..., panel.age_groups.places(ages)]
    results = []
    for threshold in thresholds:
        with collecting():  # the notes of a trial would be taken for those of the real fit
            trials = [trial(past, threshold) for past in pasts]
        projected = np.stack([each.counts[0][..., each.panel.age_groups.places(ages)] for each in trials])
        results.append(_measure(projected, actual, pd.Index(ages, name="age"), parents_of(panel.totals)))
    totals, absolute, relative, *others = (
        pd.concat(tables, keys=thresholds, names=["threshold"]) for tables in zip(*results, strict=True)
    )
    return Sweep(panel, tuple(launches), step, totals, absolute.droplevel(1), relative.droplevel(1), *others)


def _ladder(panel: CohortPanel) -> list[float]:
    rungs = (digit * 10**power for power in count(1) for digit in (5, 10, 20))
    highest = 20 * panel.counts[-1].mean()
    return [*PAPER_THRESHOLDS, *takewhile(lambda rung: rung <= highest, rungs), math.inf]


def _measure(projected: np.ndarray, actual: np.ndarray, ages: pd.Index, parent: pd.Series) -> list[pd.DataFrame]:
    """Tables 1 to 6 for one threshold, from arrays by launch, area, sex and age."""
    error = np.abs(projected - actual).round(9)  # so that an error of exactly 1 is not classed by its last digit
    totals = pd.DataFrame(
        {"projected": projected.sum(axis=(0, 1, 2)), "actual": actual.sum(axis=(0, 1, 2))}, index=ages
    )
    classes = np.bincount(np.where(error == 0, 0, 1 + error.clip(max=7).astype(int)).ravel(), minlength=9)
    distribution = {"n": classes, "cumulative": 100 * classes.cumsum() / error.size}
    group, parents = pd.factorize(parent, sort=True)
    return [
        totals.assign(difference=totals["projected"] - totals["actual"]),
        _spread(error, 0, pd.Index([0])),
        _spread(error[actual > 0] / actual[actual > 0], 0, pd.Index([0])),
        pd.DataFrame(distribution, index=pd.Index(ERROR_CLASSES, name="error")),
        _spread(error, np.arange(len(ages)), ages),
        _spread(error, group[:, None, None], pd.Index(parents, name="parent")),
    ]


def _spread(errors: np.ndarray, places: np.ndarray | int, labels: pd.Index) -> pd.DataFrame:
    """The errors described for each label, given the place among the labels that each error belongs to."""
    groups = pd.Categorical.from_codes(np.broadcast_to(places, errors.shape).ravel(), range(len(labels)))
    table = pd.Series(errors.ravel()).groupby(groups, observed=False).agg(["count", "mean", "std", "sem"])
    return table.set_axis(labels).set_axis(["n", "mean", "std", "std_error"], axis=1)
