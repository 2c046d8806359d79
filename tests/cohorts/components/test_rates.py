import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog import multiregional as mr
from spatiodemog.cohorts.components.model import Components
from spatiodemog.io.readers.components import read_rates

KEYS = ["id", "sex", "age"]


def events_of(counts, rates):
    people = counts["population"]
    return counts[KEYS].assign(births=people * rates["fertility"], deaths=people * rates["mortality"])


def levels(panel, *tables, **options):
    return Components(list(tables), **options).fit(panel).levels


def test_the_levels_are_those_of_the_life_table(towns, panel_of):
    counts, rates = towns(1)
    events = events_of(counts, rates)
    found = levels(panel_of(counts), events).iloc[0]
    years = mr.read_system(events.assign(population=counts["population"]), id="id").life_expectancy()["t0"]
    assert found.iloc[:3].tolist() == pytest.approx([5 * rates["fertility"].sum(), *years])


def test_areas_borrow_their_parents_rates(towns, panel_of):
    counts, rates = towns()
    panel, events = panel_of(counts), events_of(counts, rates)
    parent = counts["id"].map(panel.totals.parent)
    sums = events.assign(id=parent, population=counts["population"]).groupby(KEYS).sum()
    found = levels(panel, sums.drop(columns="population").reset_index())
    expected = 5 * (sums["births"] / sums["population"]).groupby("id").sum()
    np.testing.assert_allclose(found["total_fertility"], expected[panel.totals.parent])
    # The parent may be larger than the areas at hand.
    np.testing.assert_allclose(levels(panel, (7 * sums).reset_index().rename(columns={"id": "parent"})), found)
    with pytest.warns(sd.InputWarning, match=r"no births for 2 areas \(t2, t3\)"):
        np.testing.assert_allclose(*levels(panel, events.query("id < 't2'")).to_numpy().reshape(2, -1))


def test_an_areas_totals_scale_the_borrowed_ages(towns, panel_of):
    counts, rates = towns()
    shared = rates.query("id == 't0'").drop(columns="id")
    expected = (
        events_of(counts, counts.merge(shared, on=["sex", "age"], how="left")).groupby("id").sum(numeric_only=True)
    )
    totals = pd.DataFrame({"id": ["t1"], "births": 1.5 * expected.loc["t1", "births"]})
    found = levels(panel_of(counts), shared, totals)["total_fertility"]
    assert (found / found["t0"]).tolist() == pytest.approx([1, 1.5, 1, 1])


def test_a_year_without_births_does_not_end_a_hamlets_children(towns, panel_of):
    counts, rates = towns()
    counts.loc[counts["id"] == "t0", "population"] /= 1000
    events = events_of(counts, rates)
    events.loc[events["id"] == "t0", ["births", "deaths"]] = 0
    with pytest.warns(sd.InputWarning, match=r"too few to fix a rate, so 1 area \(t0\)"):
        found = levels(panel_of(counts), events)
    assert found.loc["t0"].tolist() == pytest.approx(found.loc["t2"].tolist(), rel=0.15)


def test_five_years_of_events_are_set_against_their_own_people(towns, panel_of):
    counts, rates = towns(1)
    growth = {year: 1 + (year - 2020) / 20 for year in range(2010, 2021)}
    panel = panel_of(counts.assign(year=2010, population=counts["population"] / 2), counts)
    yearly = [
        events_of(counts, rates).eval(f"births = births * {size * (9 if year < 2016 else 1)}").assign(year=year)
        for year, size in growth.items()
    ]
    found = levels(panel, pd.concat(yearly, ignore_index=True))["total_fertility"].item()
    assert found == pytest.approx(5 * rates["fertility"].sum())
    thrice = events_of(counts, rates).eval("births = 3 * births")
    assert levels(panel, thrice, period=3)["total_fertility"].item() == pytest.approx(found)


def test_ages_may_be_wider_or_narrower_than_the_populations(towns, panel_of):
    single, fives = (panel_of(towns(1, width, oldest=oldest)[0]) for width, oldest in ((1, 100), (5, 85)))
    age = np.arange(111)
    hazard = 0.0003 + 0.00004 * np.exp(0.095 * (age + 0.5))
    years = np.trapezoid(np.exp(-np.append(0, hazard.cumsum())))
    fertility = pd.DataFrame({"age": ["15-19", "20-29", "30-44"], "fertility": [0.02, 0.1, 0.04]})
    tables = [
        pd.DataFrame({"age": age, "mortality": hazard}),
        pd.DataFrame({"age": age, "death_probability": 1 - np.exp(-hazard)}),
    ]
    for panel in (single, fives):
        for table in tables:
            by_sex = pd.concat([table.assign(sex=sex) for sex in "FM"], ignore_index=True)
            found = levels(panel, by_sex, fertility).iloc[0]
            assert found.iloc[0] == pytest.approx(1.7)
            assert found.iloc[1:3].tolist() == pytest.approx([years, years], abs=0.15)


@pytest.mark.parametrize("ages", [[0, 15, 45, 65], ["0-15", "15-45", "45-65", "65+"]])
def test_uneven_groups_run_to_the_next(towns, panel_of, ages):
    deaths = pd.DataFrame({"age": ["0-14", "15-44", "45-64", "65+"], "deaths": [9, 50, 190, 900]})
    panel = panel_of(towns(1)[0])
    pd.testing.assert_frame_equal(levels(panel, deaths.assign(age=ages)), levels(panel, deaths))


def test_births_by_the_childs_sex_are_added_up(towns, panel_of):
    counts, rates = towns(1)
    mothers = events_of(counts, rates).query("sex == 'female'")[["age", "births"]]
    children = pd.concat(
        [mothers.assign(sex=sex, births=part * mothers["births"]) for sex, part in zip("fm", (0.4, 0.6), strict=True)]
    )
    pd.testing.assert_frame_equal(levels(panel_of(counts), children), levels(panel_of(counts), mothers))
    with pytest.raises(sd.InputError, match="same in men's rows"):
        levels(panel_of(counts), pd.concat([mothers.assign(sex=sex) for sex in "fm"]))


def test_net_migrants_beside_the_gross_flows_are_not_counted_twice(towns, panel_of):
    counts, rates = towns(2)
    table = pd.DataFrame({"id": ["t0", "t1"], "immigrants": [90, 10], "emigrants": 30, "net_migrants": [60, -20]})
    assert levels(panel_of(counts), rates, table)["net_migrants"].tolist() == pytest.approx([60, -20])


def test_files_are_read_in_any_order_and_spelling(towns, panel_of, tmp_path):
    counts, rates = towns()
    labels = rates["age"].map(lambda age: f"{age} to {age + 4} years").replace("85 to 89 years", "85 and over")
    table = rates.assign(age=labels, sex=rates["sex"].str.title()).sample(frac=1, random_state=0)
    table.set_axis(["Town", "Sex", "Age group", "ASFR", "mx"], axis=1).to_csv(
        tmp_path / "r.csv", sep=";", decimal=",", index=False
    )
    found = levels(panel_of(counts), read_rates(tmp_path / "r.csv", id="town"))
    pd.testing.assert_frame_equal(found, levels(panel_of(counts), rates))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"age": [20], "fertility": 85}, r"fertility cannot be 85.*\(20\).*per woman per year"),
        ({"fertility": [0.9]}, "needs an age.*total_fertility or fertility_factor"),
        ({"deaths": [-1]}, "deaths cannot be -1"),
        ({"id": ["Mars"], "deaths": 1}, "no area or parent named Mars"),
        ({"sex": ["x"], "deaths": 1}, "cannot read the sex 'x'"),
        ({"age": ["young"], "deaths": 1}, "cannot read the age 'young'"),
        ({"age": ["0-14", "10-19"], "deaths": 1}, "0-14 overlap"),
        ({"age": [0, 0], "deaths": 1, "race": ["a", "b"]}, "deaths is given twice"),
        ({"year": ["2010-2015"], "deaths": 1}, "2010-2015 cannot be a year"),
        ({"age": [0, 40, 80], "survival": 0.9}, "a row for each age group"),
        ({"age": range(0, 90, 5), "death_probability": [0.1] * 17 + [1]}, "of 1 at age 85"),
        ({"age": [0, 5], "life_expectancy": [80, 76]}, "life_expectancy is given twice"),
        ({"scenario": ["high"], "deaths": 1}, "--scenarios"),
        ({"dead": [1]}, r"cannot use 1 column \(dead\)"),
    ],
)
def test_bad_tables_get_one_clear_error(towns, panel_of, table, message):
    with pytest.raises(sd.InputError, match=f"the rates.*{message}"):
        levels(panel_of(towns()[0]), pd.DataFrame(table))


def test_a_tiny_places_years_without_a_row_had_no_events(towns, panel_of):
    counts, rates = towns(2)
    rows = pd.DataFrame({"id": ["t0"] * 5 + ["t1"], "year": [*range(2016, 2021), 2018], "immigrants": [50] * 5 + [3]})
    assert levels(panel_of(counts), rates, rows)["net_migrants"].tolist() == pytest.approx([50, 0.6])
    assert levels(panel_of(counts), rates, rows.replace(3, 30))["net_migrants"].tolist() == pytest.approx([50, 30])


@pytest.mark.parametrize("kept", ["sex == 'female'", "age > 0"])
def test_death_rates_that_no_row_gives_are_named(towns, panel_of, kept):
    counts, rates = towns(1)
    with pytest.warns(sd.InputWarning, match="Nothing gives the mortality of t0 at age 0, (fe)?male"):
        Components(rates.query(kept)).fit(panel_of(counts)).forecast(2025)
    women = events_of(counts, rates).query("sex == 'female'")
    assert 70 < levels(panel_of(counts), women)["life_expectancy_male"].item() < 85
