import numpy as np
import pandas as pd
import pytest
from libpysal.weights import W

import spatiodemog as sd

MATRIX = np.array([[0, 1, 3], [2, 0, 0], [0, 0, 0]])


def test_rows_follow_their_ids():
    weights = sd.Weights(["z", "y", "x"], MATRIX)
    assert weights.neighbors("z").to_dict() == {"x": 3, "y": 1}
    assert weights.describe() == {
        "links": 3,
        "min_neighbors": 0,
        "mean_neighbors": 1,
        "max_neighbors": 2,
        "islands": 1,
        "components": 1,
    }


def test_the_lag_is_the_neighbours_mean_and_an_islands_own_value():
    values = pd.Series({"y": 10, "z": 1, "x": 20})
    weights = sd.Weights(["z", "y", "x"], MATRIX)
    assert weights.lag(values).to_dict() == {"z": 17.5, "y": 1, "x": 20}
    assert weights.lag(pd.DataFrame({"a": values, "b": 2 * values})).loc["z"].tolist() == [17.5, 35]


def test_islands_are_named(panel_of, squares):
    panel = panel_of({1990: [1] * 3, 2000: [1] * 3}, geometry=squares([(0, 0), (1, 0), (5, 5)]))
    with pytest.warns(sd.InputWarning, match=r"leave 1 area \(c\) without neighbours"):
        assert sd.Weights.build(panel, "queen").islands.tolist() == ["c"]


@pytest.mark.parametrize("convert", [sd.Weights.to_graph, sd.Weights.to_w])
def test_round_trip_through_libpysal(michigan, convert):
    weights = sd.Weights.build(michigan, "idw:30km")
    theirs = convert(weights)
    assert dict(theirs["Alma"]) == weights.neighbors("Alma").to_dict()
    back = sd.Weights.from_libpysal(theirs)
    assert back.ids.equals(weights.ids)
    assert (back.sparse != weights.sparse).nnz == 0


def test_a_w_in_another_order_keeps_its_links():
    theirs = W({"b": ["c"], "c": ["a"], "a": ["b"]}, id_order=["c", "a", "b"], silence_warnings=True)
    assert sd.Weights.from_libpysal(theirs).neighbors("c").index.tolist() == ["a"]


def test_unusable_matrices():
    with pytest.raises(sd.InputError, match=r"negative or missing for 1 area \(b\)"):
        sd.Weights(["a", "b"], [[0, 1], [-1, 0]])
    with pytest.raises(sd.InputError, match="does not fit 2 ids"):
        sd.Weights(["a", "b"], MATRIX)
    with pytest.warns(sd.InputWarning, match=r"self-weights of 1 area \(a\)"):
        assert sd.Weights(["a", "b"], [[1, 1], [1, 0]]).neighbors("a").to_dict() == {"b": 1}
