"""Gather the parts of a report, and lay them out as one page that opens with the answer."""

from __future__ import annotations

import base64
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from ...areas.panel import Panel, titled
from ...common.messages import quietly
from ...common.text_table import TextTable
from ...forecasts.cells import Cells
from ...forecasts.forecast import Forecast
from ...io.runs import versions
from ...models.methods import described
from ...models.regression import RegressionFit
from ..maps.classes import scale_for
from ..maps.values import Values, by_title
from ..page.packing import packed
from ..page.templates import render
from .ages import Indicators, add_ages
from .backtests import add_backtest, add_track_record
from .findings import Findings, Headline
from .forecasts import add_forecast
from .layers import Layer
from .regressions import add_regressions, coefficients_paragraph, diagnostic_readings, weights_paragraph
from .rows import Rows
from .wording import forecast_assumptions, panel_facts

if TYPE_CHECKING:
    from ...evaluation.results import Backtest

ATLAS = "Map and profiles"
"""Pictures in this section stand in for the live map: without scripts, or with too many areas."""


class Report:
    """The answer, the map with its profiles, the sections, the table of areas, the assumptions and what was read.

    That is the page's order, whatever the order of the calls. `paragraph`, `facts`, `table` and `picture` add to the
    section last opened with `section`. What is costly waits for `html`, so a run without a report does not pay.
    """

    def __init__(self, panel: Panel | None, title: str) -> None:
        self._panel, self._title = panel, title if panel is None else titled(panel, title)
        self._mapped: Panel | None = None
        self._sections: dict[str, list[tuple[str, Any]]] = {}
        self._work: list[Callable[[Findings], None]] = []
        self._read: dict[str, str] = {}
        self._credits: dict[str, None] = {}
        self.assumed: dict[str, str] = {}
        self.section("Results")

    @property
    def was_read(self) -> dict[str, str]:
        """Labelled facts about the input."""
        return ({} if self._panel is None else panel_facts(self._panel)) | self._read

    @property
    def credits(self) -> list[str]:
        """The sources of the methods."""
        return list(self._credits)

    def forecast(self, forecast: Forecast, others: Mapping[str, Forecast] | None = None) -> None:
        """Answer with this forecast, map it, and put it in the profiles, with any `others` as lines beside it."""
        self._panel = forecast.panel if self._panel is None else self._panel
        if method := described(forecast.method):
            self.assumed.setdefault("Method", method.sentence)
            self.credit(method.credit)
        self.assumed = forecast_assumptions(forecast) | self.assumed
        self._work.insert(0, lambda found: add_forecast(found, forecast, others or {}))

    def track_record(self, forecasts: Mapping[str, Forecast], caveat: str = "") -> None:
        """Score forecasts from one earlier launch, the report's own method first, on the counts that followed."""
        self._work.append(lambda found: add_track_record(found, forecasts, caveat))

    def backtest(self, tested: Backtest) -> None:
        """Map every method's errors and put them in the profiles. Without a forecast, answer with the best method."""
        self._work.append(lambda found: add_backtest(found, tested))

    def ages(
        self,
        past: Cells,
        future: Cells,
        titles: Sequence[str] | None = None,
        indicators: Indicators | None = None,
        noun: str = "age",
    ) -> None:
        """Give each profile its pyramid. `indicators` is called for the areas, for "parent" and for "all"."""
        self._work.append(lambda found: add_ages(found, past, future, titles, indicators, noun))

    def regressions(self, fits: Sequence[RegressionFit], tables: Sequence[TextTable]) -> None:
        """Sections on the coefficients and the diagnostics, and maps of the residuals and their clusters."""
        self.assumptions({"Weights": weights_paragraph(fits[-1])})
        self.section("Coefficients")
        self.methods([fit.name for fit in fits])
        for table in tables:
            self.table(table)
        self.paragraph(coefficients_paragraph(fits[-1]))
        self.section("Diagnostics")
        self._add("facts", lambda: diagnostic_readings(fits))
        self._work.append(lambda found: add_regressions(found, fits))

    def layer(
        self,
        measure: str,
        values: Values,
        about: str = "",
        unit: str = "",
        scale: Literal["diverging", "sequential", "classes"] | None = None,
        faded: Values | None = None,
    ) -> None:
        """Map values by id, and list them in the profiles. Several columns become a choice, on one scale."""

        def add(found: Findings) -> None:
            choices, dim = by_title(values), {} if faded is None else by_title(faded)
            fitted = scale_for(pd.concat(choices.values()), scale)
            found.layers.append(Layer(measure, choices, fitted, about, unit, dim, in_profile=True))

        self._work.append(add)

    def locate(self, mapped: Panel) -> None:
        """Name the areas to map, where not all have a location."""
        self._mapped = mapped

    def headline(self, value: str, label: str, detail: str = "") -> None:
        """A large figure at the top."""
        self._work.append(lambda found: found.headlines.append(Headline(value, label, detail)))

    def answer(self, text: str, topic: str = "") -> None:
        """A sentence under the headlines."""
        self._work.append(lambda found: found.say(topic, text))

    def areas(self, values: pd.DataFrame, digits: int) -> None:
        """More columns, by id, for the table of areas."""
        self._work.append(lambda found: found.tabulate(values, digits))

    def assumptions(self, facts: Mapping[str, str]) -> None:
        self.assumed |= facts

    def read(self, facts: Mapping[str, str]) -> None:
        """Add to the facts about the input, or correct them."""
        self._read |= facts

    def credit(self, source: str) -> None:
        """Cite the source of a method at the foot of the page."""
        if source:
            self._credits[source] = None

    def section(self, heading: str) -> None:
        self._blocks = self._sections.setdefault(heading, [])

    def paragraph(self, text: str) -> None:
        if text:
            self._add("paragraph", text)

    def facts(self, facts: Mapping[str, str]) -> None:
        self._add("facts", facts)

    def table(self, table: TextTable, folded: bool = False) -> None:
        self._add("folded" if folded else "table", table)

    def picture(self, png: bytes, description: str) -> None:
        self._add("picture", {"png": base64.b64encode(png).decode(), "description": description})

    def methods(self, names: Sequence[str]) -> None:
        """A sentence on each method, and its credit."""
        lines = [line for line in map(described, names) if line is not None]
        self.paragraph(" ".join(dict.fromkeys(line.sentence for line in lines)))
        for line in lines:
            self.credit(line.credit)

    def html(self, command: str, notes: Sequence[str], record: str = "") -> str:
        """The page. `record` names the file that repeats the run."""
        with quietly():
            found = self._findings()
            sections = {
                heading: [(kind, block() if callable(block) else block) for kind, block in blocks]
                for heading, blocks in self._sections.items()
                if blocks
            }
            data = None if found is None else found.data()
        said = [] if found is None else found.sentences
        return render(
            "report/report.html",
            title=self._title,
            found=found,
            data=packed(data),
            stand_ins=sections.pop(ATLAS, []),
            sections=sections,
            assumed=self.assumed,
            was_read=self.was_read,
            notes=[text for text in notes if not any(text in sentence for _, sentence in said)],
            credits=self.credits,
            command=command,
            record=record,
            versions=", ".join(f"{name} {number}" for name, number in versions().items()),
            today=date.today().isoformat(),
        )

    def _findings(self) -> Findings | None:
        if self._panel is None:
            return None
        found = Findings(Rows(self._panel, self._mapped))
        for add in self._work:
            add(found)
        return found

    def _add(self, kind: str, content: Any) -> None:
        self._blocks.append((kind, content))
