"""The rates of the launch, from what was observed: each area's own where it has them, and else its parent's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...common.messages import counted, note
from ...multiregional.grid import ratio
from .layers import AREA, PARENT, WHOLE, Layer, Target
from .measures import MEASURES
from .net_migration import additions
from .schedules import RATE_OF, Schedules

BASE_YEARS = 5
ENOUGH_EVENTS = 100
VITAL = ("fertility", "mortality")

Known = dict[str, np.ndarray]


def base_schedules(schedules: Schedules, layers: Sequence[Layer], period: float) -> tuple[Schedules, Known]:
    """The layers applied in order, and for each of the `VITAL` components whether each area has been given it."""
    study = schedules.study
    people, known = study.counts[-1], {name: np.zeros(len(study.grid.regions), dtype=bool) for name in VITAL}
    nets = []
    for layer in sorted(layers, key=lambda layer: layer.order):
        measure, used = MEASURES[layer.name], years_used(layer)
        years = period * used.sum(axis=0) if measure.kind in ("count", "net") else used.sum(axis=0)
        total = np.where(used, layer.values, 0).sum(axis=0)
        yearly = total / np.where(years > 0, years, np.nan)
        if measure.kind == "net":
            nets.append((layer, Target.at(yearly)))
        elif measure.kind == "factor":
            factors = layer.blocks.spread(np.nan_to_num(yearly, nan=1)) + 0 * people
            schedules = schedules.times(measure.component, factors)
        elif layer.name in RATE_OF:
            # Events are set against the people of their own years, and rates against those of the launch.
            exposed = _mean_people(schedules, layer, used) if measure.kind == "count" else people
            exposed = schedules.weighing(layer.name, layer.blocks, exposed)
            exposure = layer.blocks.sums(schedules.at_risk(layer.name, exposed))
            events = yearly if measure.kind == "count" else yearly * exposure
            if layer.at_risk is not None:
                theirs = np.where(used, layer.at_risk, 0).sum(axis=0) / used.sum(axis=0).clip(min=1)
                events = events * np.where(theirs > 0, ratio(exposure, theirs), np.nan)
            counts = total if measure.kind == "count" else None
            schedules = _observing(schedules, layer, events, exposed, counts, known.get(measure.component))
        else:
            schedules = schedules.meeting(layer.name, layer.blocks, Target.at(yearly), people)
        if measure.component in known and measure.kind != "factor" and layer.name != "birth_survival":
            known[measure.component] |= layer.areas | (layer.name in RATE_OF)
    if nets:
        present = schedules.net(people)
        wanted = [(layer, target.of(layer.blocks.sums(present)), target.kept < 1) for layer, target in nets]
        schedules = replace(schedules, net_migrants=additions(wanted, present, schedules.migrants(people)))
    return schedules, known


def years_used(layer: Layer) -> np.ndarray:
    """For each year and block, whether its value counts: the block's last five years of events, or its last rate."""
    given, years = ~np.isnan(layer.values), layer.years[:, None, None, None]
    last = np.where(given, years, -np.inf).max(axis=0)
    return given & (years > last - BASE_YEARS if MEASURES[layer.name].kind in ("count", "net") else years == last)


def _mean_people(schedules: Schedules, layer: Layer, used: np.ndarray) -> np.ndarray:
    shares = used / used.sum(axis=0).clip(min=1)
    study, dated = schedules.study, zip(layer.years, shares, strict=True)
    mean = sum(study.people_in(year) * layer.blocks.spread(share) for year, share in dated if share.any())
    return np.where(layer.blocks.spread(used.any(axis=0)), mean, study.counts[-1])


def _observing(
    schedules: Schedules,
    layer: Layer,
    events: np.ndarray,
    people: np.ndarray,
    counts: np.ndarray | None,
    known: np.ndarray | None,
) -> Schedules:
    """Meet yearly `events` by block. For births and deaths, `known` tells which areas have rates already.

    Those that have none first take the rates of all the layer's places together, then those of their parent's. A
    place with under `ENOUGH_EVENTS` among its `counts` keeps part of those: its own weigh √(expected / enough).
    """
    name = {"fertility": "births", "mortality": "deaths"}.get(layer.name, layer.name)
    weights, blocks, study = schedules.at_risk(name, people), layer.blocks, schedules.study
    # A block with nobody in it shows no rate, and an open group in which nobody died would never empty.
    events = np.where(blocks.sums(weights) > 1e-3, events, np.nan) if counts is not None else events.copy()
    if name == "deaths":
        events[:, -1] = np.where(events[:, -1] > 0, events[:, -1], np.nan) if layer.by_age else events[:, -1]
    if known is None:
        target = Target.at(events / blocks.sums(weights) if RATE_OF[name] == name else events)
        return schedules.meeting(name, blocks, target, people)

    seen = weights * blocks.spread(~np.isnan(events))
    by_area = replace(blocks, places=study.places(AREA))
    shared = by_area.sums(seen) * ratio(np.nan_to_num(events), blocks.sums(seen))[..., blocks.places]
    # The events counted for each that happens in a year among these people.
    evidence = 1.0 if counts is None or not shared.any() else counts.sum() / shared.sum()
    pools = [level for level in (WHOLE, PARENT) if level < layer.level and not known.all()]
    for level in [*pools, layer.level]:
        pool, own = replace(blocks, places=study.places(level)), level == layer.level
        expected, observed = pool.sums(schedules.of(name) * seen), pool.over_areas(shared)
        size = expected.sum(axis=(0, 1)) * evidence
        trust = np.sqrt(np.minimum(size / ENOUGH_EVENTS, 1)) if level > WHOLE and counts is not None else 1.0
        present = pool.sums(schedules.of(name) * weights)
        scaled = np.where(expected > 0, present * ratio(observed, expected), observed)
        share = trust * (pool.sums(seen) > 0)
        met = schedules.meeting(name, pool, Target(1 - share, share * scaled), people)
        field = RATE_OF[name]
        rates = getattr(met, field) if own else np.where(known, getattr(schedules, field), getattr(met, field))
        schedules = replace(schedules, **{field: rates})  # type: ignore[arg-type]
    _note_borrowing(layer, study.grid.regions, known, np.asarray(trust) < 1)
    return schedules


def _note_borrowing(layer: Layer, ids: Sequence[str], known: np.ndarray, few: np.ndarray) -> None:
    ids = np.asarray(ids)
    if (lacking := ~layer.areas & ~known).any():
        note(
            f"{layer.source} has no {layer.name} for {counted(ids[lacking])}. They take the rates of the others in "
            "their parent, or else of all the others."
        )
    if few.ndim and (few := few[layer.blocks.places] & layer.areas).any():
        note(
            f"{layer.source}: under {ENOUGH_EVENTS} {layer.name} are too few to fix a rate, so "
            f"{counted(ids[few])} take part of theirs from a larger area."
        )
