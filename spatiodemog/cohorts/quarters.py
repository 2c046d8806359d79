"""Group quarters: prisons, colleges and barracks, whose people are replaced and so do not age."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..areas.panel import with_names
from ..common.messages import InputError, counted, listing, note
from .bands import Banded, on_lines
from .forecast import CohortForecast
from .groups import FEMALE, MALE, sex_key
from .panel import CohortPanel, by_age
from .protocols import Fit, Model

_WHAT = "The group quarters"
_ADULTS, _MARKED, _STANDARD_ERRORS, _AGEING = (15, 65), 0.1, 8, 0.4
_LARGE_PART = 0.2


@dataclass(frozen=True, eq=False)
class GroupQuarters:
    """Any cohort method, applied to those in households alone. The others are added back as they were at the launch.

    Parameters
    ----------
    model
        The method, such as ``Auto()``.
    table
        ``id`` and ``population``, with any of ``year``, ``sex`` and ``age``. An absent row is zero. Ages may be in
        wider bands than the counts; within a band, people are placed where the area's ages stand out.
    planned
        Follow the rows dated after the launch, as for a prison that is to close. By default they are not looked at.

    Examples
    --------
    >>> from spatiodemog import cohorts
    >>> college = pd.DataFrame({"id": ["07"], "age": ["20-24"], "population": [15]})
    >>> forecast = GroupQuarters(cohorts.Auto(), college).fit(cohorts.simulate(30, kind="ages")).forecast(2030)
    >>> forecast.to_frame().groupby("year")["group_quarters"].sum().round().tolist()
    [15.0, 15.0]
    """

    model: Model
    table: pd.DataFrame
    planned: bool = False

    @property
    def name(self) -> str:
        """That of the method."""
        return self.model.name

    def fit(self, panel: CohortPanel) -> QuartersFit:
        """Fit the method to the panel less its group quarters."""
        quarters = Quarters(self.table, by_age(panel), self.planned)
        return QuartersFit(self.model.fit(quarters.households), quarters)


@dataclass(frozen=True, eq=False)
class QuartersFit:
    """What `GroupQuarters.fit` returns. `households` is the method's own fit."""

    households: Fit
    quarters: Quarters

    def forecast(self, to: float | Iterable[float], **options: object) -> CohortForecast:
        """The method's forecast, with the group quarters added."""
        return self.quarters.added_to(self.households.forecast(to, **options))


class Quarters:
    """A table of group quarters, laid over a panel. `households` is the panel without them."""

    def __init__(self, table: pd.DataFrame, panel: CohortPanel, planned: bool = False) -> None:
        given, years = Banded.of(table, panel, "population", _WHAT), np.array(panel.years)
        if given.places.name != "id":
            raise InputError(f"{_WHAT} need a column id, which says in what area they are.")
        dates = np.array(given.years or years[-1:])
        values, past = np.nan_to_num(given.values), dates <= years[-1]
        if not past.any():
            raise InputError(f"{_WHAT} begin in {dates[0]:g}, after the launch. Give those of {panel.years[-1]} too.")
        if not panel.sexes:
            values = values.sum(axis=2, keepdims=True)
        if len(given.labels) == 1 and given.cover.all():
            note(f"{_WHAT} have no ages, so they are placed in the groups where each area stands out.")
        if (outside := ~given.cover.any(axis=1) & values.any(axis=(0, 1, 2))).any():
            note(f"The counts hold nobody of {listing(np.array(given.labels)[outside])}, so those rows are not used.")
        known = (years >= dates[0]) | (years == years[-1])
        held = np.zeros_like(panel.counts)
        for at, wanted in zip(np.flatnonzero(known), on_lines(values[past], dates[past], years[known]), strict=True):
            held[at] = _placed(wanted, panel.counts[at], given.cover)
            if years[at] in dates:
                _require_room(held[at], panel.counts[at], panel, years[at])
        held = np.minimum(held, panel.counts)
        first = known.argmax()
        held[:first] = _earlier(panel.counts[:first], panel.counts[first], held[first])
        self.panel, self.households = panel, panel.holding(panel.counts - held)
        self._dates, self._path = [years[-1]], held[-1:]
        if planned and not past.all():
            # An area without a row in a later year has no plan, and stays as it was.
            for date, rows in zip(dates[~past], given.values[~past], strict=True):
                wanted = np.nan_to_num(rows) if panel.sexes else np.nansum(rows, axis=1, keepdims=True)
                plan = _placed(wanted, panel.counts[-1], given.cover, held[-1])
                plan = np.where(np.isnan(rows).all(axis=(1, 2), keepdims=True), self._path[-1], plan)
                self._dates, self._path = [*self._dates, date], np.concatenate([self._path, plan[None]])

    def added_to(self, forecast: CohortForecast) -> CohortForecast:
        """A forecast of `households` as one of everyone."""
        return forecast.with_quarters(on_lines(self._path, self._dates, forecast.years), self.panel)


def excess_men(panel: CohortPanel) -> np.ndarray:
    """By date, area, sex and age, the men who are taken to be in prisons or barracks where no table says.

    They are those aged 15 to 64 beyond the median area's ratio of men to women. An area has them only if at the launch
    they add a tenth to its men, which chance cannot explain, and if they have not been ageing as residents would.
    """
    held, keys, ages = np.zeros_like(panel.counts), list(map(sex_key, panel.sexes)), panel.age_groups
    years = np.array(panel.years)
    earlier = np.flatnonzero(years <= years[-1] - max(5, ages.width))
    if sorted(keys) != [FEMALE, MALE] or not ages.whole_life or not len(earlier):
        return held
    adults = (ages.lower >= _ADULTS[0]) & (ages.lower < min(_ADULTS[1], ages.lower[-1]))
    women, men = (panel.counts[:, :, keys.index(sex)] * adults for sex in (FEMALE, MALE))
    usual = women * np.median((men + 1) / (women + 1), axis=1, keepdims=True)
    excess, extra, size = (men - usual).clip(min=0), (men - usual)[-1].sum(axis=1), usual[-1].sum(axis=1)
    then, now = (excess[at] @ ages.lower / (excess[at].sum(axis=1) + 1e-9) for at in (earlier[-1], -1))
    marked = (extra > _MARKED * size) & (extra > _STANDARD_ERRORS * np.sqrt(2 * size + extra.clip(min=0)))
    staying = (now - then < _AGEING * (years[-1] - years[earlier[-1]])) | ~excess[earlier[-1]].any(axis=1)
    held[:, :, keys.index(MALE)] = excess * (marked & staying)[:, None]
    return held


def _placed(wanted: np.ndarray, counts: np.ndarray, cover: np.ndarray, like: np.ndarray | None = None) -> np.ndarray:
    """People by area, perhaps sex, and band, in the panel's cells: first where an area exceeds the usual structure."""
    axes = (2,) if wanted.shape[1] > 1 else (1, 2)
    rest = (counts.sum(axis=(1, 2)) - wanted.sum(axis=(1, 2))).clip(min=0)
    excess = (counts - rest[:, None, None] * counts.sum(axis=0) / max(counts.sum(), 1e-9)).clip(min=0)
    placed = np.zeros_like(counts)
    for band in np.flatnonzero(cover.any(axis=1)):
        number, first = wanted[..., [band]], (excess if like is None else like) * cover[band]
        room = first.sum(axis=axes, keepdims=True)
        taken = np.minimum(number, room) if like is None else number * (room > 0)
        others = (counts * cover[band] - first).clip(min=0) + 1e-9 * cover[band]
        placed += first * taken / np.where(room > 0, room, 1)
        placed += others * (number - taken) / others.sum(axis=axes, keepdims=True)
    return placed


def _earlier(counts: np.ndarray, then: np.ndarray, held: np.ndarray) -> np.ndarray:
    """Group quarters before the table begins. Where they are a large part of a group, they made its swings."""
    part = held / np.where(then > 0, then, 1)
    large = part >= _LARGE_PART
    growth = ((counts * ~large).sum(axis=(2, 3)) + 1) / ((then * ~large).sum(axis=(1, 2)) + 1)
    return np.where(large, (counts - (then - held) * growth[..., None, None]).clip(min=0), part * counts)


def _require_room(held: np.ndarray, counts: np.ndarray, panel: CohortPanel, year: float) -> None:
    over = (held - counts).clip(min=0).sum(axis=(1, 2))
    if (bad := over > 0.5 + 0.01 * held.sum(axis=(1, 2))).any():
        raise InputError(
            f"{_WHAT} hold more people of some sex and age than the counts do in {year:g}, in "
            f"{counted(with_names(panel.totals, panel.ids[bad]))}. The counts must include them."
        )
