"""The ranking of weights."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from ...areas.panel import Panel
from ...econometrics.ranking import ranking_text
from ..results import Results

if TYPE_CHECKING:
    pass


def write_ranking(results: Results, ranking: pd.DataFrame, panel: Panel) -> None:
    results.csv("weights", ranking.reset_index())
    results.table(ranking_text(ranking, panel))
