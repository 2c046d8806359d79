"""The core that totals, cohorts and regions share."""

import numpy as np
import pandas as pd
import pytest

from spatiodemog import InputError
from spatiodemog.forecasts.cells import Cells


def made(seed, areas=12, scale=3.0):
    random = np.random.default_rng(seed)
    ids = pd.Index([f"a{place:02d}" for place in range(areas)], name="id")
    values = random.exponential(scale, (2, areas, 2, 3)) * (random.random((2, areas, 2, 3)) > 0.2)
    groups = pd.Series(random.choice(["P", "Q", "R"], areas), index=ids, name="county")
    return Cells(values, (2025, 2030), ids, ("F", "M"), ("K", "1", "2")), groups


def test_the_long_and_wide_tables_hold_the_same_labelled_values():
    cells, groups = made(0)
    long = cells.long(twice=2 * cells.values)
    assert list(long) == ["id", "year", "sex", "age", "population", "twice"]
    assert long.iloc[1, :4].tolist() == ["a00", 2025, "F", "1"]
    for row in long.sample(20, random_state=0).itertuples():
        assert cells.wide()[row.year].to_dict()[row.id, row.sex, row.age] == row.population == row.twice / 2
    sums = long.groupby([long["id"].map(groups), "year"])["population"].sum().unstack()
    assert np.allclose(cells.sum_by(groups.iloc[::-1]).totals(), sums)


def test_scaling_meets_totals_and_refuses_to_fill_the_empty():
    cells, groups = made(1)
    totals = pd.DataFrame({2030: [5.0, 6, 7], 2025: [1.0, 2, 3]}, index=["R", "Q", "P"])
    assert np.allclose(cells.scaled(totals, groups).sum_by(groups).totals(), [[3, 7], [2, 6], [1, 5]])
    with pytest.raises(InputError, match=r"Every area of 3 parents \(P, Q, R\) is forecast to be empty"):
        cells.holding(0 * cells.values).scaled(totals, groups)


def test_balancing_recovers_a_table_that_differs_only_by_factors_of_its_margins():
    truth, groups = made(2, areas=30)
    random = np.random.default_rng(0)
    start = truth.holding(truth.values * random.uniform(0.5, 2, (2, 30, 1, 1)) * random.uniform(0.5, 2, (2, 1, 2, 3)))
    margins, totals = truth.sum_by(groups).values, truth.values.sum(axis=(2, 3))
    assert np.allclose(start.balanced(margins, groups, totals).values, truth.values)
    with pytest.raises(InputError, match="no table of these areas meets both"):
        start.balanced(margins, groups, 2 * totals)


@pytest.mark.parametrize("by_age", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_rounding_moves_no_cell_or_sum_by_as_much_as_one(seed, by_age):
    cells, groups = made(seed, areas=1 + seed, scale=[0.1, 1, 50][seed % 3])
    if seed % 5 == 0:
        cells = cells.holding(np.full_like(cells.values, 0.5))
    whole = cells.rounded(groups, by_age)
    assert (whole.values % 1 == 0).all()
    assert np.abs(whole.values - cells.values).max() < 1
    assert np.abs(whole.totals() - cells.totals()).max(axis=None) < 1
    assert np.abs(whole.sum_by(groups).totals() - cells.sum_by(groups).totals()).max(axis=None) <= 0.5
    if by_age:
        assert np.abs(whole.sum_by(groups).values - cells.sum_by(groups).values).max() < 1
