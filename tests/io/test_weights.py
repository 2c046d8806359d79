import pytest
from libpysal import graph

import spatiodemog as sd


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
        ("w.gal", "2\n1 1\n2\n2 1\n1\n", "Unmatched ids"),
        ("w.gwt", "0 2 x y\na b\n", "'a b' should hold two ids and a weight"),
        ("w.gwt", "0 2 x y\na b 1\na b 2\n", "repeats links"),
        ("w.txt", "", "must end in"),
    ],
)
def test_bad_files(panel_of, tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(sd.InputError, match=message):
        sd.read_weights(tmp_path / name, panel_of({1990: [1, 1], 2000: [1, 1]}))
