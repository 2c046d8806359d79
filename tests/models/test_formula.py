"""Formulas on panels: their rows, their refusals and their forecasts."""

import pickle

import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd

FORMULA = "growth ~ lag(growth) + log(lag(density)) + lag(old)"
MODELS = ["ols", "slx", "lag", "error", "durbin", "durbin-error", "sarar"]


@pytest.mark.parametrize("years", [None, (1960, 1970, 2000), (1960, 1990, 2000)])
def test_model3_is_a_formula(simulated, years):
    panel = simulated.subset(years=years)
    paper, ours = (
        sd.ChiVoss(3, covariates="log(density), old").fit(panel),
        sd.regress(FORMULA + " + W(lag(growth)) - 1", panel),
    )
    assert ours.coefficients["p_value"].tolist() == pytest.approx(paper.coefficients["p_value"].tolist())
    pd.testing.assert_frame_equal(ours.forecast(2045).population, paper.forecast(2045).population)


def test_a_pooled_durbin_forecast_equals_the_dense_reduced_form(simulated):
    fit = sd.regress(
        "growth ~ lag(growth, 2) + lag(old)", simulated, model="durbin", at="last:2", effects="period,parent"
    )
    b, w, old = (
        fit.coefficients["estimate"],
        fit.weights.standardized().sparse.toarray(),
        simulated.covariates["old"][2010],
    )
    level = fit.effects[simulated.parent].to_numpy() + b["period[2010]"] / 2
    growth = [simulated.growth(end=2000).to_numpy(), simulated.growth().to_numpy()]
    for _ in range(3):
        x = np.column_stack([growth[-2], old, w @ growth[-2], w @ old])
        growth.append(np.linalg.solve(np.eye(len(w)) - b["rho"] * w, level + x @ b.to_numpy()[1:5]))
    expected = simulated.base * np.exp(sum(growth[2:]))
    assert fit.forecast(2040).population[2040].to_numpy() == pytest.approx(expected.to_numpy())
    assert fit.predict(at=2020).to_numpy() == pytest.approx(growth[2])


@pytest.mark.parametrize("model", MODELS)
def test_every_model_forecasts_with_intervals_from_the_past_alone(simulated, model):
    frame = simulated.to_frame()
    later = frame.filter(regex="2010$").columns
    spoiled = sd.read_panel(
        frame.assign(**(frame[later][::-1].set_axis(frame.index) * 3)).sample(frac=1, random_state=0)
    )
    method = sd.Regression(FORMULA, model=model, at="last:2", effects="period")
    fit = pickle.loads(pickle.dumps(method.fit(simulated.until(2000))))
    table = fit.forecast(2010, intervals=True).to_frame()
    assert ((table["lower80"] < table["population"]) & (table["population"] < table["upper80"])).all()
    tested = sd.backtest(spoiled, [method], launches=[2000], intervals=False)
    assert tested.forecasts[model, 2000].population[2010].tolist() == pytest.approx(table["population"].tolist())
    assert fit.audit().index.equals(simulated.ids)


@pytest.mark.parametrize(
    ("formula", "settings", "message"),
    [
        ("growth ~ lag(growth) + sqrt(old)", {}, r"^sqrt\(old\) needs the future"),
        ("growth ~ log(density) + W(young)", {}, r"^log\(density\), W\(young\) needs the future"),
        ("growth ~ old2010", {}, "^old2010 needs the future"),
        ("growth ~ lag(growth)", {"regimes": "old > 0.15"}, "^old > 0.15 needs the future"),
        ("old ~ lag(old)", {}, "Only a regression of growth"),
    ],
)
def test_what_cannot_forecast_says_why(simulated, formula, settings, message):
    fit = sd.regress(formula, simulated, **settings)
    with pytest.raises(sd.InputError, match=message):
        fit.forecast(2020)


def test_any_outcome_is_predicted_one_period_ahead(simulated):
    fit, old = sd.regress("old ~ lag(old) + year", simulated, at="all"), simulated.covariates["old"]
    constant, slope, trend = fit.coefficients["estimate"]
    assert fit.predict(at=2020).tolist() == pytest.approx((constant + slope * old[2010] + trend * 2020).tolist())
    assert fit.predict(at=1980).tolist() == pytest.approx(fit.fitted[1980].tolist())
    with pytest.raises(sd.InputError, match="2030 is neither"):
        fit.predict(at=2030)


def test_each_date_keeps_the_areas_that_it_can_use(simulated):
    frame = simulated.to_frame()
    frame.loc["001", "pop1980"], frame.loc["002", "old2000"], frame.loc["003", "old2010"] = 0, np.nan, np.nan
    with pytest.warns(sd.InputWarning, match=r"for 2010 leaves out 1 area \(002\) where old is missing in 2000"):
        fit = sd.regress(FORMULA + " + W(lag(old))", sd.read_panel(frame), at="2000,2010", model="lag")
    assert {date: simulated.ids.difference(each.index).tolist() for date, each in fit.residuals_by_date.items()} == {
        2000: ["001"],
        2010: ["002"],
    }
    alone = sd.regress("growth ~ W(lag(old))", simulated.subset(simulated.ids[1:]), at=2000)
    assert fit.regressors.loc[2000, "W(lag(old))"].tolist() == alone.regressors["W(lag(old))"].tolist()
    assert fit.forecast(2020).notes.query("used == 'model1'").index.tolist() == ["003"]


def test_all_dates_are_those_at_which_the_covariates_have_begun(simulated):
    panel = sd.Panel(simulated.population, covariates={"rho": simulated.covariates["old"].loc[:, 1990:]})
    assert list(sd.regress("growth ~ lag(rho)", panel, at="all").residuals_by_date) == [2000, 2010]
    with pytest.raises(sd.InputError, match="rho names another coefficient"):
        sd.regress("growth ~ rho", panel)


def test_a_category_that_the_fit_has_not_seen_is_not_taken_for_the_base(simulated):
    counts, kind = simulated.population, pd.Series(["new", *"ab" * 74, "a"], index=simulated.ids)
    counts.loc["001", 2000] = 0
    fit = sd.regress("growth ~ kind", sd.Panel(counts, groups=kind.to_frame("kind")))
    notes = fit.forecast(2020).notes.query("used == 'model1'")["note"]
    assert notes.to_dict() == {"001": "fallback: kind has a category that the fit has not seen"}


def test_growth_is_from_the_counts_even_beside_a_column_of_that_name(simulated):
    panel = sd.Panel(simulated.population, covariates={"growth": simulated.covariates["old"]})
    with pytest.warns(sd.InputWarning, match="write Growth"):
        fit = sd.regress("growth ~ lag(Growth)", panel)
    assert fit.observed.tolist() == pytest.approx(simulated.growth().tolist())
    assert (
        sd.ChiVoss(2, covariates="growth").fit(panel).regressors["growth"].tolist()
        == fit.regressors.iloc[:, 1].tolist()
    )


@pytest.mark.parametrize(
    ("formula", "settings", "message"),
    [
        (FORMULA, {"model": "sar"}, "Unknown model 'sar'.*durbin-error"),
        (FORMULA, {"errors": "cluster"}, "cluster:parent"),
        (FORMULA, {"errors": "conley:50"}, "conley:50km"),
        (FORMULA, {"errors": "cluster:parent", "model": "lag"}, "no cluster errors.*ols, slx, error"),
        (FORMULA, {"errors": "cluster:state"}, "no numeric covariate 'state'"),
        (FORMULA, {"model": "sarar", "effects": "parent"}, r"C\(column\)"),
        (FORMULA, {"model": "gwr", "at": "all"}, "no pooled dates"),
        (FORMULA, {"robust": True}, "no setting robust.*errors"),
        ("growth ~ 1", {"model": "sarar"}, "needs a term"),
        (FORMULA, {"bandwidth": 50}, "for gwr alone"),
        (FORMULA, {"at": 1995}, "no counts for 1995"),
        (FORMULA, {"at": 1970}, "lacking for 1970. Choose from 1980"),
        (FORMULA, {"at": "last:5"}, "not at 5 dates"),
        (FORMULA, {"at": "latest"}, "last:2"),
        (FORMULA, {"regimes": "lag(old)"}, "150 different values"),
        (FORMULA, {"regimes": "lag(old) > 5"}, "one regime"),
        (FORMULA, {"case_weights": "lag(growth)"}, "zero or below"),
        (FORMULA, {"effects": "parent,id"}, r"Put C\(id\)"),
        ("growth ~ lag(growth, 5)", {}, "needs 7 censuses"),
        ("growth ~ C(parent)", {"effects": "parent"}, "does not vary within"),
        ("growth ~ C(parent, 'P99')", {}, "no category 'P99'"),
        ("growth ~ log(parent)", {}, "arithmetic on categories"),
        ("parent ~ old", {}, "where numbers are needed"),
        ("growth ~ log(lag(growth))", {}, "undefined in 2000"),
        ("growth ~ W(growth)", {}, "--model lag"),
        ("old1990 ~ young", {"at": "all"}, "count each area twice"),
        ("old ~ I(2 * old)", {"model": "lag"}, "exactly"),
    ],
)
def test_what_is_not_supported_is_refused(simulated, formula, settings, message):
    with pytest.raises(sd.InputError, match=message):
        sd.regress(formula, simulated, **settings)


@pytest.mark.parametrize("setting", ["robust", "intercept", "select"])
def test_the_papers_switches_take_no_text(setting):
    with pytest.raises(sd.InputError, match=f"{setting} is True or False, not 'cluster'"):
        sd.ChiVoss(3, **{setting: "cluster"})
