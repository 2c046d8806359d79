"""Charts of multiregional life tables, projections and fitted models."""

from __future__ import annotations

import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from ...common.messages import InputError
from ...multiregional.birthplaces import Birthplaces
from ...multiregional.poisson import FlowFit
from ...multiregional.projection import Projection
from ...multiregional.schedule_fit import ScheduleFit, group_edges
from ...multiregional.stable import Stable
from ...multiregional.system import System
from ..maps.canvas import INK, padded_layout

BLUE, ORANGE, GREEN, GREY = "#2166ac", "#d95f02", "#1b9e77", "#c8ccd0"
MOST_PANELS, MOST_BARS = 12, 24

# Paul Tol's muted colours, which stay distinct for colour-blind readers.
_REGIONS = ("#332288", "#88ccee", "#44aa99", "#117733", "#999933", "#ddcc77", "#cc6677", "#882255", "#aa4499")
_LINES = ((BLUE, "-"), (ORANGE, "--"), (GREEN, ":"), (INK, "-."))
_PEOPLE = "{x:,.10g}"


def plot_life_expectancy(system: System | Birthplaces) -> Figure:
    """Life expectancy at birth in each region, divided by where the years are lived.

    With over nine regions, the division is into home and elsewhere, and the 24 largest are shown.
    """
    shown, title = _largest(system.population, MOST_BARS, system._grid.titled("where a newborn's years are lived"))
    years = system.life_expectancy(origins=shown) if isinstance(system, System) else system.life_expectancy().loc[shown]
    totals, colours, key = years.sum(axis=1), list(_REGIONS), "Region of residence"
    if years.shape[1] > len(colours):
        home = pd.Series(np.diag(years[shown]), index=shown)
        years, colours, key = pd.DataFrame({"Region of birth": home, "Elsewhere": totals - home}), [BLUE, GREY], ""
    figure, (ax,) = _figure(title, (7.2, 2.0 + 0.3 * len(shown)))
    rows, left = np.arange(len(shown)), years.cumsum(axis=1) - years
    for (name, values), colour in zip(years.items(), colours, strict=False):
        bars = ax.barh(rows, values, 0.72, left[name], color=colour, edgecolor="white", lw=0.5, label=_plain(name))
    ax.bar_label(bars, [f"{total:.1f}" for total in totals], padding=4, fontsize=9, color=INK)
    ax.set_yticks(rows, map(_plain, shown))
    ax.set(xlabel="Years", ylabel="Region of birth", xlim=(0, 1.08 * totals.max()), ylim=(len(shown) - 0.4, -0.6))
    return _with_key(figure, ax, key)


def plot_projection(*projections: Projection) -> Figure:
    """Each region's total over time, for one projection or for up to four side by side. Shows the 12 largest."""
    if not 1 <= len(projections) <= len(_LINES) or len({tuple(each._grid.regions) for each in projections}) > 1:
        raise InputError(f"Give from one to {len(_LINES)} projections of the same regions.")
    first = projections[0]
    title = first._grid.titled("projected population")
    figure, axes = _panels(first.population[first.years[0]], title, "Year", "People")
    for place, (projection, (colour, dashes)) in enumerate(zip(projections, _LINES, strict=False), 1):
        repeated = sum(each.method == projection.method for each in projections) > 1
        totals, name = projection.totals, projection.method + f" {place}" * repeated
        for region, ax in axes.items():
            ax.plot(totals.columns, totals.loc[region], dashes, color=colour, lw=1.6, label=name)
            ax.yaxis.set_major_formatter(_PEOPLE)
            ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    return _with_key(figure, figure.axes[0]) if len(projections) > 1 else figure


def plot_ages(projection: Projection, stable: Stable | None = None) -> Figure:
    """Each region's age composition at the launch, at the end and, if given, in the stable population."""
    people, grid = projection.population, projection._grid
    start, end = projection.years[0], projection.years[-1]
    title = grid.titled("age composition")
    figure, axes = _panels(people[start], title, f"Age (the last group is {grid.ages[-1]}+)", "Percent", share=True)
    layers: dict[str, tuple[pd.Series, dict]] = {
        f"Year {start}": (people[start], {"color": GREY, "fill": True}),
        f"Year {end}": (people[end], {"color": BLUE, "lw": 1.5, "baseline": None}),
    }
    if stable is not None:
        layers["Stable"] = (stable.distribution, {"color": ORANGE, "lw": 1.2, "ls": "--", "baseline": None})
    edges = np.append(grid.ages, grid.ages[-1] + grid.width)
    for name, (values, style) in layers.items():
        percent = 100 * values / values.groupby("region").transform("sum")
        for region, ax in axes.items():
            ax.stairs(percent[region].fillna(0), edges, label=name, **style)
    return _with_key(figure, figure.axes[0])


def plot_schedule(fit: ScheduleFit, label: str = "") -> Figure:
    """Observed rates by age, and the schedule fitted to them. `label` says what the data are."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", "–", type(fit.schedule).__name__)
    figure, (ax,) = _figure(f"{label}{': ' * bool(label)}{name} schedule", (6.4, 4.2))
    middles = fit.observed.index + np.diff(group_edges(fit.observed.index)) / 2
    ax.scatter(middles, 1000 * fit.observed, s=16, color=INK, alpha=0.7, linewidths=0, label="Observed", zorder=3)
    ax.plot(middles, 1000 * fit.fitted, color=ORANGE, lw=1.6, label="Fitted")
    ax.set_title(f"{len(fit.parameters)} parameters, R² = {fit.r2:.3f}", fontsize=10, color=INK)
    ax.set(xlabel="Age", ylabel="Rate per 1,000")
    if fit.fitted.max() > 100 * fit.fitted.min() > 0 and fit.fitted.idxmax() == fit.fitted.index[-1]:
        ax.set_yscale("log")
    else:
        ax.set_ylim(bottom=0)
    ax.legend(frameon=False, fontsize=9)
    return figure


def plot_flows(fit: FlowFit) -> Figure:
    """Observed against fitted migrants, on scales that are logarithmic above one."""
    figure, (ax,) = _figure(fit.title, (6.4, 5.4))
    size, most = float(np.clip(6000 / len(fit.flows), 2, 24)), 1.5 * max(fit.flows.max(), fit.observed.max())
    ax.scatter(fit.flows, fit.observed, s=size, color=BLUE, alpha=0.55, linewidths=0, rasterized=len(fit.flows) > 5000)
    ax.plot([0, most], [0, most], color=INK, lw=0.8)
    least = min(fit.flows.min(), fit.observed.min())
    for set_scale, axis in ((ax.set_xscale, ax.xaxis), (ax.set_yscale, ax.yaxis)):
        set_scale("symlog", linthresh=1, linscale=0.3)
        axis.set_major_formatter(_PEOPLE)
        if least >= 1 and most < 200 * least:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    limits = (least / 1.5 if least >= 1 else -0.2, most)
    ax.set(xlabel="Fitted migrants", ylabel="Observed migrants", xlim=limits, ylim=limits)
    ax.set_title(f"{len(fit.flows):,} flows; {fit.misplaced:.1f}% of migrants misplaced", fontsize=10, color=INK)
    return figure


def _figure(
    title: str, size: tuple[float, float], count: int = 1, columns: int = 1, share: bool = False
) -> tuple[Figure, list[Axes]]:
    figure = plt.figure(figsize=size, layout=padded_layout())
    figure.suptitle(title, fontsize=12, fontweight="bold", color=INK, parse_math=False, wrap=True)
    for place in range(count):
        shared = figure.axes[0] if share and place else None
        ax = figure.add_subplot(-(-count // columns), columns, place + 1, sharey=shared)
        ax.spines[["top", "right"]].set_visible(False)
        ax.tick_params(labelsize=9)
    return figure, figure.axes


def _panels(people: pd.Series, title: str, x: str, y: str, share: bool = False) -> tuple[Figure, dict[str, Axes]]:
    """A small chart for each of the largest regions."""
    shown, title = _largest(people, MOST_PANELS, title)
    columns = 2 if len(shown) == 4 else min(len(shown), 3)
    size = (max(6.4, 3.0 * columns), 1.3 + 2.0 * -(-len(shown) // columns))
    figure, axes = _figure(title, size, len(shown), columns, share)
    for place, (ax, region) in enumerate(zip(axes, shown, strict=True)):
        ax.set_title(region, fontsize=10, color=INK, parse_math=False)
        ax.set(xlabel=x if place >= len(shown) - columns else "", ylabel="" if place % columns else y)
    return figure, dict(zip(shown, axes, strict=True))


def _largest(people: pd.Series, most: int, title: str) -> tuple[pd.Index, str]:
    totals = people.groupby("region").sum()
    if len(totals) > most:
        title += f" (the {most} largest of {len(totals):,} regions)"
    return totals.nlargest(most).index.sort_values(), title


def _with_key(figure: Figure, ax: Axes, title: str = "") -> Figure:
    handles, labels = ax.get_legend_handles_labels()
    columns = int(np.clip(80 // (max(map(len, labels)) + 7), 1, 6))
    style = {"frameon": False, "fontsize": 9, "title": title, "title_fontsize": 9}
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, **style)
    return figure


def _plain(name: object) -> str:
    """A name that matplotlib neither reads as a formula nor hides from a key."""
    return re.sub(r"^_", " _", str(name)).replace("$", r"\$")
