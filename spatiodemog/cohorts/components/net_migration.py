"""Meet given numbers of net migrants, by adding migrants of the usual ages or taking them away."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...multiregional.grid import ratio
from .layers import Layer, Target
from .schedules import Schedules

Wanted = Sequence[tuple[Layer, np.ndarray, np.ndarray]]


def with_net_migrants(
    schedules: Schedules, targets: Sequence[tuple[Layer, Target]], people: np.ndarray
) -> tuple[Schedules, Wanted]:
    """The schedules with the net migrants that meet the targets among these people, and the yearly sums wanted."""
    if not targets:
        return schedules, []
    present = schedules.net(people)
    wanted = [(layer, target.of(layer.blocks.sums(present)), target.kept < 1) for layer, target in targets]
    added = additions(wanted, present, schedules.migrants(people))
    return replace(schedules, net_migrants=schedules.net_migrants + added), wanted


def additions(wanted: Wanted, present: np.ndarray, profile: np.ndarray) -> np.ndarray:
    """What to add to the `present` net migrants of each cell, in proportion to the `profile`.

    `wanted` holds each layer, its blocks' sums, and whether each block has one. The particular rows come first. A
    more general one is then met by the cells that they leave free or, if there are none, by all.
    """
    added, free = np.zeros_like(profile), np.ones(profile.shape, dtype=bool)
    for layer, sums, given in sorted(
        wanted, key=lambda each: (-each[0].level, not each[0].by_age, not each[0].blocks.by_sex)
    ):
        blocks = layer.blocks
        takers = profile * (free | blocks.spread(blocks.sums(1.0 * free) == 0))
        added += takers * blocks.spread(ratio(given * (sums - blocks.sums(present + added)), blocks.sums(takers)))
        free &= ~blocks.spread(given)
    return added
