"""The work of ``weights``."""

from __future__ import annotations

import spatiodemog as sd

from ...weights.matrix import weights_for
from ..inputs import items, load_panel, load_weights
from ..options import Output, Reading
from ..results import writing


def run(
    source: str, candidates: str | None, save: str | None, jobs: int | None, reading: Reading, output: Output
) -> None:
    panel = load_panel(source, reading)
    given = None if candidates is None else [load_weights(name, panel) for name in items(candidates)]
    ranking = sd.rank_weights(panel, given, n_jobs=jobs)
    files = {each.name: each for each in given or [] if not isinstance(each, str)}
    first = files.get(ranking.index[0], ranking.index[0])
    with writing(output, panel) as results:
        results.ranking(ranking, panel)
        results.map("moran", lambda: sd.plot_moran(panel, None, first))
        results.map("lisa", lambda: sd.plot_lisa(panel, None, first))
        if save:
            sd.write_weights(weights_for(panel, first), results.folder / f"weights.{save}")
