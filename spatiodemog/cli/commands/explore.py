"""The options of ``explore``."""

from __future__ import annotations

from pathlib import Path

from ..app import app
from ..options import OUTPUT, READING, REGRESSION, Input, Reading, Regression


@app.command
def explore(
    input: Input,
    /,
    *,
    out: Path = OUTPUT.out,
    no_open: bool = False,
    regression: Regression = REGRESSION,
    reading: Reading = READING,
) -> None:
    """Write and open an interactive page for choosing weights. It needs no server or network.

    Parameters
    ----------
    out
        The folder to write explorer.html to.
    no_open
        Do not open the page in a browser.
    """
    from ..jobs import explore as job

    job.run(input, out, no_open, regression, reading)
