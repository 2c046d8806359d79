"""Ages in a report: each place's pyramid and indicators."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import pandas as pd

from ...areas.panel import WHOLE_AREA
from ...common.messages import InputError
from ...forecasts.cells import Cells
from ..maps.classes import ORANGES, Sequential
from ..maps.values import by_title
from .findings import Findings, thinned
from .layers import Layer

Indicators = Callable[..., pd.DataFrame]

_MOST_YEARS, _MOST_CELLS = 8, 3_000_000
_TITLES = {
    "median_age": "Median age",
    "share_under15": "Under 15, %",
    "share_65plus": "65 and over, %",
    "child_dependency": "Under 15 per 100 aged 15–64",
    "old_age_dependency": "65 and over per 100 aged 15–64",
}
_MAPPED = {
    "median_age": ("Median age", "The age that half the people are under.", ""),
    "share_65plus": ("Aged 65 and over", "The percent of the people who are 65 or older.", "%"),
}


def add_ages(
    found: Findings, past: Cells, future: Cells, titles: Sequence[str] | None, indicators: Indicators | None, noun: str
) -> None:
    """The launch, which is the last year of `past`, and as many later years as a page can hold."""
    rows, per_area = found.rows, future.values[0, 0].size
    most = max(1, min(_MOST_YEARS, _MOST_CELLS // (per_area * len(rows.ids)) - 1))
    places = thinned(range(len(future.years)), most)
    years = [past.years[-1], *(future.years[place] for place in places)]
    tables = [pd.DataFrame(past.values[-1].reshape(-1, per_area), past.areas)]
    tables += [pd.DataFrame(future.values[place].reshape(-1, per_area), future.areas) for place in places]
    found.profile["ages"] = {
        "years": years,
        "noun": noun,
        "sexes": list(future.sexes),
        "titles": [str(title) for title in (future.ages if titles is None else titles)],
        "counts": [(4 * rows.summed(table)).round() / 4 for table in tables],  # quarters pack into few bytes
        "indicators": [],
    }
    if indicators is not None:
        _add_indicators(found, indicators, years)


def _add_indicators(found: Findings, indicators: Indicators, years: list[float]) -> None:
    rows = found.rows
    try:
        areas, whole = indicators(), indicators(WHOLE_AREA)
    except InputError:  # the groups are grades, or do not span a life
        return
    parents = None if rows.parent is None else indicators("parent")
    for name, title in _TITLES.items():
        if name not in areas or areas[name].isna().all():
            continue
        by_area, by_parent, overall = (None if t is None else t[name].unstack()[years] for t in (areas, parents, whole))
        assert by_area is not None
        values = rows.stacked(by_area, by_parent, overall)
        found.profile["ages"]["indicators"].append({"title": title, "tenths": (10 * values).round()})
        if name in _MAPPED:
            measure, about, unit = _MAPPED[name]
            scale = Sequential.fitted(pd.Series(by_area.to_numpy().ravel()), ORANGES)
            found.layers.append(Layer(measure, by_title(by_area), scale, about, unit, first=-1))
            found.tabulate({f"{title}, {years[-1]}": by_area[years[-1]]}, 1)
    launch, last = (whole.xs(year, level="year").iloc[0].dropna() for year in (years[0], years[-1]))
    forms = {
        "median_age": "the median age goes from {:.1f} to {:.1f}",
        "share_65plus": "those aged 65 and over from {:.1f}% of the people to {:.1f}%",
        "share_under15": "children under 15 from {:.1f}% to {:.1f}%",
    }
    if all(name in launch and name in last for name in forms):
        parts = [form.format(launch[name], last[name]) for name, form in forms.items()]
        found.say("Ages", f"Between {years[0]} and {years[-1]} {parts[0]}, {parts[1]}, and {parts[2]}.")
