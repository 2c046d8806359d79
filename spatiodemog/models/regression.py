"""A fitted regression, of a formula or of Models 2 to 4: its estimates, its tests, its impacts and its forecasts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..areas.panel import Panel, located, space_of, titled
from ..common.messages import InputError, listing, note, quietly
from ..common.text_table import TextTable
from ..econometrics import impacts, specification
from ..econometrics.design import Estimates
from ..econometrics.estimators import ESTIMATORS
from ..econometrics.gwr import LocalEstimates, geographically_weighted
from ..econometrics.multiplier import Multiplier
from ..econometrics.summary import missed_constant, summary
from ..forecasts import adjust
from ..weights.matrix import Weights
from .base import Fit, Model, Projected
from .equation import Equation, weights_among
from .prediction import ReducedForm
from .variables import Moment, reasons_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..forecasts.forecast import Forecast


class RegressionFit(Fit):
    """What `regress`, `Regression.fit` and `ChiVoss.fit` return.

    A forecast is the model's expected growth, (I − rho W)⁻¹ X b, with X as known at the launch and the mean of any
    period effects. Past the first step, forecast growth becomes the next step's previous growth, for the area and for
    its neighbours. Density and population follow the forecast; other covariates stay at their launch values. A year
    inside a step gets its share of that step's log growth.

    Attributes
    ----------
    sample
        The areas of the panel that the model was fitted on, at the last of its dates.
    observed, fitted, residuals
        The outcome by id, or by year and id if dates are pooled. Residuals are what is left after any spatial lag or
        error, and fitted values the rest.
    regressors
        The columns that the model was fitted on.
    eliminated
        The terms that backward elimination dropped, in order, with the p-value each had.
    local_coefficients, local_errors, local_significant
        GWR's estimates by id and term, their standard errors, and whether each is significant at 5% after the
        correction of da Silva and Fotheringham for testing many. None for other models.
    """

    def __init__(
        self, model: Model, equation: Equation, title: str, eliminated: Mapping[str, float] | None = None
    ) -> None:
        """Only a fit from an elimination, even an empty one, keeps to the paper's statistics."""
        super().__init__(model, equation.panel)
        self.equation, self._title, self._brief = equation, title, eliminated is not None
        self._estimator, design = ESTIMATORS[equation.estimator], equation.design
        self.sample, self.observed, self.regressors = equation.moments[-1].panel, design.y, design.x
        self._estimates = found = self._estimate()
        self._reduced = ReducedForm(equation, found)
        self.residuals = pd.Series(found.residuals, index=design.y.index, name="residual")
        self.fitted = (design.y - self.residuals).rename("fitted")
        self.eliminated = pd.Series(eliminated or {}, dtype=float, name="p_value").rename_axis("term")
        local = found if isinstance(found, LocalEstimates) else None
        self.local_coefficients: pd.DataFrame | None = local and local.local
        self.local_errors: pd.DataFrame | None = local and local.errors
        self.local_significant: pd.DataFrame | None = local and local.significant

    def __repr__(self) -> str:
        return super().__repr__() if self._brief else f"Fit of {self.name}: {self.outcome}, {len(self.observed):,} rows"

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        """``estimate``, ``std_error`` and ``p_value`` by term, ending with any ``rho`` and ``lambda``."""
        return self._estimates.table()

    @property
    def title(self) -> str:
        """The heading of its column in a summary."""
        return self._title

    @property
    def outcome(self) -> str:
        """What is explained, in words: ``log growth 1980-1990``."""
        return "log " * self.equation.is_growth + str(self.observed.name)

    @property
    def subject(self) -> str:
        """The title of its summary."""
        return titled(self.panel, f"regressions of {self.outcome}")

    @property
    def weights(self) -> Weights | None:
        """The weights at the last date. A model that needs none builds them only when asked, if there is geometry."""
        return self._weights[-1] if self._weights else None

    @property
    def residuals_by_date(self) -> dict[float | None, pd.Series]:
        """The residuals by id, for each date. A layer without dates has the one date None."""
        if len(self.equation.moments) == 1:
            return {self.equation.moments[0].date: self.residuals}
        return {date: self.residuals.loc[date] for date in self.equation.dates}

    @property
    def effects(self) -> pd.Series | None:
        """The intercept of each group, if groups have effects of their own."""
        groups = self.equation.design.groups
        return None if groups is None else pd.Series(self._estimates.effects, index=groups.categories, name="effect")

    @property
    def spatial_term(self) -> str | None:
        """The coefficient that best sums up the neighbours' influence: rho, lambda or the first W(...), if any."""
        own = self._estimates.values.index[self.regressors.shape[1] :]
        return next(iter([*own, *(each.name for each in self.equation.design.columns if each.source[1])]), None)

    @cached_property
    def with_intercept(self) -> RegressionFit | None:
        """The same fit with an intercept. None if it has one, or terms that add up to one."""
        design = self.equation.design
        if design.groups is not None or self._estimator.local or any(each.constant for each in design.columns):
            return None
        equation = replace(self.equation, design=specification.with_constant(design))
        try:
            with quietly():
                return RegressionFit(Variant(self.model, "intercept"), equation, self.title, self._eliminated)
        except InputError:
            return None

    @property
    def missed_constant(self) -> str | None:
        """Where there is no intercept but one would be significant at 5%, what that does to the results."""
        return missed_constant(self, self.spatial_term)

    @cached_property
    def cautions(self) -> list[str]:
        """Sentences on what biases the estimates, such as periods of different level. Each is also a warning."""
        multiplier = self._multiplier if self._estimator.spatial else None
        design, found = self.equation.design, list(self.equation.cautions)
        if not self._estimator.local:
            option = "fit --robust" if self._brief else "--errors robust"
            found += specification.unequal_variance(design, self._estimates, option)
        return [*found, *specification.cautions(design, self._estimator, multiplier)]

    @property
    def cannot_forecast(self) -> str | None:
        """Why this fit cannot forecast populations, if it cannot."""
        if not self.equation.is_growth:
            return f"Only a regression of growth forecasts populations, and this is of {self.outcome}. See predict."
        return self._reduced.obstacle(ahead=True)

    @property
    def facts(self) -> list[str]:
        """The notes under its summary."""
        facts = ["No intercept; R² is centred."] if self.with_intercept else []
        if self.weights is None:
            facts.append("No geometry, so no spatial tests.")
        else:
            islands = f"; no neighbours for {listing(self.weights.islands)}" if len(self.weights.islands) else ""
            facts.append(f"Weights {self.weights.name}, row-standardised{islands}.")
        facts += [self._estimator.sentence, self.equation.design.errors.sentence, *self.equation.notes]
        if self.effects is not None and self.equation.grouping is not None:
            facts.append(f"An intercept for each of {len(self.effects):,} groups by {self.equation.grouping.name}.")
        if isinstance(self._estimates, LocalEstimates):
            facts += self._estimates.ranges
        facts += [f"Eliminated {listing(self.eliminated.index, 40)}."] if len(self.eliminated) else []
        return [fact for fact in [*facts, self._diagnosis.remark, *self.cautions] if fact]

    def diagnostics(self) -> pd.DataFrame:
        """``value`` and ``p_value`` by statistic: fit first, then the tests that apply to the model.

        R² is centred, with or without an intercept, and AIC is −2 ln L + 2k for k coefficients.
        """
        rows = dict(self._diagnosis.statistics)
        if self.with_intercept is not None:
            rows["missed_constant"] = tuple(self.with_intercept.coefficients.loc["intercept", ["estimate", "p_value"]])
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["value", "p_value"], dtype=float)
        return table.rename_axis("statistic")

    def impacts(self) -> pd.DataFrame:
        """The ``direct``, ``indirect`` and ``total`` impact of each term, and their standard errors.

        If a term rises by one everywhere, the mean area's outcome moves by the total impact. The direct part comes
        from its own rise, feedback through its neighbours included, and the indirect part from the others'.
        """
        return self._impacts.copy()

    def impact_of(self, term: str, area: object) -> pd.Series:
        """How far each area's outcome moves if `term` rises by one in that `area` alone, at the last date."""
        return self._reduced.impact_of(term, str(area))

    def predict(self, data: Panel | None = None, at: float | None = None) -> pd.Series:
        """The expected outcome (I − rho W)⁻¹ X b, by id. It makes no use of any area's observed outcome.

        Parameters
        ----------
        data
            Other areas, or the same with other values. By default those of the fit.
        at
            A census, or the date one period after the last. By default the last date that was fitted.
        """
        panel = self.panel if data is None else data
        if not isinstance(panel, Panel):
            raise InputError("predict takes a Panel. Read a file or a data frame with read_areas.")
        return self._reduced.predict(panel, at)

    def same_period(self, kind: str) -> SamePeriodFit:
        """The same terms as a spatial ``"lag"`` or ``"error"`` model, by maximum likelihood."""
        if kind not in ("lag", "error"):
            raise InputError(f"A same-period model is 'lag' or 'error', not {kind!r}.")
        if self._estimator.spatial or self._estimator.local:
            raise InputError(f"same_period starts from least squares, not from {self.name}. Use regress with model=.")
        ESTIMATORS[kind].require_errors(self.equation.design.errors.kind)
        if not self._weights:
            located(self.panel, "spatial weights")
        pairs = zip(self.equation.moments, self._weights, strict=True)
        moments = [replace(moment, weights=weights) for moment, weights in pairs]
        fit = SamePeriodFit(self, kind, replace(self.equation, estimator=kind, moments=moments), self._eliminated)
        warned(fit)
        return fit

    def summary(self) -> TextTable:
        """Coefficients and diagnostics, to print or to export as Markdown or LaTeX."""
        return summary(self)

    def plot_residuals(self) -> Figure:
        """A map of the residuals."""
        from ..viz.maps.themes import plot_residuals

        return plot_residuals(self)

    def forecast(self, to: Any, *, intervals: bool = False) -> Forecast:
        """As `Fit.forecast`, if the outcome is growth and every term is known a census ahead."""
        if problem := self.cannot_forecast:
            raise InputError(problem)
        return super().forecast(to, intervals=intervals)

    def working(self) -> pd.DataFrame:
        """The regressors, the outcome and its residual at the last date."""
        outcome = self.observed.rename(self.equation.outcome.name)
        table = pd.concat([self.regressors, outcome, self.fitted, self.residuals], axis=1)
        return table.loc[self.equation.dates[-1]] if len(self.equation.moments) > 1 else table

    def project(self, years: list[float]) -> Projected:
        """The populations in these years; Model 1's where an area lacks a variable."""
        if problem := self.cannot_forecast:
            raise InputError(problem)
        panel = self.panel
        moment, reasons = self.equation.moment(panel, self.launch + self.step, ahead=True)
        if moment is not None and reasons.empty:
            return Projected(self._rolled(moment, years))
        note(f"Model 1, with the floor, stands in for {self.title} in {reasons_text(reasons, panel)}.")
        projected = adjust.floored_trend(panel.filled, years)
        if moment is not None:
            projected.loc[moment.ids] = self._rolled(moment, years)
        notes = ("fallback: " + reasons).reindex(panel.ids, fill_value="")
        return Projected(projected, notes, (notes == "").map({True: self.name, False: "model1"}))

    @property
    def _eliminated(self) -> dict[str, float] | None:
        return self.eliminated.to_dict() if self._brief else None

    @cached_property
    def _weights(self) -> list[Weights]:
        given, found = self.equation.weights, list[Weights]()
        if isinstance(given, str) and space_of(self.panel) is None:
            return found
        for moment in self.equation.moments:
            found.append(weights_among(self.panel, given, moment.panel, [moment.weights, *found]))
        return found

    @cached_property
    def _multiplier(self) -> Multiplier | None:
        return Multiplier(self._weights) if self._weights else None

    @cached_property
    def _diagnosis(self) -> specification.Diagnosis:
        parts = self.equation.design, self._estimator, self._estimates, self._multiplier
        return specification.diagnose(*parts, brief=self._brief)

    @cached_property
    def _impacts(self) -> pd.DataFrame:
        multiplier = None if self.equation.moments[-1].weights is None else self._multiplier
        return impacts.impacts(self.equation.design.columns, self._estimates, multiplier)

    def _estimate(self) -> Estimates:
        design = self.equation.design
        if self._estimator.local:
            return geographically_weighted(design, located(self.sample, "GWR").flat_centres(), self.equation.bandwidth)
        return specification.estimate(design, self._estimator, self._multiplier if self._estimator.spatial else None)

    def _rolled(self, first: Moment, years: list[float]) -> pd.DataFrame:
        projected = pd.DataFrame(np.inf, index=first.ids, columns=years)
        for passed, (population, growth) in enumerate(islice(self._reduced.steps(first), self._steps_to(years[-1]))):
            for year in (year for year in years if self._steps_to(year) == passed + 1):
                with np.errstate(over="ignore"):
                    projected[year] = population * np.exp(growth * ((year - self.launch) / self.step - passed))
        return projected


class SamePeriodFit(RegressionFit):
    """A spatial lag or error model on the terms of `base`. Its last coefficient is rho or lambda."""

    def __init__(self, base: RegressionFit, kind: str, equation: Equation, eliminated: dict[str, float] | None) -> None:
        super().__init__(Variant(base.model, kind), equation, f"{base.title} + {kind}", eliminated)
        self.base, self.kind, self.log_likelihood = base, kind, self._estimates.log_likelihood

    def __repr__(self) -> str:
        return f"Same-period spatial {self.kind} model on the terms of {self.base.title}"


def warned(fit: RegressionFit) -> RegressionFit:
    """The fit, after a warning of a missed constant and of each other bias."""
    for sentence in filter(None, [fit.missed_constant, *fit.cautions]):
        note(sentence)
    return fit


@dataclass(frozen=True)
class Variant:
    """The model of a fit that was derived from another: by adding an ``intercept``, a ``lag`` or an ``error``."""

    base: Any
    added: str

    @property
    def name(self) -> str:
        return f"{self.base.name}-{self.added}"

    def fit(self, panel: Panel) -> RegressionFit:
        with quietly():
            fit = self.base.fit(panel)
        return (fit.with_intercept or fit) if self.added == "intercept" else fit.same_period(self.added)
