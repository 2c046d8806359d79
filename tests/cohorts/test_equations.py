"""The fast filter against the paper's Eq. 1-8 written out as loops."""

import math
import statistics

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spatiodemog import cohorts
from spatiodemog.cohorts import pooling


def literal_ratio(n, places, i, g, threshold, limit):
    """r_i(g, g + 1) and the number of areas in its filter, from n[area][year][group]."""
    last, everyone = len(n[0]) - 1, range(len(n))
    others = sorted((round(math.dist(places[i], places[j]), 5), j) for j in everyone if j != i)
    neighbourhood = [i, *(j for distance, j in others if distance <= limit)]
    members = everyone
    for k in range(1, len(neighbourhood) + 1):
        people = sum(n[j][t][g] + n[j][t][g + 1] for j in neighbourhood[:k] for t in range(last + 1))
        if people / (2 * last) >= threshold:
            members = neighbourhood[:k]
            break
    for chosen in (members, everyone):
        if below := sum(n[j][t][g] for j in chosen for t in range(last)):
            return sum(n[j][t][g + 1] for j in chosen for t in range(1, last + 1)) / below, len(chosen)
    return 1.0, len(n)


@given(
    seed=st.integers(0, 10**6),
    areas=st.integers(1, 26),
    dates=st.integers(2, 4),
    mean=st.sampled_from([0.1, 1, 4]),
    side=st.sampled_from([1, 4, 50]),
    threshold=st.sampled_from([0, 0.5, 2, 5, 15, 40, math.inf]),
    limit=st.sampled_from([None, 100, 250]),
)
def test_ratios_and_projection_follow_the_equations(cohorts_of, seed, areas, dates, mean, side, threshold, limit):
    random = np.random.default_rng(seed)
    n = random.poisson(mean, (areas, dates, 3)).tolist()
    places = (100.0 * random.integers(0, side, (areas, 2))).tolist()  # a lattice: ties and shared points abound
    fit = cohorts.SpatialFilter(threshold, max_distance=limit).fit(cohorts_of(n, places))
    expected = np.array(
        [[literal_ratio(n, places, i, g, threshold, limit or math.inf) for g in (0, 1)] for i in range(areas)]
    )
    np.testing.assert_allclose(fit.ratios[["ratio", "areas"]], expected.reshape(-1, 2))
    projected = fit.forecast(2020 + dates).population.to_numpy().reshape(areas, 3)
    np.testing.assert_allclose(projected[:, 1:], expected[..., 0] * np.array(n)[:, -1, :2])


@pytest.mark.parametrize(("threshold", "limit"), [(100, None), (40, 450)])
def test_wide_filters_of_polygons_in_small_batches(blocks, threshold, limit, monkeypatch):
    monkeypatch.setattr(pooling, "_CHUNK", 400)
    n = blocks.population.to_numpy().reshape(len(blocks), 7, 5).transpose(0, 2, 1).tolist()
    places = blocks.totals.geometry.centroid.get_coordinates().to_numpy().tolist()
    ratios = cohorts.SpatialFilter(threshold, max_distance=limit).fit(blocks).ratios.xs("3", level="age")
    expected = [literal_ratio(n, places, i, 2, threshold, limit or math.inf) for i in range(len(blocks))]
    np.testing.assert_allclose(ratios[["ratio", "areas"]], expected)
    assert ratios["areas"].max() > 36


def test_the_threshold_sums_all_dates_but_divides_by_one_fewer(cohorts_of):
    panel = cohorts_of([[[4, 4], [4, 4], [4, 4]], [[9, 1], [9, 1], [9, 1]]], [(0, 0), (300, 400)])
    exactly, beyond = (cohorts.SpatialFilter(m).fit(panel).ratios.loc[("a", 1)] for m in (6, 6.01))
    assert exactly[["pooled", "ratio", "radius"]].tolist() == ["own", 1, 0]
    assert beyond[["pooled", "ratio", "radius"]].tolist() == ["neighbours", 10 / 26, pytest.approx(500)]


def test_the_sweep_gives_tables_1_to_6(blocks):
    sweep = cohorts.SpatialFilter().sweep(blocks, [15, 0], launches=[2022, 2023])
    rows = []
    for launch in (2022, 2023):
        forecast = cohorts.SpatialFilter(15).fit(blocks.until(launch)).forecast(launch + 1).population[launch + 1]
        actual = blocks.population[launch + 1].to_dict()
        rows += [(*key, value, actual[key], round(abs(value - actual[key]), 9)) for key, value in forecast.items()]

    def described(errors):
        spread = statistics.stdev(errors)
        return pytest.approx([len(errors), statistics.mean(errors), spread, spread / math.sqrt(len(errors))])

    errors, parent = [row[4] for row in rows], blocks.totals.parent
    projected, actual = (sum(row[place] for row in rows if row[1] == "2") for place in (2, 3))
    assert sweep.totals.loc[(15, "2")].tolist() == pytest.approx([projected, actual, projected - actual])
    assert sweep.absolute.loc[15].tolist() == described(errors)
    assert sweep.relative.loc[15].tolist() == described([row[4] / row[3] for row in rows if row[3]])
    classes = [errors.count(0), *(sum(e > 0 and min(int(e), 7) == size for e in errors) for size in range(8))]
    assert sweep.distribution.loc[15, "n"].tolist() == classes
    assert sweep.distribution.loc[(15, "(0, 1)"), "cumulative"] == pytest.approx(100 * sum(classes[:2]) / len(rows))
    assert sweep.by_age.loc[(15, "K")].tolist() == described([row[4] for row in rows if row[1] == "K"])
    assert sweep.by_parent.loc[(15, "P1")].tolist() == described([row[4] for row in rows if parent[row[0]] == "P1"])
    assert (sweep.absolute.index.tolist(), sweep.best) == ([0, 15], 15)
