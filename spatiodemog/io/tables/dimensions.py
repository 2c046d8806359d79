"""Where an area has several rows for a date, find what tells them apart, and take their total or add them up."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...common.ages import is_total, is_unknown, sex_of, span
from ...common.ids import distinct
from ...common.messages import listing
from .dates import split_date
from .decisions import Decision, Question
from .frames import named, tidy_name
from .headers import PROJECTION, count_rank
from .hierarchy.subsets import parts_of
from .keys import combined, is_dimension, kind_of, readings
from .layout import holds_numbers
from .observations import Observations
from .options import Options
from .stubs import INDENT
from .where import conditions
from .words import AREA, FLAG, GRADE, MEASURE, NOT_PEOPLE, VALUE, plain, says

NEVER = 99

_MOST_LABELS = 300
_PROBES = 60


@dataclass(frozen=True)
class Dimension:
    """A column's labels, and the place among them of each line. `spellings` adds the labels of twin columns.

    `used` marks the labels that some count has.
    """

    name: str
    places: np.ndarray
    labels: pd.Index
    spellings: list[list[str]]
    kind: str | None
    used: np.ndarray

    def where(self, test: object) -> np.ndarray:
        """Which labels pass a test under any of their spellings."""
        return np.array([any(map(test, each)) for each in self.spellings], dtype=bool)  # type: ignore[call-overload]


def choose_dimensions(
    found: Observations, options: Options, keep: Sequence[str] = ()
) -> tuple[Observations, list[Decision]]:
    """The cells that count each person once. The dimensions in `keep` stay apart."""
    kept = {role: name for role in keep if (name := column_of(found, role, options)) is not None}
    names = _telling(found, options, list(kept.values())) if found.is_split else list(kept.values())
    dimensions = [_dimension(found, name, options) for name in names]
    decisions: list[Decision] = []
    for place, each in enumerate(dimensions):
        line = found.cells["line"].to_numpy()
        others = [
            other.places[line] for at, other in enumerate(dimensions) if at > place or other.name in kept.values()
        ]
        if each.name in kept.values():
            found = found.only(_finest(each, line))
            continue
        cell = combined(found.slots, *others)
        ranks, decision = _ranked(each, found, cell, options)
        rank = ranks[each.places[line]]
        best = np.full(cell.max() + 1, NEVER)
        np.minimum.at(best, cell, rank)
        unknown = each.where(is_unknown)[each.places[line]] & found.cells["value"].isna().to_numpy()
        found = found.only((rank == best[cell]) & (rank < NEVER) & ~unknown)
        decisions.append(decision)
    settled = tuple(name for name in names if name not in kept.values())
    return replace(found, dimensions=kept, settled=settled), decisions


def column_of(found: Observations, role: str, options: Options) -> str | None:
    """The column of the sexes or the ages, or the column of that name."""
    chosen = {"sex": options.sex_column, "age": options.age_column}
    if (name := named(found.table, chosen.get(role) or role)) is not None or role not in chosen:
        return name
    names = [name for name in _candidates(found) if kind_of(name, _some_labels(found.table[name])) == role]
    # Of a code and its label, the label.
    return min(names, key=lambda name: holds_numbers(found.table[name]) or name.endswith("code"), default=None)


def age_spans(ages: Dimension) -> dict[int, tuple[int, float]] | None:
    """The first and last age of the finest groups that follow on without gap or overlap, by the place of the label."""
    groups = ~(ages.where(is_total) | ages.where(is_unknown) | ages.where(lambda label: says(label, NOT_PEOPLE)))
    read = {place: list(filter(None, map(span, ages.spellings[place]))) for place in np.flatnonzero(groups & ages.used)}
    if not read or not all(read.values()):
        return None
    read = {place: sorted(each, key=lambda one: one[1] is None) for place, each in read.items()}
    starts = sorted({each[0][0] for each in read.values()})
    before_next = dict(zip(starts, [start - 1 for start in starts[1:]] + [math.inf], strict=True))
    spans = {
        place: (each[0][0], before_next[each[0][0]] if each[0][1] is None else each[0][1])
        for place, each in read.items()
    }
    if len(spans) == len(starts) and all(last in (before_next[first] + 1, math.inf) for first, last in spans.values()):
        spans = {place: (first, before_next[first]) for place, (first, _) in spans.items()}  # 0-5, 5-10
    chains: dict[float, list[int]] = {starts[0]: []}
    for place, (first, last) in sorted(spans.items(), key=lambda item: item[1]):
        if first in chains and len(chains[first]) + 1 > len(chains.get(last + 1, [])):
            chains[last + 1] = [*chains[first], place]
    chain = chains.get(max(last for _, last in spans.values()) + 1)
    return None if chain is None else {place: spans[place] for place in chain}


def ages_of(found: Observations) -> Dimension:
    """The kept dimension of ages."""
    return _dimension(found, found.dimensions["age"], Options(age_column=found.dimensions["age"]))


def _some_labels(cells: pd.Series) -> pd.Index:
    labels = distinct(cells.iloc[:5000])[1]
    return labels if len(labels) > _MOST_LABELS or len(cells) <= 5000 else distinct(cells)[1]


def _candidates(found: Observations) -> list[str]:
    taken = {*found.key.columns, found.key.within, found.layout.date, *found.layout.counts, INDENT}
    dated = {name for name, each in found.layout.meanings.items() if each.year and holds_numbers(found.table[name])}
    table = found.table
    return [
        name for name in table if name not in taken | dated and table[name].dtype != "geometry" and not says(name, FLAG)
    ]


def _telling(found: Observations, options: Options, kept: list[str]) -> list[str]:
    """The fewest columns that tell apart the rows of one area and date, leaving aside those that name its parts."""
    real = ~(found.listed.total | found.listed.blank)[found.cells["area"].to_numpy()]
    real &= True if found.layout.date else (found.cells["date"] == 0).to_numpy()
    slots, line = found.slots[real], found.cells["line"].to_numpy()[real]
    usual = (
        len(slots) > 0 and (np.bincount(slots)[slots] > 1).mean() > 0.8 and "geometry" not in list(found.table.dtypes)
    )
    chosen = [each.column for each in conditions(options.where)] + [options.sex_column, options.age_column]
    columns: dict[str, tuple[bool, bool, int, np.ndarray]] = {}
    for name in _candidates(found):
        if name in kept or len(_some_labels(found.table[name])) <= _MOST_LABELS:
            places, labels = distinct(found.table[name])
            clear = name in (*kept, *(tidy_name(each) for each in chosen if each)) or is_dimension(
                found.table, name, labels
            )
            clear = clear or any(is_total(each) for label in labels for each in readings(label))
            crossed = usual and (
                len(labels) < len(slots) or (len(found.listed) == 1 and not holds_numbers(found.table[name]))
            )
            if clear or (crossed and name != tidy_name(options.parent or "parent") and not _is_measured(found, name)):
                columns[name] = (
                    not clear,
                    name.endswith("code") or holds_numbers(found.table[name]),
                    len(labels),
                    places[line],
                )
    names, key = list(kept), combined(slots, *(columns[name][3] for name in kept if name in columns))
    for name in sorted(columns, key=lambda name: columns[name][:3]):
        if key.max(initial=-1) + 1 < len(key) and (finer := combined(key, columns[name][3])).max() > key.max():
            names, key = [*names, name], finer
    for name in [name for name in names if name not in kept]:
        rest = [columns[other][3] for other in names if other != name and other in columns]
        if len(names) > 1 and combined(slots, *rest).max() == key.max():
            names.remove(name)
    return sorted(names, key=lambda name: (name in kept, not says(name, MEASURE)))


def _is_measured(found: Observations, name: str) -> bool:
    """Whether a column holds a number that is measured, rather than a code of a few classes."""
    cells = found.table[name]
    return holds_numbers(cells) and not _some_labels(cells).str.fullmatch(r"\d{0,4}").all()


def _dimension(found: Observations, name: str, options: Options) -> Dimension:
    places, labels = distinct(found.table[name])
    spellings, names = [readings(label) for label in labels], [name]
    for other in _candidates(found):
        if other != name and len(_some_labels(found.table[other])) == len(labels):
            own, texts = distinct(found.table[other])
            if np.array_equal(own, places) and not holds_numbers(found.table[other]):
                spellings = [[*each, *readings(text)] for each, text in zip(spellings, texts, strict=True)]
                names.append(other)
    stated = {tidy_name(own): label for own, label in found.table.attrs.get("totals", {}).items()}
    spellings = [[*each, "total"] if any(stated.get(own) in each for own in names) else each for each in spellings]
    roles = {tidy_name(own): role for role, own in (("sex", options.sex_column), ("age", options.age_column)) if own}
    kind = next(filter(None, (roles.get(own) or kind_of(own, distinct(found.table[own])[1]) for own in names)), None)
    return Dimension(
        name, places, labels, spellings, kind, np.bincount(places[found.cells["line"]], minlength=len(labels)) > 0
    )


def _finest(kept: Dimension, line: np.ndarray) -> np.ndarray:
    """Which lines are neither the total of a kept sex or age, nor a band that overlaps others."""
    wanted = ~kept.where(is_total)
    if kept.kind == "age" and (spans := age_spans(kept)) is not None:
        wanted = np.isin(np.arange(len(kept.labels)), list(spans)) | kept.where(is_unknown)
    chosen = wanted[kept.places[line]]
    return chosen if kept.kind is not None and chosen.any() else np.ones(len(line), dtype=bool)


def _ranked(each: Dimension, found: Observations, cell: np.ndarray, options: Options) -> tuple[np.ndarray, Decision]:
    """Each label's rank: of the rows of one cell, those of the best rank are added up."""
    place, values = each.places[found.cells["line"].to_numpy()], found.cells["value"].to_numpy()
    present, sizes = (
        np.bincount(place, minlength=len(each.labels)) > 0,
        np.bincount(place, np.nan_to_num(values), len(each.labels)),
    )
    ranks = np.full(len(each.labels), NEVER)

    def taking(label: int, why: str) -> tuple[np.ndarray, Decision]:
        ranks[label] = -1
        alone = bool(np.bincount(cell[place == label], minlength=cell.max() + 1).all())
        text = f"read the rows where {each.name!r} is {each.labels[label]!r}, {why}."
        return ranks, Decision(each.name, text, ("--where", f"{each.name}={each.labels[label]}") * alone)

    wanted = options.count_column and plain(options.count_column)
    if wanted and len(asked := np.flatnonzero(each.where(lambda label: plain(label) == wanted) & present)) == 1:
        return taking(asked[0], "as --count-column asks")
    if each.kind is None and (people := _people(each, present)).min() < NEVER and (people == people.min()).sum() == 1:
        ranks = np.where(np.bincount(people)[people] == 1, people, NEVER)
        if (found.layout.counts and not each.where(is_total)[present & (people == NEVER)].any()) or says(
            each.name, MEASURE
        ):
            return taking(int(people.argmin()), "which names the population")
        ranks[:] = NEVER
    parts = _addable(each, present)
    totals = each.where(is_total) & present & ~each.where(lambda label: says(label, NOT_PEOPLE))
    table = _probes(place, cell, values, len(each.labels))
    if not totals.any() and _is_sum_of_the_rest(table, largest := int(sizes.argmax())):
        return taking(largest, "as they are the sum of the others")
    if (parts is not None and not (totals.any() or _has_subtotal(table[parts]))) or (
        parts is not None and totals.any()
    ):
        ranks[parts] = 0
    if totals.any() and (totals.sum() == 1 or not says(each.name, MEASURE)):
        return taking(int(np.where(totals, sizes, -np.inf).argmax()), "which is the total")
    added = f"added up the rows of {each.name!r} ({listing(each.labels[present if parts is None else parts], 4)})"
    if ranks.min() == 0:
        return ranks, Decision(each.name, f"{added}, as they are all the parts of a whole.")
    chosen = any(own.column == each.name and not own.exclude for own in conditions(options.where))
    safe = ((chosen or not says(each.name, MEASURE)) and each.kind != "age") or _ages_are_apart(each, present)
    safe = safe and not _has_subtotal(table[present])
    if options.sum_parts and safe:
        return np.where(present, 0, NEVER), Decision(each.name, f"{added}, as --sum-parts asks.")
    raise _which(each, found, present, safe and (chosen or each.kind is not None))


def _people(each: Dimension, present: np.ndarray) -> np.ndarray:
    """For each label that names the population, its rank among such."""

    def rank(label: str) -> int:
        text = found[1] if (found := split_date(f"{label.lower()} 2000")) else label
        own = count_rank(text) if len(text.strip()) > 2 else None
        return own if own is not None and own < PROJECTION else PROJECTION if says(label, VALUE) else NEVER

    return np.where(present, [min(map(rank, spellings)) for spellings in each.spellings], NEVER)


def _addable(each: Dimension, present: np.ndarray) -> np.ndarray | None:
    """The labels that are certainly all the parts of a whole: both sexes, every age, or school grades."""
    unknown, parts = each.where(is_unknown) & present, present & ~each.where(is_total) & ~each.where(is_unknown)
    if each.kind == "sex":
        sexes = {sex_of(label) for place in np.flatnonzero(parts) for label in each.spellings[place]} - {None}
        return (
            parts | unknown
            if parts.sum() == 2 or (len(sexes) == 2 and parts.sum() == 3 and _third(each, parts))
            else None
        )
    if each.kind != "age" or (spans := age_spans(each)) is None:
        return None
    first, last = min(spans.values())[0], max(spans.values())[1]
    whole = (
        says(each.name, GRADE)
        or first < 0
        or (first == 0 and last >= 84)
        or (each.labels.str.fullmatch(r"\d*").all() and first <= 1)
    )
    return np.isin(np.arange(len(present)), list(spans)) | unknown if whole else None


def _third(each: Dimension, parts: np.ndarray) -> bool:
    return bool((each.where(lambda label: plain(label) in ("x", "d", "divers", "other", "non-binary")) & parts).any())


def _ages_are_apart(each: Dimension, present: np.ndarray) -> bool:
    if each.kind != "age":
        return False
    spans = [next(filter(None, map(span, each.spellings[place])), None) for place in np.flatnonzero(present)]
    ordered = sorted((first, first if last is None else last) for first, last in filter(None, spans))
    return None not in spans and all(ordered[at][1] < ordered[at + 1][0] for at in range(len(ordered) - 1))


def _probes(place: np.ndarray, cell: np.ndarray, values: np.ndarray, labels: int) -> np.ndarray:
    """Labels by some of the cells, spread over the table."""
    step = max(1, (cell.max() + 1) // _PROBES)
    some = cell % step == 0
    table = np.zeros((labels, cell.max() // step + 1))
    np.add.at(table, (place[some], cell[some] // step), np.nan_to_num(values[some]))
    return table


def _is_sum_of_the_rest(table: np.ndarray, label: int) -> bool:
    own, rest = table[label], table.sum(axis=0) - table[label]
    close = np.abs(own - rest) <= np.maximum(0.002 * own, np.minimum(0.02 * own, 10))
    return bool((table.any(axis=1)).sum() > 2 and (own > 0).sum() > 1 and close[own > 0].mean() >= 0.9)


def _has_subtotal(table: np.ndarray) -> bool:
    """Whether some label is the sum of others."""
    order = np.argsort(-table.sum(axis=1))
    return any(parts_of(table[label], table[order[at + 1 :]]) is not None for at, label in enumerate(order[:4]))


def _which(each: Dimension, found: Observations, present: np.ndarray, addable: bool) -> Question:
    labels = each.labels[present]
    remedy = f'Choose one with --where "{each.name}={labels[0]}"'
    remedy += ", or add them up with --sum-parts" * addable
    remedy += f', or give --id "{found.key}+{each.name}" if they are areas' * (
        says(each.name, AREA) or not is_dimension(found.table, each.name)
    )
    return Question(
        f"{found.what}: an area has a row for each {each.name!r}: {listing(map(repr, labels), 20)}. {remedy}.",
        f"Which {each.name!r} of {found.what} is the population?",
        [("--where", f"{each.name}={label}") for label in labels],
    )
