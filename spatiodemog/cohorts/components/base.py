"""The rates of the launch, from what was observed: each area's own where it has them, and else its parent's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...common.messages import counted, note
from ...multiregional.grid import ratio
from .layers import PARENT, WHOLE, Layer, Target
from .measures import MEASURES
from .net_migration import with_net_migrants
from .schedules import RATE_OF, Schedules

BASE_YEARS = 5
ENOUGH_EVENTS = 100
VITAL = ("fertility", "mortality")

_EVENTS = {"fertility": "births", "mortality": "deaths"}

Known = dict[str, np.ndarray]


def base_schedules(schedules: Schedules, layers: Sequence[Layer], period: float) -> tuple[Schedules, Known]:
    """The layers applied in order, and for each of the `VITAL` components whether each cell has been given it."""
    people = schedules.study.counts[-1]
    known, nets = {name: np.zeros(people.shape, dtype=bool) for name in VITAL}, []
    for layer in sorted(layers, key=lambda layer: layer.order):
        measure = MEASURES[layer.name]
        yearly = _mean(layer, layer.values) / (period if measure.kind in ("count", "net") else 1)
        if measure.kind == "net":
            nets.append((layer, Target.at(yearly)))
        elif measure.kind == "factor":
            schedules = schedules.times(
                measure.component, layer.blocks.spread(np.nan_to_num(yearly, nan=1)) + 0 * people
            )
        elif layer.name not in RATE_OF:
            schedules = schedules.meeting(layer.name, layer.blocks, Target.at(yearly), people)
        elif measure.component in known:
            schedules = _borrowing(
                schedules, layer, *_observed(schedules, layer, yearly), known[measure.component].max(axis=(0, 1))
            )
        else:
            rates, exposed = _observed(schedules, layer, yearly)
            schedules = schedules.meeting(RATE_OF[layer.name], layer.blocks, Target.at(rates), exposed)
        if measure.component in known and measure.kind != "factor" and layer.name != "birth_survival":
            given = ~np.isnan(yearly)
            given = given.any(axis=1, keepdims=True) if measure.kind == "count" else given
            known[measure.component] |= layer.blocks.spread(
                given.any(axis=2, keepdims=True) if layer.name in RATE_OF else given
            )
    return with_net_migrants(schedules, nets, people)[0], known


def years_used(layer: Layer) -> np.ndarray:
    """For each year and block, whether its value counts: the block's last five years of events, or its last rate."""
    given, years = ~np.isnan(layer.values), layer.years[:, None, None, None]
    last = np.where(given, years, -np.inf).max(axis=0)
    return given & (years > last - BASE_YEARS if MEASURES[layer.name].kind in ("count", "net") else years == last)


def _mean(layer: Layer, values: np.ndarray) -> np.ndarray:
    """By block, over the years used; missing where there are none."""
    used = years_used(layer)
    used &= ~np.isnan(values)
    return np.where(used, values, 0).sum(axis=0) / np.where(used.any(axis=0), used.sum(axis=0), np.nan)


def _observed(schedules: Schedules, layer: Layer, yearly: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each block's rate, and the people among whom it holds: for events, those of the years in which they happened."""
    study, blocks = schedules.study, layer.blocks
    if MEASURES[layer.name].kind == "rate":
        return yearly, schedules.weighing(layer.name, blocks, study.counts[-1])
    used = years_used(layer)
    shares = zip(layer.years, used / used.sum(axis=0).clip(min=1), strict=True)
    people = sum(study.people_in(year) * blocks.spread(share) for year, share in shares if share.any())
    people = np.where(blocks.spread(used.max(axis=0)), people, study.counts[-1])
    at_risk = (
        blocks.sums(schedules.at_risk(layer.name, people)) if layer.at_risk is None else _mean(layer, layer.at_risk)
    )
    # A block with nobody in it shows no rate, and an open group in which nobody died would never empty.
    rates = yearly / np.where(at_risk > 1e-3, at_risk, np.nan)
    if layer.name == "deaths" and layer.by_age:
        rates[:, -1][rates[:, -1] == 0] = np.nan
    return rates, people


def _borrowing(
    schedules: Schedules, layer: Layer, rates: np.ndarray, people: np.ndarray, known: np.ndarray
) -> Schedules:
    """Meet the `rates` of birth or death by block. `known` tells which areas have rates already.

    Those that have none first take the rates of all the layer's places together, then those of their parent's. A
    place with under `ENOUGH_EVENTS` keeps part of what it had: its own rates weigh √(expected events / enough).
    """
    study, field = schedules.study, RATE_OF[layer.name]
    name, weights = _EVENTS[field], schedules.at_risk(field, people)
    seen = weights * layer.blocks.spread(~np.isnan(rates))
    events = seen * layer.blocks.spread(np.nan_to_num(rates))
    # The events that were counted, over the years and in any larger population, for each of these.
    evidence = layer.values[years_used(layer)].sum() / events.sum() if layer.name == name and events.any() else np.inf
    trust = np.ones(1)
    for level in [*(level for level in (WHOLE, PARENT) if level < layer.level and not known.all()), layer.level]:
        pool, present = replace(layer.blocks, places=study.places(level)), schedules.of(name)
        expected, observed = pool.sums(present * seen), pool.sums(events)
        if level > WHOLE and evidence < np.inf:
            trust = np.sqrt(np.minimum(evidence * expected.sum(axis=(0, 1)) / ENOUGH_EVENTS, 1))
        scaled = np.where(expected > 0, pool.sums(present * weights) * ratio(observed, expected), observed)
        share = trust * (pool.sums(seen) > 0)
        met = getattr(schedules.meeting(name, pool, Target(1 - share, share * scaled), people), field)
        schedules = replace(
            schedules, **{field: np.where(known & (level < layer.level), getattr(schedules, field), met)}
        )
    ids = study.grid.regions
    if (lacking := ~layer.areas & ~known).any():
        note(
            f"{layer.source} has no {layer.name} for {counted(ids[lacking])}. They take the rates of the others in "
            "their parent, or else of all the others."
        )
    if len(trust) > 1 and (few := (trust < 1)[layer.blocks.places] & layer.areas).any():
        note(
            f"{layer.source}: under {ENOUGH_EVENTS} {layer.name} are too few to fix a rate, so {counted(ids[few])} "
            "take part of theirs from a larger area."
        )
    return schedules
