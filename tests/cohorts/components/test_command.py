from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from spatiodemog.cohorts.components.model import Components

COMMAND = ["cohort", "counts.csv", "--id", "id", "--to", 2040]


@pytest.fixture(autouse=True)
def tables(towns, run):
    counts, rates = towns()
    counts.to_csv("counts.csv", index=False)
    rates.to_csv("rates.csv", index=False)
    return counts, rates


def test_scenarios_are_run_written_and_compared(run, tables, panel_of):
    Path("paths.csv").write_text("scenario,year,TFR,net_migrants\nmain,,,0\n<b>boom</b>,2030,2.5,800\n")
    result = run(*COMMAND, "--rates", "rates.csv", "--scenarios", "paths.csv")
    assert (result.status, "not drawn" in result.err) == (0, False)
    forecast, components = (pd.read_csv(f"results/{name}.csv") for name in ("forecast", "components"))
    expected = Components(tables[1]).fit(panel_of(tables[0])).forecast(2040).to_frame()
    np.testing.assert_allclose(forecast.query("scenario == 'main'")["population"], expected["population"])
    keys = ["scenario", "id", "year"]
    added = components.set_index(keys).eval("start + births - deaths + net_migration + adjustment").sort_index()
    np.testing.assert_allclose(added, forecast.groupby(keys)["population"].sum())
    page = Path("results/report.html").read_text(encoding="utf-8")
    assert "sets total fertility to 2.5 by 2030" in page
    assert ("&lt;b&gt;boom" in page, "<b>boom" in page) == (True, False)
    assert {"scenarios.png", "components.png", "scenarios.csv", "assumptions.csv"} <= {
        f.name for f in Path("results").iterdir()
    }


def test_levels_and_flows_without_ages_are_enough(run):
    Path("flows.csv").write_text("origin,destination,migrants\nt0,t1,500\n")
    result = run(*COMMAND, "--total-fertility", 1.7, "--life-expectancy", "84,79", "--flows", "flows.csv", "--no-plots")
    assert result.status == 0
    assert pd.read_csv("results/assumptions.csv").iloc[0, 2:5].tolist() == pytest.approx([1.7, 84, 79])
    first = pd.read_csv("results/components.csv").query("year == 2025")
    assert first["net_migration"].tolist() == pytest.approx([-2500, 2500, 0, 0], rel=0.05, abs=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--method", "components"], "Nothing gives the fertility"),
        (["--life-expectancy", "long"], "Write it like 81.5"),
        (["--rates", "rates.csv", "--transitions"], "--flows"),
        (["--rates", "rates.csv", "--residual", "all"], "two dates"),
        (["--rates", "rates.csv", "--sex-ratio", 105], "boys per girl"),
    ],
)
def test_mistakes_exit_with_one_message(run, options, message):
    result = run(*COMMAND, *options)
    assert (result.status, message in result.err, Path("results").exists()) == (2, True, False)
