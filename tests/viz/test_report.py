"""Reports in a real browser."""

from pathlib import Path

import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.viz.report import document, wording


def cells(page):
    return [row.locator("td").all_inner_texts() for row in page.locator(".areas tbody tr").all()]


def test_a_forecast_report_stands_alone_and_keeps_markup_as_text(run, visit, odd_panel, odd_name):
    odd_panel.to_frame().to_parquet("towns.parquet")
    options = ["--to", "2030", "--method", "model3", "--weights", "band:8km", "--temper", "--round", "--format", "pdf"]
    assert run("forecast", "towns.parquet", *options).status == 0
    expected = pd.read_csv("results/forecast.csv", dtype={"id": str}).set_index(["id", "year"])["population"]
    page = visit(Path("results/report.html").rename("sent.html"))
    assert page.locator("h2").all_inner_texts() == [
        "What was read",
        "Forecast",
        "Weights",
        "Coefficients",
        "Diagnostics",
        "How this was made",
    ]
    assert page.inner_text("pre") == f"spatiodemog forecast towns.parquet {' '.join(options)}"
    assert f"spatiodemog {sd.__version__}" in page.inner_text("#made")
    assert "without neighbours" in page.inner_text("aside")
    assert page.evaluate("[...document.images].map((image) => image.naturalWidth > 500)") == [True]

    assert len(cells(page)) == 20
    page.click(".more")
    assert page.inner_text(".areas [role=status]") == "Showing 60 of 60"
    page.fill(".areas input", "anasco")
    assert cells(page)[0][-4:-2] == [f"{expected['02', year]:,}" for year in (2020, 2030)]
    page.click(".areas td button")
    assert "Añasco" in page.text_content(".fan .title")
    assert [page.locator(f".fan {shape}").count() for shape in ("polygon", "circle")] == [2, len(odd_panel.years)]
    page.fill(".areas input", "")
    assert cells(page)[0][1] == odd_name
    assert page.locator("b", has_text="x").count() == 0
    for _ in range(2):
        page.click("text=2030 model3")
    assert page.locator(".areas td").first.inner_text() == expected[:, 2030].idxmax()


def test_a_fit_report_explains_each_diagnostic_and_lists_residuals(run, visit, michigan):
    run("fit", "michigan", "--model", 3)
    page, fit = visit(Path("results/report.html")), sd.ChiVoss(3).fit(michigan)
    readings = dict(zip(page.locator("dt").all_inner_texts(), page.locator("dd").all_inner_texts(), strict=True))
    assert "GeoNames" in readings["Source"]
    diagnostics = fit.diagnostics()
    assert diagnostics.loc["moran_i", "p_value"] < 0.05 < diagnostics.loc["robust_lm_lag", "p_value"]
    assert readings["Moran's I of residuals"].endswith("Significant at 5% in Model 3.")
    assert readings["Robust LM lag"].endswith("Not significant at 5%.")
    assert f"{fit.coefficients['estimate'].iloc[1]:.4f}" in page.inner_text("tr:has-text('W(previous_growth)')")
    page.fill(".areas input", "zeeland")
    assert cells(page)[0][-1] == f"{fit.residuals['Zeeland']:.4f}"


def test_the_best_fit_is_the_lowest_aic_and_the_highest_likelihood(michigan):
    fits = [sd.ChiVoss(number, covariates="log(population)").fit(michigan.until(1970)) for number in (2, 4, 3)]
    readings = wording.diagnostic_readings(fits)
    assert readings["AIC"].endswith("Model 4 does best.")
    assert readings["Log likelihood"].endswith("Model 4 does best.")


def test_a_long_table_is_cut_to_the_largest_aloud(michigan, monkeypatch):
    monkeypatch.setattr(document, "MOST_ROWS", 2)
    report = document.Report(michigan, "test")
    report.forecasts([sd.NoChange().fit(michigan).forecast(1990)])
    text = report.html("", [])
    assert ("The 2 largest of 172" in text, "Grand Rapids" in text, "Zeeland" in text) == (True, True, False)


@pytest.mark.parametrize("method", ["model1", "model2"])
def test_a_report_for_a_handful_of_areas(run, michigan, method):
    michigan.subset(michigan.ids[:5]).to_frame().to_file("few.gpkg")
    assert run("forecast", "few.gpkg", "--to", 1990, "--method", method).status == 0
    assert "Allegan" in Path("results/report.html").read_text(encoding="utf-8")
