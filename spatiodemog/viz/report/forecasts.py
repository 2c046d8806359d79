"""A forecast in a report: the total, where growth and decline lie, and each place's future."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
from markupsafe import Markup

from ...areas.panel import WHOLE_AREA
from ...forecasts.forecast import Forecast
from ..maps.classes import CHANCES, PURPLES, Sequential, change_scale
from ..maps.values import by_title
from .findings import Findings, Headline, thinned
from .layers import Layer
from .rows import Rows
from .wording import joined, percent, roughly, signed

_MOST_YEARS, _MOST_FIGURES, _NAMED = 8, 1_500_000, 3
_LIKELY = 0.8


def add_forecast(found: Findings, forecast: Forecast, others: Mapping[str, Forecast]) -> None:
    """`others` are drawn beside the forecast, such as the scenarios of a projection."""
    population, base, end = forecast.population, forecast.panel.base, forecast.years[-1]
    future = _future(found.rows, forecast)
    change = 100 * (population.div(base.where(base > 0), axis=0) - 1)
    _total(found, forecast, others)
    _where(found, forecast, future.get("decline"))
    found.layers += _layers(forecast, change, future)
    found.profile["forecast"] = _profile(found.rows, forecast, future, others)

    years = thinned(forecast.years, 4)
    counts = found.rows.panel.population
    found.tabulate({f"{forecast.launch}": base} | {f"{year} forecast": population[year] for year in years}, 0)
    found.tabulate(
        {f"{end} {title}": other.population[end] for title, other in others.items() if end in other.years}, 0
    )
    found.tabulate({f"{year} count": counts[year] for year in years if year in counts}, 0)
    if forecast.has_intervals:
        found.tabulate({f"80% {side}": future[f"{side}80"][end] for side in ("lower", "upper")}, 0)
    found.tabulate({"Change, %": change[end]}, 1)
    if forecast.has_intervals:
        found.tabulate({"Chance of decline, %": 100 * future["decline"][end]}, 0)
    notes = forecast.notes
    found.annotate({"Method used": notes["used"].where(notes["used"] != forecast.method, ""), "Note": notes["note"]})


def _future(rows: Rows, forecast: Forecast) -> dict[str, pd.DataFrame]:
    """The population and, with intervals, each bound and the chance of decline; in as many years as a page can hold."""
    most = max(_MOST_YEARS, _MOST_FIGURES // (6 * len(rows.ids)))
    years = sorted({*thinned(forecast.years, most), *thinned(forecast.years, _MOST_YEARS)})
    future = {"population": forecast.population[years]}
    if forecast.has_intervals:
        bounds = pd.concat({year: forecast.bounds(year) for year in years}, axis=1)
        future |= {name: bounds.xs(name, axis=1, level=1) for name in bounds.columns.unique(1)}
        future["decline"] = forecast.probability_of_decline()[years]
    return future


def _total(found: Findings, forecast: Forecast, others: Mapping[str, Forecast]) -> None:
    end = forecast.years[-1]
    last = forecast.population[end].dropna()
    total, start = last.sum(), forecast.panel.base[last.index].sum()
    detail, spread = "without an interval", 0.0
    if len(last) < len(forecast.panel):
        detail = f"in the {len(last):,} of {len(forecast.panel):,} areas that the method applies to"
    elif forecast.has_intervals:
        lower, upper = forecast.sum_intervals().iloc[-1][["lower80", "upper80"]]
        spread = upper - lower
        detail = f"80% interval {roughly(lower, spread)} to {roughly(upper, spread)}"
        detail = detail if spread > 2 else "as given, taken to be certain"
    elif totals := [other.population[end].sum() for other in others.values() if end in other.years]:
        detail = f"scenarios from {min(*totals, total):,.0f} to {max(*totals, total):,.0f}"
    when, since = (f"in {end}", forecast.launch) if forecast.launch else (f"after {end} years", "the launch")
    found.headlines.append(Headline(roughly(total, spread), f"people {when}", detail))
    if start:
        change = percent(100 * (total / start - 1))
        found.headlines.append(Headline(change, f"change from {since}", f"when there were {start:,.0f}"))


def _where(found: Findings, forecast: Forecast, decline: pd.DataFrame | None) -> None:
    """How many areas grow and decline, and the parents and areas that do so most."""
    end, base, rows = forecast.years[-1], forecast.panel.base, found.rows
    gain = (forecast.population[end] - base).dropna().round(6)
    if len(base) < 2 or gain.empty:
        return
    likely = ""
    if decline is not None:
        sure = (decline[end] > _LIKELY).sum()
        likely = f"{f'{sure:,}' if sure else 'none'} with a chance over {_LIKELY:.0%}"
    if declining := (gain < 0).sum():
        found.headlines.append(Headline(f"{declining:,}", f"of {len(gain):,} areas decline", likely))
    parents = pd.Series(dtype=float)
    if rows.parent is not None and 1 < len(rows.parents) <= len(base) / 2:
        starts = base[gain.index].groupby(rows.parent).sum()
        parents = 100 * gain.groupby(rows.parent).sum() / starts.where(starts > 0)
    for topic, verb, noun, sign in (("Growth", "grow", "gain", 1), ("Decline", "decline", "loss", -1)):
        moved = gain[sign * gain > 0]
        if moved.empty:
            found.say(topic, f"No area is forecast to {verb}.")
            continue
        several = len(moved) > 1
        largest = (sign * moved).nlargest(_NAMED).index
        named = joined([Markup("{} ({})").format(rows.link(id), signed(gain[id])) for id in largest])
        text = Markup("{:,} {} by {:,.0f} people{}.").format(
            len(moved), f"areas {verb}" if several else f"area {verb}s", abs(moved.sum()), " in all" * several
        )
        text += Markup(" The largest {} in {}." if several else " The {} in {}.").format(
            f"{noun}{'es' if sign < 0 else 's'} are" if several else f"{noun} is", named
        )
        if len(fastest := (sign * parents[sign * parents > 0]).nlargest(_NAMED).index):
            named = joined(
                [Markup("{} ({})").format(rows.link(key, "parent"), percent(parents[key])) for key in fastest]
            )
            text += Markup(" Among the {:,} parents, {} is fastest in {}.").format(len(parents), topic.lower(), named)
        found.say(topic, text)


def _layers(forecast: Forecast, change: pd.DataFrame, future: Mapping[str, pd.DataFrame]) -> list[Layer]:
    years, launch = thinned(forecast.years, _MOST_YEARS), forecast.launch
    scale = change_scale(change[years[-1]])
    layers = [Layer("Change", by_title(change[years]), scale, f"Forecast change from {launch}.", "%", first=-1)]
    if forecast.has_intervals:
        centre = future["population"]
        width = (50 * (future["upper80"] - future["lower80"]) / centre.where(centre > 0))[years]
        widths = Sequential.fitted(pd.Series(width.to_numpy().ravel()), PURPLES)
        about = "Half the width of the 80% interval, as a percent of the forecast."
        layers.append(Layer("Uncertainty", by_title(width), widths, about, "%", first=-1))
        chances, about = by_title(100 * future["decline"][years]), f"The chance of fewer people than in {launch}."
        layers.append(Layer("Chance of decline", chances, CHANCES, about, "%", first=-1))
    return layers


def _profile(
    rows: Rows, forecast: Forecast, future: Mapping[str, pd.DataFrame], others: Mapping[str, Forecast]
) -> dict[str, object]:
    years = list(future["population"])
    series = {"population": rows.summed(future["population"]).round()}
    if forecast.has_intervals:
        parents, whole = (None if by is None else _sums(forecast, by, years) for by in (rows.parent, WHOLE_AREA))
        for name in list(future)[1:]:
            values = rows.stacked(future[name], parents and parents[name], whole and whole[name])
            series[name] = (100 * values if name == "decline" else values).round()
    return {
        "method": forecast.method,
        "launch": forecast.launch,
        "base": rows.summed(forecast.panel.base.to_frame()),
        "years": years,
        "listed": np.searchsorted(years, thinned(forecast.years, _MOST_YEARS)).tolist(),
        "series": series,
        "others": [
            {"title": title, "values": rows.summed(other.population.reindex(columns=years)).round()}
            for title, other in others.items()
        ],
    }


def _sums(forecast: Forecast, groups: str | pd.Series, years: list[float]) -> dict[str, pd.DataFrame]:
    bounds = {str(name): values.unstack()[years] for name, values in forecast.sum_intervals(groups).items()}
    return bounds | {"decline": forecast.probability_of_decline(groups)[years]}
