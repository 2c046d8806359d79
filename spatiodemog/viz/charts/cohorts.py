"""Pictures of cohorts: the map of filter sizes, pyramids, and error against the threshold."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import cycle, pairwise

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...areas.panel import titled, with_names
from ...cohorts.evaluation import PAPER_THRESHOLDS, Sweep, threshold_text
from ...cohorts.fit import STUDY_AREA, CohortFit
from ...cohorts.forecast import CohortForecast
from ...cohorts.groups import FEMALE, sex_key
from ...cohorts.panel import CohortPanel
from ...common.ids import as_text
from ...common.messages import InputError, counted, listing
from ...evaluation.ages import AgeBacktest
from ..maps.canvas import INK, Canvas, padded_layout
from ..maps.classes import GREENS

_BARS = ("#dfc27d", "#80cdc1", "#b2abd2")
_LINE, _MARK, _OWN, _WHOLE = "#2166ac", "#b2182b", "#dedede", "#b2abd2"
_METHODS = ("#009e73", "#e69f00", "#2166ac", "#cc79a7", "#d55e00", "#56b4e9")
_MOST_PYRAMIDS = 12


def plot_filters(fit: CohortFit, age: object = None, sex: str | None = None) -> Figure:
    """Map the number of areas in each area's filter: its median over the ratios, or for one `age` or `sex`.

    Where the median is one everywhere, the map shows each area's largest filter. Where no area pools at all, it shows
    the threshold at which each would begin to.
    """
    if not isinstance(fit, CohortFit):
        raise InputError(
            "Only a fit of SpatialFilter has filters to map. In other methods each area has ten neighbours."
        )
    panel, ratios, chosen = fit.panel, fit.ratios.assign(support=fit.support).reset_index(), []
    if age is not None:
        ages, group = panel.age_groups, panel.age_groups.places([age])[0]
        if not (rows := ratios["age"] == panel.ages[group]).any():
            raise InputError(f"No ratio leads into {age}. Choose from {listing(ratios['age'].unique(), 30)}.")
        ratios, chosen = ratios[rows], [f"into {ages.noun} {ages.titles[group]}"]
    if sex is not None:
        if not (same := [label for label in panel.sexes if sex_key(label) == sex_key(sex)]):
            raise InputError(f"There is no sex {sex!r}. Choose from: {listing(panel.sexes) or 'none'}.")
        ratios, chosen = ratios[ratios["sex"] == same[0]], [*chosen, sex]
    sizes = np.sort(np.where(ratios["pooled"] == STUDY_AREA, np.inf, ratios["areas"]).reshape(len(panel), -1))
    canvas, number = Canvas(panel.mapped, f"filter sizes with M = {fit.threshold:,.12g}"), sizes.shape[1]
    if (sizes == 1).all():
        return _plot_support(canvas, ratios.groupby("id")["support"].min()[panel.mapped.ids])
    which, place = ("median", number // 2) if (sizes[:, number // 2] > 1).any() else ("largest", -1)
    middle = pd.Series(sizes[:, place], panel.ids)[panel.mapped.ids]
    pooled = middle[(middle > 1) & np.isfinite(middle)]
    tops = [1, *np.unique(np.ceil(pooled.quantile([0.2, 0.4, 0.6, 0.8, 1]).dropna())).astype(int).tolist()]
    labels = [f"{low + 1:,}" + f"–{top:,}" * (top > low + 1) for low, top in pairwise(tops)]
    labels = ["own counts", *(f"{label} areas" for label in labels), "study area"]
    colours = np.array([_OWN, *(GREENS[round(place)] for place in np.linspace(0, 5, len(tops))[1:]), _WHOLE])
    classes = np.searchsorted(tops, middle)

    subtitle = ", ".join([*chosen, *[f"{which} of {number} ratios"] * (number > 1)])
    canvas.draw(canvas.axes[0], pd.Series(colours[classes], middle.index), f"Areas pooled: {subtitle}".rstrip(": "))
    counts = np.bincount(classes, minlength=len(labels))
    return canvas.add_key({f"{labels[at]} ({counts[at]:,})": colours[at] for at in np.flatnonzero(counts)})


def plot_pyramid(
    data: CohortPanel | CohortForecast, year: float | None = None, ids: Iterable[object] | None = None
) -> Figure:
    """The population by age and sex in `year`, by default the last: of the study area, or of each of `ids`.

    The outline is a forecast's launch, or a panel's first date.
    """
    is_forecast = isinstance(data, CohortForecast)
    panel = data.panel if isinstance(data, CohortForecast) else data
    year = data.years[-1] if year is None else year
    if year not in data.years:
        raise InputError(f"There is no population for {year}. Choose from {listing(data.years, 30)}.")
    start = -1 if is_forecast else 0
    counts = np.stack([data.counts[data.years.index(year)], panel.counts[start]], axis=1)
    places = {"": counts.sum(axis=0)}
    if ids is not None:
        wanted = as_text([ids] if isinstance(ids, str | int) else list(ids)).unique()
        if len(unknown := wanted.difference(panel.ids)):
            raise InputError(f"The panel does not hold {counted(unknown, 'id')}. Choose from panel.ids.")
        if not 0 < len(wanted) <= _MOST_PYRAMIDS:
            raise InputError(f"One figure holds 1 to {_MOST_PYRAMIDS} pyramids, not {len(wanted)}. Choose that many.")
        places = dict(zip(with_names(panel.totals, wanted), counts[panel.ids.get_indexer(wanted)], strict=True))

    columns = 2 if len(places) == 4 else min(len(places), 3)
    rows, height = -(-len(places) // columns), float(np.clip(1.2 + 0.17 * len(panel.ages), 2.6, 4.4))
    figure = plt.figure(figsize=(max(6.4, 3.6 * columns), height * rows + 0.9), layout=padded_layout())
    for place, (name, (bars, outline)) in enumerate(places.items()):
        ax = figure.add_subplot(rows, columns, place + 1)
        _pyramid(ax, panel, bars, outline, f"{year}{' forecast' * is_forecast}", panel.years[start])
        ax.set_title(name, fontsize=10, color=INK, parse_math=False)
    key = figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    plt.setp(key.get_texts(), parse_math=False)
    by = f"{panel.age_groups.noun}{' and sex' * bool(panel.sexes)}"
    return _headed(figure, panel, f"{'forecast' if is_forecast else 'population'} by {by}, {year}")


def plot_sweep(sweep: Sweep) -> Figure:
    """Mean absolute and mean relative error against the threshold. The paper's range of M is shaded."""
    thresholds = sweep.absolute.index
    figure, axes = plt.subplots(2, 1, figsize=(6.4, 5.6), sharex=True, layout=padded_layout())
    place, best = np.arange(len(thresholds)), thresholds.get_loc(sweep.best)
    tables = {
        "Mean absolute error (people)": sweep.absolute["mean"],
        "Mean relative error (%)": 100 * sweep.relative["mean"],
    }
    for ax, (label, errors) in zip(axes, tables.items(), strict=True):
        if 0 < (inside := (thresholds <= PAPER_THRESHOLDS[-1]).sum()) < len(thresholds):
            ax.axvspan(-0.5, inside - 0.5, color="#f0f0f0", linewidth=0, label="the paper's range")
        ax.plot(place, errors, "o-", color=_LINE, markersize=4, linewidth=1.3)
        ax.plot(best, errors.iloc[best], "o", color=_MARK, markersize=7, label="least absolute error")
        ax.set_ylabel(label, fontsize=9)
        _plain(ax)
    ax.set_xticks(place, list(map(threshold_text, thresholds)), rotation=45, ha="right", rotation_mode="anchor")
    ax.set(xlim=(-0.5, len(place) - 0.5))
    ax.set_xlabel("Threshold M (not to scale)", fontsize=9)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False, fontsize=9)
    return _headed(figure, sweep.panel, sweep.title)


def plot_age_errors(tested: AgeBacktest, horizon: float | None = None) -> Figure:
    """Each method's error in each age group, by default at the backtest's main horizon."""
    panel, horizon = tested.panel, horizon or tested.main_horizon
    table, ages = tested.age_table(horizon), panel.age_groups
    figure, ax = plt.subplots(figsize=(6.8, 4.4), layout=padded_layout())
    places, colours = ages.places(table.index), cycle(_METHODS)
    for method, errors in table.items():
        colour, style = ("#888888", "--") if method == tested.baseline else (next(colours), "-")
        # A line that a later one would hide is drawn wider.
        later = table.loc[:, method:].iloc[:, 1:].sub(errors, axis=0).abs().max()
        width = 4 if (later < 0.01 * errors.max()).any() else 1.5
        ax.plot(places, errors, style + "." * (len(places) <= 25), color=colour, linewidth=width, label=method)
    ticks = places[:: 1 if len(places) <= 25 else 5]
    ax.set_xticks(ticks, np.array(ages.titles)[ticks], rotation=45, ha="right", rotation_mode="anchor")
    ax.set_ylim(bottom=0)
    ax.set_xlabel(ages.noun.title(), fontsize=9)
    ax.set_ylabel("Absolute errors, % of the group's people", fontsize=9)
    _plain(ax)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False, fontsize=9)
    return _headed(figure, panel, f"errors by {ages.noun}, {horizon:g} year{'s' * (horizon != 1)} ahead")


def _plot_support(canvas: Canvas, least: pd.Series) -> Figure:
    tops = np.unique([float(f"{edge:.2g}") for edge in least.quantile([0.2, 0.4, 0.6, 0.8])])
    labels = [f"under {tops[0]:,g}", *(f"{low:,g}–{top:,g}" for low, top in pairwise(tops)), f"{tops[-1]:,g} or more"]
    colours = np.array([GREENS[round(place)] for place in np.linspace(5, 1, len(labels))])
    classes = np.searchsorted(tops, least, side="right")
    title = "Nothing is pooled. Each area would pool with an M above:"
    canvas.draw(canvas.axes[0], pd.Series(colours[classes], least.index), title)
    counts = np.bincount(classes, minlength=len(labels))
    return canvas.add_key({f"{labels[at]} ({counts[at]:,})": colours[at] for at in np.flatnonzero(counts)})


def _pyramid(ax: Axes, panel: CohortPanel, bars: np.ndarray, outline: np.ndarray, when: str, start: float) -> None:
    """Two sexes go left and right, women on the right. Any other number of them is stacked."""
    sexes, edges = panel.sexes or ("",), np.arange(len(panel.ages) + 1) - 0.5
    order, mirrored = sorted(range(len(sexes)), key=lambda sex: sex_key(sexes[sex]) == FEMALE), len(sexes) == 2
    for rank, sex in enumerate(order):
        side, base = -1 if mirrored and rank == 0 else 1, 0 if mirrored else bars[order[:rank]].sum(axis=0)
        label = f"{sexes[sex]}, {when}".removeprefix(", ")
        ax.barh(
            edges[1:] - 0.5,
            side * bars[sex],
            0.88,
            base,
            color=_BARS[(rank + (not mirrored)) % len(_BARS)],
            label=label,
        )
    lines = [-outline[order[0]], outline[order[1]]] if mirrored else [outline.sum(axis=0)]
    for line, label in zip(lines, (f"{start}", ""), strict=False):
        ax.stairs(line, edges, orientation="horizontal", color=INK, linewidth=1, label=label)
    if mirrored:
        ax.set_xlim(np.array([-1, 1]) * np.abs(ax.get_xlim()).max())
    ticks = np.arange(len(panel.ages))[:: 1 if len(panel.ages) <= 25 else 5 * (1 + len(panel.ages) // 110)]
    ax.set_yticks(ticks, np.array(panel.age_groups.titles)[ticks], parse_math=False)
    ax.set_ylim(edges[0] - 0.1, edges[-1] + 0.1)
    ax.set_xlabel("People", fontsize=9)
    ax.set_ylabel(panel.age_groups.noun.title(), fontsize=9)
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{abs(value):,.10g}"))
    _plain(ax)


def _plain(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=8, colors=INK)


def _headed(figure: Figure, panel: CohortPanel, title: str) -> Figure:
    text = titled(panel.totals, title)
    figure.suptitle(text, fontsize=12, fontweight="bold", color=INK, parse_math=False, wrap=True)
    return figure
