"""The evaluation of Lolonis and others, on New York's schools and Florida's counties, as theirs are not public."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .. import cohorts
from ..cohorts.evaluation import PAPER_THRESHOLDS, Sweep, threshold_text
from ..common.text_table import TextTable
from . import lolonis_published as published

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PUBLISHED = "Iowa City (published)"

# Each school trial lies within one run of comparable years, and has up to the paper's four years to fit to.
_SCHOOL_YEARS = (range(2007, 2012), range(2013, 2017), range(2017, 2022))
_COUNTY_YEARS = (range(2000, 2011, 5), range(2000, 2016, 5))
_ONE_MILE = cohorts.SpatialFilter(max_distance="1mi")


@dataclass(frozen=True)
class Trial:
    """One forecast of a panel's last date from the date before, for every threshold."""

    name: str
    model: cohorts.SpatialFilter
    sweep: Sweep

    @property
    def past(self) -> cohorts.CohortPanel:
        return self.sweep.panel.until(self.sweep.launches[0])

    @property
    def mean_count(self) -> float:
        return self.sweep.totals.loc[0, "actual"].sum() / self.sweep.absolute.loc[0, "n"]


def trials(data: Path | None) -> list[Trial]:
    """The trials on the folder that holds ``nyc_schools`` and ``florida_ages``, if any, then on simulated blocks."""
    return [*(_real_trials(data) if data else ()), _trial("Simulated blocks", _ONE_MILE, cohorts.simulate(896))]


def _real_trials(data: Path) -> Iterator[Trial]:
    folder = data / "nyc_schools"
    schools = cohorts.read_cohorts(
        folder / "schools.csv", folder / "enrolment.csv", id="dbn", parent="borough", ages="K:5"
    )
    for years in _SCHOOL_YEARS:
        pupils = schools.totals.population[list(years[:-1])].sum(axis=1)
        yield _trial("New York", _ONE_MILE, schools.subset(pupils.index[pupils > 0], years))
    folder = data / "florida_ages"
    counties = cohorts.read_cohorts(folder / "areas.parquet", folder / "population.csv", open_ended=True)
    for years in _COUNTY_YEARS:
        yield _trial("Florida", cohorts.SpatialFilter(), counties.subset(years=years))


def _trial(place: str, model: cohorts.SpatialFilter, panel: cohorts.CohortPanel) -> Trial:
    panel.label = place
    return Trial(f"{place} {panel.years[-1]}", model, model.sweep(panel))


def tables(run: list[Trial]) -> dict[str, pd.DataFrame]:
    """The paper's Tables 1 to 6, each with every trial's rows."""
    each = [[table.assign(trial=trial.name) for table in trial.sweep.tables().values()] for trial in run]
    return {
        f"table{number}": pd.concat(parts).set_index("trial").reset_index().round(6)
        for number, parts in enumerate(zip(*each, strict=True), 1)
    }


def findings(run: list[Trial]) -> TextTable:
    """How the mean absolute error moves with M, and how the M chosen by an earlier backtest fares."""
    iowa = pd.Series(published.ABSOLUTE, PAPER_THRESHOLDS)
    rows = [[PUBLISHED, f"{published.ACTUAL_TOTAL / (896 * 7):.1f}", "", *_changes(iowa), "", ""]]
    for trial in run:
        errors, past = trial.sweep.absolute["mean"], trial.past
        pooled = (trial.model.fit(past).ratios["pooled"] != "own").mean()
        chosen = ["", ""]
        if len(past.years) > 2:
            threshold = replace(trial.model, threshold="auto").fit(past).threshold
            error = trial.model.sweep(trial.sweep.panel, [threshold]).absolute["mean"].item()
            chosen = [threshold_text(threshold), f"{error / errors[0] - 1:+.2%}"]
        rows.append([trial.name, f"{trial.mean_count:,.1f}", f"{pooled:.1%}", *_changes(errors), *chosen])
    header = ["", "Mean count", "Pooled at 15", "0 to 15", "15 to 30", "Best M", "0 to best", "Auto M", "0 to auto"]
    notes = [
        "Mean count is per area, age group and sex. Pooled is the share of ratios not from an area's own counts.",
        "Best M is picked with hindsight; Auto M by a backtest on the years up to the launch.",
    ]
    return TextTable("Change in mean absolute error with M", header, [rows], notes)


def _changes(errors: pd.Series) -> list[str]:
    best = errors.round(9).idxmin()
    changes = [f"{errors[end] / errors[start] - 1:+.2%}" for start, end in ((0, 15), (15, 30), (0, best))]
    return [*changes[:2], threshold_text(best), changes[2]]


def beside_published(run: list[Trial]) -> list[TextTable]:
    """One figure from each of Tables 1 to 5, by M, for the paper and for every trial."""

    def table(title: str, printed: tuple[float, ...], ours: list[pd.Series], form: str) -> TextTable:
        columns = {PUBLISHED: pd.Series(printed, PAPER_THRESHOLDS)}
        frame = pd.DataFrame(columns | {trial.name: values for trial, values in zip(run, ours, strict=True)})
        rows = [
            [threshold_text(threshold), *("" if np.isnan(value) else format(value, form) for value in values)]
            for threshold, values in frame.sort_index().iterrows()
        ]
        return TextTable(title, ["M", *frame.columns], [rows], [])

    sweeps = [trial.sweep for trial in run]
    sums = [sweep.totals.groupby("threshold").sum() for sweep in sweeps]
    excess = tuple(total / published.ACTUAL_TOTAL - 1 for total in published.PROJECTED_TOTAL)
    return [
        table("Table 1: error of the total", excess, [each["difference"] / each["actual"] for each in sums], "+.2%"),
        table("Table 2: mean absolute error", published.ABSOLUTE, [each.absolute["mean"] for each in sweeps], ".3f"),
        table("Table 3: mean relative error", published.RELATIVE, [each.relative["mean"] for each in sweeps], ".3f"),
        table(
            "Table 4: percent of errors below three people",
            published.PERCENT_UNDER_THREE,
            [each.distribution["cumulative"].xs("[2, 3)", level="error") for each in sweeps],
            ".0f",
        ),
        table(
            "Table 5: mean absolute error in the second group (grade 1, or ages 5-9)",
            published.FIRST_GRADE,
            [each.by_age["mean"].xs(each.panel.ages[1], level="age") for each in sweeps],
            ".2f",
        ),
    ]


def pictures(run: list[Trial]) -> Iterator[tuple[str, Callable[[], Figure]]]:
    """The first trial of each place, its filters with the least M from 15 that the mean count misses."""
    first = {trial.sweep.panel.label.lower().replace(" ", "_"): trial for trial in reversed(run)}
    for place, trial in reversed(first.items()):
        past, thresholds = trial.past, trial.sweep.absolute.index
        fit = replace(trial.model, threshold=thresholds[thresholds >= max(15, trial.mean_count)][0]).fit(past)
        yield f"{place}_sweep", partial(cohorts.plot_sweep, trial.sweep)
        yield f"{place}_filters", partial(cohorts.plot_filters, fit)
        if past.sexes:
            yield f"{place}_pyramid", partial(cohorts.plot_pyramid, fit.forecast(trial.sweep.panel.years[-1]))
