import json
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import spatiodemog as sd
from spatiodemog.io.files.contents import read_contents
from spatiodemog.io.files.disk import journal


@pytest.fixture
def layer(squares):
    columns = {"id": ["a", "b", "c"], "name": ["Añasco", "Bär", "C"], "pop1990": [1, 2, 4], "pop2000": [2, 3, 9]}
    return gpd.GeoDataFrame(columns, geometry=squares([(0, 0), (1, 0), (2, 0)]), crs=3071)


@pytest.fixture
def shapefile(layer, tmp_path):
    def save(frame=layer, without="", **options):
        frame.to_file(tmp_path / "towns.shp", **options)
        for suffix in without.split():
            (tmp_path / f"towns.{suffix}").unlink(missing_ok=True)
        return tmp_path / "towns.shp"

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_dbf_without_cpg(shapefile, encoding):
    assert sd.read_panel(shapefile(without="cpg", encoding=encoding)).names.tolist() == ["Añasco", "Bär", "C"]


def test_a_dbf_in_another_script_or_under_a_wrong_cpg(shapefile, layer):
    path = shapefile(layer.assign(name="Самара"), without="cpg", encoding="cp1251")
    with pytest.raises(sd.InputError, match="--encoding"):
        sd.read_panel(path)
    assert sd.read_panel(path, encoding="cp1251").names["a"] == "Самара"
    path.with_suffix(".cpg").write_text("UTF-8")
    with pytest.raises(sd.InputError, match="not in the encoding stated"):
        sd.read_panel(path)


@pytest.mark.parametrize(
    ("cpg", "encoding", "name"),
    [
        ("65001", "utf-8", "Añasco"),
        ("UTF8\r\n", "utf-8", "Añasco"),
        ("\ufeffUTF-8", "utf-8", "Añasco"),
        ("", "utf-8", "Añasco"),
        ("System", "utf-8", "Añasco"),
        ("1252", "utf-8", "Añasco"),
        ("ANSI 1252", "cp1252", "Œuilly"),
        ("System", "cp1252", "Añasco"),
        ("", "cp1252", "Añasco"),
        ("ANSI 1251", "cp1251", "Самара"),
        ("88592", "iso-8859-2", "Świętochłowice"),
        ("OEM 850", "cp850", "Añasco"),
        ("SJIS", "cp932", "札幌市"),
    ],
)
def test_every_way_to_write_a_cpg(shapefile, layer, cpg, encoding, name):
    path = shapefile(layer.assign(name=[name, "b", None]), encoding=encoding)
    path.with_suffix(".cpg").write_text(cpg, encoding="utf-8")
    assert read_contents(path)["name"].tolist()[:2] == [name, "b"]


@pytest.mark.parametrize("cpg", ["UTF-8", "1252", "System"])
def test_the_encoding_asked_for_beats_the_cpg(shapefile, layer, cpg):
    path = shapefile(layer.assign(name="Самара").rename(columns={"name": "имя"}), encoding="cp1251")
    path.with_suffix(".cpg").write_text(cpg)
    assert read_contents(path, encoding="cp1251")["имя"].tolist() == ["Самара"] * 3


def test_a_code_page_in_the_header_serves_where_the_cpg_names_none(shapefile, layer):
    path = shapefile(layer.assign(name="Самара"), encoding="cp1251")
    raw = bytearray(path.with_suffix(".dbf").read_bytes())
    raw[29] = 0xC9
    path.with_suffix(".dbf").write_bytes(raw)
    path.with_suffix(".cpg").write_text("System")
    assert read_contents(path)["name"][0] == "Самара"


def test_the_journal_has_every_companion_and_no_scratch_file(shapefile, tmp_path):
    path = shapefile()
    parts = set(tmp_path.glob("towns.*"))
    with zipfile.ZipFile(tmp_path / "packed.zip", "w") as archive:
        for part in parts:
            archive.write(part, part.name)
    with journal() as read:
        read_contents(path), read_contents(tmp_path / "packed.zip")
    assert len(parts) == 5
    assert read.files == {*parts, tmp_path / "packed.zip"}


@pytest.mark.parametrize("ids", [[99003, 99001, 99002], [0, 1, 2], [7, 7, 8]])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_features_own_number_is_a_column(layer, tmp_path, ids, encoding):
    document = json.loads(layer.drop(columns="id").to_json(to_wgs84=True))
    for feature, id in zip(document["features"], ids, strict=True):
        feature["id"] = id
    (tmp_path / "a.json").write_text(json.dumps(document, ensure_ascii=False), encoding=encoding)
    frame = read_contents(tmp_path / "a.json")
    assert dict(zip(frame["name"], frame["id"], strict=True)) == dict(zip(layer["name"], map(str, ids), strict=True))


def test_missing_companions(shapefile, layer):
    path = shapefile(without="shx")
    with pytest.warns(sd.InputWarning, match=r"lacks its \.shx"):
        assert sd.read_panel(path).geometry.area.tolist() == [1e6] * 3
    assert not path.with_suffix(".shx").exists()
    with pytest.raises(sd.InputError, match=r"lacks its \.dbf"):
        sd.read_panel(shapefile(without="dbf"))
    with pytest.warns(sd.InputWarning, match="no coordinate system"):
        sd.read_panel(shapefile(without="prj"))
    with pytest.raises(sd.InputError, match="--crs"):
        sd.read_panel(shapefile(layer.to_crs(4326), without="prj"))


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::RuntimeWarning")
def test_names_cut_to_ten_characters(shapefile, layer):
    long = layer.rename(columns={"id": "municipality_code"}).assign(unemployment=[0.1, 0.2, 0.3])
    table = pd.DataFrame({"municipality_code": ["c", "b", "a"], "pop2010": [7, 8, 9]})
    panel = sd.read_panel(shapefile(long), table, id="municipality_code")
    assert (panel.population.loc["a", 2010], panel.covariate("unemployment", 2000)["c"]) == (9, 0.3)
    for names in (["population1990", "population2000"], ["pop_est_1990", "pop_est_2000"]):
        with pytest.raises(sd.InputError, match="ten characters"):
            sd.read_panel(shapefile(layer.rename(columns=dict(zip(["pop1990", "pop2000"], names, strict=True)))))


@pytest.mark.parametrize(("lon", "lat", "crs"), [(-89, 44, 4326), (-120, 38, 4326), (10, 60, 4258)])
def test_swapped_longitude_and_latitude(lon, lat, crs):
    table = pd.DataFrame({"id": ["a"], "lon": lat, "lat": lon, "pop1990": 1, "pop2000": 2})
    with pytest.raises(sd.InputError, match="--swap-xy"):
        sd.read_panel(table, crs=crs)
    assert sd.read_panel(table, crs=crs, swap_xy=True).geometry["a"].coords[0] == (lon, lat)


def test_odd_polygons(layer):
    square = layer.geometry[1]
    bowtie = shapely.Polygon(np.array(layer.geometry[0].exterior.coords)[[0, 1, 3, 2]])
    odd = [bowtie, shapely.force_3d(square, 5), shapely.GeometryCollection([layer.geometry[2], square.exterior])]
    with pytest.warns(sd.InputWarning, match=r"invalid polygons of 1 area \(a\)"):
        shapes = sd.read_panel(layer.set_geometry(odd, crs=3071)).geometry
    assert (shapes.area.tolist(), shapes.has_z.any()) == ([5e5, 1e6, 1e6], False)
    empty = layer.set_geometry([shapely.Polygon(), None, square], crs=3071)
    with pytest.raises(sd.InputError, match=r"empty for 2 areas \(a, b\).*--drop-unmatched"):
        sd.read_panel(empty)
    with pytest.warns(sd.InputWarning, match=r"left out 2 areas \(a, b\)"):
        assert sd.read_panel(empty, drop_unmatched=True).ids.tolist() == ["c"]


def test_one_area_on_several_rows(layer):
    repeated = layer.assign(
        id=["a", "b", "a"], name=["A", "B", "A"], pop1990=[5, 2, 5], pop2000=[6, 3, 6], km=[1, 2, 3]
    )
    with pytest.warns(sd.InputWarning, match="read once"):
        panel = sd.read_panel(repeated)
    assert (panel.population[2000].tolist(), panel.geometry.area.tolist()) == ([6, 3], [2e6, 1e6])
    assert panel.covariates["km"].isna().tolist() == [True, False]
    with pytest.raises(sd.InputError, match="--sum-parts"):
        sd.read_panel(layer.assign(id=["a", "b", "a"]))
    assert sd.read_panel(layer.assign(id=["a", "b", "a"]), sum_parts=True).population[2000].tolist() == [11, 3]


def test_unmatched_areas_are_dropped_only_on_request(layer):
    table = pd.DataFrame({"id": ["z", "b", "a"], "pop1990": [9, 2, 1], "pop2000": 5})
    with pytest.warns(sd.InputWarning, match=r"\(z\) in the table.*\(c\) in the data"):
        panel = sd.read_panel(layer[["id", "geometry"]], table, drop_unmatched=True)
    assert panel.population[1990].to_dict() == {"a": 1, "b": 2}
