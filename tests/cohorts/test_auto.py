"""The default method by age."""

import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog import cohorts
from spatiodemog.cohorts.groups import Ages
from spatiodemog.cohorts.history import between
from spatiodemog.common.messages import collecting, quietly

AGES = [*range(0, 85, 5), "85+"]
LIVING = np.cumprod(np.exp(-0.0004 * np.exp(0.088 * np.arange(0, 90, 5))))


@pytest.fixture(autouse=True)
def _quiet(request):
    if "warn" in request.node.name:
        yield
    else:
        with quietly():
            yield


def test_a_ratio_is_shrunk_toward_the_neighbours_by_the_formula(cohorts_of):
    counts = [[[100, 100], [100, 100]], [[900, 900], [900, 810]], [[1000, 1000], [1000, 990]]]
    fit = cohorts.Auto().fit(cohorts_of(counts, [(0, 0), (100, 0), (200, 0)]))
    overall = 1900 / 2000
    theirs = overall * (1800 + 100) / (1900 * overall + 100)
    size = (100 + 100 * theirs) / 2
    assert fit.ratios.loc[("a", 1), "ratio"] == pytest.approx((size * 1 + 100 * theirs) / (size + 100), abs=1e-6)
    assert fit.ratios.loc[("a", 1), ["pooled", "areas"]].tolist() == ["neighbours", 3]


def test_a_growing_cohort_gains_a_difference_and_a_shrinking_one_keeps_its_ratio(cohorts_of):
    fit = cohorts.Auto().fit(cohorts_of([[[100, 100, 100], [400, 150, 80]]]))
    assert fit.forecast(2022).population[2022].tolist()[1:] == pytest.approx([400 + 50, 150 * 0.8])


def test_a_schools_intake_goes_on_and_nobody_enters_a_grade_that_it_lacks(cohorts_of):
    primary, middle, through = [100, 100, 0, 0], [0, 0, 100, 100], [50, 50, 50, 50]
    panel = cohorts_of([[each] * 3 for each in (primary, middle, through)], [(0, 0), (100, 0), (200, 0)])
    np.testing.assert_allclose(cohorts.Auto().fit(panel).forecast([2025]).counts[0], panel.counts[-1], atol=1)


@pytest.mark.parametrize("years", [(2015, 2020), (2000, 2010, 2022), (2001, 2012), (1990.25, 2000.25, 2003.5)])
def test_where_nothing_changes_only_the_old_gain_whatever_the_dates(cohorts_of, years):
    counts = np.multiply.outer([50, 400, 3000], [LIVING] * len(years))
    panel = cohorts_of(counts, years=years, groups=AGES, noun="age")
    forecast = cohorts.Auto().fit(panel).forecast([years[-1] + 3, years[-1] + 20])
    change = forecast.counts / panel.counts[-1]
    np.testing.assert_allclose(change[..., :13], 1, atol=0.015)
    assert (change[-1, ..., -1] > 1).all()


@pytest.mark.parametrize("years", [(2019, 2020), (2010, 2020)])
def test_hamlets_by_single_age_neither_die_out_nor_grow_by_chance(years):
    random, usual = np.random.default_rng(0), np.full((200, 1, 60), 0.7)
    counts = {2010: random.poisson(usual)}
    for year in range(2011, 2021):
        counts[year] = random.binomial(np.roll(counts[year - 1], 1, axis=-1), 0.9) + random.poisson(0.1 * usual)
        counts[year][..., 0] = random.poisson(usual[..., 0])
    rows = pd.MultiIndex.from_product([years, range(200), range(60)], names=["year", "id", "age"]).to_frame(index=False)
    panel = cohorts.CohortPanel(rows.assign(population=np.ravel([counts[year] for year in years])), open_ended=False)
    for model in (cohorts.Auto(), cohorts.SpatialFilter()):
        forecast = model.fit(panel).forecast([2030]).counts[0]
        assert (panel.counts[-1, :, 0, 0] == 0).any()
        assert (forecast[:, 0, 0] > 0).all()
        assert forecast.sum() == pytest.approx(usual.sum(), rel=0.1)


def test_between_two_dates_a_boom_moves_up_and_students_stay():
    first, last = np.full((2, 1, 1, 18), 100.0)
    first[..., 4] = last[..., 4] = 900
    first[..., 9] = last[..., 11] = 300
    middle = between(first, last, 10, 5, Ages(tuple(AGES), 0, 5, True, "age"))
    np.testing.assert_allclose(middle.ravel(), [100] * 4 + [900] + [100] * 5 + [300] + [100] * 7, rtol=0.01)


def test_later_counts_and_the_order_of_rows_change_nothing(towns):
    table = towns.to_frame().sample(frac=1, random_state=0)
    table.loc[table["year"] == 2020, "population"] *= 3
    other = cohorts.CohortPanel(table, geometry=towns.totals.geometry[::-1], parent=towns.totals.parent)
    ours, theirs = (cohorts.Auto().fit(each.until(2015)).forecast(2030, intervals=True) for each in (towns, other))
    pd.testing.assert_frame_equal(ours.to_frame(), theirs.to_frame())


def test_given_entrants_are_kept_exactly(towns):
    entrants = pd.DataFrame({"year": 2025, "sex": ["F", "M"], "population": [700, 800]})
    assert cohorts.Auto().fit(towns).forecast(2025, entrants).counts[0, :, :, 0].sum(axis=0) == pytest.approx(
        [700, 800]
    )


def test_a_date_with_an_empty_group_is_skipped_with_a_warning(towns):
    counts = towns.counts.copy()
    counts[0] = np.roll(counts[0], 1, axis=-1) * (np.arange(18) > 0)
    with collecting() as notes:
        fit = cohorts.Auto().fit(towns.holding(counts))
    assert "No area has anyone aged 0–4 in 2005" in notes()[0]
    pd.testing.assert_frame_equal(fit.ratios, cohorts.Auto().fit(towns.subset(years=[2010, 2015, 2020])).ratios)


def test_dates_too_close_and_steps_that_do_not_fit_are_refused(towns, cohorts_of):
    with pytest.raises(sd.InputError, match="5 or more years apart"):
        cohorts.Auto().fit(cohorts_of([[LIVING] * 2], years=[2020, 2023], groups=AGES, noun="age"))
    with pytest.raises(sd.InputError, match="Choose from 5, 10"):
        cohorts.Auto(step=7).fit(towns)
    with pytest.raises(sd.InputError, match="read_cohorts"):
        cohorts.Auto().fit(towns.totals)


def test_intervals_are_ordered_and_those_of_all_ages_are_the_totals(towns):
    forecast = cohorts.Auto().fit(towns).forecast(2040, intervals=True)
    order = ["lower95", "lower80", "population", "upper80", "upper95"]
    for table in (forecast.to_frame(), forecast.sum_ages("65+"), forecast.sum_ages("5-17", "all", "F")):
        assert (np.diff(table[order], axis=1) >= 0).all()
    everyone = forecast.sum_ages("all").drop(2020, level="year")
    np.testing.assert_allclose(everyone[list(forecast.totals.intervals)], forecast.totals.intervals, rtol=1e-6)
    one = forecast.to_frame().query("sex == 'male' and age == '20'")
    np.testing.assert_allclose(forecast.sum_ages("20-24", sex="M").drop(2020, level="year")[order], one[order])
    old, young = (forecast.sum_ages(ages, "all").iloc[-1] for ages in ("50-64", "0-14"))
    assert old["upper80"] / old["population"] < young["upper80"] / young["population"]


def test_flagler_warns_under_the_filter_and_is_calm_under_auto(florida):
    censuses = florida.subset(years=[2000, 2010])
    with collecting() as notes:
        cohorts.SpatialFilter().fit(censuses).forecast(2050)
    assert "Flagler" in notes()[0]
    assert "96,066 to 1,825,120" in notes()[0]
    with collecting() as notes:
        flagler = cohorts.Auto().fit(censuses).forecast(2050).totals.population.loc["12035", 2050]
    assert 96_066 < flagler < 96_066 + 4 * 46_000
    assert not any("far outside" in text for text in notes())
