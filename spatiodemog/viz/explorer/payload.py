"""Everything that the explorer shows, as plain data that JSON can carry."""

from __future__ import annotations

import base64
import zlib
from typing import Any

import numpy as np

from ...areas.panel import Panel, located, titled
from ...common.messages import InputError, collecting, note
from ...common.parallel import progress
from ...econometrics.diagnostics import CLUSTERS, ISLAND, NOT_SIGNIFICANT
from ...models.chi_voss import ChiVoss
from ...weights.matrix import Weights, weights_for
from ..maps.classes import CLUSTER_COLOURS, MISSING
from .choices import GIVEN, choices_for, family_links
from .layers import Models, data_layers
from .shapes import page_shapes

MAX_AREAS = 10_000


def explorer_data(panel: Panel, model: ChiVoss) -> tuple[dict[str, Any], dict[str, Weights]]:
    """The page's data, and the weights behind each choice by name. `model` is Model 4 with the user's settings."""
    if len(panel) > MAX_AREAS:
        raise InputError(
            f"The explorer takes up to {MAX_AREAS:,} areas, and the data have {len(panel):,}. Explore one region "
            "(panel.subset in Python), or rank weights for all areas with spatiodemog weights."
        )
    if len(panel) < 4:
        raise InputError(f"The explorer needs at least four areas, and the data have {len(panel)}. Add more.")
    located(panel, "the explorer")
    start = weights_for(panel, model.weights)
    if not isinstance(model.weights, str):
        start = Weights(start.ids, start.sparse, f"{start.name} (given)")
    layers = data_layers(panel, model)
    with collecting() as collected:
        choices = choices_for(panel, start)
        models = Models(panel, model)
        results = [models.run(choice.weights) for choice in progress(choices, "Fitting under each matrix")]
    # The page names each choice's islands itself.
    notes = [text for text in collected() if not text.startswith("Weights ")]
    at_start = next(
        result for choice, result in zip(choices, results, strict=True) if choice.weights.name == start.name
    )
    for text in dict.fromkeys([*notes, *(found["problem"] for found in at_start.values() if "problem" in found)]):
        note(text)

    names = panel.names
    data = {
        "title": titled(panel, "spatial weights explorer"),
        "about": f"{panel!r}. {panel.source}",
        "years": panel.years,
        "ids": panel.ids.tolist(),
        "names": (panel.ids if names is None else names.mask(names == "", names.index.to_series())).tolist(),
        "parents": None if panel.parent is None else panel.parent.tolist(),
        "shapes": page_shapes(panel),
        "families": family_links(panel, choices),
        "choices": [
            {
                "spec": choice.weights.name,
                "family": choice.family,
                "level": choice.level,
                "label": choice.label,
                "shape": choice.shape,
                "code": _code(model, choice.weights.name if choice.family != GIVEN else None),
                "describe": choice.weights.describe(),
                "models": result,
            }
            for choice, result in zip(choices, results, strict=True)
        ],
        "start": start.name,
        "baseline": models.baseline,
        "layers": [layer.for_page() for layer in (*layers, *models.layers())],
        "clusters": {name: CLUSTER_COLOURS[name] for name in (*CLUSTERS, NOT_SIGNIFICANT, ISLAND)},
        "missing": MISSING,
        "notes": [*notes, *filter(None, [panel.source])],
    }
    return _plain(data), {choice.weights.name: choice.weights for choice in choices}


def _code(model: ChiVoss, spec: str | None) -> dict[str, str]:
    """The Python line and the flag for a choice. Weights without a text form go through the page's GAL file."""
    if spec is None and not isinstance(model.weights, str):
        return {"python": 'weights = sd.read_weights("weights.gal", panel)', "flag": "--weights weights.gal"}
    spec = spec or "".join(str(model.weights).split())
    return {"python": f'weights = sd.Weights.build(panel, "{spec}")', "flag": f"--weights {spec}"}


def _plain(value: Any) -> Any:
    """Arrays become compressed little-endian bytes, and numbers that JSON lacks become null."""
    if isinstance(value, np.ndarray):
        raw = value.astype(value.dtype.newbyteorder("<")).tobytes()
        return {"dtype": value.dtype.name, "packed": base64.b64encode(zlib.compress(raw)).decode()}
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not np.isfinite(value):
        return None
    return value.item() if isinstance(value, np.generic) else value
