"""Maps of any values, and of growth, errors, residuals, coefficients and clusters, for polygons and for points."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...areas.panel import Panel, located, period_of, with_names
from ...common.ids import unique_ids
from ...common.messages import InputError, counted, listing
from ...common.text_table import distinct
from ...econometrics.autocorrelation.local import ISLAND, lisa
from ...evaluation.metrics import percent_errors
from ...forecasts.forecast import Forecast
from ...weights.matrix import Weights, among_known
from .canvas import Canvas
from .classes import (
    BLUE_RED,
    CLUSTER_COLOURS,
    ERRORS,
    FADED,
    Classes,
    Diverging,
    Scale,
    change_scale,
    scale_for,
)
from .values import Values, by_title, residual_layers

if TYPE_CHECKING:
    from ...models.regression import RegressionFit

_FAINTEST, _FEWEST_AROUND, _UNMOVED = 0.01, 40, "#e8e8e8"


def plot_map(panel: Panel, values: Values, *, title: str = "", label: str = "", faded: Values | None = None) -> Figure:
    """Map any values by id: numbers, or up to eight classes of text.

    Numbers of both signs get colours that diverge from zero. Others get round steps from low to high, or quantiles if
    they are skewed. An area that the values leave out is shown as missing.

    Parameters
    ----------
    values
        A Series; or a frame or a mapping, for a map of each column on one scale.
    title, label
        The heading, by default the Series' name, and the words at the legend.
    faded
        True for the areas to grey out, such as those where an estimate is not significant. Shaped like `values`.

    Examples
    --------
    >>> import spatiodemog as sd
    >>> towns = sd.datasets.michigan()
    >>> plot_map(towns, towns.population[[1940, 1980]], title="population", label="People").get_suptitle()
    'Michigan towns: population'
    """
    layers, dim = _checked(values, panel), None if faded is None else _checked(faded, panel)
    heading = title or (f"{values.name}" if isinstance(values, pd.Series) and values.name is not None else "values")
    return _maps(panel, heading, layers, scale_for(pd.concat(layers.values())), label, dim)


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
    return _maps(panel, title, {"": change}, change_scale(change), "Change (%)")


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
    return _maps(actual, f"forecast errors for {year}", layers, ERRORS, "Error (%): blue is too low, red too high")


def plot_residuals(fits: RegressionFit | Iterable[RegressionFit]) -> Figure:
    """Residuals of one fit, or of several fits to the same panel, on one scale. Pooled dates get a map each."""
    shown = list(fits) if isinstance(fits, Iterable) else [fits]
    if not shown or not all(hasattr(fit, "residuals") and _period(fit) == _period(shown[0]) for fit in shown):
        raise InputError("Residual maps need regressions, such as Models 2 to 4, of the same areas and period.")
    layers, outcome = residual_layers(shown), re.sub(r"(?<=\d)-(?=\d)", "–", shown[0].outcome)
    classes = Diverging.fitted(pd.concat(layers.values()), BLUE_RED)
    return _maps(shown[0].panel, f"residuals of {outcome}", layers, classes, "Observed minus fitted")


def plot_coefficients(fit: RegressionFit, terms: str | Iterable[str] | None = None) -> Figure:
    """The local coefficients of a geographically weighted regression: a map for each term, on a scale of its own.

    An area is greyed where its coefficient is not significant.
    """
    local, significant = getattr(fit, "local_coefficients", None), getattr(fit, "local_significant", None)
    if local is None or significant is None:
        raise InputError('Only a geographically weighted regression has local coefficients. Fit with model="gwr".')
    chosen = list(local) if terms is None else [terms] if isinstance(terms, str) else list(terms)
    if not chosen or not set(chosen) <= set(local):
        raise InputError(f"Choose terms to map from {listing(local, 30)}.")
    canvas = Canvas(fit.panel, f"local coefficients of {fit.outcome}", len(chosen))
    for ax, term in zip(canvas.axes, chosen, strict=True):
        scale, title = scale_for(local[term]), f"{term}\nsignificant in {significant[term].mean():.0%} of areas"
        assert not isinstance(scale, Classes)
        canvas.draw(ax, scale.colour(local[term]), title, ~significant[term])
        canvas.add_scale(scale, "", ax)
    return canvas.add_key({"not significant": FADED})


def plot_impact(fit: RegressionFit, term: str, area: object) -> Figure:
    """How far each area's outcome moves if `term` rises by one in `area` alone; the map shows the ground near it."""
    impact, source = fit.impact_of(term, area), str(area)
    others = impact.drop(source)
    reached = others[others.abs() > _FAINTEST * others.abs().max()]
    centres = located(fit.sample, "a map").centres
    distances = pd.Series(np.linalg.norm(centres - centres[impact.index.get_loc(source)], axis=1), impact.index)
    near = distances.nsmallest(max(_FEWEST_AROUND, 3 * len(reached))).index.union(reached.index)
    name = with_names(fit.panel, [source])[0].removeprefix(f"{source} ")
    canvas = Canvas(fit.panel, f"impact of one more unit of {term} in {name}", around=near)
    scale = Diverging.fitted(reached / 2, BLUE_RED)
    colours = scale.colour(impact).where(impact.index.isin([source, *reached.index]), _UNMOVED)
    canvas.draw(
        canvas.axes[0],
        colours,
        f"{fit.title}: {impact[source]:+.3g} there, and {others.sum():+.3g} over all other areas".replace("-", "−"),
    )
    canvas.mark(canvas.axes[0], source, name)
    canvas.add_scale(scale, f"Change in {fit.outcome}")
    return canvas.add_key({"next to none": _UNMOVED})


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


def _checked(values: Values, panel: Panel) -> dict[str, pd.Series]:
    layers = by_title(values) if isinstance(values, pd.Series | pd.DataFrame | Mapping) else {}
    if not layers or not all(isinstance(each, pd.Series) and each.index.nlevels == 1 for each in layers.values()):
        raise InputError("A map needs values by id: a pandas Series, or a frame with a column for each map.")
    layers = {title: each.set_axis(unique_ids(each.index, "The values")) for title, each in layers.items()}
    for each in layers.values():
        if len(unknown := each.index.difference(panel.ids)):
            raise InputError(f"The values hold {counted(unknown, 'id')} that the panel lacks. Index them by panel.ids.")
    return {title: each.infer_objects() for title, each in layers.items()}


def _period(fit: RegressionFit) -> tuple[object, list[str]]:
    return fit.observed.name, fit.panel.ids.tolist()


def _maps(
    panel: Panel,
    title: str,
    layers: dict[str, pd.Series],
    scale: Scale,
    label: str,
    faded: dict[str, pd.Series] | None = None,
) -> Figure:
    canvas = Canvas(panel, title, len(layers))
    for ax, (name, values) in zip(canvas.axes, layers.items(), strict=True):
        canvas.draw(ax, scale.colour(values), name, (faded or {}).get(name, (faded or {}).get("")))
    if not isinstance(scale, Classes):
        canvas.add_scale(scale, label)
        return canvas.add_key({})
    present = set(scale.places(pd.concat(layers.values())))
    return canvas.add_key({scale.labels[at]: colour for at, colour in enumerate(scale.colours) if at in present}, label)
