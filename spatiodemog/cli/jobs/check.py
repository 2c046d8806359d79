"""The work of ``check``."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable

import numpy as np

import spatiodemog as sd

from ...areas.panel import Panel, has_polygons, located, space_of, with_names
from ...common.messages import InputError, collecting, counted, gathering_faults, note
from ...io.files.disk import journal
from ...viz.report.document import panel_facts
from ...weights.contiguity import tolerated_links
from ...weights.matrix import weights_for
from ...weights.spec import parse
from ..inputs import load_weights, reading_settings, source_named
from ..options import Reading

_JUMP = 10


def run(source: str, weights: str | None, reading: Reading) -> None:
    found: dict[str, dict[str, str]] = {}
    with journal() as read, collecting() as notes, gathering_faults() as faults:
        panel = sd.read_panel(source_named(source), **reading_settings(reading))
        found["The panel"] = {topic.lower(): fact for topic, fact in panel_facts(panel).items()}
        _review_counts(panel)
        if space_of(panel) is not None:
            found["The panel"] |= _place(panel)
        if weights is not None or (has_polygons(panel) and len(panel) > 1):
            found["Weights"] = _neighbours(panel, weights)
    for heading, facts in (read.facts | found).items():
        _section(heading, (f"{topic + ':':<18}{fact}" for topic, fact in facts.items()), indent=20)
    faults = list(dict.fromkeys(faults))
    _section("Notes", (f"- {text}" for text in notes()), indent=4)
    _section("Problems", (f"- {text}" for text in faults), indent=4)
    if faults:
        raise InputError(f"{source} cannot be used as it is. Put right what is listed under Problems.")
    print("No problem stops this input from being used.")


def _section(heading: str, lines: Iterable[str], indent: int) -> None:
    wrapper = textwrap.TextWrapper(118, "  ", " " * indent, break_long_words=False, break_on_hyphens=False)
    if wrapped := [wrapper.fill(line) for line in lines]:
        print(heading, *wrapped, sep="\n", end="\n\n")


def _review_counts(panel: Panel) -> None:
    counts = panel.population
    if (empty := (counts == 0).any(axis=1)).any():
        note(f"Nobody lives in {counted(with_names(panel, panel.ids[empty]))} at some date. Regressions fall back.")
    if (jumps := (np.log(counts.where(counts > 0)).diff(axis=1).abs() > np.log(_JUMP)).any(axis=1)).any():
        note(
            f"The count changes over {_JUMP}-fold between two dates in {counted(with_names(panel, panel.ids[jumps]))}. "
            "Look for a typing error or a changed boundary."
        )
    if len(panel.years) < 3:
        note("With two censuses, the regressions and the composite cannot be fitted, and nothing can be backtested.")


def _place(panel: Panel) -> dict[str, str]:
    space = located(panel, "a map")
    _, site, sharing = np.unique(space.centres.round(3), axis=0, return_inverse=True, return_counts=True)
    if (shared := sharing[site.ravel()] > 1).any():
        note(
            f"The centroids of {counted(with_names(panel, panel.ids[shared]))} coincide. They are each other's nearest."
        )
    if not space.has_units:
        return {}
    middle = space.geometry.iloc[:: max(1, len(panel) // 500)].representative_point().to_crs(4326)
    lon, lat = middle.x.median(), middle.y.median()
    return {"centred near": f"{abs(lat):.1f}° {'NS'[int(lat < 0)]}, {abs(lon):.1f}° {'EW'[int(lon < 0)]}"}


def _neighbours(panel: Panel, spec: str | None) -> dict[str, str]:
    try:
        weights = weights_for(panel, load_weights(spec or "queen", panel))
    except InputError as error:
        if spec is not None:
            raise
        note(str(error))
        return {}
    counts = weights.describe()
    facts = {
        weights.name: f"{counts['min_neighbors']} to {counts['max_neighbors']} neighbours, on average "
        f"{counts['mean_neighbors']:.1f}; islands {counts['islands']}; connected parts {counts['components']}"
    }
    if weights.name.startswith(("queen", "rook")) and (rule := parse(weights.name)).metres is not None:
        added = tolerated_links(located(panel, "contiguity"), rule.kind == "rook", rule.metres)[1]
        facts["links added"] = ", ".join(added) or "none"
    return facts
