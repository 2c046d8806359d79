"""What the fixed maps and the reports' map both show, as values by id."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

import pandas as pd

from ...areas.panel import as_year
from ...common.text_table import distinct

if TYPE_CHECKING:
    from ...models.regression import RegressionFit

Values: TypeAlias = pd.Series | pd.DataFrame | Mapping[str, pd.Series]


def by_title(values: Values) -> dict[str, pd.Series]:
    """One Series for each map; a single one has no title."""
    if isinstance(values, pd.Series):
        return {"": values}
    return {str(as_year(title) if isinstance(title, float) else title): each for title, each in values.items()}


def residual_layers(fits: Sequence[RegressionFit]) -> dict[str, pd.Series]:
    """The residuals of each fit and, where dates are pooled, of each date."""
    return {
        f"{title}, {date}" if len(fit.residuals_by_date) > 1 else title: residuals
        for title, fit in zip(distinct([fit.title for fit in fits]), fits, strict=True)
        for date, residuals in fit.residuals_by_date.items()
    }
