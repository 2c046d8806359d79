import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from spatiodemog import multiregional as mr

COMMAND = ["multiregional", "events.csv", "--flows", "flows.csv"]
QUICK = [*COMMAND, "--launch", 2020, "--no-plots"]


@pytest.fixture(autouse=True)
def files(system, run):
    system.events.to_csv("events.csv")
    system.birthplaces.flows.droplevel("kind").to_csv("flows.csv")
    system.birthplaces.population.to_csv("born.csv")


def table(name):
    return pd.read_csv(f"results/{name}.csv")


def summary():
    return json.loads(Path("results/summary.json").read_text(encoding="utf-8"))


def test_two_tables_are_enough(run, system):
    result = run(*COMMAND, "--label", "Simulated data")
    assert (result.status, "years count from 0" in result.err) == (0, True)
    assert list(table("life_expectancy")) == ["birth_region", "residence", "years"]
    np.testing.assert_allclose(table("life_expectancy")["years"], system.life_expectancy().stack())
    expected = system.project().to_frame()
    pd.testing.assert_frame_equal(table("projection"), expected.assign(year=expected["year"] - 2020))
    assert summary()["growth_ratio"] == pytest.approx(system.stable().growth_ratio)
    report = Path("results/report.html").read_text(encoding="utf-8")
    assert (report.count("<img"), "<h1>Simulated data: " in report) == (3, True)
    assert report.index("people after 50 years") < report.index(">Projection</h2>") < report.index(">Life table</h2>")


def test_the_further_analyses(run, system):
    assert run(*QUICK, "--to", 2040, "--stationary", "--two-stage", "--birthplaces", "born.csv").status == 0
    assert summary()["stationary_population"] == pytest.approx(system.stationary().sum())
    errors = table("two_stage_errors").query("method == 'two-stage'")["percent_error"]
    np.testing.assert_allclose(errors, system.two_stage(2040).errors(system.project(2040))["percent_error"])
    np.testing.assert_allclose(table("birthplace_projection")["population"], system.birthplaces.project(2040).stack())
    assert not [*Path("results").glob("*.png"), *Path("results").glob("*.html")]


def test_changes_hold_for_a_region_until_its_next_row(run, system):
    Path("changes.csv").write_text("year,region,fertility\n2030,R2,0.5\n2025,R1,2\n")
    assert run(*QUICK, "--changes", "changes.csv").status == 0
    factors = pd.Series({"R1": 2, "R2": 0.5}).rename_axis("region")
    changes = {2025: system.scaled(fertility=factors[:1]), 2030: system.scaled(fertility=factors)}
    pd.testing.assert_frame_equal(table("projection"), system.project(changes=changes).to_frame())
    Path("changes.csv").write_text("year,migration\n2020,0\n")
    assert run(*QUICK, "--changes", "changes.csv").status == 0
    pd.testing.assert_frame_equal(table("projection"), system.scaled(migration=0).project().to_frame())


def test_a_change_for_some_ages_leaves_the_others(run, system):
    Path("changes.csv").write_text("year,state,age,mortality,migration\n2020,R1,60,3,\n2020,,20-29,,0\n2030,,,1,\n")
    assert run(*QUICK, "--changes", "changes.csv", "--id", "state").status == 0
    settled = system.scaled(migration=pd.Series({20: 0, 25: 0}).rename_axis("age"))
    dying = settled.scaled(mortality=pd.Series({("R1", 60): 3}).rename_axis(["region", "age"]))
    pd.testing.assert_frame_equal(table("projection"), system.project(changes={2020: dying, 2030: settled}).to_frame())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,destination,migration\n2020,R1,2", "Rename or remove the others"),
        ("year,age,mortality\n2020,22,2", "'22' is not made of whole groups"),
        ("year,sex,mortality\n2020,male,2", "no population of the sex 'male'"),
        ("year,mortality\n2020,2\n2020,3", "repeat earlier ones"),
        ("year,migration\n2020,lots", "cannot be lots"),
    ],
)
def test_a_change_is_never_applied_more_widely_than_it_was_meant(run, text, message):
    Path("changes.csv").write_text(text)
    result = run(*QUICK, "--changes", "changes.csv")
    assert (result.status, message in result.err) == (2, True)


def test_estimated_flows_feed_the_projection(run, system):
    system.geometry.reset_index().to_file("areas.gpkg")
    Path("margins.csv").write_text("region,out_migrants,in_migrants\nR1,90,60\nR2,70,60\nR3,50,60\nR4,30,60\n")
    options = ["--areas", "areas.gpkg", "--flow-model", "gravity", "--schedule", 7, "--margins", "margins.csv"]
    assert run(*QUICK, *options).status == 0
    flows = table("estimated_flows")
    assert flows.groupby("origin")["migrants"].sum().tolist() == pytest.approx([90, 70, 50, 30])
    pd.testing.assert_frame_equal(
        table("projection"), mr.read_system("events.csv", flows, launch=2020).project().to_frame()
    )
    assert ("log(distance)" in set(table("flow_model")["term"]), len(table("schedule"))) == (True, 7)


def test_without_births_the_rest_is_still_written(run, system):
    system.events.assign(births=0).to_csv("events.csv")
    assert "stable analysis is left out" in run(*QUICK).err
    assert (summary()["growth_ratio"], len(table("life_expectancy"))) == (None, 16)


def test_a_refusal_leaves_earlier_output_whole(run, system):
    run(*QUICK)
    before = {file: file.read_bytes() for file in Path("results").iterdir()}
    system.scaled(fertility=2).events.to_csv("events.csv")
    result = run(*QUICK, "--stationary")
    assert (result.status, result.err.count("\n"), "not below replacement" in result.err) == (2, 1, True)
    assert {file: file.read_bytes() for file in Path("results").iterdir()} == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--period", 0.1], "Impossible probabilities for R1 at age"),
        (["--flow-model", "gravity"], "--areas"),
        (["--two-stage", "--changes", "changes.csv"], "Choose one"),
        (["--birthplaces", "born.csv", "--schedule", 7], "Choose one"),
    ],
)
def test_mistakes_exit_with_one_message(run, options, message):
    result = run(*QUICK, *options)
    assert (result.status, message in result.err, Path("results").exists()) == (2, True, False)
