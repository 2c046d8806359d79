"""The report's plain sentences on what was read and assumed, and how it writes figures."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from ...areas.panel import Panel, as_year, space_of
from ...common.messages import listing
from ...forecasts.forecast import Forecast

_ADJUSTMENTS = {
    "tempered": "Tempered: unusually fast growth or decline was pulled toward that of the other areas in the parent.",
    "controlled to given totals": "Controlled: the areas were scaled to add up to the totals supplied.",
    "controlled to one total": "Controlled: the areas were scaled to add up to the one total supplied.",
    "controlled to parent trends": "Controlled: the areas of each parent were scaled to add up to its own trend.",
    "limited": "Limited: no area goes below its floor or above its ceiling.",
    "rounded": "Rounded to whole people, keeping the totals.",
}


def forecast_assumptions(forecast: Forecast) -> dict[str, str]:
    steps = (_ADJUSTMENTS.get(step, f"{step[:1].upper()}{step[1:]}.") for step in forecast.adjustments)
    facts = {"Method": forecast.method, "Adjustments": " ".join(dict.fromkeys(steps)) or "None."}
    if forecast.has_intervals:
        facts["Intervals"] = (
            f"{forecast.interval_basis} About four counts in five should fall within the 80% interval over many "
            "decades, and fewer in a decade that surprises everywhere at once."
        )
    return facts | {"Not foreseen": "New housing, closures, changes of boundary, and any other break with the past."}


def panel_facts(panel: Panel) -> dict[str, str]:
    space, parent = space_of(panel), panel.parent
    shapes = "without geometry"
    if space is not None:
        system = space.geometry.crs.name if space.has_units else "no coordinate system"
        shapes = f"as {'points' if space.is_points else 'polygons'} ({system})"
    totals = panel.population.sum()
    facts = {
        "Areas": f"{len(panel):,}, {shapes}",
        "Parents": "none" if parent is None else f"{parent.nunique():,} ({parent.name})",
        "Total population": "; ".join(f"{total:,.0f} in {as_year(year)}" for year, total in totals.items()),
        "Covariates": listing(panel.covariates, 40),
        "Source": panel.source,
    }
    return {label: text for label, text in facts.items() if text}


def signed(value: float, digits: int = 0) -> str:
    """
    >>> signed(-1234.5, 1), signed(-0.04, 1)
    ('−1,234.5', '+0.0')
    """
    return f"{value:+z,.{digits}f}".replace("-", "−")


def percent(change: float) -> str:
    return f"{signed(change, 1)}%"


def roughly(people: float, spread: float) -> str:
    """No more figures than an interval of this width supports.

    >>> roughly(104_996_266, 19e6), roughly(21_825, 6_700), roughly(44.4, 30)
    ('105.0 million', '21,800', '44')
    """
    zeros = int(np.log10(np.clip(spread / 20, 1, max(1, people / 10))))
    if people >= 1e6 and zeros >= 4:
        return f"{people / 1e6:,.{max(0, 6 - zeros)}f} million"
    return f"{round(people, -zeros):,.0f}"


def joined(parts: Sequence[str]) -> str:
    """A list in words. Markup stays markup, and text stays text.

    >>> joined(["a", "b", "c"])
    'a, b and c'
    """
    kind = Markup if any(isinstance(part, Markup) for part in parts) else str
    return kind(" and ").join([kind(", ").join(parts[:-1]), parts[-1]] if len(parts) > 1 else parts)
