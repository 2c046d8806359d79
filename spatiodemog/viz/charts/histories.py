"""Charts of single areas over time."""

from __future__ import annotations

from collections.abc import Iterable

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ...areas.panel import Panel, titled, with_names
from ...common.ids import as_text
from ...common.messages import InputError
from ...forecasts.forecast import Forecast
from ...models.composite_rules import fit_curves
from ...models.curves import Curve
from ..maps.canvas import INK, padded_layout

MOST_AREAS = 24

# Okabe and Ito's colours. The dashes tell the curves apart in print, and where two coincide.
_STYLES = {
    "linear": ("#0072b2", "-"),
    "exponential": ("#d55e00", "-"),
    "double-log": ("#e69f00", (0, (4, 3))),
    "polynomial": ("#cc79a7", (0, (5, 1.5, 1, 1.5))),
    "gompertz": ("#009e73", "-"),
    "modified-exponential": ("#56b4e9", (0, (2, 1.5))),
}


def plot_curves(panel: Panel, ids: str | Iterable[str], launch: float | None = None, to: float | None = None) -> Figure:
    """The counts of one area, or of several, with every `Curve` that applies.

    The curves are fitted up to `launch`, by default the last census, and run on to the year `to`, by default one
    step further. Counts after the launch are drawn open.
    """
    chosen = _chosen(ids)
    shown = panel.subset(chosen)
    past = shown.until(shown.years[-1] if launch is None else launch)
    fits = fit_curves(past) if len(past.years) > 2 else {kind: Curve(kind).fit(past) for kind in list(_STYLES)[:3]}
    launch = past.years[-1]
    to = fits["linear"].forecast(launch + fits["linear"].step if to is None else to).years[-1]
    figure, axes = _grid(panel, chosen, f"trend curves fitted up to {launch}")
    for kind, fit in fits.items():
        dates = np.linspace(fit.dates[0], to, 120)
        curves = pd.DataFrame(fit.at(dates), index=past.ids).dropna()
        for id, values in curves.iterrows():
            colour, dashes = _STYLES[kind]
            axes[id].plot(dates, values.clip(lower=0), color=colour, linestyle=dashes, linewidth=1.4, label=kind)
    return _finish(figure, axes, shown, launch, to)


def plot_forecast(forecast: Forecast, ids: str | Iterable[str], actual: Panel | None = None) -> Figure:
    """A fan chart for one area, or each of several: its counts, its forecast and any intervals.

    With `actual`, that panel's later counts are drawn open.
    """
    chosen = _chosen(ids)
    shown, launch = (actual or forecast.panel).subset(chosen), forecast.launch
    figure, axes = _grid(forecast.panel, chosen, f"{forecast.method} forecast from {launch}")
    population, intervals, colour = forecast.population, forecast.intervals, _STYLES["linear"][0]
    for id, ax in axes.items():
        years, start = [launch, *forecast.years], forecast.panel.base[id]
        if intervals is not None:
            for level, shade in ((95, "#d3e6f2"), (80, "#a1cae3")):
                low, high = ([start, *intervals.loc[id][f"{side}{level}"]] for side in ("lower", "upper"))
                ax.fill_between(years, low, high, color=shade, linewidth=0, label=f"{level}% interval")
        ax.plot(years, [start, *population.loc[id]], color=colour, linewidth=1.6, label="forecast")
    return _finish(figure, axes, shown, launch, forecast.years[-1])


def _chosen(ids: str | Iterable[str]) -> pd.Index:
    chosen = as_text([ids] if isinstance(ids, str | int) else list(ids)).unique()
    if not 0 < len(chosen) <= MOST_AREAS:
        raise InputError(f"A chart holds 1 to {MOST_AREAS} areas, not {len(chosen):,}. Choose that many ids.")
    return chosen


def _grid(panel: Panel, ids: pd.Index, title: str) -> tuple[Figure, dict[str, Axes]]:
    columns = len(ids) if len(ids) < 4 else 2 if len(ids) == 4 else 4 if len(ids) % 4 == 0 else 3
    rows, (width, height) = -(-len(ids) // columns), (6.4, 3.8) if len(ids) == 1 else (3.3, 2.6)
    figure = plt.figure(figsize=(width * columns, height * rows + 1.0), layout=padded_layout())
    figure.suptitle(titled(panel, title), fontsize=12, fontweight="bold", color=INK, parse_math=False, wrap=True)
    axes = {id: figure.add_subplot(rows, columns, place + 1) for place, id in enumerate(ids)}
    for id, ax in axes.items():
        ax.set_title(with_names(panel, [id])[0], fontsize=10, color=INK, parse_math=False)
    return figure, axes


def _finish(figure: Figure, axes: dict[str, Axes], panel: Panel, launch: float, to: float) -> Figure:
    """Add the counts, the launch and one legend."""
    handles: dict[str, Artist] = {}
    for id, ax in axes.items():
        counts = panel.population.loc[id].dropna().loc[:to]
        size = 5 if len(counts) < 16 else 3
        for label, known, face in (("count", counts.index <= launch, INK), ("later count", counts.index > launch, "w")):
            if known.any():
                ax.plot(counts[known], "o", color=INK, markerfacecolor=face, markersize=size, label=label, zorder=4)
        ax.axvline(launch, color="#bbbbbb", linewidth=0.7, zorder=0)
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
        ax.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10], integer=True))
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        ax.set_ylim(bottom=max(0, ax.get_ylim()[0]))
        ax.tick_params(labelsize=9, length=2, colors=INK)
        ax.spines[["top", "right"]].set_visible(False)
        handles |= dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
    labels = sorted(handles, key=lambda label: label.endswith("count"))
    across = 8 if figure.get_figwidth() > 12 else 4 if len(labels) > 5 else 5
    keys = [handles[label] for label in labels]
    figure.legend(keys, labels, loc="outside lower center", ncols=across, frameon=False, fontsize=9)
    figure.supylabel("Population", fontsize=9, color=INK)
    return figure
