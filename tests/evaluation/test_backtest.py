from pathlib import Path

import esda
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import spatiodemog as sd
from spatiodemog.evaluation.measures import mape_r
from spatiodemog.evaluation.resampling import mean_interval
from spatiodemog.models.methods import METHODS

BOUNDS = ["lower80", "upper80", "lower95", "upper95"]


@pytest.fixture(scope="module")
def tested(michigan):
    return sd.backtest(michigan, ["model1", sd.ChiVoss(3), "gompertz"])


def test_every_feasible_launch_and_horizon_is_run_and_the_rest_explained(tested):
    periods = tested.scores().groupby("method")[["launch", "year"]].apply(lambda rows: rows.to_numpy().tolist())
    assert periods["model1"] == [[1950, 1960], [1950, 1970], [1950, 1980], [1960, 1970], [1960, 1980], [1970, 1980]]
    assert periods["model3"] == periods["model1"][3:]
    assert tested.skipped[["method", "launch"]].to_numpy().tolist() == [["model3", 1950], ["gompertz", 1950]]
    assert tested.scores("all", 10)["launches"].tolist() == [2] * 4


def test_a_backtests_forecasts_and_intervals_are_those_made_directly(tested, michigan):
    direct = sd.ChiVoss(3).fit(michigan.until(1970)).forecast(1980, intervals=True).to_frame()
    rows = tested.errors.query("method == 'model3' and launch == 1970")
    assert rows[["forecast", *BOUNDS]].to_numpy() == pytest.approx(direct[["population", *BOUNDS]].to_numpy())


def test_the_measures_against_their_formulas(tested, michigan):
    rows = tested.errors.query("method == 'gompertz' and launch == 1970").dropna(subset="forecast").set_index("id")
    actual = michigan.population.loc[rows.index, 1980]
    miss, unchanged = rows["forecast"] - actual, (michigan.population[1970] / actual - 1).abs().mean()
    ape = 100 * miss.abs() / actual
    expected = {
        "n": 80,
        "mpe": (100 * miss / actual).mean(),
        "mape": ape.mean(),
        "median_ape": ape.median(),
        "weighted_mape": np.average(ape, weights=actual),
        "rmse": (miss**2).mean() ** 0.5,
        "off_10": 100 * (ape > 10).mean(),
        "skill": 1 - ape.mean() / 100 / unchanged,
        "coverage80": 100 * actual.between(rows["lower80"], rows["upper80"]).mean(),
        "moran_i": esda.Moran(rows["error"], sd.Weights.build(michigan.subset(rows.index)).to_w(), permutations=0).I,
    }
    found = tested.scores().query("method == 'gompertz' and launch == 1970").iloc[0]
    assert found[list(expected)].to_dict() == pytest.approx(expected)


def test_mape_r_is_the_mean_after_scipys_box_cox():
    sizes = np.random.default_rng(0).gamma(1.2, 8, 500)
    moved, power = stats.boxcox(sizes)
    assert mape_r(sizes) == pytest.approx((power * moved.mean() + 1) ** (1 / power), rel=1e-4)
    assert (mape_r(np.zeros(3)), mape_r(np.array([4.0]))) == (0, 4)


@pytest.mark.parametrize("by", ["size", "growth", "parent"])
def test_groups_add_up_to_the_whole(tested, by):
    parts, whole = (tested.scores(each, 10).query("method == 'model1'") for each in (by, "all"))
    assert parts["n"].sum() == whole["n"].item() == 344
    assert np.average(parts["mape"], weights=parts["n"]) == pytest.approx(whole["mape"].item())


def test_groups_are_as_known_at_the_launch(michigan):
    scores = sd.backtest(michigan, ["model1"], launches=[1970]).scores
    sizes, rates = michigan.population[1970], michigan.population[1970] / michigan.population[1960] - 1
    assert scores("size").set_index("group")["n"]["50,000 up"].iloc[0] == (sizes >= 50_000).sum()
    assert scores("growth").set_index("group")["n"]["25% up"].iloc[0] == (rates >= 0.25).sum()


def test_differences_resample_whole_parents(tested):
    row = tested.differences().query("method == 'model1'").iloc[0]
    pooled = tested.scores("all", 10).set_index("method")["mape"]
    assert row["difference"] == pytest.approx(pooled["model1"] - pooled["no-change"])
    assert (row["lower95"] < row["difference"] < row["upper95"], row["resampled"]) == (True, "parents")
    # Fifty copies of each of 100 values are no surer than the 100.
    values = np.random.default_rng(0).normal(size=100)
    _, lower, upper = mean_interval(values.repeat(50), np.arange(100).repeat(50), seed=0)
    assert upper - lower == pytest.approx(2 * 1.96 * stats.sem(values), rel=0.08)


@pytest.mark.parametrize("totals", [None, "forecast"])
def test_corrupting_everything_after_the_launch_moves_no_forecast_or_interval(simulated, totals):
    frame, random = simulated.to_frame(), np.random.default_rng(0)
    later = frame.filter(regex="2010$").columns
    frame[later] = random.lognormal(3, 3, (len(frame), len(later))) * (random.random((len(frame), 1)) > 0.1)
    frame.loc[frame.index[:9], later] = np.nan
    methods = [*METHODS, sd.ChiVoss(4, covariates=["old"], select=True), sd.Auto(covariates=["old"])]
    honest, spoiled = (
        sd.backtest(panel, methods, launches=[2000], temper=bool(totals), totals=totals).errors
        for panel in (simulated, sd.read_panel(frame))
    )
    assert honest["method"].nunique() >= len(METHODS)
    assert honest.groupby("method", observed=True)["upper95"].count().min() > 0
    pd.testing.assert_frame_equal(honest[["forecast", *BOUNDS]], spoiled[["forecast", *BOUNDS]], check_exact=True)
    assert not honest["actual"].equals(spoiled["actual"])


def test_true_totals_are_met_and_labelled(michigan):
    with pytest.warns(sd.InputWarning, match="not those of a forecast"):
        tested = sd.backtest(michigan, ["model1", "vsg"], launches=[1970], totals="true")
    sums = tested.errors.groupby(["method", tested.errors["id"].map(michigan.parent)], observed=True)[
        ["forecast", "actual"]
    ].sum()
    assert sums["forecast"].tolist() == pytest.approx(sums["actual"].tolist())
    assert set(tested.scores()["totals"]) == {"true"}
    assert "true ones" in str(tested.summary())


def test_processes_and_a_dask_cluster_give_identical_results(michigan):
    def errors(**options):
        return sd.backtest(michigan, ["model3", "auto"], **options).errors

    alone = errors(n_jobs=1)
    pd.testing.assert_frame_equal(errors(n_jobs=2), alone, check_exact=True)
    distributed, joblib = pytest.importorskip("distributed"), pytest.importorskip("joblib")
    local = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    candidates = ["knn:3", "knn:9", "queen", "band:80km"]
    with distributed.Client(**local) as client, joblib.parallel_config("dask"):
        spread, ranking = errors(), sd.rank_weights(michigan, candidates)
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(done.values()) >= 2
    pd.testing.assert_frame_equal(spread, alone, check_exact=True)
    pd.testing.assert_frame_equal(ranking, sd.rank_weights(michigan, candidates), check_exact=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"launches": [1980]}, "Choose from 1950, 1960, 1970"),
        ({"horizons": [15]}, "horizons from 10, 20, 30"),
        ({"methods": ["model4"]}, "No method could be backtested"),
        ({"methods": [sd.Composite(rates=5)]}, "belong to one launch"),
        ({"methods": []}, "no methods"),
        ({"totals": "given"}, "forecast or true"),
        ({"n_jobs": 0}, "cannot be zero"),
    ],
)
def test_faults(michigan, options, message):
    with pytest.raises(sd.InputError, match=message):
        sd.backtest(michigan, **options)


def test_the_command(run, tested):
    result = run("backtest", "michigan", "--methods", "model1,model3,gompertz")
    assert (result.status, "Only some areas are scored" in result.out) == (0, True)
    assert pd.read_csv("results/scores.csv")["mape"].tolist() == pytest.approx(tested.scores()["mape"].tolist())
    assert len(pd.read_csv("results/errors.csv")) == 172 * 18
    for name in ("errors.png", "scores.png", "report.html", "differences.csv", "scores_by_group.csv"):
        assert Path("results", name).is_file()
    assert "three censuses" in run("backtest", "michigan", "--launch", 1950).err
