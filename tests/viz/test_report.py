"""Reports in a real browser."""

import io
import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import spatiodemog as sd
from spatiodemog.viz.maps.classes import BROWN_GREEN
from spatiodemog.viz.report import document, regressions, rows, wording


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
    assert cells(page, ".profile")[2][:2] == ["2030", f"{expected[:, 2030].sum():,}"]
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


def test_the_answer_and_the_profiles_give_the_figures_of_the_files(run, opened, michigan):
    assert run("forecast", "michigan", "--to", 2000, "--sum-by", "county").status == 0
    areas = pd.read_csv("results/forecast.csv").query("year == 2000").set_index("id")
    parents = pd.read_csv("results/sums.csv").query("year == 2000").set_index("group")
    total = pd.read_csv("results/total.csv").iloc[-1]
    page, gain = opened(), areas["population"] - michigan.base
    first, _, declining, _ = page.locator(".headlines p").all_inner_texts()
    millions = [float(figure) for figure in re.findall(r"([\d.]+) million", first)]
    assert millions == pytest.approx((total[["population", "lower80", "upper80"]] / 1e6).tolist(), abs=0.05)
    assert declining.split()[0] == str((gain < 0).sum())
    assert page.inner_text("p:has-text('Growth.') a") == gain.idxmax()
    assert page.inner_text("p:has-text('Decline.') a") == gain.idxmin()

    for search, row in (("zeeland", areas.loc["Zeeland"]), ("kent", parents.loc["Kent"])):
        page.fill(".area-search input", search)
        page.keyboard.press("Enter")
        _, people, _, interval, chance = cells(page, ".profile .table:has-text('Forecast')")[-1]
        assert (people, interval) == (f"{row.population:,.0f}", f"{row.lower80:,.0f} – {row.upper80:,.0f}")
        assert float(chance.strip("<>%")) == pytest.approx(100 * row.p_decline, abs=1)
        assert [page.locator(f".fan {shape}").count() for shape in ("polygon", "circle")] == [2, 5]
    assert page.url.endswith("#parent=Kent")


def test_the_backtest_in_the_answer_is_the_backtest_commands(run, opened, michigan):
    run("forecast", "michigan", "--to", 1990, "--method", "lin-exp")
    tested = sd.backtest(michigan, ["lin-exp", "model1", "auto"], launches=[1970])
    scores, errors = tested.scores().set_index("method"), tested.errors.set_index(["id", "method"])["error"]
    page = opened(address="area=Ann+Arbor")
    sentence = page.inner_text("#answer > p:has-text('Backtest.')")
    assert f"lin-exp missed the areas' counts of 1980 by {scores.loc['lin-exp', 'mape']:.1f}%" in sentence
    assert f"held {scores.loc['lin-exp', 'coverage80']:.0f}%" in sentence
    assert "no-change (10.6%)" in sentence.partition("worse than")[2]
    shown = dict(cells(page, ".profile .table:has-text('Past errors')"))
    assert shown == {name: wording.percent(error) for name, error in errors["Ann Arbor"].items()}


def test_two_censuses_give_no_backtest_and_the_answer_says_so(run, opened, michigan):
    pd.DataFrame(michigan.subset(years=[1970, 1980]).to_frame().drop(columns="geometry")).to_csv("two.csv")
    assert run("forecast", "two.csv", "--to", 1990).status == 0
    page = opened(address="area=Alma")
    assert "None could be run" in page.inner_text("#answer")
    assert (page.inner_text("#atlas h2"), page.inner_text("h3")) == ("Profiles", "Alma")


def test_the_map_colours_picks_and_links(run, opened, panel_of, squares):
    counts = {1990: [100, 100, 100], 2000: [150, 101, 70]}
    panel_of(counts, geometry=squares([(0, 0), (1, 0), (2, 0)])).to_frame().to_file("row.gpkg")
    run("forecast", "row.gpkg", "--to", 2020, "--method", "model1")
    page = opened()

    def ends():
        pixels = plt.imread(io.BytesIO(page.locator(".surface").screenshot()))
        return [to_hex(pixels[len(pixels) // 2, int(x * pixels.shape[1])]) for x in (0.2, 0.8)]

    assert [BROWN_GREEN.index(colour) for colour in ends()] == [6, 0]
    page.click(".choices >> text=2010")
    assert [BROWN_GREEN.index(colour) for colour in ends()] == [5, 1]
    page.click(".measures >> text=Chance of decline")
    assert BROWN_GREEN.index(ends()[0]) > 3 > BROWN_GREEN.index(ends()[1])
    box = page.locator(".surface").bounding_box()
    page.click(".surface", position={"x": 0.8 * box["width"], "y": box["height"] / 2})
    assert page.url.endswith("#area=c&map=Chance+of+decline&of=2010")
    page = opened(address=page.url.partition("#")[2])
    assert (page.inner_text("h3"), page.inner_text(".about b")) == ("c", "Chance of decline, 2010. ")
    assert "This report has no z" in opened(address="area=z").inner_text(".profile")


def test_residuals_and_clusters_by_model_and_the_missed_constant(run, opened):
    panel = sd.datasets.simulate(300, seed=1)
    growth = np.random.default_rng(0).normal(0.08, 0.1, panel.population.shape)
    noise = sd.Panel(0 * panel.population + 5000 * np.exp(growth.cumsum(axis=1)), geometry=panel.geometry)
    report = document.Report(noise, "noise")
    fits = [sd.ChiVoss(number, covariates=[]).fit(noise) for number in (2, 3)]
    report.regressions(fits, [sd.summary(fits)])
    Path("noise.html").write_text(report.html("", []), encoding="utf-8")
    page, term = opened("noise.html"), "W(previous_growth)"
    both = [f"{fit.coefficients.loc[term, 'estimate']:.3f}" for fit in (fits[1], fits[1].with_intercept)]
    assert page.locator(".headlines b").all_inner_texts()[:2] == [figure.replace("-", "−") for figure in both]
    assert f"no clear link with previous_growth, {term}" in page.inner_text("#answer")
    assert "The constant is missed" in page.inner_text("#answer")
    page.click(".measures >> text=LISA")
    page.click(".choices >> text=Model 2")
    marked = (sd.lisa(fits[0].residuals, fits[0].weights)["cluster"] == "high-high").sum()
    assert f"high-high ({marked})" in page.inner_text(".legend")
    page.click(".measures >> text=corrected")
    assert page.inner_text(".legend") == "not significant (300)"


def test_a_backtest_report_answers_with_the_best_method(run, opened, michigan):
    run("backtest", "michigan", "--methods", "model1,model2", "--launches", 1970, "--no-intervals")
    page, mape = opened(address="parent=Kent"), pd.read_csv("results/scores.csv")["mape"].min()
    assert page.locator(".headlines b").all_inner_texts() == ["model2", f"{mape:.1f}%"]
    assert page.locator(".choices button").all_inner_texts() == ["model2", "no-change", "model1"]
    kent = michigan.population[michigan.parent == "Kent"]
    total, each = 100 * (kent[1970].sum() / kent[1980].sum() - 1), 100 * (kent[1970] / kent[1980] - 1).abs().mean()
    assert cells(page, ".profile")[1] == ["no-change", wording.percent(total), f"{each:.1f}%"]


def test_a_profile_by_age_prints_on_one_page_and_fits_a_phone(tmp_path, opened):
    towns = sd.cohorts.simulate(30, kind="ages")
    result = sd.cohorts.SpatialFilter().fit(towns).forecast(2060)
    report, id = document.Report(towns.totals, "by age"), towns.ids[7]
    report.forecast(result.totals)
    report.ages(towns.cells, result.cells, towns.age_groups.titles, result.indicators)
    report.backtest(sd.backtest(towns.totals, ["model1", "lin-exp", "linear", "exponential"], intervals=False))
    (tmp_path / "ages.html").write_text(report.html("", []), encoding="utf-8")
    page = opened(tmp_path / "ages.html", f"area={id}&map=Change&of=2040")
    bars = [int(bar.split(": ")[1].replace(",", "")) for bar in page.locator(".pyramid rect").all_text_contents()]
    assert bars == pytest.approx(result.population.loc[id, 2040].tolist(), abs=0.7)
    medians = result.indicators().loc[id]["median_age"][[2020, 2040, 2060]]
    assert ["Median age", *(f"{age:.1f}" for age in medians)] in cells(page, ".profile")

    def pages():
        return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="Letter")))

    assert pages() == 1
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.click("text=Close")
    assert pages() > 1


def test_the_demo_says_why_its_model_2_is_not_the_plain_one(run):
    out = run("demo", "--no-plots").out
    assert re.search(r"model2 +\S+ +12\.07", out)
    assert "the covariate log(population)" in out
    assert "Model 2's MAPE is 9.85" in out


def test_pooled_dates_are_listed_under_the_date_that_is_shown(run, opened, michigan):
    run("regress", "michigan", "growth ~ lag(growth)", "--at", "all")
    page = opened()
    assert page.locator(".areas th").all_inner_texts()[2] == "Log growth to 1980"
    assert cells(page)[0][2] == wording.signed(michigan.growth()[michigan.base.idxmax()], 4)
