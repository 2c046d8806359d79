import pytest

import spatiodemog as sd


def test_forty_candidates_in_order(michigan):
    ranking = sd.rank_weights(michigan)
    assert ranking["rank"].tolist() == list(range(1, 41))
    crowded = ranking["islands"] > 0.05 * len(michigan)
    assert crowded.is_monotonic_increasing
    assert ranking.groupby(crowded)["moran_i"].is_monotonic_decreasing.tolist() == [True, True]
    for spec, row in ranking.iterrows():
        assert row["moran_i"] == sd.moran(michigan.growth(), sd.Weights.build(michigan, spec))["moran_i"]


def test_a_matrix_full_of_islands_is_never_the_best(michigan, run):
    ranking = sd.rank_weights(michigan, ["band:12km", "knn:7"])
    assert ranking.index.tolist() == ["knn:7", "band:12km"]
    assert ranking["moran_i"].idxmax() == "band:12km"
    with pytest.warns(sd.InputWarning, match="none can be called the best"):
        sd.rank_weights(michigan, ["band:12km"])
    printed = run("weights", "michigan", "--candidates", "band:12km,knn:7", "--no-plots").out
    assert "1. knn:7" in printed
    assert "islands: band:12km." in " ".join(printed.split())


def test_candidates_that_do_not_fit_are_left_out_aloud(panel_of, squares):
    apart = squares([(0, 0), (2, 0), (5, 1), (0, 3), (7, 7)])
    panel = panel_of({1990: [1] * 5, 2000: [1, 2, 3, 5, 9]}, geometry=apart)
    with pytest.warns(sd.InputWarning, match="Left queen out of the ranking"):
        ranking = sd.rank_weights(panel)
    assert {spec for spec in ranking.index if spec.startswith("knn")} == {"knn:1", "knn:2", "knn:3"}
    with pytest.raises(sd.InputError, match="link no areas"):
        sd.rank_weights(panel, ["queen"])


def test_wisconsin_equals_the_independent_values(wisconsin):
    ranking = sd.rank_weights(wisconsin.until(1990))
    assert ranking.index[0] == "knn:5"
    assert ranking.loc[["knn:5", "knn:7"], "moran_i"].tolist() == pytest.approx([0.1923, 0.1866], abs=5e-5)
    assert ranking.loc["queen", ["moran_i", "islands"]].tolist() == pytest.approx([0.154, 2], abs=5e-4)
