from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from libpysal import examples, graph

import spatiodemog as sd
from spatiodemog.io.readers.weights import weights_named


@pytest.fixture
def weights():
    return sd.Weights(["007", "08", "x", "y"], [[0, 1e-9, 1 / 3, 0], [2, 0, 0, 0], [0, 5, 0, 0], [0, 0, 0, 0]])


def test_gwt_keeps_ids_islands_and_every_digit(weights, tmp_path):
    sd.write_weights(weights, tmp_path / "w.gwt")
    back = sd.read_weights(tmp_path / "w.gwt")
    assert back.ids.equals(weights.ids)
    assert (back.sparse != weights.sparse).nnz == 0


def test_gal_keeps_links_and_says_that_it_drops_weights(weights, tmp_path):
    with pytest.warns(sd.InputWarning, match="not their weights"):
        sd.write_weights(weights, tmp_path / "w.gal")
    back = sd.read_weights(tmp_path / "w.gal")
    assert (back.neighbors("007").to_dict(), back.islands.tolist()) == ({"08": 1, "x": 1}, ["y"])


@pytest.mark.parametrize("suffix", ["gal", "gwt"])
def test_files_pass_to_and_from_libpysal(michigan, tmp_path, suffix):
    ours = sd.Weights.build(michigan, "band:30km")
    sd.write_weights(ours, tmp_path / f"ours.{suffix}")
    theirs = getattr(graph, f"read_{suffix}")(tmp_path / f"ours.{suffix}")
    assert set(theirs["Ann_Arbor"].index) == set(ours.neighbors("Ann Arbor").index.str.replace(" ", "_"))
    getattr(theirs, f"to_{suffix}")(tmp_path / f"theirs.{suffix}")
    back = sd.read_weights(tmp_path / f"theirs.{suffix}", michigan)
    assert back.ids.equals(michigan.ids)
    assert (back.sparse != ours.sparse).nnz == 0


def test_the_panel_names_islands_that_a_gwt_leaves_out(panel_of, tmp_path):
    (tmp_path / "w.gwt").write_text("0 3 towns id\nc a 2.5\na c 2.5\n")
    with pytest.raises(sd.InputError, match="Pass the panel"):
        sd.read_weights(tmp_path / "w.gwt")
    weights = sd.read_weights(tmp_path / "w.gwt", panel_of({1990: [1] * 3, 2000: [1] * 3}))
    assert (weights.islands.tolist(), weights.neighbors("c").to_dict()) == (["b"], {"a": 2.5})


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("w.gal", "", "is empty"),
        ("w.gal", "two\n", "number of areas in the first line is 'two'"),
        ("w.gal", "2\na 1\nb\nb", "number of neighbours of b is missing"),
        ("w.gwt", "0 2 x y\na b near\n", "a weight is 'near'"),
        ("w.gal", "2\na 1\nb\nb 2\na\n", "b should have 2 neighbours"),
        ("w.gal", "2\na -2\nb\n", "a should have -2 neighbours"),
        ("w.gal", "2\na 1\nz\nb 1\na\n", r"1 neighbour \(z\) with no record"),
        ("w.gal", "2\n1 1\n2\n2 1\n1\n", "Unmatched ids.*row numbers"),
        ("w.gwt", "0 2 x y\na b\n", "'a b' should hold two ids and a weight"),
        ("w.gwt", "0 2 x y\na b 1\na b 2\n", "repeats links"),
        ("w.doc", "", "unknown file type"),
        ("w.csv", "from,to,minutes\na,b,0\nb,a,2\n", "distance is zero for 1 link"),
        ("w.csv", "from,to,flow\na,b,-1\nb,a,2\n", r"negative.*\(a to b\)"),
        ("w.csv", "from,to,flow\na,b,1\na,b,2\n", "repeats links"),
        ("w.csv", "from,to,flow\na,b,many\nb,a,2\n", "not a number"),
        ("w.csv", "from,to,flow,minutes\na,b,1,3\nb,a,2,3\n", "which of flow, minutes"),
        ("w.csv", "from,to,flow\nx,y,1\ny,x,2\n", "links none of the areas"),
    ],
)
def test_bad_files(panel_of, tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(sd.InputError, match=message):
        sd.read_weights(tmp_path / name, panel_of({1990: [1, 1], 2000: [1, 1]}))


def columbus(id):
    layer = gpd.read_file(examples.get_path("columbus.shp"))
    return sd.read_panel(layer[[id, "geometry"]].assign(pop1970=1, pop1980=2), id=id, crs=3857)


def test_row_numbers_are_told_from_ids_by_the_map(write):
    # The rows are in the order of POLYID, and NEIG is another numbering from 1 to 49.
    path = examples.get_path("columbus.gal")
    with pytest.raises(sd.InputError, match=r"row numbers.*wrong areas.*oldstyle = FALSE"):
        sd.read_weights(path, columbus("NEIG"))
    with pytest.warns(sd.InputWarning, match="row numbers.*100% of near neighbours agree"):
        assert sd.read_weights(path, columbus("POLYID")).neighbors("1").index.tolist() == ["2", "3"]
    with pytest.warns(sd.InputWarning, match="row numbers"):
        sd.read_weights(path)
    named = write("0 49 columbus POLYID\n" + Path(path).read_text().partition("\n")[2], "w.gal")
    with pytest.warns(sd.InputWarning, match="numbers its areas by 'POLYID'"):
        sd.read_weights(named, columbus("NEIG"))


@pytest.fixture(scope="module")
def distances(michigan):
    """Kilometres between Michigan's towns that are within 60 of each other."""
    inverse = sd.Weights.build(michigan, "idw:60km")
    links = inverse.sparse.tocoo()
    return pd.DataFrame({"from": inverse.ids[links.row], "to": inverse.ids[links.col], "km": 1 / links.data})


def test_the_distances_of_geoda_are_not_weights(michigan, distances, write):
    lines = [f"{a.replace(' ', '_')} {b.replace(' ', '_')} {km}" for a, b, km in distances.to_numpy()]
    path = write("\n".join(["0 172 towns NAME", *lines]), "w.gwt")
    with pytest.warns(sd.InputWarning, match="holds distances"):
        assert (sd.read_weights(path, michigan).sparse != sd.Weights.build(michigan, "band:60km").sparse).nnz == 0
    inverse = weights_named(f"{path}:distances", michigan)
    assert inverse.sparse.data == pytest.approx(sd.Weights.build(michigan, "idw:60km").sparse.data)


@pytest.mark.filterwarnings("error::spatiodemog.InputWarning")
@pytest.mark.parametrize("suffix", ["gal", "gwt"])
def test_our_own_files_are_never_second_guessed(squares, tmp_path, suffix):
    ids = list("123456")
    shapes = gpd.GeoSeries(squares([(place, 0) for place in range(6)]), index=ids, crs=3071)
    panel = sd.Panel(pd.DataFrame({1990: 1, 2000: 2}, index=ids), geometry=shapes)
    apart = abs(np.arange(6)[:, None] - np.arange(6))
    ours = sd.Weights(ids, apart if suffix == "gwt" else apart > 2)
    sd.write_weights(ours, tmp_path / f"w.{suffix}")
    assert (sd.read_weights(tmp_path / f"w.{suffix}", panel).sparse != ours.sparse).nnz == 0


@pytest.mark.parametrize("names", [("from", "to", "km"), ("Origin_ID", "Destination_ID", "Travel time"), "abc"])
def test_a_table_of_distances_gives_inverse_distance(michigan, distances, tmp_path, names):
    half = distances[distances["from"] < distances["to"]].sample(frac=1, random_state=0)
    half.set_axis(list(names), axis=1).to_csv(tmp_path / "t.csv", index=False)
    with pytest.warns(sd.InputWarning, match="is read as a distance"):
        weights = sd.read_weights(tmp_path / "t.csv", michigan, within=distances["km"].median(), power=2)
    expected = distances[distances["km"] <= distances["km"].median()].sort_values(["from", "to"])
    assert weights.sparse.data == pytest.approx(expected["km"].to_numpy() ** -2.0)


def test_the_nearest_by_a_table_are_the_nearest_on_the_map(michigan, distances):
    ours, theirs = sd.read_weights(distances, michigan, nearest=3, power=0), sd.Weights.build(michigan, "knn:3")
    for id in ours.ids[ours.cardinalities == 3]:
        assert ours.neighbors(id).to_dict() == theirs.neighbors(id).to_dict()
    assert (ours.cardinalities == 3).sum() > 100


def test_commuting_flows(panel_of, write):
    panel = panel_of({1990: [1] * 4, 2000: [1] * 4})
    path = write("year,work,home,commuters\n2020,a,a,900\n2020,b,a,30\n2020,c,a,10\n2020,a,b,5\n2020,abroad,c,7\n")
    with pytest.warns(sd.InputWarning, match=r"1 id \(abroad\) that the data lack"):
        weights = weights_named(str(path), panel)
    assert (weights.neighbors("a").to_dict(), weights.islands.tolist()) == ({"b": 30, "c": 10}, ["c", "d"])
    assert weights_named(f"{path}:symmetric", panel).neighbors("b").to_dict() == {"a": 35}
    assert weights_named(f"{path}:nearest=1:column=Commuters", panel).neighbors("a").to_dict() == {"b": 30}
    assert weights_named("knn:7", panel) == "knn:7"
    with pytest.raises(sd.InputError, match="Cannot read 'nearest=few'"):
        weights_named(f"{path}:nearest=few", panel)


def test_a_matrix_with_ids_along_both_edges(write):
    weights = sd.read_weights(write(",02,01,03\n01,10,0,20\n02,0,10,\n03,,20,0\n"), values="distances")
    assert (weights.neighbors("01").to_dict(), weights.neighbors("02").to_dict()) == (
        {"02": 0.1, "03": 0.05},
        {"01": 0.1},
    )
