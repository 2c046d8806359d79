import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog import cohorts
from spatiodemog.io.readers.cohort_tables import read_age_values, read_control
from spatiodemog.io.readers.cohorts import is_by_age


def rows(labels, noun="age", ids=("01",), years=(2010, 2020)):
    """A table that counts 1, 2, 3 and so on in the groups."""
    cells = [(id, year, label, place + 1) for id in ids for year in years for place, label in enumerate(labels)]
    return pd.DataFrame(cells, columns=["id", "year", noun, "population"])[::-1]


@pytest.mark.parametrize(
    ("labels", "noun", "open_ended"),
    [
        (["3K", "PK", "K", "1", "2"], "grade", False),
        (["K", "1st", "Grade 2"], "age", False),
        ([8, 9, 10, 11], "grade", False),
        ([0, 1, 2], "age", False),
        ([0, 5, 10], "age", True),
        ([5, 10, 15], "age", False),
        (list(range(66)), "age", True),
        (["0-4", "5-9", "10-14"], "age", False),
        (["Under 5 years", "5 to 9 years", "10 years and over"], "age", True),
        (["0", "5", "10+"], "age", True),
    ],
)
def test_labels_are_ordered_by_meaning_and_kept(labels, noun, open_ended):
    panel = cohorts.read_cohorts(rows(labels, noun))
    assert (list(panel.ages), panel.open_ended) == (labels, open_ended)
    assert panel.population[2020].tolist() == list(range(1, len(labels) + 1))


def test_a_guess_about_the_last_group_is_stated_and_can_be_overruled():
    with pytest.warns(sd.InputWarning, match="10, is taken to hold everyone older"):
        cohorts.read_cohorts(rows([0, 5, 10]))
    assert not cohorts.read_cohorts(rows([0, 5, 10]), open_ended=False).open_ended


@pytest.mark.parametrize(
    ("labels", "options", "ages", "counts", "open_ended"),
    [
        (["0", "1-4", "5-9", "10+"], {"age_width": 5}, (0, 5, 10), [3, 3, 4], True),
        ([0, 1, 2, 3, 4, 9], {"age_width": 2, "oldest": 4}, (0, 2, 4), [3, 7, 11], True),
        ([0, 5, 10, 15], {"oldest": 10}, (0, 5, 10), [1, 2, 7], True),
        ([0, 5, 10, 15], {"ages": "0:10"}, (0, 5, 10), [1, 2, 3], False),
        (["PK", "K", "1", "Total"], {"ages": "k,1"}, ("K", "1"), [2, 3], False),
        (["Nursery", "Reception", "P1"], {"ages": ["Nursery", "Reception", "P1"]}, None, [1, 2, 3], False),
    ],
)
def test_choosing_and_gathering_groups(labels, options, ages, counts, open_ended):
    panel = cohorts.read_cohorts(rows(labels), **options)
    assert (panel.ages, panel.population[2020].tolist(), panel.open_ended) == (
        ages or tuple(labels),
        counts,
        open_ended,
    )


def test_a_shapefile_and_a_shuffled_table_with_other_names_and_no_zeros(blocks, tmp_path):
    areas = blocks.totals.to_frame()[["parent", "geometry"]].rename_axis("Block")
    areas.drop(columns="parent").to_file(tmp_path / "blocks.shp")
    table = blocks.to_frame().query("population > 0").join(areas["parent"].rename("Zone"), on="id")
    table = table.assign(id=table["id"].astype(int), year=table["year"].map(lambda year: f"{year}-{year - 1999}"))
    table.set_axis(["Block", "Term", "Class", "Pupils", "Zone"], axis=1).sample(frac=1, random_state=0).to_csv(
        tmp_path / "pupils.csv", index=False
    )
    options = {"id": "block", "year_column": "Term", "age_column": "Class", "count_column": "Pupils"}
    with pytest.warns(sd.InputWarning, match="have no row and are taken as zero"):
        panel = cohorts.read_cohorts(tmp_path / "blocks.shp", tmp_path / "pupils.csv", **options)
    pd.testing.assert_frame_equal(panel.population, blocks.population)
    assert panel.totals.geometry.geom_equals(blocks.totals.geometry).all()


def test_one_table_may_hold_places_and_parents_and_a_panel_may_give_the_areas(michigan):
    table = rows([1, 2], "grade", ids="ab").assign(lon=lambda t: t["id"].map({"a": "-84.5", "b": ""}), county="x")
    table["lat"] = table["lon"].replace("-84.5", "42")
    with pytest.warns(sd.InputWarning, match=r"no location for 1 area \(b\)"):
        assert cohorts.read_cohorts(table, parent="county").totals.parent.tolist() == ["x", "x"]
    joined = cohorts.read_cohorts(table[["id"]].drop_duplicates(), table, parent="county")
    assert joined.totals.parent.to_dict() == {"a": "x", "b": "x"}
    towns = cohorts.read_cohorts(michigan, rows([1, 2], "grade", ids=michigan.ids))
    assert (towns.totals.parent.to_dict(), towns.label) == (michigan.parent.to_dict(), michigan.label)


def test_the_launch_hides_later_rows_and_their_faults():
    table = rows([1, 2], "grade", years=(2018, 2019, 2020)).astype({"population": object})
    table.loc[table["year"] == 2020, "population"] = "soon"
    assert cohorts.read_cohorts(table, launch=2019).years == (2018, 2019)


@pytest.fixture
def two_blocks(squares):
    return gpd.GeoDataFrame({"id": ["b", "a"]}, geometry=squares([(0, 0), (1, 0)]), crs=3071)


def test_records_are_placed_in_polygons_and_the_unmatched_counted(two_blocks):
    east = np.array([500, 600, 1500, 1000, 5000, 500, 1500, 500])
    points = gpd.GeoSeries.from_xy(520_000 + east, np.full(8, 400_500), crs=3071)
    people = pd.DataFrame({"year": [2020] * 6 + [2021] * 2, "grade": ["K", "K", "K", 1, 1, 1, 1, "K"]})
    layer = gpd.GeoDataFrame(people, geometry=points.mask(people.index == 5))
    with pytest.warns(sd.InputWarning, match=r"2 of 8 records \(25.0%\).*1 without a location and 1 outside"):
        panel = cohorts.read_cohorts(two_blocks, layer, records=True)
    assert panel.population.to_numpy().tolist() == [[1, 0], [1, 1], [2, 1], [0, 0]]  # the border goes to a
    assert panel.unmatched.to_numpy().tolist() == [[4, 1, 1], [2, 0, 0]]

    degrees = points.to_crs(4326)
    table = people.assign(lon=degrees.x.mask(people.index == 5), lat=degrees.y).drop(index=3)
    assert cohorts.read_cohorts(two_blocks, table, records=True).unmatched.loc[2020].tolist() == [3, 1, 1]
    with pytest.raises(sd.InputError, match="No record of 2020 lies in any area"):
        cohorts.read_cohorts(two_blocks, table.rename(columns={"lon": "lat", "lat": "lon"}), records=True)
    by_id = cohorts.read_cohorts(two_blocks, people.assign(id=["b", "b", "a", "a", "z", "", "a", "b"]), records=True)
    assert by_id.population.equals(panel.population)
    assert by_id.unmatched.equals(panel.unmatched)


GOOD = rows([0, 5, 10], ids="ab")


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (rows([0, 5, 15]), {}, "one width, but they are 0, 5, 15"),
        (rows(["0", "1-4", "5-9"]), {}, "one width"),
        (rows(["0-4", "9-May"]), {}, "Cannot read the age '9-May'"),
        (rows(["0-4", "5+"]), {"open_ended": False}, "is open"),
        (rows([5]), {}, "two or more ages"),
        (rows([0, 5], years=[10, 20]), {}, "not a year"),
        (rows(["5", "05", "6"]), {}, "given twice|row for each|duplicate"),
        (GOOD, {"age_width": 3}, "multiple of 5"),
        (GOOD, {"ages": "0:20"}, "no age '20'"),
        (GOOD.replace({"population": {3: None}}), {}, "missing in every row of the age 10"),
        (GOOD.assign(population=[None, *range(11)]), {}, r"missing in 1 row \(b 2020 10"),
        (GOOD.replace({"population": {3: -9}}), {}, "negative"),
        (GOOD.replace({"population": {3: "few"}}), {}, "few"),
        (GOOD.replace({"id": {"b": "c"}}), {}, r"1 id \(c\)"),
        (GOOD.replace({"id": {"b": " "}}), {}, "no id in 6 data rows"),
        (pd.concat([GOOD.assign(sex="F"), GOOD.assign(sex="Total")]), {}, "sum of the others"),
        (GOOD.drop(columns="population"), {}, "--count-column, or give --records"),
        (GOOD.rename(columns={"age": "band"}), {}, "--age-column"),
        (GOOD.assign(grade=1), {}, "which of age, grade"),
        (GOOD, {"parent": "county"}, "--parent"),
    ],
)
def test_mistakes_name_the_table_and_the_remedy(table, options, message):
    with pytest.raises(sd.InputError, match=message) as caught:
        cohorts.read_cohorts(pd.DataFrame({"id": ["a", "b", "01"]}), table, **options)
    assert str(caught.value).startswith(("the table", "the areas"))


def test_spellings_of_a_sex_are_merged_and_a_third_is_noted():
    table = pd.concat([GOOD.assign(sex=["F", "female.", "Women"] * 4), GOOD.assign(sex="M")])
    assert cohorts.read_cohorts(table).sexes == ("female.", "M")
    with pytest.warns(sd.InputWarning, match="each forecast apart"):
        cohorts.read_cohorts(table.replace("Women", "Wimen"))


def test_an_area_may_change_its_name_but_not_its_parent():
    table = GOOD.assign(name=GOOD["year"].map({2010: "Old", 2020: "New"}))
    with pytest.warns(sd.InputWarning, match="'name' changes between years for 2 areas"):
        assert cohorts.read_cohorts(table).totals.names.tolist() == ["New", "New"]
    with pytest.raises(sd.InputError, match="'parent' changes between years for 2 areas"):
        cohorts.read_cohorts(table.rename(columns={"name": "parent"}))


def published(sexes, ages, totals):
    """Four towns and their county, with the given labels for both sexes and for all ages. Simulated."""
    people = np.random.default_rng(2).integers(100, 900, (4, 2, 2, len(ages)))
    places = {**{f"1{place}": people[place] for place in range(4)}, "1": people.sum(axis=0)}
    cells = [
        (id, year, sex, age, counts[date, one, group].sum())
        for id, counts in places.items()
        for date, year in enumerate((2010, 2020))
        for one, sex in (*enumerate(sexes), (slice(None), totals[0]))
        for group, age in (*enumerate(ages), (slice(None), totals[1]))
    ]
    return pd.DataFrame(cells, columns=["geo", "time", "sex", "age", "value"]), people


@pytest.mark.parametrize(
    ("sexes", "ages", "totals", "labels"),
    [
        ("FM", ["Y_LT5", "Y5-9", "Y_GE10"], ("T", "TOTAL"), ("0-4", "5-9", "10+")),
        (["Kvinder", "Mænd"], ["0_4", "5_9", "10_plus"], ("I alt", "Alder i alt"), ("0-4", "5-9", "10+")),
        ("MH", ["0-5", "5-10", "10+"], ("Total", "Total"), ("0-4", "5-9", "10+")),
        (["2: Females", "1: Males"], ["A04: 0-4", "A59: 5-9", "A10: 10+"], ("3: Persons", "TT: All ages"), None),
        ("12", range(0, 30, 5), ("0", 999), tuple(range(0, 30, 5))),
    ],
)
def test_an_offices_table_counts_everyone_once(sexes, ages, totals, labels):
    table, people = published(sexes, ages, totals)
    panel = cohorts.read_cohorts(table)
    assert panel.ids.tolist() == ["10", "11", "12", "13"]
    assert (panel.ages, panel.open_ended) == (labels or ("0-4", "5-9", "10+"), True)
    np.testing.assert_array_equal(panel.counts, people.swapaxes(0, 1))


def test_where_level_and_a_table_for_each_census():
    table, people = published("FM", ["0-4", "5+"], ("T", "Total"))
    women = cohorts.read_cohorts(table, where="sex=F")
    np.testing.assert_array_equal(women.counts[:, :, 0], people[:, :, 0].swapaxes(0, 1))
    assert cohorts.read_cohorts(table, level="0").ids.tolist() == ["1"]
    areas, censuses = pd.DataFrame({"geo": ["10", "11", "12", "13"]}), [rows for _, rows in table.groupby("time")]
    np.testing.assert_array_equal(cohorts.read_cohorts(areas, censuses, id="geo").counts, people.swapaxes(0, 1))


def test_groups_that_change_between_censuses_lose_nobody():
    table = pd.concat([rows(["0-4", "5+"], years=[2010]), rows(["0 to 4", "5-9", "10+"], years=[2020])])
    assert cohorts.read_cohorts(table, oldest=5).population.to_numpy().tolist() == [[1, 1], [2, 5]]


def test_people_of_unknown_age_are_shared_out():
    with pytest.warns(sd.InputWarning, match="unknown age, 6 over all years"):
        assert cohorts.read_cohorts(rows(["0-4", "5+", "UNK"])).population[2020].tolist() == [2, 4]


def test_areas_with_blank_years():
    table = rows(["0-4", "5+"], ids="abc").astype({"population": float})
    ended, begun = (
        table.mask((table["id"] == "b") & (table["year"] == year), table.assign(population=np.nan))
        for year in (2020, 2010)
    )
    with pytest.warns(sd.InputWarning, match=r"Left out 1 area \(b\)"):
        assert cohorts.read_cohorts(ended).ids.tolist() == ["a", "c"]
    with pytest.raises(sd.InputError, match=r"1 area \(b\) are blank in some years"):
        cohorts.read_cohorts(begun)
    assert cohorts.read_cohorts(begun, drop_unmatched=True).ids.tolist() == ["a", "c"]


def test_one_place_at_one_date():
    panel = cohorts.read_cohorts(rows(["0-4", "5+"], years=[2020])[["age", "population"]], launch=2020)
    assert (len(panel), panel.years, panel.population[2020].tolist()) == (1, (2020,), [1, 2])


def test_a_column_for_each_grade(tmp_path):
    (tmp_path / "t.csv").write_text("DBN,Year,Total,GradeK,Grade1,Grade2\nZ1,2013-14,6,1,2,3\nZ1,2014-15,9,4,5,\n")
    assert is_by_age(tmp_path / "t.csv")
    assert not is_by_age(pd.DataFrame({"id": [1, 1, 2, 2], "year": [1990, 2000] * 2, "age": [31, 32, 40, 42]}))
    panel = cohorts.read_cohorts(tmp_path / "t.csv")
    assert (panel.ages, panel.years) == (("K", "1", "2"), (2013, 2014))
    assert panel.population.to_numpy().tolist() == [[1, 4], [2, 5], [3, 0]]


@pytest.mark.parametrize(
    "text",
    [
        "county,year,sex,age,population\n7,2030,F,0-4,1\n7,2030,F,5+,2\n7,2030,M,0-4,3\n7,2030,M,5+,4\n7,2030,T,5+,6\n",
        "county,sex,age,2030\n7,F,0-4,1\n7,F,5+,2\n7,F,Total,3\n7,M,0-4,3\n7,M,5+,4\n",
        "year,age,females,males\n2030,0-4,1,3\n2030,5+,2,4\n",
    ],
)
def test_control_totals_by_age_and_sex(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    totals, by = read_control(tmp_path / "t.csv", None, "county")
    assert (by, totals.index.names, totals[2030].tolist()) == ("parent", ["parent", "sex", "age"], [1, 2, 3, 4])


def test_rates_without_a_place_or_a_year(tmp_path):
    (tmp_path / "t.csv").write_text("age;rate\n15-19;0,02\n20-24;0,3\n")
    assert read_age_values(tmp_path / "t.csv", "rate").to_dict("list") == {
        "age": ["15-19", "20-24"],
        "rate": [0.02, 0.3],
    }
