import hashlib
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from spatiodemog.cli.app import app
from spatiodemog.cli.records import command_line, record_of
from spatiodemog.io.runs import read_run, write_run

TOWNS = "id,county,pop1990,pop2000\n007,A,100,110\n008,A,200,190\n009,B,50,70\n"
FORECAST = ("forecast", "towns.csv", "--to", 2010, "--method", "model1", "--no-plots", "--parent", "county", "--round")

FORMAT_1 = """
format_version = 1
command = "forecast"
arguments = ["towns.csv"]
folder = "."

[options]
to = 2010
method = "no-change"
no-plots = true

[versions]
numpy = "1.0"

[inputs]
"towns.csv" = "sha256:0"
"""


@pytest.fixture
def first(run):
    Path("towns.csv").write_text(TOWNS)
    assert run(*FORECAST).status == 0
    return Path("results/forecast.csv").read_bytes()


def test_a_run_records_its_options_versions_and_inputs(first):
    record = tomllib.loads(Path("results/forecast.toml").read_text())
    assert (record["format_version"], record["command"], record["arguments"]) == (1, "forecast", ["towns.csv"])
    assert record["options"] == {"to": 2010, "method": "model1", "no-plots": True, "parent": "county", "round": True}
    assert record["inputs"] == {"towns.csv": f"sha256:{hashlib.sha256(Path('towns.csv').read_bytes()).hexdigest()}"}
    assert record["versions"]["pandas"] == pd.__version__


def test_a_repeat_gives_the_same_files(run, first):
    record = Path("results/forecast.toml").read_bytes()
    Path("results/forecast.csv").unlink()
    result = run("run", "results/forecast.toml")
    assert "unchanged  towns.csv" in result.out
    assert "recorded" not in result.err
    assert (Path("results/forecast.csv").read_bytes(), Path("results/forecast.toml").read_bytes()) == (first, record)


def test_changed_and_new_inputs_are_named(run, first):
    Path("towns.csv").write_text(TOWNS.replace("70", "80"))
    Path("totals.csv").write_text("county,year,population\nA,2010,400\nB,2010,100\n")
    result = run("run", "results/forecast.toml", "--control", "totals.csv")
    assert "1 input (towns.csv) changed" in result.err
    assert "did not read 1 input (totals.csv)" in result.err
    assert pd.read_csv("results/forecast.csv")["population"].sum() == 500


def test_edits_in_the_file_and_on_the_command_line(run, first):
    text = Path("results/forecast.toml").read_text().replace("to = 2010", "to = 2030\nyears = [1990, 2000]")
    Path("mine.toml").write_text(text.replace("round = true", "round = false"), encoding="utf-8-sig")
    assert run("run", "mine.toml", "--method=no-change", "--out", "other").status == 0
    found = pd.read_csv("other/forecast.csv")
    assert found.groupby("year")["population"].sum().to_dict() == {2010: 370, 2020: 370, 2030: 370}
    assert Path("results/forecast.csv").read_bytes() == first
    options = read_run(Path("other/forecast.toml")).options
    assert (options["to"], options["method"], "round" in options) == (2030, "no-change", False)


def test_a_project_can_be_moved_and_repeated_from_elsewhere(run, first):
    Path("moved").mkdir()
    for name in ("towns.csv", "results"):
        shutil.move(name, "moved")
    assert run("run", "moved/results/forecast.toml", "--out", "here").status == 0
    assert Path("here/forecast.csv").read_bytes() == first
    assert run("run", "here/forecast.toml").status == 0
    assert sorted(each.name for each in Path("moved").iterdir()) == ["results", "towns.csv"]


def test_files_outside_the_project_keep_the_kind_of_path_that_named_them(run, tmp_path, monkeypatch):
    for name in ("project", "beside"):
        Path(name).mkdir()
    Path("beside/towns.csv").write_text(TOWNS)
    monkeypatch.chdir("project")
    for path in ("../beside/towns.csv", (tmp_path.resolve() / "beside/towns.csv").as_posix()):
        run("forecast", path, *FORECAST[2:])
        assert list(read_run(Path("results/forecast.toml")).inputs) == [path]


def test_format_one_opens(run):
    Path("towns.csv").write_text(TOWNS)
    Path("old.toml").write_text(FORMAT_1)
    result = run("run", "old.toml")
    assert "(was 1.0)" in result.err
    assert pd.read_csv("results/forecast.csv")["population"].tolist() == [110, 190, 70]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format_version = 1", "format_version = 2", "Upgrade"),
        ("format_version = 1", "", "needs a format_version"),
        ('"forecast"', '"run"', "not a command"),
        ('"forecast"', '"forcast"', "not a command"),
        ("to = 2010", "too = 2010", "no option --too"),
        ("folder", "to = 2020\nfolder", "belong under [options]"),
        ('["towns.csv"]', '"towns.csv"', "must be a list"),
        ('"no-change"', "no-change", "not valid TOML"),
        ("no-plots = true", 'no-plots = "false"', "true or false"),
    ],
)
def test_a_mistake_in_the_file_is_named(run, old, new, message):
    Path("old.toml").write_text(FORMAT_1.replace(old, new, 1))
    result = run("run", "old.toml")
    assert (result.status, "old.toml" in result.err, message in result.err) == (2, True, True)


@pytest.mark.parametrize(
    "arguments",
    [
        ["forecast", 'Å "b".shp', "--to", "2030.5", "--table", "a.csv", "--table", "b c.csv", "--level", "061"],
        ["forecast", "--to", "2030", "--rates=-2", "--covariates", "", "--", "-towns.csv"],
        ["backtest", "michigan", "--methods", "model1,auto", "--jobs=-1", "--no-intervals"],
        ["replicate", "wisconsin", "--control", "totals.csv", "--format", "svg"],
        ["demo"],
    ],
)
def test_a_record_parses_to_the_same_call(arguments, tmp_path):
    write_run(record_of(arguments, tmp_path), tmp_path)
    again = command_line(read_run(next(tmp_path.glob("*.toml"))), [], Path())
    assert app.parse_args(again)[:2] == app.parse_args(arguments)[:2]
