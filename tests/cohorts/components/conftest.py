import numpy as np
import pandas as pd
import pytest

from spatiodemog import cohorts


@pytest.fixture(scope="session")
def towns():
    """Simulated counts and rates, as a user would lay them out: by id, sex and age, with parents p0 and p1."""

    def build(areas=4, width=5, seed=0, size=1000, oldest=85):
        random, ids = np.random.default_rng(seed), [f"t{place}" for place in range(areas)]
        keys = [ids, ["female", "male"], range(0, oldest + 1, width)]
        cells = pd.MultiIndex.from_product(keys, names=["id", "sex", "age"]).to_frame(index=False)
        age, noise = cells["age"], lambda: random.uniform(0.7, 1.3, len(cells))
        counts = cells.assign(year=2020, population=size * width * np.exp(-((age / 80) ** 4)) * noise())
        rates = cells.assign(
            fertility=0.08 * noise() * age.between(20, 39) * (cells["sex"] == "female"),
            mortality=(0.0003 + 0.00004 * np.exp(0.095 * age)) * noise(),
        )
        return counts, rates

    return build


@pytest.fixture(scope="session")
def panel_of():
    def build(*counts):
        table = pd.concat(counts)
        ids = sorted(set(table["id"]))
        parent = pd.Series([f"p{place % 2}" for place in range(len(ids))], index=ids, name="county")
        return cohorts.CohortPanel(table, parent=parent, open_ended=True)

    return build
