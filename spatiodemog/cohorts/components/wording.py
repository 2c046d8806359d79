"""Say in words where the rates come from, and what a scenario does to them."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from ...common.messages import listing
from .base import years_used
from .layers import AREA, PARENT, WHOLE, Layer
from .measures import MEASURES
from .scenario import Path
from .study import Study

_MOST_POINTS = 4


def sources(study: Study, layers: Sequence[Layer], migration: Sequence[str]) -> dict[str, str]:
    """For each component, the rows that its rates at the launch rest on. `migration` adds its other sources."""
    said = {}
    for component in ("fertility", "mortality", "migration"):
        own = sorted(
            (each for each in layers if MEASURES[each.name].component == component), key=lambda each: each.order
        )
        parts = [f"{_what(layer, study)}{_when(layer, study)} ({PurePath(layer.source).name})" for layer in own]
        text = f"At the launch, from {'; '.join(parts)}." if parts else ""
        if component == "migration":
            text = " ".join(filter(None, [text, *migration]))
        elif own and not any(layer.by_age for layer in own):
            text += " The ages follow a model schedule."
        elif own and len(study.grid.regions) > 1 and all(layer.level < AREA for layer in own):
            text += " Each area borrows these rates."
        said[component] = text
    return said


def assumptions(study: Study, layers: Sequence[Layer], path: Path) -> dict[str, str]:
    """For each component, its level in the first step and the last, and the scenario's rows."""
    width, steps = study.grid.width, len(path.counts) - 1

    def course(values: np.ndarray, form: str) -> str:
        first, last = (format(values[at], form).replace("-", "−") for at in (0, -1))
        if all(format(value, form) == format(values[0], form) for value in values):
            return f"{first} throughout"
        starts = [study.launch, study.launch + width * (steps - 1)]
        when = [f"{start:g}" + f"–{start + width:g}" * (width > 1) for start in starts]
        return f"{first} in {when[0]} and {last} in {when[1]}"

    lives = {name.removeprefix("life_expectancy"): values for name, values in path.levels.items() if "life" in name}
    whose = {"_female": " for women", "_male": " for men", "": " for women" * bool(study.sexes)}
    net = path.components["net_migration"].sum(axis=1).round(6) / width + 0.0
    levels = {
        "fertility": f"Children per woman: {course(path.levels['total_fertility'][:, -1], '.2f')}.",
        "mortality": " ".join(
            f"Life expectancy{whose[sex]}: {course(values[:, -1], '.1f')}." for sex, values in lives.items()
        ),
        "migration": f"Net migrants a year: {course(net, '+,.0f')}.",
    }
    for component in levels:
        rows = [_path(layer, study) for layer in layers if MEASURES[layer.name].component == component]
        levels[component] += f" The scenario sets {'; '.join(rows)}." if rows else ""
    return levels


def _what(layer: Layer, study: Study) -> str:
    """Such as "deaths by sex and age for 3 parents"."""
    keys = ["sex"] * layer.blocks.by_sex + ["age"] * layer.by_age
    return layer.name.replace("_", " ") + f" by {' and '.join(keys)}" * bool(keys) + _where(layer, study)


def _where(layer: Layer, study: Study) -> str:
    if layer.level == WHOLE:
        return " in all areas together" * (
            len(study.grid.regions) > 1 and MEASURES[layer.name].kind in ("count", "net")
        )
    places = np.flatnonzero(~np.isnan(layer.values).all(axis=(0, 1, 2)))
    names, noun = (study.parents, "parents") if layer.level == PARENT else (study.grid.regions, "areas")
    return f" for {listing(names[places])}" if len(places) <= 3 else f" for {len(places):,} {noun}"


def _when(layer: Layer, study: Study) -> str:
    years = layer.years[years_used(layer).any(axis=(1, 2, 3))]
    if years[0] == study.launch:
        return ""
    return f", {years[0]:g}" + f"–{years[-1]:g}" * (len(years) > 1)


def _path(layer: Layer, study: Study) -> str:
    """A single path by its rows, and several by their span."""
    given = ~np.isnan(layer.values)
    if given.any(axis=0).sum() > 1 or len(layer.years) > _MOST_POINTS:
        dates = f"{layer.years[0]:g}" + f"–{layer.years[-1]:g}" * (len(layer.years) > 1)
        return f"{_what(layer, study)} in {dates}"
    points = [
        f"{value:,.6g} {'by' if year > study.launch else 'from'} {year:g}".replace("-", "−")
        for year, value in zip(layer.years[given.any(axis=(1, 2, 3))], layer.values[given], strict=True)
    ]
    sex, age, _ = np.argwhere(given.any(axis=0))[0]
    edges = [*study.grid.ages[layer.blocks.starts], np.inf]
    whose = f" of {('women', 'men')[sex]}" * layer.blocks.by_sex
    if layer.by_age:
        first, last = edges[age], edges[age + 1] - 1
        whose += f" at age {first}" + ("+" if np.isinf(last) else f"–{last}" * int(last > first))
    return f"{layer.name.replace('_', ' ')}{whose}{_where(layer, study)} to {' and '.join(points)}"
