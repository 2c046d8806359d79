"""Small-area population forecasting with spatial econometrics.

    files -> Panel -> Weights -> model.fit -> Fit -> Forecast -> temper, control -> score -> maps

Names load on first use, so importing the package does not import the scientific stack.
"""

from typing import TYPE_CHECKING

from .common.lazy import exports as _exports

if TYPE_CHECKING:
    from . import cohorts as cohorts
    from . import datasets as datasets
    from . import multiregional as multiregional
    from .areas.panel import Panel as Panel
    from .common.messages import InputError as InputError
    from .common.messages import InputWarning as InputWarning
    from .econometrics.autocorrelation.local import getis_ord as getis_ord
    from .econometrics.autocorrelation.local import lisa as lisa
    from .econometrics.autocorrelation.overall import geary as geary
    from .econometrics.autocorrelation.overall import moran as moran
    from .econometrics.autocorrelation.reach import correlogram as correlogram
    from .econometrics.autocorrelation.reach import space_time_moran as space_time_moran
    from .econometrics.ranking import rank_weights as rank_weights
    from .econometrics.summary import summary as summary
    from .evaluation.backtest import backtest as backtest
    from .evaluation.metrics import percent_errors as percent_errors
    from .evaluation.metrics import score as score
    from .forecasts.forecast import Forecast as Forecast
    from .io.readers.harmonize import harmonize as harmonize
    from .io.readers.panels import read_areas as read_areas
    from .io.readers.panels import read_panel as read_panel
    from .io.readers.regression import regress as regress
    from .io.readers.totals import read_totals as read_totals
    from .io.readers.weights import read_weights as read_weights
    from .io.readers.weights import write_weights as write_weights
    from .io.writers.workbook import write_workbook as write_workbook
    from .models.auto.model import Auto as Auto
    from .models.base import Fit as Fit
    from .models.base import Projected as Projected
    from .models.chi_voss import ChiVoss as ChiVoss
    from .models.composite import Composite as Composite
    from .models.curves import Curve as Curve
    from .models.extrapolation import LinExp as LinExp
    from .models.extrapolation import NoChange as NoChange
    from .models.extrapolation import VossKale as VossKale
    from .models.formula import Regression as Regression
    from .models.official import WisconsinOfficial as WisconsinOfficial
    from .models.shares import Share as Share
    from .viz.charts.diagnostics import plot_moran as plot_moran
    from .viz.charts.diagnostics import plot_scores as plot_scores
    from .viz.charts.histories import plot_curves as plot_curves
    from .viz.charts.histories import plot_forecast as plot_forecast
    from .viz.explorer.widget import explore as explore
    from .viz.maps.themes import plot_coefficients as plot_coefficients
    from .viz.maps.themes import plot_errors as plot_errors
    from .viz.maps.themes import plot_growth as plot_growth
    from .viz.maps.themes import plot_impact as plot_impact
    from .viz.maps.themes import plot_lisa as plot_lisa
    from .viz.maps.themes import plot_map as plot_map
    from .viz.maps.themes import plot_residuals as plot_residuals
    from .weights.matrix import Weights as Weights

__version__ = "0.1.0"

_HOMES = {
    "Auto": "models.auto.model",
    "ChiVoss": "models.chi_voss",
    "Composite": "models.composite",
    "Curve": "models.curves",
    "Fit": "models.base",
    "Forecast": "forecasts.forecast",
    "InputError": "common.messages",
    "InputWarning": "common.messages",
    "LinExp": "models.extrapolation",
    "NoChange": "models.extrapolation",
    "Panel": "areas.panel",
    "Projected": "models.base",
    "Regression": "models.formula",
    "Share": "models.shares",
    "VossKale": "models.extrapolation",
    "Weights": "weights.matrix",
    "WisconsinOfficial": "models.official",
    "backtest": "evaluation.backtest",
    "cohorts": "cohorts",
    "correlogram": "econometrics.autocorrelation.reach",
    "datasets": "datasets",
    "explore": "viz.explorer.widget",
    "geary": "econometrics.autocorrelation.overall",
    "getis_ord": "econometrics.autocorrelation.local",
    "harmonize": "io.readers.harmonize",
    "lisa": "econometrics.autocorrelation.local",
    "moran": "econometrics.autocorrelation.overall",
    "multiregional": "multiregional",
    "percent_errors": "evaluation.metrics",
    "plot_coefficients": "viz.maps.themes",
    "plot_curves": "viz.charts.histories",
    "plot_errors": "viz.maps.themes",
    "plot_forecast": "viz.charts.histories",
    "plot_growth": "viz.maps.themes",
    "plot_impact": "viz.maps.themes",
    "plot_lisa": "viz.maps.themes",
    "plot_map": "viz.maps.themes",
    "plot_moran": "viz.charts.diagnostics",
    "plot_residuals": "viz.maps.themes",
    "plot_scores": "viz.charts.diagnostics",
    "rank_weights": "econometrics.ranking",
    "read_areas": "io.readers.panels",
    "read_panel": "io.readers.panels",
    "read_totals": "io.readers.totals",
    "read_weights": "io.readers.weights",
    "regress": "io.readers.regression",
    "score": "evaluation.metrics",
    "space_time_moran": "econometrics.autocorrelation.reach",
    "summary": "econometrics.summary",
    "write_weights": "io.readers.weights",
    "write_workbook": "io.writers.workbook",
}
__getattr__, __dir__, __all__ = _exports(__name__, _HOMES)
