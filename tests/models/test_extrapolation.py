import pytest

import spatiodemog as sd


def test_equation_3_uses_the_three_latest_earlier_censuses(panel_of):
    panel = panel_of({1950: [9999], 1960: [700], 1970: [900], 1980: [800], 1990: [1000]})
    change = (200 / 10 + 100 / 20 + 300 / 30) / 3
    assert sd.VossKale().fit(panel).forecast(2010).population.loc["a"].tolist() == pytest.approx(
        [1000 + 10 * change, 1000 + 20 * change]
    )
    assert sd.VossKale(terms=1).fit(panel).annual_change.item() == 20


def test_uneven_censuses_and_zeros(panel_of):
    assert sd.VossKale().fit(panel_of({1971: [0], 1986: [300], 1991: [400]})).annual_change.item() == 20


@pytest.mark.parametrize(
    ("model", "year", "measure", "expected"),
    [
        (sd.VossKale(), 2000, "mpe", -6.17),
        (sd.VossKale(), 2000, "mape", 11.59),
        (sd.VossKale(), 2010, "mpe", 3.37),
        (sd.VossKale(), 2010, "mape", 10.92),
        (sd.NoChange(), 2000, "mape", 12.31),
        (sd.NoChange(), 2010, "mape", 9.08),
    ],
)
def test_wisconsin_equals_the_independent_values(wisconsin, model, year, measure, expected):
    forecast = model.fit(wisconsin.until(year - 10)).forecast(year)
    assert sd.score(forecast, wisconsin)[measure].item() == pytest.approx(expected, abs=0.005)


def test_the_summary_gives_the_range_of_the_working(panel_of):
    table = sd.VossKale().fit(panel_of({2000: [100, 100, 100], 2010: [80, 105, 2100]})).summary()
    assert table.sections == [[["annual_change", "-2", "0.5", "200"], ["count_2010", "80", "105", "2,100"]]]
