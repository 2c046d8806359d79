"""What a forecast by age must add up to: its areas' totals, a higher projection by sex and age, or both."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from ..areas.panel import parents_of
from ..common.ids import aligned
from ..common.messages import InputError, counted, listing, note
from ..forecasts import adjust, rounding
from ..forecasts.cells import Cells
from ..forecasts.forecast import Forecast
from .bands import Banded, on_lines
from .panel import CohortPanel

_WHAT = "The control totals"
_APART = 0.02


@dataclass(frozen=True, eq=False)
class Margins:
    """A higher projection, by year, sorted place, sex and band. `band` gives each of the panel's groups its own."""

    values: np.ndarray
    places: pd.Series
    band: np.ndarray

    @classmethod
    def of(cls, table: pd.DataFrame | pd.Series, panel: CohortPanel, years: list[float]) -> Margins:
        """The user's table, on the finest bands that it shares with the panel. Without years it is for the last."""
        given, launch = Banded.of(table, panel, "population", _WHAT), panel.years[-1]
        if (left := given.cover.sum(axis=0) < 1 - 1e-6).any():
            raise InputError(
                f"{_WHAT} leave out {panel.age_groups.noun} {listing(np.array(panel.age_groups.titles)[left])}, wholly "
                "or in part. Give every group, and write an open one like 85+."
            )
        touching = given.cover > 0
        if not (used := touching.any(axis=1)).all():
            note(f"The counts hold nobody of {listing(np.array(given.labels)[~used])}, so those totals are not used.")
        band = connected_components(touching.T @ touching, directed=False)[1]
        dates = np.array(given.years or years[-1:])
        if dates[-1] < years[-1]:
            raise InputError(f"{_WHAT} end in {dates[-1]:g}, before {years[-1]}. Add that year, or forecast less far.")
        between = [year for year in years if year not in dates]
        last = dates[dates >= years[-1]][0]
        needed = (dates > launch) & (dates <= last) if between else np.isin(dates, years)
        _require_whole(given, np.isnan(given.values[needed]) & used, dates[needed])
        values = np.nan_to_num(given.values) @ (touching @ np.eye(band.max() + 1)[band] > 0)
        margins = cls(values if panel.sexes else values.sum(axis=2, keepdims=True), given.places, band)
        start = margins.sums(Cells(panel.counts[-1:], [launch], panel.ids))
        if launch in dates:
            _compare_launch(margins.values[dates == launch], start, margins.labels, launch)
        if between:
            note(f"There are no totals by age for {listing(between)}; they are interpolated on straight lines.")
        path = np.concatenate([start, margins.values[needed]])
        return cls(on_lines(path, [launch, *dates[needed]], years), given.places, band)

    @property
    def labels(self) -> pd.Index:
        """The places, sorted."""
        return pd.Index(self.places.unique()).sort_values()

    def gathered(self, cells: Cells) -> Cells:
        """The cells added up to the sexes and bands of the margins."""
        values = cells.values if self.values.shape[2] > 1 else cells.values.sum(axis=2, keepdims=True)
        return Cells(
            np.add.reduceat(values, np.unique(self.band, return_index=True)[1], axis=3), cells.years, cells.areas
        )

    def sums(self, cells: Cells) -> np.ndarray:
        """What the cells have where the margins have their values."""
        return self.gathered(cells).sum_by(self.places).values

    def spread(self, cells: Cells, gathered: np.ndarray) -> np.ndarray:
        """The cells scaled within each band, so that they add up to `gathered`."""
        now = self.gathered(cells).values
        return cells.values * (gathered / np.where(now > 0, now, 1))[..., self.band]


def has_ages(totals: object) -> bool:
    """Whether a table of totals is by age or sex, in its index or its columns."""
    names = [*getattr(totals, "columns", ()), *getattr(getattr(totals, "index", None), "names", ())]
    return bool({"age", "grade", "sex"} & set(names))


def area_totals(
    totals: Forecast | pd.DataFrame | pd.Series, by: str, panel: CohortPanel, now: Cells, quarters: np.ndarray | None
) -> pd.DataFrame:
    """Each area's total in each year, from totals by id or by parent."""
    sums, history, parent = now.totals(), panel.totals.population, parents_of(panel.totals)
    if isinstance(totals, Forecast):
        totals = aligned(totals.population, sums.index, "the totals", "the counts")
        totals = totals if by == "id" else totals.groupby(parent).sum().mask(totals.isna().groupby(parent).any())
    if by == "parent":
        given = adjust.given_totals(totals, history.groupby(parent).sum(), list(now.years))
        held = 0 * sums if quarters is None else now.holding(quarters).totals()
        given = _less(given, held.groupby(parent).sum(), given.index, 1)
        return Cells.of((sums - held).clip(lower=0)).scaled(given, parent).totals() + held
    totals = aligned(totals, sums.index, "the totals", "the counts")
    values = pd.DataFrame(totals).apply(pd.to_numeric, errors="coerce")
    if (negative := (values < 0).any(axis=1)).any():
        raise InputError(f"The totals of {counted(values.index[negative])} are negative. Correct them.")
    known = values.notna().all(axis=1)
    if not known.any():
        raise InputError("No area has a total for every year. Fill them in, or control to another method.")
    if not known.all():
        note(f"There is no total for {counted(values.index[~known])}, so the cohort forecast stands there.")
    return adjust.given_totals(totals[known], history[known], list(now.years)).reindex(sums.index).fillna(sums)


def controlled(
    cells: Cells, totals: pd.DataFrame | None, margins: Margins | None, quarters: np.ndarray | None
) -> np.ndarray:
    """The counts that meet the totals and the margins. Those in group quarters stay as they are."""
    held = None if quarters is None else cells.holding(quarters)
    free = cells if held is None else cells.holding((cells.values - held.values).clip(min=0))
    if totals is not None:
        totals = totals if margins is None else _agreeing(totals, margins)
        totals = _less(totals, 0 if held is None else held.totals(), cells.areas, 1)
        free = _with_people(free, totals)
    if margins is not None:
        wanted = _less(margins.values, 0 if held is None else margins.sums(held), margins.labels, (0, 2, 3))
        margins = replace(margins, values=wanted)

    def meet(year: Cells, margins: Margins | None) -> np.ndarray:
        year = year if totals is None else year.scaled(totals)
        return year.values if margins is None else _balanced(year, margins, totals)

    counts = _yearly(meet, free, margins)
    return counts if quarters is None else np.add(counts, quarters, out=counts)


def rounded(cells: Cells, parent: pd.Series | None, margins: Margins | None) -> np.ndarray:
    """Whole people that keep each area's total, the totals of `parent` if given, and the margins."""
    return _yearly(lambda year, margins: _whole(year, parent, margins), cells, margins)


def _yearly(work: Callable[[Cells, Margins | None], np.ndarray], cells: Cells, margins: Margins | None) -> np.ndarray:
    """One year at a time, so that a large forecast is copied only once."""
    counts = np.empty(cells.values.shape)
    for at, year in enumerate(cells.years):
        one = replace(cells, values=cells.values[at : at + 1], years=[year])
        counts[at] = work(one, None if margins is None else replace(margins, values=margins.values[at : at + 1]))[0]
    return counts


def _balanced(cells: Cells, margins: Margins, totals: pd.DataFrame | None) -> np.ndarray:
    # A band that is empty in all of a place's areas, but given people, is shared as the areas' people are.
    lacking = ((margins.sums(cells) == 0) & (margins.values > 0))[:, pd.factorize(margins.places, sort=True)[0]]
    if lacking.any():
        sizes = cells.values.sum(axis=(2, 3), keepdims=True)
        cells = cells.holding(np.where(lacking[..., margins.band], 1e-3 * sizes + 1e-9, cells.values))
    by_area = None if totals is None else totals[list(cells.years)].to_numpy().T
    return margins.spread(cells, margins.gathered(cells).balanced(margins.values, margins.places, by_area).values)


def _whole(cells: Cells, parent: pd.Series | None, margins: Margins | None) -> np.ndarray:
    if margins is None:
        return cells.rounded(parent).values
    gathered = margins.gathered(cells)
    if parent is not None and not parent.equals(margins.places):
        # Parents within the margins' places: their areas' totals are made whole first, and so stay.
        totals = Cells.of(cells.totals()).rounded(parent)
        if np.allclose(totals.sum_by(margins.places).values[..., 0, 0], margins.values.sum(axis=(2, 3)), 0, 1e-6):
            gathered = gathered.balanced(margins.values, margins.places, totals.values[..., 0, 0])
    whole = gathered.rounded(margins.places, by_age=True).values
    if whole.shape == cells.values.shape:
        return whole
    values, rows = margins.spread(cells, whole), len(cells.areas) * margins.values.shape[2]
    for band in range(margins.band.max() + 1):
        part = values[..., margins.band == band]
        part = rounding.nested(part.reshape(len(part), rows, -1), np.arange(rows)).reshape(part.shape)
        values[..., margins.band == band] = part
    return values


def _agreeing(totals: pd.DataFrame, margins: Margins) -> pd.DataFrame:
    """The areas' totals, scaled to the higher projection where the two differ."""
    wanted = pd.DataFrame(margins.values.sum(axis=(2, 3)).T, margins.labels, totals.columns)
    gaps = (totals.groupby(margins.places).sum() / wanted.where(wanted > 0) - 1).abs().max(axis=1)
    if (apart := gaps > 1e-4).any():
        note(
            f"The areas' totals differ from the totals by age, by up to {gaps.max():.2%}, in "
            f"{counted(gaps.index[apart], 'parent')}. The totals by age prevail, and the areas keep their shares."
        )
    return Cells.of(totals).scaled(wanted, margins.places).totals()


def _less(wanted: pd.DataFrame, held: object, labels: pd.Index, axis: int | tuple[int, ...]) -> pd.DataFrame:
    """What is left for households."""
    rest = wanted - held
    if (short := np.asarray(rest < -1e-6).any(axis=axis)).any():
        raise InputError(
            f"{_WHAT} are below the number in group quarters for {listing(labels[short])}. Correct one or the other."
        )
    return np.maximum(rest, 0)


def _with_people(cells: Cells, totals: pd.DataFrame) -> Cells:
    sums = cells.totals()
    if not (empty := ((sums == 0) & (totals > 0)).to_numpy().T).any():
        return cells
    if ((sums.sum() == 0) & (totals.sum() > 0)).any():
        raise InputError("Every area is forecast to be empty, so there is nothing to scale. Forecast less far.")
    note(
        f"The cohorts leave nobody in {counted(sums.index[empty.any(axis=0)])}, "
        "so the total there is spread over ages as in the study area."
    )
    return cells.holding(np.where(empty[..., None, None], cells.values.sum(axis=1, keepdims=True), cells.values))


def _require_whole(given: Banded, absent: np.ndarray, dates: np.ndarray) -> None:
    if absent.any():
        places = np.sort(given.places.unique())
        gaps = dict.fromkeys(
            f"{places[at]} {dates[year]:g} {given.labels[band]}" for year, at, _, band in np.argwhere(absent)
        )
        raise InputError(f"{_WHAT} lack a row for {listing(gaps)}. Give every sex and age; write 0 for nobody.")


def _compare_launch(given: np.ndarray, counts: np.ndarray, labels: pd.Index, launch: float) -> None:
    theirs, ours = given.sum(axis=(0, 2, 3)), counts.sum(axis=(0, 2, 3))
    if len(apart := np.flatnonzero((theirs > 0) & (np.abs(theirs - ours) > _APART * ours))):
        both = listing((f"{labels[at]} ({theirs[at]:,.0f} against {ours[at]:,.0f})" for at in apart), 4)
        note(f"{_WHAT} for {launch} differ from the counts in {both}. Check that they cover the same people.")
