import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spatiodemog as sd
from spatiodemog.models.shares import KINDS


def shares(panel, kind, total):
    return sd.Share(kind, totals=pd.Series({"all": total})).fit(panel).forecast(2020).population[2020].tolist()


def test_the_independent_australian_value(real_data):
    folder = real_data / "australia_sa2"
    rest = pd.read_csv(folder / "remainder.csv").assign(sa2_code="remainder")
    panel = sd.read_panel(
        pd.concat([pd.read_csv(folder / "population.csv", dtype={"sa2_code": str}), rest]), id="sa2_code"
    )
    errors = sd.percent_errors(sd.Share().fit(panel.until(2006)).forecast([2016]), panel)[2016].abs()
    assert (errors.median(), errors.mean()) == pytest.approx((5.97, 9.25), abs=0.005)


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("constant-share", [495, 110, 495]),
        ("shift-share", [715, 0, 385]),  # shares of 0.45 + 0.2, 0.1 − 0.1 and 0.45 − 0.1
    ],
)
def test_shares_by_hand(panel_of, kind, expected):
    assert shares(panel_of({2000: [250, 200, 550], 2010: [450, 100, 450]}), kind, 1100) == pytest.approx(expected)


def test_the_variable_share_by_hand_and_its_guards(panel_of):
    panel = panel_of({2000: [250, 200, 300], 2010: [400, 100, 300]})  # g is 150, −50 and 0, so A is 200
    assert shares(panel, "vsg", 1000) == pytest.approx([625, 75, 300])
    assert shares(panel, "csp-vsg", 1000) == pytest.approx([562.5, 100, 337.5])
    assert shares(panel, "vsg", 2200) == pytest.approx([1400, 200, 600])  # D = 1,300 is held at A, then all double
    assert shares(panel_of({2000: [30, 10], 2010: [30, 10]}), "vsg", 80) == pytest.approx([60, 20])
    assert shares(panel_of({2000: [100, 10], 2010: [10, 10]}), "vsg", 2) == pytest.approx([0, 2])


def test_without_totals_parents_follow_lin_exp_over_ten_years(panel_of):
    panel = panel_of({1990: [1, 1], 2000: [100, 200], 2005: [7, 7], 2010: [150, 100]}, parent="xy")
    assert sd.Share().fit(panel).forecast([2030]).population[2030].tolist() == pytest.approx([250, 25])


@given(st.sampled_from(KINDS), st.integers(0, 2**31), st.floats(0.01, 5))
def test_shares_meet_any_total_without_negative_people(kind, seed, ratio):
    random = np.random.default_rng(seed)
    counts = pd.DataFrame(random.lognormal(5, 2, (12, 2)) * (random.random((12, 2)) > 0.2), columns=[2000, 2010])
    counts.loc[:2, 2010] += 1
    parent = pd.Series(counts.index % 3)
    totals = counts[2010].groupby(parent).sum() * ratio
    forecast = sd.Share(kind, totals=totals).fit(sd.Panel(counts, parent=parent)).forecast([2040])
    assert forecast.sum_by("parent")[2040].tolist() == pytest.approx(totals.tolist())
