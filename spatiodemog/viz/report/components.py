"""Components of change and scenarios, as tables and sentences."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...areas.panel import titled
from ...cohorts.components.forecast import ComponentsForecast
from ...common.text_table import TextTable

MOST_PERIODS = 10

METHOD = (
    "The cohort-component method: in each step every cohort ages, bears children, dies and migrates at the assumed "
    "rates. The result shows where those assumptions lead, and has no interval."
)
_FLOWS = {"births": "Births", "deaths": "Deaths", "net_migration": "Net migration", "adjustment": "Adjustment"}


def components_text(components: pd.DataFrame, title: str) -> TextTable:
    """The accounts of all areas together, in up to ten periods and in all. Whole numbers that still add up."""
    sums = components.groupby("year").agg(dict.fromkeys(["start", *_FLOWS, "end"], "sum") | {"start_year": "first"})
    shown = [name for name in _FLOWS if name != "adjustment" or sums[name].abs().max() >= 0.5]
    size = next(size for size in (1, 5, 10, 20, 50, 100, len(sums)) if len(sums) <= MOST_PERIODS * size)

    def row(steps: pd.DataFrame) -> list[str]:
        start, end = round(steps["start"].iloc[0]), round(steps["end"].iloc[-1])
        flows = {name: round(steps[name].sum()) for name in shown}
        # The largest flow takes up the person or two that rounding leaves over.
        signs = {name: -1 if name == "deaths" else 1 for name in shown}
        largest = max(shown, key=lambda name: abs(flows[name]))
        flows[largest] += signs[largest] * (end - start - sum(signs[name] * flows[name] for name in shown))
        cells = [
            format(value, "+," if value and name not in ("births", "deaths") else ",") for name, value in flows.items()
        ]
        return [f"{steps['start_year'].iloc[0]:g}–{steps.index[-1]:g}", f"{start:,}", *cells, f"{end:,}"]

    periods = [row(steps) for _, steps in sums.groupby(np.arange(len(sums)) // size)]
    header = ["Period", "Start", *(_FLOWS[name] for name in shown), "End"]
    notes = ["The adjustment is what control totals, group quarters, rounding or a replaced last age group changed."]
    return TextTable(title, header, [periods, *[[row(sums)]] * (len(periods) > 1)], notes * ("adjustment" in shown))


def scenarios_text(runs: Mapping[str, ComponentsForecast]) -> TextTable:
    """Each scenario's last population and ages, and the events that lead there."""
    main, rows = next(iter(runs.values())), []
    for name, run in runs.items():
        events, (start, end) = run.components.sum(), (run.indicators("all").iloc[at] for at in (0, -1))
        rows.append(
            [
                name,
                f"{end['population']:,.0f}",
                f"{end['population'] / start['population'] - 1:+.1%}",
                *(f"{events[flow]:,.0f}" for flow in ("births", "deaths")),
                f"{events['net_migration']:+,.0f}",
                f"{end['median_age']:.1f}",
            ]
        )
    header = ["Scenario", f"People in {main.years[-1]}", "Change", "Births", "Deaths", "Net migration", "Median age"]
    note = f"In {main.launch} there were {start['population']:,.0f} people, of median age {start['median_age']:.1f}."
    return TextTable(
        titled(main.panel.totals, f"scenarios from {main.launch} to {main.years[-1]}"), header, [rows], [note]
    )


def scenarios_paragraph(runs: Mapping[str, ComponentsForecast]) -> str:
    ends, main = {name: run.counts[-1].sum() for name, run in runs.items()}, next(iter(runs.values()))
    low, high = min(ends, key=ends.__getitem__), max(ends, key=ends.__getitem__)
    return (
        f"In {main.years[-1]} the {len(runs)} scenarios range from {ends[low]:,.0f} people ({low}) to "
        f"{ends[high]:,.0f} ({high}). They are assumptions, not the bounds of an interval. The maps and profiles "
        f"show the first, {main.scenario}."
    )


def assumptions(run: ComponentsForecast, alone: bool) -> dict[str, str]:
    """What the rates rest on and, for a forecast that is not one of several, their levels too."""
    texts = {
        name.capitalize(): f"{run.described[name] * alone} {source}".strip() for name, source in run.sources.items()
    }
    return {"Method": METHOD} | {name: text for name, text in texts.items() if text}
