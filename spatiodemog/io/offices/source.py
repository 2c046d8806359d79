"""What every publisher's function is told, and the steps that several share."""

from __future__ import annotations

from typing import NamedTuple

import pandas as pd

from ...common.ids import as_text
from ...common.messages import listing
from ..tables.decisions import Decision, announce
from ..tables.numbers import floats, unflagged
from ..tables.options import Options


class Download(NamedTuple):
    what: str
    options: Options
    known: pd.Index | None

    def tell(self, topic: str, text: str, aloud: bool = True) -> None:
        announce(self.what, [Decision(topic, text, aloud=aloud)])


def stating(frame: pd.DataFrame, **facts: object) -> pd.DataFrame:
    """The frame with these ``attrs`` added."""
    frame = frame.copy(deep=False)
    frame.attrs = frame.attrs | facts
    return frame


def text_of(cells: pd.Series) -> pd.Series:
    return pd.Series(as_text(cells), index=cells.index)


def in_persons(frame: pd.DataFrame, counts: list[str], powers: pd.Series, download: Download) -> pd.DataFrame:
    """The counts times ten to the power that each row states."""
    if not (powers := powers.fillna(0)).any():
        return frame
    factors = listing(f"{10**each:,.0f}" for each in powers.unique() if each)
    download.tell("unit", f"the counts are multiplied by {factors}, as the file states.")
    return stating(frame, scaled=True).assign(
        **{name: floats(unflagged(frame[name], ".")[0]) * 10**powers for name in counts}
    )
