"""The work of ``weights``."""

from __future__ import annotations

import spatiodemog as sd

from ...weights.matrix import weights_for
from ..inputs import load_panel, load_weights
from ..options import Output, Reading
from ..results import writing


def run(source: str, candidates: str | None, save: str | None, reading: Reading, output: Output) -> None:
    panel = load_panel(source, reading)
    names = None if candidates is None else filter(None, map(str.strip, candidates.split(",")))
    given = None if names is None else [load_weights(name, panel) for name in names]
    ranking = sd.rank_weights(panel, given)
    files = {each.name: each for each in given or [] if not isinstance(each, str)}
    best = weights_for(panel, files.get(ranking.index[0], ranking.index[0]))
    with writing(output, panel) as results:
        results.ranking(ranking, panel)
        results.map("moran", lambda: sd.plot_moran(panel, None, best))
        results.map("lisa", lambda: sd.plot_lisa(panel, None, best))
        if save:
            sd.write_weights(best, results.folder / f"weights.{save}")
