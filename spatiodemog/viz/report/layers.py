"""The layers of a report's map: a measure, with a choice of years or models, on one scale."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..maps.classes import Classes, Diverging, Scale
from .rows import Rows


@dataclass(frozen=True)
class Layer:
    """`choices` are values by id. With `in_profile`, a profile lists them, and for a parent their mean."""

    measure: str
    choices: Mapping[str, pd.Series]
    scale: Scale
    about: str = ""
    unit: str = ""
    faded: Mapping[str, pd.Series] = field(default_factory=dict)
    first: int = 0
    in_profile: bool = False

    def data(self, rows: Rows) -> dict[str, Any]:
        """What js/atlas.js needs."""
        scale: dict[str, Any] = {"colours": self.scale.colours, "unit": self.unit}
        if isinstance(self.scale, Classes):
            scale["labels"] = self.scale.labels
        else:
            scale |= {"edges": list(self.scale.edges), "mirrored": isinstance(self.scale, Diverging)}
        return {
            "measure": self.measure,
            "about": self.about,
            "scale": scale,
            "first": self.first % len(self.choices),
            "inProfile": self.in_profile,
            "choices": [self._choice(title, rows) for title in self.choices],
        }

    def _choice(self, title: str, rows: Rows) -> dict[str, Any]:
        values, faded = self.choices[title].reindex(rows.ids), self.faded.get(title)
        if isinstance(self.scale, Classes):
            numbers = self.scale.places(values).astype(np.uint8)
        else:
            numbers = rows.of_areas(values).clip(-1e30, 1e30).astype(np.float32)
        marked = None if faded is None else ~faded.reindex(rows.ids, fill_value=False).to_numpy(bool)
        return {"title": title, "values": numbers, "marked": marked}
