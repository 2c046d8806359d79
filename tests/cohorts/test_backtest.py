"""The backtest by age."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog import cohorts
from spatiodemog.common.messages import quietly


def test_the_scores_by_hand(cohorts_of):
    panel = cohorts_of([[[10, 10], [10, 20], [20, 5]], [[4, 4], [4, 4], [5, 5]], [[1, 1], [0, 0], [3, 3]]])
    tested = sd.backtest(panel, ["hamilton-perry"])
    same = tested.errors.query("method == 'no-change'").set_index("id")
    assert same["age_error"].to_dict() == pytest.approx({"a": 100, "b": 20})
    assert same["percent_error"].to_dict() == pytest.approx({"a": 20, "b": -20})
    assert tested.age_table()["no-change"].tolist() == pytest.approx([100 * 11 / 25, 100 * 16 / 10])
    scores = tested.scores().set_index("method")
    assert scores.loc["no-change", ["n", "age_error", "mape", "bias", "skill"]].tolist() == pytest.approx(
        [2, 60, 20, 0, 0]
    )
    assert scores.loc["hamilton-perry", "age_error"] == pytest.approx(60)


def test_each_launch_sees_only_its_past_and_goes_several_steps(towns):
    tested = sd.backtest(towns)
    assert tested.methods == ["no-change", "hamilton-perry", "filter", "auto"]
    assert tested.scores().query("method == 'auto'")[["launch", "horizon"]].to_numpy().tolist() == [
        [2010, 5],
        [2010, 10],
        [2015, 5],
    ]
    forecast = cohorts.Auto().fit(towns.until(2010)).forecast([2020], intervals=True)
    ours = tested.by_age.query("method == 'auto' and horizon == 10").set_index("age")
    np.testing.assert_allclose(ours["forecast"], forecast.counts[0].sum(axis=(0, 1)))
    bounds, actual = forecast.sum_ages("20-24").xs(2020, level="year"), towns.counts[-1, :, :, 4].sum(axis=1)
    assert ours.loc["20", "coverage80"] == pytest.approx(
        100 * np.mean((bounds["lower80"] <= actual) & (actual <= bounds["upper80"]))
    )
    assert "In 80%" in str(tested.summary())


def test_a_method_that_cannot_run_is_named_and_later_quarters_stay_hidden(towns, cohorts_of):
    uneven = cohorts_of(np.full((2, 3, 6), 50), years=[2000, 2012, 2022], groups=[0, 5, 10, 15, 20, "25+"], noun="age")
    with pytest.warns(sd.InputWarning, match="filter is left out from 2012"):
        assert sd.backtest(uneven, ["filter", "auto"]).methods == ["no-change", "auto"]
    with pytest.raises(sd.InputError, match="no method 'model1' by age"):
        sd.backtest(towns, ["model1"])
    table = pd.DataFrame({"id": "01", "age": "20-24", "year": [2010, 2020], "population": [5, 5000]})
    models = {rows: cohorts.GroupQuarters(cohorts.Auto(), table[:rows], planned=True) for rows in (1, 2)}
    scores = (
        sd.backtest(towns, {f"{rows}": model for rows, model in models.items()})
        .scores()
        .groupby("method")["age_error"]
        .sum()
    )
    assert scores["1"] == scores["2"]


def test_the_command_takes_a_table_by_age(run, towns):
    towns.totals.to_frame()[["parent", "geometry"]].to_parquet("towns.parquet")
    towns.to_frame().to_csv("ages.csv", index=False)
    result = run("backtest", "towns.parquet", "--table", "ages.csv", "--horizons", 10)
    assert "hamilton-perry" in result.out
    expected = sd.backtest(towns, horizons=[10]).scores()
    pd.testing.assert_frame_equal(pd.read_csv("results/scores.csv"), expected, check_dtype=False)
    assert Path("results/scores_by_age.png").exists()
    assert "did best of 4 methods" in Path("results/report.html").read_text(encoding="utf-8")


def test_auto_beats_the_filter_and_no_change_in_upper_austria(real_data):
    areas = pd.read_parquet(real_data / "panels/upper_austria/areas.parquet").set_index("id")
    points = gpd.GeoSeries.from_xy(areas["lon"], areas["lat"], index=areas.index, crs=4326)
    panel = cohorts.CohortPanel(
        pd.read_parquet(real_data / "panels/upper_austria/ages.parquet"), geometry=points, open_ended=True
    )
    scores = (
        sd.backtest(panel, launches=[1991, 2001, 2011], horizons=[10]).scores().pivot(index="launch", columns="method")
    )
    assert scores["age_error", "filter"].tolist() == pytest.approx([10.97, 11.65, 12.01], abs=0.01)
    assert (scores["age_error", "auto"] < 0.88 * scores["age_error", "filter"]).all()
    assert (scores["mape", "auto"] < scores["mape", "no-change"]).all()
    assert scores["coverage80", "auto"].between(70, 90).all()


def test_floridas_prisons_do_not_age(florida):
    past, actual = florida.until(2005), florida.counts[florida.years.index(2015), :, 1, 4:10]
    women, men = past.counts[-1, ..., 4:10].sum(axis=2).T
    with quietly():
        forecasts = [model.fit(past).forecast([2015]).counts[0] for model in (cohorts.Auto(), cohorts.SpatialFilter())]
    errors = [np.abs(each[:, 1, 4:10] - actual).sum(axis=1) / actual.sum(axis=1) for each in forecasts]
    auto, filtered = np.mean(np.array(errors)[:, np.argsort(men / women)[-21:]], axis=1)
    assert auto < 0.15 < filtered


def test_a_mean_age_or_summed_rows_leave_the_backtest_to_totals(run, towns):
    towns.to_frame().to_csv("ages.csv", index=False)
    totals = towns.totals.population.stack().rename("population").reset_index()
    totals.assign(age=np.arange(len(totals)) % 7 + 38).to_csv("means.csv", index=False)
    for arguments in (["means.csv"], ["ages.csv", "--sum-parts"], ["ages.csv", "--no-by-age"]):
        assert run("backtest", *arguments, "--methods", "auto", "--no-plots", "--no-intervals").status == 0
        assert "age_error" not in pd.read_csv("results/scores.csv")
