"""Chi and Voss's regression Models 2, 3 and 4: their settings, and the choice of their terms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ..areas.panel import Panel, has_polygons, space_of
from ..common.messages import InputError, listing, note
from ..econometrics.covariance import Errors
from ..econometrics.expressions import Expression, Term, parse, split_terms
from ..econometrics.formulas import INTERCEPT, Formula
from ..econometrics.least_squares import eliminate
from ..weights import spec
from ..weights.matrix import Weights
from .base import require_censuses
from .regression import RegressionFit, warned
from .specification import Specification
from .variables import GROWTH, PREVIOUS_GROWTH, meaning

if TYPE_CHECKING:
    from libpysal.graph import Graph
    from libpysal.weights import W

# The paper stops at "four or five" variables, previous growth among them.
_MOST_SELECTED = 4


@dataclass(frozen=True)
class ChiVoss:
    """A regression of growth on what was known one census earlier, so that it can be run forward.

    With g(t) = ln(P(t) / P(t−1)):

    - Model 2: g(t) = a g(t−1) + X(t−1) b
    - Model 3 adds the neighbours' previous growth, W g(t−1)
    - Model 4 also adds a neighbour characteristic, W x(t−1)

    It is fitted to the last three censuses. If they are unevenly spaced, previous growth is scaled to the
    length of the last interval. An area with a zero or a gap in its counts or covariates is left out, with a
    warning, and is forecast by Model 1.

    Parameters
    ----------
    model
        2, 3 or 4.
    covariates
        Expressions such as ``"sqrt(old)"``, used as given. By default ``log(density)`` where there are
        polygons, and none otherwise.
    lag_covariates
        Model 4's neighbour characteristics. By default one is chosen as in the paper: the neighbours' means
        of all covariates go in, and the weakest goes out until one is left.
    weights
        A text form such as ``"queen"``, a `Weights`, or a libpysal `Graph` or `W`. Model 2 uses them only for
        diagnostics.
    select
        Run the paper's backward elimination on Model 2's terms: drop the weakest covariate until at most four
        are left and all have p < 0.05. Previous growth always stays. Of `lag_covariates`, one is kept.
    intercept
        Add a constant. The paper does not, because overall growth changes from decade to decade. A fit
        without one warns if it is missed: see `RegressionFit.missed_constant`.
    robust
        Use standard errors that allow for unequal variance (HC1), also in the elimination and in `same_period`.

    Examples
    --------
    >>> import spatiodemog as sd
    >>> fit = ChiVoss(4, covariates=["log(population)"]).fit(sd.datasets.michigan())
    >>> fit.coefficients.index.tolist()
    ['previous_growth', 'log(population)', 'W(previous_growth)', 'W(log(population))']
    """

    model: int
    _: KW_ONLY
    covariates: Sequence[str] | None = None
    lag_covariates: Sequence[str] | None = None
    weights: str | Weights | Graph | W = "knn:7"
    select: bool = False
    intercept: bool = False
    robust: bool = False

    def __post_init__(self) -> None:
        if self.model not in (2, 3, 4):
            raise InputError(f"The regression models are 2, 3 and 4, not {self.model!r}. Model 1 is VossKale (model1).")
        for option in ("covariates", "lag_covariates"):
            if (given := getattr(self, option)) is not None:
                object.__setattr__(self, option, _terms(given))
        if self.lag_covariates and self.model != 4:
            raise InputError(
                f"Model {self.model} has no neighbour characteristics. Use Model 4, or name no lag covariates."
            )
        if isinstance(self.weights, str):
            spec.parse(self.weights)
        for option in ("select", "intercept", "robust"):
            if not isinstance(given := getattr(self, option), int | np.bool_ | None):
                more = " For clustered or Conley errors, use regress." * (option == "robust")
                raise InputError(f"{option} is True or False, not {given!r}.{more}")

    @property
    def name(self) -> str:
        """``model2``, ``model3`` or ``model4``."""
        return f"model{self.model}"

    def fit(self, panel: Panel) -> RegressionFit:
        """Fit to the last three censuses of the panel."""
        require_censuses(panel, 3, f"Model {self.model}")
        covariates, choices = self._covariates_for(panel), [lagged(term) for term in self.lag_choices(panel)]
        if self.model == 4 and not choices:
            raise InputError(
                "Model 4 needs a covariate for its neighbour characteristic. "
                'Name one, such as --covariates "log(population)", or use Model 3.'
            )
        own = [PREVIOUS_GROWTH, *covariates]
        terms = [term_named(name) for name in [*own, *([] if self.model == 2 else [lagged(PREVIOUS_GROWTH)]), *choices]]
        _require_numbers(terms, panel)
        formula = Formula(parse(GROWTH), tuple((term,) for term in terms), bool(self.intercept))
        specification = Specification(formula, "ols", self.weights, Errors("robust" if self.robust else "plain"))
        equation = specification.on(panel, panel.years[-1:], f"Model {self.model}")

        design, dropped = equation.design, {}
        if self.select:
            model2 = design.only([each for each in design.columns if each.constant or each.name in own])
            dropped = eliminate(model2, covariates, least=0, most=_MOST_SELECTED)
        left_out = set(dropped)
        if self.lag_covariates is None and {*choices} - {*map(lagged, dropped)}:
            # Neighbour characteristics come from the covariates that survive, if any do.
            left_out |= {*map(lagged, dropped)}
        design = design.only([each for each in design.columns if each.name not in left_out])
        if self.lag_covariates is None or self.select:
            dropped |= eliminate(design, [name for name in choices if name not in left_out], least=1, most=1)
        equation = equation.only([each for each in design.columns if each.name not in dropped])
        return warned(RegressionFit(self, equation, f"Model {self.model}", dropped))

    def as_model(self, number: int) -> ChiVoss:
        """These settings for another of the three models."""
        return replace(self, model=number, lag_covariates=self.lag_covariates if number == 4 else None)

    def _covariates_for(self, panel: Panel) -> Sequence[str]:
        if self.covariates is not None:
            return self.covariates
        return ["log(density)"] if has_polygons(panel) else []

    def lag_choices(self, panel: Panel) -> Sequence[str]:
        """What Model 4 may take its neighbour characteristic from."""
        if self.model != 4:
            return []
        return self._covariates_for(panel) if self.lag_covariates is None else self.lag_covariates


def fit_models(panel: Panel, only: int | None, settings: dict) -> list[RegressionFit]:
    """The named model, or else each of the three that the data and the settings allow."""
    model = ChiVoss(only or 4, **settings)
    if only is not None:
        return [model.fit(panel)]
    numbers = [2, 3, 4]
    if space_of(panel) is None and not {"weights", "lag_covariates"} & settings.keys():
        numbers = [2]
        note("The data have no geometry, so only Model 2 is fitted.")
    elif not model.lag_choices(panel):
        numbers = [2, 3]
        note('Model 4 is left out, as it needs a covariate. Name one, such as --covariates "log(population)".')
    if "lag_covariates" in settings:
        # Likelihoods compare only on the same areas, and Model 4 may lose more than the others.
        panel = panel if len(sample := model.fit(panel).sample) == len(panel) else sample
    return [model.as_model(number).fit(panel) for number in numbers]


def lagged(name: str) -> str:
    """The name of the neighbours' mean of a term."""
    return f"W({name})"


def term_named(name: str) -> Term:
    """A row of the paper's table as a term of a formula, in which covariates date from the start of the period.

    >>> term_named("W(sqrt(old))").expression == parse("W(sqrt(lag(old)))").expression
    True
    """

    def at_start(variable: Expression) -> Expression:
        if variable.text == PREVIOUS_GROWTH:
            return variable
        # A covariate named growth is a column of the data.
        return replace(variable, text="Growth" if variable.text == GROWTH else variable.text).earlier()

    return Term(name, parse(name).expression.mapped(at_start))


def _require_numbers(terms: Sequence[Term], panel: Panel) -> None:
    for term in terms:
        inner = term.expression.parts[0] if term.expression.kind == "W" else term.expression
        if inner.kind == "C" or (inner.kind == "variable" and meaning(panel, inner.text) == "category"):
            raise InputError(
                f"{term.name} holds categories, and Models 2 to 4 take numbers. Pick one, as in \"kind == 'city'\", "
                "or use regress, where C(kind) gives each its own coefficient."
            )


def _terms(given: Sequence[str]) -> tuple[str, ...]:
    terms = tuple(split_terms(given) if isinstance(given, str) else (term.strip() for term in given))
    if repeats := sorted({term for term in terms if terms.count(term) > 1}):
        raise InputError(f"{listing(repeats)} is named twice, and the two columns would be collinear. Name it once.")
    if own := [term for term in terms if term in (PREVIOUS_GROWTH, INTERCEPT.name) or term.startswith("W(")]:
        raise InputError(
            f"{listing(own)} cannot be named as a covariate. Previous growth is always included; "
            "use --intercept for a constant and --lag-covariates for neighbours' means."
        )
    return terms
