"""The explorer's controls and views in a real browser. test_explorer_engine checks its figures."""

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
COLOURS = "() => explorer.data.map.ids.map((_, i) => explorer.map.colourOf(i))"


@pytest.fixture(scope="module")
def towns(michigan):
    return sd.explore(michigan, covariates=COVARIATES)


@pytest.fixture
def page(explore, towns):
    return explore(towns)


def number(text):
    return float(re.search(r"-?[\d.]+", text.replace("−", "-").replace(",", ""))[0])


def settle(page):
    page.evaluate("() => explorer.answers.work()")


def spec_of(page):
    settle(page)
    return page.inner_text("#flag").removeprefix("--weights ")


def assert_shown(page, cell, value):
    text = page.locator(cell).inner_text()
    assert number(text) == round(value, len(text.rstrip("*").partition(".")[2]))


def pixel_of(page, panel, id):
    settle(page)
    x, y = page.evaluate("(i) => explorer.map.place(i)", panel.ids.get_loc(id))
    box = page.locator("#map").bounding_box()
    return box["x"] + x, box["y"] + y


def neighbours_shown(page):
    rows = page.locator("#details tbody tr").all()
    return {row.locator("button").inner_text(): number(row.locator("td").first.inner_text()) for row in rows}


def test_a_bar_chooses_its_weights_and_the_page_describes_them(page, michigan):
    bars = page.locator("#candidates [role=button]")
    assert bars.count() == 60
    for place in (0, 22, 26, 28, 59):
        bars.nth(place).click()
        weights = sd.Weights.build(michigan, spec_of(page))
        assert_shown(page, "#moran", sd.moran(michigan.growth(), weights)["moran_i"])
        label = bars.nth(place).get_attribute("aria-label")
        assert label.startswith(f"{weights.name}, {page.inner_text('#moran')[4:]}")
        facts = [weights.describe()[name] for name in ("links", "mean_neighbors", "islands", "components")]
        shown = [number(part) for part in re.split(r", |\n", page.inner_text("#describe"))]
        assert shown == pytest.approx(facts, abs=0.051)


def test_a_matrix_full_of_islands_is_not_named_the_highest(page, michigan):
    specs = page.evaluate("explorer.data.choices.map(({ spec }) => spec)")
    ranking = sd.rank_weights(michigan, specs)
    assert ranking.loc[ranking["moran_i"].idxmax(), "islands"] > 80
    assert page.inner_text("#best") == f"highest: {ranking.index[0]}, {ranking['moran_i'].iloc[0]:.4f}"
    assert f"{(ranking['islands'] > 8).sum()} with too many islands" in page.inner_text("#sentence")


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


def test_the_table_and_the_map_of_errors_follow_the_weights(page, michigan):
    page.select_option("#family", "queen")
    page.select_option("#layer", label="Model 4 error for 1980 (%)")
    settle(page)
    for place, each in enumerate((2, 3, 4), 1):
        model, cell = sd.ChiVoss(each, covariates=COVARIATES, weights="queen"), f"td:nth-of-type({place})"
        fit, trial = model.fit(michigan), model.fit(michigan.until(1970)).forecast(1980)
        expected = fit.diagnostics()["value"][["aic", "moran_i", "robust_lm_error", "robust_lm_lag"]].to_dict()
        for name, value in (expected | {"mape": sd.score(trial, michigan)["mape"].item()}).items():
            assert_shown(page, f"[data-statistic={name}] {cell}", value)
        if each > 2:
            assert_shown(page, f"[data-term] {cell}", fit.coefficients.loc["W(previous_growth)", "estimate"])
    assert page.evaluate(COLOURS) == ERRORS.colour(sd.percent_errors(trial, michigan)[1980]).tolist()


def test_the_verdict_counts_the_matrices_on_each_side(explore, michigan):
    formula = "growth ~ lag(growth) + W(lag(growth)) + log(lag(population))"
    few = michigan.until(1970)
    page = explore(sd.explore(few, formula=formula))
    specs = page.evaluate("explorer.data.choices.map(({ spec }) => spec)")
    fits = [fit for spec in specs if len((fit := sd.Regression(formula, weights=spec).fit(few)).weights.islands) <= 8]
    for term in ("W(lag(growth))", "log(lag(population))"):
        page.select_option("#subject", label=f"OLS: {term}")
        found = pd.DataFrame([fit.coefficients.loc[term] for fit in fits])
        significant = (found["p_value"] < 0.05).sum()
        if 0 < significant < len(fits):
            assert page.inner_text("#verdict") == ("Yes" if 0.1 < significant / len(fits) < 0.9 else "Hardly")
            assert re.search(rf"significantly \w+ under {significant}\b", page.inner_text("#sentence"))
        else:
            assert page.inner_text("#verdict") in ("No", "Only in size")
            assert f"under all {len(fits)} matrices" in page.inner_text("#sentence")
        ends = (f"{end:.3g}".replace("-", "−") for end in found["estimate"].agg(["min", "max"]))
        assert "({} to {})".format(*ends) in page.inner_text("#sentence")


def test_a_missed_constant_is_said_with_the_result_under_an_intercept(explore):
    """Simulated growth that is independent in every area, and above zero on average."""
    shapes = sd.datasets.simulate(400, seed=1).geometry
    counts = 1000 * np.exp(np.random.default_rng(1).normal(0.08, 0.1, (400, 3)).cumsum(axis=1))
    noise = sd.Panel(pd.DataFrame(counts, shapes.index, [1990, 2000, 2010]), geometry=shapes)
    with pytest.warns(sd.InputWarning, match="Model 3 has no intercept, and misses one"):
        page = explore(sd.explore(noise, covariates=[]))
    assert page.inner_text("#verdict") == "On the constant"
    assert re.match(
        r"is significantly positive under all .* With an intercept \(○\) it is not significant",
        page.inner_text("#sentence"),
    )
    assert "miss the constant" in page.inner_text("#warning")
    other = sd.ChiVoss(3, covariates=[], intercept=True).fit(noise).coefficients.loc["W(previous_growth)"]
    assert_shown(page, "[data-with-intercept] td:last-child", other["estimate"])

    page = explore(sd.explore(noise, covariates=[], intercept=True))
    assert "constant" not in page.inner_text("#warning") + page.inner_text("#verdict")
    assert page.locator("[data-with-intercept]").count() == 0


def test_a_slow_answer_shows_that_it_is_working_and_only_the_last_change_is_worked_out(page):
    page.evaluate("""() => {
      const { engine } = explorer.answers, { ask } = engine;
      const gate = new Promise((open) => (window.release = open));
      window.asked = [];
      engine.ask = (...request) => (asked.push(request), gate.then(() => ask(...request)));
    }""")
    assert not page.is_visible("#busy")
    for level in "123":
        page.locator("#level").fill(level)
    page.wait_for_selector("#busy")
    page.evaluate("release()")
    assert spec_of(page) == "knn:4"
    assert page.evaluate("asked") == [["analyse", 1, 0], ["analyse", 3, 0]]
    assert page.evaluate("explorer.answers.engine.threaded")
    assert not page.is_visible("#busy")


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


def test_comparing_counts_links_gained_and_lost(page, michigan):
    page.click("#pin")
    page.select_option("#family", "queen")
    settle(page)
    before, after = (sd.Weights.build(michigan, spec) for spec in ("knn:7", "queen"))
    change = (after.sparse - before.sparse).data
    assert [number(text) for text in page.locator("#difference .key").all_inner_texts()] == [
        (change > 0).sum(),
        (change < 0).sum(),
    ]
    page.fill("#search input", "cadil")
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
    assert page.evaluate("[...explorer.marked]") == inside.tolist()
    assert number(page.inner_text("#brushCount")) == inside.sum() > 10

    page.select_option("#quadrant", label="low-low")
    assert number(page.inner_text("#brushCount")) == ((z <= 0) & (around <= 0)).sum()
    page.select_option("#family", "band")
    settle(page)
    page.locator("#histogram [role=button]").first.click()
    assert michigan.ids[page.evaluate("[...explorer.marked].map(Boolean)")].equals(
        sd.Weights.build(michigan, spec_of(page)).islands
    )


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
    tab_to("#search input")
    page.keyboard.type("lansing")
    page.keyboard.press("Enter")
    assert page.inner_text("#details h3") == "Lansing"
    tab_to("#map .surface")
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
    settle(page)
    overflow = "(node) => [node.scrollWidth - node.clientWidth, node.scrollHeight - node.clientHeight]"
    assert [page.locator(part).evaluate(overflow) for part in ("html", ".views")] == [[0, 0], [0, 0]]


def test_markup_stays_text(explore, odd_panel, odd_name):
    page = explore(sd.explore(odd_panel))
    page.mouse.click(*pixel_of(page, odd_panel, "01"))
    assert page.inner_text("#details h3") == odd_name
    page.select_option("#layer", label=odd_name)
    settle(page)
    assert (page.inner_text("#mapTitle"), page.title()) == (odd_name, f"Simulated {odd_name}: spatial weights explorer")
    assert page.locator("b", has_text=re.compile("^x")).count() == 0
    page.fill("#search input", "ANASCO")
    assert page.inner_text(".matches").startswith("Añasco")


def test_zeros_and_two_censuses_leave_the_weights_to_explore(explore, panel_of, squares):
    panel = panel_of(
        {1990: [0, 5, 7, 9, 4], 2000: [3, 6, 7, 8, 9]}, geometry=squares([(0, 0), (2, 0), (5, 1), (0, 3), (7, 7)])
    )
    with pytest.warns(sd.InputWarning, match="needs three censuses"):
        page = explore(sd.explore(panel, weights="knn:2"))
    assert "no value" in page.inner_text(".legend")
    assert "leave out the 1 area without a value" in page.inner_text("#mapNote")
    assert "needs three censuses" in page.inner_text("#warning")
    assert not page.is_visible("#conclusion")
    assert page.locator("#family option[value=queen]").is_disabled()
    assert_shown(page, "#moran", sd.rank_weights(panel, ["knn:2"])["moran_i"].item())
    page.locator("#level").fill("3")
    settle(page)
    assert page.inner_text("#noScatter") == "4 areas are too few for knn:4."


@pytest.mark.parametrize("as_text", [True, False])
def test_weights_beyond_the_controls_join_them(explore, michigan, as_text):
    few = michigan.subset(michigan.ids[:12], years=[1970, 1980])
    weights = sd.Weights.build(few, "idw:200km:2")
    explorer = sd.explore(few, weights=weights.name if as_text else weights)
    page = explore(explorer)
    assert_shown(page, "#moran", sd.moran(few.growth(), weights)["moran_i"])
    assert spec_of(page) == ("idw:200km:2" if as_text else "weights.gal")
    assert (explorer.weights.sparse != weights.sparse).nnz == 0


@pytest.mark.parametrize("workers", [True, False])
def test_the_widget_and_python_share_the_choice(visit, towns, michigan, tmp_path, workers):
    (tmp_path / "blank.html").write_text("<!doctype html><div id='cell'></div>")
    page = visit(tmp_path / "blank.html")
    if not workers:
        page.evaluate("() => { window.Worker = function () { throw new Error('not allowed here'); }; }")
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
    page.wait_for_selector(f"text=I = {sd.moran(michigan.growth(), towns.weights)['moran_i']:.4f}")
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


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["growth ~ lag(growth)", "--covariates", "old"], "no use for --covariates"),
        (["--model", "lag"], "--model is for a formula"),
        (["--errors", "robust"], "--errors is for a formula"),
        (["growth ~ lag(growth)", "--model", "gwr"], "no use of a weights matrix"),
        (["--formula", "growth ~ lag(grwth)"], "'grwth'"),
    ],
)
def test_the_command_refuses_what_it_would_ignore(run, arguments, advice):
    result = run("explore", "michigan", "--no-open", *arguments)
    assert (result.status != 0, advice in result.err, Path("results/explorer.html").exists()) == (True, True, False)


def test_the_command_sets_a_formula_s_models_side_by_side(run, visit, michigan):
    michigan.subset(michigan.ids[:9]).to_frame().to_file("towns.gpkg")
    assert (
        run(
            "explore", "towns.gpkg", "growth ~ lag(growth)", "--model", "ols,slx", "--weights", "knn:3", "--no-open"
        ).status
        == 0
    )
    page = visit(Path("results/explorer.html"))
    page.wait_for_selector("#models table")
    assert page.locator("#models thead th").all_inner_texts() == ["OLS", "SLX"]
    assert page.locator("[data-term] th").all_inner_texts() == ["intercept", "lag(growth)", "W(lag(growth))"]


def test_a_phone_needs_no_scrolling_sideways(page):
    page.set_viewport_size({"width": 360, "height": 740})
    page.click("#pin")
    settle(page)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator("#map").bounding_box()["width"] > 320
