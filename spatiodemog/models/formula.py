"""Any regression, given by a formula, as a model like the others."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

from ..areas.panel import Panel, as_year, chosen_years, covariates_of
from ..common.messages import InputError, listing, note
from ..econometrics.covariance import Errors
from ..econometrics.estimators import ESTIMATORS
from ..econometrics.expressions import parse, split_terms
from ..econometrics.formulas import read_formula
from ..weights import spec
from ..weights.matrix import Weights
from .regression import RegressionFit, warned
from .specification import Specification
from .variables import GROWTH

if TYPE_CHECKING:
    from libpysal.graph import Graph
    from libpysal.weights import W

_PERIOD = ("period", "year")


@dataclass(frozen=True)
class Regression:
    """A spatial regression of any outcome. One of ``growth``, on terms known a census ahead, is a forecasting method.

    A row is an area at a date. ``growth`` is log growth over the period that ends there, ``lag(x)`` is x one census
    earlier, ``W(x)`` the neighbours' mean and ``C(x)`` a category. With X the terms, the most general model is

        y = rho W y + X b + W X t + u,    u = lambda W u + e

    An area that lacks a variable is left out, with a warning, and the weights are built among the rest.

    Parameters
    ----------
    formula
        Such as ``"growth ~ lag(growth) + log(lag(density)) + C(kind)"``. There is an intercept unless it has ``- 1``.
    model
        ``ols``; ``slx`` (t); ``lag`` (rho); ``error`` (lambda); ``durbin`` (rho and t); ``durbin-error`` (lambda and
        t); ``sarar`` (rho and lambda, by GMM); or ``gwr``, with coefficients for each area.
    at
        The dates of the rows: some censuses, ``"all"`` that the formula can use, or ``"last:2"``, which moves with the
        launch in a backtest. The last by default.
    weights
        A text form such as ``"queen"``, a `Weights`, or a libpysal `Graph` or `W`.
    effects
        What has an intercept of its own: ``"period"``, ``"parent"`` or another column, or both.
    errors
        ``plain``, ``robust``, ``cluster:parent`` (or another column) or ``conley:50km``.
    case_weights
        An expression to which the precision of a row is proportional, such as ``"lag(population)"``.
    regimes
        A column or a condition, such as ``"lag(density) > 100"``. Each of its values gets its own coefficients.
    bandwidth
        For GWR, the number of nearest areas in each fit. By default that with the lowest AICc.

    Examples
    --------
    >>> import spatiodemog as sd
    >>> pooled = Regression("growth ~ lag(growth)", model="lag", at="last:2", effects="period")
    >>> pooled.fit(sd.datasets.michigan()).coefficients.index.tolist()
    ['period[1970]', 'period[1980]', 'lag(growth)', 'rho']
    """

    formula: str
    _: KW_ONLY
    model: str = "ols"
    at: float | Iterable[float] | str | None = None
    weights: str | Weights | Graph | W = "knn:7"
    effects: str | Sequence[str] = ()
    errors: str = "plain"
    case_weights: str | None = None
    regimes: str | None = None
    bandwidth: int | None = None

    def __post_init__(self) -> None:
        if self.model not in ESTIMATORS:
            raise InputError(f"Unknown model {self.model!r}. Choose from {listing(ESTIMATORS)}.")
        effects = split_terms(self.effects) if isinstance(self.effects, str) else self.effects or ()
        object.__setattr__(self, "effects", tuple(dict.fromkeys(effects)))
        object.__setattr__(self, "at", _dates_named(self.at))
        if isinstance(self.weights, str):
            spec.parse(self.weights)
        _ = self.specification  # refuses what cannot be read or combined

    @property
    def name(self) -> str:
        """The model, as ``ols`` or ``lag``."""
        return self.model

    @property
    def specification(self) -> Specification:
        """These settings, parsed."""
        groups = [name for name in self.effects if name.lower() not in _PERIOD]
        if len(groups) > 1:
            raise InputError(f"Effects are for the period and one column. Put C({groups[1]}) in the formula instead.")
        return Specification(
            read_formula(str(self.formula)),
            self.model,
            self.weights,
            Errors.named(self.errors),
            by_period=len(groups) < len(self.effects),
            grouping=parse(groups[0]) if groups else None,
            case_weights=None if self.case_weights is None else parse(str(self.case_weights)),
            regimes=None if self.regimes is None else parse(str(self.regimes)),
            bandwidth=self.bandwidth,
        )

    @property
    def columns(self) -> list[str]:
        """The names of the variables that it reads."""
        return list(dict.fromkeys(variable.text for variable in self.specification.variables))

    def fit(self, panel: Panel) -> RegressionFit:
        """Estimate on a panel, whose last census is the launch of any forecast."""
        if not isinstance(panel, Panel):
            raise InputError("Regression.fit takes a Panel. For a file or a data frame, call regress.")
        if GROWTH in self.columns and GROWTH in covariates_of(panel) and panel.years:
            note("growth is log growth from the counts. For the data's own column of that name, write Growth.")
        equation = self.specification.on(panel, self._dates(panel), "the regression")
        return warned(RegressionFit(self, equation, ESTIMATORS[self.model].title))

    def _dates(self, panel: Panel) -> Sequence[float | None]:
        if not panel.years:
            if self.at is not None:
                raise InputError("The data have no counts at two dates, so there are none to choose. Leave out --at.")
            return [None]
        possible = self.specification.possible_dates(panel)
        if isinstance(self.at, tuple):
            if absent := [date for date in chosen_years(panel.years, self.at) if date not in possible]:
                raise InputError(
                    f"The outcome, a covariate or a census that the lags need is lacking for {listing(absent)}. "
                    f"Choose from {listing(possible, 30)}."
                )
            return self.at
        count = 1 if self.at is None else len(possible) if self.at == "all" else int(str(self.at).partition(":")[2])
        if count > len(possible):
            raise InputError(
                f"The formula can be fitted only at {listing(possible)}, not at {count} dates. Pool fewer."
            )
        if possible[-1] != panel.years[-1]:
            note(f"The outcome is last known in {possible[-1]}, so the regression ends there.")
        return possible[-count:]


def _dates_named(at: float | Iterable[float] | str | None) -> tuple[float, ...] | str | None:
    if at is None:
        return None
    if isinstance(at, str) and re.fullmatch(r"all|last:[1-9]\d*", at.strip().lower()):
        return at.strip().lower()
    given = split_terms(at) if isinstance(at, str) else at if isinstance(at, Iterable) else [at]
    try:
        dates = tuple(sorted({as_year(date) for date in given}))
    except InputError:
        dates = ()
    if not dates:
        raise InputError(f"Cannot read the dates {at!r}. Write 1990,2000, or all, or last:2.")
    return dates
