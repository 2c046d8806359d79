"""Read tables that link old areas to new ones."""

from __future__ import annotations

import pandas as pd

from ...areas.boundaries import normalised
from ...common.dates import as_date
from ...common.ids import as_text, filled_ids, respell
from ...common.messages import InputError, counted, listing
from ..tables.frames import describe, read_frame
from ..tables.layout import tidy
from ..tables.numbers import floats
from .sources import Options, Source

_ENDS = (("source", "target"), ("from", "to"), ("old", "new"))
_WEIGHTS = ("weight", "share", "proportion", "afact")


def read_links(source: Source, old: pd.Index, new: pd.Index, options: Options) -> pd.DataFrame:
    """``source`` and ``target``, spelled as `old` and `new` are, with ``year`` and any ``kind`` and ``weight``."""
    what = describe(source, "the table of changes")
    names = [f"{name}{end}" for pair in _ENDS for name in pair for end in ("", "_id")]
    frame = tidy(read_frame(source, encoding=options.encoding, decimal=options.decimal, keep=names), what)
    frame = frame.rename(columns=lambda name: name.removesuffix("_id").removesuffix(" id").replace("date", "year"))
    ends = next((pair for pair in _ENDS if set(pair) <= set(frame)), None)
    if ends is None:
        raise InputError(f"{what} needs the columns from and to, and has {listing(frame.columns)}. Rename two of them.")
    links = pd.DataFrame(
        {
            side: respell(filled_ids(frame[name], f"{what}, column {name!r}"), known, what)
            for side, name, known in zip(("source", "target"), ends, (old, new), strict=True)
        }
    )
    dates = as_text(frame.get("year", [""] * len(frame)))
    links["year"] = [(as_date(text) or [float("nan")])[0] for text in dates]
    if (bad := links["year"].isna() & (dates != "")).any():
        raise InputError(f"{what}: the year is not a year in {counted(dates[bad], 'row')}. Write it like 1995.")
    if kinds := [name for name in ("kind", "type", "change") if name in frame]:
        links["kind"] = as_text(frame[kinds[0]]).str.lower()
    if weights := [name for name in _WEIGHTS if name in frame]:
        links["weight"] = floats(frame[weights[0]])
    return links


def read_crosswalk(source: Source, old: pd.Index, new: pd.Index, options: Options) -> pd.DataFrame:
    """``source``, ``target``, ``weight``, and the ``year`` of the one census that a row is for, if any."""
    what, links = describe(source, "the crosswalk"), read_links(source, old, new, options)
    if "weight" not in links:
        if (split := links.duplicated(["source", "year"])).any():
            raise InputError(
                f"{what} divides {counted(links['source'][split].unique())}, but has no column weight. "
                "Add it, or use the table as --changes to build units that stay whole."
            )
        links["weight"] = 1.0
    if links["year"].hasnans and links["year"].notna().any():
        raise InputError(f"{what} gives a year in some rows only. Give every row the census that it is for, or none.")
    return normalised(links[["source", "target", "weight", "year"]], what)
