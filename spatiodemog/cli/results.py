"""The folder that a command writes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ..areas.panel import Panel, space_of
from ..common.messages import InputError, note
from ..common.text_table import TextTable
from ..io.runs import write_run
from ..io.writers.staging import staged
from ..io.writers.tables import write_csv, write_layer, write_xlsx
from ..io.writers.workbook import is_small, write_workbook
from ..viz.report.document import Report
from . import invocation
from .options import Output
from .records import record_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..cohorts.forecast import CohortForecast
    from ..forecasts.forecast import Forecast


class Results:
    """Writes files into a scratch folder, and gathers the report and the tables to print."""

    def __init__(self, folder: Path, output: Output, panel: Panel | None, title: str) -> None:
        self.folder, self.shown, self.report = folder, list[TextTable](), Report(panel, title)
        self.output, self._panel = output, panel
        self._sent: Forecast | CohortForecast | None = None

    def csv(self, name: str, table: pd.DataFrame, layer: bool = False) -> None:
        """Write a table as CSV and in the formats asked for; with `layer`, as a GeoPackage too if it can be one."""
        write_csv(table, self.folder / f"{name}.csv")
        exports = {*self.output.exports, *["gpkg"] * layer}
        geometry = self._panel.geometry if exports and self._panel is not None and "id" in table else None
        if "xlsx" in exports:
            write_xlsx(table, self.folder / f"{name}.xlsx")
        if geometry is not None:
            for form in exports - {"xlsx"}:
                write_layer(table, geometry, self.folder / f"{name}.{form}")
        elif "parquet" in exports:
            table.to_parquet(self.folder / f"{name}.parquet", index=False)
        if "gpkg" in self.output.exports and (self._panel is None or space_of(self._panel) is None):
            note("The data have no geometry, so there is no GeoPackage.")

    def text(self, file: str, text: str) -> None:
        (self.folder / file).write_text(text, encoding="utf-8")

    def table(self, table: TextTable) -> None:
        self.shown.append(table)
        self.report.table(table)

    def workbook(self, forecast: Forecast | CohortForecast) -> None:
        """Have workbook.xlsx written at the end, when all the notes and assumptions are known."""
        if "xlsx" in self.output.exports or not self.output.no_plots:
            self._sent = forecast

    def markdown(self, title: str) -> None:
        """Write the tables so far as tables.md."""
        self.text("tables.md", "\n".join([f"# {title}\n", *(table.to_markdown() for table in self.shown)]))

    def picture(self, name: str, draw: Callable[[], Figure]) -> None:
        """Call `draw` only if pictures are wanted, so that matplotlib does not load otherwise."""
        if self.output.no_plots:
            return
        from ..viz.export import save

        try:
            figure = draw()
        except InputError as error:
            note(f"The picture {name} was not drawn. {error}")
            return
        self.report.picture(save(figure, self.folder / f"{name}.{self.output.format}"), figure.get_suptitle())

    def map(self, name: str, draw: Callable[[], Figure], panel: Panel | None = None) -> None:
        """A picture that needs the geometry of `panel`, by default the run's."""
        panel = self._panel if panel is None else panel
        if panel is not None and space_of(panel) is not None:
            self.picture(name, draw)
        elif not self.output.no_plots:
            note("The data have no geometry, so there are no maps.")

    def finish(self, run: invocation.Invocation, with_report: bool) -> None:
        """Write what describes the whole run: its record, the workbook and the report."""
        write_run(record_of(run.arguments, self.output.out), self.folder)
        is_wanted = self._sent is not None and ("xlsx" in self.output.exports or is_small(self._sent))
        if self._sent is not None and is_wanted:
            facts = {**self.report.assumed, "Credit": " ".join(self.report.credits), "Command": run.command}
            stated = {label: text for label, text in facts.items() if text}
            write_workbook(self._sent, self.folder / "workbook.xlsx", assumptions=stated, notes=run.notes())
        if with_report and not self.output.no_plots:
            self.text("report.html", self.report.html(run.command, run.notes(), next(self.folder.glob("*.toml")).name))
        if self._sent is not None and not is_wanted:
            note("The workbook would be large, so it is written only with --export xlsx.")


@contextmanager
def writing(output: Output, panel: Panel | None, report: str = "") -> Iterator[Results]:
    """Results that reach the output folder, and the screen, only if the block ends without an error.

    With a title in `report`, report.html is among them. Work without a panel describes its own input
    with `Report.read`.
    """
    with staged(output.out) as folder:
        results = Results(folder, output, panel, report)
        yield results
        results.finish(invocation.current.get(), bool(report))
        names = sorted(file.name for file in folder.iterdir())
    for table in results.shown:
        print(table, end="\n\n")
    print(f"Wrote to {output.out}: {', '.join(names)}")
