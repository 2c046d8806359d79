"""Backtests: their scores, and where the errors are."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

import spatiodemog as sd

from ...evaluation.results import Backtest
from ...evaluation.tables import differences_text, grid_text
from ..results import Results

_MOST_MAPS, _MOST_PARENTS = 9, 100


def write_backtest(results: Results, tested: Backtest, remarks: Sequence[str] = ()) -> None:
    """The files and the report's sections. `remarks` go under the table of scores."""
    report, horizon, scores = results.report, tested.main_horizon, tested.scores()
    results.csv("scores", scores)
    results.csv("errors", tested.errors)
    report.backtest(tested)
    report.section("Accuracy")
    report.paragraph("Each method forecast past censuses from earlier ones, and saw nothing dated after its launch.")
    summary = tested.summary()
    results.table(replace(summary, notes=[*summary.notes, *remarks]))
    report.methods([forecast.method for forecast in tested.forecasts.values()])
    ranking = tested.scores("all", horizon).sort_values("skill", ascending=False, kind="stable")["method"].tolist()
    if len(ranking) > 1:
        differences = tested.differences()
        results.csv("differences", differences)
        results.table(differences_text(differences, ranking[0]))
    main = tested.scores(horizon=horizon).sort_values("launch", kind="stable")
    if len(scores) > len(tested.methods):
        report.section("By launch and horizon")
        results.picture("scores", lambda: sd.plot_scores(tested))
        report.table(grid_text(main, "launch", "mape", f"MAPE {horizon:g} years ahead, by launch"))

    report.section("By kind of area")
    titles = {"size": "population at the launch", "growth": "growth in the decade before", "parent": "parent"}
    groups = {by: tested.scores(by, horizon) for by in titles if by != "parent" or tested.panel.parent is not None}
    results.csv("scores_by_group", pd.concat(groups.values()))
    for by, table in groups.items():
        if table["group"].nunique() <= _MOST_PARENTS:
            report.table(
                grid_text(table, "group", "mape", f"MAPE {horizon:g} years ahead, by {titles[by]}"), by == "parent"
            )
        else:
            report.paragraph("The scores of each parent are in scores_by_group.csv.")

    report.section("Where the errors are")
    launch, year = tested.periods()[-1]
    mapped = {title: tested.forecasts[title, launch] for title in ranking[:_MOST_MAPS]}
    true = " (true totals)" * ("true" in set(scores["totals"]))
    results.map(
        "errors", lambda: sd.plot_errors({title + true: each for title, each in mapped.items()}, tested.panel, year)
    )
    if main["moran_i"].notna().any():
        report.table(grid_text(main, "launch", "moran_i", "Moran's I of the errors, among the 7 nearest, by launch"))
        report.paragraph("Above zero, neighbours' errors are alike, and do not cancel when areas are added up.")
