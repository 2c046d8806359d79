"""The ``weights`` command."""

from __future__ import annotations

from typing import Literal

import spatiodemog as sd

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
    from ...weights.matrix import weights_for
    from ..inputs import items, load_panel, load_weights
    from ..results import writing
    from ..sections.rankings import write_ranking

    panel = load_panel(input, reading)
    given = None if candidates is None else [load_weights(name, panel) for name in items(candidates)]
    ranking = sd.rank_weights(panel, given, n_jobs=jobs)
    files = {each.name: each for each in given or [] if not isinstance(each, str)}
    first = files.get(ranking.index[0], ranking.index[0])
    with writing(output, panel) as results:
        write_ranking(results, ranking, panel)
        results.map("moran", lambda: sd.plot_moran(panel, None, first))
        results.map("lisa", lambda: sd.plot_lisa(panel, None, first))
        if save:
            sd.write_weights(weights_for(panel, first), results.folder / f"weights.{save}")
