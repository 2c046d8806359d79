"""Find the columns that identify the areas."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from ...common.ages import is_total, is_unknown, sex_of, span
from ...common.ids import as_text, code_and_name, distinct, repeats, respell
from ...common.messages import listing
from .decisions import Decision, Question, announce
from .frames import column, named, tidy_name
from .headers import is_count, meaning
from .numbers import MISSING, NUMERIC, matches
from .stubs import HEADING, INDENT
from .words import AGE, AREA, CODE, FLAG, ID_NAMES, MEASURE, NAME, ORIGIN, SETTLEMENT, SEX, TOTAL, TRAIT, says

_SAMPLE = 2000
_CODE = r"[A-Za-z]{0,4}[-_]?\d[\w.-]*|[A-Z]{2,3}"


class Key(NamedTuple):
    """The columns that make up the id; none if the table is of one area. `within` tells apart names that repeat."""

    columns: tuple[str, ...]
    within: str | None = None

    def __str__(self) -> str:
        return "+".join(self.columns)


def key_named(frame: pd.DataFrame, text: str) -> Key | None:
    """The key that the user wrote, such as ``state+county``, if the frame has its columns."""
    if (whole := named(frame, text)) is not None:
        return Key((whole,))
    parts = [named(frame, part) for part in text.split("+")]
    return None if None in parts else Key(tuple(filter(None, parts)))


def chosen_key(frame: pd.DataFrame, text: str, what: str, option: str) -> Key:
    key = key_named(frame, text) or Key(tuple(column(frame, part, what, option) for part in text.split("+")))
    return key._replace(within=HEADING) if HEADING in frame and not is_dimension(frame, HEADING) else key


def find_id(frame: pd.DataFrame, what: str, option: str = "--id") -> str:
    """The one column that identifies the areas."""
    date = next((name for name in ("year", "date") if name in frame.columns), None)
    key, decisions = find_key(frame, date, (), None, what, option)
    if len(key.columns) != 1 or key.within:
        raise _which(frame, what, option, key.columns)
    announce(what, decisions)
    return key.columns[0]


def find_key(
    frame: pd.DataFrame, date: str | None, counts: Collection[str], known: pd.Index | None, what: str, option: str
) -> tuple[Key, list[Decision]]:
    """The id: the column that the file or a usual name points to, else the finest that is no dimension.

    `known` are the ids that the table will be joined to, which settle a choice among equals.
    """
    if (stated := _stated(frame, date)) is not None:
        return chosen_key(frame, stated, what, option), []
    dates = np.zeros(len(frame), dtype=int) if date is None else distinct(frame[date])[0]
    labels = {name: distinct(frame[name]) for name in frame.columns if _may_identify(frame, name, date, counts)}
    places = _areas_only(frame, labels, dates)
    if not places:
        raise _which(frame, what, option, ())
    fineness = {name: _variety(each, dates) for name, each in places.items()}
    finest = [name for name in places if fineness[name] == max(fineness.values())]
    coded = [name for name in places if is_code(labels[name][1])]
    key = _in_parts(places, dates, fineness, coded, labels)
    if key is None or (known is not None and _matched(labels, finest, known)):
        best = _best(frame, finest, coded, labels, known, what, option)
        key = Key((best,), _qualifier(best, labels, places, dates, best in coded))
        if key.within and best in coded and says(key.within, AREA, CODE) and known is not None:
            key = Key((key.within, best))
    if key.within is not None:
        text = f"the column {str(key)!r} is taken as the id, with {key.within!r} added where it repeats."
        return key, [Decision("id", f"{text} Choose another with {option}.")]
    text = f"the column{' ' if len(key.columns) == 1 else 's '}{str(key)!r} {'is' if len(key.columns) == 1 else 'are'}"
    return key, [Decision("id", f"{text} taken as the id. Choose another with {option}.", (option, str(key)))]


def name_column(frame: pd.DataFrame, key: Key, date: str | None) -> str | None:
    """The column of the areas' names: ``name``, or one of text that goes with the id and is named or placed so."""
    if "name" in frame.columns or not key.columns:
        return "name" if "name" in frame.columns else None
    id, names, spatial = key.columns[-1], list(frame.columns), isinstance(frame, gpd.GeoDataFrame)
    beside = (
        [] if spatial else [id.removesuffix(" code"), *names[max(0, names.index(id) - 1) : names.index(id) + 2][::-1]]
    )
    some = frame.iloc[:: max(1, len(frame) // _SAMPLE)]
    for name in dict.fromkeys([*(name for name in names if says(name, NAME)), *beside]):
        if name in names and name not in (*key.columns, date, HEADING) and frame[name].dtype != "geometry":
            places, texts = distinct(some[name])
            if matches(texts, r".*\pL\pL.*").mean() > 0.8 and not (is_code(texts) or is_dimension(frame, name, texts)):
                areas = _variety(*(distinct(some[each])[0] for each in key.columns))
                if (0.3 if says(name, NAME) else 0.7) * areas < len(texts) and _variety(
                    places, distinct(some[id])[0]
                ) < 1.2 * areas > 1.2:
                    return name
    return None


def readings(label: str) -> list[str]:
    """A label, and its parts if it has a code before it, as in ``T: Total``."""
    code, colon, rest = label.partition(":")
    return [label, rest.strip(), code] if colon and rest else [label, *(code_and_name(label) or ())[1:]]


def kind_of(name: str, labels: pd.Index) -> str | None:
    """``"sex"`` or ``"age"``, if a column's name or all its labels say so."""
    if says(name, SEX, AGE) and len(labels) <= 200 and not says(name, AREA) and "median" not in name:
        return "sex" if says(name, SEX) else "age"
    if len(labels) > 130:
        return None
    parts = [each for each in map(readings, labels) if not any(is_total(one) or is_unknown(one) for one in each)]
    sexes = [next(filter(None, map(sex_of, each)), None) for each in parts]
    if len(sexes) == 2 and set(sexes) == {"female", "male"}:
        return "sex"
    spans = [next(filter(None, map(span, each)), None) for each in parts if not says(name, AREA, CODE)]
    worded = [each for each in parts if not each[0].replace(".", "").isdigit()]
    return "age" if len(worded) > 1 and spans and None not in spans and min(filter(None, spans))[0] <= 0 else None


def is_dimension(frame: pd.DataFrame, name: str, labels: pd.Index | None = None) -> bool:
    """Whether a column tells sexes, ages, variables or the like apart, and so no areas."""
    labels = distinct(frame[name])[1] if labels is None else labels
    trait = says(name, ORIGIN) or (says(name, MEASURE, TRAIT) and not says(name, AREA))
    return trait or kind_of(name, labels) is not None


def are_settlements(labels: pd.Index) -> bool:
    """Whether the labels are town and country, and perhaps their total."""
    parts = [label for label in labels[:4] if not is_total(label)]
    return len(labels) < 4 and len(parts) == 2 and all(says(label, SETTLEMENT) for label in parts)


def _stated(frame: pd.DataFrame, date: str | None) -> str | None:
    if (role := tidy_name(frame.attrs.get("roles", {}).get("geo", ""))) in frame.columns and not says(role, ORIGIN):
        return f"{role} code" if f"{role} code" in frame.columns else role
    usual = [name for name in ID_NAMES if name in frame.columns and name != frame.attrs.get("feature_id")]
    if not usual or (usual[0] not in ("id", "geoid") and {"fips"} < set(usual)):
        return None
    if date is not None and not isinstance(frame, gpd.GeoDataFrame) and len(frame) > 3:
        # Portals number the rows of a long table in a column named id.
        first = as_text(frame[usual[0]].iloc[:_SAMPLE])
        numbered = matches(first, r"\d+").all() and (np.diff(first.astype(float)) == 1).all()
        if numbered and frame[date].nunique() > 1 and not repeats(as_text(frame[usual[0]])):
            return None
    return usual[0]


def _may_identify(frame: pd.DataFrame, name: str, date: str | None, counts: Collection[str]) -> bool:
    cells = frame[name]
    if name in (date, INDENT, *counts) or cells.dtype == "geometry" or is_count(name) or says(name, FLAG):
        return False
    if says(name, CODE) or name in (frame.columns[0], HEADING):
        return True
    text = as_text(cells.iloc[:_SAMPLE])
    if not matches(text, f"{NUMERIC}|{MISSING}").all():
        return meaning(name).year is None or says(name, AREA, NAME)
    if says(name, SEX, AGE):
        return text.nunique() <= min(130, len(text) / 2)
    digits = text[text != ""]
    padded = matches(digits, r"0\d+").any() or (says(name, AREA) and "area" not in name)
    return bool(padded and matches(digits, r"\d+").all())


def _areas_only(
    frame: pd.DataFrame, labels: dict[str, tuple[np.ndarray, pd.Index]], dates: np.ndarray
) -> dict[str, np.ndarray]:
    """Those of the columns that are neither dimensions, nor the numbers of rows or of series."""
    places = {name: each for name, (each, texts) in labels.items() if not is_dimension(frame, name, texts)}
    if any(len(labels[name][1]) > 3 for name in places):
        places = {name: each for name, each in places.items() if not are_settlements(labels[name][1])}
    twins = [each for name, (each, texts) in labels.items() if name not in places and len(texts) > 1]
    places = {
        name: each
        for name, each in places.items()
        if says(name, AREA) or not any(np.array_equal(each, twin) and len(each) > each.max() + 1 for twin in twins)
    }
    if areas := [name for name in places if says(name, AREA)]:
        finest = max(areas, key=lambda name: len(labels[name][1]))
        size = len(labels[finest][1])
        for name in [name for name in places if name not in areas]:
            texts = labels[name][1]
            crossed = _variety(places[name], places[finest]) > max(
                1.5 * len(texts), 0.6 * len(texts) * size, 1.5 * size
            )
            crossed = crossed and not says(name, CODE)
            if crossed or (size == 1 and len(texts) < 9 and any(map(is_total, texts))):
                del places[name]
    dimensions = [each for name, (each, _) in labels.items() if name not in places]
    sizes = {name: len(labels[name][1]) for name in places}
    for rest in ([dates, *dimensions], dimensions):
        if rest and _variety(*rest) > 1:
            series = {size for name in places if (size := _variety(places[name], *rest)) > 1.5 * sizes[name] > 1.5}
            places = {
                name: each
                for name, each in places.items()
                if sizes[name] not in series or _variety(each, *rest) > sizes[name]
            }
    return places


def _variety(*columns: np.ndarray) -> int:
    """How many combinations of the columns there are."""
    return int(combined(*columns).max(initial=-1)) + 1


def combined(*columns: np.ndarray) -> np.ndarray:
    """One number for each combination of the columns' places, from zero up in the order in which they come.

    >>> combined(np.array([1, 0, 1, 1]), np.array([2, 2, 0, 2])).tolist()
    [0, 1, 2, 0]
    """
    key = np.zeros(len(columns[0]), dtype=np.int64)
    for each in columns:
        key = pd.factorize(key)[0] if key.max(initial=0) > 2**31 else key
        key = key * (int(each.max(initial=0)) + 1) + each
    if not len(key) or key.min() < 0 or key.max() > 4 * len(key):
        return pd.factorize(key)[0]
    # A table of counts fills most of its combinations, and indexing is then several times as quick as hashing.
    rows, first = np.arange(len(key)), np.full(key.max() + 1, len(key))
    np.minimum.at(first, key, rows)
    return (np.cumsum(first[key] == rows) - 1)[first[key]]


def is_code(texts: pd.Index) -> bool:
    """Whether the texts are codes rather than names."""
    texts = texts[:_SAMPLE]
    return bool(matches(texts[(texts != "") & ~matches(texts, TOTAL)], _CODE).sum() > 0.9 * max(1, len(texts) - 2))


def _in_parts(
    places: dict[str, np.ndarray],
    dates: np.ndarray,
    fineness: dict[str, int],
    coded: list[str],
    labels: dict[str, tuple[np.ndarray, pd.Index]],
) -> Key | None:
    """Columns of areas, the last of them a number within the others, that together tell more rows apart."""
    parts: list[str] = []
    for name in sorted(places, key=lambda name: name not in coded):
        if says(name, AREA, CODE) and len(labels[name][1]) > 1 and not says(name, NAME):
            before = _variety(dates, *(places[each] for each in parts))
            after = _variety(dates, places[name], *(places[each] for each in parts))
            parts = parts if after == before else [name] if after == fineness[name] else [*parts, name]
    parts = [name for name in places if name in parts]
    if len(parts) < 2 or parts[-1] not in coded:
        return None
    together = _variety(dates, *(places[name] for name in parts))
    if not says(parts[0], AREA) and _variety(*(places[name] for name in parts)) > 0.9 * math.prod(
        len(labels[name][1]) for name in parts
    ):
        return None  # every pair is there, as of areas and a coded dimension
    finer = together > max(fineness[name] for name in coded)
    return Key(tuple(parts)) if finer and together >= max(fineness.values()) else None


def _matched(labels: dict[str, tuple[np.ndarray, pd.Index]], names: list[str], known: pd.Index) -> str | None:
    """The column that has most of the known ids, if any has half."""
    found = {name: respell(labels[name][1], known, None).isin(known).sum() for name in names}
    best = max(found, key=found.__getitem__)
    return best if 2 * found[best] >= min(len(known), len(labels[best][1])) else None


def _best(
    frame: pd.DataFrame,
    finest: list[str],
    coded: list[str],
    labels: dict[str, tuple[np.ndarray, pd.Index]],
    known: pd.Index | None,
    what: str,
    option: str,
) -> str:
    """One of the columns that tell the rows apart equally well."""
    feature = frame.attrs.get("feature_id")
    finest = sorted(finest, key=lambda name: "" in labels[name][1][:_SAMPLE])
    tiers = (
        [name for name in finest if says(name, CODE) and name != feature],
        [name for name in finest if name == feature],
        [name for name in finest if name in (frame.columns[0], "name")],
        finest,
    )
    found = next(filter(None, tiers))
    if known is not None and len(finest) > 1 and (match := _matched(labels, [*found, *finest], known)):
        return match
    codes = [name for name in found if name in coded and not name.endswith(("objectid", "fid"))]
    # A layer's id is the one that tables are joined on, and a wrong one could match by chance.
    if len(found) == 1 or len(codes) == 1 or (codes and not isinstance(frame, gpd.GeoDataFrame)):
        return (codes or found)[0]
    raise _which(frame, what, option, found)


def _qualifier(
    name: str,
    labels: dict[str, tuple[np.ndarray, pd.Index]],
    places: dict[str, np.ndarray],
    dates: np.ndarray,
    coded: bool,
) -> str | None:
    """The column, such as the county, that tells apart the few areas which share a name."""
    own, texts = labels[name]
    alone = _variety(own, dates)
    gains = {other: _variety(own, dates, each) - alone for other, each in places.items() if other != name}
    if gains.get(HEADING) and _variety(own, places[HEADING]) < len(texts) * len(labels[HEADING][1]):
        return HEADING
    nested = [other for other, gain in gains.items() if 0 < gain < alone * (1 if says(other, AREA) else 0.5)]
    ranks = {other: (gains[other], says(other, AREA), -len(labels[other][1])) for other in nested}
    return None if coded or not nested else max(nested, key=ranks.__getitem__)


def _which(frame: pd.DataFrame, what: str, option: str, likely: Collection[str]) -> Question:
    names = [name for name in frame.columns if name != INDENT]
    return Question(
        f"{what}: which column identifies the areas? Set {option} to one of {listing(names, 30)}.",
        f"Which column of {what} identifies the areas?",
        [(option, name) for name in likely],
    )
