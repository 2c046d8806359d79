import numpy as np
import pandas as pd
import pytest

from spatiodemog.io.tables.mergers import evident_mergers


@pytest.fixture
def counts():
    """Simulated: forty towns that grow by about 1% a year, give or take a half."""
    random = np.random.default_rng(1)
    growth = np.cumprod(random.normal(1.01, 0.005, (40, 3)), axis=1)
    people = (random.uniform(3_000, 60_000, (40, 1)) * growth).round()
    return pd.DataFrame(people, index=[f"t{place:02}" for place in range(40)], columns=[2018, 2019, 2020])


def merged(counts, sources, target, year):
    counts = counts.copy()
    counts.loc[target, year:] = counts.reindex([*sources, target]).loc[:, year:].sum()
    counts.loc[sources, year:] = np.nan
    return counts


def test_a_new_town_and_one_that_absorbs_another(counts):
    changed = merged(merged(counts, ["t01", "t02", "t03"], "new", 2019), ["t07"], "t08", 2020)
    expected = [["t01", "new", 2019], ["t02", "new", 2019], ["t03", "new", 2019], ["t07", "t08", 2020]]
    assert evident_mergers(changed).to_numpy().tolist() == expected
    assert evident_mergers(changed.fillna(0)).to_numpy().tolist() == expected


def test_twins_are_told_apart_only_by_name_or_parent(counts):
    counts.loc["t02"] = counts.loc["t01"]
    changed = merged(merged(counts, ["t01"], "x", 2020), ["t02"], "y", 2020)
    assert evident_mergers(changed).empty
    labels = pd.Series({"t01": "Alderwick", "x": "Alderwick", "t02": "Bromholt", "y": "Bromholt"})
    for hint in ({"names": labels}, {"parents": labels.reindex(changed.index, fill_value="Corvshire")}):
        assert evident_mergers(changed, **hint)["to"].tolist() == ["x", "y"]


def test_blanks_that_nobody_makes_up_for_are_no_mergers(counts):
    counts.iloc[:10, -1] = np.nan
    counts.iloc[-1, :-1] = np.nan
    assert evident_mergers(counts).empty
