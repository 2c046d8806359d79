"""Floors and ceilings on areas, and meeting parent totals within them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..common.ids import some_areas
from ..common.messages import InputError, counted, listing

_SLACK = 1e-9


def checked_limits(floor: pd.Series | float | None, ceiling: pd.Series | float | None, ids: pd.Index) -> pd.DataFrame:
    """``floor`` and ``ceiling`` for every area, in whole people so that rounding cannot cross them."""
    if floor is None and ceiling is None:
        raise InputError("There is nothing to limit the forecast to. Give a floor, a ceiling or both.")
    limits = pd.DataFrame(
        {
            "floor": np.ceil(some_areas(floor, ids, "The floors").fillna(0.0)),
            "ceiling": np.floor(some_areas(ceiling, ids, "The ceilings").fillna(np.inf)),
        }
    )
    if (crossed := limits["floor"] > limits["ceiling"]).any():
        raise InputError(f"The floor is above the ceiling for {counted(ids[crossed])}. Correct one of them.")
    return limits


def clip(population: pd.DataFrame, limits: pd.DataFrame) -> pd.DataFrame:
    return population.clip(limits["floor"], limits["ceiling"], axis=0)


def control_within(
    population: pd.DataFrame, parent: pd.Series, totals: pd.DataFrame, limits: pd.DataFrame
) -> pd.DataFrame:
    """Each area at its parent's one factor times its forecast, or at its limit, so that the parent has its total."""
    codes = totals.index.get_indexer(parent)
    low, high = limits["floor"].to_numpy(), limits["ceiling"].to_numpy()
    columns = {}
    for year, values in population.items():
        wanted, sizes = totals[year], values.to_numpy()
        # No factor lifts an area that is forecast to be empty.
        reach = np.where(sizes > 0, high, low)
        _require_room(wanted, np.bincount(codes, low), np.bincount(codes, reach), year)
        columns[year] = _fill(sizes, codes, wanted.to_numpy(), low, reach)
    return pd.DataFrame(columns, index=population.index)


def _fill(sizes: np.ndarray, codes: np.ndarray, totals: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Bitran and Hax's method: scale the free areas, then pin those that overstep on the side that oversteps more."""
    result, free = low.astype(float), sizes > 0
    while True:
        left = totals - np.bincount(codes, np.where(free, 0, result))
        weight = np.bincount(codes, np.where(free, sizes, 0))
        scaled = sizes / np.where(free, weight[codes], 1) * left[codes]
        result = np.where(free, np.clip(scaled, low, high), result)
        moved = np.where(free, result - scaled, 0)
        if not moved.any():
            return result
        free &= (moved == 0) | (moved * np.sign(np.bincount(codes, moved))[codes] < 0)


def _require_room(totals: pd.Series, least: np.ndarray, most: np.ndarray, year: object) -> None:
    for limits, bound, beyond, remedy in (
        ("floors", least, least > totals * (1 + _SLACK), "Lower the floors, or raise the total"),
        ("ceilings", most, most < totals * (1 - _SLACK), "Raise the ceilings, or lower the total"),
    ):
        if beyond.any():
            cases = (
                f"{name}, where they add up to {size:,.0f} and the total is {total:,.0f}"
                for (name, total), size in zip(totals[beyond].items(), bound[beyond], strict=True)
            )
            empty = " An area forecast to be empty stays at its floor." * (limits == "ceilings")
            raise InputError(f"The {limits} cannot meet the {year} total of {listing(cases, 3)}.{empty} {remedy}.")
