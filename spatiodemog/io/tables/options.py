"""What the user says about their files, carried as one object through every step of reading."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import pyproj

EVERY_ROW = "all"

Where = str | Sequence[str] | Mapping[str, object]


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keyword arguments of `read_panel` and `read_cohorts` that say how to read a file."""

    id: str | None = None
    table_id: str | None = None
    parent: str | None = None
    groups: Sequence[str] = ()
    year_column: str | None = None
    count_column: str | None = None
    age_column: str | None = None
    sex_column: str | None = None
    where: Where | None = None
    level: str | None = None
    stopped: str | None = None
    crs: str | int | pyproj.CRS | None = None
    years: Iterable[float] | None = None
    launch: float | None = None
    layer: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    swap_xy: bool = False
    sum_parts: bool = False
    drop_unmatched: bool = False

    def __post_init__(self) -> None:
        # Each is gone through more than once.
        object.__setattr__(self, "groups", [self.groups] if isinstance(self.groups, str) else list(self.groups))
        object.__setattr__(self, "years", None if self.years is None else list(self.years))
