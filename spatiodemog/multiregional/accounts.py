"""The components of change, as a table in which every row adds up; and change that is too fast to believe."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..common.messages import counted, note
from ..forecasts.plausibility import flag_extremes

FASTEST = 0.04

_FEW_PEOPLE = 100
_DETAILS = ("immigrants", "emigrants", "in_migrants", "out_migrants")


def accounts(totals: pd.DataFrame, components: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """start + births − deaths + net_migration + adjustment = end, for each area and each period between two years.

    `totals` is areas by years, and each component is periods by areas. The ``adjustment`` is whatever changed the
    totals besides, such as a control. The gross flows follow, where there are any.

    >>> totals = pd.DataFrame({2020: [100.0], 2025: [104.0]}, index=pd.Index(["a"], name="id"))
    >>> events = {"births": np.array([[9.0]]), "deaths": np.array([[7.0]]), "net_migration": np.array([[1.0]])}
    >>> accounts(totals, events)["adjustment"].item()
    1.0
    """
    years, people = totals.columns, totals.to_numpy()
    index = pd.MultiIndex.from_product([totals.index, years[1:].rename("year")])
    flows = {name: values.T.ravel() for name, values in components.items()}
    start, end = people[:, :-1].ravel(), people[:, 1:].ravel()
    rest = end - (start + flows["births"] - flows["deaths"] + flows["net_migration"])
    columns = {"start_year": np.tile(years[:-1], len(totals)), "start": start}
    columns |= {name: flows[name] for name in ("births", "deaths", "net_migration")}
    columns |= {"adjustment": np.where(np.abs(rest) > 1e-12 * (start + end + 1), rest, 0), "end": end}
    return pd.DataFrame(columns | {name: flows[name] for name in _DETAILS if np.any(flows.get(name, 0))}, index=index)


def warn_of_extremes(totals: pd.DataFrame, history: pd.DataFrame, method: str, names: pd.Series | None = None) -> None:
    """Name the areas whose change is far outside their `history` or, if that is one date, is over 4% a year."""
    if history.shape[1] > 1:
        flag_extremes(totals, history, method, names)
        return
    start, end = history.iloc[:, -1], totals.iloc[:, -1]
    yearly = np.log((end + _FEW_PEOPLE) / (start + _FEW_PEOPLE)) / (totals.columns[-1] - history.columns[-1])
    if (fast := yearly.abs() > FASTEST).any():
        cases = map("{} from {:,.0f} to {:,.0f}".format, start.index[fast], start[fast], end[fast])
        note(
            f"By {totals.columns[-1]:g}, the {method} forecast changes by over {FASTEST:.0%} a year in "
            f"{counted(cases)}. Check the rates, and the years that the events cover (--period)."
        )
