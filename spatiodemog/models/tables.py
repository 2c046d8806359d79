"""Several fits as long tables, in the layout of the files that the command line writes."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from .regression import RegressionFit
from .same_period import SamePeriodFit


def coefficient_rows(fits: Sequence[RegressionFit | SamePeriodFit]) -> pd.DataFrame:
    """model, term, estimate, std_error, p_value."""
    return pd.concat({fit.name: fit.coefficients for fit in fits}, names=["model"]).reset_index()


def diagnostic_rows(fits: Sequence[RegressionFit | SamePeriodFit]) -> pd.DataFrame:
    """model, statistic, value, p_value."""
    return pd.concat({fit.name: fit.diagnostics() for fit in fits}, names=["model"]).reset_index()


def residual_rows(fits: Sequence[RegressionFit]) -> pd.DataFrame:
    """One row per area: its observed growth, and each model's fitted value and residual."""
    panel = fits[0].panel
    columns = {"name": panel.names, "parent": panel.parent, "growth": fits[0].observed}
    for fit in fits:
        columns |= {f"fitted_{fit.name}": fit.fitted, f"residual_{fit.name}": fit.residuals}
    return pd.DataFrame({name: values for name, values in columns.items() if values is not None})
