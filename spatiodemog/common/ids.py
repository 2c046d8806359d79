"""Area ids: always text, and the only thing that tables are joined on."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from typing import TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from .messages import InputError, counted, listing, note

# A code and a name in one cell, as in "28079 Madrid", "AT: Austria" and "Madrid (28079)".
CODE_AND_NAME = (
    re.compile(r"(?P<code>[A-Z]{0,4}-?\d[\dA-Z.]*)(?:\s*[-–:|]\s+|\s+|[:|_])(?P<name>[^\W\d_].*|'.*)"),
    re.compile(r"(?P<code>[A-Z][\dA-Z_]*): ?(?P<name>\S.*)"),
    re.compile(r"(?P<name>.*[^\W\d_].*?)\s*[(\[](?P<code>[A-Z]{0,4}\d{2,}[\dA-Z]*)[)\]]"),
)

Labelled = TypeVar("Labelled", pd.Series, pd.DataFrame)


def as_text(values: Iterable[object]) -> pd.Index:
    """Trimmed text, with whole numbers free of a decimal point and missing values empty.

    >>> list(as_text([6037.0, " 06037", None]))
    ['6037', '06037', '']
    """
    index = pd.Index(values, tupleize_cols=False)
    if index.inferred_type == "string":
        return (index.fillna("") if index.hasnans else index).str.strip().astype(str)
    if index.dtype.kind in "iu" and not index.hasnans:
        return index.astype(str)
    return pd.Index([_text(value) for value in index], dtype=str)


def _text(value: object) -> str:
    if pd.isna(value) is True:
        return ""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value).strip()


def distinct(values: pd.Series | pd.Index) -> tuple[np.ndarray, pd.Index]:
    """Each value's place among the distinct texts, and those texts in the order in which they come.

    >>> places, texts = distinct(pd.Series([7.0, None, "7"]))
    >>> places.tolist(), texts.tolist()
    ([0, 1, 0], ['7', ''])
    """
    if isinstance(values.dtype, pd.StringDtype) or values.dtype == object:
        texts = pd.Index(values) if isinstance(values.dtype, pd.StringDtype) else as_text(values)
        if in_order(texts[:100]) and in_order(texts := as_text(texts)):
            return np.arange(len(texts)), texts
        found = _arrow(texts).fill_null("")
        found = (found.combine_chunks() if isinstance(found, pa.ChunkedArray) else found).dictionary_encode()
        places, kinds = found.indices.to_numpy().astype(np.int64), pd.Index(found.dictionary.to_pandas(), dtype=str)
    else:
        places, kinds = pd.factorize(values, use_na_sentinel=False)
    texts = as_text(kinds)
    if not repeats(texts):
        return places, texts
    again, texts = pd.factorize(texts)
    return again[places], texts


def code_and_name(text: str) -> tuple[str, str] | None:
    """The two parts of a cell that holds both.

    >>> code_and_name("28079 Madrid"), code_and_name("Madrid (28079)"), code_and_name("Ward 12")
    (('28079', 'Madrid'), ('28079', 'Madrid'), None)
    """
    return next(((found["code"], found["name"]) for form in CODE_AND_NAME if (found := form.fullmatch(text))), None)


def one_spelling(labels: pd.Series, what: str) -> pd.Series:
    """The labels as text. Those that differ only in case, spacing or Unicode form are spelled as most of them are."""
    places, texts = distinct(labels)
    keys = pd.Index(["".join(unicodedata.normalize("NFKC", text).casefold().split()) for text in texts])
    keys = keys.where(texts.str.contains(r"[^\d\s]"), texts)  # the codes "1 11" and "11 1" are not one
    if keys.has_duplicates:
        uses = pd.DataFrame({"key": keys, "text": texts, "uses": -np.bincount(places)}).sort_values(["uses", "text"])
        usual = pd.Index(uses.groupby("key")["text"].transform("first").sort_index())
        pairs = (f"{old!r} as {new!r}" for old, new in zip(texts, usual, strict=True) if old != new)
        note(f"{what} that differ only in case, spacing or Unicode form are one: read {listing(pairs)}.")
        texts = usual
    return pd.Series(texts.take(places), index=labels.index, name=labels.name)


def filled_ids(values: Iterable[object], what: str) -> pd.Index:
    """The values as ids, refusing blanks. `what` names their source in the message."""
    ids = as_text(values).rename("id")
    blank = np.flatnonzero(ids == "") + 1
    if len(blank):
        raise InputError(f"{what}: no id in {counted(blank, 'data row')}. Fill in the id or delete the row.")
    return ids


def unique_ids(values: Iterable[object], what: str) -> pd.Index:
    """The values as ids, refusing blanks and repeats."""
    ids = filled_ids(values, what)
    if repeats(ids):
        raise InputError(
            f"{what}: duplicate rows for {counted(sorted(ids[ids.duplicated()].unique()), 'id')}. "
            "Merge the rows, or choose an id column that is unique."
        )
    return ids


def repeats(ids: pd.Index) -> bool:
    """Whether any id comes twice. Like `in_order` and `positions`, it makes no Python object for each id."""
    return not in_order(ids) and pc.count_distinct(_arrow(ids)).as_py() < len(ids)


def in_order(ids: pd.Index) -> bool:
    """Whether each id is after the one before."""
    text = _arrow(ids)
    return len(ids) < 2 or pc.all(pc.less(text[:-1], text[1:])).as_py()


def positions(ids: pd.Index, within: pd.Index) -> np.ndarray:
    """The place of each id in `within`, or −1."""
    return pc.index_in(_arrow(ids), _arrow(within)).fill_null(-1).to_numpy()


def _arrow(ids: pd.Index) -> pa.Array:
    return pa.array(ids, pa.large_string())


def respell(ids: pd.Index, reference: pd.Index, what: str | None) -> pd.Index:
    """Spell `ids` as `reference` does, where a file format has changed them and the match is one to one.

    Spreadsheets drop leading zeros and add ``.0``; weights files cannot hold spaces; US downloads wrap a GEOID
    as ``0500000US06037`` or ``G0600370``. `what` names the ids in the warning; without it there is none.
    """
    if ids.empty or reference.empty or (positions(ids, reference) >= 0).all() or (positions(reference, ids) >= 0).all():
        return ids
    ours, theirs = _by_plain_form(reference.unique()), _by_plain_form(ids.unique())
    changes = {theirs[key]: ours[key] for key in sorted(theirs.keys() & ours.keys()) if theirs[key] != ours[key]}
    if changes and what:
        examples = listing((f"{old} as {new}" for old, new in changes.items()), most=3)
        note(f"{what}: matched ids that differ only in zeros, spaces or a prefix: {examples}.")
    return ids.map(lambda value: changes.get(value, value))


def _by_plain_form(ids: pd.Index) -> dict[str, str]:
    plain = pd.Index([_plain_form(value) for value in ids])
    alone = ~plain.duplicated(keep=False)
    return dict(zip(plain[alone], ids[alone], strict=True))


def _plain_form(id: str) -> str:
    if not id.isdigit() and (parts := code_and_name(id)):
        id = parts[0]
    if nhgis := re.fullmatch(r"G(\d\d)0(?:(\d{3})0(\d{5,7}|\d{10})?|(\d{5}))?", id):
        id = "".join(nhgis.groups(""))
    id = re.sub(r"\s", "_", re.sub(r"^\d{3}\w{4}US", "", id))
    return re.sub(r"^0*(\d+)([.,]0+)?$", r"\1", id)


def unmatched(ids: pd.Index, reference: pd.Index, what: str, other: str) -> str:
    """The ids that only one side has, listed both ways; empty if there are none."""
    sides = [
        (own[positions(own, others) < 0].unique().sort_values(), here, there)
        for own, others, here, there in ((ids, reference, what, other), (reference, ids, other, what))
    ]
    return "; ".join(f"{counted(only, 'id')} in {here} but not in {there}" for only, here, there in sides if len(only))


def require_same(ids: pd.Index, reference: pd.Index, what: str, other: str) -> None:
    """Refuse two sets of ids that differ, listing the differences both ways."""
    if strays := unmatched(ids, reference, what, other):
        raise InputError(f"Unmatched ids: {strays}. Correct the ids, or remove those areas.")


def aligned(values: Labelled, ids: pd.Index, what: str, other: str = "the panel") -> Labelled:
    """The rows of `values` in the order of `ids`. Every id must be on both sides."""
    if not isinstance(values, pd.Series | pd.DataFrame):
        raise InputError(f"{what} must be a pandas Series or DataFrame indexed by area id.")
    if values.index is ids or values.index.equals(ids):
        return values.set_axis(ids).copy()
    own = unique_ids(values.index, what)
    if len(own) != len(ids) or ((rows := positions(ids, own)) < 0).any():
        own = respell(own, ids, what)
        require_same(own, ids, what, other)
        rows = positions(ids, own)
    return values.iloc[rows].set_axis(ids)


def some_areas(given: pd.Series | float | None, ids: pd.Index, what: str, least: float = 0) -> pd.Series:
    """Numbers for any of the areas, or one for all, in the order of `ids`; missing for the rest."""
    cells: pd.Series = given if isinstance(given, pd.Series) else pd.Series(given, index=ids)
    cells = cells.set_axis(respell(unique_ids(cells.index, what), ids, what))
    if len(unknown := cells.index.difference(ids)):
        raise InputError(f"{what} name {counted(unknown, 'id')} that the data lack. Correct or remove those rows.")
    values = pd.to_numeric(cells, errors="coerce").astype(float)
    if (bad := cells.notna() & ~(values >= least)).any():
        raise InputError(f"{what} of {counted(cells.index[bad])} are not numbers from {least:g} up. Correct them.")
    return values.reindex(ids)
