import zipfile

import geopandas as gpd
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spatiodemog as sd

WIDE = "id,name,county,pop1990,pop2000,old1990,forest\n01,Añasco,07,100,120,0.1,0.5\n02,NA,07,50,40,0.2,0.6\n"
LONG = "id,year,population,old\n02,2000,40,\n01,1990,100,0.1\n02,1990,50,0.2\n01,2000,120,\n"
COUNTS = {"01": {1990: 100, 2000: 120}, "02": {1990: 50, 2000: 40}}


@pytest.fixture
def layer(squares):
    columns = {"GEOID": ["02", "01"], "POP1990": [50, 100], "POP2000": [40, 120]}
    return gpd.GeoDataFrame(columns, geometry=squares([(1, 0), (0, 0)]), crs=3071)


def counts(panel):
    return panel.population.to_dict("index")


def zipped(folder, layers):
    for name, frame in layers.items():
        frame.to_file(folder / f"{name}.shp")
    with zipfile.ZipFile(folder / "areas.zip", "w") as archive:
        for file in (file for name in layers for file in folder.glob(f"{name}.*")):
            archive.write(file, f"inner folder/{file.name}")
    return folder / "areas.zip"


@pytest.mark.parametrize("suffix", ["shp", "zip", "gpkg", "geojson", "parquet"])
def test_every_layer_format(layer, tmp_path, suffix):
    path = tmp_path / f"areas.{suffix}"
    if suffix == "zip":
        zipped(tmp_path, {"towns": layer})
    else:
        (layer.to_parquet if suffix == "parquet" else layer.to_file)(path)
    panel = sd.read_panel(path)
    assert counts(panel) == COUNTS
    assert panel.geometry.centroid.x.to_dict() == {"01": 520_500, "02": 521_500}
    assert panel.geometry.crs.to_epsg() == 3071


@pytest.mark.parametrize("suffix", ["zip", "gpkg"])
def test_one_of_several_layers_must_be_chosen(layer, tmp_path, suffix):
    layers = {"first": layer.assign(POP2000=1), "second": layer}
    for name, frame in layers.items():
        frame.to_file(tmp_path / "areas.gpkg", layer=name)
    zipped(tmp_path, layers)
    with pytest.raises(sd.InputError, match=r"layers first, second.*--layer"):
        sd.read_panel(tmp_path / f"areas.{suffix}")
    assert counts(sd.read_panel(tmp_path / f"areas.{suffix}", layer="second")) == COUNTS


def test_a_wide_table_keeps_text_as_text(write):
    panel = sd.read_panel(write(WIDE), parent="County")
    assert counts(panel) == COUNTS
    assert (panel.names.tolist(), panel.parent.tolist()) == (["Añasco", "NA"], ["07", "07"])
    assert [panel.covariate(name, 1990).tolist() for name in ("old", "forest")] == [[0.1, 0.2], [0.5, 0.6]]


@pytest.mark.parametrize("text", [WIDE, LONG])
def test_a_table_joins_a_layer_by_id(layer, write, text):
    panel = sd.read_panel(layer[["GEOID", "geometry"]], write(text), id="GEOID")
    assert counts(panel) == COUNTS
    assert panel.geometry.centroid.x["02"] == 521_500
    assert panel.covariates["old"].to_dict() == {1990: {"01": 0.1, "02": 0.2}}


def test_a_workbook_that_lost_its_zeros_joins_aloud(layer, tmp_path):
    table = pd.DataFrame({"code": [1, 2], 1990: [100, 50], 2000: [120, 40]})
    with pd.ExcelWriter(tmp_path / "census.xlsx") as book:
        pd.DataFrame({"about": ["notes"]}).to_excel(book, sheet_name="Notes")
        table.to_excel(book, sheet_name="Counts", index=False)
    shapes = layer[["GEOID", "geometry"]]
    with pytest.warns(sd.InputWarning, match="1 as 01, 2 as 02"):
        assert counts(sd.read_panel(shapes, tmp_path / "census.xlsx", table_id="code", sheet="Counts")) == COUNTS


def test_ids_that_could_match_two_ways_are_not_guessed():
    areas = pd.DataFrame({"id": ["01", "001"], "pop1990": 1, "pop2000": 2})
    with pytest.raises(sd.InputError, match="No id matches"):
        sd.read_panel(areas, pd.DataFrame({"id": ["1", "0001"], "forest": [0, 1]}))


def test_unmatched_ids_are_listed_both_ways(layer, write):
    with pytest.raises(sd.InputError, match=r"\(09\) in .*table.csv but not in the data; 1 id \(02\) in the data"):
        sd.read_panel(layer, write(WIDE.replace("02,NA", "09,NA")))


def test_where_layer_and_table_disagree_the_table_wins_aloud(layer, write):
    with pytest.warns(sd.InputWarning, match="disagree on population2000;"):
        assert sd.read_panel(layer, write(WIDE.replace("120", "121"))).population.loc["01", 2000] == 121


def test_a_table_adds_columns_to_a_panel(michigan):
    table = pd.DataFrame({"town": michigan.ids[::-1], "pop1930": range(172)})
    panel = sd.read_panel(michigan, table, id="town", parent="county")
    assert panel.population.loc["Zeeland", [1930, 1940]].tolist() == [0, 3007]
    assert (panel.label, len(panel.outlines), panel.parent["Zeeland"]) == ("Michigan towns", 83, "Ottawa")


def test_lon_and_lat_give_points_in_a_long_table(write):
    text = "id,year,population,lon,lat\na,1990,1,-84,43\na,2000,2,-84,43\n"
    geometry = sd.read_panel(write(text)).geometry
    assert (geometry["a"].x, geometry["a"].y, geometry.crs.to_epsg()) == (-84, 43, 4326)


def test_crs_names_a_missing_system(layer):
    bare = layer.to_crs(4326).set_crs(None, allow_override=True)
    with pytest.raises(sd.InputError, match="--crs"):
        sd.read_panel(bare)
    assert sd.read_panel(bare, crs="EPSG:4326").covariate("density", 1990)["01"] == pytest.approx(259, rel=2e-3)
    with pytest.raises(sd.InputError, match="Unknown coordinate system"):
        sd.read_panel(bare, crs="Mars")


def test_launch_and_years_hide_data_before_it_is_checked(write):
    path = write("id,pop1980,pop1990,pop2000,pop2010,old2010\n01,,100,120,(X),1\n02,1,50,40,,2\n")
    panel = sd.read_panel(path, years=[1990, 2000, 2010], launch=2005)
    assert (counts(panel), panel.covariates) == (COUNTS, {})


def test_an_undated_count_is_reported_and_never_used_as_a_covariate(write):
    with pytest.warns(sd.InputWarning, match="not read as counts: 'pop65', 'population'"):
        panel = sd.read_panel(write("id,pop65,population,pop1990,pop2000\n01,1,999,100,120\n"))
    assert panel.covariate("population", 1990).item() == 100


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("id,pop1990,pop2000\n", "has no data"),
        ("town,name,pop1990,pop2000\na,A,1,2\n", "Set --id to one of town"),
        ("id,x\na,1\n", "no counts among the columns id, x"),
        ("id,pop1990,pop2000\na,1,2\na,1,2\n", r"duplicate rows for 1 id \(a\)"),
        ("id,pop1990,pop2000\na,1,2\n,1,2\n", r"no id in 1 data row \(2\)"),
        ("id,pop1990,pop2000\na,-1,2\n", r"negative in 1990 for 1 area \(a\)"),
        ("id,pop1990,pop2000\na,1,many\n", r"'pop2000'.*a: 'many'"),
        ("id,pop1990,pop2000\na,1.234,2\nb,900,3\n", "decimal mark or a thousands separator.*--decimal"),
        ("id,pop1990,pop2000\na,1,234,2\n", "more cells than the header"),
        ("id,pop1990,pop2000\na,1,2\nb,1", r"fewer cells.*\(3\)"),
        ('id,name,pop1990,pop2000\na,"A,1,2\nb,B,1,2\nc,C",1,2\n', "not closed"),
        ('id,pop1990,pop2000,name\na,1,2,"A\nb,1,2,B\n', "not closed"),
        ("id,pop1990,pop2000\n5.5E+09,1,2\n", "rounded the ids"),
        ("id;pop1990;pop2000\na;1,234;2\n", "--decimal"),
        ("id;pop1990;pop2000\na;1,5;2\nb;2.5;3\n", "one mark throughout"),
        ("id,pop00,pop10,pop40\na,1,2,3\n", "century"),
        ("id,pop1990,POP1990\na,1,2\n", "more than one column named pop1990"),
        ("id,pop1990,1990\na,1,2\n", "'pop1990' and '1990' mean the same"),
        ("id,year,population\na,1990,1\na,1990,2\n", r"duplicate rows for 1 id \(a in 1990\).*--sum-parts"),
        ("id,year,population\na,90,1\na,2000,2\n", "a: '90'"),
        ("id,year,population,parent\na,1990,1,x\na,2000,2,y\n", "'parent' changes between years"),
        ("id,lon,lat,pop1990,pop2000\na,,43,1,2\n", r"coordinates are missing.*\(a\)"),
    ],
)
def test_faults_name_the_file_and_the_cause(write, text, message):
    with pytest.raises(sd.InputError, match=message) as caught:
        sd.read_panel(write(text))
    assert "table.csv" in str(caught.value)


@pytest.mark.parametrize("suffix", ["shp", "zip", "gpkg", "geojson", "parquet", "xlsx", "xls", "ods", "dta", "docx"])
def test_damaged_and_absent_files(write, tmp_path, suffix):
    for path in (write("not what its name says", f"areas.{suffix}"), tmp_path / f"absent.{suffix}"):
        with pytest.raises(sd.InputError, match=path.name):
            sd.read_panel(path)


@given(
    st.dictionaries(
        st.text("019aZ é,;'", min_size=1, max_size=5).filter(lambda text: text.strip()).map(str.strip),
        st.tuples(st.integers(0, 10**9), st.integers(0, 10**9)),
        min_size=1,
        max_size=6,
    ),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.booleans(),
)
def test_any_layout_delimiter_and_unicode_encoding_gives_the_same_panel(tmp_path_factory, areas, mark, encoding, long):
    expected = pd.DataFrame.from_dict(areas, orient="index", columns=[1985, 2000]).rename_axis("id")
    table = (
        expected.reset_index().melt("id", var_name="year", value_name="population")
        if long
        else expected.add_prefix("pop").reset_index()
    )
    path = tmp_path_factory.mktemp("tables") / "table.csv"
    table.to_csv(path, sep=mark, encoding=encoding, index=False)
    assert counts(sd.read_panel(path)) == expected.to_dict("index")


def test_real_counties_and_australian_areas_load(real_data):
    if not all((real_data / name).is_dir() for name in ("us_counties", "australia_sa2")):
        pytest.skip("needs us_counties/ and australia_sa2/ in SPATIODEMOG_DATA")
    folder = real_data / "us_counties"
    with pytest.warns(sd.InputWarning, match="missing in 2020 for 10 areas"):
        counties = sd.read_panel(folder / "areas.parquet", [folder / "population.csv", folder / "covariates.csv"])
    assert counties.population[2010].sum() == 308_745_538
    assert (sd.ChiVoss(3).fit(counties).forecast(2030).notes["used"] == "model1").sum() == 10
    folder = real_data / "australia_sa2"
    assert sd.read_panel(folder / "areas.parquet", folder / "population.csv").population.shape == (2066, 26)


def test_columns_that_are_neither_text_nor_numbers_are_passed_over(layer):
    odd = layer.assign(centre=layer.centroid, tags=[["a"], []], surveyed=pd.Timestamp("2001-02-03"))
    assert sd.read_panel(odd).covariates == {}


def test_fractional_years_and_names_ending_in_digits_survive(panel_of):
    dated = {"over65": pd.DataFrame({1990: [0.1]}, index=["a"])}
    assert sd.read_panel(panel_of({1990.25: [1], 2013: [2]})).years == (1990.25, 2013)
    assert list(sd.read_panel(panel_of({1990: [1], 2000: [2]}, covariates=dated).to_frame()).covariates) == ["over65"]


def test_ids_that_look_like_a_code_and_a_name_stay_whole_where_they_are_the_ids(tmp_path):
    table = pd.DataFrame({"id": ["11 North", "12 South"], "pop2010": [50, 70], "pop2020": [60, 90]})
    named = table.rename(columns={"id": "ward"})
    assert sd.read_panel(table).ids.tolist() == ["11 North", "12 South"]
    assert sd.read_panel(table[["id"]], named, table_id="ward").ids.tolist() == ["11 North", "12 South"]
    assert sd.read_panel(named).ids.tolist() == ["11", "12"]
    assert sd.read_panel(pd.DataFrame({"id": ["11", "12"]}), table).population[2020].tolist() == [60, 90]
    turned = tmp_path / "turned.csv"
    turned.write_text("Year,11 North,12 South,13 East\n2000,4,5,7\n2010,5,7,8\n2020,6,9,8\n")
    assert sd.read_panel(turned).ids.tolist() == ["11", "12", "13"]
