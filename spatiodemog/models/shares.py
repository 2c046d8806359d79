"""Share methods, which divide each parent's forecast among its areas (Wilson 2015)."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field

import pandas as pd

from ..areas.panel import Panel, parents_of
from ..areas.trends import DECADE, lin_exp
from ..common.messages import InputError, listing
from ..forecasts import adjust
from .base import Projected
from .extrapolation import LinExpFit, check_base_years

KINDS = ("constant-share", "shift-share", "vsg", "csp-vsg")


@dataclass(frozen=True, eq=False)
class Share:
    """Divide a forecast T' of each parent's total T among its areas. Without parents the study area serves.

    With P an area's launch count, and g its LIN/EXP change over the forecast:

    | kind | forecast |
    |---|---|
    | ``constant-share`` | T' P / T |
    | ``shift-share`` | T' times the share P / T continued in a straight line |
    | ``vsg`` | P + g + D abs(g) / A, where A is the sum of abs(g) in the parent and D = T' − T − the sum of g |
    | ``csp-vsg`` | the mean of the constant share and ``vsg``, the variable share of growth |

    In ``vsg``, D beyond ±A would turn the order of the areas round, so that much of it is shared in proportion to
    population instead. No area goes below zero; the others are scaled to keep the total.

    Parameters
    ----------
    kind
        One of the four above.
    totals
        T', as for `Forecast.control`. By default, LIN/EXP on each parent's own counts.
    base_years
        Change is measured from the census nearest to this many years before the launch.

    Examples
    --------
    >>> panel = Panel(pd.DataFrame({2000: [100, 100], 2010: [150, 100]}, index=["a", "b"]))
    >>> Share("constant-share").fit(panel).forecast(2020).population[2020].tolist()
    [180.0, 120.0]
    """

    kind: str = "csp-vsg"
    _: KW_ONLY
    totals: pd.Series | pd.DataFrame | None = field(default=None, repr=False)
    base_years: float = DECADE

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise InputError(f"Unknown share method {self.kind!r}. Choose from {listing(KINDS)}.")
        check_base_years(self.base_years)
        if isinstance(self.totals, pd.Series | pd.DataFrame):
            object.__setattr__(self, "totals", self.totals.copy())

    @property
    def name(self) -> str:
        """The kind."""
        return self.kind

    def fit(self, panel: Panel) -> ShareFit:
        """Measure each area's share and change over the base period."""
        return ShareFit(self, panel, self.base_years)


class ShareFit(LinExpFit):
    """What `Share.fit` returns."""

    model: Share

    def project(self, years: list[float]) -> Projected:
        counts, parent, kind = self.panel.filled, parents_of(self.panel), self.model.kind
        history, given = counts.groupby(parent).sum(), self.model.totals
        totals = lin_exp(history, self.start, years) if given is None else adjust.given_totals(given, history, years)
        level = pd.DataFrame(dict.fromkeys(years, counts[self.launch]))
        constant = adjust.control(level, parent, totals)
        if kind == "constant-share":
            return Projected(constant, totals=totals)
        if kind == "shift-share":
            raw = self._shifted_shares(counts, history, years)
        else:
            raw = _variable_share(level, lin_exp(counts, self.start, years) - level, parent, totals)
        notes = (raw < 0).any(axis=1).map({True: "its share runs out: held at zero", False: ""})
        raw = raw.clip(lower=0)
        population = adjust.control(raw.where(raw.groupby(parent).transform("sum") > 0, level), parent, totals)
        if kind == "csp-vsg":
            return Projected((population + constant) / 2, totals=totals)
        return Projected(population, notes, totals=totals)

    def _shifted_shares(self, counts: pd.DataFrame, history: pd.DataFrame, years: list[float]) -> pd.DataFrame:
        shares = counts / history.where(history > 0).loc[parents_of(self.panel)].set_axis(counts.index)
        last = shares[self.launch].fillna(0.0)
        shift = (last - shares[self.start]).fillna(0.0) / (self.launch - self.start)
        return pd.DataFrame({year: last + (year - self.launch) * shift for year in years})


def _variable_share(level: pd.DataFrame, change: pd.DataFrame, parent: pd.Series, totals: pd.DataFrame) -> pd.DataFrame:
    """P + g + D |g| / A, with D held within ±A."""
    size = change.abs().groupby(parent).sum()
    gap = totals - (level + change).groupby(parent).sum()
    factor = (gap / size.where(size > 0)).clip(-1, 1).fillna(0.0)
    return level + change + change.abs() * factor.loc[parent].set_axis(level.index)
