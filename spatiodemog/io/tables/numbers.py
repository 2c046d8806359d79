"""Numbers as people type them: with separators, decimal commas and marks for missing values."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...common.ids import as_text
from ...common.messages import InputError, counted, fault, note
from ..files.disk import record
from .headers import count_rank, is_count
from .words import VALUE, says

MISSING = r"(?i)[-–—.…:*?/]*|: ?@?[a-z]{1,3}|\[[a-z]\]|\(?(?:x|n|s|d|na|n/a|n\.a\.|nan|null|none|missing)\)?|#n/a|<na>"
NUMERIC = r"[-−+]?[$€£]?[.,]?\d[\d.,'\x{2019} \x{a0}\x{202f}\x{2009}]*(?:[eE][-+]?\d+)? ?%?"
# Marks beside a number, such as p for provisional. Not k or m, which multiply it.
FLAGS = (
    r"(?: ?(?:[bcdeinprsuvz]{1,3}|[EPR]|[*†‡ᴱᵖʳ¹²³⁴-⁹]{1,3}\)?|[a-z]\)|"
    r"\((?:[a-zA-Z]{1,2}|r ?\d+|\d)\)|\[\w{1,8}\])| \d\))"
)

_SAMPLE = 300
_PLAIN = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_SPACE = r"['\x{2019} \x{a0}\x{202f}\x{2009}]"


def matches(text: pd.Series | pd.Index | np.ndarray, pattern: str) -> np.ndarray:
    """Which texts are the pattern, whole. Arrow's engine does this in one pass, and in linear time."""
    found = pc.match_substring_regex(pa.array(text, pa.large_string(), from_pandas=True), f"^(?:{pattern})$")
    return found.fill_null(False).to_numpy(zero_copy_only=False)


def floats(cells: pd.Series) -> pd.Series:
    """The cells that are plain numbers; missing for the rest."""
    if pd.api.types.is_numeric_dtype(cells):
        values = cells.to_numpy(float, na_value=np.nan)
    else:
        text = pa.array(as_text(cells), pa.large_string())
        try:
            values = np.asarray(text.cast(pa.float64()))
        except pa.ArrowInvalid:
            plain = pc.if_else(pc.match_substring_regex(text, f"^{_PLAIN}$"), pc.utf8_ltrim(text, "+"), None)
            values = plain.cast(pa.float64()).to_numpy(zero_copy_only=False)
    return pd.Series(np.where(np.isfinite(values), values, np.nan), index=cells.index, name=cells.name)


def holds_numbers(cells: pd.Series) -> bool:
    """Whether most of a column's filled cells are numbers."""
    if pd.api.types.is_numeric_dtype(cells):
        return True
    text = as_text(cells.iloc[:: max(1, len(cells) // _SAMPLE)])
    text = text[~matches(text, MISSING)]
    return bool(matches(text, f"{NUMERIC}{FLAGS}?").mean() >= 0.5) if len(text) else bool(floats(cells).notna().any())


def unflagged(cells: pd.Series, decimal: str | None) -> tuple[pd.Series, pd.Series]:
    """The cells without the flags beside their numbers, and those flags by position. `decimal` is the file's mark.

    >>> cells, flags = unflagged(pd.Series(["40827", "48514 b", ": "]), None)
    >>> floats(cells).tolist(), flags.to_dict()
    ([40827.0, 48514.0, nan], {1: 'b'})
    """
    text = _marked_text(cells)
    text = text[matches(text, NUMERIC + FLAGS) & ~matches(text, NUMERIC)] if len(text) else text
    if text.empty:
        return cells, text
    parts = text.str.extract(f"^(.*?)({FLAGS})$")
    bare = cells.to_numpy(object, copy=True)
    bare[text.index] = parts[0].to_numpy()
    sure = parts[0] if decimal else parts[0][~matches(parts[0], f"{_groups(',')}|{_groups('.')}")]
    values = _parsed(sure, decimal or ".").dropna()
    bare[values.index] = values.to_numpy()
    return pd.Series(bare, index=cells.index, name=cells.name, dtype=object), parts[1].str.strip()


def numbers(cells: pd.Series) -> pd.Series:
    """Counts as numbers, missing where blank or so marked. Text, and text that could be read two ways, is refused.

    The name of `cells` says where they are from, for messages.
    """
    values = floats(cells)
    unread = values.isna().to_numpy()  # a Series as the mask would make pandas hash every id
    rest = pd.Series(as_text(cells[unread]), index=cells.index[unread], dtype=str)
    rest = rest[~matches(rest, MISSING)]
    unsure = rest[matches(rest, _groups(","))]
    if values.max() < 1000 and not pd.api.types.is_numeric_dtype(cells):
        typed = _text_cells(cells)
        typed = typed[typed.str.contains(".", regex=False, na=False)]
        unsure = pd.concat([unsure, typed]) if len(typed) and matches(typed, _groups(".")).all() else unsure
    if len(unsure):
        fault(
            f"{cells.name}: {unsure.iloc[0]!r} for {unsure.index[0]} could have a decimal mark or a thousands "
            "separator. Name the file's decimal mark with --decimal point or --decimal comma."
        )
    elif len(rest):
        cases = (f"{id}: {text!r}" for id, text in rest.items())
        fault(
            f"{cells.name}: the count is not a number in {counted(cases, 'row')}. "
            "Write a plain number, or leave the cell blank if it is unknown."
        )
    return values


def without_separators(
    frame: pd.DataFrame, what: str, decimal: str | None, delimiter: str | None, keep: Collection[str]
) -> pd.DataFrame:
    """The frame with numbers for the text that only this file's conventions make a number.

    What remains in doubt is left as text, for `numbers` to refuse if it is needed. Columns in `keep` stay as they are.
    """
    if decimal not in (None, ".", ",", "point", "comma"):
        raise InputError(f"The decimal mark is point or comma, not {decimal!r}.")
    decimal = {"point": ".", "comma": ","}.get(decimal or "", decimal)
    names = [str(name).strip().lower() for name in frame.columns]
    texts = {place: _numeric_text(frame.iloc[:, place]) for place, name in enumerate(names) if name not in keep}
    texts = {place: text for place, text in texts.items() if len(text)}
    plain = {place for place, text in texts.items() if matches(text, _PLAIN).all()}
    shown = {
        place: {mark for mark in ("." if place in plain else ".,") if _shows(text, mark)}
        for place, text in texts.items()
    }
    in_file, frame = set().union(*shown.values()), frame.copy(deep=False)
    frame.attrs = frame.attrs | {"decimal": decimal}
    for place, text in texts.items():
        mark = decimal or _mark(text, shown[place], in_file, delimiter, _of_people(names[place], delimiter))
        if mark is None or (mark == "." and decimal is None and place in plain):
            continue
        values = _parsed(text, mark).dropna()
        if mark == "," and decimal is None and not in_file and matches(text, _groups(".")).any():
            note(f"{what}: the points in {names[place]!r} are read as thousands separators. If not, --decimal point.")
        if mark == "," and (strays := matches(text.drop(values.index), _PLAIN)).any():
            fault(
                f"{what}: column {names[place]!r} has a decimal point in {text.drop(values.index)[strays].iloc[0]!r}, "
                "where commas are the decimal mark. Use one mark throughout, and name it with --decimal."
            )
        cells = frame.iloc[:, place].to_numpy(object, copy=True)
        cells[values.index] = values.to_numpy()
        whole = len(values) == frame.iloc[:, place].count()
        frame.isetitem(place, pd.Series(cells, index=frame.index, dtype=float if whole else object).infer_objects())
        frame.attrs["decimal"] = mark
        record(what, "decimal mark", "comma" if mark == "," else "point")
    return frame


def _of_people(name: str, delimiter: str | None) -> bool:
    return is_count(name) or (delimiter in (";", "\t") and (count_rank(name) is not None or says(name, VALUE)))


def _text_cells(cells: pd.Series) -> pd.Series:
    """The cells that hold text, as against a workbook's numbers."""
    if isinstance(cells.dtype, pd.StringDtype):
        return cells
    if cells.dtype != object:
        return pd.Series(dtype=str)
    return cells[np.array([isinstance(cell, str) for cell in cells], dtype=bool)].astype(str).str.strip()


def _numeric_text(cells: pd.Series) -> pd.Series:
    """The cells that are text and look like numbers, by position; none if they are all bare digits."""
    if len(cells) > 5000 and matches(_text_cells(cells.iloc[:: len(cells) // 200]), r".*\pL{4}.*").sum() > 190:
        return pd.Series(dtype=str)
    text = _marked_text(cells)
    if len(text) > 5000 and text.iloc[:1000].nunique() < 100 and not matches(text.unique(), NUMERIC).any():
        return text[:0]
    return text[matches(text, NUMERIC)] if len(text) else text


def _marked_text(cells: pd.Series) -> pd.Series:
    if not (pd.api.types.is_string_dtype(cells) or cells.dtype == object):
        return pd.Series(dtype=str)
    text = _text_cells(cells.reset_index(drop=True))
    if pc.all(pc.utf8_is_decimal(pa.array(text, pa.large_string(), from_pandas=True))).as_py() is not False:
        return text[:0]
    return text


def _groups(mark: str) -> str:
    """One to three digits, the mark and three digits: a thousands separator, or else a decimal mark."""
    return rf"[-−+]?[$€£]?[1-9]\d{{0,2}}[{mark}]\d{{3}}"


def _form(mark: str) -> str:
    """A number whose decimal mark is `mark`. Groups of two digits are those of Indian lakhs."""
    other = "," if mark == "." else r"\."
    whole = rf"\d*|[1-9]\d{{0,2}}(?:(?:{other}\d{{2,3}})*{other}\d{{3}}|(?:{_SPACE}\d{{3}})+)"
    return rf"[-−+]?[$€£]?(?:{whole})(?:[{mark}]\d*)?(?:[eE][-+]?\d+)? ?%?"


def _shows(text: pd.Series, mark: str) -> bool:
    """Whether some cell is a number with this decimal mark and not with the other."""
    other = "," if mark == "." else "."
    return any((matches(part, _form(mark)) & ~matches(part, _form(other))).any() for part in (text[:50], text))


def _mark(text: pd.Series, own: set[str], in_file: set[str], delimiter: str | None, counts: bool) -> str | None:
    """A column's decimal mark: from its own cells, else from the file's, else from the delimiter."""
    if own:
        return "," if "," in own else "."
    whole_people = counts or matches(text, r"\d{1,3}").any()
    if matches(text, _groups(",")).any():
        if in_file == {","}:
            return None if counts else ","
        return "." if in_file == {"."} or (delimiter != ";" and not in_file) else None
    if matches(text, _groups(".")).any():
        mixed = counts and matches(text, _groups(".")).sum() >= 10 and matches(text, r"\d{1,3}").any()
        return "," if in_file == {","} or (not in_file and (mixed or (delimiter == ";" and whole_people))) else None
    return "."


def _parsed(text: pd.Series, mark: str) -> pd.Series:
    digits = text[matches(text, _form(mark))].str.replace("−", "-").str.replace(rf"[^\d{mark}eE+-]", "", regex=True)
    return floats(digits.str.replace(",", "."))
