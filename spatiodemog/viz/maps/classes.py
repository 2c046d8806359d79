"""Classes and colours. The palettes are colour-blind-safe: ColorBrewer's, and for lines after Okabe and Ito."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common.messages import InputError
from ...econometrics.autocorrelation.local import CLUSTERS, ISLAND, NOT_SIGNIFICANT

BLUE_RED = ("#2166ac", "#4393c3", "#92c5de", "#d1e5f0", "#fddbc7", "#f4a582", "#d6604d", "#b2182b")
BROWN_GREEN = ("#8c510a", "#bf812d", "#dfc27d", "#f6e8c3", "#c7eae5", "#80cdc1", "#35978f", "#01665e")
GREENS = ("#ffffcc", "#d9f0a3", "#addd8e", "#78c679", "#31a354", "#006837")
PURPLES = ("#f7fcfd", "#e0ecf4", "#bfd3e6", "#9ebcda", "#8c96c6", "#8c6bb1", "#88419d", "#6e016b")
BLUES = ("#f7fbff", "#deebf7", "#c6dbef", "#9ecae1", "#6baed6", "#4292c6", "#2171b5", "#084594")
ORANGES = ("#ffffe5", "#fff7bc", "#fee391", "#fec44f", "#fe9929", "#ec7014", "#cc4c02", "#8c2d04")
OKABE_ITO = ("#999999", "#e69f00", "#56b4e9", "#009e73", "#0072b2", "#cc79a7", "#999933", "#d55e00")
MISSING, FADED = "#bdbdbd", "#d6d6d6"
CLUSTER_COLOURS = dict(zip(CLUSTERS, ("#b2182b", "#92c5de", "#2166ac", "#f4a582"), strict=True)) | {
    NOT_SIGNIFICANT: "#f0f0f0",
    ISLAND: "#636363",
}
_SPOTS = {"hot spot": BLUE_RED[-1], "cold spot": BLUE_RED[0]} | dict(list(CLUSTER_COLOURS.items())[-2:])


@dataclass(frozen=True)
class Diverging:
    """Eight classes, mirrored about zero at three `multiples` of `step`."""

    step: float
    colours: tuple[str, ...]
    multiples: tuple[int, int, int] = (1, 2, 4)

    @classmethod
    def fitted(cls, values: pd.Series, colours: tuple[str, ...]) -> Diverging:
        """A round step that leaves about a tenth of the values in the two outer classes.

        >>> Diverging.fitted(pd.Series([-19.0, 3.0, 21.0]), BLUE_RED).edges.tolist()
        [-20.0, -10.0, -5.0, 0.0, 5.0, 10.0, 20.0]
        """
        sizes = values.abs()[(values.abs() > 1e-9) & np.isfinite(values)]
        wanted = sizes.quantile(0.9) / 4 if len(sizes) else 1.0
        steps = np.array([1, 2, 2.5, 5, 10]) * 10 ** np.floor(np.log10(wanted))
        return cls(float(steps[np.abs(np.log(steps / wanted)).argmin()]), colours)

    @property
    def edges(self) -> np.ndarray:
        return self.step * np.array([*(-each for each in self.multiples[::-1]), 0, *self.multiples], dtype=float)

    def colour(self, values: pd.Series) -> pd.Series:
        """Each value's colour, missing where it is. A value on an edge goes to the class further from zero."""
        rank = np.searchsorted(self.edges[4:].round(12), values.abs().round(9), side="right")
        return _coloured(self.colours, np.where(values < 0, 3 - rank, 4 + rank), values)


@dataclass(frozen=True)
class Sequential:
    """Classes from low to high, one more than there are `edges`. A value on an edge goes to the higher class."""

    edges: tuple[float, ...]
    colours: tuple[str, ...]

    @classmethod
    def fitted(cls, values: pd.Series, colours: tuple[str, ...]) -> Sequential:
        """Round, even steps over all but the extremes; or, where values are skewed, round quantiles.

        >>> Sequential.fitted(pd.Series(range(30, 66)), PURPLES).edges
        (35.0, 40.0, 45.0, 50.0, 55.0, 60.0)
        """
        known = values[np.isfinite(values)].astype(float)
        low, middle, high = known.quantile([0.02, 0.5, 0.98]).fillna(0)
        if middle - low > (high - low) / 5:
            steps = np.array([1, 2, 2.5, 5, 10, 20]) * 10 ** np.floor(np.log10((high - low) / len(colours)))
            choices = (step * np.arange(np.floor(low / step) + 1, high / step) for step in steps)
            edges = [float(f"{edge:.12g}") for edge in next(each for each in choices if len(each) < len(colours))]
        else:
            edges = quantile_edges(known, len(colours), figures=2)
        edges = edges or [float(middle)]
        places = np.linspace(0, len(colours) - 1, len(edges) + 1).round().astype(int)
        return cls(tuple(edges), tuple(colours[place] for place in places))

    def colour(self, values: pd.Series) -> pd.Series:
        """Each value's colour, missing where it is."""
        return _coloured(self.colours, np.searchsorted(self.edges, values, side="right"), values)


@dataclass(frozen=True)
class Classes:
    """A colour for each of some labels."""

    labels: tuple[str, ...]
    colours: tuple[str, ...]

    @classmethod
    def fitted(cls, values: pd.Series) -> Classes:
        """The clusters' usual colours, or else one of eight for each label."""
        known = values.dropna()
        ordered = known.cat.categories if isinstance(known.dtype, pd.CategoricalDtype) else sorted(set(known), key=str)
        labels = tuple(map(str, ordered))
        if set(labels) <= set(CLUSTER_COLOURS):
            return CLUSTER_CLASSES
        if set(labels) <= set(_SPOTS):
            return cls(tuple(_SPOTS), tuple(_SPOTS.values()))
        if len(labels) > len(OKABE_ITO):
            raise InputError(f"A map tells {len(OKABE_ITO)} classes apart, not {len(labels):,}. Merge some of them.")
        return cls(labels, (*OKABE_ITO[1:], OKABE_ITO[0])[: len(labels)])

    def places(self, values: pd.Series) -> np.ndarray:
        """Each value's place among the labels, and one past them if it is missing."""
        return pd.Index(self.labels).get_indexer(values.astype(object).map(str)) % (len(self.labels) + 1)

    def colour(self, values: pd.Series) -> pd.Series:
        """Each value's colour, missing where it is."""
        return _coloured((*self.colours, MISSING), self.places(values), values)


Scale = Diverging | Sequential | Classes

ERRORS = Diverging(5.0, BLUE_RED)
CHANCES = Sequential((5.0, 20.0, 35.0, 50.0, 65.0, 80.0, 95.0), BROWN_GREEN[::-1])
CLUSTER_CLASSES = Classes(tuple(CLUSTER_COLOURS), tuple(CLUSTER_COLOURS.values()))


def change_scale(percents: pd.Series) -> Diverging:
    """For percent change. No loss passes 100%, so the step stops at 20, however fast some areas grow.

    Where the usual breaks would leave most of many areas in one class, closer ones are tried.

    >>> change_scale(pd.Series(np.linspace(-45, -15, 100))).edges.tolist()
    [-40.0, -30.0, -20.0, 0.0, 20.0, 30.0, 40.0]
    """
    step = min(20.0, Diverging.fitted(percents, BROWN_GREEN).step)
    scales = [Diverging(step, BROWN_GREEN, multiples) for multiples in ((1, 2, 4), (1, 2, 3), (2, 3, 4))]
    fullest = [scale.colour(percents).value_counts(normalize=True).max() for scale in scales]
    return scales[int(np.argmin(fullest)) if percents.count() >= 50 and fullest[0] > 0.45 else 0]


def scale_for(values: pd.Series, kind: str | None = None) -> Scale:
    """A "diverging" or "sequential" scale, or "classes". By default, numbers of both signs diverge about zero."""
    if kind == "classes" or not pd.api.types.is_numeric_dtype(values) or pd.api.types.is_bool_dtype(values):
        return Classes.fitted(values)
    if kind == "diverging" or (kind is None and (values < 0).any() and (values > 0).any()):
        return Diverging.fitted(values, BLUE_RED)
    if kind is None and (values < 0).any():
        return Sequential.fitted(values, BLUES[::-1])
    return Sequential.fitted(values, ORANGES)


def _coloured(colours: tuple[str, ...], places: np.ndarray, values: pd.Series) -> pd.Series:
    return pd.Series(np.array(colours)[places], index=values.index).where(values.notna())


def quantile_edges(values: pd.Series, classes: int, figures: int = 3) -> list[float]:
    """Rounded breaks that share the values about equally among at most `classes` classes.

    >>> quantile_edges(pd.Series([0.0, 0.0, 0.0, 1.0]), 2)
    [1.0]
    """
    breaks = values.quantile(np.arange(1, classes) / classes).dropna()
    edges = sorted({float(f"{edge:.{figures}g}") for edge in breaks})
    return [edge for edge in edges if edge > values.min()] or values.dropna().nlargest(1).tolist()
