"""Past forecasts in a report: how the methods did on these areas, and where they missed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from markupsafe import Markup

from ...common.messages import listing
from ...evaluation.periods import Period
from ...forecasts.forecast import Forecast
from ..maps.classes import ERRORS
from .findings import Findings, Headline
from .layers import Layer
from .wording import joined, percent

if TYPE_CHECKING:
    from ...evaluation.results import Backtest

_BASELINE = "no-change"
_MOST_PERIODS, _MOST_FIGURES = 3, 2_000_000


def add_track_record(found: Findings, forecasts: Mapping[str, Forecast], caveat: str) -> None:
    """Forecasts from one earlier launch, the report's own method first, against the counts that followed."""
    title, own = next(iter(forecasts.items()))
    counts, launch = found.rows.panel.population, own.launch
    year = max(year for year in own.years if year in counts)
    guesses = pd.DataFrame({name: each.population[year] for name, each in forecasts.items() if year in each.years})
    guesses[_BASELINE] = own.panel.base
    errors = _show(found, {(launch, year): guesses})
    scored = errors[title].dropna().index
    if scored.empty:
        found.say("Backtest", f"No area has both a forecast from {launch} and people in {year}, so none is scored.")
        return
    sizes, actual = errors.loc[scored].abs().mean(), counts.loc[scored, year]
    against = f"from {launch} to {year}" + f"; {sizes[_BASELINE]:.1f}% for no change" * (title != _BASELINE)
    found.headlines.append(Headline(f"{sizes[title]:,.1f}%", "mean error in a backtest", against))
    miss = 100 * (guesses.loc[scored, title].sum() / actual.sum() - 1)
    text = (
        f"Launched from {launch} without the later counts, {title} missed the areas' counts of {year} by "
        f"{sizes[title]:,.1f}% on average, and their total was {abs(miss):,.1f}% too {'low' if miss < 0 else 'high'}."
    )
    text += _beside(sizes, title)
    if own.has_intervals:
        bounds = own.bounds(year).loc[scored]
        text += (
            f" Its 80% intervals held {actual.between(bounds['lower80'], bounds['upper80']).mean():.0%} of the counts."
        )
    found.say("Backtest", f"{text} {caveat}".strip())


def add_backtest(found: Findings, tested: Backtest) -> None:
    """The best method at the main horizon, whether its lead is clear, and each method's errors."""
    horizon, periods = tested.main_horizon, tested.periods()
    scores = tested.scores("all", horizon).sort_values("skill", ascending=False, kind="stable").set_index("method")
    most = max(1, min(_MOST_PERIODS, _MOST_FIGURES // (len(found.rows.ids) * len(scores))))
    guesses = {
        (launch, year): pd.DataFrame({name: tested.forecasts[name, launch].projected[year] for name in scores.index})
        for launch, year in periods[-most:]
    }
    errors = _show(found, {period: each.clip(lower=0) for period, each in guesses.items()})
    if "forecast" in found.profile:
        return
    rank = f"did best of {len(scores)} methods" if len(scores) > 1 else "is the only method tested"
    best, launches = scores.index[0], listing([launch for launch, _ in periods], 4)
    found.headlines.append(Headline(best, rank, f"{horizon:g} years on from {launches}"))
    size, skill = scores.loc[best, ["mape", "skill"]]  # skill is on the same areas, where a curve covers only some
    against = f"{size / (1 - skill):,.1f}% for {tested.baseline}" if best != tested.baseline and skill < 1 else ""
    found.headlines.append(Headline(f"{size:,.1f}%", "its mean error", against))
    if pd.notna(held := scores.loc[best, "coverage80"]):
        found.headlines.append(Headline(f"{held:.0f}%", "of counts inside its 80% intervals"))
    if len(scores) > 1:
        found.say("Ranking", _lead(tested.differences(), list(scores.index)))
    if (scores["totals"] == "true").any():
        found.say(
            "True totals", "The methods were given the parents' later counts, so these are not forecasts' errors."
        )
    launch, year = periods[-1]
    worst = errors[best].abs().nlargest(3).index
    named = joined([Markup("{} ({})").format(found.rows.link(id), percent(errors.loc[id, best])) for id in worst])
    found.say("Errors", Markup("From {} to {}, {} was furthest off in {}.").format(launch, year, best, named))
    found.tabulate({f"{year} count": found.rows.panel.population[year]}, 0)
    found.tabulate(errors.add_suffix(" error, %"), 1)


def _beside(sizes: pd.Series, title: str) -> str:
    """How one mean error compares with the others, as far as their printed figures differ."""
    sizes, parts = sizes.round(1).sort_values(kind="stable"), []
    gaps = np.sign(sizes.drop(title) - sizes[title])
    for sign, relation in ((1, "better than"), (0, "level with"), (-1, "worse than")):
        if rivals := [f"{name} ({sizes[name]:,.1f}%)" for name in gaps.index[gaps == sign]]:
            parts.append(f"{relation} {joined(rivals)}")
    return f" That is {', and '.join(parts)}." if parts else ""


def _lead(differences: pd.DataFrame, ranking: Sequence[str]) -> str:
    best = ranking[0]
    unclear = differences[(differences["lower95"] <= 0) & (differences["upper95"] >= 0)]
    pairs = {frozenset(pair) for pair in zip(unclear["method"], unclear["other"], strict=True)}
    close = [name for name in ranking[1:] if frozenset((best, name)) in pairs]
    lead = f"over {joined(close)} could be chance" if close else "over every other method is more than chance"
    return f"The lead of {best} {lead}. Another period may rank the methods differently."


def _show(found: Findings, guesses: Mapping[Period, pd.DataFrame]) -> pd.DataFrame:
    """Put each period's forecasts, a column per method, in the profiles, and map the last period's errors."""
    rows, counts = found.rows, found.rows.panel.population
    (launch, year), last = list(guesses.items())[-1]
    found.profile["tests"] = {
        "methods": list(last),
        "periods": [
            {
                "launch": start,
                "year": end,
                "forecasts": rows.summed(each).round(2),
                "actual": rows.summed(counts[[end]]),
            }
            for (start, end), each in guesses.items()
        ],
    }
    errors = 100 * (last.div(counts[year].where(counts[year] > 0), axis=0) - 1)
    about = f"Errors for {year} of forecasts launched from {launch}. Blue was too low, and red too high."
    found.layers = [layer for layer in found.layers if layer.measure != "Past error"]
    found.layers.append(Layer("Past error", {str(name): each for name, each in errors.items()}, ERRORS, about, "%"))
    return errors
