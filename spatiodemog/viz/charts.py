"""Charts that are not maps."""

from __future__ import annotations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..diagnostics import CLUSTERS, moran
from ..panel import Panel
from ..weights.matrix import Weights, among_known
from .canvas import INK, padded_layout
from .classes import CLUSTER_COLOURS


def plot_moran(panel: Panel, values: pd.Series | None = None, weights: str | Weights = "knn:7") -> Figure:
    """The Moran scatter of `values`, by default the last period's growth: each area against its neighbours.

    The line's slope is Moran's I. Islands have no neighbours to plot, and are counted in the subtitle.
    """
    values, weights = among_known(panel, values, weights)
    slope = moran(values, weights)["moran_i"]
    z = (values - values.mean()) / values.std(ddof=0)
    own, around = z.drop(weights.islands), weights.lag(z).drop(weights.islands)

    figure, ax = plt.subplots(figsize=(6.4, 5.2), layout=padded_layout())
    quadrant = np.where(around > 0, np.where(own > 0, 0, 1), np.where(own > 0, 3, 2))
    for place, (kind, x, y) in enumerate(
        zip(CLUSTERS, (0.99, 0.01, 0.01, 0.99), (0.98, 0.98, 0.02, 0.02), strict=True)
    ):
        inside = quadrant == place
        size = float(np.clip(8000 / len(own), 4, 28))
        ax.scatter(own[inside], around[inside], s=size, color=CLUSTER_COLOURS[kind], alpha=0.75, linewidths=0)
        corner = {"ha": "right" if x > 0.5 else "left", "va": "top" if y > 0.5 else "bottom"}
        ax.text(x, y, f"{kind} ({inside.sum():,})", transform=ax.transAxes, fontsize=9, color=INK, fontdict=corner)
    ax.axhline(0, color="#999999", linewidth=0.6)
    ax.axvline(0, color="#999999", linewidth=0.6)
    ax.axline((0, 0), slope=slope, color=INK, linewidth=1.3)
    ax.margins(0.08)
    ax.set(xlabel="Own value (standard deviations from the mean)", ylabel="Mean of neighbours")
    ax.spines[["top", "right"]].set_visible(False)
    islands = f"; islands not shown: {len(weights.islands):,}" if len(weights.islands) else ""
    ax.set_title(f"Moran's I = {slope:.3f}, weights {weights.name}{islands}", fontsize=10, color=INK, parse_math=False)
    title = panel._titled(f"Moran scatter of {values.name or 'the values'}")
    figure.suptitle(title, fontsize=12, fontweight="bold", color=INK, parse_math=False, wrap=True)
    return figure
