import json
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from spatiodemog import multiregional as mr

ROOT = Path(__file__).parents[2]
KEPT = ROOT / "paper_replication" / "raymer"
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


@pytest.fixture(scope="module")
def build():
    return runpy.run_path(str(KEPT / "build.py"))


def test_the_expected_life_table(yugoslavia, folder):
    expected = pd.read_csv(folder("yugoslavia_1961") / "expected_life_table.csv", index_col=[0, 1, 2, 3])["value"]
    ours = yugoslavia.life_table()
    assert set(expected.index.unique("quantity")) == {"survivors", "years_lived", "survivorship"}
    # The tables are printed to whole survivors, and to four figures.
    assert (100_000 * ours["survivors"] - expected["survivors"]).abs().max(skipna=False) <= 0.5
    for name in ("years_lived", "survivorship"):
        np.testing.assert_allclose(ours[name][expected[name].index], expected[name], rtol=5e-4)


def test_the_expected_projection(yugoslavia, folder):
    expected = pd.read_csv(folder("yugoslavia_1961") / "expected_projection.csv", index_col=[0, 1, 2])
    ours = yugoslavia.project(2001).to_frame().set_index(["region", "year", "age"])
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


def test_the_kept_australian_figures_are_current(build, folder):
    for name, table in zip(("backtest", "two_stage"), build["backtest"](folder("australia_states")), strict=True):
        pd.testing.assert_frame_equal(table, pd.read_csv(KEPT / f"australia_{name}.csv"), rtol=1e-3, check_dtype=False)


def test_the_australian_backtest_sees_nothing_after_its_launch(build, folder):
    counts = build["australian_counts"](folder("australia_states"))
    flows = pd.read_csv(folder("australia_states") / "interstate_migration.csv")
    known = counts.loc[:2001], flows[flows["start_year"] + 5 <= 2001]
    whole, cut = (build["australia"](*data, 2001, "replaced").project(2011) for data in ((counts, flows), known))
    pd.testing.assert_frame_equal(whole.population, cut.population)


def test_the_kept_icelandic_figures_are_current(build, folder):
    table = build["schedule_rows"](build["iceland"](folder("migration_schedules")))
    columns = ["group", "parameters", "r2", "deviance", "aic", "peak_age"]
    pd.testing.assert_frame_equal(table[columns], pd.read_csv(KEPT / "iceland_schedules.csv")[columns], rtol=2e-3)


def test_the_default_schedule_is_the_published_one(folder):
    published = pd.read_csv(folder("migration_schedules") / "published_parameters.csv", index_col=[0, 2])["value"]
    assert mr.RogersCastro(**published["Rogers-Castro fundamental"]) == mr.RogersCastro()
