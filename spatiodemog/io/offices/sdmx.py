"""SDMX-CSV, as Eurostat, the OECD, the ABS, Istat and others publish it, and Eurostat's bulk tables."""

from __future__ import annotations

import re

import pandas as pd

from ...common.ids import as_text
from ..tables.headers import meaning
from ..tables.numbers import floats, matches
from .source import Download, in_persons, stating, text_of

_ABOUT = (
    r"dataflow|structure(_id|_name)?|action|last update|observation value|time period|obs_comment|decimals|time_format"
)
_AREAS = ("geo", "ref_area", "cities", "itter107", "region", "asgs_2016", "asgs_2021", "lga")


def sdmx(frame: pd.DataFrame, download: Download) -> pd.DataFrame:
    """Headers may be ``CODE: Label``, and a column of labels may follow each column of codes."""
    if {"time_period", "obs_value"} <= {name.partition(":")[0] for name in frame}:
        frame = frame.rename(columns=lambda name: name.partition(":")[0])
        download.tell("layout", "SDMX-CSV", aloud=False)
        frame = frame.drop(columns=[name for name in frame if re.fullmatch(_ABOUT, name)])
        roles = {
            "time": "time_period",
            "count": "obs_value",
            "geo": next((name for name in _AREAS if name in frame), ""),
        }
        frame, counts = stating(frame, roles=roles), ["obs_value"]
        if "unit_mult" in frame:
            powers = floats(text_of(frame["unit_mult"]).str.partition(":")[0])
            frame = in_persons(frame, counts, powers, download).drop(columns="unit_mult")
    elif "geo" in frame and any(name in frame for name in ("freq", "unit", "indic_de")):
        frame, counts = (
            stating(frame, roles={"geo": "geo"} | frame.attrs.get("roles", {})),
            [name for name in frame if meaning(name).year],
        )
    else:
        return frame
    if "unit" in frame and matches(as_text(frame["unit"]), r"THS(_PER)?(:.*)?|Thousand( persons)?").all():
        frame = in_persons(frame, counts, pd.Series(3, index=frame.index), download)
    return frame
