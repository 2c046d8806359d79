"""The options of ``harmonize``."""

from __future__ import annotations

from pathlib import Path

from ..app import app
from ..options import OUTPUT, READING, Input, Output, Reading


@app.command
def harmonize(
    input: Input,
    /,
    *,
    changes: Path | None = None,
    crosswalk: Path | None = None,
    by_area: Path | None = None,
    move_years: str | None = None,
    sums: str = "",
    rate_weights: str = "",
    reading: Reading = READING,
    output: Output = OUTPUT,
) -> None:
    """Put censuses with changing boundaries on one set of areas, and write them for the other commands.

    Parameters
    ----------
    changes
        Mergers, splits and renames (from, to). Linked areas become one unit.
    crosswalk
        Shares of each old area's people (from, to, weight), to move the table onto the areas of INPUT.
    by_area
        A layer of the old areas, to share their people by overlap among the areas of INPUT.
    move_years
        The censuses that are on the old areas, such as 1990,2000.
    sums
        The covariates to add up, such as dwellings. The others are averaged, weighted by population.
    rate_weights
        Other weights for a rate, such as unemployment=labour_force.
    """
    from ..jobs import harmonize as job

    means = {"changes": changes, "crosswalk": crosswalk, "by_area": by_area}
    job.run(input, means, move_years, sums, rate_weights, reading, output)
