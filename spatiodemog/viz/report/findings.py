"""What a report has found: its opening answer, the layers of its map, and the figures of its profiles."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from .layers import Layer
from .rows import Rows

Item = TypeVar("Item")

_FEWEST_YEARS, _MOST_COUNTS = 25, 2_000_000


class Headline(NamedTuple):
    value: str
    label: str
    detail: str = ""


@dataclass
class Findings:
    """Each kind of result adds its part. `profile` holds what js/profile.js draws, in arrays by `Rows`."""

    rows: Rows
    headlines: list[Headline] = field(default_factory=list)
    sentences: list[tuple[str, str]] = field(default_factory=list)
    layers: list[Layer] = field(default_factory=list)
    profile: dict[str, Any] = field(default_factory=dict)
    columns: list[dict[str, Any]] = field(default_factory=list)

    def say(self, topic: str, sentence: str) -> None:
        """Add to the answer. The sentence is text, or markup that `Rows.link` helped to make."""
        self.sentences.append((topic, sentence))

    def tabulate(self, values: pd.DataFrame | Mapping[str, pd.Series], digits: int) -> None:
        """Add columns of numbers to the table of areas."""
        for title, column in values.items():
            numbers = self.rows.of_areas(column).round(digits)
            self.columns.append({"title": str(title), "digits": digits, "values": numbers})

    def annotate(self, texts: Mapping[str, pd.Series]) -> None:
        """Add columns of text, unless they are empty, to the table of areas and to the profiles."""
        for title, column in texts.items():
            codes, labels = pd.factorize(column.reindex(self.rows.ids).fillna(""))
            if (labels != "").any():
                self.columns.append({"title": title, "labels": labels.tolist(), "values": codes.astype(np.uint32)})

    def data(self) -> dict[str, Any] | None:
        """All that the page's script needs, if there is anything for it to show."""
        if not (self.layers or self.profile or self.columns):
            return None
        rows, counts = self.rows, self.rows.panel.population
        history: dict[str, Any] | None = None
        if rows.panel.years:
            years = thinned(rows.panel.years, max(_FEWEST_YEARS, _MOST_COUNTS // len(rows.ids)))
            history = {"years": years, "counts": rows.summed(rows.panel.filled[years]).round()}
            history["counts"][: len(rows.ids)] = rows.of_areas(counts[years]).round()  # a gap stays a gap
        layers = [layer.data(rows) for layer in self.layers if rows.mapped is not None or layer.in_profile]
        return {"places": rows.data(), "history": history, "layers": layers, "columns": self.columns, **self.profile}


def thinned(years: Sequence[Item], most: int) -> list[Item]:
    """At most so many of the years, at a round stride back from the last.

    >>> thinned(range(2023, 2051), 6)
    [2025, 2030, 2035, 2040, 2045, 2050]
    """
    least = math.ceil(len(years) / most)
    return list(years)[::-1][:: next((step for step in (1, 2, 5, 10) if step >= least), least)][::-1]
