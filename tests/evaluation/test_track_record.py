import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.evaluation.track_record import earlier_launches, track_record


@pytest.mark.parametrize(
    ("years", "horizon", "first"),
    [(range(1995, 2023), 5, 2017), (range(1995, 2023), 30, 2009), ([2000, 2010, 2022], 20, 2010)],
)
def test_the_launch_looks_as_far_ahead_as_half_of_the_history_allows(years, horizon, first):
    assert earlier_launches(list(years), horizon)[0] == first


def test_it_repeats_the_adjustments_that_need_no_later_figures(michigan):
    model = sd.VossKale()
    found = track_record(model, model.fit(michigan).forecast(1990).temper().control().limit(floor=1))
    expected = model.fit(michigan.until(1970)).forecast(1980).temper().control()
    assert list(found) == ["model1", "auto"]
    pd.testing.assert_frame_equal(found["model1"].population, expected.population)


def test_a_method_that_cannot_run_earlier_says_why(michigan):
    model = sd.ChiVoss(2)
    with pytest.raises(sd.InputError, match="From 1970"):
        track_record(model, model.fit(michigan.subset(years=[1960, 1970, 1980])).forecast(1990))
