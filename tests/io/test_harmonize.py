import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spatiodemog as sd

# a and b merge into m; c splits off d; e is renamed f; g stays.
TABLE = pd.DataFrame(
    [
        ["a", 100, None, 0.1, 40, 50],
        ["b", 300, None, 0.3, 110, 50],
        ["m", None, 450, None, None, None],
        ["c", 500, 350, 0.2, 200, 10],
        ["d", None, 200, None, None, None],
        ["e", 70, None, 0.5, 30, 10],
        ["f", None, 80, None, None, None],
        ["g", 10, 11, 0.4, 5, 10],
    ],
    columns=["id", "pop2000", "pop2010", "old2000", "homes2000", "workers2000"],
)
CHANGES = pd.DataFrame(
    {"from": list("abce"), "to": list("mmdf"), "year": 2005, "kind": ["merger", "merger", "split", "rename"]}
)


@pytest.fixture
def layer(squares):
    columns = {"id": list("mcdfg"), "name": list("MCDFG"), "county": list("xxyyy"), "forest": [0, 1, 0, 0, 0.0]}
    return gpd.GeoDataFrame(columns, geometry=squares([(place, 0) for place in range(5)]), crs=3071)


def test_constant_units(layer):
    with pytest.warns(sd.InputWarning, match=r"1 area \(c\+d\) lie in different parents"):
        panel, crosswalk = sd.harmonize(layer, TABLE, changes=CHANGES, parent="county", sums=["homes"])
    assert panel.population.to_dict("split")["data"] == [[500, 550], [70, 80], [10, 11], [400, 450]]
    assert panel.geometry.area.to_dict() == {"c+d": 2e6, "f": 1e6, "g": 1e6, "m": 1e6}
    assert (panel.names["c+d"], panel.parent["c+d"], panel.geometry["c+d"].geom_type) == ("C + D", "x", "Polygon")
    assert [panel.covariate(name, 2000)["m"] for name in ("old", "homes")] == pytest.approx([0.25, 150])
    assert panel.covariate("forest", 2000)["c+d"] == pytest.approx(350 / 550)
    assert crosswalk.query("year == 2000").set_index("source")["target"].to_dict()["e"] == "f"
    weighted = sd.harmonize(TABLE, changes=CHANGES, rate_weights={"old": "workers"}).panel
    assert weighted.covariate("old", 2000)["m"] == pytest.approx(0.2)


def test_a_density_is_people_over_land():
    table = TABLE[:3].assign(density2000=[100, 30, None])
    assert sd.harmonize(table, changes=CHANGES[:2]).panel.covariate("density", 2000).item() == pytest.approx(400 / 11)


def test_a_weighted_crosswalk_moves_only_the_old_census(layer):
    crosswalk = pd.DataFrame({"from": list("abcce"), "to": list("mmcdf"), "weight": [100, 100, 70, 30, 100]})
    panel = sd.harmonize(layer, TABLE, crosswalk=crosswalk, sums=["homes"]).panel
    assert panel.population.loc[["c", "d", "g"]].to_numpy() == pytest.approx(
        np.array([[350, 350], [150, 200], [10, 11]])
    )
    assert [panel.covariate(name, 2000)["d"] for name in ("old", "homes")] == pytest.approx([0.2, 60])
    dated = sd.harmonize(layer, TABLE, crosswalk=crosswalk.assign(year=2000)).panel
    pd.testing.assert_frame_equal(dated.population, panel.population)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "one of --changes"),
        ({"crosswalk": CHANGES.assign(weight=[1, 1, 0.4, 1], year=None)}, r"lost or invented.*c \(0.4\)"),
        ({"crosswalk": pd.DataFrame({"from": ["c", "c"], "to": ["c", "d"]})}, "no column weight"),
        ({"crosswalk": pd.DataFrame({"from": "c", "to": ["c", "d"], "weight": -1})}, r"negative for 1 area \(c\)"),
        ({"changes": CHANGES.assign(kind="merger")}, r"counts for 1 area \(c\) after the merger"),
        ({"changes": CHANGES.rename(columns={"from": "was"})}, "needs the columns from and to"),
        ({"changes": CHANGES, "sums": ["cars"]}, "no covariate cars"),
        ({"changes": CHANGES[1:]}, r"missing or empty for 1 area \(a\)"),
    ],
)
def test_faults(layer, options, message):
    with pytest.raises(sd.InputError, match=message):
        sd.harmonize(layer, TABLE, **options)


def test_counts_for_both_an_area_and_its_successor_are_pointed_out():
    with pytest.warns(sd.InputWarning, match="counted twice"):
        sd.harmonize(TABLE.assign(pop2000=TABLE["pop2000"].fillna({2: 400})), changes=CHANGES)


@pytest.mark.parametrize("crs", [None, 4326])
def test_by_area_equals_tobler(crs):
    interpolate = pytest.importorskip("tobler.area_weighted").area_interpolate
    old, new = (sd.datasets.simulate(40, seed, years=[2000, 2010]).to_frame() for seed in (1, 2))
    expected = interpolate(old, new, extensive_variables=["pop2000"])["pop2000"]
    shapes = new[["geometry"]] if crs is None else new[["geometry"]].to_crs(crs)
    panel = sd.harmonize(shapes, by_area=old).panel
    assert panel.population[2000].tolist() == pytest.approx(expected.tolist(), rel=1e-3 if crs else 1e-5)
    assert panel.population.sum().tolist() == pytest.approx(old[["pop2000", "pop2010"]].sum().tolist(), rel=1e-12)


@given(st.integers(0, 2**31), st.booleans())
@settings(max_examples=25)
def test_people_are_conserved_and_rates_stay_within_their_range(seed, weighted):
    random = np.random.default_rng(seed)
    table = pd.DataFrame(random.integers(0, 999, (12, 2)), columns=["pop2000", "pop2010"]).rename_axis("id")
    table["old2000"] = random.random(12)
    links = pd.DataFrame(random.integers(0, 12, (9, 2)), columns=["from", "to"]).assign(weight=random.random(9) + 0.01)
    links["weight"] /= links.groupby("from")["weight"].transform("sum")
    panel, crosswalk = sd.harmonize(table, **{"crosswalk" if weighted else "changes": links})
    assert panel.population.sum().tolist() == pytest.approx(table[["pop2000", "pop2010"]].sum().tolist())
    old = panel.covariate("old", 2000)
    assert old.between(table["old2000"].min() - 1e-12, table["old2000"].max() + 1e-12).all()
    assert old @ panel.population[2000] == pytest.approx(table["old2000"] @ table["pop2000"])
    assert crosswalk.groupby(["year", "source"])["weight"].sum().tolist() == pytest.approx([1] * 24)


def test_the_command_writes_what_the_other_commands_read(run, layer):
    layer.to_file("towns.shp")
    TABLE.to_csv("census.csv", index=False)
    CHANGES.to_csv("changes.csv", index=False)
    assert (
        run("harmonize", "towns.shp", "--table", "census.csv", "--changes", "changes.csv", "--parent", "county").status
        == 0
    )
    expected = sd.harmonize(layer, TABLE, changes=CHANGES, parent="county").panel
    for name in ("areas.gpkg", "areas.csv"):
        panel = sd.read_panel(f"results/{name}")
        pd.testing.assert_frame_equal(panel.population, expected.population)
        assert panel.parent.tolist() == expected.parent.tolist()


SPLIT = pd.DataFrame(
    {"id": ["01.10", "02.00", "03.01", "03.02"], "pop2000": [10, 100, None, None], "pop2010": [12, None, 50, 70]}
)
PIECES = {"old": ["01.10", "02.00", "02.00"], "new": ["01.10", "03.01", "03.02"], "people": [1, 0.4, 0.6]}


@pytest.mark.parametrize(
    ("names", "more", "columns"),
    [
        (["source_ctuid", "target_ctuid", "w_pop"], {"w_dwe": [1, 0.5, 0.5]}, ()),
        (["trtid00", "trtid10", "weight"], {"changetype": [1, 3, 3]}, ()),
        (["SA2_MAINCODE_2016", "SA2_CODE_2021", "RATIO_FROM_TO"], {"SA2_NAME_2016": list("abb")}, ()),
        (["tr2000ge", "tr2010ge", "wt_pop"], {"parea": [1, 0.9, 0.1], "wt_hh": [1, 0.5, 0.5]}, ()),
        (["a", "b", "c"], {"land": [7, 200, 300]}, ["A", "B", "land"]),
    ],
)
def test_published_crosswalks_under_their_own_names(tmp_path, names, more, columns):
    pd.DataFrame(PIECES).set_axis(names, axis=1).assign(**more).iloc[:, ::-1].to_csv(tmp_path / "x.csv", index=False)
    panel, _ = sd.harmonize(SPLIT, crosswalk=tmp_path / "x.csv", link_columns=columns)
    assert panel.population[2000].to_dict() == {"01.10": 10, "03.01": 40, "03.02": 60}


def test_a_crosswalks_marks_for_no_area():
    links = {"from": ["01.10", "02.00", "02.00", "02.00", "-1"], "to": ["01.10", "03.01", "03.02", "-1", "09"]}
    with pytest.warns(sd.InputWarning) as notes:
        panel, _ = sd.harmonize(SPLIT, crosswalk=pd.DataFrame(links).assign(weight=[1, 0.3, 0.6, 0.1, -1]))
    assert panel.population[2000].to_dict() == pytest.approx({"01.10": 10, "03.01": 30, "03.02": 60})
    said = " ".join(str(each.message) for each in notes)
    assert "no source for 1 area (09)" in said
    assert "no target for 10 people of 2000" in said


def test_two_columns_of_shares_are_not_guessed_between():
    with pytest.raises(sd.InputError, match="which of homes, land holds the shares"):
        sd.harmonize(
            SPLIT, crosswalk=pd.DataFrame(PIECES).rename(columns={"people": "homes"}).assign(land=[1, 0.5, 0.5])
        )


def test_a_new_area_outside_all_old_ones(squares):
    old = gpd.GeoDataFrame({"id": ["a"], "pop2000": 4, "pop2010": 6}, geometry=squares([(0, 0)]), crs=3071)
    new = gpd.GeoDataFrame({"id": ["x", "y"]}, geometry=squares([(0, 0), (1, 0)]), crs=3071)
    with pytest.raises(sd.InputError, match=r"No old area overlaps 1 area \(y\)"):
        sd.harmonize(new, by_area=old)
    assert sd.harmonize(new, by_area=old, drop_unmatched=True).panel.population[2010].to_dict() == {"x": 6}


def test_geocorr_is_read_in_the_direction_of_the_data(write):
    path = write(
        "state,puma12,county14,afact,afact2\n"
        "State code,PUMA,County code,puma12 to county14 allocation factor,county14 to puma12 allocation factor\n"
        "01,00100,01001,0.25,1\n01,00100,01003,0.75,1\n02,00100,02001,1,1\n"
    )
    pumas = pd.DataFrame({"id": ["0100100", "0200100"], "pop2010": [400, 70]})
    counties = sd.harmonize(pumas, crosswalk=path).panel
    assert counties.population[2010].to_dict() == {"01001": 100, "01003": 300, "02001": 70}
    back = sd.harmonize(counties.population.add_prefix("pop"), crosswalk=path).panel
    assert back.population[2010].to_dict() == {"0100100": 400, "0200100": 70}


def test_a_tract_that_lost_its_last_zero():
    links = pd.DataFrame({"from": "21.10", "to": ["21.11", "21.12"], "weight": [0.25, 0.75]})
    panel, _ = sd.harmonize(pd.DataFrame({"id": ["21.1"], "pop2010": 8}), crosswalk=links)
    assert panel.population[2010].to_dict() == {"21.11": 2, "21.12": 6}


def test_ages_move_with_their_people(run):
    cells = pd.MultiIndex.from_product([["a", "b"], [2000, 2010], ["0-4", "5+"]], names=["id", "year", "age"])
    cells.to_frame().assign(population=range(1, 9)).to_csv("ages.csv", index=False)
    pd.DataFrame({"from": ["a"], "to": "b"}).to_csv("changes.csv", index=False)
    assert run("harmonize", "ages.csv", "--changes", "changes.csv", "--no-plots").status == 0
    moved = pd.read_csv("results/ages.csv")
    assert moved.to_numpy().tolist() == [
        ["a+b", 2000, 0, 6],
        ["a+b", 2000, 5, 8],
        ["a+b", 2010, 0, 10],
        ["a+b", 2010, 5, 12],
    ]
