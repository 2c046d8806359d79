from itertools import permutations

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


@pytest.mark.parametrize("spec", ["knn:7", "kernel:9", "band:40km"])
def test_geary_equals_the_textbook_formula(michigan, spec):
    growth, weights = michigan.growth(), sd.Weights.build(michigan, spec)
    w, x = weights.standardized().sparse.toarray(), growth.to_numpy()
    expected = (len(x) - 1) * (w * np.subtract.outer(x, x) ** 2).sum() / (2 * w.sum() * len(x) * x.var())
    assert sd.geary(growth[::-1], weights)["geary_c"] == pytest.approx(expected)


def test_the_bivariate_test_has_the_moments_of_every_arrangement():
    random, ids = np.random.default_rng(2), list("abcdefg")
    x = random.normal(size=7)
    y = x + random.exponential(size=7)
    weights = sd.Weights(ids, random.random((7, 7)) * (random.random((7, 7)) < 0.5) * (1 - np.eye(7)))
    w, orders = weights.standardized().sparse.toarray(), np.array(list(permutations(range(7))))
    zx, zy = (x - x.mean()) / x.std(), (y - y.mean()) / y.std()
    every = np.einsum("pi,ij,pj->p", zx[orders], w, zy[orders]) / 7
    found = sd.moran(pd.Series(x, ids), weights, other=pd.Series(y, ids)[::-1])
    assert found[["moran_i", "z"]].tolist() == pytest.approx([every[0], (every[0] - every.mean()) / every.std()])


def test_bivariate_moran_equals_the_reference(wisconsin):
    now, before = wisconsin.growth(1980, 1990), wisconsin.growth(1970, 1980)
    weights = sd.Weights.build(wisconsin, "knn:7")
    assert sd.moran(now, weights, other=before)["moran_i"] == pytest.approx(0.177793, abs=1e-6)
    assert sd.moran(before, weights, other=now)["moran_i"] == pytest.approx(0.172741, abs=1e-6)


@pytest.mark.parametrize(
    "test",
    [lambda x, y, w: sd.moran(x, w), lambda x, y, w: sd.geary(x, w), lambda x, y, w: sd.moran(x, w, other=x + y / 3)],
    ids=["moran", "geary", "bivariate, correlated within areas"],
)
def test_pure_noise_is_rejected_one_time_in_twenty(michigan, test):
    weights = sd.Weights.build(michigan, "queen")
    noise = pd.DataFrame(np.random.default_rng(0).normal(0.08, 0.1, (len(michigan), 401)), index=michigan.ids)
    found = pd.DataFrame([test(noise[run], noise[run + 1], weights) for run in range(400)])
    assert 0.025 <= (found["p_value"] < 0.05).mean() <= 0.08
    assert found["z"].std() == pytest.approx(1, abs=0.1)


def test_unusable_values_are_refused(michigan):
    growth, weights = michigan.growth(), sd.Weights.build(michigan, "knn:5")
    with pytest.raises(sd.InputError, match=r"no value for 1 area \(Alma\)"):
        sd.moran(growth.mask(growth.index == "Alma"), weights)
    with pytest.raises(sd.InputError, match="values that differ"):
        sd.moran(growth * 0 + 0.1, weights)
    with pytest.raises(sd.InputError, match=r"\(Alma\) in the weights but not in the values"):
        sd.moran(growth.drop("Alma"), weights)
    with pytest.raises(sd.InputError, match="not numbers"):
        sd.geary(michigan.parent, weights)
