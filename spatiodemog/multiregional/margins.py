"""Scale flows until they add up to known totals."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..common.messages import InputError, listing
from .grid import checked, labels_of, ratio

_ROUNDS, _TOLERANCE = 5000, 1e-10


def balance(flows: pd.Series, *margins: pd.Series) -> pd.Series:
    """Flows that add up to every margin and keep the pattern of `flows`, by iterative proportional fitting.

    Each margin holds totals by one or more of the flows' index levels, such as ``origin``, ``destination``, or
    ``origin`` and ``age``. A flow that is zero or absent stays so. The result is the Poisson log-linear model
    of those margins with `flows` as its offset, and can go straight to `System.with_flows`.

    >>> pairs = pd.MultiIndex.from_product([["A", "B"], ["C", "D"]], names=["origin", "destination"])
    >>> leaving = pd.Series({"A": 30, "B": 10}).rename_axis("origin")
    >>> arriving = pd.Series({"C": 20, "D": 20}).rename_axis("destination")
    >>> balance(pd.Series(1, index=pairs), leaving, arriving).tolist()
    [15.0, 15.0, 5.0, 5.0]
    """
    if not margins or not all(isinstance(each, pd.Series) for each in (flows, *margins)):
        raise InputError("Balancing needs flows and one margin or more, each a pandas Series with a named index.")
    values = checked(flows, "The flows", [set(flows.index.names)]).to_numpy(copy=True)
    targets = [_target(flows.index, values, margin) for margin in margins]
    sums = [totals.sum() for _, totals in targets]
    if not np.allclose(sums, sums[0], rtol=1e-9, atol=0):
        raise InputError(
            f"The margins add up to different totals ({listing(f'{total:,.10g}' for total in sums)}), but every "
            "migrant who leaves also arrives. Scale them to one total."
        )
    for _ in range(_ROUNDS):
        worst = 0.0
        for group, totals in targets:
            current = np.bincount(group, values, len(totals))
            worst = max(worst, np.abs(current - totals).max())
            values *= ratio(totals, current)[group]
        if worst <= _TOLERANCE * sums[0] + np.ptp(sums):
            return pd.Series(values, index=flows.index, name="migrants")
    raise InputError(
        f"No flows of this pattern meet all the margins; {worst:,.3g} migrants stay unplaced. Check that the margins "
        "agree, and that no region sends more than its destinations receive; or start from flows with fewer zeros."
    )


def _target(index: pd.Index, values: np.ndarray, margin: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """The total that each flow counts towards, and the totals."""
    levels = list(margin.index.names)
    if None in levels or not set(levels) <= set(index.names):
        raise InputError(f"A margin is indexed by {listing(levels)}. Name its index from {listing(index.names)}.")
    what = f"The margin by {' and '.join(levels)}"
    totals = checked(margin, what, [set(levels)]).to_numpy()
    keys, known = (pd.MultiIndex.from_frame(each.to_frame(index=False)[levels]) for each in (index, margin.index))
    group = known.get_indexer(keys)
    if (group < 0).any():
        raise InputError(f"{what} has no total for {labels_of(keys[group < 0].unique())}. Give one, even if zero.")
    if (unmet := (np.bincount(group, values, len(totals)) == 0) & (totals > 0)).any():
        raise InputError(
            f"{what} has migrants for {labels_of(known[unmet])}, but the flows have none to scale. "
            "Start from flows with fewer zeros, such as those of a gravity model."
        )
    return group, totals
