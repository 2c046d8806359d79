"""Charts of scenarios, and of the components of change."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...areas.panel import titled
from ...cohorts.components.forecast import ComponentsForecast
from ..maps.canvas import INK
from .panels import BLUE, GREEN, GREY, ORANGE, PEOPLE, figure_of, plain, with_key

_COLOURS = (BLUE, ORANGE, GREEN, INK, "#aa4499", "#999933", "#88ccee")
_DASHES = ("-", (0, (5, 2)), (0, (1.2, 1.4)), (0, (6, 1.5, 1.2, 1.5)))


def plot_scenarios(runs: Mapping[str, ComponentsForecast]) -> Figure:
    """The whole population under each scenario, and the fertility, life expectancy and migration that it assumes."""
    main = next(iter(runs.values()))
    figure, axes = figure_of(titled(main.panel.totals, f"scenarios to {main.years[-1]}"), (8.4, 6.2), 4, 2)
    past, half = main.panel.cells.totals().sum(), main.panel.age_groups.width / 2
    past = past[past.index >= 2 * main.launch - main.years[-1]]
    axes[0].plot(past.index, past, "o-" if len(past) < 8 else "-", color="#8a9096", lw=1.6, ms=3)
    for (name, run), colour, dashes in zip(runs.items(), cycle(_COLOURS), cycle(_DASHES), strict=False):
        style: dict = {"color": colour, "ls": dashes, "lw": 1.6}
        axes[0].plot(
            [main.launch, *run.years], [past.iloc[-1], *run.counts.sum(axis=(1, 2, 3))], label=plain(name), **style
        )
        levels = run.assumptions()
        columns = [["total_fertility"], levels.columns[1:-1], ["net_migrants"]]
        for ax, names in zip(axes[1:], columns, strict=True):
            ax.plot(levels.index + half, levels[names], marker="o" if len(levels) == 1 else "", **style)
    sexes = (
        ": women above, men below"
        if len(levels.columns) > 3 and levels.iloc[:, 1].mean() > levels.iloc[:, 2].mean()
        else ""
    )
    for ax, title in zip(
        axes, ("People", "Children per woman", f"Life expectancy{sexes}", "Net migrants a year"), strict=True
    ):
        ax.set_title(title, fontsize=10, color=INK)
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        ax.yaxis.set_major_formatter(PEOPLE)
    # A level that hardly moves should look so.
    for ax, least in zip(axes, (0.1 * past.iloc[-1], 0.5, 5, 1), strict=True):
        low, high = ax.get_ylim()
        ax.set_ylim(low - (extra := max(least - high + low, 0) / 2), high + extra)
    axes[3].axhline(0, color=GREY, lw=0.8, zorder=0)
    return with_key(figure, axes[0])


def plot_components(components: pd.DataFrame, title: str) -> Figure:
    """Births, deaths and net migration a year in all areas together, and the change that they add up to."""
    figure, (ax,) = figure_of(title, (7.2, 4.4))
    sums, starts = components.groupby("year").sum(), components.groupby("year")["start_year"].first().to_numpy()
    spans = sums.index.to_numpy() - starts
    flows = {"Births": (sums["births"], BLUE), "Deaths": (-sums["deaths"], ORANGE)}
    flows["Net migration"] = (sums["net_migration"], GREEN)
    if sums["adjustment"].abs().max() >= 1:
        flows["Adjustment"] = (sums["adjustment"], GREY)
    above, below = np.zeros((2, len(sums)))
    for name, (events, colour) in flows.items():
        yearly = events.to_numpy() / spans
        ax.bar(
            starts + spans / 2,
            yearly,
            0.84 * spans,
            np.where(yearly < 0, below, above),
            color=colour,
            alpha=0.8,
            label=name,
        )
        above, below = above + yearly.clip(min=0), below + yearly.clip(max=0)
    ax.plot(starts + spans / 2, above + below, "o-", color=INK, lw=1.4, ms=3.5, label="Change")
    ax.axhline(0, color=INK, lw=0.8)
    ax.set(xlabel="Year", ylabel="People a year")
    ax.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(PEOPLE)
    return with_key(figure, ax)
