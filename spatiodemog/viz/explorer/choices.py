"""The weights that the explorer's controls can reach, and their links in a compact form.

Within a family each matrix holds the one before it. So a family stores each link once, with the level at which
it joins, and a choice is a family and a level.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ...areas.panel import Panel, located
from ...common.messages import InputError
from ...econometrics.ranking import kilometres
from ...weights.distance import KERNELS, nearest
from ...weights.links import binary
from ...weights.matrix import Weights

GIVEN = "given"

_NEIGHBORS = (*range(1, 21), 25, 30)
_KERNEL_NEIGHBORS = (5, 10, 15, 20, 30)
_BAND_STEPS = 12
_MOST_LINKS = 1_000_000


@dataclass(frozen=True)
class Choice:
    family: str
    level: int
    label: str
    weights: Weights
    shape: str = ""


def choices_for(panel: Panel, start: Weights) -> list[Choice]:
    """Every choice that links some areas and fits in a page. `start` is added if no control reaches it."""
    others, space = len(panel) - 1, located(panel, "the explorer")
    wanted = [("knn", k, str(k), f"knn:{k}", "") for k in _NEIGHBORS if k <= others]
    for kind in ("queen", "rook"):
        wanted += [(kind, order, str(order), kind if order == 1 else f"{kind}:{order}", "") for order in (1, 2, 3)]
    if space.has_units:
        # From where half the areas have a neighbour, to where half have 32.
        low, high = np.median(nearest(space, min(32, others))[1][:, [0, -1]], axis=0)
        lengths = dict.fromkeys(kilometres(step) for step in np.linspace(low, high, _BAND_STEPS))
        wanted += [("band", level, f"{km} km", f"band:{km}km", "") for level, km in enumerate(lengths, 1)]
    for shape in KERNELS:
        ending = "" if shape == KERNELS[0] else f":{shape}"
        wanted += [("kernel", k, str(k), f"kernel:{k}{ending}", shape) for k in _KERNEL_NEIGHBORS if k < others]

    found = []
    for family, level, label, spec, shape in wanted:
        try:
            weights = Weights.build(panel, spec)
        except InputError:
            continue  # it links nothing, so there is nothing to show; the page greys out an empty family
        if weights.cardinalities.sum() <= _MOST_LINKS:
            found.append(Choice(family, level, label, weights, shape))
    if not any(choice.weights.name == start.name for choice in found):
        if start.cardinalities.sum() > _MOST_LINKS:
            raise InputError(f"The explorer shows up to {_MOST_LINKS:,} links, and {start.name} has more. Use fewer.")
        found.append(Choice(GIVEN, 1, start.name, start))
    return found


def family_links(panel: Panel, choices: list[Choice]) -> dict[str, dict[str, Any]]:
    """For each family: sparse rows of neighbours in id order, the level of each link, and values if any."""
    families = {}
    for family in dict.fromkeys(choice.family for choice in choices):
        members = [choice for choice in choices if choice.family == family]
        if family == "kernel":
            families[family] = _kernel_links(panel, max(choice.level for choice in members) + 1)
            continue
        levels = np.array([choice.level for choice in members])
        held_by = sum((binary(choice.weights.sparse) for choice in members), sparse.csr_array((len(panel),) * 2))
        held_by.sort_indices()
        families[family] = _rows(held_by.indptr, held_by.indices, levels[len(levels) - held_by.data.astype(int)])
        if family == GIVEN:
            families[family]["values"] = members[0].weights.sparse.data
    return families


def _kernel_links(panel: Panel, reach: int) -> dict[str, Any]:
    """The nearest areas with their rank and distance, from which the page works out any kernel."""
    others, lengths = nearest(located(panel, "the explorer"), reach)
    rank = others.argsort(axis=1)
    links = _rows(np.arange(len(others) + 1) * reach, np.take_along_axis(others, rank, 1), rank + 1)
    return links | {"distances": np.take_along_axis(lengths, rank, 1).astype(np.float32)}


def _rows(starts: np.ndarray, others: np.ndarray, levels: np.ndarray) -> dict[str, Any]:
    return {"starts": starts.astype(np.uint32), "others": others.astype(np.uint16), "levels": levels.astype(np.uint8)}
