"""The options of ``weights``."""

from __future__ import annotations

from typing import Literal

from ..app import app
from ..options import OUTPUT, READING, Input, Output, Reading


@app.command
def weights(
    input: Input,
    /,
    *,
    candidates: str | None = None,
    save: Literal["gal", "gwt"] | None = None,
    jobs: int | None = None,
    reading: Reading = READING,
    output: Output = OUTPUT,
) -> None:
    """Rank weights matrices by Moran's I of the last period's growth.

    Parameters
    ----------
    candidates
        The weights to compare, such as "knn:5,queen,mine.gal". About 40 by default.
    save
        Also write the first in the ranking as a GAL or GWT file.
    jobs
        The cores to use. By default all, for large work.
    """
    from ..jobs import weights as job

    job.run(input, candidates, save, jobs, reading, output)
