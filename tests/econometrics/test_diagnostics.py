import esda
import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd


@pytest.mark.parametrize("spec", ["knn:7", "queen", "idw:40km"])
def test_moran_equals_esda(michigan, spec):
    growth, weights = michigan.growth(), sd.Weights.build(michigan, spec)
    expected = esda.Moran(growth.to_numpy(), weights.to_w(), permutations=0)
    found = sd.moran(growth.sample(frac=1, random_state=0), weights)
    assert found.tolist() == pytest.approx([expected.I, expected.z_rand, expected.p_rand], rel=1e-9, abs=0)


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


def test_unusable_values_are_refused(michigan):
    growth, weights = michigan.growth(), sd.Weights.build(michigan, "knn:5")
    with pytest.raises(sd.InputError, match=r"no value for 1 area \(Alma\)"):
        sd.moran(growth.mask(growth.index == "Alma"), weights)
    with pytest.raises(sd.InputError, match="values that differ"):
        sd.moran(growth * 0 + 0.1, weights)
    with pytest.raises(sd.InputError, match=r"\(Alma\) in the weights but not in the values"):
        sd.moran(growth.drop("Alma"), weights)
