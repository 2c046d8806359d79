"""The periods that a backtest scores: launches, the years after them, and horizons that count as one."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

from ..areas.panel import as_year, chosen_years
from ..common.messages import InputError, listing

Period = tuple[float, float]

_ALIKE = 1.25


def targets(
    years: Sequence[float], launches: Iterable[float] | None, horizons: Iterable[float] | None
) -> dict[float, list[float]]:
    """The years to forecast from each launch. A horizon takes in those that are `pooled` with it.

    >>> targets([1981, 1991, 2001, 2012], None, [10])
    {1991: [2001], 2001: [2012]}
    """
    feasible = years[1:-1]
    if not feasible:
        raise InputError(
            f"A backtest needs three censuses, two to forecast from and one to score on; there are only "
            f"{listing(years)}. Add another, or choose a later --launch."
        )
    starts = list(feasible) if launches is None else chosen_years(years, launches)
    if not starts or not set(starts) <= set(feasible):
        raise InputError(f"A launch needs a census before it and one after. Choose from {listing(feasible, 30)}.")
    periods = [(start, year) for start in starts for year in years if year > start]
    possible = sorted({ahead(*period) for period in periods})
    wanted = possible if horizons is None else list(horizons)
    if not wanted or not set(wanted) <= set(possible):
        raise InputError(f"No census lies that far ahead of a launch. Choose horizons from {listing(possible, 30)}.")
    kept = (
        set(periods)
        if horizons is None
        else {period for horizon in wanted for period in pooled(periods, horizon, years)}
    )
    chosen = {start: [year for year in years if (start, year) in kept] for start in starts}
    return {start: later for start, later in chosen.items() if later}


def pooled(periods: Iterable[Period], horizon: float, years: Sequence[float]) -> list[Period]:
    """From each launch the period nearest to `horizon`, if it is within a quarter of it.

    It must also be no further off than half the step from the census before, so that yearly counts pool nothing.

    >>> pooled([(1991, 2001), (1991, 2012), (2001, 2012)], 10, [1991, 2001, 2012])
    [(1991, 2001), (2001, 2012)]
    """
    steps, nearest = {end: end - start for start, end in pairwise(years)}, {}
    for launch, year in sorted(periods, key=lambda period: (abs(ahead(*period) - horizon), period), reverse=True):
        length = ahead(launch, year)
        if max(length / horizon, horizon / length) <= _ALIKE and abs(length - horizon) <= steps[year] / 2:
            nearest[launch] = year
    return sorted(nearest.items())


def ahead(launch: float, year: float) -> float:
    """The horizon, free of rounding error."""
    return as_year(round(year - launch, 6))
