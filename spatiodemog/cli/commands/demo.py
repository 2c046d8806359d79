"""The options of ``demo``."""

from __future__ import annotations

from ..app import app
from ..options import OUTPUT, Output


@app.command
def demo(*, output: Output = OUTPUT) -> None:
    """Run the whole analysis on the Michigan towns that come with the package."""
    from ..jobs import demo as job

    job.run(output)
