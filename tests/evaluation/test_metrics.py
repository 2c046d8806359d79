import pytest

import spatiodemog as sd


def no_change(panel):
    return sd.NoChange().fit(panel.until(1990)).forecast(2000)


def test_means_and_classes_with_the_papers_boundaries(panel_of):
    launch = [900, 901, 950, 951, 1000.4, 1049, 1050, 1100]
    panel = panel_of({1980: launch, 1990: launch, 2000: [1000] * 8})
    errors = [-10, -9.9, -5, -4.9, 0.04, 4.9, 5, 10]
    assert sd.percent_errors(no_change(panel), panel)[2000].tolist() == pytest.approx(errors)
    row = sd.score(no_change(panel), panel).iloc[0]
    assert [row["mpe"], row["mape"]] == pytest.approx([sum(errors) / 8, sum(map(abs, errors)) / 8])
    assert row["under_10":"over_10"].tolist() == [12.5, 25, 12.5, 12.5, 12.5, 12.5, 12.5]


def test_an_emptied_area_is_left_out_aloud(panel_of):
    panel = panel_of({1980: [5, 110], 1990: [5, 110], 2000: [0, 100]})
    with pytest.warns(sd.InputWarning, match=r"leave out 1 area \(a\)"):
        assert sd.score(no_change(panel), panel).loc[0, ["n", "mape", "over_10"]].tolist() == [1, 10, 100]


def test_scoring_needs_the_same_areas_and_a_shared_year(simulated):
    with pytest.raises(sd.InputError, match="forecast is for 2000"):
        sd.score(no_change(simulated), simulated.until(1990))
    with pytest.raises(sd.InputError, match=r"\(001\) in the forecast but not in the counts"):
        sd.score(no_change(simulated), simulated.subset(simulated.ids[1:]))
