from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog import cohorts


def table(name):
    return pd.read_csv(f"results/{name}.csv", dtype={"id": str, "age": str})


def sums():
    return table("forecast").groupby(["id", "year"])["population"].sum().unstack()


@pytest.fixture
def files(towns, tmp_path):
    towns.totals.to_frame().to_parquet(tmp_path / "towns.parquet")
    towns.to_frame()[::-1].to_csv(tmp_path / "ages.csv", index=False)
    return ["cohort", "towns.parquet", "--table", "ages.csv", "--to", 2030]


def test_the_command_writes_the_librarys_forecast_and_a_report(run, files, towns):
    assert run(*files, "--threshold", "auto", "--candidates", "0,50").status == 0
    model = cohorts.SpatialFilter(cohorts.SpatialFilter().sweep(towns, [0, 50], [2010, 2015]).best)
    expected = model.fit(towns).forecast(2030).to_frame()
    pd.testing.assert_frame_equal(table("forecast"), expected, check_dtype=False)
    assert table("sweep_absolute")["threshold"].tolist() == [0, 50]
    assert {file.stem for file in Path("results").glob("*.png")} == {"pyramid", "forecast", "filters", "sweep"}
    report = Path("results/report.html").read_text(encoding="utf-8")
    assert (report.count("<img"), "Lolonis" in report, "child-woman" in report) == (4, True, True)


def test_a_plain_table_without_places(run):
    Path("pupils.csv").write_text("id,year,grade,population\na,2020,K,20\na,2020,1,9\na,2021,K,20\na,2021,1,10\n")
    result = run("cohort", "pupils.csv", "--to", 2022, "--threshold", 0, "--round")
    assert Path("results/forecast.csv").read_text() == "id,year,age,population\na,2022,K,20\na,2022,1,10\n"
    assert "no maps" in result.err
    Path("new.csv").write_text("id,year,population\na,2022,8\na,2023,6\n")
    run("cohort", "pupils.csv", "--to", 2023, "--entrants", "new.csv", "--no-plots")
    assert table("forecast")["population"].tolist() == [8, 10, 6, 4]


def test_control_to_a_method_to_a_forecast_file_and_to_parents(run, files, towns):
    expected = sd.VossKale().fit(towns.totals).forecast(2030).population
    run("forecast", "towns.parquet", "--to", 2030, "--method", "model1", "--out", "totals", "--no-plots")
    for control in ("model1", "totals/forecast.csv"):
        assert run(*files, "--control", control, "--no-plots").status == 0
        np.testing.assert_allclose(sums(), expected)
    blanked = pd.read_csv("totals/forecast.csv", dtype={"id": str})
    blanked.assign(population=blanked["population"].mask(blanked["id"] == "01")).to_csv("gaps.csv", index=False)
    assert "no total for 1 area (01)" in run(*files, "--control", "gaps.csv", "--no-plots").err
    Path("county.csv").write_text("parent,year,population\nP1,2030,5000\n")
    run(*files, "--control", "county.csv", "--no-plots")
    assert sums()[2030].sum() == pytest.approx(5000)


def test_records_report_the_unmatched(run, files):
    Path("people.csv").write_text("id,year,grade\n01,2020,1\n01,2020,2\n01,2021,2\n02,2021,1\n,2021,1\n")
    result = run("cohort", "towns.parquet", "--table", "people.csv", "--records", "--to", 2022, "--no-plots")
    assert "1 of 5 records" in result.err
    assert table("unmatched").to_numpy().tolist() == [[2020, 2, 0, 0], [2021, 2, 1, 0]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--threshold", "many"], "like 15, or auto"),
        (["--candidates", "0,x"], "--candidates"),
        (["--control", "magic"], "Unknown method"),
        (["--control", "absent.csv"], "no file"),
        (["--control", "ages.csv"], "ages.csv"),
        (["--launch", 2005], "Two censuses"),
        (["--last-group", "closed"], "is open"),
    ],
)
def test_a_mistake_gives_one_message_and_writes_nothing(run, files, options, message):
    result = run(*files, *options)
    assert (result.status, result.err.count("\n"), message in result.err) == (2, 1, True)
    assert not Path("results").exists()


def test_florida_as_it_is(run, real_data):
    folder = real_data / "florida_ages"
    options = ["--table", folder / "population.csv", "--to", 2010, "--launch", 2005, "--no-plots"]
    options += ["--method", "filter"]
    assert run("cohort", folder / "areas.parquet", *options).status == 0
    counts = pd.read_csv(folder / "population.csv").query("fips == 12086 and sex == 'male'").set_index(["year", "age"])
    old = counts["population"].unstack()[[80, 85]]
    ours = table("forecast").set_index(["id", "sex", "age"]).loc[("12086", "male", "85"), "population"]
    assert ours == pytest.approx(old.loc[2005, 85] / old.loc[2000].sum() * old.loc[2005].sum())


def test_new_york_as_it_is(run, real_data):
    folder = real_data / "nyc_schools"
    options = ["--table", folder / "enrolment.csv", "--id", "dbn", "--launch", 2015, "--to", 2016, "--no-plots"]
    result = run("cohort", folder / "schools.csv", *options, "--intakes")
    actual = pd.read_csv(folder / "enrolment.csv").query("year == 2016")["enrolment"].sum()
    assert sums()[2016].sum() == pytest.approx(actual, rel=0.02)
    assert "no location for 59 areas" in result.err
