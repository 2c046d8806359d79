"""What an estimated equation expects: of other data, of a change in one area, and of the periods to come."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
import pandas as pd

from ..areas.panel import Panel, as_year, counts_of
from ..common.messages import InputError, listing, note
from ..econometrics.design import Estimates
from ..econometrics.expressions import Term, as_categories
from ..econometrics.gwr import LocalEstimates
from ..econometrics.impacts import channels
from ..econometrics.likelihood import is_stable
from ..econometrics.multiplier import Multiplier
from .equation import Equation, regressors
from .variables import Moment, reasons_text


@dataclass(frozen=True, eq=False)
class ReducedForm:
    """The expected outcome (I − rho W)⁻¹ X b, which makes no use of any area's observed outcome."""

    equation: Equation
    estimates: Estimates

    def obstacle(self, ahead: bool) -> str | None:
        """Why nothing can be predicted, at a census or `ahead` of the last; None if it can."""
        if ahead and (terms := self.equation.needs_future):
            return (
                f"{listing(terms)} needs the future: it is not known until the end of the period to be forecast. "
                "Use its value a census earlier, as in lag(x)."
            )
        if not is_stable(self.estimates.rho):
            return f"With rho at {self.estimates.rho:.3f}, the model has no stable expected outcome. Use another model."
        return None

    def predict(self, panel: Panel, at: float | None) -> pd.Series:
        date = self.equation.moments[-1].date if at is None else as_year(at)
        ahead = date is not None and date not in panel.years
        if ahead and not (panel.years and date == as_year(2 * panel.years[-1] - panel.years[-2])):
            raise InputError(f"A prediction is for a census, or one period after the last; {date} is neither.")
        if problem := self.obstacle(ahead):
            raise InputError(problem)
        moment, reasons = self.equation.moment(panel, date, ahead)
        if len(reasons):
            note(f"There is no prediction for {reasons_text(reasons, panel)}.")
        values = pd.Series(np.nan, index=panel.ids, name=self.equation.outcome.name)
        if moment is not None:
            values[moment.ids] = self._spreading(moment)(self._linear(moment))
        return values

    def impact_of(self, term: str, area: str) -> pd.Series:
        """One column of the matrix of effects. With regimes, each area responds by its own regime's coefficients."""
        columns, moment = self.equation.design.columns, self.equation.moments[-1]
        named = channels(columns) | channels([replace(column, regime="") for column in columns])
        if term not in named:
            raise InputError(f"There is no impact of {term!r}. Choose from {listing(channels(columns), 30)}.")
        if area not in moment.ids:
            raise InputError(f"The regression does not hold the area {area!r}. Give an id, such as {moment.ids[0]}.")
        if problem := self.obstacle(ahead=False):
            raise InputError(problem)
        source, total = columns[min(named[term].values())].source[0], np.zeros(len(moment.ids))
        for place, column in enumerate(columns):
            if column.source[0] == source:
                change = (moment.ids == area).astype(float)
                for _ in range(column.source[1]):
                    change = moment.neighbours(change)
                share = 1 if column.within is None else moment.values(Term(column.regime, column.within))
                total += self._coefficients(moment)[..., place] * share * change
        return pd.Series(self._spreading(moment)(total), index=moment.ids, name=f"impact of {term} in {area}")

    def steps(self, first: Moment) -> Iterator[tuple[pd.Series, np.ndarray]]:
        """Period after period, the people at its start and their log growth; until some count is out of all bounds."""
        launch, length, spread = first.year(1), first.length(0), self._spreading(first)
        population, later = counts_of(first.panel)[launch], dict[float, pd.Series]()
        for number in count(1):
            end = launch + number * length
            growth = spread(self._linear(replace(first, date=end, later=dict(later))))
            yield population, growth
            with np.errstate(over="ignore"):
                later[end] = population = population * np.exp(growth)
            if not population.between(1e-100, 1e100).all():
                return

    def _coefficients(self, moment: Moment) -> np.ndarray:
        if isinstance(self.estimates, LocalEstimates):
            return self.estimates.local.loc[moment.ids].to_numpy()
        return self.estimates.values.to_numpy()[: len(self.equation.design.columns)]

    def _spreading(self, moment: Moment) -> Callable[[np.ndarray], np.ndarray]:
        """A function that multiplies by (I − rho W)⁻¹."""
        return np.asarray if moment.weights is None else Multiplier([moment.weights]).solver(self.estimates.rho)

    def _linear(self, moment: Moment) -> np.ndarray:
        """X b, with the groups' effects. Growth is for a period as long as the moment's."""
        design, grouping = self.equation.design, self.equation.grouping
        values = (regressors(design.columns, moment).to_numpy() * self._coefficients(moment)).sum(axis=1)
        if design.groups is not None and grouping is not None:
            values += self.estimates.effects[
                design.groups.categories.get_indexer(as_categories(moment.values(grouping)))
            ]
        return values * (moment.length(0) / moment.lengths[0] if self.equation.is_growth and moment.lengths else 1)
