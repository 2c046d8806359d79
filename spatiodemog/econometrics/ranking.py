"""Rank candidate weights by the spatial autocorrelation they find, as Chi and Voss chose theirs."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

from ..areas.panel import Panel, having, located, space_of, titled
from ..common.ids import aligned
from ..common.messages import InputError, listing, note, quietly
from ..common.parallel import run_all
from ..common.text_table import TextTable
from ..weights.distance import nearest
from ..weights.matrix import Weights, weights_for
from ..weights.spec import parse
from .autocorrelation.overall import moran

MOST_ISLANDS = 0.05
"""The share of the areas that a matrix may leave without neighbours and still be named the best."""

_NEIGHBORS = (*range(1, 16), 20, 25, 30)
_BAND_REACH = (4, 8, 16, 32)
_KERNEL_REACH = (5, 10, 20)
_HEAVY = 10_000


def rank_weights(
    panel: Panel,
    candidates: Iterable[str | Weights] | None = None,
    values: pd.Series | None = None,
    *,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Candidate weights, highest Moran's I first, with their numbers of links and islands.

    Moran's I judges a matrix on the areas that it links, so one that leaves out the remote ones can score high. Those
    that leave over 5% of the areas as islands therefore come after all the others.

    `values` is the last period's growth by default. The 40 default `candidates` are nearest neighbours (1 to
    15, 20, 25 and 30), queen and rook to order 3, Delaunay, four distance bands, inverse distance and its
    square in each band, and three kernels. The bands are the median distances to the 4th, 8th, 16th and 32nd
    neighbour. Those that do not fit a small panel are left out. `n_jobs` is as for `backtest`.

    >>> import spatiodemog as sd
    >>> ranking = rank_weights(sd.datasets.michigan(), ["knn:4", "queen", "band:100km"])
    >>> ranking["rank"].tolist()
    [1, 2, 3]
    """
    values = panel.growth() if values is None else values
    sample = having(panel, values)
    values = aligned(values, panel.ids, "the values")[sample.ids]
    given = default_candidates(sample) if candidates is None else list(candidates)
    counts = [rule.count for rule in (parse(each) for each in given if isinstance(each, str)) if rule.kind == "knn"]
    if counts and (space := space_of(sample)) is not None:
        with suppress(InputError):  # raised again, for the candidate at fault
            nearest(space, max(counts))
    jobs = [(panel, sample, values, candidate) for candidate in given]
    rows = []
    found = run_all(_row, jobs, "Ranking weights", n_jobs, heavy=len(sample) > _HEAVY, prefer="threads")
    for candidate, row in zip(given, found, strict=True):
        if isinstance(row, dict):
            rows.append(row)
        elif candidates is None:
            note(f"Left {candidate} out of the ranking. {row}")
        else:
            raise InputError(row)
    if not rows:
        raise InputError("There are no weights to rank. Name some candidates, such as knn:4 and queen.")
    table = pd.DataFrame(rows).sort_values("moran_i", ascending=False, kind="stable").set_index("weights")
    table = table.sort_values("islands", key=lambda islands: islands > MOST_ISLANDS * len(sample), kind="stable")
    table.insert(0, "rank", range(1, len(table) + 1))
    if (islands := table["islands"].iloc[0]) > MOST_ISLANDS * len(sample):
        note(
            f"Every candidate leaves over {MOST_ISLANDS:.0%} of the areas without neighbours ({table.index[0]}: "
            f"{islands:,} of {len(sample):,}), so none can be called the best. Add one without islands, such as knn:7."
        )
    elif islands:
        note(f"The first in the ranking, {table.index[0]}, leaves {islands:,} of the areas without neighbours.")
    return table


def _row(panel: Panel, sample: Panel, values: pd.Series, candidate: str | Weights) -> dict[str, object] | str:
    """One row of the ranking, or why these weights cannot be built."""
    try:
        with quietly():
            weights = weights_for(panel, candidate, sample)
    except InputError as error:
        return str(error)
    return {"weights": weights.name, **moran(values, weights), **weights.describe()}


def ranking_text(ranking: pd.DataFrame, panel: Panel, top: int = 10) -> TextTable:
    """The head of a ranking on the last period's growth, for reading."""
    rows = [
        [
            f"{row['rank']:.0f}. {name}",
            f"{row['moran_i']:.4f}",
            f"{row['z']:.1f}",
            f"{row['mean_neighbors']:.1f}",
            f"{row['islands']:.0f}",
        ]
        for name, row in ranking.head(top).iterrows()
    ]
    title = titled(panel, f"weights ranked by Moran's I of growth {panel.years[-2]}-{panel.years[-1]}")
    notes = [f"The first {top} of {len(ranking)} candidates."] if len(ranking) > top else []
    areas = (ranking["links"] / ranking["mean_neighbors"]).round()
    if len(crowded := ranking.index[ranking["islands"] > MOST_ISLANDS * areas]):
        notes.append(f"Ranked last, as over {MOST_ISLANDS:.0%} of the areas are islands: {listing(crowded, 4)}.")
    return TextTable(title, ["", "Moran's I", "z", "Mean neighbours", "Islands"], [rows], notes)


def default_candidates(panel: Panel) -> list[str]:
    space, others = located(panel, "spatial weights"), len(panel) - 1
    specs = [f"knn:{k}" for k in _NEIGHBORS if k < others]
    specs += [kind + order for kind in ("queen", "rook") for order in ("", ":2", ":3")]
    specs += ["delaunay", *(f"kernel:{k}" for k in _KERNEL_REACH if k < others)]
    reach = [k for k in _BAND_REACH if k < others]
    if reach and space.has_units:
        medians = np.median(nearest(space, reach[-1])[1], axis=0)
        lengths = [kilometres(medians[k - 1]) for k in reach]
        specs += [form.format(km) for km in dict.fromkeys(lengths) for form in ("band:{}km", "idw:{}km", "idw:{}km:2")]
    return specs


def kilometres(metres: float) -> str:
    """A distance to two figures, for a text form.

    >>> kilometres(9_712.0), kilometres(138_000.0)
    ('9.7', '140')
    """
    return np.format_float_positional(metres / 1000, precision=2, fractional=False, trim="-")
