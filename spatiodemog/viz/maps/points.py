"""Points on a fixed map, so that none hides another: discs moved apart, or for thousands a mosaic."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

# Lengths on paper, in printer's points.
_CROWDED, _SMALLEST_REACH, _LARGEST_REACH, _SMALLEST_CELL = 4.5, 1.7, 3.6, 0.5
_PIXELS_A_POINT = 3.0
_MOST_MOVES, _MOST_ROUNDS = 100_000, 150


class Points:
    """`xy` are in the map's units, of which `unit` make a printer's point. A disc's radius is `largest` at most."""

    def __init__(self, xy: np.ndarray, unit: float, largest: float) -> None:
        self.unit, self._true = unit, xy
        sample = xy[:: 1 + len(xy) // 2_000]
        self._spacing = float(np.median(KDTree(xy).query(sample, [min(4, len(xy))])[0])) / unit
        self.is_mosaic = len(xy) > 500 and self._spacing < _CROWDED
        self.radius = _SMALLEST_CELL if self.is_mosaic else float(np.clip(0.45 * self._spacing, 1.8, largest))
        self.xy = spread(xy, 2.05 * self.radius * unit)

    @property
    def moved(self) -> int:
        """How many points are drawn over a disc's width from where they are."""
        return int((np.hypot(*(self.xy - self._true).T) > 2 * max(self.radius, 2) * self.unit).sum())

    @cached_property
    def mosaic(self) -> tuple[np.ndarray, tuple[float, float, float, float]]:
        """The nearest point to each pixel, or -1 if it is out of reach; and the left, right, bottom and top."""
        pixel = self.unit / _PIXELS_A_POINT
        widest = float(np.clip(2 * self._spacing, _SMALLEST_REACH, _LARGEST_REACH)) * _PIXELS_A_POINT
        corner = self.xy.min(axis=0) - (widest + 3) * pixel
        places = ((self.xy - corner) / pixel).astype(int)
        width, height = places.max(axis=0) + int(widest) + 4
        seeds = np.full((height, width), -1, np.int32)
        seeds[places[:, 1], places[:, 0]] = np.arange(len(places))
        rows, columns = ndimage.distance_transform_edt(seeds < 0, return_distances=False, return_indices=True)
        nearest = seeds[rows, columns]
        # A point reaches as far as the gaps to those round it, so thinly settled land is filled and the sea is not.
        drawn = np.unique(seeds)[1:]
        reach = np.zeros(len(places), np.float32)
        reach[drawn] = 0.75 * KDTree(places[drawn]).query(places[drawn], [6])[0][:, 0]
        reach = reach.clip(_SMALLEST_REACH * _PIXELS_A_POINT, widest)
        rows -= np.arange(height, dtype=np.int32)[:, None]
        columns -= np.arange(width, dtype=np.int32)
        gaps, _ = ndimage.label(rows * rows + columns * columns > (reach * reach)[nearest])
        is_sea = np.bincount(gaps.ravel()) > 4 * widest**2  # smaller gaps would only be specks
        is_sea[gaps[:: height - 1, :: width - 1]], is_sea[0] = True, False
        nearest[is_sea[gaps]] = -1
        return nearest, (corner[0], corner[0] + width * pixel, corner[1], corner[1] + height * pixel)


def spread(xy: np.ndarray, gap: float) -> np.ndarray:
    """Push points that are nearer than `gap` apart, a little at a time. The others stay where they are.

    >>> spread(np.array([[0.0, 0.0], [1.0, 0.0], [9.0, 0.0]]), 2).round(1)[:, 0].tolist()
    [-0.5, 1.5, 9.0]
    """
    rounds = min(_MOST_ROUNDS, _MOST_MOVES // len(xy))
    if len(xy) < 2 or rounds < 10:
        return xy
    xy = xy + np.random.default_rng(0).normal(0, 1e-4 * gap, xy.shape)  # so that twins part in some direction
    for _ in range(rounds):
        distances, others = KDTree(xy).query(xy, range(2, min(8, len(xy)) + 1))
        overlap = (gap - distances).clip(min=0)
        if overlap.max() < 0.02 * gap:
            break
        away = (xy[:, None] - xy[others]) / distances[..., None]
        xy = xy + 0.5 * (overlap[..., None] * away).sum(axis=1)
    return xy


def borders(cells: np.ndarray) -> np.ndarray:
    """The pixels that differ from the next one up or to the right."""
    found = np.zeros(cells.shape, bool)
    found[:-1] = cells[:-1] != cells[1:]
    found[:, :-1] |= cells[:, :-1] != cells[:, 1:]
    return found
