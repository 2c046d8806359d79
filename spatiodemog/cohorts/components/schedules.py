"""The rates of every sex, age and area, and how one layer of a table changes them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...multiregional.grid import ratio
from ...multiregional.migration import Migration
from ...multiregional.rates import Rates
from ...multiregional.schedules import CoaleTrussell, HeligmanPollard, RogersCastro
from . import survival
from .layers import Blocks, Target
from .study import Study

# Round values for a country of late births and low mortality. They give only the shape within a block of ages.
_FERTILITY = CoaleTrussell(level=0.8, control=1.2, mean_age=28, spread=7)
_MORTALITY_BY_SEX = (0.78, 1.25)
_TRACE = 1e-9  # of a person, so that an empty block still has a mean


@dataclass(frozen=True, eq=False)
class Schedules:
    """Arrays of sexes by ages by areas. `immigrants` and `net_migrants` are people a year, and the rest are rates.

    `fertility` is per woman, and `mortality` is as in `survival`. Residual migration applies at the end of a step:
    it adds the people of `gain`, and takes away the share `loss`.
    """

    study: Study
    fertility: np.ndarray
    mortality: np.ndarray
    moves: Migration
    emigration_rate: np.ndarray
    immigration_rate: np.ndarray
    immigrants: np.ndarray
    net_migrants: np.ndarray
    gain: np.ndarray
    loss: np.ndarray

    @classmethod
    def model(cls, study: Study, moves: Migration) -> Schedules:
        """Model schedules of births and deaths, for the user's tables to replace, and no migration but `moves`."""
        grid, nothing = study.grid, np.zeros(study.grid.shape)
        fertility = _FERTILITY.rates(grid.ages).to_numpy()[:, None] * (study.mothers > 0) + nothing
        return cls(study, fertility, (_model_mortality(study) + nothing)[None], moves, *[nothing] * 6)

    @property
    def rates(self) -> Rates:
        """What the engine takes."""
        return Rates(
            self.study.grid,
            self.fertility * self.study.mothers,
            self.mortality[0],
            self.emigration_rate,
            self.immigrants,
            self.moves,
            last_survives=True,
            newborn=self.study.babies,
            attraction=self.immigration_rate,
            net_migrants=self.net_migrants,
            late_mortality=self.mortality[-1],
        )

    def at_risk(self, name: str, people: np.ndarray) -> np.ndarray:
        """Those to whom the events of a measure can happen."""
        return (people + _TRACE) * (self.study.mothers if "fertility" in name or name == "births" else 1)

    @staticmethod
    def weighing(name: str, blocks: Blocks, people: np.ndarray) -> np.ndarray:
        """The people among whom a rate is met. Ages weigh alike in fertility, so that its total is the table's."""
        if name != "fertility":
            return people
        by_area = replace(blocks, by_sex=True, places=np.arange(people.shape[2]))
        return by_area.spread(by_area.sums(people)) + 0 * people

    def of(self, name: str) -> np.ndarray:
        """The rates that a column of rates or of events describes."""
        return self.mortality.mean(axis=0) if RATE_OF[name] == "mortality" else getattr(self, RATE_OF[name])

    def migrants(self, people: np.ndarray) -> np.ndarray:
        """How migrants spread over the cells where nothing else says: as the people do, at Rogers-Castro rates."""
        return (people + _TRACE) * _moving(self.study)

    def net(self, people: np.ndarray) -> np.ndarray:
        """About what migration adds to these people in a year, without the moves between the areas."""
        residual = (self.gain - self.loss * people) / self.study.grid.width
        return self.net_migrants + self.immigrants + (self.immigration_rate - self.emigration_rate) * people + residual

    def total_fertility(self, blocks: Blocks, people: np.ndarray) -> np.ndarray:
        """By place, from the rates of all its women together. The blocks must not be by age."""
        women = self.at_risk("fertility", people)[:1]
        pooled = blocks.over_areas(self.fertility[:1] * women) / blocks.over_areas(women)
        return self.study.grid.width * pooled.sum(axis=1, keepdims=True)

    def pooled_mortality(self, blocks: Blocks, people: np.ndarray) -> np.ndarray:
        """The mortality of each place's people together."""
        return blocks.over_areas(self.mortality * (people + _TRACE)) / blocks.over_areas(people + _TRACE)

    def meeting(self, name: str, blocks: Blocks, target: Target, people: np.ndarray) -> Schedules:
        """The schedules scaled within each block so that, among these people, the measure has its target."""
        if name in ("survival", "birth_survival"):
            return self._surviving(name, blocks, target)
        if name == "life_expectancy":
            return self._living(blocks, target, people)
        if name == "total_fertility":
            present = self.total_fertility(blocks, people)
            return replace(self, fertility=self.fertility * blocks.spread(ratio(target.of(present), present)))
        if name == "immigrants":
            return replace(self, immigrants=_scaled(self.immigrants, 1, self.migrants(people), blocks, target))
        weights, field = self.at_risk(name, self.weighing(name, blocks, people)), RATE_OF[name]
        if field == name:
            target = Target(target.kept, target.added * blocks.sums(weights))
        shapes = {"fertility": 1.0 * (self.study.mothers > 0), "mortality": _model_mortality(self.study)}
        present = self.of(name)
        rates = _scaled(present, weights, shapes.get(field, _moving(self.study)), blocks, target)
        if field == "mortality":
            rates = np.where(present > 0, self.mortality * ratio(rates, present), rates)
        return replace(self, **{field: rates})  # type: ignore[arg-type]

    def times(self, component: str, factors: np.ndarray) -> Schedules:
        """With one component's rates multiplied. Moves between the areas are scaled at their origin."""
        names = [component] if component != "migration" else _MIGRATION
        scaled = {name: getattr(self, name) * factors for name in names}
        if component == "migration":
            scaled |= {"loss": scaled["loss"].clip(max=1), "moves": self.moves.scaled(factors)}
        return replace(self, **scaled)

    def _surviving(self, name: str, blocks: Blocks, target: Target) -> Schedules:
        width = self.study.grid.width
        ratios, ages = survival.survival_ratios(self.mortality, width), slice(-1, None)
        ages = slice(-1) if name == "survival" else ages
        ratios[:, ages] = blocks.spread(target.kept) * ratios[:, ages] + blocks.spread(target.added)
        given = (blocks.spread(target.kept) < 1).any(axis=1, keepdims=True)
        return replace(self, mortality=np.where(given, survival.from_survival_ratios(ratios, width), self.mortality))

    def _living(self, blocks: Blocks, target: Target, people: np.ndarray) -> Schedules:
        """Without a sex, a life expectancy is the mean of the women's and the men's, who share one factor."""
        pooled = self.pooled_mortality(blocks, people)

        def expectancy(factors: np.ndarray) -> np.ndarray:
            years = survival.life_expectancy(pooled * factors, self.study.grid.width)[:, None]
            return years if blocks.by_sex else years.mean(axis=0, keepdims=True)

        present = expectancy(np.ones(1))
        factors = survival.factors_for(expectancy, present, target.of(present))
        return replace(self, mortality=self.mortality * blocks.spread(factors))


RATE_OF = {"births": "fertility", "deaths": "mortality", "emigrants": "emigration_rate"} | {
    name: name for name in ("fertility", "mortality", "emigration_rate", "immigration_rate")
}
_MIGRATION = ["emigration_rate", "immigration_rate", "immigrants", "net_migrants", "gain", "loss"]


def _scaled(
    values: np.ndarray, weights: np.ndarray | float, shape: np.ndarray, blocks: Blocks, target: Target
) -> np.ndarray:
    """Scaled so that each block's weighted sum has its target. A block of zeros takes the `shape`."""
    present = blocks.sums(values * weights)
    wanted = target.of(present)
    values = values * blocks.spread(ratio(wanted, present))
    if (empty := (present == 0) & (wanted > 0)).any():
        shape = np.broadcast_to(shape, values.shape)
        values = values + shape * blocks.spread(ratio(wanted * empty, blocks.sums(shape * weights)))
    return values


def _model_mortality(study: Study) -> np.ndarray:
    by_sex = np.array(_MORTALITY_BY_SEX[: len(study.sexes)] or [1.0])
    return by_sex[:, None, None] * HeligmanPollard().rates(study.grid.ages).to_numpy()[:, None]


def _moving(study: Study) -> np.ndarray:
    return RogersCastro().rates(study.grid.ages).to_numpy()[:, None]
