from pathlib import Path

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest

import spatiodemog as sd


def forecast(run, *options):
    result = run("forecast", "michigan", "--launch", 1970, "--to", 1980, *options)
    assert result.status == 0, result.err
    return pd.read_csv("results/forecast.csv", index_col="id")


def test_a_curve_that_does_not_apply_leaves_a_blank_and_a_note(run):
    table = forecast(run, "--method", "gompertz", "--round", "--chart", "Pontiac")
    assert table["population"].count() == 80
    assert table["note"].notna().equals(table["population"].isna())
    assert Path("results/curves.png").is_file()


@pytest.mark.parametrize("rates", ["-15", "rates.csv"])
def test_rough_rates(run, rates):
    Path("rates.csv").write_text("town,rate\nSaginaw,-15%\n")
    row = forecast(run, "--method", "composite", "--rates", rates, "--no-plots").loc["Saginaw"]
    assert (row["used"], row["population"]) == ("polynomial", pytest.approx(78909.5))


def test_a_share_method_divides_the_given_totals_within_limits(run, michigan):
    totals = michigan.population[1980].groupby(michigan.parent).sum()
    totals.rename("pop1980").to_csv("counties.csv")
    Path("limits.csv").write_text('id,floor,ceiling\nWarren,,"150,000"\nUtica,6000,\n')
    table = forecast(
        run, "--method", "vsg", "--control", "counties.csv", "--limits", "limits.csv", "--round", "--no-plots"
    )
    assert table.loc[["Warren", "Utica"], "population"].tolist() == [150_000, 6000]
    assert table["population"].groupby(michigan.parent).sum().tolist() == totals.tolist()
    expected = sd.Share("vsg", totals=totals).fit(michigan.until(1970)).forecast(1980).population[1980]
    assert table.loc["Pontiac", "unrounded"] == pytest.approx(expected["Pontiac"])


def test_exports_keep_ids_and_names_as_text(run):
    Path("towns.csv").write_text("id,name,lon,lat,1990,2000\n007,=1+1,-84,43,10,20\n010,B,-85,44,10,5\n")
    assert run("forecast", "towns.csv", "--to", 2010, "--export", "xlsx,gpkg,parquet", "--no-plots").status == 0
    header, first, _ = openpyxl.load_workbook("results/forecast.xlsx").active.rows
    cells = {name.value: (cell.value, cell.data_type) for name, cell in zip(header, first, strict=True)}
    assert (cells["id"], cells["name"], cells["year"]) == (("007", "s"), ("=1+1", "s"), (2010, "n"))
    assert ",'=1+1," in Path("results/forecast.csv").read_text()
    for layer in (gpd.read_file("results/forecast.gpkg"), gpd.read_parquet("results/forecast.parquet")):
        assert (layer["id"].tolist(), layer.geometry.x.tolist()) == (["007", "010"], [-84, -85])
    assert "Cannot export docx" in run("forecast", "towns.csv", "--to", 2010, "--export", "docx").err


def test_an_input_is_never_overwritten(run):
    Path("audit.csv").write_text("id,1990,2000\na,1,2\n")
    result = run("forecast", "audit.csv", "--to", 2010, "--out", ".", "--no-plots")
    assert (result.status, Path("audit.csv").read_text()) == (2, "id,1990,2000\na,1,2\n")


def test_one_uncertain_total_with_sums_chances_and_paths(run):
    options = ["--total", "1990=3,200,000,2000=3.3e6", "--total-error", 3, "--above", 10_000, "--paths", 4]
    result = run("forecast", "michigan", "--to", 2000, *options, "--sum-by", "county", "--no-plots")
    assert (result.status, "±3%" in result.out) == (0, True)
    names = ("forecast", "sums", "total", "chances", "paths")
    forecast, sums, total, chances, paths = (pd.read_csv(f"results/{name}.csv") for name in names)
    assert forecast.groupby("year")["population"].sum().tolist() == pytest.approx([3.2e6, 3.3e6])
    assert list(sums)[:7] == ["group", "year", "population", "lower80", "upper80", "lower95", "upper95"]
    assert total["upper80"].iloc[-1] == pytest.approx(3.3e6 * 1.03, rel=1e-3)
    assert ((chances["p_above"] > 0.9) == (forecast["lower80"] > 10_000)).all()
    assert paths.shape == (2 * 172, 2 + 4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--total", "many"], "neither a number"),
        (["--total-error", 3], "error of --total"),
        (["--total", 3e6, "--control", "totals.csv"], "already add up"),
        (["--paths", 5, "--no-intervals"], "nothing for --paths"),
        (["--method", "model1", "--land-area", "km2"], "no use for --land-area"),
    ],
)
def test_options_of_uncertainty_that_clash_are_refused(run, options, message):
    result = run("forecast", "michigan", "--to", 2000, *options, "--no-plots")
    assert (result.status != 0, message in result.err) == (True, True)
