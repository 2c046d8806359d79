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


def inside(panel, launch, year, level):
    bounds = sd.NoChange().fit(panel.until(launch)).forecast([year], intervals=True).intervals.droplevel("year")
    return panel.population[year].between(bounds[f"lower{level}"], bounds[f"upper{level}"])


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
    panels = [walk(seed, 200, shock) for seed in range(30)]
    assert np.mean([inside(panel, 2000, 2010, 80).mean() for panel in panels]) == pytest.approx(0.8, abs=0.06)
    assert np.mean([inside(panel, 2000, 2010, 95).mean() for panel in panels]) == pytest.approx(0.95, abs=0.04)


def test_bounds_are_ordered_and_follow_the_adjustments(michigan):
    forecast = sd.Curve("polynomial").fit(michigan).forecast(2020, intervals=True)
    for each in (forecast, forecast.temper().control(), forecast.limit(2000, 90_000).round()):
        table = each.to_frame()[["lower95", "lower80", "population", "upper80", "upper95"]].astype(float)
        assert (table.diff(axis=1).iloc[:, 1:] >= 0).all(axis=None)
    assert (table.min(axis=None), table.max(axis=None), (table % 1).max(axis=None)) == (2000, 90_000, 0)


@pytest.mark.parametrize(
    ("model", "launch", "to", "message", "given"),
    [
        (sd.VossKale(), 1950, 1960, "intervals are borrowed", True),
        (sd.ChiVoss(2), 1960, 1970, "too short to test model2 on", True),
        (sd.VossKale(), 1960, 1970, "for 1970 rest on one past period", True),
        (sd.VossKale(), 1970, 2010, "intervals for 2010 are extrapolated", True),
    ],
)
def test_a_short_history_is_said_to_be_so(michigan, model, launch, to, message, given):
    with pytest.warns(sd.InputWarning, match=message):
        forecast = model.fit(michigan.until(launch)).forecast(to, intervals=True)
    assert (forecast.intervals is not None) == ("lower80" in forecast.to_frame()) == given


def test_the_fan_chart_draws_the_bounds(michigan):
    forecast = sd.Auto().fit(michigan.until(1970)).forecast(1990, intervals=True)
    (ax,) = sd.plot_forecast(forecast, "Alma", michigan).axes
    tops = [band.get_paths()[0].vertices[:, 1].max() for band in ax.collections]
    assert tops == pytest.approx(forecast.intervals.loc["Alma", ["upper95", "upper80"]].max().tolist())
