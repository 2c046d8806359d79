import io

import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.cohorts.components.model import Components


def table(text):
    return pd.read_csv(io.StringIO(text.replace(" ", "\n")), dtype={"age": str})


@pytest.fixture(scope="module", params=[1, 5])
def fit(request, towns, panel_of):
    counts, rates = towns(width=request.param)
    return Components(rates.assign(immigrants=request.param, emigration_rate=0.004)).fit(panel_of(counts))


def step_means(fit, years, values):
    """A path's mean over the calendar years of each step to 2040."""
    return np.interp(range(2020, 2040), years, values).reshape(-1, fit.panel.age_groups.width).mean(axis=1)


def test_paths_are_met(fit):
    paths = "2020,1.5,80,100 2030,2.1,,-300 2035,,86,"
    result = fit.forecast(2040, table(f"year,total_fertility,life_expectancy,net_migrants {paths}"))
    found = result.assumptions()
    np.testing.assert_allclose(found["total_fertility"], step_means(fit, [2020, 2030], [1.5, 2.1]))
    np.testing.assert_allclose(found.iloc[:, 1:3].mean(axis=1), step_means(fit, [2020, 2035], [80, 86]), rtol=1e-6)
    net = result.components["net_migration"].groupby("year").sum() / fit.panel.age_groups.width
    np.testing.assert_allclose(net, step_means(fit, [2020, 2030], [100, -300]), atol=1e-6)
    assert "sets total fertility to 1.5 from 2020 and 2.1 by 2030" in result.described["fertility"]
    # The areas keep their differences.
    ratios = result.assumptions(by_area=True)["total_fertility"].unstack().div(fit.levels["total_fertility"], axis=0)
    np.testing.assert_allclose(ratios.std(), 0, atol=1e-12)


def test_a_path_starts_from_the_launch(fit):
    found = fit.forecast(2040, table("id,year,total_fertility t1,2030,3")).assumptions(by_area=True)["total_fertility"]
    start = fit.levels["total_fertility"]
    np.testing.assert_allclose(found["t1"], step_means(fit, [2020, 2030], [start["t1"], 3]))
    np.testing.assert_allclose(found["t0"], start["t0"])


def test_the_particular_row_wins_and_totals_still_hold(fit):
    rows = ",,82,1000 p0,,85, t0,,,700 t1,male,70,"
    found = fit.forecast(2030, table(f"id,sex,life_expectancy,net_migrants {rows}"))
    last = found.assumptions(by_area=True).groupby("id").last()
    assert last.loc["t1", "life_expectancy_male"] == pytest.approx(70)
    assert last.loc[["t0", "t2"]].iloc[:, 1:3].mean(axis=None) == pytest.approx(85, abs=0.5)
    assert [last.loc["t0", "net_migrants"], last["net_migrants"].sum()] == pytest.approx([700, 1000])


def test_a_factor_for_some_ages_leaves_the_others(fit):
    width = fit.panel.age_groups.width
    plain, changed = (fit.forecast(2020 + width, each) for each in (None, table("age,mortality_factor 60-69,3")))
    moved = ~np.isclose(plain.counts, changed.counts, rtol=1e-12).all(axis=(0, 1, 2))
    assert fit.panel.age_groups.lower[moved].tolist() == list(range(60, 71, width))
    one = fit.forecast(2020 + width, table("age,mortality_factor 60,3"))
    assert (~np.isclose(plain.counts, one.counts, rtol=1e-12).all(axis=(0, 1, 2))).sum() == 2
    assert "mortality factor at age 60–69" in changed.described["mortality"]


def test_scenarios_share_the_unnamed_rows_and_keep_their_order(fit):
    runs = fit.scenarios(2040, table("scenario,total_fertility,migration_factor ,,0 main,, low,1.1, high,2.4,"))
    assert list(runs) == ["main", "low", "high"]
    assert all(not run.components["net_migration"].any() for run in runs.values())
    ends = [runs[name].counts[-1].sum() for name in ("low", "main", "high")]
    assert ends == sorted(ends)
    np.testing.assert_allclose(
        runs["low"].counts, fit.forecast(2040, table("total_fertility,migration_factor 1.1,0")).counts
    )


def test_a_scenario_that_repeats_the_launch_changes_nothing(fit):
    same = fit.levels.reset_index()[["id", "total_fertility"]].assign(year=2031, mortality_factor=1)
    np.testing.assert_allclose(fit.forecast(2040, same).counts, fit.forecast(2040).counts)


def test_scenarios_alone_can_give_the_rates(towns, panel_of):
    counts, rates = towns()
    bare = Components().fit(panel_of(counts))
    np.testing.assert_allclose(
        bare.forecast(2030, rates).counts, Components(rates).fit(bare.panel).forecast(2030).counts
    )
    with pytest.raises(sd.InputError, match=r"Nothing gives the fertility of 2020 for 1 area \(t3\)"):
        bare.forecast(2030, rates.query("id != 't3'"))
    with pytest.raises(sd.InputError, match="Nothing gives the fertility of 2020"):
        bare.forecast(2030, table("year,total_fertility,life_expectancy 2030,2,80"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("county,total_fertility p0,2", r"cannot use 1 column \(county\)"),
        ("scenario,total_fertility a,2 b,3", r"2 scenarios \(a, b\)"),
        ("year,total_fertility 2030,2 2030,3", "given twice"),
        ("age,migration_factor 90-94,2", "covers only part"),
        ("immigration_rate 2", "cannot be 2"),
    ],
)
def test_nothing_in_a_scenario_is_passed_over(fit, text, message):
    with pytest.raises(sd.InputError, match=message):
        fit.forecast(2030, table(text))
