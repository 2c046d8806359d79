"""The weights that the explorer's controls can reach, and the little that the page needs to build them.

Within a family each matrix holds the one before it, so a choice is a family and a level. The page finds the nearest
areas and those in a band from the centres, and walks the higher orders of contiguity from the first.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial import KDTree

from ...areas.panel import Panel, located
from ...areas.space import Space
from ...common.messages import InputError, quietly
from ...econometrics.ranking import kilometres
from ...weights.contiguity import touching
from ...weights.distance import KERNELS, TIE, nearest
from ...weights.links import MAX_DENSE_AREAS
from ...weights.matrix import Weights, weights_for

GIVEN = "given"

_CONTIGUITY = ("queen", "rook")
_NEIGHBORS = (*range(1, 21), 25, 30)
_KERNEL_NEIGHBORS = (5, 10, 15, 20, 30)
_BAND_STEPS = 12
_MOST_LINKS = 6_000_000
_MOST_WALKS = 200_000_000
_FEW = {"knn": (2, 4, 7, 10, 15), "queen": (1, 2), "rook": (1,), "band": (3, 6), "kernel": (5, 10), GIVEN: (1,)}


@dataclass(frozen=True)
class Choice:
    """`shape` is a kernel's. `reach` is a band's width, as a straight line between centres."""

    spec: str
    family: str
    level: int
    label: str
    shape: str = ""
    reach: float = 0.0


def choices_for(panel: Panel, start: Weights) -> list[Choice]:
    """Every choice that links some areas and that a browser can hold. `start` is added if no control reaches it."""
    others, space = len(panel) - 1, located(panel, "the explorer")
    found = [Choice(f"knn:{k}", "knn", k, str(k)) for k in _NEIGHBORS if k <= others]
    found += [choice for family in _CONTIGUITY for choice in _orders(space, family)]
    found += _bands(space) if space.has_units else []
    for shape in KERNELS:
        ending = "" if shape == KERNELS[0] else f":{shape}"
        found += [Choice(f"kernel:{k}{ending}", "kernel", k, str(k), shape) for k in _KERNEL_NEIGHBORS if k < others]
    if not any(choice.spec == start.name for choice in found):
        if start.cardinalities.sum() > _MOST_LINKS:
            raise InputError(f"The explorer shows up to {_MOST_LINKS:,} links, and {start.name} has more. Use fewer.")
        found.append(Choice(start.name, GIVEN, 1, start.name))
    return found


def few_of(choices: Iterable[Choice], start: str) -> list[Choice]:
    """A dozen choices that span the families, and the one to start with."""
    return [
        each
        for each in choices
        if each.spec == start or (each.level in _FEW[each.family] and each.shape in ("", KERNELS[0]))
    ]


def ground(panel: Panel, choices: list[Choice], given: str | Weights, samples: Iterable[pd.Index]) -> dict[str, Any]:
    """The centres, and the links that the page cannot find from them.

    Among some of the areas, the page drops the others' links. That is not enough for Voronoi cells, which grow into
    the room that is left, nor for every text form. For the `samples` it is told what else changes.
    """
    space = located(panel, "the explorer")
    steps = {choice.family: choice.level for choice in choices if choice.family in (*_CONTIGUITY, GIVEN)}
    rules = {family: given if family == GIVEN else family for family in steps}
    rebuilt = [family for family in rules if isinstance(rules[family], str) and (family == GIVEN or space.is_points)]
    with quietly():
        matrices = {family: weights_for(panel, rule).sparse for family, rule in rules.items()}
        changes: dict[str, list[dict[str, Any]]] = {family: [] for family in rules}
        parts = {places.tobytes(): places for places in map(panel.ids.get_indexer, samples)}.values()
        for members, family in product(parts, rebuilt):
            if len(members) < len(panel):
                with suppress(InputError):  # too few areas, as the page will say
                    changes[family].append(_relinked(matrices[family], panel, rules[family], members))
    return {
        "centres": space.centres,
        "globe": space.on_globe,
        "nearest": 1 + max(choice.level for choice in choices if choice.family in ("knn", "kernel")),
        "bands": [[choice.level, choice.reach] for choice in choices if choice.family == "band"],
        "links": {name: _rows(matrices[name]) | {"steps": steps[name], "samples": changes[name]} for name in rules},
    }


def _orders(space: Space, family: str) -> list[Choice]:
    try:
        first = touching(space, family == "rook", None)
    except InputError:  # so many points share a spot that their links would not fit
        return []
    found, walks = [], np.ones(first.shape[0])
    for order in (1, 2, 3):
        walks = first @ walks
        if 0 < walks.sum() <= (_MOST_LINKS if order == 1 else _MOST_WALKS):
            found.append(Choice(family if order == 1 else f"{family}:{order}", family, order, str(order)))
    return found


def _bands(space: Space) -> list[Choice]:
    """From where half the areas have a neighbour, to where half have 32."""
    n, tree = len(space.centres), KDTree(space.centres)
    low, high = np.median(nearest(space, min(32, n - 1))[1][:, [0, -1]], axis=0)
    lengths = [km for km in dict.fromkeys(map(kilometres, np.linspace(low, high, _BAND_STEPS))) if float(km)]
    reaches = [space.straight_distance(1000 * float(km)) + TIE for km in lengths]
    counts = tree.count_neighbors(tree, reaches) - n if reaches else []
    most = min(_MOST_LINKS, n * n / 2 if n > MAX_DENSE_AREAS else n * (n - 1) - (n > 10))  # as `Weights.build` allows
    return [
        Choice(f"band:{km}km", "band", level, f"{km} km", reach=reach)
        for level, (km, reach, count) in enumerate(zip(lengths, reaches, counts, strict=True), 1)
        if 0 < count <= most
    ]


def _relinked(matrix: sparse.csr_array, panel: Panel, rule: str | Weights, members: np.ndarray) -> dict[str, Any]:
    """The rows that differ when the weights are built among the areas at these places."""
    among = weights_for(panel, rule, panel.subset(panel.ids[members])).sparse
    changed = np.unique((among != matrix[members][:, members]).nonzero()[0])
    rows, absent = _rows(among[changed]), np.delete(np.arange(len(panel)), members)
    return rows | {"others": members[rows["others"]], "areas": members[changed], "absent": absent}


def _rows(matrix: sparse.csr_array) -> dict[str, Any]:
    rows = {"starts": matrix.indptr.astype(np.uint32), "others": matrix.indices.astype(np.uint32)}
    return rows if (matrix.data == 1).all() else rows | {"values": matrix.data}
