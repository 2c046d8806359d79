"""Read the tables of the cohort-component method: rates, and scenarios."""

from __future__ import annotations

import pandas as pd

from ...cohorts.components.measures import AT_RISK, MEASURES, OTHER_NAMES
from ..tables.numbers import numbers
from .age_tables import Table
from .sources import Source


def read_rates(
    source: Source,
    *,
    id: str | None = None,
    parent: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read a table of births, deaths and migration, or of scenarios, for `Components`.

    Parameters
    ----------
    source
        A file or a frame, with the columns that `Components` lists. Usual other names, such as ``tfr``, ``asfr``,
        ``mx``, ``qx`` and ``e0``, are understood.
    id, parent
        The columns of the areas and of their parents, if they have other names.
    sheet, encoding, decimal
        As for `read_panel`.

    Examples
    --------
    >>> read_rates(pd.DataFrame({"County": ["Alma"], "TFR": ["1.7"]}), id="county").to_dict("records")
    [{'id': 'Alma', 'total_fertility': 1.7}]
    """
    table = Table.read(source, "the rates", sheet, encoding=encoding, decimal=decimal)
    table.accept("id", id)
    table.accept("parent", parent)
    table.frame = table.frame.rename(columns=lambda name: name.replace(" ", "_").replace("-", "_"))
    for name, others in OTHER_NAMES.items():
        for other in others:
            table.accept(name, other)
    frame = table.frame.set_axis(pd.RangeIndex(1, len(table.frame) + 1, name="data row"))
    for name in frame.columns.intersection([*MEASURES, AT_RISK]):
        frame[name] = numbers(frame[name].rename(f"{table.what}, column {name!r}"))
    frame = frame.reset_index(drop=True)
    frame.attrs = {"source": table.what}
    return frame
