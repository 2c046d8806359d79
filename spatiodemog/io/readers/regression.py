"""Read the data for a formula, and fit it."""

from __future__ import annotations

from dataclasses import fields
from pathlib import Path
from typing import Any

from ...areas.panel import Panel
from ...common.messages import InputError, listing
from ...models.formula import Regression
from ...models.regression import RegressionFit
from ..tables.frames import Source
from ..tables.options import Options
from .panels import read_areas
from .weights.files import weights_named


def regress(formula: str, data: Panel | Source, **settings: Any) -> RegressionFit:
    """Fit a spatial regression of any outcome.

    Parameters
    ----------
    formula
        Such as ``"growth ~ lag(growth) + W(lag(growth)) + C(kind)"``. See `Regression`.
    data
        A panel; or a (Geo)DataFrame or a file, which need hold neither counts nor dates.
    **settings
        Those of `Regression`: ``model``, ``at``, ``weights``, ``effects``, ``errors``, ``case_weights``, ``regimes``
        and ``bandwidth``; the weights may also be a file. Any other, such as ``id`` or ``parent``, is for reading the
        data, as in `read_panel`.

    Examples
    --------
    >>> import spatiodemog as sd
    >>> fit = regress("growth ~ lag(growth) + log(lag(population))", sd.datasets.michigan(), model="durbin")
    >>> fit.impacts().index.tolist()
    ['lag(growth)', 'log(lag(population))']
    """
    own = {each.name: settings.pop(each.name) for each in fields(Regression) if each.name in settings}
    if unknown := settings.keys() - {"table", *(each.name for each in fields(Options))}:
        known = listing((each.name for each in fields(Regression)[1:]), 20)
        raise InputError(f"regress has no setting {listing(sorted(unknown))}. Choose from {known} and read_panel's.")
    panel = data if isinstance(data, Panel) and not settings else read_areas(data, **settings)
    if isinstance(own.get("weights"), str | Path):
        own["weights"] = weights_named(str(own["weights"]), panel)
    return Regression(formula, **own).fit(panel)
