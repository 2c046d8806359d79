"""The ranking of weights."""

from __future__ import annotations

import pandas as pd

from ...areas.panel import Panel
from ...econometrics.ranking import ranking_text
from ..results import Results


def write_ranking(results: Results, ranking: pd.DataFrame, panel: Panel) -> None:
    results.csv("weights", ranking.reset_index())
    results.table(ranking_text(ranking, panel))
