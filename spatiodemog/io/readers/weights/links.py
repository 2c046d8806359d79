"""Links as a file lists them, and the weights that they stand for."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from ....areas.panel import Panel, space_of
from ....common.messages import InputError, counted, note, quietly
from ....weights.links import require_room
from ....weights.matrix import Weights

KINDS = ("weights", "distances", "links")

_FEWEST_TO_JUDGE = 5


@dataclass(frozen=True)
class Links:
    """Each link goes from an area to its neighbour, by their places in `ids`. `kind` says what the values are."""

    ids: pd.Index
    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray
    what: str
    kind: str = "weights"

    def holding(self, kind: str) -> Links:
        return replace(self, kind=kind)

    def only(self, keep: np.ndarray) -> Links:
        return replace(self, rows=self.rows[keep], columns=self.columns[keep], values=self.values[keep])

    def named(self, which: np.ndarray) -> str:
        """Some links, for a message."""
        pairs = zip(self.ids[self.rows[which]], self.ids[self.columns[which]], strict=True)
        return counted((f"{start} to {end}" for start, end in pairs), "link")

    def matrix(self, values: np.ndarray) -> sparse.csr_array:
        return sparse.csr_array((values, (self.rows, self.columns)), shape=(len(self.ids),) * 2)


def weights_from(
    links: Links, name: str, nearest: int | None, within: float | None, power: float, symmetric: bool
) -> Weights:
    """Choose among the links, and weigh them."""
    what, far = links.what, links.kind == "distances"
    if (twice := pd.Index(links.rows * len(links.ids) + links.columns).duplicated()).any():
        raise InputError(f"{what} repeats links: {links.named(twice)}. List each once, for one year and one mode.")
    if links.kind != "weights":
        links = links.only(links.rows != links.columns)
    if (bad := ~(links.values >= 0)).any():
        raise InputError(f"{what}: the value is negative or missing for {links.named(bad)}. Correct it.")
    if far and (zero := links.values == 0).any():
        raise InputError(
            f"{what}: the distance is zero for {links.named(zero)}, and has no inverse. Give a small distance, or "
            "leave the cell blank if there is no route."
        )
    if within is not None:
        if not far:
            raise InputError(f"{what}: within= is a limit on distances, and these are {links.kind}. Use nearest=.")
        links = links.only(links.values <= within)
    if nearest is not None:
        links = _strongest(links, nearest)
    require_room(len(links.rows), len(links.ids))
    strengths = np.ones(len(links.rows)) if links.kind == "links" else links.values ** (-power if far else power)
    matrix = links.matrix(strengths)
    if symmetric:
        matrix = matrix + matrix.T if links.kind == "weights" else matrix.maximum(matrix.T)
    return Weights(links.ids, matrix, name)


def _strongest(links: Links, count: int) -> Links:
    """Each area's shortest distances, or its largest weights. Ties go to the lower id."""
    if links.kind == "links":
        raise InputError(f"{links.what}: nearest= needs distances or weights to choose by. Leave it out.")
    if (own := (links.rows == links.columns) & (links.values > 0)).any():
        note(f"No area is its own neighbour: left out the self-weights of {counted(links.ids[links.rows[own]])}.")
    links = links.only(links.rows != links.columns)
    sign = 1 if links.kind == "distances" else -1
    order = np.lexsort((links.ids.argsort().argsort()[links.columns], sign * links.values, links.rows))
    rows = links.rows[order]
    return links.only(order[np.arange(len(rows)) - np.searchsorted(rows, rows) < count])


def grows_with_distance(links: Links, panel: Panel) -> bool | None:
    """Whether the values are larger between areas that are farther apart; None where the map cannot tell."""
    links, space = links.only(links.rows != links.columns), space_of(panel)
    if space is None or len(np.unique(links.values)) < 2:
        return None
    centres = space.centres[panel.ids.get_indexer(links.ids)]
    apart = np.linalg.norm(centres[links.rows] - centres[links.columns], axis=1)
    if np.ptp(apart) <= 1e-6 * apart.max():
        return None
    correlation = pd.Series(links.values).rank().corr(pd.Series(apart).rank())
    return bool(correlation > 0.5) if abs(correlation) > 0.5 or len(apart) >= 10 * _FEWEST_TO_JUDGE else None


def agreement_with_map(links: Links, panel: Panel) -> float | None:
    """How far the links are those of areas that touch or are nearest, from 0 to 1; None without a map.

    Each area counts the shorter of its two lists of neighbours, so contiguity, nearest neighbours and distance bands
    all score near 1, and the same links between the wrong areas do not.
    """
    if space_of(panel) is None or len(panel) < _FEWEST_TO_JUDGE:
        return None
    with quietly():
        listed = Weights(links.ids, links.matrix(np.ones(len(links.rows)))).sparse > 0
        near = Weights.build(panel, f"knn:{_FEWEST_TO_JUDGE - 1}").sparse > 0
        with suppress(InputError):  # no two polygons may touch
            near = near + (Weights.build(panel, "queen").sparse > 0)
    possible = np.minimum(listed.sum(axis=1), near.sum(axis=1)).sum()
    return float(listed.multiply(near).sum() / possible) if possible else None
