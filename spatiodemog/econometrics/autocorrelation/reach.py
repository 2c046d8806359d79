"""How far autocorrelation reaches: over rings of neighbours, and over time."""

from __future__ import annotations

from itertools import pairwise

import pandas as pd

from ...areas.panel import Panel, having
from ...common.messages import InputError, note, quietly
from ...weights.matrix import Weights, weights_for
from .overall import moran


def correlogram(values: pd.Series, weights: Weights, steps: int = 4) -> pd.DataFrame:
    """Moran's I among neighbours, among neighbours' neighbours, and so on for some `steps`.

    Each ring holds the areas that are that many links away and no fewer, with equal weight. There is a row for each
    step, with ``moran_i``, ``z``, ``p_value`` and the number of ``areas`` whose ring is not empty.

    >>> import spatiodemog as sd
    >>> towns = sd.datasets.michigan()
    >>> correlogram(towns.growth(), sd.Weights.build(towns, "queen"), 3).index.tolist()
    [1, 2, 3]
    """
    if steps < 1:
        raise InputError(f"A correlogram of {steps} steps is empty. Ask for at least one.")
    links = weights.sparse.astype(bool)
    ring, reached, rows = links, links, {}
    for step in range(1, steps + 1):
        around = Weights(weights.ids, ring, weights.name)
        rows[step] = dict(moran(values, around), areas=len(around) - len(around.islands))
        if step < steps:
            ring = (ring @ links) > reached
            ring.setdiag(False)
            ring.eliminate_zeros()
            reached = reached + ring
        if not ring.nnz:
            note(f"No two areas are {step + 1} steps apart under {weights.name}, so the correlogram ends at {step}.")
            break
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("step")


def space_time_moran(panel: Panel, weights: str | Weights = "knn:7") -> pd.DataFrame:
    """Moran's I of each period's growth against the neighbours' growth in that period and in each earlier one.

    Rows are indexed by the ``year`` in which the area's period ends and the ``neighbors_year`` in which theirs does.
    Each is the result of `moran`, over the ``areas`` whose growth is known in both.

    >>> import spatiodemog as sd
    >>> space_time_moran(sd.datasets.michigan().subset(years=[1960, 1970, 1980])).index.tolist()
    [(1970, 1970), (1980, 1970), (1980, 1980)]
    """
    growth = {end: panel.growth(start, end) for start, end in pairwise(panel.years)}
    whole, rows = weights_for(panel, weights), {}
    for year, own in growth.items():
        for earlier in (each for each in growth if each <= year):
            with quietly():
                known = having(panel, own + growth[earlier])
                among = whole if len(known) == len(panel) else weights_for(panel, weights, known)
            other = None if earlier == year else growth[earlier][known.ids]
            rows[year, earlier] = dict(moran(own[known.ids], among, other=other), areas=len(known))
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["year", "neighbors_year"])
