"""Gather the parts of a report under headings, and lay them out as one page."""

from __future__ import annotations

import base64
import platform
from collections.abc import Mapping, Sequence
from datetime import date
from importlib.metadata import version
from typing import Any

import pandas as pd

from ...areas.panel import Panel, space_of, titled
from ...common.messages import listing
from ...common.text_table import TextTable
from ...forecasts.forecast import Forecast
from ...models.methods import described
from ...models.regression import RegressionFit
from ..pages import render
from . import wording

MOST_ROWS = 50_000

_LIBRARIES = ("spatiodemog", "geopandas", "libpysal", "spreg", "esda", "statsmodels", "numpy", "pandas", "matplotlib")


class Report:
    """Each method adds to the section last opened with `section`."""

    def __init__(self, panel: Panel | None, title: str) -> None:
        self._panel, self._title = panel, title if panel is None else titled(panel, title)
        self._sections: dict[str, list[tuple[str, Any]]] = {}
        self._credits: dict[str, None] = {}
        self.section("What was read")
        if panel is not None:
            self.facts(panel_facts(panel))

    def section(self, heading: str) -> None:
        self._blocks = self._sections.setdefault(heading, [])

    def paragraph(self, text: str) -> None:
        self._add("paragraph", text)

    def facts(self, facts: dict[str, str]) -> None:
        """Labelled facts. They join, and may correct, any that came just before."""
        if self._blocks and self._blocks[-1][0] == "facts":
            facts = self._blocks.pop()[1] | facts
        self._add("facts", facts)

    def credit(self, source: str) -> None:
        """Cite the source of a method at the foot of the page."""
        self._credits[source] = None

    def table(self, table: TextTable, folded: bool = False) -> None:
        self._add("folded" if folded else "table", table)

    def picture(self, png: bytes, description: str) -> None:
        self._add("picture", {"png": base64.b64encode(png).decode(), "description": description})

    def regressions(self, fits: Sequence[RegressionFit], tables: Sequence[TextTable]) -> None:
        """Sections on the weights, the coefficients and the diagnostics."""
        if fits[-1].weights is not None:
            self.section("Weights")
            self.paragraph(wording.weights_paragraph(fits[-1].weights, fits[-1].panel))
        self.section("Coefficients")
        self.methods([fit.name for fit in fits])
        for table in tables:
            self.table(table)
        self.paragraph(wording.COEFFICIENTS)
        self.section("Diagnostics")
        self.facts(wording.diagnostic_readings(fits))

    def methods(self, names: Sequence[str]) -> None:
        """A sentence on each method, and its credit."""
        lines = [line for line in map(described, names) if line is not None]
        self.paragraph(" ".join(dict.fromkeys(line.sentence for line in lines)))
        self._credits |= dict.fromkeys(line.credit for line in lines if line.credit)

    def forecasts(self, forecasts: Sequence[Forecast]) -> None:
        """What was done, and every area's forecasts beside its launch count and any later census."""
        self.methods([forecast.method for forecast in forecasts])
        if steps := dict.fromkeys(wording.ADJUSTMENTS[step] for forecast in forecasts for step in forecast.adjustments):
            self.paragraph(" ".join(steps))
        self.paragraph(
            "These figures continue past patterns. They know nothing of new housing, closures or annexations."
        )
        counts, launch = (self._panel or forecasts[0].panel).population, forecasts[0].launch
        known = [year for year in (launch, *forecasts[0].years) if year in counts]
        columns = {f"{year} census": counts[year] for year in known}
        for forecast in forecasts:
            columns |= {f"{year} {forecast.method}": values for year, values in forecast.population.items()}
        first, notes = forecasts[0], forecasts[0].notes
        texts = {"Used": notes["used"].where(notes["used"] != first.method, ""), "Note": notes["note"]}
        series = {"population": first.population}
        if len(forecasts) == 1 and (intervals := first.intervals) is not None:
            self.paragraph(wording.INTERVALS)
            series |= {name: bound.unstack() for name, bound in intervals.items()}
            columns |= {f"{first.years[-1]} 80% {side}": series[f"{side}80"].iloc[:, -1] for side in ("lower", "upper")}
        rows = self.areas(pd.DataFrame(columns), 0, {name: text for name, text in texts.items() if (text != "").any()})
        if len(forecasts) == 1:
            self._blocks[-1][1]["fan"] = {
                "censuses": counts.columns.tolist(),
                "launch": launch,
                "years": first.years,
                "counts": _cells(counts.loc[rows], 0),
                "base": _cells(first.panel.base[rows], 0),
                "series": {name: _cells(values.loc[rows], 0) for name, values in series.items()},
            }

    def areas(self, values: pd.DataFrame, digits: int, texts: Mapping[str, pd.Series] | None = None) -> pd.Index:
        """A table of numbers by id that can be searched and sorted. Returns the ids listed."""
        panel = self._panel
        assert panel is not None, "a table of areas needs a panel"
        if len(values) > MOST_ROWS:
            self.paragraph(f"The {MOST_ROWS:,} largest of {len(values):,} areas are listed; the CSV files hold all.")
            values = values.loc[panel.base[values.index].nlargest(MOST_ROWS).index.sort_values()]
        labels = {"Id": panel.ids.to_series(), "Name": panel.names, "Parent": panel.parent, **(texts or {})}
        table = pd.DataFrame({name: text for name, text in labels.items() if text is not None}).loc[values.index]
        rows = [text + numbers for text, numbers in zip(table.to_numpy().tolist(), _cells(values, digits), strict=True)]
        self._add("areas", {"header": [*table, *values], "labels": table.shape[1], "digits": digits, "rows": rows})
        return values.index

    def html(self, command: str, notes: Sequence[str]) -> str:
        versions = [f"Python {platform.python_version()}", *(f"{name} {version(name)}" for name in _LIBRARIES)]
        return render(
            "report/report.html",
            title=self._title,
            sections={heading: blocks for heading, blocks in self._sections.items() if blocks},
            notes=notes,
            credits=list(self._credits),
            command=command,
            versions=", ".join(versions),
            today=date.today().isoformat(),
        )

    def _add(self, kind: str, content: Any) -> None:
        self._blocks.append((kind, content))


def _cells(values: pd.DataFrame | pd.Series, digits: int) -> list[Any]:
    """Rounded numbers for JSON, which has null for a missing one."""
    return values.round(digits).astype(object).where(values.notna(), None).to_numpy().tolist()


def panel_facts(panel: Panel) -> dict[str, str]:
    space, parent = space_of(panel), panel.parent
    shapes = "without geometry"
    if space is not None:
        system = space.geometry.crs.name if space.has_units else "no coordinate system"
        shapes = f"as {'points' if space.is_points else 'polygons'} ({system})"
    totals = panel.population.sum()
    return {
        "Areas": f"{len(panel):,}, {shapes}",
        "Parents": "none" if parent is None else f"{parent.nunique():,} ({parent.name})",
        "Total population": "; ".join(f"{total:,.0f} in {year}" for year, total in totals.items()),
        "Covariates": listing(panel.covariates, 40) or "none given",
    } | ({"Source": panel.source} if panel.source else {})
