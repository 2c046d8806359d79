"""How alike the errors of areas are: within a parent, and within neighbourhoods of about 4, 16, 64... areas.

Each parent and neighbourhood has one random effect, which its areas share. That takes time and memory in proportion
to the number of areas, where a covariance matrix would take its square.
"""

from __future__ import annotations

from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..areas.panel import Panel, space_of
from ..areas.space import Space

_LAYOUTS, _HUGE, _MOST_CASES, _MOST_SHARED = 4, 500_000, 100_000, 0.95


class Likeness:
    """Random fields as alike among neighbours and within parents as past errors were, times `strength`.

    `past` has a row per period and a column per area, and may have gaps.
    """

    def __init__(self, panel: Panel, past: np.ndarray, strength: float = 1.0) -> None:
        self._panel, self._past, self._strength = panel, past, strength
        self._space = space_of(panel)
        self._levels = 0 if self._space is None else max(int(np.log2(len(panel) / 3) // 2), 0)

    @cached_property
    def shares(self) -> np.ndarray:
        """The parts of the variance that neighbourhoods have, from the widest to the nearest, and then parents.

        The mean product of two areas' normal scores is the sum of the shares of the groups that hold both. These
        are the shares, none negative, that fit all pairs best by least squares.
        """
        from scipy.optimize import nnls

        rows = np.random.default_rng(0).permutation(len(self._panel))[:_MOST_CASES]
        groups = [self._cells(0)[rows].astype(int) >> 2 * coarser for coarser in reversed(range(self._levels))]
        groups += [] if self._parents is None else [self._parents[rows]]
        if not groups:
            return np.zeros(1)
        scores, ones = _normal_scores(self._past[:, rows]), np.ones(len(rows))
        products = np.array([np.mean([_over_pairs(each, codes) for each in scores]) for codes in groups])
        pairs = np.array([[_over_pairs(ones, a * (b.max() + 1) + b) for a in groups] for b in groups])
        root = np.linalg.cholesky(pairs + np.diag(1 + 1e-3 * pairs.diagonal()))
        shares = self._strength * nnls(root.T, np.linalg.solve(root, products))[0]
        shares *= min(1, _MOST_SHARED / max(shares.sum(), 1e-9))
        return np.append(shares, [0.0] * (self._parents is None))

    def field(self, draws: int, turn: int, random: np.random.Generator) -> np.ndarray:
        """Standard normal values by area and draw. Each turn cuts the map another way, so that no seam stays."""

        def effects(count: int, share: float) -> np.ndarray:
            return random.standard_normal((count, draws), np.float32) * np.float32(np.sqrt(share))

        values, near = effects(len(self._panel), 1 - self.shares.sum()), np.zeros((1, draws), np.float32)
        for share in self.shares[:-1]:
            near = near.repeat(4, axis=0) + effects(4 * len(near), share)
        if self._levels:
            values += near.take(self._cells(turn % _LAYOUTS if len(self._panel) < _HUGE else 0), axis=0)
        if self._parents is not None:
            values += effects(self._parents.max() + 1, self.shares[-1]).take(self._parents, axis=0)
        return values

    @cached_property
    def _parents(self) -> np.ndarray | None:
        parent = self._panel.parent
        return None if parent is None or parent.nunique() < 2 else pd.factorize(parent)[0]

    def _cells(self, layout: int) -> np.ndarray:
        assert self._space is not None
        return self._space.remember(("cells", layout), partial(_halved, self._space, 2 * self._levels, layout))


def _halved(space: Space, times: int, seed: int) -> np.ndarray:
    """Each area's cell, when the map is turned by a random angle and cut in halves again and again."""
    from scipy.spatial import KDTree

    centres, n = space.centres, len(space.centres)
    turn = np.linalg.qr(np.random.default_rng(seed).standard_normal((centres.shape[1],) * 2))[0]
    cells = np.empty(n, dtype=np.int32)
    cells[KDTree(centres @ turn, leafsize=3).indices] = ((np.arange(n) + 0.5) * 2**times / n).astype(int)
    return cells


def _normal_scores(values: np.ndarray) -> np.ndarray:
    ranks = pd.DataFrame(values.T).rank()
    return np.nan_to_num(ndtri((ranks - 0.5) / ranks.count()).to_numpy().T)


def _over_pairs(values: np.ndarray, groups: np.ndarray) -> float:
    """The sum of the products of every two values of a group."""
    return float((np.bincount(pd.factorize(groups)[0], values) ** 2).sum() - values @ values)
