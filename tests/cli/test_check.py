import shlex
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely


def test_a_sound_input_is_described_and_nothing_is_written(run):
    Path("census.csv").write_bytes(
        "Towns\nGEOID;Name;POP_90;2000 Census;note\n01;Bär;1.200;0;x\n02;B;900;950;y\n".encode("cp1252")
    )
    result = run("check", "census.csv")
    assert (result.status, result.err, Path("results").exists()) == (0, "", False)
    said = " ".join(result.out.split())
    for fact in (
        "cp1252",
        "semicolons",
        "header: row 2",
        "1990 from 'pop_90'",
        "not used: note",
        "2,100 in 1990",
        "Nobody lives",
    ):
        assert fact in said


def test_all_problems_are_listed_at_once(run, squares):
    shapes = [*squares([(0, 0), (1, 0), (2, 0)]), None]
    gpd.GeoDataFrame({"id": list("abcd"), "county": ["x", None, "x", "x"]}, geometry=shapes, crs=3071).to_file(
        "towns.gpkg"
    )
    Path("census.csv").write_text("id,1990,2000\na,1,many\nb,-2,3\nc,1,1\nc,2,2\nz,4,4\n,5,6\n")
    result = run("check", "towns.gpkg", "--table", "census.csv", "--parent", "county")
    assert (result.status, len(result.err.splitlines())) == (2, 1)
    problems = " ".join(result.out.partition("Problems")[2].split())
    for problem in ("'many'", "negative", "duplicate rows", "(z)", "no id in", "No parent", "missing or empty"):
        assert problem in problems


def test_every_link_of_a_tolerance_is_listed(run):
    shapes = [shapely.box(520_000 + 1000 * place, 400_000, 520_999.8 + 1000 * place, 401_000) for place in range(12)]
    table = pd.DataFrame({"id": list("abcdefghijkl"), "pop1990": 1, "pop2000": 2})
    gpd.GeoDataFrame(table, geometry=shapes, crs=3071).to_file("towns.gpkg")
    assert "queen:1m" in run("check", "towns.gpkg").out
    assert "j–k, k–l" in run("check", "towns.gpkg", "--weights", "queen:1m").out


def test_check_ends_with_the_open_question_and_then_with_the_command_that_works(run):
    rows = [f"{town},{kind},{year},{count + year}" for town, count in (("Aby", 5), ("Bo", 70)) for year in (1990, 2000)
            for kind in ("stock", "flow")]  # fmt: skip
    Path("my towns.csv").write_text("\n".join(["town,variable,year,value", *rows]))
    asked = run("check", "my towns.csv")
    assert (asked.status, "One question is open. Which 'variable'" in asked.out) == (2, True)
    answered = run(*shlex.split(asked.out.splitlines()[-2])[1:])
    command = shlex.split(answered.out.splitlines()[-1])
    assert command[1:] == ["forecast", "my towns.csv", "--where", "variable=stock", "--id", "town", "--to", "2010"]
    assert run(*command[1:], "--no-plots").status == 0
