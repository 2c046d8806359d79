import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd


def test_the_correlogram_is_spdeps(wisconsin):
    found = sd.correlogram(wisconsin.growth(1980, 1990), sd.Weights.build(wisconsin, "queen"))
    # spdep leaves the two islands out of n.
    assert (found["moran_i"] * 1835 / 1837).tolist() == pytest.approx(
        [0.154087, 0.138137, 0.083328, 0.052996], abs=1e-6
    )
    assert found["areas"].tolist() == [1835] * 4


def test_each_step_is_a_ring_of_the_weights(simulated):
    growth = simulated.growth()
    found = sd.correlogram(growth, sd.Weights.build(simulated, "rook"), 3)
    for step, spec in {1: "rook", 2: "rook:2:only", 3: "rook:3:only"}.items():
        expected = sd.moran(growth, sd.Weights.build(simulated, spec))
        assert found.loc[step, expected.index].tolist() == pytest.approx(expected.tolist())


def test_the_correlogram_ends_where_the_map_does():
    values = pd.Series([1.0, 2, 4, 8], index=list("abcd"))
    with pytest.warns(sd.InputWarning, match="ends at 3"):
        found = sd.correlogram(values, sd.Weights(values.index, np.eye(4, k=1) + np.eye(4, k=-1)), 9)
    assert found["areas"].tolist() == [4, 4, 2]


def test_space_time_moran_sets_growth_against_the_neighbours_past(wisconsin):
    found = sd.space_time_moran(wisconsin.until(1990))
    assert found.index.tolist() == [(1980, 1980), (1990, 1980), (1990, 1990)]
    assert found.loc[(1990, 1980), "moran_i"] == pytest.approx(0.177793, abs=1e-6)


def test_space_time_moran_uses_the_areas_known_in_both_periods(michigan):
    counts = michigan.population[[1960, 1970, 1980]]
    counts.loc["Alma", 1960] = np.nan
    found = sd.space_time_moran(sd.Panel(counts, geometry=michigan.geometry), "knn:4")
    assert found["areas"].tolist() == [171, 171, 172]
    others = michigan.subset(michigan.ids.drop("Alma"))
    expected = sd.moran(others.growth(1970, 1980), sd.Weights.build(others, "knn:4"), other=others.growth(1960, 1970))
    assert found.loc[(1980, 1970), expected.index].tolist() == pytest.approx(expected.tolist())
