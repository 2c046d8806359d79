import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog import cohorts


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
        (rows(["0-4", "5+", "10+"]), {}, "one width"),
        (rows(["0-4", "9-May"]), {}, "Cannot read the age '9-May'"),
        (rows(["0-4", "5-9", "Total"]), {}, "Cannot read the age 'Total'"),
        (rows(["0-4", "5+"]), {"open_ended": False}, "is open"),
        (rows([5]), {}, "two or more ages"),
        (rows([0, 5], years=[10, 20]), {}, "cannot be a year"),
        (rows(["5", "05", "6"]), {}, "given twice"),
        (GOOD, {"age_width": 3}, "multiple of 5"),
        (GOOD, {"ages": "0:20"}, "no age '20'"),
        (GOOD.replace({"population": {3: None}}), {}, r"missing in 4 rows \(b 2020 10"),
        (GOOD.replace({"population": {3: -9}}), {}, "negative"),
        (GOOD.replace({"population": {3: "few"}}), {}, "few"),
        (GOOD.replace({"id": {"b": "c"}}), {}, r"1 id \(c\)"),
        (GOOD.replace({"id": {"b": " "}}), {}, "No id is given"),
        (pd.concat([GOOD.assign(sex="F"), GOOD.assign(sex="Total")]), {}, "sum of the others"),
        (GOOD.rename(columns={"population": "n"}), {}, "--count-column, or give --records"),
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
    with pytest.warns(sd.InputWarning, match="name changes for 2 areas"):
        assert cohorts.read_cohorts(table).totals.names.tolist() == ["New", "New"]
    with pytest.raises(sd.InputError, match="'parent' differs between the rows of 2 areas"):
        cohorts.read_cohorts(table.rename(columns={"name": "parent"}))
