"""Classes and colours. The palettes are colour-blind-safe: ColorBrewer's, and for lines after Okabe and Ito."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...econometrics.diagnostics import CLUSTERS, ISLAND, NOT_SIGNIFICANT

BLUE_RED = ("#2166ac", "#4393c3", "#92c5de", "#d1e5f0", "#fddbc7", "#f4a582", "#d6604d", "#b2182b")
BROWN_GREEN = ("#8c510a", "#bf812d", "#dfc27d", "#f6e8c3", "#c7eae5", "#80cdc1", "#35978f", "#01665e")
GREENS = ("#ffffcc", "#d9f0a3", "#addd8e", "#78c679", "#31a354", "#006837")
OKABE_ITO = ("#999999", "#e69f00", "#56b4e9", "#009e73", "#0072b2", "#cc79a7", "#999933", "#d55e00")
MISSING = "#bdbdbd"
CLUSTER_COLOURS = dict(zip(CLUSTERS, ("#b2182b", "#92c5de", "#2166ac", "#f4a582"), strict=True)) | {
    NOT_SIGNIFICANT: "#f0f0f0",
    ISLAND: "#636363",
}


@dataclass(frozen=True)
class Diverging:
    """Eight classes, mirrored about zero at `step`, twice `step` and four times `step`."""

    step: float
    colours: tuple[str, ...]

    @classmethod
    def fitted(cls, values: pd.Series, colours: tuple[str, ...]) -> Diverging:
        """A round step that leaves about a tenth of the values in the two outer classes.

        >>> Diverging.fitted(pd.Series([-19.0, 3.0, 21.0]), BLUE_RED).edges.tolist()
        [-20.0, -10.0, -5.0, 0.0, 5.0, 10.0, 20.0]
        """
        sizes = values.abs()[values.abs() > 1e-9]
        wanted = sizes.quantile(0.9) / 4 if len(sizes) else 1.0
        steps = np.array([1, 2, 2.5, 5, 10]) * 10 ** np.floor(np.log10(wanted))
        return cls(float(steps[np.abs(np.log(steps / wanted)).argmin()]), colours)

    @property
    def edges(self) -> np.ndarray:
        return self.step * np.array([-4, -2, -1, 0, 1, 2, 4], dtype=float)

    def colour(self, values: pd.Series) -> pd.Series:
        """Each value's colour, missing where it is. A value on an edge goes to the class further from zero."""
        rank = np.searchsorted(self.edges[4:].round(12), values.abs().round(9), side="right")
        place = np.where(values < 0, 3 - rank, 4 + rank)
        return pd.Series(np.array(self.colours)[place], index=values.index).where(values.notna())


ERRORS = Diverging(5.0, BLUE_RED)


def quantile_edges(values: pd.Series, classes: int) -> list[float]:
    """Breaks of three figures that share the values about equally among at most `classes` classes.

    >>> quantile_edges(pd.Series([0.0, 0.0, 0.0, 1.0]), 2)
    [1.0]
    """
    breaks = values.quantile(np.arange(1, classes) / classes).dropna()
    edges = sorted({float(f"{edge:.3g}") for edge in breaks})
    return [edge for edge in edges if edge > values.min()] or values.dropna().nlargest(1).tolist()
