"""What ``check`` prints: the facts of the input, and then the command that works or the question that is open."""

from __future__ import annotations

import math
import os
import shlex
import subprocess
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict

import numpy as np

from ...areas.panel import Panel, as_year, located, space_of, with_names
from ...common.messages import InputError, counted, listing, note
from ...io.tables.decisions import Ledger
from ...viz.report.wording import panel_facts
from ...weights.contiguity import tolerated_links
from ...weights.matrix import weights_for
from ...weights.spec import parse
from ..inputs import load_weights
from ..options import Reading

_JUMP = 10
_MOST_DATES = 14
_MOST_ANSWERS = 6


def facts_of(panel: Panel) -> dict[str, str]:
    """The panel in a few lines. Counts that look like mistakes are raised as notes."""
    years = panel.years if len(panel.years) <= _MOST_DATES else (*panel.years[:2], *panel.years[2 - _MOST_DATES :])
    facts = {topic.lower(): fact for topic, fact in panel_facts(panel.subset(years=years)).items()}
    if len(years) < len(panel.years):
        facts["dates"] = f"{len(panel.years):,}, of which the first and the last are shown"
    if (ages := panel.ages) is not None:
        facts["ages"] = f"{len(ages.index.unique('age'))} groups, for {listing(ages.columns)}"
    _review_counts(panel)
    return facts if space_of(panel) is None else facts | _place(panel)


def print_facts(sections: Mapping[str, Mapping[str, str]], decided: Ledger) -> None:
    for heading, facts in sections.items():
        _section(heading, (f"{topic + ':':<17} {fact}" for topic, fact in facts.items()), indent=20)
    for decision in decided.decisions.values():
        if decision.table:
            print(
                "Changes that the counts suggest. Check them, save them as a file, and give it to harmonize --changes"
            )
            print(*(f"  {line}" for line in decision.table), sep="\n", end="\n\n")


def print_list(heading: str, texts: Iterable[str]) -> None:
    _section(heading, (f"- {text}" for text in dict.fromkeys(texts)), indent=4)


def next_command(source: str, reading: Reading, decided: Ledger, panel: Panel, weights: str | None) -> str:
    """A forecast, with the options that the user gave and those that were found; or first a doubt."""
    chosen = [] if weights is None or len(panel.years) < 3 else ["--method", "model3", "--weights", weights]
    target = math.ceil(panel.years[-1] / 5) * 5 + 10
    command = _line(["forecast", source, *_arguments(reading, decided), *chosen, "--to", str(target)])
    if (doubt := next((each.doubt for each in decided.decisions.values() if each.doubt), None)) is None:
        return f"No problem stops this input from being used. To forecast it:\n{command}"
    other = _line(["check", source, *_arguments(reading, None), *doubt[1:]])
    return f"One question is open. {doubt[0]} If so:\n{other}\nIf not, this forecasts it:\n{command}"


def open_question(source: str, reading: Reading, decided: Ledger, faults: Sequence[str]) -> str:
    """The question that stopped the reading, with a command for each answer; or else the first problem."""
    if (question := decided.question) is None or not question.answers:
        return "The first thing to settle:\n" + textwrap.fill(
            faults[0], 118, initial_indent="  ", subsequent_indent="  "
        )
    lines = [_line(["check", source, *_arguments(reading, None), *each]) for each in question.answers[:_MOST_ANSWERS]]
    more = [f"  and {len(question.answers) - len(lines):,} more like them"] * (len(question.answers) > len(lines))
    return "\n".join([f"One question is open. {question.asks}", *lines, *more])


def _arguments(reading: Reading, decided: Ledger | None) -> list[str]:
    pairs: list[tuple[str, ...]] = []
    for name, value in asdict(reading).items():
        flag = f"--{name.replace('_', '-')}"
        if value is True:
            pairs.append((flag,))
        elif value is not None and value is not False:
            own = value if isinstance(value, list) else [as_year(value) if isinstance(value, float) else value]
            pairs += [(flag, str(each)) for each in own]
    found = [] if decided is None else [each.option for each in decided.decisions.values() if each.option]
    # An option holds for every file, but was found in one.
    if reading.table:
        found = [each for each in found if each[0] in ("--id", "--table-id") and len(reading.table) == 1]
    given = {pair[0] for pair in pairs} - {"--where"}
    return [
        part for pair in dict.fromkeys([*pairs, *(each for each in found if each[0] not in given)]) for part in pair
    ]


def _line(arguments: list[str]) -> str:
    """A command as the user's shell takes it."""
    return "  " + (subprocess.list2cmdline if os.name == "nt" else shlex.join)(["spatiodemog", *arguments])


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


def weights_facts(panel: Panel, spec: str | None) -> dict[str, str]:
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
