from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

import spatiodemog as sd


def table(name):
    return pd.read_csv(Path("results", f"{name}.csv"), dtype={"id": str})


def written():
    return {file.name for file in Path("results").iterdir()}


@pytest.fixture
def files(simulated, tmp_path):
    """A user's shapefile and census table, in different row orders."""
    frame = simulated.to_frame().rename_axis("GEOID").rename(columns={"parent": "county"})
    frame[["county", "geometry"]].reset_index().to_file(tmp_path / "towns.shp")
    frame.filter(regex=r"^(pop|old)\d")[::-1].to_csv(tmp_path / "census.csv")
    return ["towns.shp", "--table", "census.csv", "--id", "GEOID", "--parent", "county"]


def test_demo(run):
    result = run("demo")
    assert result.status == 0
    assert {
        "growth.png",
        "errors.png",
        "residuals.png",
        "lisa.png",
        "moran.png",
        "weights.csv",
        "report.html",
    } <= written()
    assert table("scores").set_index("method").loc["no-change", "mape"] == pytest.approx(10.59, abs=0.005)
    assert "Michigan towns: errors 10 years ahead, from 1970" in result.out


def test_fit_writes_the_librarys_results_under_the_fixed_columns(run, files, simulated):
    assert (
        run("fit", *files, "--launch", 2000, "--covariates", "log(density),sqrt(old)", "--weights", "queen").status == 0
    )
    fit = sd.ChiVoss(4, covariates=["log(density)", "sqrt(old)"], weights="queen").fit(simulated.until(2000))
    coefficients, diagnostics = table("coefficients"), table("diagnostics")
    assert coefficients.columns.tolist() == ["model", "term", "estimate", "std_error", "p_value"]
    assert diagnostics.columns.tolist() == ["model", "statistic", "value", "p_value"]
    assert coefficients["model"].unique().tolist() == ["model2", "model3", "model4"]
    assert coefficients.query("model == 'model4'")["estimate"].tolist() == pytest.approx(
        fit.coefficients["estimate"].tolist()
    )
    assert diagnostics.query("model == 'model4'")["value"].tolist() == pytest.approx(
        fit.diagnostics()["value"].tolist()
    )
    layer = gpd.read_file("results/residuals.gpkg").set_index("id")
    assert layer["residual_model4"].to_dict() == pytest.approx(fit.residuals.to_dict())
    assert layer.area.to_dict() == pytest.approx(simulated.geometry.area.to_dict())
    assert "residuals.png" in written()


def test_fit_options(run, files):
    options = ["--model", 4, "--covariates", "", "--lag-covariates", "old", "--intercept", "--robust", "--same-period"]
    result = run("fit", *files, *options, "--no-plots")
    terms = table("coefficients").groupby("model")["term"].agg(list)
    assert terms["model4"] == ["intercept", "previous_growth", "W(previous_growth)", "W(old)"]
    assert (terms["model4-lag"][-1], terms["model4-error"][-1]) == ("rho", "lambda")
    assert "Robust standard errors" in result.out
    assert not [name for name in written() if name.endswith((".png", ".html"))]


def test_fit_says_which_models_the_data_cannot_carry(run, files):
    assert "Model 4 is left out" in run("fit", "michigan", "--no-plots").err
    assert table("coefficients")["term"].tolist() == ["previous_growth", "previous_growth", "W(previous_growth)"]
    assert "only Model 2" in run("fit", "census.csv").err
    assert "moran_i" not in table("diagnostics")["statistic"].tolist()


def test_forecast_tempers_controls_and_rounds(run, files, simulated):
    totals = pd.Series(50_000, index=simulated.parent.unique(), name="population").rename_axis("county")
    totals.reset_index().assign(year=2030).to_csv("totals.csv", index=False)
    options = ["--to", 2030, "--method", "model3", "--temper", "--control", "totals.csv", "--round"]
    assert run("forecast", *files, *options).status == 0
    found = table("forecast").query("year == 2030").set_index("id")
    expected = sd.ChiVoss(3).fit(simulated).forecast(2030).temper().control(totals).population[2030]
    assert found["unrounded"].to_dict() == pytest.approx(expected.to_dict())
    assert (found["population"].groupby(simulated.parent).sum() == 50_000).all()
    assert (found["method"] == "model3").all()
    assert "forecast.png" in written()


def test_forecast_from_chosen_years_to_the_parents_trend(run, michigan):
    run(
        "forecast",
        "michigan",
        "--years",
        "1950,1970",
        "--to",
        1990,
        "--method",
        "no-change",
        "--control-to-trend",
        "--no-plots",
    )
    assert table("forecast").set_index("id").loc["Midland", "population"] == pytest.approx(2 * 35176 - 14285)


def test_saved_weights_can_be_fitted_with(run, michigan):
    assert run("weights", "michigan", "--candidates", "knn:30, queen", "--save", "gal").status == 0
    best = table("weights")["weights"][0]
    assert run("fit", "michigan", "--model", 3, "--weights", "results/weights.gal", "--no-plots").status == 0
    expected = sd.ChiVoss(3, weights=best).fit(michigan).coefficients["estimate"]
    assert table("coefficients")["estimate"].tolist() == pytest.approx(expected.tolist())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fot", "Unknown command"),
        ("fit", "INPUT"),
        ("fit absent.shp", "no file absent.shp"),
        ("fit michigan --model 7", "--model"),
        ("fit michigan --model 4", "needs a covariate"),
        ("fit michigan --covariates log(density)", "needs polygons"),
        ("fit michigan --weights knn:500", "only 172 areas"),
        ("fit michigan --parent region", "no column 'region'"),
        ("fit michigan --launch 1900", "Two censuses"),
        ("fit michigan --launch nan", "not a year"),
        ("fit michigan --years 1950,soon", "not a year"),
        ("fit michigan --out results/forecast.csv", "is a file"),
        ("forecast michigan", "--to"),
        ("forecast michigan --to 1980", "after its launch"),
        ("forecast michigan --to 1990 --method magic", "Choose from auto"),
        ("forecast michigan --to 1990 --weights queen", "auto has no use for --weights"),
        ("forecast michigan --to 1990 --control absent.csv", "no file absent.csv"),
        ("forecast michigan --to 1990 --control a.csv --control-to-trend", "Choose one"),
        ("weights michigan --candidates ,", "no weights to rank"),
        ("explore michigan --covariates income", "no numeric covariate 'income'"),
        ("explore michigan --lag-covariates income", "no numeric covariate 'income'"),
        ("replicate ohio", "wisconsin"),
    ],
)
def test_a_mistake_gives_status_2_one_message_and_leaves_earlier_output(run, arguments, message):
    Path("results").mkdir()
    Path("results/forecast.csv").write_text("earlier")
    result = run(*arguments.split())
    assert (result.status, len(result.err.splitlines())) == (2, 1)
    assert message in result.err
    assert (written(), Path("results/forecast.csv").read_text()) == ({"forecast.csv"}, "earlier")


def test_the_commands_on_wisconsin(run, wisconsin, covariates):
    common = ["wisconsin", "--launch", 1990, "--no-plots"]
    run("fit", *common, "--covariates", ",".join(covariates))
    likelihoods = table("diagnostics").query("statistic == 'log_likelihood'")["value"]
    assert likelihoods.tolist() == pytest.approx([1383.115, 1432.579, 1442.850], abs=6e-4)
    run("forecast", *common, "--to", 2000, "--method", "model4", "--covariates", ",".join(covariates))
    errors = table("forecast").set_index("id")["population"] / wisconsin.population[2000] - 1
    assert 100 * errors.abs().mean() == pytest.approx(14.394, abs=6e-4)
    run("weights", *common)
    assert table("weights")["weights"][0] == "knn:5"
