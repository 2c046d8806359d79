"""The publishers whose files are known by their columns. A new one is a file and a line here."""

from __future__ import annotations

from collections.abc import Callable

import pandas as pd

from ..tables.options import Options
from .census_estimates import census_estimates
from .census_tables import census_tables
from .groups_of_countries import without_groups
from .nhgis import nhgis
from .sdmx import sdmx
from .source import Download
from .statcan import statcan

PUBLISHERS: tuple[Callable[[pd.DataFrame, Download], pd.DataFrame], ...] = (
    census_estimates,
    nhgis,
    census_tables,
    statcan,
    sdmx,
    without_groups,
)


def ordinary(frame: pd.DataFrame, what: str, options: Options, known: pd.Index | None) -> pd.DataFrame:
    """The frame without its publisher's peculiarities. `known` are the ids that it will be joined to.

    What a publisher states beyond the cells is left in ``attrs``: the ``roles`` of columns, the ``day`` of the counts
    as a part of the year, the ``level`` that was chosen, and whether the counts come from a ``survey``.
    """
    download = Download(what, options, known)
    for publisher in PUBLISHERS:
        frame = publisher(frame, download)
    return frame
