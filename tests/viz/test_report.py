"""Reports in a real browser."""

import re
from pathlib import Path

import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.viz.report import document, regressions, rows


@pytest.fixture
def opened(visit):
    def open_report(file="results/report.html", address=""):
        page = visit(Path(file))
        page.wait_for_selector("body.ready")
        if address:
            page.goto(f"{page.url}#{address}")
            page.reload()
            page.wait_for_selector("body.ready")
        return page

    return open_report


def cells(page, table=".areas"):
    return [row.locator("td").all_inner_texts() for row in page.locator(f"{table} tbody tr").all()]


def readings(page):
    return dict(zip(page.locator("dt").all_inner_texts(), page.locator("dd").all_inner_texts(), strict=True))


def test_a_forecast_report_stands_alone_and_keeps_markup_as_text(run, opened, odd_panel, odd_name):
    odd_panel.to_frame().to_parquet("towns.parquet")
    options = ["--to", "2030", "--method", "model3", "--weights", "band:8km", "--temper", "--round", "--format", "pdf"]
    assert run("forecast", "towns.parquet", *options).status == 0
    expected = pd.read_csv("results/forecast.csv", dtype={"id": str}).set_index(["id", "year"])["population"]
    page = opened(Path("results/report.html").rename("sent.html"))
    headings = page.locator("h2").all_inner_texts()
    assert [headings[0], *headings[-3:]] == ["Map and profiles", "Areas", "Assumptions", "What was read"]
    assert page.inner_text(".headlines b") == f"{expected[:, 2030].sum():,}"
    assert page.inner_text("pre") == f"spatiodemog forecast towns.parquet {' '.join(options)}"
    assert f"spatiodemog {sd.__version__}" in page.inner_text("#made")
    assert "without neighbours" in page.text_content("aside")

    assert len(cells(page)) == 15
    page.click(".more")
    assert page.inner_text(".areas [role=status]") == "Showing 60 of 60"
    page.fill(".areas input", "anasco")
    assert cells(page)[0][4:6] == [f"{expected['02', year]:,}" for year in (2020, 2030)]
    page.fill(".areas input", "script><b>x 01")
    for column in (0, 2):
        page.locator(".areas td").nth(column).locator("a").click()
        page.wait_for_url(re.compile("#parent=" if column else "#area="))
        assert odd_name in page.inner_text("h3")
    assert page.locator("b", has_text=re.compile("^x")).count() == 0
    page.fill(".areas input", "")
    for _ in range(2):
        page.click("text=2030 forecast")
    assert cells(page)[0][1] == expected[:, 2030].idxmax()


def test_a_fit_report_explains_each_diagnostic_and_lists_residuals(run, opened, michigan):
    run("fit", "michigan", "--model", 3)
    page, fit = opened(), sd.ChiVoss(3).fit(michigan)
    said, diagnostics = readings(page), fit.diagnostics()
    assert "GeoNames" in said["Source"]
    assert diagnostics.loc["moran_i", "p_value"] < 0.05 < diagnostics.loc["robust_lm_lag", "p_value"]
    assert said["Moran's I of residuals"].endswith("Significant at 5% in Model 3.")
    assert said["Robust LM lag"].endswith("Not significant at 5%.")
    assert f"{fit.coefficients['estimate'].iloc[1]:.4f}" in page.inner_text("tr:has-text('W(previous_growth)')")
    page.fill(".areas input", "zeeland")
    assert cells(page)[0][-1] == f"{fit.residuals['Zeeland']:.4f}".replace("-", "−")


def test_the_best_fit_is_the_lowest_aic_and_the_highest_likelihood(michigan):
    fits = [sd.ChiVoss(number, covariates="log(population)").fit(michigan.until(1970)) for number in (2, 4, 3)]
    said = regressions.diagnostic_readings(fits)
    assert said["AIC"].endswith("Model 4 does best.")
    assert said["Log likelihood"].endswith("Model 4 does best.")


def test_too_many_areas_are_cut_to_the_largest_aloud_and_still_summed_in_full(michigan, monkeypatch, tmp_path, opened):
    monkeypatch.setattr(rows, "MOST_AREAS", 2)
    report = document.Report(michigan, "test")
    report.forecast(sd.NoChange().fit(michigan).forecast(1990))
    (tmp_path / "cut.html").write_text(report.html("", []), encoding="utf-8")
    page = opened(tmp_path / "cut.html", "parent=Kent")
    assert "the 2 largest areas" in page.inner_text("#atlas")
    assert [row[0] for row in cells(page)] == michigan.base.nlargest(2).index.tolist()
    assert cells(page, ".profile")[1][1] == f"{michigan.base[michigan.parent == 'Kent'].sum():,.0f}"


@pytest.mark.parametrize("method", ["model1", "model2"])
def test_a_report_for_a_handful_of_areas(run, michigan, method):
    michigan.subset(michigan.ids[:5]).to_frame().to_file("few.gpkg")
    assert run("forecast", "few.gpkg", "--to", 1990, "--method", method).status == 0
    assert "Allegan" in Path("results/report.html").read_text(encoding="utf-8")
