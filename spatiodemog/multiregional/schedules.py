"""Model age schedules of migration, fertility and mortality."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import gammaincc

from ..common.messages import InputError
from .schedule_base import Schedule
from .schedule_fit import Bounds, ScheduleFit, fit_schedule

_OLDEST = 120


@dataclass(frozen=True)
class RogersCastro(Schedule):
    """The migration schedule of Rogers and Castro (1981), with 7, 9, 11 or 13 parameters:

        m(x) = a1 exp(-alpha1 x)                                       childhood
             + a2 exp(-alpha2 (x - mu2) - exp(-lambda2 (x - mu2)))     labour force
             + c                                                       (7 so far)
             + a3 exp(-alpha3 (x - mu3) - exp(-lambda3 (x - mu3)))     retirement peak (11 and 13)
             + a4 exp(lambda4 x)                                       rise in old age (9 and 13)

    The defaults are their published fundamental parameters, with the last two terms off.

    >>> int(RogersCastro().rates(range(80)).idxmax())
    23
    """

    a1: float = 0.02
    alpha1: float = 0.1
    a2: float = 0.06
    alpha2: float = 0.1
    mu2: float = 20.0
    lambda2: float = 0.4
    c: float = 0.003
    a3: float = 0.0
    alpha3: float = 0.2
    mu3: float = 62.0
    lambda3: float = 0.3
    a4: float = 0.0
    lambda4: float = 0.05

    def at(self, ages: np.ndarray) -> np.ndarray:
        x = np.asarray(ages, dtype=float)
        work, retirement = (
            _peak(x - self.mu2, self.alpha2, self.lambda2),
            _peak(x - self.mu3, self.alpha3, self.lambda3),
        )
        ends = self.a1 * np.exp(-self.alpha1 * x) + self.a4 * np.exp(self.lambda4 * x)
        return ends + self.a2 * work + self.a3 * retirement + self.c

    @classmethod
    def fit(cls, migrants: pd.Series, exposure: pd.Series, parameters: int = 7) -> ScheduleFit:
        """Fit 7, 9, 11 or 13 parameters to migrants and person-years by age, by Poisson likelihood."""
        if parameters not in (7, 9, 11, 13):
            raise InputError(f"A Rogers-Castro schedule has 7, 9, 11 or 13 parameters, not {parameters}. Choose one.")
        level = (1e-9, 10.0)
        bounds: Bounds = {"a1": level, "alpha1": (0.005, 2), "c": level}
        bounds |= {"a2": level, "alpha2": (0.005, 2), "mu2": (10, 45), "lambda2": (0.02, 5)}
        start = cls()
        if parameters >= 11:
            bounds |= {"a3": level, "alpha3": (0.02, 2), "mu3": (50, 80), "lambda3": (0.02, 2)}
            start = replace(start, a3=0.005)
        if parameters in (9, 13):
            bounds |= {"a4": (1e-14, 1), "lambda4": (0.005, 0.3)}
            start = replace(start, a4=0.00003)
        return fit_schedule(start, bounds, ("a1", "a2", "a3", "a4", "c"), migrants, exposure)


def _peak(past: np.ndarray, descent: float, ascent: float) -> np.ndarray:
    return np.exp(-descent * past - np.exp(np.minimum(-ascent * past, 50)))


# Coale and Trussell's standards for the single years of age from 12 and from 20, up to 49.
_NATURAL = (
    *(0.175, 0.225, 0.275, 0.325, 0.375, 0.421, 0.46, 0.475, 0.477, 0.475, 0.47, 0.465, 0.46, 0.455, 0.449, 0.442),
    *(0.435, 0.428, 0.42, 0.41, 0.4, 0.389, 0.375, 0.36, 0.343, 0.325, 0.305, 0.28, 0.247, 0.207, 0.167, 0.126),
    *(0.087, 0.055, 0.035, 0.021, 0.011, 0.003),
)
_CONTROL = (
    *(0.004, 0.03, 0.06, 0.1, 0.15, 0.2, 0.25, 0.31, 0.37, 0.44, 0.52, 0.6, 0.68, 0.76, 0.83, 0.9, 0.97, 1.04),
    *(1.11, 1.18, 1.25, 1.32, 1.39, 1.46, 1.53, 1.59, 1.64, 1.67, 1.69, 1.7),
)


@dataclass(frozen=True)
class CoaleTrussell(Schedule):
    """The fertility schedule of Coale and Trussell (1974):

        f(x) = level G(x) n(x) exp(-control v(x))

    n is natural fertility, and v how far birth control lowers it at each age. G is the share ever in a union, by
    Coale and McNeil's curve, for a mean age at entry of `mean_age` and a standard deviation of `spread`. `level`
    also carries the share who ever enter one and, in a model of women and daughters, the share of girls.

    >>> round(float(CoaleTrussell(level=0.5, control=1.0).rates(range(60)).sum()), 1)
    2.5
    """

    level: float = 1.0
    control: float = 0.0
    mean_age: float = 22.0
    spread: float = 5.0

    _positive = ("spread",)

    def at(self, ages: np.ndarray) -> np.ndarray:
        x = np.asarray(ages, dtype=float)
        standard = (x - self.mean_age) / self.spread
        in_union = gammaincc(0.604, np.exp(np.minimum(-1.896 * (standard + 0.805), 50)))
        natural = np.interp(x, np.arange(11, 51) + 0.5, [0, *_NATURAL, 0])
        limiting = np.interp(x, np.arange(19, 50) + 0.5, [0, *_CONTROL])
        return self.level * in_union * natural * np.exp(-self.control * limiting)

    @classmethod
    def fit(cls, births: pd.Series, exposure: pd.Series) -> ScheduleFit:
        """Fit to births and person-years by age, by Poisson likelihood. The schedule covers ages 12 to 49."""
        bounds: Bounds = {"level": (1e-6, 1e3), "control": (1e-6, 10), "mean_age": (12, 50), "spread": (0.5, 20)}
        return fit_schedule(cls(control=1.0), bounds, ("level",), births, exposure)


@dataclass(frozen=True)
class HeligmanPollard(Schedule):
    """The mortality schedule of Heligman and Pollard (1980), for the chance q of dying within a year:

        q(x) / (1 - q(x)) = a^((x + b)^c)  +  d exp(-e ln(x / f)²)  +  g h^x

    The terms are childhood, the accident hump and old age. `at` gives q. `rates` gives deaths per person-year
    from the life table of single years, and takes the last group to be open. The defaults are round, invented
    values for a country of low mortality.

    >>> HeligmanPollard().rates([0, 40, 80]).round(4).tolist()
    [0.0007, 0.0128, 0.1125]
    """

    a: float = 0.0005
    b: float = 0.02
    c: float = 0.1
    d: float = 0.0005
    e: float = 10.0
    f: float = 22.0
    g: float = 0.00003
    h: float = 1.1

    _positive = ("f", "h")

    def at(self, ages: np.ndarray) -> np.ndarray:
        x = np.asarray(ages, dtype=float)
        hump = self.d * np.exp(-self.e * np.log(np.maximum(x, 1e-300) / self.f) ** 2)
        odds = self.a ** ((x + self.b) ** self.c) + hump + self.g * self.h**x
        return odds / (1 + odds)

    def grouped(self, edges: np.ndarray) -> np.ndarray:
        dying = self.at(np.arange(max(_OLDEST, edges[-1])))
        alive = np.cumprod([1, *(1 - dying[:-1])]).clip(min=1e-300)
        return np.add.reduceat(alive * dying, edges[:-1]) / np.add.reduceat(alive * (1 - dying / 2), edges[:-1])

    @classmethod
    def fit(cls, deaths: pd.Series, exposure: pd.Series) -> ScheduleFit:
        """Fit to deaths and person-years by age, by Poisson likelihood. The last group is open."""
        bounds: Bounds = {"a": (1e-7, 0.5), "b": (1e-6, 2), "c": (0.01, 1), "d": (1e-8, 0.1)}
        bounds |= {"e": (0.5, 50), "f": (12, 45), "g": (1e-8, 0.05), "h": (1.01, 1.25)}
        return fit_schedule(cls(), bounds, (), deaths, exposure)
