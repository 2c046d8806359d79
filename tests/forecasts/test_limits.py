import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import spatiodemog as sd


@pytest.fixture
def flat(panel_of):
    return sd.NoChange().fit(panel_of({2000: [1, 1, 1], 2010: [100, 200, 300]}, parent="xxx")).forecast(2020)


def values(forecast):
    return forecast.population[2020].tolist()


def test_without_a_total_limits_only_cut(flat):
    assert values(flat.limit(floor=150, ceiling=pd.Series({"c": 250.9}))) == [150, 200, 250]


def test_limits_and_control_give_the_same_in_either_order(flat):
    total, ceiling = pd.Series({"x": 1200}), pd.Series({"c": 450})
    assert values(flat.control(total).limit(ceiling=ceiling)) == pytest.approx([250, 500, 450])
    assert values(flat.limit(ceiling=ceiling).control(total)) == pytest.approx([250, 500, 450])
    floor = pd.Series({"a": 150})
    assert values(flat.limit(floor).control(total)) == pytest.approx(values(flat.control(total).limit(floor)))


def test_limits_add_up_and_outlast_tempering(flat):
    assert values(flat.limit(ceiling=50).limit(floor=10).temper()) == [50, 50, 50]


def test_a_share_method_keeps_its_total(flat):
    forecast = sd.Share("constant-share", totals=pd.Series({"x": 1200})).fit(flat.panel).forecast(2020)
    assert values(forecast.limit(ceiling=450)) == pytest.approx([300, 450, 450])


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"ceiling": 300}, "ceilings cannot meet the 2020 total of x, where they add up to 900 and the total is 1,000"),
        ({"floor": 400}, "floors cannot meet the 2020 total of x, where they add up to 1,200"),
        ({"floor": 5, "ceiling": pd.Series({"b": 4})}, r"above the ceiling for 1 area \(b\)"),
        ({"ceiling": pd.Series({"z": 4})}, "that the data lack"),
        ({"ceiling": pd.Series({"a": "high"})}, "not numbers"),
        ({}, "nothing to limit"),
    ],
)
def test_limits_that_cannot_hold(flat, limits, message):
    with pytest.raises(sd.InputError, match=message):
        flat.control(pd.Series({"x": 1000})).limit(**limits)


@given(st.integers(0, 2**31), st.floats(0.01, 0.99))
def test_the_result_is_one_factor_cut_to_the_limits_and_rounding_keeps_both(seed, room):
    random = np.random.default_rng(seed)
    ids = [f"{place:02d}" for place in range(14)]
    sizes, parent = pd.Series(random.lognormal(5, 1, 14), ids), pd.Series(list("xy") * 7, ids)
    floor = pd.Series(random.integers(0, 300, 14), ids)
    ceiling = floor + random.integers(1, 300, 14)
    totals = (floor + room * (ceiling - floor)).groupby(parent).sum()
    forecast = sd.NoChange().fit(sd.Panel(pd.DataFrame({2000: sizes, 2010: sizes}), parent=parent)).forecast(2020)
    result = forecast.control(totals).limit(floor, ceiling)
    for name, total in totals.items():
        own = parent == name
        factor = brentq(lambda f, own=own, total=total: (f * sizes).clip(floor, ceiling)[own].sum() - total, 0, 1e4)
        assert result.population[2020][own].tolist() == pytest.approx(
            (factor * sizes).clip(floor, ceiling)[own].tolist()
        )
    whole = result.round().population[2020]
    assert whole.between(floor, ceiling).all()
    assert ((whole.groupby(parent).sum() - totals).abs() <= 0.5 + 1e-6).all()
