"""Runs of dated columns whose names do not say that they are counts."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...common.messages import listing
from .count_column import sum_of_two
from .decisions import Decision, Question
from .headers import COUNT, PLAIN, Meaning
from .numbers import floats
from .words import CODE, NOT_PEOPLE, says

Meanings = dict[str, Meaning]

_SAMPLE = 2000


def continuing(frame: pd.DataFrame, found: Meanings) -> tuple[Meanings, list[Decision]]:
    """Take for counts the runs of other dates that carry on where the counts stop, and name those that might."""
    taken: list[str] = []
    doubtful: list[str] = []
    runs = _runs(frame, found)
    while runs:
        counts = {each.year: name for name, each in found.items() if each.variable == COUNT and each.year}
        runs = {stem: run for stem, run in runs.items() if not run.keys() & counts.keys()}
        misfits = {stem: _misfit(frame, counts, run) for stem, run in runs.items()}
        if not misfits or misfits[stem := min(misfits, key=misfits.__getitem__)] > 3:
            break
        run = runs.pop(stem)
        if misfits[stem] <= 1 and len(run) > 1 and not any(other.keys() & run.keys() for other in runs.values()):
            found = found | {name: found[name]._replace(variable=COUNT, rank=PLAIN) for name in run.values()}
            taken += run.values()
        else:
            doubtful += run.values()
    decisions = []
    if taken:
        text = f"{listing(taken)} are read as counts too, as they carry the counts on to other dates."
        decisions.append(Decision("more counts", f"{text} If they are something else, choose with --count-column."))
    if doubtful:
        stems = ",".join(
            dict.fromkeys(each.stem for name, each in found.items() if each.variable == COUNT or name in doubtful)
        )
        text = f"{listing(doubtful)} might carry the counts on to other dates, but are read as covariates."
        doubt = (f"Are {listing(doubtful, 3)} counts?", "--count-column", stems)
        decisions.append(
            Decision("like counts", f"{text} If they are counts, give --count-column {stems!r}.", doubt=doubt)
        )
    return found, decisions


def only_series(frame: pd.DataFrame, found: Meanings, what: str) -> tuple[Meanings, list[Decision]]:
    """Take for counts the one run that could be, with those that carry it on. Of several, ask."""
    if not (runs := _runs(frame, found)):
        return found, []
    last = max(max(run) for run in runs.values())
    if total := sum_of_two({stem: _sample(frame, run[last]) for stem, run in runs.items() if last in run}):
        text = f"{listing(runs[total].values(), 4)} are taken as the counts, as they are the sum of two other series."
        counts = {name: found[name]._replace(variable=COUNT) for name in runs[total].values()}
        return found | counts, [Decision("count columns", text, ("--count-column", total))]
    stem = max(runs, key=lambda stem: (len(runs[stem]), max(runs[stem])))
    counts = found | {name: found[name]._replace(variable=COUNT) for name in runs[stem].values()}
    counts, decisions = continuing(frame, counts)
    if any(counts[name].variable != COUNT for run in runs.values() if len(run) > 1 for name in run.values()):
        raise Question(
            f"{what}: no counts among the names of the columns. Set --count-column to one of {listing(runs, 20)}.",
            f"Which columns of {what} hold the counts?",
            [("--count-column", each) for each in runs],
        )
    text = f"{listing(runs[stem].values(), 4)} are taken as the counts, as no other dated columns hold such numbers."
    return counts, [Decision("count columns", text), *decisions]


def _runs(frame: pd.DataFrame, found: Meanings) -> dict[str, dict[float, str]]:
    """The columns of each stem by year, where they hold numbers that could be of people."""
    runs: dict[str, dict[float, str]] = {}
    for name, each in found.items():
        if each.variable != COUNT and each.year is not None and not says(each.variable, NOT_PEOPLE, CODE):
            runs.setdefault(each.variable, {})[each.year] = name
    known = {each.year for each in found.values() if each.variable == COUNT}
    runs = {stem: run for stem, run in runs.items() if not run.keys() & known}
    return {stem: run for stem, run in runs.items() if _are_people(_sample(frame, run[max(run)]).dropna())}


def _sample(frame: pd.DataFrame, name: str) -> pd.Series:
    return floats(frame[name].iloc[:: max(1, len(frame) // _SAMPLE)])


def _are_people(values: pd.Series) -> bool:
    return bool(len(values) and values.min() >= 0 and (values.max() > 100 or (values % 1 == 0).all()))


def _misfit(frame: pd.DataFrame, counts: dict[float, str], run: dict[float, str]) -> float:
    """How far the step between the two nearest dates is from the trend on either side, where 1 is about usual."""
    own, other = min(
        ((own, other) for own in filter(None, counts) for other in run), key=lambda pair: abs(pair[0] - pair[1])
    )
    dated = {year: name for year, name in (counts | run).items() if year}

    def rate(start: float, end: float) -> pd.Series:
        first, last = (_sample(frame, dated[year]) for year in (start, end))
        return np.log(last.where(last > 0) / first.where(first > 0)) / (end - start)

    sides = [(year, [each for each in years if each and each != year]) for year, years in ((own, counts), (other, run))]
    trends = [rate(year, min(rest, key=lambda each: abs(each - year))) for year, rest in sides if rest]
    off = (rate(own, other) - (sum(trends) / len(trends) if trends else 0)).abs().median()
    gap = abs(own - other)
    return float(np.nan_to_num(off * gap / (0.01 + 0.006 * gap), nan=np.inf))
