import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd


def test_parts_are_joined_on_ids_not_row_order():
    panel = sd.Panel(
        pd.DataFrame({2000: [20, 10], 1990: [2, 1]}, index=["b", "a"]),
        parent=pd.Series({"a": "north", "b": "south"}),
        covariates={"Forest": pd.Series({"a": 0.1, "b": 0.9})},
    )
    assert panel.years == (1990, 2000)
    assert panel.to_frame().loc["b"].to_dict() == {"parent": "south", "pop1990": 2, "pop2000": 20, "forest": 0.9}


@pytest.mark.parametrize(
    ("counts", "ids", "message"),
    [
        ({1990: [1, "few"], 2000: [1, 2]}, "ab", r"not a number for 1 area \(b\)"),
        ({1990: [1, 2], 2000: [np.inf, 2]}, "ab", r"not a number for 1 area \(a\)"),
        ({1990: [1, 2], 2000: [-1, 2]}, "ab", r"negative in 2000 for 1 area \(a\)"),
        ({1990: [1, 2], 2000: [1, 2]}, "aa", r"duplicate rows for 1 id \(a\)"),
        ({1990: [1, 2], 2000: [1, 2]}, "a ", r"no id in 1 data row \(2\)"),
        ({1990: [1, 2]}, "ab", "at least two years"),
        ({1990: [1, 2], "later": [1, 2]}, "ab", "'later' is not a year"),
        ({1990: [1, 2], "1990": [1, 2]}, "ab", "two columns for 1990"),
        ({1990: [], 2000: []}, "", "no areas"),
    ],
)
def test_bad_counts_are_named(counts, ids, message):
    with pytest.raises(sd.InputError, match=message):
        sd.Panel(pd.DataFrame(counts, index=list(ids)))


def test_a_missing_parent_is_named(panel_of):
    with pytest.raises(sd.InputError, match=r"No parent is given for 1 area \(b\)"):
        panel_of({1990: [1, 2], 2000: [1, 2]}, parent=["x", None])


def test_zeros_have_no_log_growth(panel_of):
    panel = panel_of({1980: [0, 5], 1990: [4, 10], 2000: [8, 10]}, names=pd.Series({"a": "Newtown", "b": "Old"}))
    assert panel.growth().tolist() == pytest.approx([np.log(2), 0])
    assert panel.growth(1980, 1990).isna().tolist() == [True, False]


def test_until_hides_later_counts_and_covariates(simulated):
    past = simulated.until(1995)
    assert past.years == (1960, 1970, 1980, 1990)
    assert {values.columns.max() for values in past.covariates.values()} == {1990}
    assert simulated.years[-1] == 2010
    with pytest.raises(sd.InputError, match="Two censuses are needed up to 1965"):
        simulated.until(1965)


def test_a_covariate_is_carried_forward_aloud_and_never_back(panel_of):
    dated = pd.DataFrame({1990: [1.0], 2010: [3.0]}, index=["a"])
    panel = panel_of({1980: [1], 1990: [1], 2000: [1]}, covariates={"x": dated})
    with pytest.warns(sd.InputWarning, match="no values for 2000; those of 1990"):
        assert panel.covariate("X", 2000).item() == 1
    with pytest.raises(sd.InputError, match="needed for 1980 but starts in 1990"):
        panel.covariate("x", 1980)


def test_density_is_people_per_square_mile(panel_of, squares):
    panel = panel_of({1990: [100], 2000: [200]}, geometry=squares([(0, 0)]))
    assert panel.covariate("density", 2000).item() == pytest.approx(200 * 2.589988)


def test_density_of_points_has_a_remedy(michigan):
    with pytest.raises(sd.InputError, match=r"needs polygons.*log\(population\)"):
        michigan.covariate("density", 1970)


def test_changing_what_a_panel_returns_leaves_it_whole(panel_of):
    panel = panel_of({1990: [1], 2000: [2]}, parent="x")
    counts, parent = panel.population, panel.parent
    counts.iloc[0, 0], parent.iloc[0] = -5, "y"
    assert (panel.population.iloc[0, 0], panel.parent.iloc[0]) == (1, "x")


def test_subset(michigan):
    some = michigan.subset(["Saginaw", "Alma"], years=[1980, 1940])
    assert some.population.to_dict("index") == {"Alma": {1940: 7202, 1980: 9652}, "Saginaw": {1940: 82794, 1980: 77508}}
    with pytest.raises(sd.InputError, match="Detroit"):
        michigan.subset(["Detroit"])
    with pytest.raises(sd.InputError, match="no counts for 1990"):
        michigan.subset(years=[1980, 1990])


def test_parents_spelled_almost_alike_are_reported(panel_of):
    with pytest.warns(sd.InputWarning, match="Dane, dane. are spelled almost alike"):
        panel_of({1990: [1] * 3, 2000: [1] * 3}, parent=["Dane", "dane.", "Door"])


def test_ages_and_dates_pass_the_same_gate_as_the_counts(panel_of):
    index = pd.MultiIndex.from_product([["b", "a"], [0, 40]], names=["id", "age"])
    ages = pd.DataFrame({2000: [1, 2, 3, 4], 2010: [5, 6, 7, 8]}, index=index)
    counts = {1980: [5, 1], 1990: [6, 2], 2000: [7, 3], 2010: [15, 11]}
    panel = panel_of(counts, ages=ages, dates={2000: 2000.25, 2010: 2010.5})
    past = panel.until(2000).subset(["a"])
    assert past.ages.to_dict() == {2000: {("a", 0): 3, ("a", 40): 4}}
    assert past.dates == {2000: 2000.25}
    assert panel.until(1990).ages is None
    with pytest.raises(sd.InputError, match="given twice"):
        panel_of(counts, ages=pd.concat([ages, ages]))
