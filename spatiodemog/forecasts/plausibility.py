"""Growth or decline far outside anything in a panel's history."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..areas.trends import nearest_year
from ..common.messages import counted, note

GROWTH, DECLINE = "grows far beyond any past case", "declines far beyond any past case"

_BEYOND, _MARGIN = 1.5, 0.2
_FEW_PEOPLE, _FEWEST_PEERS, _MOST_PERIODS = 10, 30, 6


def flag_extremes(
    population: pd.DataFrame, history: pd.DataFrame, method: str, names: pd.Series | None = None
) -> pd.Series:
    """The `extremes` of a forecast, with a warning that names the areas."""
    flags = extremes(population, history)
    warn_of(flags, population, history.iloc[:, -1], method, names)
    return flags


def extremes(population: pd.DataFrame, history: pd.DataFrame) -> pd.Series:
    """A note by id where the change to the last year is half as large again as the record, and 20 points above it.

    The record is the greatest gain, or loss, over a period of that length among areas at least about an eighth as
    large. A shorter history is extended: a gain by the same number of people a year, a loss at the same rate.

    >>> history = pd.DataFrame({2000: [1000, 1000], 2010: [2000, 900]}, index=["a", "b"])
    >>> extremes(pd.DataFrame({2050: [32_000, 600]}, index=["a", "b"]), history).tolist()
    ['grows far beyond any past case', '']
    """
    flags = pd.Series("", index=population.index)
    if history.shape[1] < 2:
        return flags
    history = history if history.index.equals(population.index) else history.loc[population.index]
    base = history.iloc[:, -1].to_numpy(float)
    gain, loss = _records(history, population.columns[-1] - history.columns[-1])
    peers = np.maximum(np.minimum(_size_class(base) - 3, _size_class(_nth_largest(base))), 0)
    ratio = _ratio(base, population.iloc[:, -1].clip(lower=0).to_numpy(float))
    flags[ratio - 1 > np.maximum(_BEYOND * gain, gain + _MARGIN)[peers]] = GROWTH
    flags[-np.log(ratio) > np.maximum(_BEYOND * loss, loss + _MARGIN)[peers]] = DECLINE
    return flags


def warn_of(
    flags: pd.Series, population: pd.DataFrame, base: pd.Series, method: str, names: pd.Series | None = None
) -> None:
    """Name the flagged areas, those that gain or lose most people first."""
    for flag, kind in ((GROWTH, "growth"), (DECLINE, "decline")):
        if len(ids := flags.index[flags == flag]):
            now, then = base[ids].to_numpy(), population.iloc[:, -1][ids].clip(lower=0).to_numpy()
            order = np.argsort(-np.abs(then - now), kind="stable")
            labels = [""] * len(ids) if names is None else names[ids].to_numpy()[order]
            cases = map(_case, ids[order], labels, now[order], then[order])
            note(
                f"By {population.columns[-1]:g}, the {method} forecast has {kind} far outside anything in the history "
                f"of these areas, for {counted(cases)}. Check them and any totals, set limits, or use another method."
            )


def _case(id: str, name: str, now: float, then: float) -> str:
    label = id if name in ("", id) else f"{id} {name}"
    return f"{label} from {now:,.0f} to {then:{',.0f' if then < 1e12 else '.1e'}}"


def _records(history: pd.DataFrame, horizon: float) -> tuple[np.ndarray, np.ndarray]:
    """The greatest relative gain and log loss over `horizon` years, in each size class or a larger one."""
    years = list(history.columns)
    periods = [(start, nearest_year(years[place + 1 :], start + horizon)) for place, start in enumerate(years[:-1])]
    periods = [(start, end) for start, end in periods if end - start >= min(horizon, years[-1] - years[0]) / 2]
    periods = periods or [(years[0], years[-1])]
    gain, loss = np.zeros((2, 64))
    for start, end in periods[:: -1 - (len(periods) - 1) // _MOST_PERIODS]:
        first = history[start].to_numpy(float)
        ratio, stretch = _ratio(first, history[end].to_numpy(float)), horizon / (end - start)
        np.fmax.at(gain, _size_class(first), (ratio - 1) * stretch)
        np.fmax.at(loss, _size_class(first), -np.log(ratio) * stretch)
    return np.maximum.accumulate(gain[::-1])[::-1], np.maximum.accumulate(loss[::-1])[::-1]


def _ratio(first: np.ndarray, last: np.ndarray) -> np.ndarray:
    """One family can double a hamlet, so a few people are added to both counts."""
    return (last + _FEW_PEOPLE) / (first + _FEW_PEOPLE)


def _size_class(people: np.ndarray) -> np.ndarray:
    return np.log2(np.nan_to_num(people) + _FEW_PEOPLE).astype(int).clip(max=63)


def _nth_largest(people: np.ndarray) -> np.ndarray:
    place = max(len(people) - _FEWEST_PEERS, 0)
    return np.partition(np.nan_to_num(people), place)[place]
