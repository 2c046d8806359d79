"""Time series from NHGIS, by column or by row."""

from __future__ import annotations

import re

import pandas as pd

from ...common.messages import listing
from .source import Download

_TOTALS = ("cl8aa", "av0aa", "a00aa", "b78aa")


def nhgis(frame: pd.DataFrame, download: Download) -> pd.DataFrame:
    series = next((code for code in _TOTALS if any(name.startswith(code) for name in frame)), None)
    if series is None or "gisjoin" not in frame:
        return frame
    download.tell("layout", f"NHGIS time series {series.upper()}", aloud=False)
    if spans := [name for name in frame if re.fullmatch(series + r"\d{3}", name)]:
        download.tell("averages", f"{listing(spans)} are averages over five years, and are not read as counts.")
    names = [name for name in frame if re.fullmatch(r"name\d{4}", name)]
    names = names or [name for name in ("county", "cty_sub", "place") if name in frame][-1:]
    if names and "name" not in frame:
        frame = frame.assign(name=frame[sorted(names)].astype(object).ffill(axis=1).iloc[:, -1])
    counts = {name: name.replace(series, "pop") for name in frame if re.fullmatch(series + r"(\d{4})?", name)}
    return frame.rename(columns=counts)
