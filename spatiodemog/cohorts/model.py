"""The settings of the Modifiable Spatial Filter."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from numbers import Real
from typing import ClassVar, Literal

from ..common.messages import InputError, listing
from ..weights.spec import parse
from .entry import ENTRIES
from .evaluation import Sweep, checked_threshold, run_sweep, testable_launches
from .fit import CohortFit
from .forecast import CohortForecast
from .panel import CohortPanel, by_age
from .steps import choose_step

_AUTO_LAUNCHES = 3


@dataclass(frozen=True)
class SpatialFilter:
    """Cohort progression with the Modifiable Spatial Filter of Lolonis, Armstrong, Pavlik and Lin (1992).

    An area's next count in group g + 1 is r × its count in group g. The ratio r is Σ n(g + 1, t + 1) / Σ n(g, t),
    summed over the dates and over the fewest nearest areas whose counts in the two groups average M. Where
    none within the maximum distance do, or the denominator is zero, it is the study area's ratio.

    With five-year ages, an open last group and a threshold of 0, this is the Hamilton-Perry method.

    Parameters
    ----------
    threshold
        M. With 0 each area uses its own counts, and with infinity the study area's. ``"auto"`` takes the M with
        the least mean absolute error over the last three launches that the panel can test.
    max_distance
        How far a filter may reach between centroids: metres, or text such as ``"1mi"`` or ``"2km"``.
    entry
        How the youngest groups are forecast: ``"trend"``, each area's least-squares line; ``"constant"``, its
        launch count; or ``"child-woman"``, which is the default where the ages allow it. To give them yourself,
        see `CohortFit.forecast`.
    step
        The years in one step. By default the shortest time between two dates that is a whole number of groups.
    intakes
        For schools with different spans of grades; not in the paper. Where an area's numerator is 20 or more and
        over twice its denominator, that group is recruited from outside. It stays at its launch count, and is left
        out of all filters.

    Examples
    --------
    >>> import pandas as pd
    >>> rows = {"id": "a", "year": [2020, 2020, 2021, 2021], "grade": [1, 2, 1, 2], "population": [10, 8, 20, 9]}
    >>> SpatialFilter(0).fit(CohortPanel(pd.DataFrame(rows))).forecast(2022).population[2022].tolist()
    [30.0, 18.0]
    """

    threshold: float | Literal["auto"] = 15
    _: KW_ONLY
    max_distance: float | str | None = None
    entry: str | None = None
    step: int | None = None
    intakes: bool = False
    name: ClassVar[str] = "filter"

    def __post_init__(self) -> None:
        if self.threshold != "auto":
            checked_threshold(self.threshold)
        if self.entry is not None and self.entry not in ENTRIES:
            raise InputError(f"Unknown entry {self.entry!r}. Choose from {listing(ENTRIES)}.")
        if self.max_distance is not None and self.metres is None:
            raise InputError(
                f"Cannot use the maximum distance {self.max_distance!r}. Write it like 500m, 2km or 1mi, above zero."
            )

    def fit(self, panel: CohortPanel) -> CohortFit:
        """Estimate the ratios from all the panel's dates. To hide later ones, pass ``panel.until(year)``."""
        return swept(self, panel) if self.threshold == "auto" else CohortFit(self, by_age(panel), self.threshold)

    def sweep(
        self, panel: CohortPanel, candidates: Iterable[float] | None = None, launches: Iterable[float] | None = None
    ) -> Sweep:
        """The paper's evaluation: for each M, forecast one step from each launch and compare with the counts.

        By default the launch is the last that can be tested, and the candidates are the paper's 0 to 30, then
        50, 100, 200, 500 and so on up to twenty times the mean count at the first launch, then infinity.
        """
        step = choose_step(by_age(panel), self.step)

        def trial(past: CohortPanel, threshold: float) -> CohortForecast:
            return CohortFit(replace(self, step=step), past, threshold).forecast(past.years[-1] + step)

        return run_sweep(trial, panel, step, candidates, launches)

    @property
    def metres(self) -> float | None:
        """`max_distance` as a number. None if there is no limit, or if it cannot be read."""
        if isinstance(self.max_distance, str):
            try:
                return parse(f"band:{self.max_distance}").metres
            except InputError:
                return None
        return float(self.max_distance) if isinstance(self.max_distance, Real) and self.max_distance > 0 else None


def swept(model: SpatialFilter, panel: CohortPanel, candidates: Iterable[float] | None = None) -> CohortFit:
    """The fit with a sweep over the last launches, which chooses M if the model leaves it open."""
    sweep = model.sweep(panel, candidates, testable_launches(by_age(panel), model.step)[-_AUTO_LAUNCHES:])
    return CohortFit(model, panel, sweep.best if model.threshold == "auto" else model.threshold, sweep)
