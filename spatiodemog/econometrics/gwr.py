"""Geographically weighted regression (GWR), by mgwr: every area has coefficients of its own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..common.messages import InputError
from .design import Design, Estimates

_MOST_AREAS = 50_000


@dataclass(frozen=True, eq=False, kw_only=True)
class LocalEstimates(Estimates):
    """`values` are the means of the `local` coefficients. `parameters` is the trace of the hat matrix."""

    local: pd.DataFrame
    errors: pd.DataFrame
    significant: pd.DataFrame
    bandwidth: int
    parameters: float
    aicc: float

    @property
    def ranges(self) -> list[str]:
        """A sentence on each term."""
        return [
            f"The coefficient of {term} runs from {values.min():.3g} to {values.max():.3g}, and is significant in "
            f"{self.significant[term].mean():.0%} of areas."
            for term, values in self.local.items()
        ]


def geographically_weighted(design: Design, points: np.ndarray, bandwidth: int | None) -> LocalEstimates:
    """Weighted least squares at each point, with a bisquare kernel over its `bandwidth` nearest areas.

    By default the bandwidth is that with the lowest AICc, by golden-section search.
    """
    try:
        from mgwr.gwr import GWR
        from mgwr.sel_bw import Sel_BW
    except ImportError:
        raise InputError("GWR needs the package mgwr. Install it with pip install mgwr.") from None

    n, k = design.x.shape
    design.triangle(design.x.to_numpy())
    if n > _MOST_AREAS:
        raise InputError(f"GWR's time grows with the square of the areas, and {n:,} would take hours. Use --regimes.")
    if bandwidth is None and n <= 40 + 2 * k:
        raise InputError(f"{n} areas are too few to choose a bandwidth for {k} coefficients. Give one, or use ols.")
    if bandwidth is not None and not k + 2 <= bandwidth <= n:
        raise InputError(f"The bandwidth is a number of areas, here from {k + 2} to {n:,}. Choose one of those.")
    lengths = np.linalg.norm(design.x, axis=0) / np.sqrt(n)
    data = points, design.y.to_numpy()[:, None], design.x.to_numpy() / lengths
    try:
        bandwidth = bandwidth or int(Sel_BW(*data, constant=False, n_jobs=1).search())
        found = GWR(*data, bandwidth, constant=False, n_jobs=1).fit()
    except np.linalg.LinAlgError:
        raise InputError(
            "In GWR, some area's nearest neighbours leave the terms collinear, as when a category is absent among "
            "them. Leave such terms out, or give a larger --bandwidth."
        ) from None
    local, errors, significant = (
        pd.DataFrame(values, index=design.x.index, columns=design.x.columns)
        for values in (found.params / lengths, found.bse / lengths, found.filter_tvals() != 0)
    )
    return LocalEstimates(
        local.mean(),
        np.full((k, k), np.nan),
        np.ravel(found.resid_response),
        float(np.ravel(found.llf)[0]),
        local=local,
        errors=errors,
        significant=significant,
        bandwidth=bandwidth,
        parameters=float(found.tr_S),
        aicc=float(np.ravel(found.aicc)[0]),
    )
