"""The US Census Bureau's summary levels, which overlap, so that one must be chosen."""

from __future__ import annotations

import pandas as pd

from ...common.ids import respell
from ...common.messages import InputError, counted, listing
from ..tables.decisions import Decision, announce
from .source import Download

LEVELS = {
    "040": ("states", "state"),
    "050": ("counties", "state", "county"),
    "061": ("minor civil divisions", "state", "county", "cousub"),
    "071": ("parts of places in minor civil divisions", "state", "county", "cousub", "place"),
    "157": ("parts of places in counties", "state", "county", "place"),
    "162": ("incorporated places", "state", "place"),
    "170": ("consolidated cities", "state", "concit"),
    "172": ("places in consolidated cities", "state", "concit", "place"),
}


def summary_level(levels: pd.Series, ids: pd.Series, download: Download) -> str:
    """The one that the user chose, or that holds the known ids; else minor civil divisions, or the most numerous."""
    what, level, known = download.what, download.options.level, download.known
    sizes = levels.value_counts().sort_index()
    choices = listing(f"{code}: {size:,} {LEVELS.get(code, ['rows'])[0]}" for code, size in sizes.items())
    if level is not None:
        if str(level).zfill(3) not in sizes:
            raise InputError(f"{what} has no summary level {level}. Set --level to one of {choices}.")
        return str(level).zfill(3)
    chosen = next((code for code in ("061", "157") if code in sizes), sizes.idxmax())
    if known is not None:
        found = ids.groupby(levels).agg(lambda own: respell(pd.Index(own), known, None).isin(known).sum())
        chosen = found.idxmax() if found.max() else chosen
    if len(sizes) > 1:
        text = f"mixes {counted(sizes.index, 'summary level')}. Read {chosen}; --level chooses from {choices}."
        announce(what, [Decision("levels", text, ("--level", chosen))])
    return chosen
