"""Find the mergers and recodings that the counts make evident.

Between two dates, the people of the areas that end turn up in an area that begins, or as a jump in one that goes on.
Every way to assign them is weighed by how well it explains those counts, given how much the other areas changed. A
merger is proposed only if nearly all the weight is on assignments that have it.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

_SURE = 0.95
_FAR = 4.0  # standard deviations beyond which a sum does not fit, and a change is a jump
_MOST_ENDINGS, _MOST_TARGETS, _MOST_WAYS = 14, 20, 20_000
_NAMESAKE = 30.0  # how much likelier a merger is if the old name lives on in the successor's


class Target(NamedTuple):
    """An area with `gain` more people than its own past explains, give or take `spread`."""

    id: str
    gain: float
    spread: float
    is_new: bool


def evident_mergers(
    counts: pd.DataFrame, names: pd.Series | None = None, parents: pd.Series | None = None
) -> pd.DataFrame:
    """The table of ``from``, ``to`` and ``year`` for `harmonize`; `year` is that of the first count after the change.

    `counts` is by id and year, and missing or zero where an area does not exist.

    >>> counts = pd.DataFrame({2000: [500, 700, None, 900, 300], 2010: [None, None, 1210, 905, 303]}, index=[*"abcde"])
    >>> evident_mergers(counts).to_numpy().tolist()
    [['a', 'c', 2010], ['b', 'c', 2010]]
    """
    counts = counts.sort_index(axis=1).astype(float)
    present = (counts > 0).to_numpy()
    first, last = present.argmax(axis=1), np.where(present.any(axis=1), -1 - present[:, ::-1].argmax(axis=1), -1)
    names = counts.index.to_series() if names is None else names.reindex(counts.index).fillna("")
    links, regions = [], _regions(counts.index, parents)
    for place, (before, after) in enumerate(pairwise(counts.columns)):
        ended = counts[before][last == place - counts.shape[1]]
        if len(ended):
            targets = _targets(counts[before], counts[after], (first == place + 1) & present[:, place + 1])
            links += [(*link, after) for link in _links(ended, targets, names, regions)]
    return pd.DataFrame(sorted(links), columns=["from", "to", "year"])


def _targets(before: pd.Series, after: pd.Series, is_new: np.ndarray) -> list[Target]:
    """The areas that begin, and those that jump. Gains are in people of the earlier date."""
    both = (before > 0) & (after > 0)
    growth = np.log(after[both] / before[both])
    usual = float(growth.median()) if both.any() else 0.0
    now = (after / np.exp(usual))[(both | is_new).to_numpy()]
    # Small areas vary more, so the spread is that of areas of like size.
    order = before[both].sort_values().index
    parts = np.array_split(np.arange(len(order)), max(1, min(8, len(order) // 30)))
    sizes, deviations = before[order].to_numpy(), (growth[order] - usual).abs().to_numpy()
    known = [(np.median(sizes[part]), 1.5 * np.median(deviations[part])) for part in parts if len(part) > 1]
    at, usual_miss = np.array(known or [(1, 0.05)]).T
    spread = now * np.maximum(np.interp(now, at, usual_miss), 0.005)
    gain = now - before.reindex(now.index).where(both, 0)
    chosen = now.index[~both[now.index] | (gain > _FAR * spread)]
    return [Target(id, gain[id], spread[id], not both[id]) for id in chosen]


def _regions(ids: pd.Index, parents: pd.Series | None) -> pd.Series:
    """Where to look for an area's successor: in its parent, or among the codes that begin alike."""
    if parents is not None:
        return parents.reindex(ids).fillna("")
    coded = len(ids) > 1000 and ids.str.fullmatch(r"\d\w{3,}").all()
    return pd.Series(ids.str[:2] if coded else "", index=ids)


def _links(ended: pd.Series, targets: list[Target], names: pd.Series, regions: pd.Series) -> list[tuple[str, str]]:
    plain = {id: _plain(names[id]) for id in (*ended.index, *(target.id for target in targets))}
    namesakes = defaultdict(list)
    for id in ended.index:
        namesakes[plain[id]].append(id)
    links = {}
    for target in targets:
        alike = [id for id in namesakes[plain[target.id]] if abs(ended[id] - target.gain) < _FAR * target.spread]
        if target.is_new and plain[target.id] and len(alike) == 1:
            links[target.id] = alike
    if len({id for (id,) in links.values()}) < len(links):
        links = {}
    ended, sizes = ended.drop([id for (id,) in links.values()]), regions.value_counts()
    homes = {target: regions[target.id] for target in targets if target.id not in links}
    cases = [
        (sources, [target for target, home in homes.items() if home in (region, "")], sizes[region])
        for region, sources in ended.groupby(regions[ended.index])
    ]
    # The fewer regions have gains that make up for their losses, the likelier it is that a blank is only a gap.
    balanced = [sum(each.gain + _FAR * each.spread for each in near) > sources.sum() for sources, near, _ in cases]
    odds = 20 * (np.mean(balanced) ** 4 + 1e-3) if cases else 0
    for sources, near, areas in cases:
        if len(sources) <= _MOST_ENDINGS and 0 < len(near) <= _MOST_TARGETS:
            links |= _assigned(sources, near, plain, areas, odds)
    return [(source, target) for target, sources in links.items() for source in sources]


def _plain(name: object) -> str:
    return " ".join(re.findall(r"\w+", re.sub(r"\(.*\)", "", str(name).casefold())))


def _assigned(
    sources: pd.Series, targets: list[Target], names: dict[str, str], areas: int, merging: float
) -> dict[str, list[str]]:
    """The sources of each target about which there is no doubt. A set of sources is a number, with a bit for each.

    `merging` is the odds that an area without further counts has ended, and `areas` how many it could have joined.
    """
    members = np.arange(2 ** len(sources))[:, None] >> np.arange(len(sources)) & 1
    sums, choices = members @ sources.to_numpy(), []
    for target in targets:
        prior = merging / (sum(each.is_new for each in targets) if target.is_new else 4 * areas)
        alike = np.array([bool(names[id]) and f" {names[id]} " in f" {names[target.id]} " for id in sources.index])
        fitting = np.flatnonzero((abs(sums - target.gain) < _FAR * target.spread) & (sums > 0))
        # Without a source, a new area may have any size, and a jump is far out in a heavy tail.
        alone = 1 / (5 * target.gain) if target.is_new else _density(target.gain, target.spread)
        odds = np.exp(members[fitting] @ np.log(prior * _NAMESAKE**alike))
        odds *= _density(sums[fitting] - target.gain, target.spread) / alone
        choices.append([(0, 1.0), *zip(fitting.tolist(), odds.tolist(), strict=True)])
    if np.prod([float(len(each)) for each in choices]) > 100 * _MOST_WAYS:
        return {}
    ways = list(islice(_ways(choices, 0), _MOST_WAYS + 1))
    weights: dict[tuple[int, int], float] = defaultdict(float)
    for sets, odds in ways if len(ways) <= _MOST_WAYS else ():
        for key in enumerate(sets):
            weights[key] += odds
    whole = sum(odds for _, odds in ways)
    return {
        targets[place].id: sources.index[members[chosen] > 0].tolist()
        for (place, chosen), odds in weights.items()
        if chosen and odds > _SURE * whole
    }


def _density(miss: np.ndarray | float, spread: float) -> np.ndarray | float:
    """Student's t with two degrees of freedom."""
    return (2 + (miss / spread) ** 2) ** -1.5 / spread


def _ways(choices: list[list[tuple[int, float]]], taken: int) -> Iterator[tuple[tuple[int, ...], float]]:
    """Every way to give each target one of its sets of sources, and no source to two; with its odds."""
    if not choices:
        yield (), 1.0
        return
    for chosen, odds in choices[0]:
        if not chosen & taken:
            for rest, others in _ways(choices[1:], taken | chosen):
                yield (chosen, *rest), odds * others
