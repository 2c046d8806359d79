import warnings

import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd


@pytest.fixture(scope="module")
def counties():
    """Simulated, but for one county that grew as Flagler did. A hamlet that grew tenfold is no precedent for it."""
    random = np.random.default_rng(0)
    first = random.lognormal(11, 0.7, 60)
    counts = pd.DataFrame({2000: first, 2010: first * np.exp(random.normal(0.1, 0.08, 60))})
    counts.iloc[0], counts.iloc[1] = [49_832, 96_066], [20, 200]
    return sd.Panel(counts, names=pd.Series(["Flagler", *[""] * 59]))


def test_a_boom_that_compounds_is_named_and_noted(counties):
    forecast = sd.Curve("exponential").fit(counties).forecast(2050)
    with pytest.warns(sd.InputWarning, match=r"growth far outside .* 2 areas \(1 from 200 .*0 Flagler from 96,066"):
        table = forecast.to_frame()
    assert set(table.query("note != ''")["id"]) == {"0", "1"}


def test_the_flag_is_on_the_figures_as_adjusted(counties):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        sd.VossKale().fit(counties).forecast(2050).to_frame()
        sd.Curve("exponential").fit(counties).forecast(2050).limit(ceiling=2 * counties.base).to_frame()
    with pytest.warns(sd.InputWarning, match="decline far outside.* 60 areas"):
        sd.Auto().fit(counties).forecast(2020).control_total(4_500).summary()  # a total in thousands


@pytest.mark.parametrize("method", [sd.Auto(), sd.NoChange(), sd.LinExp()])
def test_sober_methods_raise_no_flag(michigan, method):
    assert (method.fit(michigan).forecast(2010).notes["note"] == "").all()
