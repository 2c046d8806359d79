"""Regressions in a report: the spatial coefficient, and the residuals and their clusters."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from ...models.regression import RegressionFit
from ...models.summary import distinct
from ..maps.classes import BLUE_RED, Diverging
from .findings import Findings
from .layers import Layer


def add_regressions(found: Findings, fits: Sequence[RegressionFit]) -> None:
    residuals = dict(zip(distinct([fit.title for fit in fits]), (fit.residuals for fit in fits), strict=True))
    scale = Diverging.fitted(pd.concat(residuals.values()), BLUE_RED)
    found.layers.append(Layer("Residuals", residuals, scale, "Observed minus fitted.", first=-1, in_profile=True))
