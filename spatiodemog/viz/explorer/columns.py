"""The numbers by area that a page holds."""

from __future__ import annotations

import numpy as np
import pandas as pd


class Columns:
    """Each column is kept once, however many layers and models use it, and is known by its place."""

    def __init__(self, ids: pd.Index) -> None:
        self.ids = ids
        self.arrays: list[np.ndarray] = []
        self._places: dict[bytes, int] = {}

    def add(self, values: pd.Series, precision: type = np.float64) -> int:
        """The place of these values. Areas that they lack are missing."""
        array: np.ndarray = values.reindex(self.ids).to_numpy(precision, na_value=np.nan)
        place = self._places.setdefault(array.tobytes(), len(self.arrays))
        if place == len(self.arrays):
            self.arrays.append(array)
        return place
