"""What every estimator is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse, special

from ..common.messages import InputError, listing
from .covariance import Errors
from .formulas import Column

SINGULAR = 1e-9


@dataclass(frozen=True, eq=False)
class Design:
    """An outcome `y` and regressors `x`, which `columns` describe, on the same rows.

    A row's error variance is inversely proportional to its case weight. Each of the `groups` has an intercept of its
    own, which is absorbed: it takes no column, so there can be thousands. `periods` dates the rows if they are pooled.
    """

    y: pd.Series
    x: pd.DataFrame
    columns: Sequence[Column]
    errors: Errors = field(default_factory=Errors)
    case_weights: np.ndarray | None = None
    groups: pd.Categorical | None = None
    periods: np.ndarray | None = None

    @property
    def k(self) -> int:
        """The number of coefficients, absorbed ones included."""
        return self.x.shape[1] + (0 if self.groups is None else len(self.groups.categories))

    @cached_property
    def scale(self) -> np.ndarray:
        """A column that makes the rows' error variances equal when they are multiplied by it."""
        weights = np.ones(len(self.y)) if self.case_weights is None else self.case_weights / self.case_weights.mean()
        return np.sqrt(weights)[:, None]

    @cached_property
    def dummies(self) -> sparse.csr_array | None:
        if self.groups is None:
            return None
        n = len(self.y)
        return sparse.csr_array((np.ones(n), self.groups.codes, np.arange(n + 1)), (n, len(self.groups.categories)))

    def within(self, values: np.ndarray, dummies: sparse.csr_array | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Columns scaled to equal variance and freed of the groups' effects; and those effects, a row per group."""
        values = values if self.case_weights is None else values * self.scale
        if self.dummies is None:
            return values, np.empty((0, values.shape[1]))
        from scipy.sparse.linalg import splu

        scaled = sparse.csr_array((self.dummies if dummies is None else dummies).multiply(self.scale))
        effects = splu((scaled.T @ scaled).tocsc()).solve(scaled.T @ values)
        return values - scaled @ effects, effects

    def only(self, columns: Sequence[Column]) -> Design:
        """The design with some of its columns."""
        return replace(self, x=self.x[[column.name for column in columns]], columns=list(columns))

    def triangle(self, within: np.ndarray) -> np.ndarray:
        """R of the QR decomposition, which is all that least squares needs, of the regressors and further columns.

        It is an error if the regressors cannot be told apart.
        """
        (n, k), terms = self.x.shape, self.x.columns
        if n <= self.k:
            raise InputError(f"{n} areas are too few to estimate {self.k} coefficients. Use fewer terms, or model1.")
        triangle = np.asarray(np.linalg.qr(within, mode="r"))
        lengths = np.linalg.norm(triangle[:k, :k], axis=0)
        if self.groups is not None and (flat := lengths <= SINGULAR * np.linalg.norm(self.x, axis=0)).any():
            raise InputError(
                f"{listing(terms[flat])} does not vary within the groups that have effects of their own. "
                "Leave it out, or the effects."
            )
        if (lengths == 0).any():
            raise InputError(f"{listing(terms[lengths == 0])} is zero in every area. Leave it out.")
        _, sizes, directions = np.linalg.svd(triangle[:k, :k] / lengths)
        if (involved := (np.abs(directions[sizes < SINGULAR * sizes.max(initial=0)]) > 1e-6).any(axis=0)).any():
            raise InputError(
                f"The columns {listing(terms[involved], 20)} are collinear: one is an exact combination of the "
                "others. Leave a covariate out or, if every area neighbours all others, use fewer neighbours."
            )
        return triangle

    def log_likelihood(self, squares: float) -> float:
        """The normal log likelihood at its best variance, from the scaled residuals' sum of squares."""
        n = len(self.y)
        with np.errstate(divide="ignore"):
            return float(np.log(self.scale).sum() - n / 2 * (np.log(2 * np.pi * squares / n) + 1))


@dataclass(frozen=True, eq=False)
class Estimates:
    """The regressors' coefficients, then any `rho` and `lambda`. `residuals` are free of the spatial process.

    Tests use Student's t on `freedom` degrees, or the normal distribution if that is infinite.
    """

    values: pd.Series
    variance: np.ndarray | Callable[[], np.ndarray]
    residuals: np.ndarray
    log_likelihood: float = np.nan
    freedom: float = np.inf
    effects: np.ndarray = field(default_factory=lambda: np.empty(0))
    rho: float = 0.0

    @cached_property
    def covariance(self) -> np.ndarray:
        """The `variance`. A costly one is given as a function, as forecasts and likelihood ratios do without it."""
        return self.variance() if callable(self.variance) else self.variance

    def table(self) -> pd.DataFrame:
        """``estimate``, ``std_error`` and ``p_value`` by term."""
        with np.errstate(invalid="ignore"):
            errors = np.sqrt(np.diag(self.covariance))
        columns = {"estimate": self.values, "std_error": errors, "p_value": self.p_values(self.values, errors)}
        return pd.DataFrame(columns).rename_axis("term")

    def p_values(self, values: pd.Series, errors: np.ndarray | pd.Series) -> np.ndarray:
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = -np.abs(np.asarray(values) / np.asarray(errors))
        return 2 * (special.ndtr(ratios) if np.isinf(self.freedom) else special.stdtr(self.freedom, ratios))


def independent(columns: np.ndarray, sizes: np.ndarray | None = None) -> list[int]:
    """The places of the columns that are no combination of those before them, judged against their `sizes`."""
    triangle = np.asarray(np.linalg.qr(columns, mode="r"))
    sizes = np.linalg.norm(triangle, axis=0) if sizes is None else sizes
    kept, basis = [], np.empty((len(triangle), 0))
    for place, column in enumerate(triangle.T):
        for _ in range(2):  # Gram and Schmidt's method is exact on the second pass
            column = column - basis @ (basis.T @ column)
        if (length := np.linalg.norm(column)) > 100 * SINGULAR * sizes[place]:
            kept.append(place)
            basis = np.column_stack([basis, column / length])
    return kept
