import numpy as np
import pandas as pd
import pytest
from statsmodels.regression.quantile_regression import QuantReg

import spatiodemog as sd
from spatiodemog.forecasts import constants
from spatiodemog.models.auto import members


def test_from_two_censuses_the_fitted_rule_by_hand(panel_of):
    fit = sd.Auto().fit(panel_of({2000: [1500, 1800, 2000], 2010: [2000, 2000, 2000]}))
    # The median area gained 1% of its present size a year. The others' leads are 1.5 and −1; all sizes are equal.
    rule = constants.LEAD["nothing"]
    kept = (rule["recent_trend"] + rule["decade_trend"] + rule["long_trend"]) * 2000 / (2000 + 1500)
    expected = 2000 * np.exp(10 * (constants.LEVEL["growth"] * 0.01 + kept * np.array([0.015, 0, -0.01])))
    assert fit.forecast(2020).population[2020].tolist() == pytest.approx(expected)
    assert "rule stands alone" in str(fit.summary())


def test_one_decades_overall_growth_does_not_leak_into_the_slopes():
    panel = sd.datasets.simulate(300, seed=2)
    steady = sd.Auto().fit(sd.Panel(panel.population * 1e6))
    boom = sd.Auto().fit(sd.Panel(panel.population * 1e6 * [1, 1, 1, 1, 1, 1.3]))
    pd.testing.assert_frame_equal(steady.coefficients, boom.coefficients, atol=1e-6)


def test_it_learns_from_neighbours_and_from_a_named_covariate():
    truth = {"W(previous_growth)": 0.9, "old": 1.5}
    panel = sd.datasets.simulate(600, seed=1, coefficients=truth, noise=0.02)

    def scatter(model, data):
        return sd.percent_errors(model.fit(data.until(2000)).forecast(2010), panel)[2010].std()

    assert scatter(sd.Auto(covariates="old"), panel) < 0.8 * scatter(sd.Auto(), panel)
    panel = sd.datasets.simulate(600, seed=1, coefficients={"W(previous_growth)": 1.0}, noise=0.05)
    assert scatter(sd.Auto(), panel) < 0.95 * scatter(sd.Auto(), sd.Panel(panel.population))
    said = str(sd.Auto().fit(panel).summary())
    assert all(part in said for part in ("boosted trees", "1970-1980", "neighbours"))
    with pytest.raises(sd.InputError, match="no numeric covariate 'income'"):
        sd.Auto(covariates=["income"]).fit(panel)


def test_without_its_pull_the_regression_is_statsmodels_median_regression():
    random = np.random.default_rng(0)
    x = random.normal(size=(2000, 3))
    y = x @ [1, -2, 0.5] + random.standard_t(2, 2000)
    assert members.median_regression(x, y, np.zeros(3), 0) == pytest.approx(QuantReg(y, x).fit().params, abs=0.01)


@pytest.mark.parametrize(
    "years", [[2000, 2010], [2019, 2020], [2018, 2019, 2020], [1990, 2000, 2010, 2013], range(2000, 2021)]
)
@pytest.mark.parametrize("n", [1, 3, 40])
def test_any_small_panel_gives_a_steady_path(years, n):
    rates = np.linspace(0.01, 0.02, n)[:, None]
    counts = pd.DataFrame(5000 * np.exp(rates * (np.array(years) - 2000)), columns=list(years))
    path = sd.Auto().fit(sd.Panel(counts)).forecast([2021, 2025, 2030, 2060]).population
    assert (path.diff(axis=1).iloc[:, 1:] > 0).all(axis=None)
    assert (path[2060] < 5000 * np.exp(0.022 * 60)).all()


def steady(rates, years, n=60):
    """Simulated areas that differ a little, with these overall rates for the steps between the years."""
    logs = np.append(0, np.cumsum(np.multiply(rates, np.diff(years))))
    own = np.outer(np.linspace(-0.002, 0.002, n + 1), np.subtract(years, years[0]))
    return pd.DataFrame(20_000 * np.exp(logs + own), columns=years)


def level(counts, year=2030):
    panel = sd.Panel(counts)
    return 100 * np.log(sd.Auto().fit(panel).forecast([year]).population[year] / panel.base).median() / (year - 2020)


def test_growth_is_damped_more_than_decline_and_no_change_stays_none():
    years = [2010, 2020]
    assert 0.5 < level(steady(0.01, years, n=16)) < 0.8
    assert -1.1 < level(steady(-0.01, years)) < -0.75
    assert level(steady(0, years)) == pytest.approx(0, abs=1e-6)
    assert level(steady(np.linspace(-0.003, -0.008, 20), list(range(2000, 2021)))) < -0.8


def test_growth_lasts_where_many_areas_all_share_it():
    shared = steady(0.01, [2010, 2020], n=200)
    uneven = shared.copy()
    uneven.iloc[:30, 1] = 19_000
    assert level(shared) == pytest.approx(100 * (1 - np.exp(-0.1)) / 10)
    assert level(uneven) == pytest.approx(constants.LEVEL["growth"] * level(shared))
    assert level(shared.iloc[::20]) == pytest.approx(level(uneven))


def test_a_long_record_of_undamped_growth_moves_the_level():
    assert level(steady(0.02, list(range(1940, 2021, 10)))) > 1.15 * level(steady(0.02, [1990, 2020]))


def test_a_census_that_rebases_yearly_counts_is_not_taken_for_a_trend():
    years = list(range(2008, 2021))
    smooth = steady(0.005, years)
    rebased = smooth * np.where(np.array(years) >= 2018, 0.97, 1)
    assert level(rebased.iloc[::4]) == pytest.approx(level(smooth.iloc[::4]), abs=0.12)
    # Many areas keep the growth they share, which the census did correct: but to no less than its mean over the years.
    assert 100 * (0.005 + np.log(0.97) / 12) < level(rebased) < level(smooth)


def test_an_area_that_appears_from_nobody_has_no_trend_of_its_own():
    counts = steady(0.005, [1990, 2000, 2010, 2020])
    counts.iloc[0] = [0, 0, 0, 20_000]
    forecast = sd.Auto().fit(sd.Panel(counts)).forecast(2040, intervals=True)
    assert forecast.population.loc["0", 2040] == pytest.approx(21_400, rel=0.03)
    bounds = forecast.bounds(2040)
    assert (bounds["upper80"] / bounds["lower80"]).idxmax() == "0"


def aged():
    """Simulated towns of constant size, where nobody dies before 70 and a large generation is about to reach it."""
    cohorts = np.full(18, 1000.0)
    cohorts[14:16] = 3000
    ages = {2010: np.append(cohorts[4:18], [600]), 2020: np.append(cohorts[2:16], [600])}
    index = pd.MultiIndex.from_product([list("abc"), range(0, 75, 5)], names=["id", "age"])
    return pd.DataFrame({year: np.tile(counts, 3) for year, counts in ages.items()}, index)


def test_ages_foresee_the_deaths_of_a_large_old_generation():
    ages = aged()
    counts = ages.groupby("id").sum()
    plain, informed = (sd.Auto().fit(sd.Panel(counts, ages=each)) for each in (None, ages))
    assert plain.forecast(2030).population.loc["a", 2030] == pytest.approx(counts.loc["a", 2020])
    assert informed.forecast(2030).population.loc["a", 2030] < 0.95 * counts.loc["a", 2020]
    assert "cohort projection" in str(informed.summary())
    some = sd.Auto().fit(sd.Panel(counts, ages=ages.drop("c"))).forecast(2030).population[2030]
    assert some["a"] < some["c"] == pytest.approx(counts.loc["c", 2020])


@pytest.mark.parametrize(
    ("cut", "reason"),
    [(lambda ages: ages[[2020]], "needs its ages at two"), (lambda ages: ages.drop([0, 5], level="age"), "from birth")],
)
def test_ages_that_cannot_be_used_are_said_to_be_left_out(cut, reason):
    ages = aged()
    with pytest.warns(sd.InputWarning, match=f"leaves out the ages.*{reason}"):
        sd.Auto().fit(sd.Panel(ages.groupby("id").sum(), ages=cut(ages)))


def test_density_comes_from_a_column_of_areas_in_any_unit():
    counts = steady(0.005, [2010, 2020])
    land = pd.Series(np.random.default_rng(0).lognormal(3, 1, len(counts)))

    def forecast(covariates, **settings):
        return sd.Auto(**settings).fit(sd.Panel(counts, covariates=covariates)).forecast(2030).population[2030]

    dense = forecast({"km2": land})
    assert (dense / forecast({})).corr(land.rename(str), method="spearman") < -0.9
    pd.testing.assert_series_equal(forecast({"flaeche": 100 * land}, land_area="flaeche"), dense)


def test_the_wisconsin_targets(wisconsin):
    scores = sd.backtest(wisconsin, ["auto"], launches=[1990, 2000], horizons=[10]).scores().query("method == 'auto'")
    assert (scores["mape"] <= [10.5, 9.5]).all()
