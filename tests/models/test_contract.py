"""What every method in the table must do."""

import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.models.methods import METHODS, described, model_named


@pytest.fixture(params=list(METHODS))
def model(request):
    found = model_named(request.param)
    assert found.name == request.param
    return dataclasses.replace(found, covariates=["log(density)", "old"]) if isinstance(found, sd.ChiVoss) else found


def forecast(model, panel):
    result = model.fit(panel.until(1990)).forecast(2015, intervals=True).temper()
    return (result if result.population.isna().any(axis=None) else result.control()).to_frame()


def test_row_order_does_not_matter(model, simulated):
    shuffled = sd.read_panel(simulated.to_frame().sample(frac=1, random_state=0))
    pd.testing.assert_frame_equal(forecast(model, shuffled), forecast(model, simulated), check_exact=True)


def test_nothing_after_the_launch_is_used(model, simulated):
    frame = simulated.to_frame()
    later = frame.filter(regex="20[01]0$").columns
    frame[later] = frame[later].to_numpy()[::-1] * 3
    pd.testing.assert_frame_equal(forecast(model, sd.read_panel(frame)), forecast(model, simulated), check_exact=True)


def test_a_model_is_immutable_and_a_fit_survives_pickling_and_later_fits(model, simulated):
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.anything = 1
    fit = model.fit(simulated.until(1990))
    first = fit.forecast(2000).population
    model.fit(simulated)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(fit)).forecast(2000).population, first)


def test_the_years_of_a_forecast(model, simulated):
    fit = model.fit(simulated)
    step = 5 if isinstance(model, sd.WisconsinOfficial) else 10
    assert fit.forecast(2035).years == (*range(2010 + step, 2035, step), 2035)
    assert fit.forecast([2030, 2012.5]).years == (2012.5, 2030)
    pd.testing.assert_series_equal(fit.forecast([2030]).population[2030], fit.forecast(2035).population[2030])
    for to, message in (
        (2010, "after its launch, 2010"),
        ([], "after its launch"),
        (20300, "over 200"),
        ("soon", "not a year"),
    ):
        with pytest.raises(sd.InputError, match=message):
            fit.forecast(to)


def test_only_the_regressions_need_geometry_and_every_method_is_described(model, simulated):
    assert described(model.name).sentence.endswith(".")
    if not isinstance(model, sd.ChiVoss):
        fit = model.fit(sd.Panel(simulated.population))
        assert fit.audit(fit.forecast(2020)).index.equals(simulated.ids)


def test_every_fit_has_a_summary_that_names_its_data(model, simulated):
    assert model.fit(simulated).summary().title.startswith("Simulated data")


def turbulent_towns():
    """Simulated: hamlets and cities, whose growth partly lasts; some boom, and some lose most of their people."""
    random, n, years = np.random.default_rng(5), 150, range(1940, 2021, 10)
    size = random.lognormal(7, 1.5, (n, 1)) + 20
    steps = 0.03 + random.normal(0, 0.07, (n, 1)) + random.standard_t(4, (n, len(years))) * 0.5 / size**0.25
    steps[:6, 2:5], steps[6:12, 2:5] = -0.6, 0.5
    frame = sd.datasets.simulate(n, seed=3, years=years).to_frame()
    frame[[f"pop{year}" for year in years]] = (size * np.exp(steps.cumsum(axis=1))).round() + 1
    return sd.read_panel(frame)


TURBULENT = turbulent_towns()


def test_intervals_are_plausible_and_hold_out_to_thirty_years(model):
    forecast = model.fit(TURBULENT.until(1990)).forecast([2000, 2020], intervals=True)
    for year, widest in ((2000, 1.6), (2020, 3.5)):
        bounds, point, base = forecast.bounds(year).dropna(), forecast.population[year].dropna(), forecast.panel.base
        actual, base = TURBULENT.population[year][point.index], base[point.index]
        assert 0.65 < actual.between(bounds["lower80"], bounds["upper80"]).mean() <= 0.97
        assert actual.between(bounds["lower95"], bounds["upper95"]).mean() > 0.87
        assert 1.1 < (bounds["upper80"] / bounds["lower80"]).median() < widest
        assert (bounds["upper95"] <= np.maximum(30 * base, point)).all()
        assert (bounds["upper95"] > base / 2).all()


def test_a_method_written_against_the_first_release_still_runs(michigan):
    names = {"__name__": __name__}
    exec(Path(__file__).with_name("outside_method.txt").read_text(encoding="utf-8"), names)
    fit, counts = names["Damped"]().fit(michigan), michigan.population
    assert fit.forecast(1990).population[1990].tolist() == pytest.approx(1.5 * counts[1980] - 0.5 * counts[1970])
    assert "annual_change" in fit.audit()
