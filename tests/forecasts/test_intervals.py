import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import spatiodemog as sd

YEARS = np.arange(1950, 2011, 10)


def walk(seed, n=1500, shock=0.0):
    """Simulated random walks whose steps have a standard deviation of 2 / size to the power 0.4, and a shared shock."""
    random = np.random.default_rng(seed)
    size = random.lognormal(8, 1.2, (n, 1))
    steps = random.normal(size=(n, len(YEARS))) * 2 / size**0.4 + random.normal(0, shock, len(YEARS))
    return sd.Panel(pd.DataFrame(size * np.exp(steps.cumsum(axis=1)), columns=YEARS))


def inside(panel, launch, year):
    bounds = sd.NoChange().fit(panel.until(launch)).forecast([year], intervals=True).intervals.droplevel("year")
    return [panel.population[year].between(bounds[f"lower{n}"], bounds[f"upper{n}"]).mean() for n in (80, 95)]


def test_widths_follow_size_and_horizon_as_the_simulation_does():
    panel = walk(0)
    bounds = sd.NoChange().fit(panel).forecast(2030, intervals=True).intervals
    half = np.log(bounds["upper80"] / bounds["lower80"]).unstack() / 2
    size = panel.population[2010]
    true = norm.ppf(0.9) * 2 / size**0.4
    assert (half[2020] / true)[size < 1500].median() == pytest.approx(1, abs=0.12)
    assert half[2020][size < 1000].median() > 1.8 * half[2020][size > 10_000].median()
    assert (half[2030] / half[2020]).median() == pytest.approx(2**0.5, abs=0.12)


@pytest.mark.parametrize("shock", [0, 0.1])
def test_coverage_over_many_simulated_decades_with_and_without_a_shared_shock(shock):
    panels = [walk(seed, 200, shock) for seed in range(20)]
    held80, held95 = np.mean([inside(panel, 2000, 2010) for panel in panels], axis=0)
    assert held80 == pytest.approx(0.8, abs=0.07)
    assert held95 == pytest.approx(0.95, abs=0.04)


def test_bounds_are_ordered_and_follow_the_adjustments(michigan):
    forecast = sd.Curve("polynomial").fit(michigan).forecast(2020, intervals=True)
    for each in (forecast, forecast.temper().control(), forecast.limit(2000, 90_000).round()):
        table = each.to_frame()[["lower95", "lower80", "population", "upper80", "upper95"]].astype(float)
        assert (table.diff(axis=1).iloc[:, 1:] >= 0).all(axis=None)
    assert (table.min(axis=None), table.max(axis=None), (table % 1).max(axis=None)) == (2000, 90_000, 0)


@pytest.mark.parametrize(
    ("model", "launch", "to", "message"),
    [
        (sd.VossKale(), 1950, 1960, "intervals are borrowed"),
        (sd.ChiVoss(2), 1960, 1970, "too short to test model2 on"),
        (sd.VossKale(), 1960, 1970, "for 1970 rest on one past period"),
        (sd.VossKale(), 1970, 2010, "intervals for 2010 are extrapolated"),
    ],
)
def test_a_short_history_is_said_to_be_so(michigan, model, launch, to, message):
    with pytest.warns(sd.InputWarning, match=message):
        forecast = model.fit(michigan.until(launch)).forecast(to, intervals=True)
    assert (forecast.intervals["upper80"] > forecast.intervals["lower80"]).all()
    assert ("borrowed" in str(forecast.summary())) == ("borrowed" in message or "too short" in message)


def test_totals_for_the_future_are_not_used_on_the_past(michigan):
    totals = 2 * michigan.population[1980].groupby(michigan.parent).sum()
    given = sd.Share(totals=totals).fit(michigan).forecast(1990, intervals=True)
    assert (given.intervals["upper80"] / given.intervals["lower80"]).median() < 1.3
    assert given.sum_intervals("parent")["lower95"].tolist() == pytest.approx(totals.tolist())


def test_a_forecast_of_zero_keeps_a_real_interval_and_spoils_no_other():
    counts = walk(1, 300).population
    counts.iloc[:6] = [9000, 8000, 7000, 6000, 5500, 2500, 2475]
    counts.iloc[3:6] = [9000, 9000, 5000, 1000, 900, 800, 700]  # the line reached zero in past trials
    forecast = sd.VossKale().fit(sd.Panel(counts)).forecast([2040], intervals=True)
    bounds, base = forecast.bounds(2040), forecast.panel.base
    assert (forecast.population.loc["0", 2040], bounds.loc["0", "lower95"]) == (0, 0)
    assert 2475 / 2 < bounds.loc["0", "upper80"] < 2475 * 2
    assert (bounds["upper95"] < 5 * np.maximum(base, forecast.population[2040])).all()


def test_wisconsins_curves_have_no_absurd_bounds(wisconsin):
    for model in (sd.Composite(), sd.Curve("polynomial")):
        forecast = model.fit(wisconsin).forecast([2030], intervals=True)
        assert (forecast.bounds(2030)["upper95"] < 6 * np.maximum(wisconsin.base, forecast.population[2030])).all()


def test_widths_grow_smoothly_with_yearly_counts():
    steps = np.random.default_rng(0).normal(0.005, 0.02, (200, 25))
    panel = sd.Panel(pd.DataFrame(5000 * np.exp(steps.cumsum(axis=1)), columns=range(1996, 2021)))
    bounds = sd.Auto().fit(panel).forecast(2050, intervals=True).intervals
    widths = np.log(bounds["upper80"] / bounds["lower80"]).unstack()
    assert (widths.diff(axis=1).iloc[:, 1:] > 0).all(axis=None)


def test_the_fan_chart_draws_the_bounds(michigan):
    forecast = sd.Auto().fit(michigan.until(1970)).forecast(1990, intervals=True)
    (ax,) = sd.plot_forecast(forecast, "Alma", michigan).axes
    tops = [band.get_paths()[0].vertices[:, 1].max() for band in ax.collections]
    assert tops == pytest.approx(forecast.intervals.loc["Alma", ["upper95", "upper80"]].max().tolist())
