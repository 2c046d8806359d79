from itertools import permutations

import esda
import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from statsmodels.stats.multitest import multipletests

import spatiodemog as sd


def test_local_moran_equals_the_textbook_formula(michigan):
    growth, weights = michigan.growth(), sd.Weights.build(michigan, "knn:5")
    z = (growth - growth.mean()).to_numpy()
    around = weights.sparse.toarray() @ z / 5
    found = sd.lisa(growth, weights)
    assert found["local_i"].to_numpy() == pytest.approx((len(z) - 1) * z * around / (z @ z))
    kinds = np.char.add(np.where(z > 0, "high-", "low-"), np.where(around > 0, "high", "low"))
    assert found["cluster"].tolist() == np.where(found["p_value"] < 0.05, kinds, "not significant").tolist()
    assert found.loc["Ecorse", "cluster"] == "low-low"


@pytest.mark.filterwarnings("ignore:.*(numba|alternative)")
@pytest.mark.parametrize("spec", ["knn:5", "kernel:9"])
def test_local_p_values_equal_esdas(simulated, spec):
    growth, weights = simulated.growth(), sd.Weights.build(simulated, spec)
    expected = esda.Moran_Local(growth.to_numpy(), weights.to_w(), seed=7, keep_simulations=False).p_sim
    assert sd.lisa(growth, weights, seed=7)["p_value"].to_numpy() == pytest.approx(expected)


def test_ties_are_no_evidence_of_a_cluster(michigan):
    one_high = pd.Series(michigan.ids == "Alma", index=michigan.ids, dtype=float)
    weights = sd.Weights.build(michigan, "knn:3")
    near_alma = weights.lag(one_high) > 0
    assert (sd.lisa(one_high, weights)["p_value"][~near_alma] > 0.9).all()


def test_lisa_is_seeded_and_leaves_the_callers_generator_alone(michigan):
    growth, weights = michigan.growth(), sd.Weights.build(michigan, "knn:5")
    state = np.random.get_state()[1].copy()  # noqa: NPY002
    first = sd.lisa(growth, weights, seed=1)
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002
    pd.testing.assert_frame_equal(first, sd.lisa(growth[::-1], weights, seed=1))
    assert not first.equals(sd.lisa(growth, weights, seed=2))


def test_islands_get_no_cluster(michigan):
    found = sd.lisa(michigan.growth(), sd.Weights.build(michigan, "band:40km"))
    assert found.loc["Sault Ste. Marie", "cluster"] == "no neighbours"
    assert np.isnan(found.loc["Sault Ste. Marie", "p_value"])


def test_analytic_p_values_have_esdas_moments_and_spdeps_discoveries(wisconsin):
    growth, weights = wisconsin.growth(1980, 1990), sd.Weights.build(wisconsin, "knn:7")
    with pytest.warns(sd.InputWarning, match="long tails"):
        found = sd.lisa(growth, weights, test="analytic", fdr=True)
    n, moments = len(growth), esda.Moran_Local(growth.to_numpy(), weights.to_w(), permutations=0)
    # esda's moments are those of n / (n - 1) times its statistic.
    scores = (moments.Is * n / (n - 1) - moments.EIc) / np.sqrt(moments.VIc)
    assert found["p_value"].to_numpy() == pytest.approx(2 * norm.sf(np.abs(scores)))
    assert (found["cluster"] != "not significant").sum() == 38
    assert (found["p_value"] < 0.05 / n).sum() == 6


def test_two_sided_p_values_are_those_of_every_arrangement():
    values = pd.Series([0.3, -1.2, 2.5, 0.9, -0.4, 4.0, 1.1, -2.0, 0.1], index=list("abcdefghi"))
    matrix = np.random.default_rng(0).random((9, 9)) * (np.abs(np.subtract.outer(range(9), range(9))) % 4 == 1)
    weights = sd.Weights(values.index, matrix)
    found = sd.lisa(values, weights, fdr=True, permutations=20_000)
    for area in values.index:
        row = weights.neighbors(area)
        sums = np.array(list(permutations(values.drop(area), len(row)))) @ row.to_numpy() - row @ values[row.index]
        exact = min(1, 2 * min((sums > -1e-9).mean(), (sums < 1e-9).mean()))
        assert found.loc[area, "p_value"] == pytest.approx(exact, abs=0.02)
    assert found["q_value"].to_numpy() == pytest.approx(multipletests(found["p_value"], method="fdr_bh")[1])


@pytest.mark.parametrize("statistic", [sd.lisa, sd.getis_ord])
def test_one_small_cluster_among_many_areas_survives_the_correction(statistic):
    areas = sd.datasets.simulate(2000, seed=1)
    weights = sd.Weights.build(areas, "knn:7")
    values = pd.Series(np.random.default_rng(0).normal(size=len(areas)), index=areas.ids)
    centre = areas.ids[777]
    values[[centre, *weights.neighbors(centre).index]] += 3
    found = statistic(values, weights, fdr=True)
    assert found.loc[centre, "cluster"] in ("high-high", "hot spot")
    assert found.loc[centre, "p_value"] < 0.05 / 2000
    assert (found["cluster"] != "not significant").sum() < 20


@pytest.mark.parametrize("noise", ["normal", "lognormal"])
def test_pure_noise_seldom_has_a_cluster_after_the_correction(michigan, noise):
    weights, random = sd.Weights.build(michigan, "knn:5"), np.random.default_rng(0)
    maps = [pd.Series(getattr(random, noise)(size=len(michigan)), index=michigan.ids) for _ in range(60)]
    found = [sd.lisa(values, weights, fdr=True, permutations=199, seed=seed) for seed, values in enumerate(maps)]
    assert np.mean([(each["cluster"] != "not significant").any() for each in found]) <= 0.1
    assert np.mean([(each["p_value"] < 0.05).mean() for each in found]) == pytest.approx(0.05, abs=0.015)
    uncorrected = [(sd.lisa(values, weights, permutations=199)["p_value"] < 0.05).mean() for values in maps[:30]]
    assert np.mean(uncorrected) == pytest.approx(0.1, abs=0.03)


@pytest.mark.parametrize("spec", ["knn:5", "kernel:9", "band:40km"])
def test_hot_spots_equal_ord_and_getis_formula_for_negative_values_too(michigan, spec):
    values, weights = michigan.growth() - 5, sd.Weights.build(michigan, spec)
    w, x, n = weights.sparse.toarray(), values.to_numpy(), len(values)
    w = w + np.diag(np.where(w.any(axis=1), w.max(axis=1), np.nan))
    total = w.sum(axis=1)
    expected = (w @ x - total * x.mean()) / (x.std() * np.sqrt((n * (w * w).sum(axis=1) - total**2) / (n - 1)))
    found = sd.getis_ord(values, weights, fdr=False)
    assert found["z"].to_numpy() == pytest.approx(expected, nan_ok=True)
    assert found.loc["Ecorse", "cluster"] == "cold spot"
    assert (found.loc[found["cluster"] == "hot spot", "z"] > 0).all()
    assert found.index[found["cluster"] == "no neighbours"].equals(weights.islands)


def test_hot_spots_equal_esdas(michigan):
    people, weights = michigan.population[1980], sd.Weights.build(michigan, "queen")
    expected = esda.G_Local(people.to_numpy(), weights.to_w(), transform="B", star=True, permutations=0).Zs
    assert sd.getis_ord(people, weights)["z"].to_numpy() == pytest.approx(expected)


def test_an_unknown_test_is_refused(michigan):
    with pytest.raises(sd.InputError, match="permutation or analytic"):
        sd.lisa(michigan.growth(), sd.Weights.build(michigan, "knn:5"), test="saddlepoint")
