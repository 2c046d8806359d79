"""The errors that a forecast may turn out to have: their size and shape in each area, and sample paths of them.

An error is ln(actual + 1) − ln(centre + 1). It is ``scale × shape(z)``, where z is a standard normal made of a shock
that all areas share and a part of the area's own. So an area's bounds need no sampling, and only sums do.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from . import constants
from .likeness import Likeness

BOUNDS = {"lower80": 0.1, "upper80": 0.9, "lower95": 0.025, "upper95": 0.975}
Z80 = float(ndtri(0.9))

_FARTHEST, _DOUBT = 4.0, 3.0
_BATCH_CELLS, _BATCH_DRAWS = 500_000, 50


@dataclass(frozen=True)
class Shape:
    """z + skew z² + tail z³ (Fleishman's polynomial), scaled so that its 80% interval is as wide as a normal's."""

    skew: float
    tail: float

    @classmethod
    def of(cls, errors: np.ndarray) -> Shape:
        """The shape whose 80% and 95% intervals are most like those of these errors."""
        z = ndtri(list(BOUNDS.values()))
        found = np.quantile(errors - np.median(errors), list(BOUNDS.values()))
        slope, skew, tail = np.linalg.lstsq(np.column_stack([z, z**2, z**3]), found)[0]
        slope = max(slope, 2 * tail, 1e-12)
        tail = max(float(tail / slope), 0.0)
        most = max(np.sqrt(2 * tail), 0.1)  # more skew than this would turn the curve back on itself
        return cls(float(np.clip(skew / slope, -most, most)), tail)

    def __call__(self, z: np.ndarray) -> np.ndarray:
        z = z.clip(-_FARTHEST, _FARTHEST)
        return z * (1 + z * (self.skew + self.tail * z)) / (1 + self.tail * Z80**2)

    def chance_below(self, values: np.ndarray) -> np.ndarray:
        z = np.linspace(-_FARTHEST, _FARTHEST, 801)
        return ndtr(np.interp(values, self(z), z, -np.inf, np.inf))


@dataclass(frozen=True, eq=False)
class Errors:
    """What a method's errors will be like. Frames are by id and year, and scales are standard deviations of logs.

    Attributes
    ----------
    yardstick
        A cautious forecast. Far from it, the method's own is no longer taken as the centre; see `centred`.
    doubt
        The usual error of such a forecast.
    scale, shock
        The size of an area's whole error, and by year that of the part that all share.
    basis
        What all this rests on, in a sentence.
    lean
        By how many shocks the expected total may exceed the sum of the areas' forecasts; see `excess`.
    """

    launch: float
    yardstick: pd.DataFrame
    doubt: pd.DataFrame
    scale: pd.DataFrame
    shock: pd.Series
    shape: Shape
    likeness: Likeness
    basis: str
    lean: float = 0.7

    def only(self, years: Sequence[float]) -> Errors:
        parts = {name: getattr(self, name)[list(years)] for name in ("yardstick", "doubt", "scale", "shock")}
        return replace(self, **parts)

    def excess(self, people: np.ndarray) -> np.ndarray:
        """By year, the log of what the expected total has above its `lean`, for centres by year and area.

        A few areas always boom, so a sum of medians runs low. But where hamlets or new schools can multiply, the
        shape of their errors would put the whole interval of the total above the forecast.
        """
        scales, z = np.linspace(0, 1, 21), ndtri((np.arange(200) + 0.5) / 200)
        means = np.exp(np.outer(scales, self.shape(z))).mean(axis=1)
        people = np.nan_to_num(people) + 1
        expected = np.average(np.interp(self.scale.to_numpy().T, scales, means), axis=1, weights=people)
        return (np.log(expected) - self.lean * self.shock.to_numpy()).clip(min=0)

    def shocks(self, draws: int, random: np.random.Generator) -> np.ndarray:
        """Standard normal paths by year and draw, spread evenly in each year so that few draws are enough."""
        paths = [np.zeros(draws)]
        for kept in self._memory():
            paths.append(kept * paths[-1] + np.sqrt(1 - kept**2) * random.standard_normal(draws))
        ranks = np.argsort(np.argsort(paths[1:], axis=1), axis=1)
        return ndtri((ranks + random.random(draws)) / draws).astype(np.float32)

    def sample(self, draws: int, random: np.random.Generator) -> Iterator[tuple[int, slice, np.ndarray]]:
        """The place of a year, some of the draws, and their errors by area and draw: a few megabytes at a time."""
        shocks, scales = self.shocks(draws, random), self.scale.to_numpy(np.float32).T[..., None]
        shared = np.minimum(self.shock.to_numpy(np.float32)[:, None, None] / scales, 1)
        unshared = np.sqrt(1 - shared**2)
        size = int(np.clip(_BATCH_CELLS // len(self.scale), 1, _BATCH_DRAWS))
        for turn, first in enumerate(range(0, draws, size)):
            batch, own = slice(first, min(first + size, draws)), np.zeros(1, np.float32)
            for place, kept in enumerate(self._memory()):
                own = kept * own + (1 - kept**2) ** 0.5 * self.likeness.field(batch.stop - first, turn, random)
                yield (
                    place,
                    batch,
                    scales[place] * self.shape(shared[place] * shocks[place, batch] + unshared[place] * own),
                )

    def _memory(self) -> list[float]:
        """The correlation of each year's error with that of the year before."""
        horizons = self.scale.columns.to_numpy(float) - self.launch
        return ((np.append(0, horizons[:-1]) / horizons) ** constants.ERROR_SHAPE["memory"]).tolist()


def centred(forecast: np.ndarray, yardstick: np.ndarray, doubt: np.ndarray) -> np.ndarray:
    """ln(centre + 1): the forecast while it is near the yardstick, and the yardstick where the forecast is absurd.

    A line that runs out of people, or a curve that explodes, says nothing of where the count will be.

    >>> np.expm1(centred(np.array([1050, 0, 1e9]), np.full(3, 1000), np.full(3, 0.1))).round().tolist()
    [1050.0, 1000.0, 1000.0]
    """
    gap = np.log1p(forecast.clip(min=0)) - np.log1p(yardstick)
    return np.log1p(yardstick) + gap / (1 + (gap / (_DOUBT * doubt)) ** 4)
