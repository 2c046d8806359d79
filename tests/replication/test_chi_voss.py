import io
from pathlib import Path

import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.replication import chi_voss_published as published
from spatiodemog.replication.chi_voss import ADJUSTED, HINDSIGHT, replicate

KEPT = Path(__file__).parents[2] / "paper_replication" / "chi_voss"
TRUTH = {
    "previous_growth": 0.1,
    "log(density)": 0.004,
    "sqrt(young)": -0.7,
    "sqrt(house_value)": 0.0006,
    "old_housing": -0.06,
    "W(previous_growth)": 0.2,
    "W(sqrt(young))": 0.4,
}


@pytest.fixture
def stand_in(monkeypatch):
    """A simulated state in Wisconsin's place, short of the same columns, which go into a table."""
    whole = sd.datasets.simulate(200, seed=4, coefficients=TRUTH, noise=0).to_frame()
    missing = whole.filter(regex="pop1960|young|house_value|old_housing")
    panel = sd.read_panel(whole.drop(columns=missing.columns))
    panel.label = "Simulated data"
    monkeypatch.setattr(sd.datasets, "wisconsin", lambda: panel)
    return panel, missing.sample(frac=1, random_state=0)


def test_the_users_columns_and_projections_give_the_papers_exact_specification(run, stand_in):
    panel, missing = stand_in
    missing.to_csv("extra.csv")
    totals = 1.1 * panel.population[2000].groupby(panel.parent).sum()
    totals.rename("pop2000").rename_axis("county").to_csv("counties.csv")
    result = run("replicate", "wisconsin", "--table", "extra.csv", "--control", "counties.csv", "--no-plots")
    assert result.status == 0
    model4 = pd.read_csv("results/table1.csv").query("model == 'model4'").set_index("term")
    assert model4["ours"][:7].to_dict() == pytest.approx(TRUTH)
    assert model4["published"][:7].notna().all()
    table2 = pd.read_csv("results/table2.csv").set_index(["model", "measure"])
    assert table2.loc[("model4", "mape")].tolist() == pytest.approx([0, 12.03], abs=1e-8)
    table3 = pd.read_csv("results/table3.csv").set_index(["model", "measure"])
    assert table3.loc[("model4", "mpe"), "ours"] == pytest.approx(10, abs=0.5)
    for statement in ("the paper's three terms", "the paper's covariates", "the projections supplied"):
        assert statement in result.out
    assert "2010 test uses the counties' own trends" in result.err


def test_without_them_it_says_what_differs(run, stand_in):
    result = run("replicate", "wisconsin", "--launch", 2000, "--format", "svg")
    text = Path("results/tables.md").read_text(encoding="utf-8")
    for statement in ("two terms", "stand in for", "own Model 1 trend", "Ours is not a forecast"):
        assert statement in text
    assert result.status == 0
    assert {file.name for file in Path("results").glob("figure*")} == {"figure1.svg", "figure2.svg"}


def test_only_the_hindsight_forecasts_see_the_outcome(stand_in):
    panel, _ = stand_in
    frame = panel.to_frame()
    honest, spoiled = (
        replicate(each).paper.forecasts for each in (panel, sd.read_panel(frame.assign(pop2000=frame["pop2000"] * 2)))
    )
    for title in honest[ADJUSTED]:
        assert honest[ADJUSTED][title].population.equals(spoiled[ADJUSTED][title].population)
        assert honest[HINDSIGHT][title].population[2000].sum() == pytest.approx(frame["pop2000"].sum())


def test_some_of_the_papers_columns_are_not_enough(stand_in):
    panel, missing = stand_in
    with pytest.raises(sd.InputError, match="there is only young"):
        replicate(sd.read_panel(panel, missing.filter(like="young")))


def test_the_published_figures_are_consistent_with_each_other():
    for table in (published.TABLE_2, published.TABLE_3):
        assert pd.DataFrame(table).drop(columns=["mpe", "mape"]).sum(axis=1).tolist() == pytest.approx(
            [100] * 4, abs=0.025
        )
    for model in (2, 3, 4):
        likelihood, aic = (float(published.TABLE_1[row][model][0]) for row in ("log_likelihood", "aic"))
        assert aic == pytest.approx(2 * (model + 3) - 2 * likelihood, abs=0.015)


def test_the_kept_output_is_what_the_command_writes(run, real_data):
    """Apart from the rows of GWR, which takes long and is tested at its bandwidth elsewhere."""

    def without_gwr(file):
        return [line for line in file.read_text(encoding="utf-8").splitlines() if "GWR" not in line]

    result = run("replicate", "wisconsin")
    assert (result.status, result.err.count("intercept, and")) == (0, 1)
    written = {file.name for file in Path("results").iterdir()} - {"report.html", "replicate-wisconsin.toml"}
    assert written == {file.name for file in KEPT.iterdir()} - {"README.md"}
    for file in KEPT.glob("*.csv"):
        kept = pd.read_csv(io.StringIO("\n".join(without_gwr(file))))
        pd.testing.assert_frame_equal(pd.read_csv(Path("results", file.name)), kept, rtol=1e-4, atol=1e-5)
    assert without_gwr(Path("results/tables.md")) == without_gwr(KEPT / "tables.md")
    assert "That is so here." in Path("results/report.html").read_text(encoding="utf-8")
