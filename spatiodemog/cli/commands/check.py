"""The options of ``check``."""

from __future__ import annotations

from ..app import app
from ..options import READING, Input, Reading


@app.command
def check(input: Input, /, *, weights: str | None = None, reading: Reading = READING) -> None:
    """Show how the input is read, and list all its problems at once. Nothing is written.

    Parameters
    ----------
    weights
        The weights to try; by default queen for polygons. With a tolerance, such as queen:5m, every link that it
        adds is listed.
    """
    from ..jobs import check as job

    job.run(input, weights, reading)
