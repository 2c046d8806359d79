from pathlib import Path

import geopandas as gpd
import libpysal
import pandas as pd
import pytest

import spatiodemog as sd

FORMULA = "growth ~ lag(growth) + W(lag(growth)) + log(lag(density)) + C(kind)"
COLUMBUS = libpysal.examples.get_path("columbus.shp")


@pytest.fixture
def towns(run, simulated):
    frame = simulated.to_frame().assign(kind=["city", "town", "village"] * 50)
    frame.to_file("towns.gpkg")
    return frame


def test_a_shapefile_without_counts_dates_or_coordinate_system(run):
    """The figures are those that spreg gives for Anselin's lag model under queen contiguity."""
    result = run(
        "regress", COLUMBUS, "CRIME ~ INC + HOVAL", "--model", "lag", "--weights", "queen", "--impact-of", "INC@7"
    )
    assert (result.status, "not drawn" in result.err) == (0, False)
    estimates = pd.read_csv("results/coefficients.csv", index_col="term")["estimate"]
    assert estimates.to_dict() == pytest.approx(
        {"intercept": 45.6032, "INC": -1.0487, "HOVAL": -0.2663, "rho": 0.4233}, abs=1e-4
    )
    assert len(pd.read_csv("results/impact.csv")) == 49
    assert {"impact.png", "residuals.png", "report.html", "table.tex"} <= {
        each.name for each in Path("results").iterdir()
    }


def test_a_data_frame_with_weights_made_from_it(tmp_path):
    layer = gpd.read_file(COLUMBUS).sample(frac=1, random_state=0).reset_index(drop=True)
    own = libpysal.graph.Graph.build_contiguity(layer, rook=False)
    fits = [sd.regress("CRIME ~ INC", layer, model="error", weights=weights) for weights in ("queen", own)]
    sd.write_weights(fits[0].weights, tmp_path / "queen.gwt")
    fits.append(sd.regress("CRIME ~ INC", layer, model="error", weights=tmp_path / "queen.gwt"))
    for fit in fits[1:]:
        pd.testing.assert_frame_equal(fit.coefficients, fits[0].coefficients)


def test_the_files_hold_what_the_library_gives(run, towns):
    options = "--model ols,durbin-error --at 2000,2010 --effects period,parent --errors cluster:parent --no-plots"
    assert run("regress", "towns.gpkg", FORMULA, *options.split()).status == 0
    fit = sd.regress(
        FORMULA, towns, model="durbin-error", at=[2000, 2010], effects="period,parent", errors="cluster:parent"
    )
    for name, expected in {
        "coefficients": fit.coefficients,
        "impacts": fit.impacts(),
        "diagnostics": fit.diagnostics(),
    }.items():
        written = pd.read_csv(f"results/{name}.csv", index_col=[0, 1]).loc["durbin-error"]
        pd.testing.assert_frame_equal(written, expected, check_index_type=False)
    assert fit.impacts().index.tolist() == ["lag(growth)", "log(lag(density))", "C(kind)[town]", "C(kind)[village]"]
    residuals = pd.read_csv("results/residuals.csv", dtype={"id": str}).set_index(["year", "id"]).sort_index()
    assert residuals["residual_durbin-error"].tolist() == pytest.approx(fit.residuals.tolist())
    assert len(pd.read_csv("results/effects.csv")) == 2 * towns["parent"].nunique()


def test_gwr_writes_each_areas_coefficients(run, towns):
    pytest.importorskip("mgwr")
    assert run("regress", "towns.gpkg", FORMULA, "--model", "ols,gwr", "--bandwidth", 90, "--no-plots").status == 0
    local, means = (
        pd.read_csv("results/local_coefficients.csv"),
        pd.read_csv("results/coefficients.csv", index_col=[0, 1]),
    )
    assert local["lag(growth)"].mean() == pytest.approx(means.loc[("gwr", "lag(growth)"), "estimate"])


def test_a_formula_is_a_method_of_forecast_and_backtest(run, towns):
    options = ["--at", "last:2", "--effects", "period", "--weights", "queen", "--no-plots", "--no-intervals"]
    assert run("forecast", "towns.gpkg", "--to", 2020, "--method", FORMULA, "--model", "lag", *options).status == 0
    expected = sd.regress(FORMULA, towns, model="lag", at="last:2", effects="period", weights="queen").forecast(2020)
    assert pd.read_csv("results/forecast.csv")["population"].tolist() == pytest.approx(
        expected.population[2020].tolist()
    )
    methods = "model1,growth ~ lag(growth, 2)"
    assert run("backtest", "towns.gpkg", "--methods", methods, "--model", "ols,lag", *options).status == 0
    assert set(pd.read_csv("results/scores.csv")["method"]) == {"no-change", "model1", "ols", "lag"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["regress", COLUMBUS, "growth ~ INC"], "need counts at two dates"),
        (["regress", COLUMBUS, "CRIME ~ lag(INC)"], "lag(), growth and year mean nothing"),
        (["regress", COLUMBUS, "CRIME ~ INCOME"], "no column 'INCOME'"),
        (["regress", COLUMBUS, "CRIME ~ INC", "--errors", "conley:5km"], "no coordinate system"),
        (["regress", COLUMBUS, "CRIME ~ INC", "--impact-of", "INC"], "a term and an id"),
        (
            ["forecast", "michigan", "--to", 1990, "--method", "growth ~ log(population)"],
            "log(population) needs the future",
        ),
        (["forecast", "michigan", "--to", 1990, "--effects", "period"], "--effects is for a formula"),
    ],
)
def test_mistakes_are_named_and_nothing_is_written(run, arguments, message):
    result = run(*arguments, "--no-plots")
    assert (result.status, message in result.err, Path("results").exists()) == (2, True, False)
