"""From a regression's parsed settings to the rows and columns that they stand for in a panel."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..areas.panel import Panel, covariates_of, located
from ..common.messages import InputError, counted, listing, note
from ..econometrics import formulas
from ..econometrics.covariance import Errors
from ..econometrics.design import Design, independent
from ..econometrics.estimators import ESTIMATORS
from ..econometrics.expressions import Expression, Term, as_categories, parse
from ..econometrics.formulas import Column, Formula
from .equation import Equation, regressors, weights_among
from .variables import COUNTED, GROWTH, PREVIOUS_GROWTH, Moment, changes, meaning, reasons_text

_DATES_NAMED = 2
_FEW_CLUSTERS = 20
_UNEVEN = 1.25
_MOST_CELLS = 200_000_000


@dataclass(frozen=True, eq=False)
class Specification:
    """What to estimate and how. `by_period` gives each date an intercept, and `grouping` each of its categories."""

    formula: Formula
    estimator: str
    weights: Any
    errors: Errors = field(default_factory=Errors)
    by_period: bool = False
    grouping: Term | None = None
    case_weights: Term | None = None
    regimes: Term | None = None
    bandwidth: int | None = None

    def __post_init__(self) -> None:
        estimator, kind = ESTIMATORS[self.estimator], self.errors.kind
        estimator.require_errors(kind)
        used = {"group effects": self.grouping, "case weights": self.case_weights, "regimes": self.regimes}
        for option in (option for option, term in used.items() if term is not None):
            estimator.require(option)
        if self.bandwidth is not None and not (estimator.local and isinstance(self.bandwidth, int | np.integer)):
            raise InputError("A bandwidth is a whole number of areas, for gwr alone. Leave it out, or use that model.")

    @property
    def inputs(self) -> list[Term]:
        """The terms that a prediction reads."""
        return [*self.formula.factors, *(term for term in (self.regimes, self.grouping) if term is not None)]

    @property
    def terms(self) -> list[Term]:
        clusters = [parse(self.errors.by)] if self.errors.kind == "cluster" else []
        return [self.formula.outcome, *self.inputs, *clusters, *([self.case_weights] if self.case_weights else [])]

    @property
    def variables(self) -> list[Expression]:
        return list(dict.fromkeys(each for term in self.terms for each in term.expression.variables))

    def possible_dates(self, panel: Panel) -> list[float]:
        """The censuses that have enough before them, at which the outcome is observed and every covariate has begun."""
        spans = {GROWTH: 1, PREVIOUS_GROWTH: 2}
        depth = max(each.lag + spans.get(meaning(panel, each.text), 0) for each in self.variables)
        if depth >= len(panel.years):
            raise InputError(
                f"The formula needs {depth + 1} censuses, but there are only {listing(panel.years)}. "
                "Add an earlier one, or use fewer lags."
            )
        observed = self.formula.outcome.expression.variables

        def known(variable: Expression, place: int) -> bool:
            table, year = covariates_of(panel).get(variable.text.lower()), panel.years[place - variable.lag]
            if table is None or meaning(panel, variable.text) != "dated":
                return True
            return year in table if variable in observed else year >= table.columns[0]

        places = range(depth, len(panel.years))
        found = [panel.years[place] for place in places if all(known(each, place) for each in self.variables)]
        if not found:
            raise InputError(
                f"At none of the censuses {listing(panel.years[depth:])} are {self.formula.outcome.name} and its terms "
                "all known. Add the years that they lack, or name the column of one year, as in old1990."
            )
        return found

    def on(self, panel: Panel, dates: Sequence[float | None], what: str) -> Equation:
        """The equation at these dates of a panel. `what` names it in messages."""
        if len(dates) > 1:
            self._check_pooling(panel, dates)
        moments = self._moments(panel, dates, what)
        index = _index(moments)
        y = pd.Series(_numbers(self.formula.outcome, moments), index=index)
        if len(y) > 1 and np.ptp(y) == 0 and self.formula.outcome.name != GROWTH:
            raise InputError(f"{self.formula.outcome.name} is the same in every area, so there is nothing to explain.")
        levels = self._levels(moments)
        columns = self._columns(levels, moments)
        x = pd.concat([regressors(columns, moment) for moment in moments]).set_axis(index)
        periods = index.get_level_values(0).to_numpy() if len(moments) > 1 else None
        design = Design(y, x, columns, self._errors(panel, moments), self._case_weights(moments), periods=periods)
        if self.grouping is not None:
            design = _absorbing(design, as_categories(_stacked(self.grouping, moments)))
        notes = [f"Case weights {self.case_weights.name}."] if self.case_weights else []
        if self.regimes is not None:
            supposed = "A regime's impacts suppose that every area belongs to it."
            notes.append(f"Regimes by {self.regimes.name}, with one error variance. {supposed}")
        parts = panel, self.formula.outcome, self.inputs, levels, self.grouping, moments, design
        equation = Equation(*parts, self.estimator, self.weights, self.bandwidth, notes, self._nickell(design, panel))
        y.name = equation.label
        return equation

    def _nickell(self, design: Design, panel: Panel) -> list[str]:
        """A caution if each area has an effect of its own, beside terms that hold its earlier outcomes."""
        if design.groups is None or len(design.groups.categories) < design.y.index.get_level_values(-1).nunique():
            return []

        def sources(term: Term) -> set[str]:
            names = (each.text for each in term.expression.variables)
            return {GROWTH if meaning(panel, name) in COUNTED else name.lower() for name in names}

        terms = [term.name for term in self.formula.factors if sources(term) & sources(self.formula.outcome)]
        caution = f"An effect for each area biases {listing(terms)} downward, the more the fewer the periods."
        return [caution] if terms else []

    def _check_pooling(self, panel: Panel, dates: Sequence[float | None]) -> None:
        ESTIMATORS[self.estimator].require("pooled dates")
        outcome = self.formula.outcome
        if not any(changes(panel, each.text) for each in outcome.expression.variables):
            raise InputError(f"{outcome.name} has no dates, so pooling would count each area twice. Leave out --at.")
        if any(meaning(panel, each.text) == GROWTH for each in outcome.expression.variables):
            lengths = [Moment(panel, date).length(0) for date in dates]
            if max(lengths) > _UNEVEN * min(lengths):
                note(
                    f"The pooled periods last from {min(lengths):g} to {max(lengths):g} years, and growth is not "
                    "scaled to one length. Choose evenly spaced censuses with --years."
                )

    def _moments(self, panel: Panel, dates: Sequence[float | None], what: str) -> list[Moment]:
        estimator, moments = ESTIMATORS[self.estimator], list[Moment]()
        spatial = estimator.spatial or estimator.durbin or any(term.expression.is_spatial for term in self.terms)
        periods, left_out = tuple(date for date in dates if date is not None), {}
        for date in dates:
            moment, reasons = Moment(panel, date, periods=periods).usable(self.variables)
            when = f" for {date}" if len(dates) > 1 else ""
            if moment is None:
                raise InputError(
                    f"No area can enter {what}{when}: {reasons_text(reasons, panel)}. "
                    "Choose other censuses or covariates, or use model1."
                )
            if len(reasons):
                left_out[date] = reasons
            known = [each.weights for each in moments]
            weights = weights_among(panel, self.weights, moment.panel, known) if spatial else None
            moments.append(replace(moment, weights=weights))
        for date, reasons in list(left_out.items())[-_DATES_NAMED:]:
            when = f" for {date}" if len(dates) > 1 else ""
            note(f"The regression{when} leaves out {reasons_text(reasons, panel)}. Weights are built among the rest.")
        if earlier := list(left_out)[:-_DATES_NAMED]:
            note(f"It also leaves out {sum(len(left_out[date]) for date in earlier):,} rows for {listing(earlier)}.")
        return moments

    def _levels(self, moments: Sequence[Moment]) -> dict[Expression, list[str]]:
        levels, rows = {}, sum(len(moment.ids) for moment in moments)
        for term in self.inputs:
            values = _stacked(term, moments)
            if values.dtype != object and term not in (self.regimes, self.grouping):
                continue
            levels[term.expression] = found = _in_order(pd.unique(as_categories(values)))
            if len(found) > max(2, rows // 2) or (term != self.grouping and len(found) * rows > _MOST_CELLS):
                raise InputError(
                    f"{term.name} has {len(found):,} different values ({listing(found, 3)}) in {rows:,} rows, too many "
                    "for categories. Use a coarser column or a condition such as x > 100; for many groups, --effects."
                )
        return levels

    def _columns(self, levels: Mapping[Expression, list[str]], moments: Sequence[Moment]) -> list[Column]:
        formula = replace(self.formula, intercept=True) if self.by_period or self.grouping else self.formula
        own = {term.expression for term in formula.factors if _stacked(term, moments[:1]).dtype == object}
        columns = formulas.columns_of(formula, {each: levels[each] for each in own})
        if ESTIMATORS[self.estimator].durbin:
            columns = formulas.with_neighbours(columns)
        if self.by_period:
            if moments[0].date is None:
                raise InputError("The data have no dates, so there are no periods to have effects. Leave them out.")
            columns = formulas.with_periods(columns, moments[0].periods)
        if self.regimes is not None:
            columns = formulas.in_regimes(columns, self.regimes, levels[self.regimes.expression])
        names = pd.Index([*(column.name for column in columns), "rho", "lambda"])
        if names.has_duplicates:
            raise InputError(f"{listing(names[names.duplicated()])} names another coefficient. Write it in capitals.")
        return columns

    def _errors(self, panel: Panel, moments: Sequence[Moment]) -> Errors:
        if self.errors.kind == "conley":
            space = located(panel, "Conley errors")
            space.require_units("a distance in Conley errors")
            places = np.concatenate([panel.ids.get_indexer(moment.ids) for moment in moments])
            errors = replace(self.errors, groups=places, space=space)
            if errors.metres > np.ptp(space.centres[places], axis=0).max() / 3:
                note(f"{errors.by} is over a third of the study area's width, so Conley errors will be too small.")
            return errors
        if self.errors.kind != "cluster":
            return self.errors
        groups, names = pd.factorize(_stacked(parse(self.errors.by), moments))
        if len(names) < 2:
            raise InputError(
                f"{self.errors.by} makes one cluster, which has no standard errors. Choose another column."
            )
        if len(names) < _FEW_CLUSTERS:
            note(f"There are only {len(names)} clusters, so clustered standard errors may be too small.")
        return replace(self.errors, groups=groups)

    def _case_weights(self, moments: Sequence[Moment]) -> np.ndarray | None:
        if self.case_weights is None:
            return None
        weights = _numbers(self.case_weights, moments)
        if (weights <= 0).any():
            ids = _index(moments).get_level_values(-1)[weights <= 0].unique()
            raise InputError(
                f"The case weights {self.case_weights.name} are zero or below for {counted(ids)}. Use others, or "
                "remove those areas."
            )
        return weights


def _absorbing(design: Design, groups: np.ndarray) -> Design:
    """The design with an effect for each group, less the constants that those replace: the first, and any nested."""
    design = replace(design, groups=pd.Categorical(groups))
    constants = [column for column in design.columns if column.constant][::-1]
    values = design.x[[column.name for column in constants]].to_numpy()
    kept = [constants[place] for place in independent(design.within(values)[0], np.linalg.norm(values, axis=0))]
    if not (columns := [column for column in design.columns if not column.constant or column in kept]):
        raise InputError("With effects for groups, the formula needs a term besides the intercept. Add one.")
    return design.only(columns)


def _index(moments: Sequence[Moment]) -> pd.Index:
    if len(moments) == 1:
        return moments[0].ids
    return pd.concat({moment.date: moment.ids.to_series() for moment in moments}, names=["year", "id"]).index


def _stacked(term: Term, moments: Sequence[Moment]) -> np.ndarray:
    return np.concatenate([moment.values(term) for moment in moments])


def _numbers(term: Term, moments: Sequence[Moment]) -> np.ndarray:
    if (values := _stacked(term, moments)).dtype == object:
        raise InputError(
            f"{term.name} holds categories ({listing(pd.unique(values), 3)}), where numbers are needed. Name another "
            "column, or pick one category, as in I(kind == 'city')."
        )
    return values


def _in_order(levels: np.ndarray) -> list[str]:
    try:
        return sorted(levels, key=float)
    except ValueError:
        return sorted(levels)
