"""A least-squares model as recipes, from which the page fits it again under any weights.

A recipe is an expression in which all that the weights cannot change has been worked out: ``W(log(density))`` becomes
``("W", ("column", 3))``. js/engine/recipes.js follows them.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...areas.panel import counts_of
from ...econometrics.expressions import Expression, Term
from ...models.chi_voss import ChiVoss, lagged, term_named
from ...models.regression import RegressionFit
from ...models.variables import GROWTH, PREVIOUS_GROWTH, Moment, meaning
from .columns import Columns

Recipe = tuple[Any, ...]


class BeyondThePage(Exception):
    """The page cannot fit this model."""


def design_of(fit: RegressionFit, columns: Columns) -> dict[str, Any]:
    """The outcome and the terms. Of those that are ``optional``, backward elimination keeps one."""
    equation, design = fit.equation, fit.equation.design
    extras = design.case_weights, design.groups, design.periods
    if equation.estimator not in ("ols", "slx") or design.errors.kind not in ("plain", "robust"):
        raise BeyondThePage
    if any(extra is not None for extra in extras) or equation.outcome.expression.is_spatial:
        raise BeyondThePage
    terms, optional = _terms(fit)
    return {
        "y": columns.add(fit.observed),
        "terms": [
            {"name": term.name, "recipe": _recipe(term, equation.moments[0], columns), "optional": term in optional}
            for term in terms
        ],
        "spatial": any(term.expression.is_spatial for term in terms),
        "robust": design.errors.kind == "robust",
        "testConstant": fit.with_intercept is not None,
    }


def trial_of(fit: RegressionFit, actual: pd.Series, errors: pd.Series, columns: Columns) -> dict[str, Any]:
    """A forecast of the `actual` counts, named by their year, whose `errors` are known under the fit's weights."""
    (terms, optional), equation = _terms(fit), fit.equation
    own = [term for term in equation.inputs if term not in optional]
    first, fewest = (
        replace(equation, inputs=inputs).moment(fit.panel, fit.launch + fit.step, ahead=True)[0]
        for inputs in ([*own, *optional], own)
    )
    if first is None or fewest is None or (optional and not first.ids.equals(fewest.ids)):
        raise BeyondThePage  # which areas can be forecast depends on the term that is kept
    counts, length = counts_of(first.panel)[fit.launch], (actual.name - fit.launch) / fit.step
    steps = []
    for done in range(math.ceil(length - 1e-9)):
        # Growth of one in each step so far is a unit that the page can scale to the growth that it has forecast.
        later = {fit.launch + step * fit.step: counts * np.exp(step) for step in range(1, done + 1)}
        moment = replace(first, date=fit.launch + (done + 1) * fit.step, later=later)
        steps.append({"share": min(1, length - done), "recipes": [_recipe(term, moment, columns) for term in terms]})
    return {
        "design": design_of(fit, columns),
        "steps": steps,
        "launch": columns.add(counts),
        "actual": columns.add(actual),
        "standIn": columns.add(errors.mask(counts.reindex(errors.index).notna() & errors.notna(), 0)),
    }


def _terms(fit: RegressionFit) -> tuple[list[Term], Sequence[Term]]:
    """The terms, with every neighbour characteristic that Model 4 chose among; and those, if there was a choice."""
    terms = [Term(column.name, column.term.expression) for column in fit.equation.design.columns]
    if not isinstance(fit.model, ChiVoss):
        return terms, []
    dropped = [term_named(name) for name in fit.eliminated.index if name.startswith("W(")]
    kept = [term for term in terms if term.expression.is_spatial and term.name != lagged(PREVIOUS_GROWTH)]
    return [*terms, *dropped], [*kept, *dropped] if dropped else []


def _recipe(term: Term, moment: Moment, columns: Columns) -> Recipe:
    def recipe(node: Expression) -> Recipe:
        if node.parts and (node.is_spatial or any(_forecast_in(each, moment) for each in node.variables)):
            if node.kind in ("C", "is") or any(part.kind == "text" for part in node.parts):
                raise BeyondThePage
            return (node.kind, *map(recipe, node.parts))
        column = "column", columns.add(pd.Series(moment.values(Term(term.name, node)), index=moment.ids))
        return (*forecast, column) if node.kind == "variable" and (forecast := _forecast_in(node, moment)) else column

    return recipe(term.expression)


def _forecast_in(variable: Expression, moment: Moment) -> tuple[str, int] | None:
    """Whether a variable follows the forecast's ``growth`` or its ``people``, and those of which step."""
    kind = meaning(moment.panel, variable.text)
    if not moment.later or kind not in (GROWTH, PREVIOUS_GROWTH, "population", "density"):
        return None
    year = moment.year(variable.lag + (kind == PREVIOUS_GROWTH))
    follows = "growth" if kind in (GROWTH, PREVIOUS_GROWTH) else "people"
    return (follows, list(moment.later).index(year)) if year in moment.later else None
