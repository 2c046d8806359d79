"""Read the tables of the cohort-component method: rates, and scenarios."""

from __future__ import annotations

import pandas as pd

from ...cohorts.components.measures import AT_RISK, KEYS, MEASURES, OTHER_NAMES
from ..tables.frames import Source, describe, opened, tidy_name
from ..tables.numbers import numbers
from ..tables.options import Options, Where
from ..tables.where import conditions
from .observing import prepared


def read_rates(
    source: Source,
    *,
    id: str | None = None,
    parent: str | None = None,
    where: Where | None = None,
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
    where, sheet, encoding, decimal
        As for `read_panel`.

    Examples
    --------
    >>> read_rates(pd.DataFrame({"County": ["Alma"], "TFR": ["1.7"]}), id="county").to_dict("records")
    [{'id': 'Alma', 'total_fertility': 1.7}]
    """
    options, what = (
        Options(id=id or "id", where=where, sheet=sheet, encoding=encoding, decimal=decimal),
        describe(source, "the rates"),
    )
    # Rows for areas, for parents and for all may stand together here, so none of them is chosen or added up.
    frame = pd.DataFrame(prepared(opened(source, options, what), options, what, None))
    frame = frame.drop(columns=[each.column for each in conditions(where) if each.column not in KEYS], errors="ignore")
    frame = frame.rename(columns=_plain).set_axis(pd.RangeIndex(1, len(frame) + 1, name="data row"))
    for name, others in [("id", [id]), ("parent", [parent]), *OTHER_NAMES.items()]:
        if name not in frame and (found := [other for other in map(_plain, filter(None, others)) if other in frame]):
            frame = frame.rename(columns={found[0]: name})
    for name in frame.columns.intersection([*MEASURES, AT_RISK]):
        frame[name] = numbers(frame[name].rename(f"{what}, column {name!r}"))
    frame = frame.reset_index(drop=True)
    frame.attrs = {"source": what}
    return frame


def _plain(name: str) -> str:
    return tidy_name(name).replace(" ", "_").replace("-", "_")
