"""The report's plain sentences on methods, weights and diagnostics."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from ...areas.panel import Panel, as_year, space_of, with_names
from ...common.messages import counted, listing
from ...forecasts.forecast import Forecast
from ...models.regression import RegressionFit
from ...models.summary import FIT_STATISTICS, SPATIAL_TESTS
from ...weights.matrix import Weights

_ADJUSTMENTS = {
    "tempered": "Tempered: unusually fast growth or decline was pulled toward that of the other areas in the parent.",
    "controlled to given totals": "Controlled: the areas were scaled to add up to the totals supplied.",
    "controlled to one total": "Controlled: the areas were scaled to add up to the one total supplied.",
    "controlled to parent trends": "Controlled: the areas of each parent were scaled to add up to its own trend.",
    "limited": "Limited: no area goes below its floor or above its ceiling.",
    "rounded": "Rounded to whole people, keeping the totals.",
}
COEFFICIENTS = (
    "Each coefficient is the change in log growth that goes with one more unit of its term; 0.01 is about one "
    "percentage point. W(…) is the mean of an area's neighbours. The standard error (s.e.) shows its uncertainty, and "
    "a p below 0.05 is usually taken as more than chance. A better fit need not give a better forecast."
)

_MEANINGS = {
    "adj_r2": "The share of the differences in growth that the model explains, allowing for its number of terms.",
    "log_likelihood": "How probable the observed growth is under the model; higher is better.",
    "aic": "Fit with a penalty for each term; lower is better, and a gap under 2 means little.",
    "moran_i": "Whether neighbours have similar residuals; near zero, the model has left no spatial pattern.",
    "lm_error": "Tests whether neighbours share influences that the model leaves out.",
    "lm_lag": "Tests whether growth follows the neighbours' growth in the same period.",
    "robust_lm_error": "The test for shared influences, allowing for a possible same-period lag.",
    "robust_lm_lag": "The test for a same-period lag, allowing for possible shared influences.",
}


def diagnostic_readings(fits: Sequence[RegressionFit]) -> dict[str, str]:
    """For each statistic's label, what it means and what these fits show."""
    readings = {}
    tables = {fit.title: fit.diagnostics() for fit in fits}
    for name, meaning in _MEANINGS.items():
        rows = {title: table.loc[name] for title, table in tables.items() if name in table.index}
        rows = {title: row for title, row in rows.items() if np.isfinite(row["value"])}
        if not rows:
            continue
        if name in SPATIAL_TESTS:
            significant = [title for title, row in rows.items() if row["p_value"] < 0.05]
            finding = f"Significant at 5% in {listing(significant)}." if significant else "Not significant at 5%."
        elif name == "adj_r2":
            finding = "Here: " + "; ".join(f"{title}, {row['value']:.0%}" for title, row in rows.items()) + "."
        else:
            best = (min if name == "aic" else max)(rows, key=lambda title: rows[title]["value"])
            finding = f"{best} does best." if len(rows) > 1 else "It serves only to compare models on the same data."
        readings[(FIT_STATISTICS | SPATIAL_TESTS)[name][0]] = f"{meaning} {finding}"
    return readings


def weights_paragraph(weights: Weights, panel: Panel) -> str:
    facts = weights.describe()
    fewest, most = facts["min_neighbors"], facts["max_neighbors"]
    counts = f"{most}" if fewest == most else f"{fewest} to {most}, on average {facts['mean_neighbors']:.1f},"
    islands = "No area is without neighbours."
    if len(weights.islands):
        islands = f"For {counted(with_names(panel, weights.islands))} with none, the area's own value stands in."
    return (
        f"Spatial weights say which areas count as neighbours. Under {weights.name}, each area has {counts} "
        f"neighbours, whose weights are scaled to add up to one. {islands}"
    )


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


def joined(parts: Sequence[str]) -> str:
    """A list in words. Markup stays markup, and text stays text.

    >>> joined(["a", "b", "c"])
    'a, b and c'
    """
    kind = Markup if any(isinstance(part, Markup) for part in parts) else str
    return kind(" and ").join([kind(", ").join(parts[:-1]), parts[-1]] if len(parts) > 1 else parts)
