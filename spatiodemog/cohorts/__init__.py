"""Populations by age or grade: cohort progression, with the Modifiable Spatial Filter for small counts.

    read_cohorts -> CohortPanel -> SpatialFilter.fit -> CohortFit -> CohortForecast -> control -> pyramids

>>> from spatiodemog import cohorts
>>> pupils = cohorts.simulate(100)
>>> cohorts.SpatialFilter(15).fit(pupils.until(2023)).forecast(2025)
Cohort forecast: 100 areas, from 2023 to 2024, 2025
"""

from typing import TYPE_CHECKING

from ..common.lazy import exports as _exports

if TYPE_CHECKING:
    from ..io.readers.cohorts import read_cohorts as read_cohorts
    from ..viz.charts.cohorts import plot_filters as plot_filters
    from ..viz.charts.cohorts import plot_pyramid as plot_pyramid
    from ..viz.charts.cohorts import plot_sweep as plot_sweep
    from .model import SpatialFilter as SpatialFilter
    from .panel import CohortPanel as CohortPanel
    from .simulation import simulate as simulate

_HOMES = {
    "CohortPanel": "cohorts.panel",
    "SpatialFilter": "cohorts.model",
    "plot_filters": "viz.charts.cohorts",
    "plot_pyramid": "viz.charts.cohorts",
    "plot_sweep": "viz.charts.cohorts",
    "read_cohorts": "io.readers.cohorts",
    "simulate": "cohorts.simulation",
}
__getattr__, __dir__, __all__ = _exports(__name__, _HOMES)
