"""The explorer in a real browser, against the library."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.viz.explorer import payload
from spatiodemog.viz.maps.classes import ERRORS

COVARIATES = ["log(population)"]
ANALYSIS = """() => {
  const { lag, values, moran, clusters, colours } = explorer.analysis;
  const names = Object.keys(explorer.data.clusters);
  const named = clusters && Array.from(clusters, (kind) => names[kind]);
  return { moran, colours, values: [...values], lag: [...lag], clusters: named };
}"""


@pytest.fixture
def explore(visit, tmp_path):
    def open_explorer(explorer):
        explorer.save(tmp_path / "explorer.html")
        page = visit(tmp_path / "explorer.html")
        page.wait_for_function("() => window.explorer?.state")
        return page

    return open_explorer


@pytest.fixture(scope="module")
def towns(michigan):
    return sd.explore(michigan, covariates=COVARIATES)


@pytest.fixture
def page(explore, towns):
    return explore(towns)


def number(text):
    return float(re.search(r"-?[\d.]+", text.replace("−", "-").replace(",", ""))[0])


def spec_of(page):
    return page.inner_text("#flag").removeprefix("--weights ")


def pixel_of(page, panel, id):
    page.evaluate("() => new Promise(requestAnimationFrame)")
    x, y = page.evaluate("(i) => explorer.map.place(i)", panel.ids.get_loc(id))
    box = page.locator("#map").bounding_box()
    return box["x"] + x, box["y"] + y


def neighbours_shown(page):
    rows = page.locator("#details tbody tr").all()
    return {row.locator("button").inner_text(): number(row.locator("td").first.inner_text()) for row in rows}


def assert_equals_the_library(page, values, weights):
    found = page.evaluate(ANALYSIS)
    assert found["values"] == pytest.approx(values.tolist(), rel=1e-6)
    assert found["lag"] == pytest.approx(weights.lag(values).tolist(), abs=1e-5 * values.abs().max())
    assert number(page.inner_text("#moran")) == pytest.approx(sd.moran(values, weights)["moran_i"], abs=5.1e-5)
    assert found["clusters"] == sd.lisa(values, weights)["cluster"].tolist(), weights.name


def test_every_choice_equals_the_library(page, michigan):
    page.check("#lisa")
    bars = page.locator("#candidates [role=button]")
    assert bars.count() == 60
    for place in range(60):
        bars.nth(place).dispatch_event("click")
        weights = sd.Weights.build(michigan, spec_of(page))
        assert_equals_the_library(page, michigan.growth(), weights)
        assert (
            bars.nth(place).get_attribute("aria-label").startswith(f"{weights.name}, {page.inner_text('#moran')[4:]}")
        )
        facts = weights.describe()
        shown = [number(part) for part in re.split(r", |\n", page.inner_text("#describe"))]
        assert shown == pytest.approx(
            [facts[name] for name in ("links", "mean_neighbors", "islands", "components")], abs=0.051
        )


def test_the_controls_reach_each_family(page):
    page.locator("#level").fill("2")
    assert spec_of(page) == "knn:3"
    page.select_option("#family", "rook")
    page.locator("#level").press("ArrowRight")
    assert spec_of(page) == "rook:2"
    page.select_option("#family", "kernel")
    page.select_option("#shape", "gaussian")
    assert spec_of(page) == "kernel:10:gaussian"
    page.select_option("#family", "band")
    slider = page.locator("#level").bounding_box()
    page.mouse.click(slider["x"] + slider["width"] - 2, slider["y"] + slider["height"] / 2)
    assert spec_of(page) == "band:" + page.inner_text("#levelValue").replace(" ", "")
    assert page.input_value("#level") == page.get_attribute("#level", "max")
    page.select_option("#family", "knn")
    assert spec_of(page) == "knn:3"


def test_models_residuals_and_errors_follow_the_weights(page, michigan):
    page.select_option("#family", "queen")
    page.check("#lisa")
    for place, model in enumerate(sd.ChiVoss(each, covariates=COVARIATES, weights="queen") for each in (2, 3, 4)):
        fit, test = model.fit(michigan), model.fit(michigan.until(1970)).forecast(1980)
        expected = fit.diagnostics()["value"][["aic", "moran_i", "robust_lm_error", "robust_lm_lag"]].to_dict()
        expected["mape"] = sd.score(test, michigan)["mape"].item()
        if place:
            expected["lag"] = fit.coefficients.loc["W(previous_growth)", "estimate"]
        for name, value in expected.items():
            text = page.locator(f"[data-statistic={name}] td").nth(place).inner_text()
            assert number(text) == round(value, len(text.rstrip("*").partition(".")[2]))
        page.select_option("#layer", label=f"Model {model.model} residuals, 1970–1980")
        assert_equals_the_library(page, fit.residuals, fit.weights)
        page.select_option("#layer", label=f"Model {model.model} error for 1980 (%)")
        errors = sd.percent_errors(test, michigan)[1980]
        assert_equals_the_library(page, errors, fit.weights)
    page.uncheck("#lisa")
    assert page.evaluate(ANALYSIS)["colours"] == ERRORS.colour(errors).tolist()


def test_hovering_and_clicking_show_neighbours_weights_value_and_lag(page, michigan):
    page.select_option("#family", "kernel")
    page.select_option("#layer", label="Log growth 1940–1950")
    weights, growth = sd.Weights.build(michigan, "kernel:10").standardized(), michigan.growth(1940, 1950)
    page.mouse.move(*pixel_of(page, michigan, "Alpena"))
    assert page.inner_text("#details h3") == "Alpena"
    page.mouse.click(*pixel_of(page, michigan, "Cadillac"))
    page.mouse.move(5, 5)
    assert neighbours_shown(page) == pytest.approx(weights.neighbors("Cadillac").to_dict(), abs=5.1e-4)
    shown = [number(text) for text in page.locator("#details dd").all_inner_texts()]
    assert shown == pytest.approx([growth["Cadillac"], weights.lag(growth)["Cadillac"], 10], abs=5.1e-4)


def test_zooming_keeps_the_place_under_the_pointer_and_dragging_moves_it(page, michigan):
    x, y = pixel_of(page, michigan, "Cadillac")
    page.mouse.move(x, y)
    page.mouse.wheel(0, -500)
    page.wait_for_function("() => explorer.map.view.zoom > 2")
    assert pixel_of(page, michigan, "Cadillac") == pytest.approx((x, y), abs=4)
    page.mouse.down()
    page.mouse.move(x + 40, y - 30)
    page.mouse.up()
    assert pixel_of(page, michigan, "Cadillac") == pytest.approx((x + 40, y - 30), abs=4)
    page.click("#zoomAll")
    assert pixel_of(page, michigan, "Cadillac") == pytest.approx((x, y))


def test_comparing_counts_links_gained_and_lost(page, michigan):
    page.click("#pin")
    page.select_option("#family", "queen")
    before, after = (sd.Weights.build(michigan, spec) for spec in ("knn:7", "queen"))
    change = (after.sparse - before.sparse).data
    assert [number(text) for text in page.locator("#difference .key").all_inner_texts()] == [
        (change > 0).sum(),
        (change < 0).sum(),
    ]
    page.fill("#search", "cadil")
    page.keyboard.press("Enter")
    lost = before.neighbors("Cadillac").index.difference(after.neighbors("Cadillac").index)
    assert page.locator("#details .lost button").all_inner_texts() == lost.tolist() != []


def test_brushing_the_scatter_and_the_histogram_highlights_areas(page, michigan):
    growth = michigan.growth()
    z = (growth - growth.mean()) / growth.std(ddof=0)
    around = sd.Weights.build(michigan, "knn:7").lag(z)
    box = page.locator("#scatter").bounding_box()
    for corner, button in (([0, 0], page.mouse.down), ([2, 1], page.mouse.up)):
        x, y = page.evaluate("(corner) => explorer.scatter.place(...corner)", corner)
        page.mouse.move(box["x"] + x, box["y"] + y, steps=3)
        button()
    left, bottom, right, top = page.evaluate("explorer.state.brush.box")
    assert [left, bottom, right, top] == pytest.approx([0, 0, 2, 1], abs=0.06)
    inside = z.between(left, right) & around.between(bottom, top)
    assert page.evaluate("explorer.marked") == inside.tolist()
    assert number(page.inner_text("#brushCount")) == inside.sum() > 10

    page.select_option("#quadrant", label="low-low")
    assert number(page.inner_text("#brushCount")) == ((z <= 0) & (around <= 0)).sum()
    page.select_option("#family", "band")
    page.locator("#histogram [role=button]").first.click()
    assert michigan.ids[page.evaluate("explorer.marked")].equals(sd.Weights.build(michigan, spec_of(page)).islands)


def test_the_python_line_the_flag_and_the_gal_file(page, michigan, tmp_path):
    page.select_option("#family", "band")
    page.click("#copyPython")
    page.wait_for_selector("text=Copied.")
    space = {"sd": sd, "panel": michigan}
    exec(page.evaluate("navigator.clipboard.readText()"), space)
    page.click("#copyFlag")
    assert page.evaluate("navigator.clipboard.readText()") == f"--weights {space['weights'].name}"
    with page.expect_download() as download:
        page.click("#download")
    sd.write_weights(space["weights"], tmp_path / "expected.gal")
    assert Path(download.value.path()).read_text() == (tmp_path / "expected.gal").read_text()


def test_the_keyboard_alone(page):
    def tab_to(test):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate("(test) => explorer.root.activeElement?.matches(test)", test):
                return
        pytest.fail(f"Tab never reaches {test}")

    tab_to("#level")
    page.keyboard.press("ArrowLeft")
    assert spec_of(page) == "knn:6"
    tab_to("#search")
    page.keyboard.type("lansing")
    page.keyboard.press("Enter")
    assert page.inner_text("#details h3") == "Lansing"
    tab_to("#map canvas")
    page.keyboard.press("Escape")
    assert page.locator("#details h3").count() == 0
    for key in ("+", "ArrowLeft", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    assert page.inner_text("#details h3") == "Lansing"
    tab_to("#candidates [role=button]")
    for key in ("ArrowLeft", "Enter", "ArrowLeft", "Enter"):
        page.keyboard.press(key)
    assert spec_of(page) == "knn:4"


def test_it_fits_a_laptop_screen_even_while_comparing(page):
    page.click("#pin")
    overflow = "(node) => [node.scrollWidth - node.clientWidth, node.scrollHeight - node.clientHeight]"
    assert [page.locator(part).evaluate(overflow) for part in ("html", ".views")] == [[0, 0], [0, 0]]


def test_polygons_are_drawn_in_their_colours_and_markup_stays_text(explore, odd_panel, odd_name):
    page = explore(sd.explore(odd_panel))
    drawn = page.evaluate("""() => explorer.data.ids.map((_, i) => {
      const [red, green, blue] = explorer.map.base.getContext("2d").getImageData(...explorer.map.place(i), 1, 1).data;
      return "#" + [red, green, blue].map((part) => part.toString(16).padStart(2, "0")).join("");
    })""")
    assert drawn == page.evaluate(ANALYSIS)["colours"]
    page.mouse.click(*pixel_of(page, odd_panel, "01"))
    assert page.inner_text("#details h3") == odd_name
    page.select_option("#layer", label=odd_name)
    assert (page.inner_text("#mapTitle"), page.title()) == (odd_name, f"Simulated {odd_name}: spatial weights explorer")
    assert page.locator("b", has_text=re.compile("^x")).count() == 0
    page.fill("#search", "ANASCO")
    assert page.inner_text("#matches").startswith("Añasco")


def test_zeros_and_two_censuses_leave_the_weights_to_explore(explore, panel_of, squares):
    panel = panel_of(
        {1990: [0, 5, 7, 9, 4], 2000: [3, 6, 7, 8, 9]}, geometry=squares([(0, 0), (2, 0), (5, 1), (0, 3), (7, 7)])
    )
    with pytest.warns(sd.InputWarning, match="needs three censuses"):
        page = explore(sd.explore(panel, weights="knn:2"))
    assert "no value" in page.inner_text("#legend")
    assert page.is_visible("#noScatter")
    assert "needs three censuses" in page.inner_text("#modelNote")
    assert page.locator("#family option[value=queen]").is_disabled()
    page.check("#lisa")
    page.select_option("#layer", label="population, 2000")
    assert_equals_the_library(page, panel.population[2000], sd.Weights.build(panel, "knn:2"))


@pytest.mark.parametrize("as_text", [True, False])
def test_weights_beyond_the_controls_join_them(explore, michigan, as_text):
    few = michigan.subset(michigan.ids[:12], years=[1970, 1980])
    weights = sd.Weights.build(few, "idw:200km:2")
    explorer = sd.explore(few, weights=weights.name if as_text else weights)
    page = explore(explorer)
    page.check("#lisa")
    assert_equals_the_library(page, few.growth(), weights)
    assert spec_of(page) == ("idw:200km:2" if as_text else "weights.gal")
    assert (explorer.weights.sparse != weights.sparse).nnz == 0


def test_the_widget_and_python_share_the_choice(visit, towns, michigan, tmp_path):
    (tmp_path / "blank.html").write_text("<!doctype html><div id='cell'></div>")
    page = visit(tmp_path / "blank.html")
    state = {name: value for name, value in towns.get_state().items() if name in ("_esm", "_data", "_assets", "spec")}
    page.evaluate(
        """async (text) => {
          const state = JSON.parse(text);
          window.model = { saved: [], get: (name) => state[name], set: (name, value) => (state[name] = value),
            save_changes: () => model.saved.push(state.spec), on: (_, listener) => (model.notify = listener) };
          const module = await import("data:text/javascript;charset=utf-8," + encodeURIComponent(state._esm));
          await module.default.render({ model, el: document.getElementById("cell") });
        }""",
        json.dumps(state, allow_nan=False),
    )
    page.select_option("#family", "rook")
    towns.set_state({"spec": page.evaluate("model.saved.at(-1)")})
    assert (towns.weights.sparse != sd.Weights.build(michigan, "rook").sparse).nnz == 0
    towns.spec = "knn:7"
    page.evaluate("(spec) => { model.set('spec', spec); model.notify(); }", towns.spec)
    assert page.inner_text("#levelValue") == "7"
    with pytest.raises(sd.InputError, match="does not offer 'knn:99'"):
        towns.spec = "knn:99"


def test_too_many_areas_are_refused_with_advice(michigan, monkeypatch):
    monkeypatch.setattr(payload, "MAX_AREAS", 100)
    with pytest.raises(sd.InputError, match=r"up to 100 areas.*spatiodemog weights"):
        sd.explore(michigan)


def test_the_command_writes_and_opens_the_page(run, monkeypatch, michigan):
    michigan.subset(michigan.ids[:9]).to_frame().to_file("towns.gpkg")
    opened = []
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setattr("webbrowser.open", lambda address: opened.append(address) or True)
    for extra in ([], ["--no-open"]):
        assert run("explore", "towns.gpkg", "--launch", 1950, *extra).status == 0
    assert opened == [Path("results/explorer.html").resolve().as_uri()]
    pd.DataFrame({"id": list("abcd"), "pop1990": 1, "pop2000": 2}).to_csv("flat.csv", index=False)
    assert "no geometry" in run("explore", "flat.csv").err


def test_wisconsin_is_under_5_mb_and_equals_the_library(explore, wisconsin, covariates, tmp_path):
    page = explore(sd.explore(wisconsin, covariates=covariates))
    assert (tmp_path / "explorer.html").stat().st_size < 5_000_000
    page.check("#lisa")
    page.select_option("#layer", label="Log growth 1980–1990")
    assert page.inner_text("#best") == "highest: knn:5, 0.1923"
    for family in ("knn", "queen", "band", "kernel"):
        page.select_option("#family", family)
        assert_equals_the_library(page, wisconsin.growth(1980, 1990), sd.Weights.build(wisconsin, spec_of(page)))
    picked = page.evaluate("explorer.data.ids.map((_, i) => explorer.map.areaAt(...explorer.map.place(i)))")
    assert np.mean(np.array(picked) == np.arange(1837)) > 0.995
