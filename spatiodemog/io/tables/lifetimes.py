"""Areas whose counts stop or start: whether they ended, or only lack a count."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...common.messages import InputError, counted
from .decisions import Decision
from .mergers import evident_mergers

ENDED, GAP = "ended", "gap"


def living(
    counts: pd.DataFrame, names: pd.Series | None, parents: pd.Series | None, mapped: bool, stopped: str | None
) -> tuple[np.ndarray, list[Decision]]:
    """Which areas are forecast: those counted at the launch, and those whose count is only missing.

    An area without a count at the launch has ended if it had none at the date before either, or if others gained
    about as many people as such areas held. On a map it takes new areas or an evident merger, as its shape says that
    it exists. `stopped` settles the matter for all.
    """
    if stopped not in (None, ENDED, GAP):
        raise InputError(f"--stopped is {ENDED} or {GAP}, not {stopped!r}.")
    present = counts.notna().to_numpy()
    if present.all() or counts.shape[1] < 2:
        return np.ones(len(counts), dtype=bool), []
    launch, never, absent = counts.columns[-1], ~present.any(axis=1), ~present[:, -1]
    begun = ~present[:, 0] & ~never
    mergers = (
        evident_mergers(counts, names, parents) if (absent & ~never).any() else pd.DataFrame(columns=["from", "to"])
    )
    recent = absent & present[:, -2]
    if stopped is not None:
        ended, why = absent & (stopped == ENDED), "as --stopped says"
    else:
        moved = _gained(counts, mapped) >= 0.5 * counts.iloc[recent, -2].sum()
        ended = (recent & moved) | (absent & counts.index.isin(mergers["from"]))
        ended |= absent & ~recent & (not mapped or (~never & begun.any()))
        why = "so that nobody is counted twice"

    def called(rows: np.ndarray) -> str:
        ids = counts.index[rows]
        return counted(
            ids
            if names is None
            else (f"{id} {name}" if name and name != id else id for id, name in names[rows].fillna("").items())
        )

    decisions = []
    if (ended & never).any():
        decisions.append(
            Decision("never counted", f"left out {called(ended & never)} without any count up to {launch}.")
        )
    if (ended & ~never).any():
        text = f"the counts of {called(ended & ~never)} stop before {launch}. They are taken to have ended, {why}, and "
        text += f"are left out; --stopped {GAP} forecasts them. The trend of any area that took one in is wrong until "
        text += "`spatiodemog harmonize` has put all dates on one set of areas."
        if len(mergers):
            text += (
                f" The counts show where {mergers['from'].nunique():,} of them went, which `spatiodemog check` lists."
            )
        table = (
            ("from,to", *mergers[["from", "to"]].to_csv(index=False, header=False).splitlines()) if len(mergers) else ()
        )
        decisions.append(Decision("areas that end", text, table=table))
    if (gaps := absent & ~never & ~ended).any() and stopped is None:
        text = (
            f"{called(gaps)} lack a count for {launch}. This is taken for a gap, as no other area shows their people,"
        )
        text += (
            f" and their last counts stand in. If they ended, give --stopped {ENDED}, or see `spatiodemog harmonize`."
        )
        decisions.append(Decision("gaps", text))
    if (begun & ~ended).any():
        text = (
            f"the counts of {called(begun & ~ended)} begin after {counts.columns[0]}. If they were formed from others,"
        )
        decisions.append(Decision("areas that begin", f"{text} `spatiodemog harmonize` gives them a history."))
    return ~ended, decisions


def _gained(counts: pd.DataFrame, mapped: bool) -> float:
    """The people of the areas that begin at the launch, and of the leaps that others take then."""
    before, after = (counts.iloc[:, place].to_numpy() for place in (-2, -1))
    new = float(np.nansum(after[counts.iloc[:, :-1].isna().all(axis=1).to_numpy()]))
    both = (before > 0) & (after > 0)
    if mapped or not both.any():
        return new
    growth = np.log(after[both] / before[both])
    excess = growth - np.median(growth)
    usual = max(1.5 * float(np.median(np.abs(excess))), 0.004)
    leap = excess > 5 * np.maximum(usual, 1 / np.sqrt(before[both]))
    return new + float((after[both] * (1 - np.exp(-excess)))[leap].sum())
