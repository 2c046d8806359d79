"""Counts of moves or of transitions, turned into sparse rates by age, origin and destination."""

from __future__ import annotations

from dataclasses import dataclass, replace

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
    """`rates` has a row for each age and origin, and a column for each destination.

    For moves they are yearly rates, and `exposure` is person-years. For transitions they are the shares of an
    origin's survivors who live elsewhere one step later, by age at the end, and `exposure` is those survivors.
    """

    grid: Grid
    rates: sparse.csr_array
    exposure: np.ndarray
    transitions: bool

    @classmethod
    def observed(
        cls, grid: Grid, flows: pd.Series, population: np.ndarray, period: float, transitions: bool
    ) -> Migration:
        counts, stayers = _counts(grid, flows)
        if not transitions:
            if stayers is not None and (stayers > 0).any():
                note(
                    f"Moves within {counted(grid.regions[(stayers > 0).any(axis=0)], 'region')} are left out. If they "
                    "are people who stayed, the flows are transitions: say so with --transitions."
                )
            return cls._of_counts(grid, counts, population * period, transitions)
        found = cls._of_counts(grid, counts, _survivors(grid, counts, stayers, population), transitions)
        if not counts.nnz or (flows.index.get_level_values("age") == 0).any():
            return found
        note("The transitions have no age 0, so babies born during a step migrate half as much as the next group.")
        rates = sparse.vstack([found.at(1) / 2, found.rates[len(grid.regions) :]], format="csr")
        return replace(found, rates=rates, exposure=np.vstack([population[:1], found.exposure[1:]]))

    @classmethod
    def _of_counts(cls, grid: Grid, counts: sparse.csr_array, exposure: np.ndarray, transitions: bool) -> Migration:
        found = cls(grid, counts, exposure, transitions)
        if (nobody := (found.leaving > 0) & (exposure == 0)).any():
            raise InputError(f"Migrants leave {grid.places(nobody)}, where nobody lives. Correct the counts.")
        return found.scaled(ratio(np.ones(1), exposure))

    def at(self, age: int) -> sparse.csr_array:
        """Origins by destinations, for the age group at this position."""
        size = len(self.grid.regions)
        return self.rates[age * size : (age + 1) * size]

    @property
    def leaving(self) -> np.ndarray:
        return self.rates.sum(axis=1).reshape(self.grid.shape)

    @property
    def flows(self) -> pd.Series:
        """The counts that the rates and the exposure imply, without the zeros."""
        counts, grid = self.scaled(self.exposure).rates.tocoo(), self.grid
        age, origin = np.divmod(counts.row, len(grid.regions))
        index = pd.MultiIndex([grid.regions, grid.regions, grid.ages], [origin, counts.col, age], names=LEVELS)
        return pd.Series(counts.data, index=index, name="migrants")[counts.data > 0].sort_index()

    def scaled(self, factors: np.ndarray) -> Migration:
        return replace(self, rates=sparse.csr_array(sparse.diags_array(factors.ravel()) @ self.rates))

    def with_flows(self, flows: pd.Series, profile: np.ndarray | None) -> Migration:
        """Other counts over the same exposure. A `profile` of rates by age spreads them over the ages."""
        flows = checked(flows, FLOWS, [PAIR, set(LEVELS)])
        if profile is None and "age" not in flows.index.names:
            profile = ratio((self.leaving * self.exposure).sum(axis=1), self.exposure.sum(axis=1))[:, None]
        if profile is not None:
            flows = _spread(self.grid, flows, self.exposure * profile)
        counts, stayers = _counts(self.grid, flows)
        if stayers is not None:
            raise InputError("These flows must be between different regions. Remove those within one.")
        return self._of_counts(self.grid, counts, self.exposure, self.transitions)


def _counts(grid: Grid, flows: pd.Series) -> tuple[sparse.csr_array, np.ndarray | None]:
    """The flows between regions and, if there are such rows, those within each."""
    flows = checked(flows, FLOWS, [set(LEVELS)])
    age, origin, destination = (grid.positions(flows.index, name, FLOWS) for name in ("age", "origin", "destination"))
    values, away, size = flows.to_numpy(), origin != destination, len(grid.regions)
    counts = sparse.csr_array(
        (values[away], ((age * size + origin)[away], destination[away])), shape=(len(grid.index), size)
    )
    counts.eliminate_zeros()
    if away.all():
        return counts, None
    stayers = np.full(grid.shape, np.nan)
    stayers[age[~away], origin[~away]] = values[~away]
    return counts, stayers


def _survivors(grid: Grid, counts: sparse.csr_array, stayers: np.ndarray | None, population: np.ndarray) -> np.ndarray:
    """Those who could have migrated: the stayers, given or else deduced, and those who left."""
    left = counts.sum(axis=1).reshape(grid.shape)
    if stayers is None:
        cells, arrived = counts.tocoo(), np.zeros(grid.shape)
        np.add.at(arrived, (cells.row // len(grid.regions), cells.col), cells.data)
        stayers = population - arrived
        if (stayers < 0).any():
            raise InputError(
                f"More migrants arrived than there are people in {grid.places(stayers < 0)}. Give transitions "
                "by age at the end of the interval, with the population at that date, or add rows of stayers."
            )
    elif (absent := np.isnan(stayers) & (left > 0)).any():
        raise InputError(
            f"The transitions give no stayers for {grid.places(absent)}. "
            "Give a row from the region to itself for every origin and age, or for none."
        )
    return np.nan_to_num(stayers) + left


def _spread(grid: Grid, flows: pd.Series, weights: np.ndarray) -> pd.Series:
    """Share each pair's migrants among the ages, in proportion to its origin's weights."""
    totals = flows.groupby(["origin", "destination"]).sum()
    origin = grid.positions(totals.index, "origin", FLOWS)
    if (nobody := (weights.sum(axis=0)[origin] == 0) & (totals.to_numpy() > 0)).any():
        raise InputError(
            f"No age profile gives migrants from {counted(grid.regions[np.unique(origin[nobody])], 'region')}. "
            "Give a schedule, such as RogersCastro(), and check that people live there."
        )
    shares = ratio(weights, weights.sum(axis=0))[:, origin].T
    return pd.DataFrame(shares * totals.to_numpy()[:, None], index=totals.index, columns=grid.ages).stack()
