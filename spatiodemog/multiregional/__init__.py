"""Multiregional demography: regions that exchange people, by age (Raymer, Willekens and Rogers 2019).

    files -> System -> life_expectancy, project, stable, stationary -> plots

Models of flows and model schedules estimate what the data lack, and feed a system through `System.with_flows` and
`System.with_rates`. Names load on first use.
"""

from typing import TYPE_CHECKING

from ..common.lazy import exports as _exports

if TYPE_CHECKING:
    from ..io.readers.regions import read_system as read_system
    from ..viz.charts.multiregional import plot_ages as plot_ages
    from ..viz.charts.multiregional import plot_flows as plot_flows
    from ..viz.charts.multiregional import plot_life_expectancy as plot_life_expectancy
    from ..viz.charts.multiregional import plot_projection as plot_projection
    from ..viz.charts.multiregional import plot_schedule as plot_schedule
    from .flow_models import Gravity as Gravity
    from .flow_models import LogLinear as LogLinear
    from .margins import balance as balance
    from .schedules import CoaleTrussell as CoaleTrussell
    from .schedules import HeligmanPollard as HeligmanPollard
    from .schedules import RogersCastro as RogersCastro
    from .simulation import simulate as simulate
    from .system import System as System

_HOMES = {
    "CoaleTrussell": "multiregional.schedules",
    "Gravity": "multiregional.flow_models",
    "HeligmanPollard": "multiregional.schedules",
    "LogLinear": "multiregional.flow_models",
    "RogersCastro": "multiregional.schedules",
    "System": "multiregional.system",
    "balance": "multiregional.margins",
    "plot_ages": "viz.charts.multiregional",
    "plot_flows": "viz.charts.multiregional",
    "plot_life_expectancy": "viz.charts.multiregional",
    "plot_projection": "viz.charts.multiregional",
    "plot_schedule": "viz.charts.multiregional",
    "read_system": "io.readers.regions",
    "simulate": "multiregional.simulation",
}
__getattr__, __dir__, __all__ = _exports(__name__, _HOMES)
