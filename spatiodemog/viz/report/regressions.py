"""Regressions in a report: what they find, what their tests mean, and maps of what they leave over."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from ...areas.panel import with_names
from ...common.messages import InputError, counted, listing
from ...common.text_table import distinct
from ...econometrics.autocorrelation.local import lisa
from ...econometrics.summary import FIT_STATISTICS, OTHER_TESTS, SPATIAL_TESTS
from ...models.regression import RegressionFit
from ..maps.classes import BLUE_RED, CLUSTER_CLASSES, Diverging, scale_for
from ..maps.values import residual_layers
from .findings import Findings, Headline
from .layers import Layer
from .wording import joined

_ALPHA, _MOST_TERMS = 0.05, 8
_MEANINGS = {
    "adj_r2": "The share of the differences in the outcome that the model explains, allowing for its number of terms.",
    "pseudo_r2": "The squared correlation of the outcome and its fit. It does not compare with an R².",
    "log_likelihood": "How probable the observed outcome is under the model; higher is better.",
    "aic": "Fit with a penalty for each term; lower is better, and a gap under 2 means little.",
    "moran_i": "Whether neighbours have similar residuals; near zero, the model has left no spatial pattern.",
    "lm_error": "Tests whether neighbours share influences that the model leaves out.",
    "lm_lag": "Tests whether the outcome follows the neighbours' outcome in the same period.",
    "robust_lm_error": "The test for shared influences, allowing for a possible same-period lag.",
    "robust_lm_lag": "The test for a same-period lag, allowing for possible shared influences.",
    "likelihood_ratio": "Tests whether the spatial coefficient improves on least squares.",
    "stable_slopes": "Tests whether the coefficients differ between the periods that were pooled.",
    "chow": "Tests whether the coefficients differ between the regimes.",
    "koenker": "Tests whether the residuals' spread varies with the terms, which makes plain standard errors unsafe.",
}


def add_regressions(found: Findings, fits: Sequence[RegressionFit]) -> None:
    """The answer speaks of the fit with the lowest AIC, unless a forecast or a backtest has given one."""
    if not found.profile:
        formulas = dict.fromkeys(filter(None, (getattr(fit.model, "formula", "") for fit in fits)))
        found.sentences += [("Formula", formula) for formula in formulas]
        _answer(found, fits)
        found.tabulate({_last_outcome(fits[0]): _last(fits[0].observed)}, 4)
        found.tabulate({f"{title} residual": _last(fit.residuals) for title, fit in _titled(fits).items()}, 4)
    if missed := [fit for fit in _ranked(fits) if fit.missed_constant]:
        first = next((fit for fit in missed if fit.spatial_term), missed[0])
        others = [fit.title for fit in fits if fit in missed and fit is not first]
        also = f" The table of coefficients shows the same for {joined(others)}." if others else ""
        found.say("The constant is missed", f"{first.missed_constant}{also}")
    found.sentences += [("Caution", text) for text in dict.fromkeys(text for fit in fits for text in fit.cautions)]
    if found.rows.mapped is not None:
        found.layers += _layers(fits)


def coefficients_paragraph(fit: RegressionFit) -> str:
    scale = "; 0.01 is about one percentage point" * fit.equation.is_growth
    spread = "With rho, that change then spreads through the neighbours. " * ("rho" in fit.coefficients.index)
    return (
        f"Each coefficient is the change in {fit.outcome} that goes with one more unit of its term{scale}. {spread}"
        "W(…) is the mean of an area's neighbours. The standard error (s.e.) shows its uncertainty, and a p below "
        "0.05 is usually taken as more than chance. A better fit need not give a better forecast."
    )


def weights_paragraph(fit: RegressionFit) -> str:
    if (weights := fit.weights) is None:
        return "None, as the data have no geometry."
    facts = weights.describe()
    fewest, most = facts["min_neighbors"], facts["max_neighbors"]
    counts = f"{most}" if fewest == most else f"{fewest} to {most}, on average {facts['mean_neighbors']:.1f},"
    islands = "No area is without neighbours."
    if len(weights.islands):
        islands = f"There are none for {counted(with_names(fit.panel, weights.islands))}."
    return (
        f"Spatial weights say which areas count as neighbours. Under {weights.name}, each area has {counts} "
        f"neighbours, whose weights are scaled to add up to one. {islands}"
    )


def diagnostic_readings(fits: Sequence[RegressionFit]) -> dict[str, str]:
    """For each statistic's label, what it means and what these fits show."""
    labels, readings = FIT_STATISTICS | SPATIAL_TESTS | OTHER_TESTS, {}
    tables = {title: fit.diagnostics().dropna(subset="value") for title, fit in _titled(fits).items()}
    for name, meaning in _MEANINGS.items():
        if rows := {title: table.loc[name] for title, table in tables.items() if name in table.index}:
            readings[labels[name][0]] = f"{meaning} {_reading(name, pd.DataFrame(rows).T)}"
    return readings


def _reading(name: str, rows: pd.DataFrame) -> str:
    values, tested = rows["value"], rows["p_value"].dropna()
    if name.endswith("r2"):
        return f"Here: {'; '.join(f'{title}, {value:.0%}' for title, value in values.items())}."
    if name in FIT_STATISTICS:
        best = values.idxmin() if name == "aic" else values.idxmax()
        return f"{best} does best." if len(rows) > 1 else "It serves only to compare models on the same data."
    significant, untested = tested.index[tested < _ALPHA], rows.index.difference(tested.index)
    finding = f"Significant at 5% in {listing(significant)}." if len(significant) else "Not significant at 5%."
    return " ".join(
        [finding] * bool(len(tested)) + [f"There is no test for {listing(untested)}."] * bool(len(untested))
    )


def _answer(found: Findings, fits: Sequence[RegressionFit]) -> None:
    ranked = _ranked(fits)
    aics = [_aic(fit) for fit in ranked]
    best, statistics = ranked[0], ranked[0].diagnostics()
    if spatial := next((fit for fit in ranked if fit.spatial_term and fit.local_coefficients is None), None):
        found.headlines.append(_estimate(spatial, f"in {spatial.title}"))
        if spatial.missed_constant and spatial.with_intercept is not None:
            found.headlines.append(_estimate(spatial.with_intercept, "with an intercept"))
    for name in statistics.index.intersection(["adj_r2", "pseudo_r2", "moran_i"]):
        (label, _), (value, p) = (FIT_STATISTICS | SPATIAL_TESTS)[name], statistics.loc[name]
        test = "" if pd.isna(p) else "; p < 0.001" if p < 0.001 else f"; p = {p:.3f}"
        found.headlines.append(Headline(_figure(value), label, f"in {best.title}{test}"))
    if np.isfinite(aics).sum() > 1:
        gap = aics[1] - aics[0]
        lead = f"by {gap:,.1f} over {ranked[1].title}{', which means little' * bool(gap < 2)}"
        found.say("Fit", f"{best.title} has the lowest AIC, {lead}.")
    title = best.title
    if best.missed_constant and best.with_intercept is not None:  # its own tests mislead
        best, title = best.with_intercept, f"{title} with an intercept"
    if terms := _terms(best) if best.local_significant is None else _local_terms(best.local_significant):
        found.say("Terms", f"In {title}, on {len(best.sample):,} areas, {best.outcome} {terms}")
    if best.diagnostics()["p_value"].get("moran_i", np.nan) < _ALPHA:
        found.say("Residuals", f"Those of {title} are related to their neighbours', so a spatial pattern is left.")


def _estimate(fit: RegressionFit, where: str) -> Headline:
    value, error = fit.coefficients.loc[fit.spatial_term, ["estimate", "std_error"]]
    interval = f"95% interval {_figure(value - 1.96 * error)} to {_figure(value + 1.96 * error)}"
    return Headline(_figure(value), f"{fit.spatial_term} {where}", interval if np.isfinite(error) else "")


def _terms(fit: RegressionFit) -> str:
    """Which terms go with a higher outcome, which with a lower, and which with neither."""
    columns = [column.name for column in fit.equation.design.columns if not column.constant]
    table = fit.coefficients.loc[columns].dropna(subset="p_value")
    clear = table["p_value"] < _ALPHA
    kinds = {
        "rises with": table.index[clear & (table["estimate"] > 0)],
        "falls with": table.index[clear & (table["estimate"] < 0)],
        "has no clear link with": table.index[~clear],
    }
    parts = [f"{verb} {listing(terms, _MOST_TERMS)}" for verb, terms in kinds.items() if len(terms)]
    return f"{'; '.join(parts)} (at 5%, other terms held equal). That is association, not cause." if parts else ""


def _local_terms(significant: pd.DataFrame) -> str:
    shares = significant.drop(columns="intercept", errors="ignore").mean()
    parts = [f"with {term} in {share:.0%}" for term, share in shares.items()]
    return f"is clearly linked {joined(parts)} of them." if parts else ""


def _layers(fits: Sequence[RegressionFit]) -> list[Layer]:
    residuals, outcome = residual_layers(fits), fits[0].outcome
    scale = Diverging.fitted(pd.concat(residuals.values()), BLUE_RED)
    about = f"Observed minus fitted {outcome}. Red is higher than the model expected."
    best = fits.index(_ranked(fits)[0])
    latest = (best + 1) * len(residuals) // len(fits) - 1
    layers = [Layer("Residuals", residuals, scale, about, first=latest, in_profile=True)]
    for measure, fdr, test in (
        ("Clusters (LISA)", False, "at p < 0.05, uncorrected, which marks about a tenth of the areas even in noise"),
        ("Clusters, corrected", True, "that are left when the false discovery rate is held to 5%"),
    ):
        clusters = {}
        for title, fit in _titled(fits).items():
            with suppress(InputError):  # too few areas, or no residuals
                if fit.weights is not None:
                    clusters[title] = lisa(_last(fit.residuals), fit.weights, fdr=fdr)["cluster"]
        if clusters:
            about = f"Clusters of the {'latest ' * (len(residuals) > len(fits))}residuals {test}."
            layers.append(Layer(measure, clusters, CLUSTER_CLASSES, about, first=best, in_profile=fdr))
    observed, about = _last(fits[0].observed), f"{_last_outcome(fits[0])}."
    layers.append(Layer("Outcome", {"": observed}, scale_for(observed), about, in_profile=True))
    for fit in fits:
        if fit.local_coefficients is not None and fit.local_significant is not None:
            about = "The local coefficient, faded where it is not significant."
            for term, values in fit.local_coefficients.items():
                faded = {"": ~fit.local_significant[term]}
                layers.append(Layer(f"GWR: {term}", {"": values}, scale_for(values), about, "", faded, in_profile=True))
    return layers


def _ranked(fits: Sequence[RegressionFit]) -> list[RegressionFit]:
    return sorted(fits, key=_aic)


def _aic(fit: RegressionFit) -> float:
    return fit.diagnostics()["value"].dropna().get("aic", np.inf)


def _titled(fits: Sequence[RegressionFit]) -> dict[str, RegressionFit]:
    return dict(zip(distinct([fit.title for fit in fits]), fits, strict=True))


def _last(values: pd.Series) -> pd.Series:
    """By id; of pooled dates, the last."""
    return values.loc[values.index.get_level_values(0).max()] if values.index.nlevels > 1 else values


def _figure(value: float) -> str:
    return f"{value:{'z.3f' if 0.01 <= abs(value) < 100 else ',.0f' if abs(value) >= 100 else '.2g'}}".replace("-", "−")


def _last_outcome(fit: RegressionFit) -> str:
    """The label of the `_last` of the observed values."""
    if len(dates := list(fit.residuals_by_date)) == 1:
        return f"L{fit.outcome[1:]}" if fit.equation.is_growth else fit.outcome
    return f"Log growth to {dates[-1]}" if fit.equation.is_growth else f"{fit.equation.outcome.name}, {dates[-1]}"
