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
from ..viz.report.document import Report
from . import invocation
from .options import Output
from .records import record_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Results:
    """Writes files into a scratch folder, and gathers the report and the tables to print."""

    def __init__(self, folder: Path, output: Output, panel: Panel | None, title: str) -> None:
        self.folder, self.shown, self.report = folder, list[TextTable](), Report(panel, title)
        self.output, self._panel = output, panel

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

    def map(self, name: str, draw: Callable[[], Figure]) -> None:
        """A picture that needs geometry."""
        if self._panel is not None and space_of(self._panel) is not None:
            self.picture(name, draw)
        elif not self.output.no_plots:
            note("The data have no geometry, so there are no maps.")


@contextmanager
def writing(output: Output, panel: Panel | None, report: str = "") -> Iterator[Results]:
    """Results that reach the output folder, and the screen, only if the block ends without an error.

    With a title in `report`, report.html is among them. Work without a panel describes its own input
    with `Report.facts`.
    """
    with staged(output.out) as folder:
        results = Results(folder, output, panel, report)
        yield results
        run = invocation.current.get()
        write_run(record_of(run.arguments, output.out), folder)
        if report and not output.no_plots:
            results.text("report.html", results.report.html(run.command, run.notes()))
        names = sorted(file.name for file in folder.iterdir())
    for table in results.shown:
        print(table, end="\n\n")
    print(f"Wrote to {output.out}: {', '.join(names)}")
