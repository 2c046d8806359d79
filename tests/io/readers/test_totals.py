import pandas as pd
import pytest

import spatiodemog as sd


@pytest.mark.parametrize(
    "columns",
    [
        {"county": ["07", "09"], "year": 2030, "population": [5, 6]},
        {"parent": ["07", "09"], "name": ["A", "B"], "pop2030": [5, 6]},
        {"cty": ["07", "09"], "name": ["A", "B"], "2030": [5, 6]},
    ],
)
def test_layouts(columns, tmp_path):
    pd.DataFrame(columns).to_csv(tmp_path / "totals.csv", index=False)
    assert sd.read_totals(tmp_path / "totals.csv", parent="CTY").to_dict() == {2030: {"07": 5, "09": 6}}


def test_totals_without_years_or_without_parents(panel_of):
    assert sd.read_totals(pd.DataFrame({"county": ["x"], "population": [5]})).to_dict() == {"x": 5}
    whole = sd.read_totals(pd.DataFrame({"year": [2010], "population": [80]}))
    forecast = sd.NoChange().fit(panel_of({1990: [1, 1], 2000: [10, 30]})).forecast(2010)
    assert forecast.control(whole).population[2010].tolist() == [20, 60]


@pytest.mark.parametrize(
    ("columns", "message"),
    [({"a": [1], "b": [2], "pop2030": [3]}, "which of a, b"), ({"parent": [1], "total": [2]}, "no totals among")],
)
def test_unclear_tables(columns, message):
    with pytest.raises(sd.InputError, match=message):
        sd.read_totals(pd.DataFrame(columns))
