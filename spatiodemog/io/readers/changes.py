"""Read the factors that change a multiregional system's rates over time."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...areas.panel import as_year
from ...common.ages import is_total, sex_of, span
from ...common.ids import as_text, respell
from ...common.messages import InputError, about, counted, listing
from ...multiregional.grid import Grid
from ...multiregional.system import System
from ..tables.frames import Source
from .components import read_rates

_FACTORS = ("fertility", "mortality", "migration", "emigration", "immigration")
_KEYS = ("id", "sex", "age")


def read_changes(source: Source, system: System, id: str | None = None, **text: str | None) -> dict[float, System]:
    """The systems that a table of factors makes of the launch rates, by the year they start.

    A row holds for its region, sex and ages until a later one takes its place. A blank key stands for all, and a
    blank factor changes nothing. Within a year, the more particular row wins.
    """
    table, grid = read_rates(source, id=id, **text), system.grid
    names = [name for name in _FACTORS if name in table]
    with about(table.attrs["source"]):
        if not names or "year" not in table or len(table.columns.difference([*names, *_KEYS, "year"])):
            raise InputError(
                f"the changes have the columns {listing(table.columns, 20)}. They must be year, one or more of "
                f"{listing(_FACTORS)}, and perhaps region, sex and age. Rename or remove the others."
            )
        keys = pd.DataFrame({name: _labels(table, name) for name in _KEYS}).assign(year=table["year"].map(as_year))
        if (twice := keys.duplicated()).any():
            raise InputError(f"{counted(np.flatnonzero(twice) + 1, 'data row')} repeat earlier ones. Keep one of each.")
        regions = respell(pd.Index(keys["id"]), grid.regions, table.attrs["source"]).rename("region")
        factors, changes = {name: np.ones(grid.shape) for name in names}, {}
        kinds = [keys["year"], *(keys[name] != "" for name in _KEYS), keys["sex"], keys["age"]]
        for (year, regional, _, _, sex, age), rows in table.groupby(kinds):
            places = grid.positions(regions[rows.index], "region", "the changes") if regional else slice(None)
            for name, values in factors.items():
                cells, given = values[_sexes(sex, grid), _ages(age, grid)], _numbers(rows[name])
                cells[..., places] = np.where(np.isnan(given), cells[..., places], given)
            changes[year] = {name: grid.series(values, name) for name, values in factors.items()}
        return {year: system.scaled(**each) for year, each in changes.items()}


def _labels(table: pd.DataFrame, name: str) -> list[str]:
    labels = as_text(table[name] if name in table else [""] * len(table))
    return ["" if is_total(label) else label for label in labels]


def _numbers(cells: pd.Series) -> np.ndarray:
    values = pd.to_numeric(cells, errors="coerce")
    if (bad := cells.notna() & (as_text(cells) != "") & ~(values >= 0)).any():
        raise InputError(f"the factor for {cells.name} cannot be {listing(cells[bad])}. Give a number from zero up.")
    return values.to_numpy(float)


def _sexes(label: str, grid: Grid) -> slice:
    if not label:
        return slice(None)
    if sex_of(label) not in grid.sexes:
        raise InputError(f"there is no population of the sex {label!r}. Leave the column blank, or out.")
    place = grid.sexes.index(str(sex_of(label)))
    return slice(place, place + 1)


def _ages(label: str, grid: Grid) -> slice:
    """The groups of a range. A bare number is the one group that begins there."""
    if not label:
        return slice(None)
    first, last = span(label) or (-1, None)
    end = first + grid.width if last is None else last + 1
    if first not in grid.ages or (end < grid.ages[-1] and end not in grid.ages):
        raise InputError(
            f"the age {label!r} is not made of whole groups, which begin at {listing(grid.ages)}. Write it like "
            f"{grid.ages[1]}, {grid.ages[1]}-{2 * grid.ages[1] - 1} or {grid.ages[-1]}+."
        )
    return slice(*np.searchsorted(grid.ages, [first, end]))
