"""Everything that the explorer shows, as plain data that JSON can carry."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import numpy as np

from ...areas.panel import Panel, located, titled
from ...common.messages import InputError, collecting, note, quietly
from ...common.parallel import progress
from ...econometrics.autocorrelation.local import CLUSTERS, ISLAND, NOT_SIGNIFICANT
from ...econometrics.ranking import MOST_ISLANDS
from ...models.chi_voss import ChiVoss
from ...models.extrapolation import VossKale
from ...models.formula import Regression
from ...weights.matrix import Weights, weights_for
from ..maps.classes import CLUSTER_COLOURS
from ..page.areas import map_data
from ..page.packing import packed
from .choices import GIVEN, Choice, choices_for, few_of, ground
from .columns import Columns
from .fits import Fitted, last_errors, period_text
from .layers import FORECAST_ERRORS, GROWTH, OUTCOME, Layer, covariate_layers, growth_layers

MAX_AREAS = 150_000
# Above this many areas, models that are fitted beforehand get only a dozen choices.
_EVERY_CHOICE = 500
_KINDS = (*CLUSTERS, NOT_SIGNIFICANT, ISLAND)


def explorer_data(panel: Panel, models: ChiVoss | Sequence[Regression]) -> tuple[dict[str, Any], Weights]:
    """The page's data, and the weights that it starts with.

    `models` is Model 4 with the user's settings, which stands for Models 2 to 4; or regressions that share weights.
    """
    _check(panel, models)
    given = models.weights if isinstance(models, ChiVoss) else models[0].weights
    start = weights_for(panel, given)
    if not isinstance(given, str):
        given = start = Weights(start.ids, start.sparse, f"{start.name} (given)")
    columns = Columns(panel.ids)
    with collecting() as collected:
        layers = growth_layers(panel, columns) + covariate_layers(panel, _expressions(models))
        choices, fitted = choices_for(panel, start), _fitted(panel, models)
    notes = _passed_on(collected(), fitted)

    recipes = [each.recipes(columns) for each in fitted]
    if thinned := None in recipes and len(panel) > _EVERY_CHOICE:
        choices = few_of(choices, start.name)
    baseline = _baseline(panel, fitted)
    layers = _arranged(layers, fitted, baseline)
    samples = [layers[0].values.dropna().index, *(ids for each in fitted for ids in each.samples())]
    data = {
        "title": titled(panel, "spatial weights explorer"),
        "about": f"{panel!r}. {panel.source}",
        "map": map_data(panel),
        "ground": ground(panel, choices, given, samples),
        "choices": [asdict(choice) | {"code": _code(choice, given)} for choice in choices],
        "start": start.name,
        "models": [
            each.outline() | (_beforehand(each, choices, given, columns) if own is None else own)
            for each, own in zip(fitted, recipes, strict=True)
        ],
        **_headlines(fitted),
        "baseline": None if baseline is None else baseline.values.abs().mean(),
        "modelNote": _model_note(fitted, baseline, len(choices) if thinned else 0),
        "layers": [layer.for_page(columns) for layer in layers],
        "columns": columns.arrays,
        "clusters": {"labels": _KINDS, "colours": [CLUSTER_COLOURS[kind] for kind in _KINDS]},
        "mostIslands": MOST_ISLANDS,
        "notes": [*notes, *filter(None, [panel.source])],
    }
    return packed(data), start


def _check(panel: Panel, models: ChiVoss | Sequence[Regression]) -> None:
    if len(panel) > MAX_AREAS:
        raise InputError(
            f"The explorer takes up to {MAX_AREAS:,} areas, and the data have {len(panel):,}. Explore one region "
            "(panel.subset in Python), or rank weights for all areas with spatiodemog weights."
        )
    if len(panel) < 4:
        raise InputError(f"The explorer needs at least four areas, and the data have {len(panel)}. Add more.")
    located(panel, "the explorer")
    if not isinstance(models, ChiVoss) and any(model.model == "gwr" for model in models):
        raise InputError("GWR's estimates make no use of a weights matrix, so there is none to explore. Use regress.")
    if isinstance(models, ChiVoss) and not panel.years and models != ChiVoss(4, weights=models.weights):
        raise InputError("Models 2 to 4 need counts at several dates, and the data have none. Give a formula.")


def _expressions(models: ChiVoss | Sequence[Regression]) -> list[str]:
    named = [*(models.covariates or ()), *(models.lag_covariates or ())] if isinstance(models, ChiVoss) else []
    return list(dict.fromkeys(named))


def _fitted(panel: Panel, models: ChiVoss | Sequence[Regression]) -> list[Fitted]:
    """A formula that cannot be fitted is an error. Without Models 2 to 4, there are still the weights to explore."""
    if not isinstance(models, ChiVoss):
        found = [Fitted.of(panel, model) for model in models]
        if failed := next((each for each in found if each.fit is None), None):
            raise InputError(failed.problem)
        return found
    numbers = () if not panel.years else (2, 3, 4) if models.lag_choices(panel) else (2, 3)
    found = [Fitted.of(panel, models.as_model(number)) for number in numbers]
    # Weights that link every area to all others make the terms collinear, where fewer neighbours would not.
    return [each.under("knn:2") if "collinear" in (each.problem or "") else each for each in found]


def _passed_on(notes: list[str], fitted: list[Fitted]) -> list[str]:
    """Warn of what the fits found. Returns the notes for the page, which itself speaks of islands and constants."""
    missed = [sentence for each in fitted if each.fit is not None and (sentence := each.fit.missed_constant)]
    kept = [text for text in notes if not text.startswith("Weights ") and text not in missed]
    for text in [*kept, *missed, *[each.problem for each in fitted if each.problem][:1]]:
        note(text)
    return kept


def _baseline(panel: Panel, fitted: list[Fitted]) -> Layer | None:
    """Model 1's errors for the last census."""
    if len(panel.years) > 2 and any(isinstance(each.model, ChiVoss) or each.trial for each in fitted):
        with suppress(InputError), quietly():
            errors = last_errors(VossKale().fit(panel.until(panel.years[-2])), panel)
            return Layer(f"Model 1 error for {panel.years[-1]} (%)", FORECAST_ERRORS, errors)
    return None


def _arranged(layers: list[Layer], fitted: list[Fitted], baseline: Layer | None) -> list[Layer]:
    """All layers that have a value, and first what the models explain."""
    layers = [*layers, *([baseline] if baseline else [])]
    layers += [layer for place, each in enumerate(fitted) for layer in each.layers(place)]
    if fitted and isinstance(fitted[0].model, Regression) and (fit := fitted[0].fit):
        equation = fit.equation
        label = (
            ("Log growth " + period_text(fit)[2:]) if equation.is_growth else equation.outcome.name + period_text(fit)
        )
        values = fit.observed.loc[equation.dates[-1]] if len(equation.moments) > 1 else fit.observed
        same = next((layer for layer in layers if layer.label == label), None)
        first = same or Layer(label, GROWTH if equation.is_growth else OUTCOME, values)
        layers = [first, *(layer for layer in layers if layer is not same)]
    layers = [layer for layer in layers if np.isfinite(layer.values).any()]
    if not layers:
        raise InputError("There is nothing to map: the data have neither growth nor a column of numbers. Add one.")
    return layers


def _beforehand(fitted: Fitted, choices: list[Choice], given: str | Weights, columns: Columns) -> dict[str, Any]:
    rules = [given if choice.family == GIVEN else choice.spec for choice in choices]
    with quietly():
        return {"results": [fitted.under(rule).result(columns) for rule in progress(rules, f"Fitting {fitted.title}")]}


def _headlines(fitted: list[Fitted]) -> dict[str, Any]:
    """The figure that the page follows at first, and the coefficients in its table."""
    fits = [each.fit for each in fitted if each.fit is not None]
    spatial = [[fit.title, fit.spatial_term] for fit in fits if fit.spatial_term]
    subject = spatial[0] if spatial else [fits[0].title if fits else "", "Residual Moran's I"]
    if fits and isinstance(fits[0].model, Regression):
        return {
            "subject": subject,
            "listed": list(dict.fromkeys(term for fit in fits for term in fit.coefficients.index)),
        }
    return {"subject": subject, "listed": [term for _, term in spatial[:1]]}


def _model_note(fitted: list[Fitted], baseline: Layer | None, few: int) -> str:
    fit = next((each.fit for each in fitted if each.fit is not None), None)
    if fit is None:
        return ""
    parts = [f"Fitted to {fit.outcome}; * p < 0.05.", fit.equation.design.errors.sentence]
    if any(each.trial for each in fitted):
        score = "" if baseline is None else f"; Model 1 scores {baseline.values.abs().mean():.2f}"
        parts.append(f"MAPE: refitted up to {fit.panel.years[-2]}, scored on {fit.panel.years[-1]}{score}.")
    if isinstance(fit.model, ChiVoss) and len(fitted) < 3:
        parts.append("Model 4 needs a covariate.")
    if few:
        parts.append(f"The page cannot fit this itself, so it offers the {few} matrices that were fitted beforehand.")
    return " ".join(filter(None, parts))


def _code(choice: Choice, given: str | Weights) -> dict[str, str]:
    """The Python line and the flag for a choice. Weights without a text form go through the page's GAL file."""
    if choice.family == GIVEN and not isinstance(given, str):
        return {"python": 'weights = sd.read_weights("weights.gal", panel)', "flag": "--weights weights.gal"}
    return {"python": f'weights = sd.Weights.build(panel, "{choice.spec}")', "flag": f"--weights {choice.spec}"}
