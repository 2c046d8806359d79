"""Several fits as long tables, in the layout of the files that the command line writes."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import pandas as pd

from .regression import RegressionFit


def coefficient_rows(fits: Sequence[RegressionFit]) -> pd.DataFrame:
    """model, term, estimate, std_error, p_value."""
    return _by_model(fits, lambda fit: fit.coefficients)


def diagnostic_rows(fits: Sequence[RegressionFit]) -> pd.DataFrame:
    """model, statistic, value, p_value."""
    return _by_model(fits, lambda fit: fit.diagnostics())


def impact_rows(fits: Sequence[RegressionFit]) -> pd.DataFrame:
    """model, term, direct, indirect, total, and their standard errors."""
    return _by_model(fits, lambda fit: fit.impacts())


def residual_rows(fits: Sequence[RegressionFit]) -> pd.DataFrame:
    """One row per area, and per date if they are pooled: the outcome, and each model's fitted value and residual."""
    first, panel = fits[0], fits[0].panel
    figures = {first.equation.outcome.name: first.observed}
    for fit in fits:
        figures |= {f"fitted_{fit.name}": fit.fitted, f"residual_{fit.name}": fit.residuals}
    table = pd.DataFrame(figures).rename(columns=lambda name: "observed" if name in ("id", "name", "year") else name)
    labels = {"name": panel.names, "parent": panel.parent}
    named = pd.DataFrame({name: text for name, text in labels.items() if text is not None}, index=panel.ids)
    if table.index.nlevels == 1:
        return named.join(table) if len(named.columns) else table
    return named.join(table.reset_index("year"), how="inner")


def local_rows(fit: RegressionFit) -> pd.DataFrame:
    """GWR's coefficients, a row per area: the estimates, their standard errors, and which are significant."""
    parts = {"": fit.local_coefficients, " std_error": fit.local_errors, " significant": fit.local_significant}
    return pd.concat([part.add_suffix(suffix) for suffix, part in parts.items() if part is not None], axis=1)


def _by_model(fits: Sequence[RegressionFit], table: Callable[[RegressionFit], pd.DataFrame]) -> pd.DataFrame:
    return pd.concat({fit.name: table(fit) for fit in fits}, names=["model"]).reset_index()
