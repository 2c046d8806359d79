"""Take each dimension's total, or add its parts where that is certainly right. Otherwise ask."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ....common.ages import is_total, is_unknown
from ....common.messages import counted, listing
from ..dates import split_date
from ..decisions import Decision, Question
from ..headers import PROJECTION, count_rank, without_footnote
from ..hierarchy.subsets import parts_of
from ..keys import are_settlements, combined, is_dimension
from ..observations import Observations
from ..options import Options
from ..where import conditions
from ..words import MEASURE, NOT_PEOPLE, VALUE, plain, says
from .ages import age_groups, are_apart, cover_everyone, in_groups
from .finding import telling_columns
from .labels import Dimension, column_of, dimension

_NEVER = 99
_PROBES, _FEWEST = 60, 5
_THIRD_SEX = ("x", "d", "divers", "other", "non-binary")


def choose_dimensions(
    found: Observations, options: Options, keep: Sequence[str] = ()
) -> tuple[Observations, list[Decision]]:
    """The cells that count each person once. The dimensions in `keep` stay apart."""
    kept = {role: name for role in keep if (name := column_of(found, role, options)) is not None}
    names = telling_columns(found, options, list(kept.values())) if found.is_split else list(kept.values())
    dimensions, before, decisions = [dimension(found, name, options) for name in names], found.listed, []
    for place, each in enumerate(dimensions):
        if each.name in kept.values():
            found = found.only(_finest(each, found))
            continue
        cell = combined(found.slots, *(other.of_cells(found) for other in dimensions[place + 1 :]))
        rank, decision = _Choice(each, found, cell, options).ranks()
        best = np.full(cell.max() + 1, _NEVER)
        np.minimum.at(best, cell, rank)
        found = found.only((rank == best[cell]) & (rank < _NEVER))
        decisions.append(decision)
    if len(found.listed) < len(before) and len(
        lost := before.ids[~(before.total | before.blank)].difference(found.listed.ids)
    ):
        decisions.append(Decision("without such rows", f"left out {counted(lost)} that have none of the rows read."))
    return replace(
        found, dimensions=kept, settled=tuple(name for name in names if name not in kept.values())
    ), decisions


def _finest(kept: Dimension, found: Observations) -> np.ndarray:
    """Which cells are neither the total of a kept sex or age, nor a band that overlaps others."""
    wanted = ~kept.where(is_total)[kept.of_cells(found)]
    if kept.kind == "age":
        groups = age_groups(kept, found)
        unclear = np.array([own is None for own in groups])[found.cells["date"]]
        wanted &= in_groups(kept, found, groups) | unclear
    return wanted if kept.kind is not None and wanted.any() else np.ones(len(wanted), dtype=bool)


@dataclass(frozen=True)
class _Choice:
    """The choice within one dimension. `cell` numbers the sets of rows that differ in nothing else."""

    own: Dimension
    found: Observations
    cell: np.ndarray
    options: Options

    def ranks(self) -> tuple[np.ndarray, Decision]:
        """Each row's rank: of one cell's rows, those of the best rank are added up."""
        own, totals = self.own, self._totals()
        asked = own.where(lambda label: plain(label) == plain(self.options.count_column or "?")) & self.present
        if asked.sum() == 1:
            return self._taking(int(asked.argmax()), "as --count-column asks")
        people = np.where(self.present & (own.kind is None), [min(map(_rank, each)) for each in own.spellings], _NEVER)
        people = (
            np.where(np.bincount(people)[people] == 1, people, _NEVER)
            if (people == people.min()).sum() == 1
            else people * 0 + _NEVER
        )
        if people.min() < _NEVER and (says(own.name, MEASURE) or not totals[people == _NEVER].any()):
            return self._taking(int(people.argmin()), "which names the population", people[self.label])
        sizes, parts = self.table.sum(axis=1), self._parts()
        if totals.sum() == 1 or (totals.any() and not says(own.name, MEASURE)):
            fallback = None if parts is None else np.where(parts, 1, _NEVER)
            return self._taking(int(np.where(totals, sizes, -np.inf).argmax()), "which is the total", fallback)
        coded = own.labels[self.present].str.isdecimal().all()
        if (parts is None or coded) and self._is_sum_of_the_rest(int(sizes.argmax())):
            return self._taking(int(sizes.argmax()), "as they are the sum of the others")
        if parts is not None and not (coded and self._has_subtotal()):
            return self._adding(parts, "as they are all the parts of a whole")
        if self._is_repeated():
            rank = np.where(self.missing, _NEVER - 1, 0)
            rank[pd.Series(combined(self.cell, rank)).duplicated()] = _NEVER
            return rank, Decision(own.name, f"each count is repeated for every {own.name!r}, and is read once.")
        chosen = any(each.column == own.name and not each.exclude for each in conditions(self.options.where))
        safe = are_apart(own, self.present) if own.kind == "age" else chosen or not says(own.name, MEASURE)
        safe = safe and not self._has_subtotal()
        if safe and (self.options.sum_parts or (chosen and not says(own.name, MEASURE))):
            return self._adding(np.ones(len(self.cell), dtype=bool), "as the options ask")
        raise self._question(safe and (chosen or own.kind is not None))

    @cached_property
    def label(self) -> np.ndarray:
        return self.own.of_cells(self.found)

    @cached_property
    def present(self) -> np.ndarray:
        return np.bincount(self.label, minlength=len(self.own.labels)) > 0

    @cached_property
    def missing(self) -> np.ndarray:
        return self.found.cells["value"].isna().to_numpy()

    @cached_property
    def table(self) -> np.ndarray:
        """Labels by some of the cells, spread over the table."""
        step = max(1, (self.cell.max() + 1) // _PROBES)
        some = (self.cell % step == 0) & ~self.missing
        table = np.zeros((len(self.own.labels), self.cell.max() // step + 1))
        np.add.at(table, (self.label[some], self.cell[some] // step), self.found.cells["value"].to_numpy()[some])
        return table

    def _totals(self) -> np.ndarray:
        """The labels that are named as totals, unless another holds more people, as beside the total of births."""
        people = self.present & ~self.own.where(lambda label: says(label, NOT_PEOPLE))
        totals = self.own.where(is_total) & people
        if totals.any() and self.own.kind is None:
            short = (1.05 * self.table + 10 < self.table[people].max(axis=0)) & (self.table > 0)
            totals &= 2 * short.sum(axis=1) <= (self.table > 0).sum(axis=1)
        return totals

    def _taking(self, label: int, why: str, fallback: np.ndarray | None = None) -> tuple[np.ndarray, Decision]:
        """One label's rows, and where a cell has none with a count, those that `fallback` ranks."""
        rank = np.full(len(self.cell), _NEVER) if fallback is None else fallback
        rank = np.where(self.label == label, np.where(self.missing, _NEVER - 1, -1), rank)
        name, text = self.own.name, self.own.labels[label]
        alone = fallback is None or np.isin(self.cell[(rank < _NEVER) & ~self.missing], self.cell[rank < 0]).all()
        option = ("--where", f"{name}={text}") if alone and self.own.kind != "age" else ()
        return rank, Decision(name, f"read the rows where {name!r} is {text!r}, {why}.", option)

    def _adding(self, parts: np.ndarray, why: str) -> tuple[np.ndarray, Decision]:
        labels = self.own.labels[np.unique(self.label[parts])]
        text = f"added up the rows of {self.own.name!r} ({listing(labels, 4)}), {why}."
        if self.own.kind != "age" and (short := (np.bincount(self.cell[parts]) < min(len(labels), 2)).sum()):
            text += f" In {short:,} of the sums a row is absent, and is taken as zero."
        return np.where(parts, 0, _NEVER), Decision(self.own.name, text)

    def _parts(self) -> np.ndarray | None:
        """The rows that are certainly all the parts of a whole: both sexes, every age, grades, or town and country."""
        own = self.own
        unknown = own.where(is_unknown)
        useful = ~(unknown[self.label] & self.missing)
        if own.kind == "age":
            groups = age_groups(own, self.found)
            dates = np.unique(self.found.cells["date"].to_numpy()[~self.missing & ~own.where(is_total)[self.label]])
            whole = all((spans := groups[date]) is not None and cover_everyone(own, spans) for date in dates)
            return in_groups(own, self.found, groups) & useful if whole and len(dates) else None
        parts = self.present & ~own.where(lambda label: is_total(label) or says(label, NOT_PEOPLE)) & ~unknown
        third = parts & own.where(lambda label: plain(label) in _THIRD_SEX)
        both = own.kind == "sex" and sorted(own.labels[parts & ~third].map(plain).value_counts()) == [1, 1]
        return (parts | unknown)[self.label] & useful if both or are_settlements(own.labels) else None

    def _is_sum_of_the_rest(self, label: int) -> bool:
        total = self.table[label]
        close = np.abs(2 * total - self.table.sum(axis=0)) <= np.maximum(0.002 * total, np.minimum(0.02 * total, 10))
        return bool(self.table.any(axis=1).sum() > 2 and (total > 0).sum() > 1 and close[total > 0].mean() >= 0.9)

    def _is_repeated(self) -> bool:
        """Whether the population stands beside another count, such as cases by disease, in each of that one's rows."""
        if self.own.kind is not None or self.options.sum_parts:
            return False
        values = self.found.cells["value"].groupby(self.cell).agg(["min", "max", "count"]).dropna()
        return bool((values["min"] == values["max"]).all() and values["max"][values["count"] > 1].nunique() > _FEWEST)

    def _has_subtotal(self) -> bool:
        table = self.table[np.argsort(-self.table.sum(axis=1))]
        return any(parts_of(table[place], table[place + 1 :]) is not None for place in range(min(4, len(table))))

    def _question(self, addable: bool) -> Question:
        name, labels, found = self.own.name, self.own.labels[self.present], self.found
        remedy = f'Choose one with --where "{name}={labels[0]}"' + ", or add them up with --sum-parts" * addable
        if not (addable or says(name, MEASURE) or self.own.kind):
            remedy += ", or repeat --where for each of those that together hold everyone once"
        if not is_dimension(found.table, name):
            remedy += f'; or if they are areas, give --id "{found.key}+{name}"'
        return Question(
            f"{found.what}: an area has a row for each {name!r}: {listing(map(repr, labels), 20)}. {remedy}.",
            f"Which {name!r} of {found.what} is the population?",
            [("--sum-parts",)] * addable + [("--where", f"{name}={label}") for label in labels],
        )


def _rank(label: str) -> int:
    """The rank of a label that names the population, with or without a day, or a plain number as against a rate."""
    text = found[1] if (found := split_date(f"{without_footnote(label.lower())} 2000")) else label
    own = count_rank(text) if len(text.strip()) > 2 else None
    return own if own is not None and own < PROJECTION else PROJECTION if says(label, VALUE) else _NEVER
