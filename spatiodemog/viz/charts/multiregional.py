"""Charts of multiregional life tables, projections and fitted models."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from ...common.messages import InputError
from ...multiregional.birthplaces import Birthplaces
from ...multiregional.poisson import FlowFit
from ...multiregional.projection import Projection
from ...multiregional.schedule_base import group_edges
from ...multiregional.schedule_fit import ScheduleFit
from ...multiregional.stable import Stable
from ...multiregional.system import System
from ..maps.canvas import INK
from .panels import BLUE, GREEN, GREY, ORANGE, PEOPLE, figure_of, plain, with_key

MOST_PANELS, MOST_BARS = 12, 24

# Paul Tol's muted colours, which stay distinct for colour-blind readers.
_REGIONS = ("#332288", "#88ccee", "#44aa99", "#117733", "#999933", "#ddcc77", "#cc6677", "#882255", "#aa4499")
_LINES = ((BLUE, "-"), (ORANGE, "--"), (GREEN, ":"), (INK, "-."))


def plot_life_expectancy(system: System | Birthplaces) -> Figure:
    """Life expectancy at birth in each region, divided by where the years are lived.

    With over nine regions, the division is into home and elsewhere, and the 24 largest are shown. With two sexes,
    the years are the mean of theirs.
    """
    shown, title = _largest(system.population, MOST_BARS, system.grid.titled("where a newborn's years are lived"))
    years = system.life_expectancy(origins=shown) if isinstance(system, System) else system.life_expectancy().loc[shown]
    years = years.groupby(level=years.index.nlevels - 1).mean()
    totals, colours, key = years.sum(axis=1), list(_REGIONS), "Region of residence"
    if years.shape[1] > len(colours):
        home = pd.Series(np.diag(years[shown]), index=shown)
        years, colours, key = pd.DataFrame({"Region of birth": home, "Elsewhere": totals - home}), [BLUE, GREY], ""
    figure, (ax,) = figure_of(title, (7.2, 2.0 + 0.3 * len(shown)))
    rows, left = np.arange(len(shown)), years.cumsum(axis=1) - years
    for (name, values), colour in zip(years.items(), colours, strict=False):
        bars = ax.barh(rows, values, 0.72, left[name], color=colour, edgecolor="white", lw=0.5, label=plain(name))
    ax.bar_label(bars, [f"{total:.1f}" for total in totals], padding=4, fontsize=9, color=INK)
    ax.set_yticks(rows, map(plain, shown))
    label = "Years" + " (the mean of women's and men's)" * bool(system.grid.sexes)
    ax.set(xlabel=label, ylabel="Region of birth", xlim=(0, 1.08 * totals.max()), ylim=(len(shown) - 0.4, -0.6))
    return with_key(figure, ax, key)


def plot_projection(*projections: Projection) -> Figure:
    """Each region's change since the launch, on one scale, for up to four projections. Shows the 12 largest."""
    if not 1 <= len(projections) <= len(_LINES) or len({tuple(each.grid.regions) for each in projections}) > 1:
        raise InputError(f"Give from one to {len(_LINES)} projections of the same regions.")
    first = projections[0]
    title = first.grid.titled(f"projected change from {first.years[0]} to {first.years[-1]}")
    figure, axes = _panels(first.population[first.years[0]], title, "Year", "Change")
    for place, (projection, (colour, dashes)) in enumerate(zip(projections, _LINES, strict=False), 1):
        repeated = sum(each.method == projection.method for each in projections) > 1
        totals, name = projection.totals, projection.method + f" {place}" * repeated
        for region, ax in axes.items():
            people = totals.loc[region]
            ax.plot(
                totals.columns,
                100 * (people / (people.iloc[0] or np.nan) - 1),
                dashes,
                color=colour,
                lw=1.6,
                label=name,
            )
    for region, ax in axes.items():
        start, end = first.totals.loc[region].iloc[[0, -1]]
        change = f" ({end / start - 1:+.0%})".replace("-", "−") if start else ""
        ax.set_title(f"{region}\n{start:,.0f} to {end:,.0f}{change}", fontsize=9.5, color=INK, parse_math=False)
        ax.axhline(0, color=GREY, lw=0.8, zorder=0)
        ax.yaxis.set_major_formatter(lambda value, _: f"{value:+g}%".replace("-", "−") if value else "0")
        ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    return with_key(figure, figure.axes[0]) if len(projections) > 1 else figure


def plot_ages(projection: Projection, stable: Stable | None = None) -> Figure:
    """Each region's age composition at the launch, at the end and, if given, in the stable population."""
    people, grid = projection.population, projection.grid
    start, end = projection.years[0], projection.years[-1]
    title, year = grid.titled("age composition"), "" if start else "Year "
    figure, axes = _panels(people[start], title, f"Age (the last group is {grid.ages[-1]}+)", "Percent")
    layers: dict[str, tuple[pd.Series, dict]] = {
        f"{year}{start}": (people[start], {"color": GREY, "fill": True}),
        f"{year}{end}": (people[end], {"color": BLUE, "lw": 1.5, "baseline": None}),
    }
    if stable is not None:
        layers["Stable"] = (stable.distribution, {"color": ORANGE, "lw": 1.2, "ls": "--", "baseline": None})
    edges = np.append(grid.ages, grid.ages[-1] + grid.width)
    for name, (values, style) in layers.items():
        values = values.groupby(["region", "age"]).sum()
        percent = 100 * values / values.groupby("region").transform("sum")
        for region, ax in axes.items():
            ax.stairs(percent[region].fillna(0), edges, label=name, **style)
    return with_key(figure, figure.axes[0])


def plot_schedule(fit: ScheduleFit, label: str = "") -> Figure:
    """Observed rates by age, and the schedule fitted to them. `label` says what the data are."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", "–", type(fit.schedule).__name__)
    figure, (ax,) = figure_of(f"{label}{': ' * bool(label)}{name} schedule", (6.4, 4.2))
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
    figure, (ax,) = figure_of(fit.title, (6.4, 5.4))
    size, most = float(np.clip(6000 / len(fit.flows), 2, 24)), 1.5 * max(fit.flows.max(), fit.observed.max())
    ax.scatter(fit.flows, fit.observed, s=size, color=BLUE, alpha=0.55, linewidths=0, rasterized=len(fit.flows) > 5000)
    ax.plot([0, most], [0, most], color=INK, lw=0.8)
    least = min(fit.flows.min(), fit.observed.min())
    for set_scale, axis in ((ax.set_xscale, ax.xaxis), (ax.set_yscale, ax.yaxis)):
        set_scale("symlog", linthresh=1, linscale=0.3)
        axis.set_major_formatter(PEOPLE)
        if least >= 1 and most < 200 * least:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    limits = (least / 1.5 if least >= 1 else -0.2, most)
    ax.set(xlabel="Fitted migrants", ylabel="Observed migrants", xlim=limits, ylim=limits)
    ax.set_title(f"{len(fit.flows):,} flows; {fit.misplaced:.1f}% of migrants misplaced", fontsize=10, color=INK)
    return figure


def _panels(people: pd.Series, title: str, x: str, y: str) -> tuple[Figure, dict[str, Axes]]:
    """A small chart for each of the largest regions, all on one scale."""
    shown, title = _largest(people, MOST_PANELS, title)
    columns = {4: 2, 7: 4, 8: 4}.get(len(shown), min(len(shown), 3))
    size = (max(6.4, 2.8 * columns), 1.3 + 2.1 * -(-len(shown) // columns))
    figure, axes = figure_of(title, size, len(shown), columns, share=True)
    for place, (ax, region) in enumerate(zip(axes, shown, strict=True)):
        ax.set_title(region, fontsize=10, color=INK, parse_math=False)
        ax.set(xlabel=x if place >= len(shown) - columns else "", ylabel="" if place % columns else y)
    return figure, dict(zip(shown, axes, strict=True))


def _largest(people: pd.Series, most: int, title: str) -> tuple[pd.Index, str]:
    totals = people.groupby("region").sum()
    if len(totals) > most:
        title += f" (the {most} largest of {len(totals):,} regions)"
    return totals.nlargest(most).index.sort_values(), title
