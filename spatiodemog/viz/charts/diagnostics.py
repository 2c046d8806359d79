"""Charts that are not maps."""

from __future__ import annotations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, MaxNLocator

from ...areas.panel import Panel, titled
from ...econometrics.autocorrelation.local import CLUSTERS, quadrants
from ...econometrics.autocorrelation.overall import moran
from ...evaluation.results import Backtest
from ...weights.matrix import Weights, among_known
from ..maps.canvas import INK, padded_layout
from ..maps.classes import CLUSTER_COLOURS, OKABE_ITO


def plot_moran(panel: Panel, values: pd.Series | None = None, weights: str | Weights = "knn:7") -> Figure:
    """The Moran scatter of `values`, by default the last period's growth: each area against its neighbours.

    The line's slope is Moran's I. Islands have no neighbours to plot, and are counted in the subtitle.
    """
    values, weights = among_known(panel, values, weights)
    slope = moran(values, weights)["moran_i"]
    z = (values - values.mean()) / values.std(ddof=0)
    own, around = z.drop(weights.islands), weights.lag(z).drop(weights.islands)

    figure, ax = plt.subplots(figsize=(6.4, 5.2), layout=padded_layout())
    quadrant = quadrants(own.to_numpy(), around.to_numpy())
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
    title = titled(panel, f"Moran scatter of {values.name or 'the values'}")
    figure.suptitle(title, fontsize=12, fontweight="bold", color=INK, parse_math=False, wrap=True)
    return figure


def plot_scores(backtest: Backtest) -> Figure:
    """Each method's MAPE: by launch at the horizon nearest ten years, and by horizon over the shared launches."""
    horizon = backtest.main_horizon
    views = {
        "launch": (backtest.scores(horizon=horizon), "Launch", f"{horizon:g} years ahead"),
        "horizon": (backtest.scores("all"), "Years ahead", "Launches pooled"),
    }
    figure, axes = plt.subplots(1, 2, figsize=(9.6, 4.4), layout=padded_layout())
    for ax, (name, (scores, label, title)) in zip(axes, views.items(), strict=True):
        for method, rows in scores.groupby("method", sort=False):
            place = backtest.methods.index(method)
            colour = INK if method == backtest.baseline else OKABE_ITO[place % len(OKABE_ITO)]
            dashes = ":" if method == backtest.baseline else "--" if place > len(OKABE_ITO) else "-"
            size = 5 if len(rows) < 12 else 3
            ax.plot(rows[name], rows["mape"], dashes, marker="os^Dv"[place % 5], ms=size, color=colour, label=method)
        # An exploding method would flatten all the others.
        ceiling = 1.1 * min(scores["mape"].max(), 3 * scores.groupby(name)["mape"].min().max())
        cut = "; larger errors run off the top" * bool(scores["mape"].max() > ceiling)
        ax.set(xlabel=label, ylabel="MAPE (%)", ylim=(0, ceiling or 1))
        ticks = scores[name].unique()
        ax.xaxis.set_major_locator(FixedLocator(ticks) if len(ticks) < 9 else MaxNLocator(integer=True))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.set_title(title + cut, fontsize=10, color=INK)
        ax.spines[["top", "right"]].set_visible(False)
    legend = figure.legend(handles=axes[0].lines, loc="outside right center", frameon=False, fontsize=9)
    for text in legend.get_texts():
        text.set_parse_math(False)
    true = ", with true parent totals" * bool((scores["totals"] == "true").any())
    title = titled(backtest.panel, f"backtest errors{true}")
    figure.suptitle(title, fontsize=12, fontweight="bold", color=INK, parse_math=False, wrap=True)
    return figure
