"""The places that have a profile: the areas, then their parents, then the whole study area."""

from __future__ import annotations

from functools import cached_property
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd
from markupsafe import Markup

from ...areas.panel import Panel, space_of
from ...forecasts.cells import Cells
from ..page.areas import shapes_data

MOST_AREAS = 100_000


class Rows:
    """Puts values by id in the page's order, in which the areas on the map come first.

    `mapped` holds the areas that have a location, if not all do. Of more than `MOST_AREAS` areas the page lists the
    largest, and has no map of its own; sums are still over all.
    """

    def __init__(self, panel: Panel, mapped: Panel | None = None) -> None:
        mapped = panel if mapped is None else mapped
        self.panel, self.parent, self.is_cut = panel, panel.parent, len(panel) > MOST_AREAS
        self.mapped = None if self.is_cut or space_of(mapped) is None else mapped
        if self.is_cut:
            self.ids = panel.base.nlargest(MOST_AREAS).index.sort_values() if panel.years else panel.ids[:MOST_AREAS]
        else:
            self.ids = mapped.ids.append(panel.ids.difference(mapped.ids))
        self.parents = pd.Index([] if self.parent is None else self.parent[self.ids].unique()).sort_values()

    @cached_property
    def names(self) -> pd.Series:
        """Every area's name, or else its id."""
        names, ids = self.panel.names, self.panel.ids.to_series()
        return ids if names is None else names.mask(names == "", ids)

    def parent_title(self, parent: str) -> str:
        """A code says what it is the code of, as in "County 55025"."""
        assert self.parent is not None
        kind = str(self.parent.name)
        return f"{kind[:1].upper()}{kind[1:]} {parent}" if any(map(str.isdigit, parent[:2])) else parent

    def link(self, key: str, kind: str = "area") -> Markup:
        """The name of an area or a parent, leading to its profile if it has one."""
        title, listed = (self.names[key], self.ids) if kind == "area" else (self.parent_title(key), self.parents)
        return Markup('<a href="#{1}={2}">{0}</a>' if key in listed else "{0}").format(title, kind, quote(key, safe=""))

    def of_areas(self, values: pd.Series | pd.DataFrame) -> np.ndarray:
        """The areas' rows alone."""
        return values.reindex(self.ids).to_numpy(float, na_value=np.nan)

    def stacked(self, areas: pd.DataFrame, parents: pd.DataFrame | None, whole: pd.DataFrame | None) -> np.ndarray:
        """Every row, from frames with the same columns. What is not given is missing."""
        blank = pd.DataFrame(np.nan, [0], areas.columns)
        parents = (blank if parents is None else parents).reindex(self.parents)
        return np.vstack([self.of_areas(areas), parents, blank if whole is None else whole], dtype=float)

    def summed(self, values: pd.DataFrame) -> np.ndarray:
        """Every row, with sums for the parents and the whole. A sum is missing if one of its parts is."""
        parents = None if self.parent is None else Cells.of(values).sum_by(self.parent).totals()
        return self.stacked(values, parents, values.sum(skipna=False).to_frame().T)

    def data(self) -> dict[str, Any]:
        """What js/places.js needs."""
        codes = None if self.parent is None else self.parents.get_indexer(self.parent[self.ids]).astype(np.uint32)
        return {
            "ids": self.ids.tolist(),
            "names": None if self.panel.names is None else self.names[self.ids].tolist(),
            "parentOf": codes,
            "parentKeys": self.parents.tolist(),
            "parentTitles": [self.parent_title(parent) for parent in self.parents],
            "isCut": self.is_cut,
            "shapes": None if self.mapped is None else shapes_data(self.mapped),
        }
