"""Maps of growth, forecast errors, residuals and local clusters, for polygons and for points."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import pandas as pd
from matplotlib.figure import Figure

from ...areas.panel import Panel, period_of
from ...common.messages import InputError, listing
from ...econometrics.autocorrelation.local import ISLAND, lisa
from ...evaluation.metrics import percent_errors
from ...forecasts.forecast import Forecast
from ...models.summary import distinct
from ...weights.matrix import Weights, among_known
from .canvas import Canvas
from .classes import BLUE_RED, BROWN_GREEN, CLUSTER_COLOURS, ERRORS, Diverging

if TYPE_CHECKING:
    from ...models.regression import RegressionFit


def plot_growth(data: Panel | Forecast, start: float | None = None, end: float | None = None) -> Figure:
    """Percent change between two censuses (the last two by default), or from a launch to its forecast.

    An area that starts empty has no percent change and is shown as missing.
    """
    if isinstance(data, Forecast):
        panel, counts = data.panel, data.panel.filled.join(data.population)
        start, end = period_of(Panel(counts.fillna(0)), data.launch if start is None else start, end)
        title = f"{data.method} forecast of change, {start}–{end}"
    else:
        panel, counts = data, data.population
        start, end = period_of(data, start, end)
        title = f"population change, {start}–{end}"
    change = 100 * (counts[end] / counts[start].where(counts[start] > 0) - 1)
    return _diverging(panel, title, {"": change}, Diverging.fitted(change, BROWN_GREEN), "Change (%)")


def plot_errors(
    forecasts: Forecast | Iterable[Forecast] | Mapping[str, Forecast], actual: Panel, year: float | None = None
) -> Figure:
    """Percent errors, one map per forecast on one scale. A mapping gives the maps their titles.

    `year` is by default the last that every forecast and `actual` share.
    """
    if not isinstance(forecasts, Mapping):
        given = [forecasts] if isinstance(forecasts, Forecast) else list(forecasts)
        forecasts = dict(zip(distinct([forecast.method for forecast in given]), given, strict=True))
    errors = {title: percent_errors(forecast, actual) for title, forecast in forecasts.items()}
    shared = [date for date in actual.years if errors and all(date in table for table in errors.values())]
    if not shared or (year is not None and year not in shared):
        raise InputError(
            f"Map errors for a year that all forecasts and the counts share: {listing(shared) or 'there is none'}."
        )
    year = shared[-1] if year is None else year
    layers = {
        f"{title}\nMPE {table[year].mean():+.1f}%, MAPE {table[year].abs().mean():.1f}%".replace(
            "MPE -", "MPE −"
        ): table[year]
        for title, table in errors.items()
    }
    return _diverging(actual, f"forecast errors for {year}", layers, ERRORS, "Error (%): blue is too low, red too high")


def plot_residuals(fits: RegressionFit | Iterable[RegressionFit]) -> Figure:
    """Residuals of one fit, or of several fits to the same panel on one scale."""
    shown = list(fits) if isinstance(fits, Iterable) else [fits]
    if not shown or not all(hasattr(fit, "residuals") and _period(fit) == _period(shown[0]) for fit in shown):
        raise InputError("Residual maps need fits of Models 2, 3 or 4 to the same areas and period.")
    layers = dict(zip(distinct([fit.title for fit in shown]), (fit.residuals for fit in shown), strict=True))
    classes = Diverging.fitted(pd.concat(layers.values()), BLUE_RED)
    title = f"residuals of {shown[0].observed.name}".replace("-", "–")
    return _diverging(shown[0].panel, title, layers, classes, "Observed minus fitted log growth")


def plot_lisa(
    panel: Panel,
    values: pd.Series | None = None,
    weights: str | Weights = "knn:7",
    *,
    alpha: float = 0.05,
    seed: int = 0,
    fdr: bool = False,
) -> Figure:
    """The clusters that `lisa` finds in `values`, by default the last period's growth.

    Without `fdr`, about a tenth of the areas are marked on pure noise, and the map says that it is uncorrected.
    """
    values, weights = among_known(panel, values, weights)
    clusters = lisa(values, weights, alpha=alpha, seed=seed, fdr=fdr)["cluster"]
    canvas = Canvas(panel, f"local clusters of {values.name or 'the values'}")
    test = f"false discovery rate {alpha:g}" if fdr else f"p < {alpha:g}, uncorrected"
    canvas.draw(canvas.axes[0], clusters.map(CLUSTER_COLOURS), f"Local Moran's I, weights {weights.name}, {test}")
    sizes = clusters.value_counts()
    kinds = [kind for kind in CLUSTER_COLOURS if kind != ISLAND or kind in sizes]
    return canvas.add_key({f"{kind} ({sizes.get(kind, 0):,})": CLUSTER_COLOURS[kind] for kind in kinds})


def _period(fit: RegressionFit) -> tuple[object, list[str]]:
    return fit.observed.name, fit.panel.ids.tolist()


def _diverging(panel: Panel, title: str, layers: dict[str, pd.Series], classes: Diverging, label: str) -> Figure:
    canvas = Canvas(panel, title, len(layers))
    for ax, (name, values) in zip(canvas.axes, layers.items(), strict=True):
        canvas.draw(ax, classes.colour(values), name)
    return canvas.add_scale(classes, label)
