import math

import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog import cohorts
from spatiodemog.cohorts import SpatialFilter


@pytest.mark.parametrize("name", cohorts.__all__)
def test_every_public_name_loads_and_is_documented(name):
    assert getattr(cohorts, name).__doc__


@pytest.mark.parametrize("step", [5, 10])
def test_hamilton_perry_as_in_the_textbook(towns, step):
    panel, shift = towns.subset(years=[2020 - step, 2020]), step // 5
    table = panel.population.loc[panel.totals.population[2020].idxmax()]
    before, launch = (table[year].to_numpy().reshape(2, 18) for year in panel.years)
    assert before.all()

    def advance(now):
        then = np.zeros((2, 18))
        for group in range(shift, 17):
            then[:, group] = launch[:, group] / before[:, group - shift] * now[:, group - shift]
        then[:, 17] = launch[:, 17] / before[:, 17 - shift :].sum(axis=1) * now[:, 17 - shift :].sum(axis=1)
        for group in range(shift):  # women aged 15-44 for ages 0-4, and 20-49 for ages 5-9
            women = slice(3 + group, 9 + group)
            then[:, group] = launch[:, group] / launch[0, women].sum() * then[0, women].sum()
        return then

    forecast = SpatialFilter(0).fit(panel).forecast(2020 + 2 * step)
    ours = forecast.population.loc[panel.totals.population[2020].idxmax()]
    np.testing.assert_allclose(ours.T, [advance(launch).ravel(), advance(advance(launch)).ravel()])


def test_yearly_counts_of_five_year_ages_pair_every_date_with_the_fifth_after(cohorts_of):
    counts = np.random.default_rng(0).integers(50, 99, (1, 7, 3))
    fit = SpatialFilter(0).fit(cohorts_of(counts, groups=[0, 5, 10], noun="age", open_ended=False))
    assert (fit.step, fit.entry) == (5, "trend")
    np.testing.assert_allclose(fit.ratios["ratio"], counts[0, 5:, 1:].sum(axis=0) / counts[0, :2, :2].sum(axis=0))


def test_a_missing_year_breaks_the_chain_and_a_lone_date_is_noted(cohorts_of):
    panel = cohorts_of([[[10, 0], [50, 9], [70, 70], [20, 1], [5, 12]]], years=[2010, 2011, 2013, 2015, 2016])
    with pytest.warns(sd.InputWarning, match="1-year step from 2013"):
        assert SpatialFilter(0).fit(panel).ratios["ratio"].item() == 21 / 30


def test_child_woman_ratios_are_pooled_too(towns):
    counts = towns.population[2020].groupby(["sex", "age"]).sum()
    ratios = SpatialFilter(math.inf).fit(towns).ratios.loc[("01", "male", "0")]
    women = counts["female"][[str(age) for age in range(15, 45, 5)]].sum()
    assert ratios[["kind", "pooled"]].tolist() == ["child-woman", "study area"]
    assert ratios["ratio"] == pytest.approx(counts["male", "0"] / women)


def test_entry_by_trend_or_constant(cohorts_of):
    panel = cohorts_of([[[10, 1], [15, 1], [14, 1]], [[9, 1], [5, 1], [1, 1]]])
    trend, constant = (SpatialFilter(entry=e).fit(panel).forecast(2024).population for e in (None, "constant"))
    np.testing.assert_allclose(trend.loc[("a", 0)], np.polyval(np.polyfit([0, 1, 2], [10, 15, 14], 1), [3, 4]))
    assert (trend.loc[("b", 0)].tolist(), constant.loc[("a", 0)].tolist()) == ([0, 0], [14, 14])


def test_given_entrants_move_up_and_a_total_is_shared(cohorts_of):
    fit = SpatialFilter(0).fit(cohorts_of([[[10, 1], [10, 5]], [[30, 1], [30, 30]]]))
    own = pd.DataFrame({"id": list("baba"), "year": [2023, 2023, 2022, 2022], "population": [1, 2, 3, 40]})
    assert fit.forecast(2023, own).population.loc["a"].to_numpy().tolist() == [[40, 2], [5, 20]]
    total = pd.DataFrame({"year": [2022], "population": [100]})
    assert fit.forecast(2022, total).population[2022].xs(0, level="age").tolist() == [25, 75]
    for table, message in [
        (own[:3], "missing for a in 2022"),
        (own[:2], "no entrants for 2022"),
        (own.assign(grade=1), "those of grade 0"),
        (own.replace("a", "z"), r"1 id \(z\)"),
        (own.drop(columns="year"), "must be a table"),
    ]:
        with pytest.raises(sd.InputError, match=message):
            fit.forecast(2023, table)


def test_entrants_by_sex_and_age_for_a_ten_year_step(towns):
    rows = {"year": 2030, "sex": ["M", "F"] * 2, "age": ["0-4", "0-4", "5-9", "5-9"], "population": [1, 2, 3, 4]}
    sums = SpatialFilter(step=10).fit(towns).forecast(2030, pd.DataFrame(rows)).population.groupby(["sex", "age"]).sum()
    assert sums[2030].unstack()[["0", "5"]].to_numpy().ravel() == pytest.approx([2, 4, 1, 3])


def test_a_year_between_steps_is_interpolated(towns):
    fit = SpatialFilter().fit(towns)
    with pytest.warns(sd.InputWarning, match="2027 is interpolated"):
        between = fit.forecast(2027).population
    whole = fit.forecast([2030, 2025]).population
    assert list(between) == [2025, 2027]
    np.testing.assert_allclose(between[2027], 0.6 * whole[2025] + 0.4 * whole[2030])


def test_an_area_without_a_location_has_no_neighbours_and_is_none(cohorts_of):
    counts = [[[2, 0], [0, 1]], [[40, 0], [0, 10]], [[2, 0], [0, 2]], [[30, 0], [0, 30]]]
    with pytest.warns(sd.InputWarning, match=r"no location for 2 areas \(b, c\)"):
        panel = cohorts_of(counts, [(0, 0), (np.nan, 0), (np.nan, 0), (900, 0)])
    ratios = SpatialFilter(10).fit(panel).ratios
    assert ratios["pooled"].tolist() == ["neighbours", "own", "study area", "own"]
    assert ratios["ratio"].tolist() == [31 / 32, 10 / 40, 43 / 74, 1]


def test_distances_in_degrees_are_measured_on_the_globe():
    places = {"a": (179.99, 70), "b": (-179.98, 70), "c": (179.99, 70.02)}  # b is 1.1 km from a, and c 2.2 km
    rows = [(id, *places[id], year, grade, 5) for id in places for year in (2020, 2021) for grade in (1, 2)]
    panel = cohorts.read_cohorts(pd.DataFrame(rows, columns=["id", "lon", "lat", "year", "grade", "population"]))
    ratios = SpatialFilter(15, max_distance="1mi").fit(panel).ratios
    assert ratios["pooled"].tolist() == ["neighbours", "neighbours", "study area"]
    assert ratios["radius"].iloc[0] == pytest.approx(0.03 * 111_195 * math.cos(math.radians(70)), rel=1e-3)


def test_intakes_are_noted_or_held(cohorts_of):
    panel = cohorts_of([[[50, 40, 0], [50, 45, 0]], [[0, 0, 80], [0, 0, 90]], [[0, 2, 2], [0, 4, 1]]])
    with pytest.warns(sd.InputWarning, match=r"grade 2 \(99%\).*--intakes"):
        assert SpatialFilter(0).fit(panel).forecast(2022).population.loc[("b", 2)].item() == 0
    fit = SpatialFilter(intakes=True).fit(panel)
    assert fit.forecast(2023).population.loc[("b", 2)].tolist() == [90, 90]
    assert (fit.ratios.loc[("b", 2), "kind"], fit.ratios.loc[("c", 2), "ratio"]) == ("intake", 1 / 42)


def test_nothing_after_the_launch_is_used_not_even_a_new_grade(blocks):
    table, geometry = blocks.to_frame(), blocks.totals.geometry
    later = table[table["year"] == 2024].assign(population=99)
    changed = pd.concat([table[table["year"] < 2024], later, later[later["grade"] == "K"].assign(grade="PK")])
    one, other = (
        SpatialFilter("auto").fit(panel.until(2023)).forecast(2025).to_frame()
        for panel in (blocks, cohorts.CohortPanel(changed, geometry=geometry))
    )
    pd.testing.assert_frame_equal(one, other)


def test_a_grade_introduced_later_is_fitted_from_then_on(cohorts_of):
    table = cohorts_of([[[0, 30], [0, 30], [10, 30], [12, 9]]]).to_frame().query("population > 0")
    with pytest.warns(sd.InputWarning, match="0 from 2022"):
        panel = cohorts.CohortPanel(table)
    assert SpatialFilter(0).fit(panel).forecast(2024).population[2024].tolist() == pytest.approx([14, 10.8])


def test_auto_takes_the_least_error_of_the_last_three_launches(blocks):
    fit = SpatialFilter("auto").fit(blocks)
    errors = fit.sweep.absolute["mean"]
    assert (fit.sweep.launches, errors[fit.threshold]) == ((2021, 2022, 2023), errors.min())
    assert errors[15] < errors[0]
    pd.testing.assert_frame_equal(fit.ratios, SpatialFilter(fit.threshold).fit(blocks).ratios)


def test_the_default_thresholds_reach_the_size_of_the_counts(cohorts_of):
    sweep = SpatialFilter().sweep(cohorts_of(np.full((2, 3, 2), 30)))
    assert sweep.absolute.index.tolist() == [0, 2, 5, 7, 10, 15, 20, 25, 30, 50, 100, 200, 500, math.inf]
    assert (sweep.best, sweep.launches) == (0, (2021,))


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda _: SpatialFilter(-1), "from 0 up"),
        (lambda _: SpatialFilter(math.nan), "from 0 up"),
        (lambda _: SpatialFilter(max_distance="2"), "like 500m"),
        (lambda _: SpatialFilter(entry="births"), "Choose from trend"),
        (lambda panel: SpatialFilter(entry="child-woman").fit(panel), "needs ages from 0"),
        (lambda panel: SpatialFilter(step=5).fit(panel), "Choose from 1, 2, 3, 4"),
        (lambda panel: SpatialFilter().fit(panel.totals), "read_cohorts"),
        (lambda panel: SpatialFilter().fit(panel).forecast(2024), "after its launch"),
        (lambda panel: SpatialFilter().fit(panel).forecast(2500), "within 200 years"),
        (lambda panel: SpatialFilter("auto").fit(panel.until(2021)), "three dates"),
        (lambda panel: SpatialFilter().sweep(panel, launches=[2024]), "Choose from 2021, 2022, 2023"),
        (lambda panel: SpatialFilter().fit(panel.subset(years=[2020, 2024], ages="K12")), "No cohort can be"),
        (lambda panel: panel.subset(ages=["K", 2]), "successive"),
    ],
)
def test_mistakes(blocks, mistake, message):
    with pytest.raises(sd.InputError, match=message):
        mistake(blocks)
