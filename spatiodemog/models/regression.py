"""A fitted Model 2, 3 or 4: its estimates, its diagnostics and its forecasts."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..areas.panel import Panel, counts_of, space_of
from ..common.messages import note
from ..common.text_table import TextTable
from ..econometrics.least_squares import estimate
from ..econometrics.specification import residual_tests
from ..forecasts import adjust
from ..weights.matrix import Weights, weights_for
from .base import Fit, Projection
from .same_period import SamePeriodFit, fit_same_period
from .summary import summary
from .terms import reasons_text, regressors, usable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .chi_voss import ChiVoss


class RegressionFit(Fit):
    """What `ChiVoss.fit` returns.

    Past the first step, forecast growth becomes the next step's previous growth, for the area and for its
    neighbours. Density and population follow the forecast; other covariates stay at their launch values. A
    year inside a step gets its share of that step's log growth.

    Attributes
    ----------
    coefficients
        ``estimate``, ``std_error`` and ``p_value`` by term.
    sample
        The areas of the panel that the model was fitted on.
    observed, fitted, residuals
        Log growth over the last period, by id.
    regressors
        The columns that the model was fitted on, by id.
    eliminated
        The terms that backward elimination dropped, in order, with the p-value each had.
    """

    model: ChiVoss

    def __init__(
        self,
        model: ChiVoss,
        panel: Panel,
        sample: Panel,
        y: pd.Series,
        x: pd.DataFrame,
        weights: Weights | None,
        eliminated: dict[str, float],
    ) -> None:
        super().__init__(model, panel)
        result = estimate(y, x, model.robust)
        self.sample, self.observed, self.regressors = sample, y, x
        self.coefficients, self.fitted = result.coefficients, result.fitted
        self.residuals = (y - result.fitted).rename("residual")
        self.eliminated = pd.Series(eliminated, dtype=float, name="p_value").rename_axis("term")
        self._model_weights, self._log_likelihood = weights, result.log_likelihood

    @property
    def title(self) -> str:
        """The heading of its column in a summary."""
        return f"Model {self.model.model}"

    @cached_property
    def weights(self) -> Weights | None:
        """The model's weights. Model 2 builds them only when asked, and has none without geometry."""
        if self._model_weights is not None:
            return self._model_weights
        if isinstance(self.model.weights, str) and space_of(self.panel) is None:
            return None
        return weights_for(self.panel, self.model.weights, self.sample)

    def diagnostics(self) -> pd.DataFrame:
        """``value`` and ``p_value`` by statistic: fit first, then tests for spatial dependence left over.

        R² is centred, with or without an intercept, and AIC is −2 ln L + 2k for k coefficients.
        """
        return self._diagnostics.copy()

    def same_period(self, kind: str) -> SamePeriodFit:
        """The same terms as a spatial ``"lag"`` or ``"error"`` model, by maximum likelihood.

        These use the neighbours' growth over the period being explained, so they compare but cannot forecast.
        """
        return fit_same_period(self, kind, self.weights or weights_for(self.panel, self.model.weights, self.sample))

    def summary(self) -> TextTable:
        """Coefficients and diagnostics, to print or to export as Markdown or LaTeX."""
        return summary(self)

    def plot_residuals(self) -> Figure:
        """A map of the residuals."""
        from ..viz.maps.themes import plot_residuals

        return plot_residuals(self)

    @cached_property
    def _diagnostics(self) -> pd.DataFrame:
        y, x, residuals = self.observed.to_numpy(), self.regressors.to_numpy(), self.residuals.to_numpy()
        n, k = x.shape
        unexplained = residuals @ residuals / (n * y.var()) if y.var() else np.nan
        rows = {
            "n": (n, np.nan),
            "r2": (1 - unexplained, np.nan),
            "adj_r2": (1 - unexplained * (n - 1) / (n - k), np.nan),
            "log_likelihood": (self._log_likelihood, np.nan),
            "aic": (2 * k - 2 * self._log_likelihood, np.nan),
        }
        if self.weights is not None:
            tests = residual_tests(y, x, residuals, self.weights)
            exact = residuals @ residuals <= 1e-20 * (y @ y)  # only rounding error is left to test
            rows |= dict.fromkeys(tests, (np.nan, np.nan)) if exact else tests
        return pd.DataFrame.from_dict(rows, orient="index", columns=["value", "p_value"]).rename_axis("statistic")

    def working(self) -> pd.DataFrame:
        return self.regressors.join([self.observed.rename("growth"), self.fitted, self.residuals])

    def project(self, years: list[float]) -> Projection:
        panel = self.panel
        sample, reasons = usable(self.coefficients.index, panel, panel.years[-2:], self.launch)
        if reasons.empty:
            return Projection(self._rolled(panel, years))
        note(f"Model 1, with the floor, stands in for {self.title} in {reasons_text(reasons, panel)}.")
        projected = adjust.floored_trend(panel.filled, years)
        if sample is not None:
            projected.loc[sample.ids] = self._rolled(sample, years)
        notes = ("fallback: " + reasons).reindex(panel.ids, fill_value="")
        return Projection(projected, notes, (notes == "").map({True: self.name, False: "model1"}))

    def _rolled(self, sample: Panel, years: list[float]) -> pd.DataFrame:
        estimates, weights = self.coefficients["estimate"], self._model_weights
        if weights is not None and not weights.ids.equals(sample.ids):
            weights = weights_for(self.panel, self.model.weights, sample)
        population, growth = counts_of(sample)[self.launch], sample.growth()
        projected = pd.DataFrame(np.inf, index=sample.ids, columns=years)
        for count in range(1, self._steps_to(years[-1]) + 1):
            growth = regressors(estimates.index, sample, self.launch, population, growth, weights) @ estimates
            start = self.launch + (count - 1) * self.step
            with np.errstate(over="ignore"):
                for year in (year for year in years if self._steps_to(year) == count):
                    projected[year] = population * np.exp(growth * (year - start) / self.step)
                population = population * np.exp(growth)
            if not (np.isfinite(population) & (population > 0)).all():
                break
        return projected
