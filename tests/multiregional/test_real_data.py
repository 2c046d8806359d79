import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from spatiodemog import multiregional as mr

SLOVENIA, REST = "Slovenia", "Rest of Yugoslavia"


@pytest.fixture(scope="module")
def folder(real_data):
    def find(name):
        if not (real_data / name).is_dir():
            pytest.skip(f"needs {name}/ in SPATIODEMOG_DATA")
        return real_data / name

    return find


@pytest.fixture(scope="module")
def tables(folder):
    data = pd.read_csv(folder("yugoslavia_1961") / "data.csv")
    flows = data.rename(columns={"region": "origin", "out_migrants": "migrants"})[["origin", "age", "migrants"]]
    return data.drop(columns="out_migrants"), flows.assign(
        destination=np.where(flows["origin"] == REST, SLOVENIA, REST)
    )


@pytest.fixture(scope="module")
def yugoslavia(tables):
    return mr.read_system(*tables, launch=1961)


def test_the_expected_life_table(yugoslavia, folder):
    expected = pd.read_csv(folder("yugoslavia_1961") / "expected_life_table.csv", index_col=[0, 1, 2, 3])["value"]
    ours = yugoslavia.life_table()
    assert set(expected.index.unique("quantity")) == {"survivors", "years_lived", "survivorship"}
    # The tables are printed to whole survivors, and to four figures.
    assert (100_000 * ours["survivors"] - expected["survivors"]).abs().max(skipna=False) <= 0.5
    for name in ("years_lived", "survivorship"):
        np.testing.assert_allclose(ours[name][expected[name].index], expected[name], rtol=5e-4)


def test_the_expected_projection(tables, folder):
    expected = pd.read_csv(folder("yugoslavia_1961") / "expected_projection.csv", index_col=[0, 1, 2])
    ours = (
        mr.read_system(*tables, launch=1961, last_age="replaced")
        .project(2001)
        .to_frame()
        .set_index(["region", "year", "age"])
    )
    assert (ours - expected)["population"].abs().max(skipna=False) <= 0.5


def test_the_expected_stable_ages(yugoslavia, folder):
    expected = pd.read_csv(folder("yugoslavia_1961") / "expected_stable_age.csv", index_col=[0, 1])["percent"]
    stable = yugoslavia.stable()
    gaps = (100 * stable.distribution.div(stable.shares, level="region") - expected).abs()
    assert gaps[SLOVENIA].max(skipna=False) <= 5e-5
    assert gaps[REST].max(skipna=False) <= 5.5e-4  # one cell is just past half a unit: 7.55652, printed as 7.556


def test_the_command_gives_the_independent_figures_without_options(run, tables):
    for name, table in zip(("events.csv", "flows.csv"), tables, strict=True):
        table.to_csv(name, index=False)
    assert run("multiregional", "events.csv", "--flows", "flows.csv", "--no-plots").status == 0
    years = pd.read_csv("results/life_expectancy.csv", index_col=["birth_region", "residence"])["years"]
    found = [years[SLOVENIA].sum(), years[SLOVENIA, SLOVENIA], years[SLOVENIA, REST], years[REST].sum()]
    assert found == pytest.approx([72.4781, 64.8989, 7.5792, 66.2455], abs=5e-5)
    summary = json.loads(Path("results/summary.json").read_text())
    assert [summary["growth_ratio"], summary["stable_shares"][SLOVENIA]] == pytest.approx(
        [1.030967, 0.055781], abs=5e-7
    )


def australia(folder, launch):
    """Both sexes apart, with the rates of the year before the launch and the transitions of its census."""
    names = ("population", "births", "deaths", "overseas_migration")
    tables = [pd.read_csv(folder("australia_states") / f"{name}.csv") for name in names]
    tables[1]["sex"] = "female"
    counts = pd.concat([table.set_index(["year", "state", "sex", "age"]) for table in tables], axis=1).fillna(0)
    events = counts.loc[launch - 1].mul(counts.loc[launch, "population"] / counts.loc[launch - 1, "population"], axis=0)
    flows = pd.read_csv(folder("australia_states") / "interstate_migration.csv").query(f"start_year == {launch - 5}")
    options = {"id": "state", "launch": launch, "transitions": True}
    return mr.read_system(events, flows.drop(columns="start_year"), **options), counts["population"]


@pytest.mark.parametrize("launch", [2001, 2006, 2011])
def test_australias_oldest_are_not_overshot(folder, launch):
    system, counts = australia(folder, launch)
    projected = system.project(launch + 5).population[launch + 5].xs(85, level="age").groupby("sex").sum()
    actual = counts[launch + 5].xs(85, level="age").groupby("sex").sum()
    np.testing.assert_allclose(projected, actual, rtol=0.05)


def test_australians_live_as_long_as_they_do_though_many_emigrate(folder):
    system, _ = australia(folder, 2011)
    years = system.life_expectancy().sum(axis=1)
    assert years["female"].between(81, 87).all()
    assert years["male"].between(76, 83).all()
    assert system.net_reproduction().sum(axis=1).between(0.85, 1.05).all()
    assert system.life_expectancy(emigration=True).sum(axis=1).max() < 70


def test_the_default_schedule_is_the_published_one(folder):
    published = pd.read_csv(folder("migration_schedules") / "published_parameters.csv", index_col=[0, 2])["value"]
    assert mr.RogersCastro(**published["Rogers-Castro fundamental"]) == mr.RogersCastro()
