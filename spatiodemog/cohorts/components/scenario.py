"""Project the launch population step by step, under the paths of one scenario."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...common.messages import InputError, counted, note
from ...multiregional.step import COMPONENTS, Step
from . import survival
from .base import Known
from .layers import AREA, WHOLE, Blocks, Layer
from .measures import MEASURES
from .net_migration import Wanted, additions, with_net_migrants
from .schedules import Schedules

_NEGLIGIBLE = {"fertility": 0.001, "mortality": 0}
_REMEDIES = {
    "fertility": "births or fertility in --rates, or at least --total-fertility",
    "mortality": "deaths or mortality in --rates, or at least --life-expectancy",
}


@dataclass(frozen=True, eq=False)
class Path:
    """`counts` are by date from the launch on, area, sex and age. The others are by step and area.

    `levels` are total fertility and life expectancy, with the whole study area in one more place after the areas.
    """

    counts: np.ndarray
    components: dict[str, np.ndarray]
    levels: dict[str, np.ndarray]


def project(base: Schedules, known: Known, layers: Sequence[Layer], steps: int) -> Path:
    study, layers = base.study, sorted(layers, key=lambda layer: layer.order)
    _require_known(base, known, layers)
    people, width = study.counts[-1], study.grid.width
    counts = np.empty((steps + 1, people.shape[2], *people.shape[:2]))
    components, levels = {name: np.zeros((steps, people.shape[2])) for name in COMPONENTS}, []
    short = np.zeros(people.shape[2], dtype=bool)
    counts[0][:, study.order] = people.transpose(2, 0, 1)
    for number in range(steps):
        schedules, totals = _assumed(base, layers, study.launch + number * width, people)
        _require_possible(schedules)
        levels.append(levels_of(schedules, people))
        change = Step(schedules.rates)(people)
        short |= (people + width / 2 * schedules.net_migrants < -0.5).any(axis=(0, 1))
        people = change.population * (1 - schedules.loss) + schedules.gain
        if totals := [each for each in totals if not each[0].by_age]:
            people = np.maximum(
                people + _corrections(schedules, totals, change.components, people, change.population), 0
            )
        for name, values in change.components.items():
            components[name][number] = values.sum(axis=0)
        components["net_migration"][number] += (people - change.population).sum(axis=(0, 1))
        counts[number + 1][:, study.order] = people.transpose(2, 0, 1)
    if short.any():
        note(
            f"Net migration would take more people than some age groups hold in {counted(study.grid.regions[short])}. "
            "It takes those there are. Give departures as emigration_rate, which cannot do that."
        )
    return Path(counts, components, {name: np.array([step[name] for step in levels]) for name in levels[0]})


def levels_of(schedules: Schedules, people: np.ndarray) -> dict[str, np.ndarray]:
    """Total fertility and each sex's life expectancy, for each area and then for all together."""
    study = schedules.study
    areas, whole = (Blocks(True, np.zeros(1, dtype=int), study.places(at), people.shape) for at in (AREA, WHOLE))
    fertility = [schedules.total_fertility(blocks, people).ravel() for blocks in (areas, whole)]
    mortality = np.concatenate([schedules.mortality, schedules.pooled_mortality(whole, people)], axis=-1)
    names = [f"life_expectancy_{sex}" for sex in study.grid.sexes] or ["life_expectancy"]
    expectancy = survival.life_expectancy(mortality, study.grid.width)
    return {"total_fertility": np.concatenate(fertility), **dict(zip(names, expectancy, strict=True))}


def _assumed(base: Schedules, layers: Sequence[Layer], start: float, people: np.ndarray) -> tuple[Schedules, Wanted]:
    """The schedules of the step from `start`, and the net migrants a year that its rows ask for."""
    schedules, study, factors, nets = base, base.study, dict[str, np.ndarray](), []
    for layer in layers:
        measure, blocks = MEASURES[layer.name], layer.blocks
        target = layer.during(study.launch, start, study.grid.width)
        if measure.kind == "net":
            nets.append((layer, target))
        elif measure.kind == "factor":
            present = factors.get(measure.component, np.ones(people.shape))
            factors[measure.component] = blocks.spread(target.kept) * present + blocks.spread(target.added)
        else:
            schedules = schedules.meeting(layer.name, blocks, target, people)
    for component, values in factors.items():
        schedules = schedules.times(component, values)
    return with_net_migrants(schedules, nets, people)


def _corrections(
    schedules: Schedules, totals: Wanted, components: dict[str, np.ndarray], people: np.ndarray, survivors: np.ndarray
) -> np.ndarray:
    """What the step lacks of its totals of net migrants. Departures by rates are known only once it is taken."""
    present = people - survivors
    present[:, 0] += components["net_migration"] - components["in_migrants"] + components["out_migrants"]
    width = schedules.study.grid.width
    return width * additions(totals, present / width, schedules.migrants(people))


def _require_known(base: Schedules, known: Known, layers: Sequence[Layer]) -> None:
    """Every area needs rates of birth and death from the first step on. The model schedules give only their ages."""
    study, grid = base.study, base.study.grid
    for component, given in known.items():
        for layer in layers:
            measure = MEASURES[layer.name]
            if measure.component == component and measure.kind != "factor" and layer.name != "birth_survival":
                given = given | layer.blocks.spread(layer.during(study.launch, study.launch, 1).kept == 0)
        if not (areas := given.any(axis=(0, 1))).all():
            which = f" for {counted(grid.regions[~areas])}" * bool(areas.any())
            raise InputError(f"Nothing gives the {component} of {study.launch}{which}. Give {_REMEDIES[component]}.")
        if (modelled := ~given & (base.of(component) > _NEGLIGIBLE[component])).any():
            note(f"Nothing gives the {component} of {grid.places(modelled)}, so a model schedule's rates stand there.")


def _require_possible(schedules: Schedules) -> None:
    grid, moves = schedules.study.grid, schedules.moves
    if (runaway := grid.width * (schedules.immigration_rate - schedules.emigration_rate) > 1).any():
        raise InputError(
            f"The immigration_rate of {grid.places(runaway, schedules.immigration_rate)} would more than treble a "
            "group in one step. It is arrivals per resident per year. Correct it, or give numbers of immigrants."
        )
    if moves.transitions and (over := moves.leaving > 1 + 1e-12).any():
        raise InputError(
            f"The chances of migrating add up to more than one for {grid.places(over, moves.leaving)}. Lower the "
            "flows or the migration_factor."
        )
