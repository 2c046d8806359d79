"""Standard errors that allow for unequal variance, and for errors shared within clusters or over a distance."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..areas.space import METRES_PER_MILE, Space
from ..common.messages import InputError

_METRES = {"m": 1.0, "km": 1000.0, "mi": METRES_PER_MILE}
_PAIRS_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class Errors:
    """A kind of standard error. `groups` numbers each row's cluster, or for Conley's errors its area in `space`."""

    kind: str = "plain"
    by: str = ""
    groups: np.ndarray | None = None
    space: Space | None = None

    @classmethod
    def named(cls, text: object) -> Errors:
        """From ``plain``, ``robust``, ``cluster:COLUMN`` or ``conley:50km``."""
        kind, _, by = (part.strip() for part in str(text).partition(":"))
        errors = cls(kind.lower(), by)
        forms = {"plain": not by, "robust": not by, "cluster": bool(by), "conley": errors.metres > 0}
        if not forms.get(errors.kind):
            raise InputError(
                f"Cannot read the errors {text!r}. Choose plain, robust, cluster:parent (or another column), "
                "or conley:50km (with m, km or mi)."
            )
        return errors

    @property
    def metres(self) -> float:
        """How far Conley's kernel reaches."""
        found = re.fullmatch(r"(\d+(?:\.\d+)?)\s*(km|mi|m)", self.by.lower())
        return float(found[1]) * _METRES[found[2]] if found else 0.0

    @property
    def clusters(self) -> int | None:
        return int(self.groups.max()) + 1 if self.kind == "cluster" and self.groups is not None else None

    @property
    def sentence(self) -> str:
        return {
            "plain": "",
            "robust": "Robust standard errors (HC1).",
            "cluster": f"Standard errors clustered by {self.by} ({self.clusters or 0:,} clusters).",
            "conley": f"Conley standard errors, with a triangular kernel over {self.by}.",
        }[self.kind]

    def meat(self, scores: np.ndarray, k: int) -> np.ndarray:
        """The variance of the sum of the rows' `scores`, in a model of `k` coefficients.

        Robust errors are scaled by n / (n − k), clustered ones by G / (G − 1) × (n − 1) / (n − k), Conley's not at all.
        """
        n = len(scores)
        if self.groups is None:
            return scores.T @ scores * n / (n - k)
        count = len(self.space.centres) if self.space else int(self.groups.max()) + 1
        totals = np.column_stack([np.bincount(self.groups, column, count) for column in scores.T])
        if self.space is not None:
            return conley(totals, self.space, self.metres)
        return totals.T @ totals * count / (count - 1) * (n - 1) / (n - k)


def conley(scores: np.ndarray, space: Space, metres: float) -> np.ndarray:
    """Σᵢ Σⱼ K(dᵢⱼ) sᵢ sⱼ', with K(d) = 1 − d / `metres` within that distance.

    The pairs are found and used a few million at a time, so memory does not grow with the distance.
    """
    from scipy.spatial import KDTree

    tree, reach = KDTree(space.centres), space.straight_distance(metres)
    order = tree.indices  # nearby areas come together
    probes = space.centres[order[:: max(1, len(order) // 500)]]
    size = max(1, _PAIRS_AT_ONCE // int(tree.query_ball_point(probes, reach, return_length=True).max()))
    total = np.zeros((scores.shape[1], scores.shape[1]))
    for start in range(0, len(order), size):
        rows = order[start : start + size]
        pairs = KDTree(space.centres[rows]).sparse_distance_matrix(tree, reach, output_type="ndarray")
        kernel = 1 - space.ground_distance(pairs["v"]) / metres
        total += scores[rows].T @ (sparse.coo_array((kernel, (pairs["i"], pairs["j"])), (len(rows), tree.n)) @ scores)
    return (total + total.T) / 2
