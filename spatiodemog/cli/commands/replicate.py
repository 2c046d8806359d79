"""The options of ``replicate``."""

from __future__ import annotations

from pathlib import Path

from cyclopts import App

from ..app import app
from ..options import OUTPUT, READING, Output, Reading

replicate = App(name="replicate", help="Rebuild a paper's tables and figures, ours beside the published.")
app.command(replicate)


@replicate.command
def wisconsin(*, control: Path | None = None, reading: Reading = READING, output: Output = OUTPUT) -> None:
    """Chi and Voss's Tables 1-3 and Figures 1-2, and the same models for 2010.

    For the paper's exact specification, give a --table with the columns id, pop1960, and young,
    house_value and old_housing for 1980 and 1990 (young1980 and so on).

    Parameters
    ----------
    control
        County projections, with the columns county, year and population. By default the counties' own trends.
    """
    from ..jobs import replicate as job

    job.wisconsin(control, reading, output)


@replicate.command
def michigan(*, output: Output = OUTPUT) -> None:
    """Kim's Tables 1-9, Appendices 1-2 and Saginaw example, with charts of his example towns. It runs offline."""
    from ..jobs import replicate as job

    job.michigan(output)
