"""Areas whose counts stop or start: whether they ended, or only lack a count."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...common.ids import as_text
from ...common.messages import InputError, counted
from .decisions import Decision
from .mergers import evident_mergers
from .values import Columns

ENDED, GAP = "ended", "gap"

_LEAP = 3.0
_SIZABLE, _MOST_EMPTIED = 100, 3000


def living(counts: pd.DataFrame, found: Columns, stopped: str | None) -> tuple[pd.DataFrame, list[Decision]]:
    """The counts of the areas to forecast: those counted at the launch, and those whose count is only missing.

    The table's own totals tell which, where it has them. Otherwise an area without a count at the launch has ended if
    it had none at the date before either, or if others gained about as many people as such areas held. On a map it
    takes new areas or an evident merger, as a shape says that the area exists. `stopped` settles the matter for all.
    """
    if stopped not in (None, ENDED, GAP):
        raise InputError(f"--stopped is {ENDED} or {GAP}, not {stopped!r}.")
    if counts.shape[1] < 2 or (counts.to_numpy() > 0).all():
        return counts, []
    mergers = _mergers(counts, found)
    if stopped != GAP and len(mergers):
        # Some offices write zero for an area that does not exist.
        linked = counts.index.isin(mergers["from"]) | counts.index.isin(mergers["to"])
        counts = counts.mask((counts == 0) & linked[:, None])
    present = counts.notna().to_numpy()
    absent, never = ~present[:, -1], ~present.any(axis=1)
    ended = absent & (stopped == ENDED) if stopped else _ended(counts, found, mergers)
    launch, decisions = counts.columns[-1], []
    if (rows := ended & never).any():
        text = f"left out {_called(found, rows)} without any count up to {launch}."
        decisions.append(Decision("never counted", text))
    if (rows := ended & ~never).any():
        decisions.append(_endings(_called(found, rows), launch, mergers))
    if (rows := absent & ~never & ~ended).any() and stopped is None:
        text = (
            f"{_called(found, rows)} lack a count for {launch}. This is taken for a gap, as no other area shows their "
            f"people, and their last counts stand in. If they ended, give --stopped {ENDED}, "
            "or see `spatiodemog harmonize`."
        )
        decisions.append(Decision("gaps", text))
    if (rows := ~present[:, 0] & ~never & ~ended).any():
        text = (
            f"the counts of {_called(found, rows)} begin after {counts.columns[0]}. If they were formed from others, "
            "`spatiodemog harmonize` gives them a history."
        )
        decisions.append(Decision("areas that begin", text))
    return counts[~ended], decisions


def _mergers(counts: pd.DataFrame, found: Columns) -> pd.DataFrame:
    """The evident mergers. Zeros are looked into only where they are exceptions, and end areas of some size."""
    values = counts.to_numpy()
    gone = values[~(values[:, -1] > 0)]
    emptied = (gone[:, -1] == 0) & (gone >= _SIZABLE).any(axis=1)
    if not ((np.isnan(gone[:, -1]) & (gone > 0).any(axis=1)).any() or 0 < emptied.sum() < _MOST_EMPTIED):
        return pd.DataFrame(columns=["from", "to"])
    return evident_mergers(counts, found.labels.get("name"), found.labels.get("parent"))[["from", "to"]]


def _ended(counts: pd.DataFrame, found: Columns, mergers: pd.DataFrame) -> np.ndarray:
    present, mapped = counts.notna().to_numpy(), found.geometry is not None
    absent, recent, ever = ~present[:, -1], present[:, -2], present.any(axis=1)
    moved = _gained(counts, mapped) >= 0.5 * counts.iloc[absent & recent, -2].sum()
    earlier = ever & (~present[:, 0] & ever).any() if mapped else ~recent
    ended = absent & (np.where(recent, moved, earlier) | counts.index.isin(mergers["from"]))
    if found.fates:
        stated = counts.index.map(dict(found.fates))
        ended = np.where(stated.isna() | (mapped & ~ever), ended, absent & (stated == True))  # noqa: E712
    # An area that is not on the map is a fault of its own.
    return ended if found.geometry is None else ended & found.geometry.notna().to_numpy()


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
    leap = excess > _LEAP * np.maximum(usual, 1 / np.sqrt(before[both]))
    return new + float((after[both] * (1 - np.exp(-excess)))[leap].sum())


def _endings(areas: str, launch: float, mergers: pd.DataFrame) -> Decision:
    text = (
        f"the counts of {areas} stop before {launch}. They are taken to have ended, so that nobody is counted twice, "
        f"and are left out; --stopped {GAP} forecasts them. The trend of any area that took one in is wrong until "
        "`spatiodemog harmonize` has put all dates on one set of areas."
    )
    if mergers.empty:
        return Decision("areas that end", text)
    text += f" The counts show where {mergers['from'].nunique():,} of them went, which `spatiodemog check` lists."
    return Decision("areas that end", text, table=tuple(mergers.to_csv(index=False).splitlines()))


def _called(found: Columns, rows: np.ndarray) -> str:
    names = as_text(found.labels.get("name", found.ids)[rows])
    return counted(id if name in ("", id) else f"{id} {name}" for id, name in zip(found.ids[rows], names, strict=True))
