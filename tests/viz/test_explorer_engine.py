"""The figures that the explorer's worker computes in a real browser, against the library's."""

import json
from dataclasses import replace

import geopandas as gpd
import libpysal
import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.weights.matrix import among_known

ASK = """async ([method, spec, label]) => {
  const layer = explorer.data.layers.findIndex((layer) => layer.label === label);
  const answer = await explorer.answers.engine.ask(method, explorer.placeOf(spec), layer);
  return JSON.stringify(answer, (_, value) => (ArrayBuffer.isView(value) ? [...value] : value));
}"""


def ask(page, method, spec, layer=None):
    return json.loads(page.evaluate(ASK, [method, spec, layer]))


def specs_of(page):
    return page.evaluate("explorer.data.choices.map(({ spec }) => spec)")


def one_of_each(page):
    """The middle choice of each family."""
    specs = pd.Series(specs_of(page))
    return specs.groupby(specs.str.partition(":")[0]).agg(lambda own: own.iloc[len(own) // 2]).tolist()


def assert_layer(page, panel, label, values, spec, rule=None, lisa=True, close=1e-9):
    """The values, the weights among the areas that have one, the lag, Moran's I and the clusters."""
    values, weights = among_known(panel, values.reindex(panel.ids), rule or spec)
    found, rows = ask(page, "analyse", spec, label), panel.ids.get_indexer(values.index)
    matrix, facts = weights.standardized().sparse, weights.describe()
    assert np.flatnonzero(found["present"]).tolist() == rows.tolist()
    assert found["weights"]["others"] == rows[matrix.indices].tolist(), spec
    np.testing.assert_allclose(found["weights"]["values"], matrix.data, atol=1e-9)
    assert found["describe"] == {"areas": len(rows), **{key: facts[key] for key in ("links", "islands", "components")}}
    for name, expected in (("values", values), ("lag", weights.lag(values))):
        np.testing.assert_allclose(np.array(found[name], float)[rows], expected, atol=close * values.abs().max())
    assert found["moran"] == pytest.approx(sd.moran(values, weights)["moran_i"], abs=close)
    if lisa:
        kinds = np.array([*page.evaluate("explorer.data.clusters.labels"), "none"])[ask(page, "clusters", spec, label)]
        assert kinds[rows].tolist() == sd.lisa(values, weights)["cluster"].tolist(), spec


def assert_coefficients(found, fit):
    table = pd.DataFrame(found).set_index("name")
    assert sorted(table.index) == sorted(fit.coefficients.index)
    np.testing.assert_allclose(
        table.loc[fit.coefficients.index, ["value", "error", "p"]], fit.coefficients, 1e-6, 1e-10
    )


def assert_model(page, panel, place, model, spec, close=1e-8):
    """Every figure of the page's model at this place, its residuals, and its errors without the last census."""
    model = replace(model, weights=spec)
    found, fit = ask(page, "fit", spec)[place], model.fit(panel)
    assert_coefficients(found["coefficients"], fit)
    assert bool(found.get("missed")) == bool(fit.missed_constant)
    if fit.with_intercept:
        assert_coefficients(found["withIntercept"], fit.with_intercept)
    mape, table = found["statistics"].pop("mape", None), fit.diagnostics()
    assert {"aic", "moran_i"} <= found["statistics"].keys()
    for name, figure in found["statistics"].items():
        pair = np.array([figure["value"], figure.get("p")], float)
        np.testing.assert_allclose(pair, table.loc[name], 1e-6, 1e-9, err_msg=f"{name} under {spec}")
    layers = page.evaluate("explorer.data.layers.filter(({ source }) => ['residuals', 'errors'].includes(source[0]))")
    expected = {"residuals": [*fit.residuals_by_date.values()][-1]}
    if not fit.cannot_forecast:
        last = panel.years[-1]
        expected["errors"] = sd.percent_errors(model.fit(panel.until(panel.years[-2])).forecast([last]), panel)[last]
        assert mape["value"] == pytest.approx(expected["errors"].abs().mean())
    labels = {layer["source"][0]: layer["label"] for layer in layers if layer["source"][1] == place}
    assert labels.keys() == expected.keys()
    for kind, label in labels.items():
        assert_layer(page, panel, label, expected[kind], spec, lisa=False, close=close)


def with_gaps(panel, years):
    """The same places with other dates, and at each date some areas that have no people or no count."""
    counts = panel.population.iloc[:, -len(years) :].set_axis(years, axis=1).astype(float)
    for place in range(len(years)):
        counts.iloc[place::37, place] = [0, np.nan][place % 2]
    return sd.Panel(counts, geometry=panel.geometry, parent=panel.parent)


def test_every_choice_equals_the_library(explore, michigan):
    page = explore(sd.explore(michigan))
    assert len(specs_of(page)) == 60
    for spec in specs_of(page):
        assert_layer(page, michigan, "Log growth 1970–1980", michigan.growth(), spec)


def test_ties_and_shared_spots_go_as_in_the_library(explore):
    """Simulated points on a lattice, where nearly every distance is a tie, with a crowd on one spot."""
    random = np.random.default_rng(0)
    x, y = np.r_[np.indices((9, 9)).reshape(2, -1).T, np.full((8, 2), 4)][random.permutation(89)].T * 1000 + 5e5
    ids = pd.Index([f"{place:02}" for place in range(89)])
    counts = pd.DataFrame({1990: 10, 2000: random.integers(0, 12, 89)}, ids)
    panel = sd.Panel(counts, geometry=gpd.GeoSeries.from_xy(x, y, index=ids, crs=3071))
    page = explore(sd.explore(panel))
    for spec in specs_of(page)[::3]:
        assert_layer(page, panel, "Log growth 1990–2000", panel.growth(), spec)


@pytest.mark.parametrize("kind", ["michigan", "simulated"])
def test_models_2_to_4_with_gaps_and_a_forecast_of_several_steps(explore, request, kind):
    panel = with_gaps(request.getfixturevalue(kind), [1970, 1976, 1980, 1990])
    model = sd.ChiVoss(
        4, covariates=["sqrt(population)", "log(population)", "previous_growth**2"], robust=kind == "michigan"
    )
    page = explore(sd.explore(panel, covariates=model.covariates, robust=model.robust))
    assert not any("results" in each for each in page.evaluate("explorer.data.models"))
    for turn, spec in enumerate(one_of_each(page)):
        assert_model(page, panel, 2, model, spec)
        assert_model(page, panel, turn % 2, model.as_model(2 + turn % 2), spec)


@pytest.mark.parametrize(
    "settings",
    [{"select": True, "intercept": True}, {"lag_covariates": ["young", "log(density)"]}],
    ids=["selected", "named"],
)
def test_the_settings_of_model_4(explore, simulated, settings):
    settings = {"covariates": ["log(density)", "young", "log(population)"], **settings}
    page = explore(sd.explore(simulated, **settings))
    for spec in ("knn:2", "queen:2"):
        assert_model(page, simulated, 2, sd.ChiVoss(4, **settings), spec)


@pytest.mark.parametrize(
    ("formula", "settings"),
    [
        ("growth ~ lag(growth) * I(lag(population) > 9000) + W(W(lag(growth))) + log(W(lag(population)))", {}),
        ("growth ~ lag(growth) + log(lag(population)) - 1", {"model": "slx", "errors": "robust"}),
        ("log(population) ~ W(growth)", {"regimes": "lag(population) > 9000"}),
    ],
)
def test_the_page_fits_least_squares_formulas_itself(explore, michigan, formula, settings):
    panel = with_gaps(michigan, [1970, 1976, 1980, 1985])
    page = explore(sd.explore(panel, formula=formula, **settings))
    assert "results" not in page.evaluate("explorer.data.models[0]")
    for spec in ("knn:3", "rook", specs_of(page)[32]):
        assert_model(page, panel, 0, sd.Regression(formula, **settings), spec)


@pytest.mark.parametrize(
    "settings", [{"model": "lag"}, {"at": "last:2", "effects": "period", "errors": "cluster:parent"}], ids=str
)
def test_other_formulas_are_fitted_beforehand(explore, michigan, monkeypatch, settings):
    monkeypatch.setattr("spatiodemog.viz.explorer.payload._EVERY_CHOICE", 100)
    formula = "growth ~ lag(growth) + W(lag(growth))"
    page = explore(sd.explore(michigan, formula=formula, weights="knn:9", **settings))
    assert "offers the 13 matrices" in page.inner_text("#modelNote")
    # After maximum likelihood, residual Moran's I has no p-value and so can be neither significant nor not.
    assert ("Moran" in page.inner_text("#subject")) == ("model" not in settings)
    for spec in ("knn:9", "queen"):
        assert_model(page, michigan, 0, sd.Regression(formula, **settings), spec, close=1e-6)


@pytest.mark.parametrize("as_text", [True, False])
def test_the_user_s_own_weights_among_the_areas_that_have_values(explore, michigan, as_text):
    panel = with_gaps(michigan, [1970, 1980])
    given = "kernel:33:gaussian" if as_text else sd.Weights.build(panel, "idw:90km:2")
    explorer = sd.explore(panel, weights=given)
    assert_layer(explore(explorer), panel, "Log growth 1970–1980", panel.growth(), explorer.spec, given)


def test_a_layer_without_counts_or_a_coordinate_system(explore):
    path, formula = libpysal.examples.get_path("columbus.shp"), "CRIME ~ INC + HOVAL"
    page = explore(sd.explore(path, formula=formula, weights="queen"))
    fit = sd.regress(formula, path)
    assert (page.inner_text("#mapTitle"), page.locator("#family [value=band]").is_disabled()) == ("CRIME", True)
    assert_layer(page, fit.panel, "CRIME", fit.observed, "queen")
    assert_model(page, fit.panel, 0, fit.model, "rook:2")


def test_wisconsin_is_under_2_mb_and_equals_the_library(explore, wisconsin, covariates, tmp_path):
    page = explore(sd.explore(wisconsin, covariates=covariates))
    assert (tmp_path / "explorer.html").stat().st_size < 2_000_000
    page.select_option("#layer", label="Log growth 1980–1990")
    page.wait_for_selector("text=highest: knn:5, 0.1923")
    for spec in ("knn:7", "queen", specs_of(page)[31], "kernel:10"):
        assert_layer(page, wisconsin, "Log growth 1980–1990", wisconsin.growth(1980, 1990), spec)
    assert_model(page, wisconsin, 2, sd.ChiVoss(4, covariates=covariates), "queen")
    picked = page.evaluate("explorer.data.map.ids.map((_, i) => explorer.map.areaAt(...explorer.map.place(i)))")
    assert np.mean(np.array(picked) == np.arange(1837)) > 0.99
