"""Populations by age or grade: forecast, controlled, summed and drawn.

    read_cohorts -> CohortPanel -> Auto, SpatialFilter or Components .fit -> CohortForecast -> control -> indicators

>>> from spatiodemog import cohorts
>>> pupils = cohorts.simulate(100)
>>> cohorts.Auto().fit(pupils.until(2023)).forecast(2025)
Cohort forecast: 100 areas, from 2023 to 2024, 2025
"""

from typing import TYPE_CHECKING

from ..common.lazy import exports as _exports

if TYPE_CHECKING:
    from ..io.readers.cohorts import read_cohorts as read_cohorts
    from ..io.readers.components import read_rates as read_rates
    from ..models.cohort_auto import Auto as Auto
    from ..viz.charts.cohorts import plot_filters as plot_filters
    from ..viz.charts.cohorts import plot_pyramid as plot_pyramid
    from ..viz.charts.cohorts import plot_sweep as plot_sweep
    from .components.model import Components as Components
    from .model import SpatialFilter as SpatialFilter
    from .panel import CohortPanel as CohortPanel
    from .quarters import GroupQuarters as GroupQuarters
    from .simulation import simulate as simulate

_HOMES = {
    "Auto": "models.cohort_auto",
    "CohortPanel": "cohorts.panel",
    "Components": "cohorts.components.model",
    "GroupQuarters": "cohorts.quarters",
    "SpatialFilter": "cohorts.model",
    "plot_filters": "viz.charts.cohorts",
    "plot_pyramid": "viz.charts.cohorts",
    "plot_sweep": "viz.charts.cohorts",
    "read_cohorts": "io.readers.cohorts",
    "read_rates": "io.readers.components",
    "simulate": "cohorts.simulation",
}
__getattr__, __dir__, __all__ = _exports(__name__, _HOMES)
