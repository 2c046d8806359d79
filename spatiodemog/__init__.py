"""Small-area population forecasting with spatial econometrics.

    files -> Panel -> Weights -> model.fit -> Fit -> Forecast -> temper, control -> score -> maps

Names load on first use, so importing the package does not import the scientific stack.
"""

from typing import TYPE_CHECKING

from .lazy import exports as _exports

if TYPE_CHECKING:
    from . import cohorts as cohorts
    from . import datasets as datasets
    from . import multiregional as multiregional
    from .diagnostics import lisa as lisa
    from .diagnostics import moran as moran
    from .evaluation.backtest import backtest as backtest
    from .evaluation.metrics import percent_errors as percent_errors
    from .evaluation.metrics import score as score
    from .forecast import Forecast as Forecast
    from .io.harmonize import harmonize as harmonize
    from .io.panels import read_panel as read_panel
    from .io.totals import read_totals as read_totals
    from .io.weights import read_weights as read_weights
    from .io.weights import write_weights as write_weights
    from .messages import InputError as InputError
    from .messages import InputWarning as InputWarning
    from .models.auto.model import Auto as Auto
    from .models.base import Fit as Fit
    from .models.chi_voss import ChiVoss as ChiVoss
    from .models.composite import Composite as Composite
    from .models.curves import Curve as Curve
    from .models.extrapolation import LinExp as LinExp
    from .models.extrapolation import NoChange as NoChange
    from .models.extrapolation import VossKale as VossKale
    from .models.official import WisconsinOfficial as WisconsinOfficial
    from .models.shares import Share as Share
    from .models.summary import summary as summary
    from .panel import Panel as Panel
    from .viz.charts import plot_moran as plot_moran
    from .viz.charts import plot_scores as plot_scores
    from .viz.explorer.widget import explore as explore
    from .viz.histories import plot_curves as plot_curves
    from .viz.histories import plot_forecast as plot_forecast
    from .viz.maps import plot_errors as plot_errors
    from .viz.maps import plot_growth as plot_growth
    from .viz.maps import plot_lisa as plot_lisa
    from .viz.maps import plot_residuals as plot_residuals
    from .weights.matrix import Weights as Weights
    from .weights.ranking import rank_weights as rank_weights

__version__ = "0.1.0"

_HOMES = {
    "Auto": "models.auto.model",
    "ChiVoss": "models.chi_voss",
    "Composite": "models.composite",
    "Curve": "models.curves",
    "Fit": "models.base",
    "Forecast": "forecast",
    "InputError": "messages",
    "InputWarning": "messages",
    "LinExp": "models.extrapolation",
    "NoChange": "models.extrapolation",
    "Panel": "panel",
    "Share": "models.shares",
    "VossKale": "models.extrapolation",
    "Weights": "weights.matrix",
    "WisconsinOfficial": "models.official",
    "backtest": "evaluation.backtest",
    "cohorts": "cohorts",
    "datasets": "datasets",
    "explore": "viz.explorer.widget",
    "harmonize": "io.harmonize",
    "lisa": "diagnostics",
    "moran": "diagnostics",
    "multiregional": "multiregional",
    "percent_errors": "evaluation.metrics",
    "plot_curves": "viz.histories",
    "plot_errors": "viz.maps",
    "plot_forecast": "viz.histories",
    "plot_growth": "viz.maps",
    "plot_lisa": "viz.maps",
    "plot_moran": "viz.charts",
    "plot_residuals": "viz.maps",
    "plot_scores": "viz.charts",
    "rank_weights": "weights.ranking",
    "read_panel": "io.panels",
    "read_totals": "io.totals",
    "read_weights": "io.weights",
    "score": "evaluation.metrics",
    "summary": "models.summary",
    "write_weights": "io.weights",
}
__getattr__, __dir__, __all__ = _exports(__name__, _HOMES)
