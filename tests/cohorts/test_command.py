from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog import cohorts
from spatiodemog.cohorts.forecast import CohortForecast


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
        (["--method", "auto", "--sweep"], "auto has no use for --sweep"),
        (["--threshold", 5, "--total-fertility", 2], "components has no use for --threshold"),
        (["--control", "model1", "--control", "auto"], "of one kind"),
        (["--sum-ages", "90+"], "cannot be split"),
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


def test_auto_is_the_default_and_any_option_of_the_filter_chooses_the_filter(run, files, towns):
    result = run(*files, "--sum-ages", "5-14,85+", "--label", "<Dane>")
    expected = cohorts.Auto().fit(towns).forecast(2030, intervals=True)
    pd.testing.assert_frame_equal(table("forecast"), expected.to_frame(), check_dtype=False)
    assert table("age_sums")["ages"].tolist()[:4] == ["5-14", "85+", "all", "5-14"]
    np.testing.assert_allclose(table("indicators")["median_age"], expected.indicators()["median_age"])
    assert table("indicators_parents")["parent"].tolist() == ["all"] * 3 + ["P1"] * 3
    assert {"kind", "ratio", "pooled", "areas", "radius"} < set(table("ratios"))
    report = Path("results/report.html").read_text(encoding="utf-8")
    assert ("&lt;Dane&gt;: forecast by age" in report, "Backtest by age" in report, "catchment" in report) == (
        True,
        True,
        False,
    )
    assert "Method: auto." in result.out
    for options in (["--threshold", 15], ["--entry", "child-woman"], ["--step", 5], ["--method", "filter"]):
        run(*files, *options, "--no-plots")
        np.testing.assert_allclose(sums(), cohorts.SpatialFilter().fit(towns).forecast(2030).totals.population)


def test_an_agencys_run_keeps_every_total(run, files, towns):
    state = towns.to_frame().query("year == 2020").groupby(["sex", "age"], as_index=False)["population"].sum()
    pd.concat([state.assign(year=2025), state.assign(year=2030)]).to_csv("state.csv", index=False)
    pd.concat([towns.totals.base.rename("population").reset_index().assign(year=year) for year in (2025, 2030)]).to_csv(
        "own.csv", index=False
    )
    Path("prisons.csv").write_text("id,sex,age,population\n03,M,20-39,20\n")
    Path("heads.csv").write_text("age,rate\n20-64,0.5\n65+,0.6\n")
    options = ["--control", "state.csv", "--control", "own.csv", "--group-quarters", "prisons.csv", "--round"]
    assert run(*files, *options, "--headship", "heads.csv", "--no-plots").status == 0
    last = table("forecast").query("year == 2030")
    assert last.groupby(["sex", "age"])["population"].sum().tolist() == state["population"].tolist()
    assert sums()[2030].tolist() == towns.totals.base.tolist()
    assert last["group_quarters"].sum() == pytest.approx(20, abs=2)
    heads = 0.5 * (towns.counts[-1, ..., 4:13].sum() - 20) + 0.6 * towns.counts[-1, ..., 13:].sum()
    assert table("households_parents")["households"].tolist() == pytest.approx([heads] * 6)


def test_a_table_written_in_parts_is_whole(run, files, towns, monkeypatch):
    monkeypatch.setattr(CohortForecast.frames, "__defaults__", (200,))
    run(*files, "--method", "filter", "--no-plots")
    expected = cohorts.SpatialFilter().fit(towns).forecast(2030).to_frame()
    pd.testing.assert_frame_equal(table("forecast"), expected, check_dtype=False)
