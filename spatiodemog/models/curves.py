"""The six trend curves of Kim (1985), each fitted to all areas at once."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd

from ..areas.panel import Panel
from ..common.messages import InputError, listing, note
from .base import Fit, Projected, require_censuses
from .extrapolation import check_base_years

LINES = ("linear", "exponential", "double-log")
BOUNDED = ("gompertz", "modified-exponential")
KINDS = (*LINES, "polynomial", *BOUNDED)
PROJECTIONS = ("point", "line", "average")


@dataclass(frozen=True)
class Curve:
    """A curve through each area's own counts, as in Kim (1985). With P the population and t the year:

    | kind | curve |
    |---|---|
    | ``linear`` | P = a + b t |
    | ``exponential`` | ln P = a + b t |
    | ``double-log`` | ln P = a + b ln t |
    | ``polynomial`` | P = a + b t + c t² and so on, up to `degree` |
    | ``modified-exponential`` | P = k + a bᵐ, after m steps from the first census used |
    | ``gompertz`` | ln P = k + a bᵐ |

    The first four are fitted by least squares. The last two take three sums of the last 3n evenly spaced censuses,
    and apply only to growth that is slowing (0 < b < 1 and a < 0); other areas get no forecast, and a note.

    Parameters
    ----------
    kind
        One of the six above.
    projection
        ``"point"`` shifts the fitted curve to pass through the launch count, ``"line"`` leaves it where it is, and
        ``"average"`` joins the first count to the last. By default Kim's: point, but line for the polynomial.
    degree
        Of the polynomial, from 2 to 5.
    base_years
        Use only the censuses this many years before the launch, or fewer. All by default.

    Examples
    --------
    >>> panel = Panel(pd.DataFrame({1990: [100], 2000: [180], 2010: [220]}, index=["a"]))
    >>> kinds = "linear", "exponential", "double-log", "polynomial", "gompertz", "modified-exponential"
    >>> [round(Curve(kind).fit(panel).forecast(2020).population.iloc[0, 0]) for kind in kinds]
    [280, 326, 325, 220, 236, 240]
    """

    kind: str = "linear"
    _: KW_ONLY
    projection: str | None = None
    degree: int = 2
    base_years: float | None = None

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise InputError(f"Unknown curve {self.kind!r}. Choose from {listing(KINDS)}.")
        allowed = PROJECTIONS if self.kind in LINES else ("line", "point") if self.kind == "polynomial" else ()
        if self.projection not in (None, *allowed):
            remedy = f"Choose from {listing(allowed)}" if allowed else "Name none"
            raise InputError(f"The {self.kind} curve has no projection {self.projection!r}. {remedy}.")
        if self.degree not in ((2, 3, 4, 5) if self.kind == "polynomial" else (2,)):
            raise InputError(f"Only the polynomial has a degree, from 2 to 5; {self.kind} cannot take {self.degree!r}.")
        if self.base_years is not None:
            check_base_years(self.base_years)

    @property
    def name(self) -> str:
        """The kind, with a degree or projection that is not the default: ``polynomial:3``."""
        degree = [str(self.degree)] * (self.degree != 2)
        return ":".join([self.kind, *degree, *[self.chosen_projection] * (self.chosen_projection != self._usual)])

    def fit(self, panel: Panel) -> CurveFit:
        """Fit the curve to each area's counts."""
        years = [year for year in panel.years if year >= panel.years[-1] - (self.base_years or np.inf)]
        needed = 2 if self.kind in LINES else 3 if self.kind in BOUNDED else self.degree + 1
        require_censuses(panel, needed, f"The {self.name} curve")
        if len(years) < needed:
            raise InputError(
                f"The {self.name} curve needs {needed} censuses, but the last {self.base_years:g} years hold only "
                f"{listing(years)}. Choose a longer base period."
            )
        counts = panel.filled[years]
        if self.kind == "polynomial":
            return _Polynomial(self, panel, counts)
        return _Line(self, panel, counts) if self.kind in LINES else _Bounded(self, panel, counts)

    @property
    def _usual(self) -> str:
        return "point" if self.kind in LINES else "line"

    @property
    def chosen_projection(self) -> str:
        """The `projection`, or the default of this kind."""
        return self.projection or self._usual


class CurveFit(Fit):
    """What `Curve.fit` returns. `audit` has each area's parameters."""

    model: Curve

    def __init__(self, model: Curve, panel: Panel, counts: pd.DataFrame) -> None:
        super().__init__(model, panel)
        self._notes = pd.Series("", index=panel.ids)
        self.dates = counts.columns.to_numpy(float)
        self._parameters = pd.DataFrame(self._estimate(counts.to_numpy()), index=panel.ids)

    def working(self) -> pd.DataFrame:
        return self._parameters

    def project(self, years: list[float]) -> Projected:
        with np.errstate(over="ignore"):
            values = self.at(np.array(years, dtype=float))
        return Projected(pd.DataFrame(values, index=self.panel.ids, columns=years), self._notes)

    @abstractmethod
    def _estimate(self, counts: np.ndarray) -> dict[str, np.ndarray]:
        """The parameters by name."""

    @abstractmethod
    def at(self, dates: np.ndarray) -> np.ndarray:
        """The curves at any dates, past ones included."""

    def _columns(self) -> np.ndarray:
        """Each parameter as a column of areas, to broadcast against dates."""
        return self._parameters.to_numpy().T[:, :, None]


class _Line(CurveFit):
    """A straight line in people or in logs: its ``level`` at the launch, in people, and its ``slope``."""

    def _estimate(self, counts: np.ndarray) -> dict[str, np.ndarray]:
        logs, x = self.model.kind != "linear", self._time(self.dates)
        used = np.ones(counts.shape, dtype=bool)
        if logs:
            used = np.minimum.accumulate(counts[:, ::-1] > 0, axis=1)[:, ::-1]
            self._flag_zeros(used.sum(axis=1), counts.shape[1])
        y = np.log(np.where(used, counts, 1.0)) if logs else counts
        if self.model.chosen_projection == "average":
            used = used & ((used.cumsum(axis=1) == 1) | (x == 0))
        share = used / np.maximum(used.sum(axis=1, keepdims=True), 1)
        mean_x, mean_y = (share * x).sum(axis=1), (share * y).sum(axis=1)
        spread = x - mean_x[:, None]
        variance = (share * spread**2).sum(axis=1)
        slope = (share * spread * (y - y[:, -1:])).sum(axis=1) / np.where(variance > 0, variance, 1.0)
        level = counts[:, -1]
        if self.model.chosen_projection == "line":
            level = np.exp(mean_y - slope * mean_x) * (level > 0) if logs else mean_y - slope * mean_x
        return {"level": level, "slope": slope}

    def at(self, dates: np.ndarray) -> np.ndarray:
        level, slope = self._columns()
        change = slope * self._time(dates)
        return level + change if self.model.kind == "linear" else level * np.exp(change)

    def _time(self, dates: np.ndarray) -> np.ndarray:
        return np.log(dates / self.launch) if self.model.kind == "double-log" else dates - self.launch

    def _flag_zeros(self, inhabited: np.ndarray, censuses: int) -> None:
        self._notes[inhabited < censuses] = "a count of zero has no logarithm: fitted to the censuses since"
        self._notes[inhabited < 2] = "a count of zero has no logarithm: held at the launch count"
        if flagged := int((inhabited < censuses).sum()):
            note(f"The {self.name} curve leaves out counts of zero, in {flagged:,} of the areas; see the note column.")


class _Polynomial(CurveFit):
    """The coefficients of the powers of time, in decades from the launch."""

    def _estimate(self, counts: np.ndarray) -> dict[str, np.ndarray]:
        terms = (counts - counts[:, -1:]) @ np.linalg.pinv(self._powers(self.dates)).T
        terms[:, 0] = counts[:, -1] + terms[:, 0] * (self.model.chosen_projection == "line")
        return {f"power_{power}": column for power, column in enumerate(terms.T)}

    def at(self, dates: np.ndarray) -> np.ndarray:
        return (self._columns() * self._powers(dates).T[:, None, :]).sum(axis=0)

    def _powers(self, dates: np.ndarray) -> np.ndarray:
        return np.vander((dates - self.launch) / 10, self.model.degree + 1, increasing=True)


class _Bounded(CurveFit):
    """k + a bᵐ by selected points, in people or in logs."""

    def _estimate(self, counts: np.ndarray) -> dict[str, np.ndarray]:
        n = evenly_spaced(self.dates) // 3
        if not n:
            raise InputError(
                f"The {self.name} curve needs the last three censuses evenly spaced, and "
                f"{listing(self.panel.years[-3:])} are not. Choose censuses with --years, or another curve."
            )
        self.dates, counts = self.dates[-3 * n :], counts[:, -3 * n :]
        logs = self.model.kind == "gompertz"
        empty = (counts <= 0).any(axis=1) & logs
        y = np.log(np.where(counts > 0, counts, 1.0)) if logs else counts
        first, second, third = y.reshape(len(y), 3, n).sum(axis=2).T
        early, late = second - first, third - second
        # Steady growth differs from slowing growth by rounding error alone, and its ceiling is at infinity.
        slowing = late < early * (1 - 1e-9)
        self._notes[~slowing] = "does not apply: growth is not slowing"
        self._notes[(early <= 0) | (late <= 0)] = "does not apply: the area did not grow throughout"
        self._notes[empty] = "does not apply: a count of zero has no logarithm"
        ratio = late / np.where(self._notes == "", early, np.nan)
        b = ratio ** (1 / n)
        a = early * (b - 1) / (ratio - 1) ** 2
        return {"k": (first - a * (ratio - 1) / (b - 1)) / n, "a": a, "b": b}

    def at(self, dates: np.ndarray) -> np.ndarray:
        k, a, b = self._columns()
        values = k + a * b ** ((dates - self.dates[0]) / self.step)
        return np.exp(values) if self.model.kind == "gompertz" else values


def evenly_spaced(years: np.ndarray) -> int:
    """How many of the last years are evenly spaced.

    >>> evenly_spaced(np.array([1975, 1990, 2000, 2010]))
    3
    """
    steps = np.diff(years)[::-1]
    return 1 + int(np.minimum.accumulate(np.isclose(steps, steps[0])).sum())
