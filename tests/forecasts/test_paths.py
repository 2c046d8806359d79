"""Sample paths, and what comes from them: intervals of sums, chances, and bounds after control and limits."""

import tracemalloc

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.forecasts.errors import BOUNDS, Shape
from spatiodemog.forecasts.likeness import Likeness

SIDE = 20


def grid(growth=lambda random, x, y, parent: random.normal(0, 0.08, len(x)), side=SIDE, seed=0):
    """Simulated towns on a square grid. A parent is a column, so that its areas are mostly not neighbours."""
    random, (x, y) = np.random.default_rng(seed), np.divmod(np.arange(side**2), side)
    steps = np.column_stack([growth(random, x, y, x) for _ in range(5)])
    counts = pd.DataFrame(random.lognormal(8, 0.5, (side**2, 1)) * np.exp(steps.cumsum(axis=1)))
    points = gpd.GeoSeries(gpd.points_from_xy(5e5 + 1000 * x, 4e5 + 1000 * y), crs=3071)
    return sd.Panel(counts.set_axis(range(1980, 2021, 10), axis=1), geometry=points, parent=pd.Series(x))


@pytest.fixture(scope="module")
def forecast():
    return sd.NoChange().fit(grid()).forecast(2040, intervals=True)


def quantiles(paths):
    return paths.quantile(list(BOUNDS.values()), axis=1).T.set_axis(list(BOUNDS), axis=1)


def assert_close(bounds, found, within):
    """Bounds differ, on average, by less than this part of the 95% interval's width."""
    width = (found["upper95"] - found["lower95"]).clip(lower=1)
    assert (bounds[list(BOUNDS)] - found).abs().div(width, axis=0).mean().max() < within


def test_paths_are_seeded_and_a_part_of_them_is_the_same(forecast):
    paths = forecast.paths(30, seed=1)
    pd.testing.assert_frame_equal(paths, forecast.paths(30, seed=1))
    pd.testing.assert_frame_equal(paths.loc[["17", "3"]], forecast.paths(30, seed=1, ids=[3, 17]))
    assert not paths.equals(forecast.paths(30, seed=2))


def test_bounds_chances_and_sums_are_those_of_the_paths(forecast):
    paths, parent = forecast.paths(2000, seed=5), forecast.panel.parent
    assert_close(forecast.intervals, quantiles(paths), 0.03)
    sums = paths.groupby([paths.index.get_level_values("id").map(parent), "year"]).sum().rename_axis(["group", "year"])
    assert_close(forecast.sum_intervals("parent"), quantiles(sums), 0.04)
    assert_close(forecast.sum_intervals().loc["all"], quantiles(paths.groupby("year").sum()), 0.05)
    declined = paths.lt(forecast.panel.base, axis=0, level="id").mean(axis=1).unstack()
    assert (forecast.probability_of_decline() - declined).abs().max(axis=None) < 0.05
    between = ((sums > 60_000) & (sums < 70_000)).mean(axis=1).unstack()
    assert (forecast.probability(60_000, 70_000, "parent") - between).abs().max(axis=None) < 0.06
    assert forecast.probability(above=forecast.bounds(2030)["upper80"])[2030].tolist() == pytest.approx(
        [0.1] * SIDE**2, abs=1e-3
    )


def test_errors_partly_cancel_in_a_sum_and_last_over_the_years(forecast):
    areas, total = forecast.bounds(2030), forecast.sum_intervals().loc["all", 2030]
    widths = areas["upper80"] - areas["lower80"]
    assert 2 * np.sqrt((widths**2).sum()) < total["upper80"] - total["lower80"] < widths.sum() / 2
    logs = np.log(forecast.paths(1000, ids=["0"]).loc["0"])
    assert logs.loc[2030].corr(logs.loc[2040]) == pytest.approx(0.78, abs=0.07)


def test_areas_that_can_multiply_do_not_lift_the_whole_interval_of_the_total():
    wild = sd.Auto().fit(grid(lambda random, x, y, parent: random.lognormal(-2, 0.9, len(x)) - 0.14))
    forecast = wild.forecast([2030], intervals=True)
    chances = [
        each.probability(below=each.population[2030].sum(), groups="all").iloc[0, 0]
        for each in (forecast, forecast.recentred(forecast.population, "other"))
    ]
    assert 0.2 < chances[0] < 0.45 < chances[1] < 0.62


def test_a_group_of_one_area_has_that_areas_interval(forecast):
    groups = pd.Series("", index=forecast.panel.ids)
    groups[["0", "1"]] = "pair"
    sums = forecast.sum_intervals(groups)
    pd.testing.assert_frame_equal(sums.loc["7", list(BOUNDS)], forecast.intervals.loc["7"])
    assert sums.loc["pair", "upper80"].lt(forecast.intervals.loc[["0", "1"], "upper80"].groupby("year").sum()).all()


@pytest.mark.parametrize(
    ("growth", "near", "parents"),
    [
        (lambda random, x, y, parent: random.normal(size=len(x)), 0, 0),
        (lambda random, x, y, parent: random.normal(size=len(x)) + random.normal(size=40)[parent], 0, 0.5),
        (
            lambda random, x, y, parent: (
                random.normal(size=len(x)) + 2 * np.sin(x / 4 + 9 * random.random()) * np.sin(y / 4)
            ),
            0.45,
            0,
        ),
    ],
)
def test_fields_are_as_alike_as_the_past_was(growth, near, parents):
    panel = grid(lambda *place: 0.05 * growth(*place), side=40)
    likeness = Likeness(panel, np.diff(np.log(panel.population.to_numpy())).T)
    assert (likeness.shares[:-1].sum(), likeness.shares[-1]) == pytest.approx((near, parents), abs=0.1)
    fields = np.hstack([likeness.field(50, turn, np.random.default_rng(turn)) for turn in range(8)])
    square = pd.DataFrame(fields, panel.ids.astype(int)).sort_index().to_numpy().reshape(40, 40, -1)
    assert square.var() == pytest.approx(1, abs=0.05)
    assert (square[1:] * square[:-1]).mean() == pytest.approx(0.75 * near, abs=0.1)
    assert (square[:, 20:] * square[:, :20]).mean() == pytest.approx(parents, abs=0.1)


def test_paths_meet_given_totals_and_limits_and_the_bounds_follow(forecast):
    parent, base = forecast.panel.parent, forecast.panel.base
    totals, ceiling = 1.2 * forecast.sum_by("parent"), (1.15 * base[::2]).round()
    adjusted = forecast.control(totals).limit(ceiling=ceiling)
    paths = adjusted.paths(400, seed=3)
    last = paths.xs(2040, level="year")
    assert last.groupby(parent).sum().sub(totals[2040], axis=0).abs().max(axis=None) < 1e-5
    assert last.loc[ceiling.index].le(ceiling, axis=0).all(axis=None)
    free = paths.drop(ceiling.index, level="id")
    below = [free.lt(bound[free.index], axis=0).mean(axis=None) for _, bound in adjusted.intervals.items()]
    assert below == pytest.approx(list(BOUNDS.values()), abs=0.015)
    assert (adjusted.probability(above=ceiling).loc[ceiling.index] == 0).all(axis=None)
    assert adjusted.sum_intervals("parent")["upper95"].tolist() == pytest.approx(totals.stack().tolist())
    assert adjusted.interval_basis.endswith("totals as certain.")


def test_intervals_hold_after_control_to_the_true_totals():
    def growth(random, x, y, parent):
        return random.normal(0, 0.05, len(x)) + random.normal(0, 0.1, SIDE)[parent]

    held = []
    for seed in range(4):
        panel = grid(growth, seed=seed)
        actual, free = panel.population[2020], sd.NoChange().fit(panel.until(2010)).forecast(2020, intervals=True)
        before, after = free.bounds(2020), free.control(actual.groupby(panel.parent).sum()).bounds(2020)
        assert ((after["upper80"] - after["lower80"]) / (before["upper80"] - before["lower80"])).median() < 0.6
        held.append(actual.between(after["lower80"], after["upper80"]).mean())
    assert np.mean(held) == pytest.approx(0.8, abs=0.07)


def test_totals_that_are_themselves_forecast_are_not_taken_as_certain(forecast):
    for each in (forecast.control(), sd.Share().fit(forecast.panel).forecast(2040, intervals=True)):
        sums = each.sum_intervals("parent")
        assert (sums["upper80"] / sums["lower80"] > 1.05).all()


def test_one_total_may_be_uncertain(forecast):
    sure, unsure = (forecast.control_total({2030: 1.4e6, 2040: 1.5e6}, error) for error in (None, 4))
    assert sure.population.sum().tolist() == unsure.population.sum().tolist() == pytest.approx([1.4e6, 1.5e6])
    assert sure.sum_intervals().loc["all", 2040].tolist() == pytest.approx([1.5e6] * 5)
    total = unsure.sum_intervals().loc["all"]
    assert total.loc[2040, ["lower80", "upper80"]].tolist() == pytest.approx([1.5e6 / 1.04, 1.5e6 * 1.04], rel=1e-3)
    assert total.loc[2030, "upper80"] == pytest.approx(1.4e6 * 1.02, rel=2e-3)
    assert "±4%" in unsure.interval_basis
    whole = sd.read_totals(pd.DataFrame({"year": [2030, 2040], "population": [1.4e6, 1.5e6]}))
    pd.testing.assert_frame_equal(forecast.control(whole, 4).intervals, unsure.intervals)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda f: sd.NoChange().fit(f.panel).forecast(2030).paths(), "intervals=True"),
        (lambda f: f.paths(0), "whole number from 1"),
        (lambda f: f.paths(10**7), "fewer draws"),
        (lambda f: f.probability(), "above, below or both"),
        (lambda f: f.control(error=3), "totals that are given"),
        (lambda f: f.control_total(1e6, error=-1), "percent from 0"),
        (lambda f: f.control_total({2030: 1e6}), "end in 2030"),
        (lambda f: f.sum_intervals("district"), "no groups 'district'"),
    ],
)
def test_bad_requests_are_refused(forecast, call, message):
    with pytest.raises(sd.InputError, match=message):
        call(forecast)


def test_memory_does_not_grow_with_the_draws():
    counts = np.random.default_rng(0).lognormal(6, 0.1, (50_000, 2))
    large = sd.NoChange().fit(sd.Panel(pd.DataFrame(counts, columns=[2010, 2020]))).forecast(2030, intervals=True)
    tracemalloc.start()
    large.sum_intervals()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50_000 * 100 * 8


@pytest.mark.parametrize("seed", range(20))
def test_any_fitted_shape_rises_throughout(seed):
    random = np.random.default_rng(seed)
    errors = [random.lognormal(0, 2, 50), random.uniform(size=50), random.standard_cauchy(50), np.zeros(50)][seed % 4]
    assert (np.diff(Shape.of(errors)(np.linspace(-4, 4, 200))) > 0).all()
