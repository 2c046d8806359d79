"""Counts of moves or of transitions, turned into sparse rates by sex, age, origin and destination."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from ..common.messages import InputError, counted, note
from .grid import Grid, checked, ratio

LEVELS = ("origin", "destination", "age")
PAIR = set(LEVELS[:2])
FLOWS = "The flows"


@dataclass(frozen=True, eq=False)
class Migration:
    """`rates` has a row for each sex, age and origin, and a column for each destination.

    For moves they are yearly rates, and `exposure` is person-years. For transitions they are the shares of an
    origin's survivors who live elsewhere one step later, by age at the end, and `exposure` is those survivors.
    """

    grid: Grid
    rates: sparse.csr_array
    exposure: np.ndarray
    transitions: bool

    @classmethod
    def none(cls, grid: Grid, exposure: np.ndarray) -> Migration:
        """Regions that exchange nobody."""
        return cls(grid, sparse.csr_array((exposure.size, len(grid.regions))), exposure, False)

    @classmethod
    def observed(
        cls, grid: Grid, flows: pd.Series, population: np.ndarray, period: float, transitions: bool
    ) -> Migration:
        """Flows that are not by sex give both sexes the same rates."""
        flows = checked(flows, FLOWS, layouts(grid, set(LEVELS)))
        counts, stayers = _counts(grid, flows, population + 1e-300)
        if not transitions:
            if stayers is not None and (stayers > 0).any():
                note(
                    f"Moves within {counted(grid.regions[(stayers > 0).any(axis=(0, 1))], 'region')} are left out. "
                    "If they are people who stayed, the flows are transitions: say so with --transitions."
                )
            return cls._of_counts(grid, counts, population * period, transitions)
        found = cls._of_counts(grid, counts, _survivors(grid, counts, stayers, population), transitions)
        if not counts.nnz or (flows.index.get_level_values("age") == 0).any():
            return found
        note("The transitions have no age 0, so babies born during a step migrate half as much as the next group.")
        rows, factors, exposure = np.arange(population.size).reshape(grid.shape), np.ones(grid.shape), found.exposure
        rows[:, 0], factors[:, 0], exposure[:, 0] = rows[:, 1], 0.5, population[:, 0]
        return replace(found, rates=found.rates[rows.ravel()]).scaled(factors)

    @classmethod
    def _of_counts(cls, grid: Grid, counts: sparse.csr_array, exposure: np.ndarray, transitions: bool) -> Migration:
        found = cls(grid, counts, exposure, transitions)
        if (nobody := (found.leaving > 1e-200) & (exposure == 0)).any():
            raise InputError(f"Migrants leave {grid.places(nobody)}, where nobody lives. Correct the counts.")
        return found.scaled(ratio(np.ones(1), exposure))

    @property
    def any(self) -> bool:
        return bool(self.rates.nnz)

    @cached_property
    def leaving(self) -> np.ndarray:
        return self.rates.sum(axis=1).reshape(self.grid.shape)

    @property
    def flows(self) -> pd.Series:
        """The counts that the rates and the exposure imply, without the zeros."""
        counts, grid = self.scaled(self.exposure).rates.tocoo(), self.grid
        sex, age, origin = np.unravel_index(counts.row, grid.shape)
        levels = {"origin": (grid.regions, origin), "destination": (grid.regions, counts.col)}
        levels |= {"sex": (pd.Index(grid.sexes), sex)} if grid.sexes else {}
        levels["age"] = (grid.ages, age)
        index = pd.MultiIndex(*zip(*levels.values(), strict=True), names=list(levels))
        return pd.Series(counts.data, index=index, name="migrants")[counts.data > 0].sort_index()

    def at(self, age: int, sex: int = 0) -> sparse.csr_array:
        """Origins by destinations, for the age group and the sex at these positions."""
        first = int(np.ravel_multi_index((sex, age, 0), self.grid.shape))
        return self.rates[first : first + len(self.grid.regions)]

    def arrivals(self, exposure: np.ndarray) -> np.ndarray:
        """The migrants that this exposure sends to each destination, by sex and age."""
        return (self._into @ exposure.ravel()).reshape(exposure.shape) if self.any else np.zeros_like(exposure)

    @cached_property
    def _into(self) -> sparse.csc_array:
        """From every cell to the cells of the same sex and age in other regions."""
        cells, size = self.rates.shape
        first = np.repeat(np.arange(cells) // size * size, np.diff(self.rates.indptr))
        return sparse.csc_array((self.rates.data, self.rates.indices + first, self.rates.indptr), shape=(cells, cells))

    def scaled(self, factors: np.ndarray) -> Migration:
        return replace(self, rates=sparse.csr_array(sparse.diags_array(factors.ravel()) @ self.rates))

    def with_flows(self, flows: pd.Series, profile: np.ndarray | None) -> Migration:
        """Other counts over the same exposure. A `profile` of rates by age spreads them over the ages."""
        flows = checked(flows, FLOWS, layouts(self.grid, PAIR, set(LEVELS)))
        if profile is not None and "age" in flows.index.names:
            flows = flows.groupby([name for name in flows.index.names if name != "age"]).sum()
        if profile is None:
            profile = ratio((self.leaving * self.exposure).sum(axis=2), self.exposure.sum(axis=2))[..., None]
            profile = profile + 1e-12 * ("age" in flows.index.names)
        counts, stayers = _counts(self.grid, flows, self.exposure * profile)
        if stayers is not None:
            raise InputError("These flows must be between different regions. Remove those within one.")
        return self._of_counts(self.grid, counts, self.exposure, self.transitions)


def layouts(grid: Grid, *levels: set[str]) -> list[set[str]]:
    """These levels of an index, each with the sex too if the grid has sexes."""
    return [*levels, *({*some, "sex"} for some in levels if grid.sexes)]


def _counts(grid: Grid, flows: pd.Series, weights: np.ndarray) -> tuple[sparse.csr_array, np.ndarray | None]:
    """The flows between regions and, if there are such rows, those within each.

    Flows that lack a sex or an age are shared among them in proportion to their origin's `weights`.
    """
    at = {str(name): grid.positions(flows.index, str(name), FLOWS) for name in flows.index.names}
    values = flows.to_numpy()
    lacking = tuple(axis for axis, name in enumerate(("sex", "age")) if name not in at and grid.shape[axis] > 1)
    sex, age = (
        at[name][:, None, None] if name in at else np.arange(size).reshape(shape)
        for name, size, shape in (("sex", grid.shape[0], (1, -1, 1)), ("age", grid.shape[1], (1, 1, -1)))
    )
    origin, destination, values = (each[:, None, None] for each in (at["origin"], at["destination"], values))
    if lacking:
        shares = ratio(weights, weights.sum(axis=lacking, keepdims=True))[sex, age, origin]
        if (nobody := (shares.sum(axis=(1, 2)) == 0) & (values.ravel() > 0)).any():
            origins = grid.regions[np.unique(at["origin"][nobody])]
            raise InputError(
                f"No age profile gives migrants from {counted(origins, 'region')}. "
                "Give a schedule, such as RogersCastro(), and check that people live there."
            )
        values = values * shares
    sex, age, origin, destination, values = map(np.ravel, np.broadcast_arrays(sex, age, origin, destination, values))
    rows, away = np.ravel_multi_index((sex, age, origin), grid.shape), origin != destination
    counts = sparse.csr_array((values[away], (rows[away], destination[away])), shape=(weights.size, len(grid.regions)))
    counts.eliminate_zeros()
    if away.all():
        return counts, None
    stayers = np.full(weights.size, np.nan)
    stayers[rows[~away]] = values[~away]
    return counts, stayers.reshape(grid.shape)


def _survivors(grid: Grid, counts: sparse.csr_array, stayers: np.ndarray | None, population: np.ndarray) -> np.ndarray:
    """Those who could have migrated: the stayers, given or else deduced, and those who left."""
    moves = Migration(grid, counts, population, transitions=True)
    if stayers is None:
        stayers = population - moves.arrivals(np.ones(grid.shape))
        if (stayers < 0).any():
            raise InputError(
                f"More migrants arrived than there are people in {grid.places(stayers < 0)}. Give transitions "
                "by age at the end of the interval, with the population at that date, or add rows of stayers."
            )
    elif (absent := np.isnan(stayers) & (moves.leaving > 0)).any():
        raise InputError(
            f"The transitions give no stayers for {grid.places(absent)}. "
            "Give a row from the region to itself for every origin and age, or for none."
        )
    return np.nan_to_num(stayers) + moves.leaving
