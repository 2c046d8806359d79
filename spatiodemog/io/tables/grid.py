"""Find the table in a sheet of cells: its header under any titles, and its rows above any footnotes."""

from __future__ import annotations

import re
from datetime import datetime
from itertools import dropwhile

import numpy as np
import pandas as pd

from ...common.ids import as_text
from ...common.messages import InputError, counted, listing, note
from ..files.disk import record
from .dates import YEAR
from .headers import meaning
from .numbers import FLAGS, MISSING, NUMERIC, matches

_LOOK = 200
_DATE = rf"{YEAR}(?:\.(?:0|25|5|75)|{FLAGS})?|\d\d?\. ?\d\d?\. ?{YEAR}"
_FOOTNOTE = (
    r"(?is)(?:(?:data )?sources?|(?:foot)?notes?|quelle|fuente|fonte|bron|notas?|citation)\b\W.*|"
    r"(?:source|note)s?|[*†#©].*"
)
_PROSE = r"(?s)\S+\s+\S+\s+\S.*|.*:|\(\w\).*|_+"


def table_in(cells: pd.DataFrame, what: str, lengths: pd.Series | None = None) -> pd.DataFrame:
    """The rows under their header. `cells` are missing where blank; `lengths` are those of a text file's rows.

    The rows keep their places in the sheet as their index. ``attrs`` holds the ``title``, the ``places`` of the
    columns, and the ``descriptions`` in a second header row, by column name.
    """
    cells = cells.reset_index(drop=True)
    filled = cells.notna()
    cells = cells.loc[filled.any(axis=1), filled.any(axis=0)]
    if len(cells) < 2:
        raise InputError(f"{what} has no data. It needs a header row and one row per area.")
    top = _texts(cells[:_LOOK])
    names, first, last = _header(top)
    if titles := _lines(top.loc[: first - 1]):
        note(f"{what}: skipped {counted(titles, 'line')} above the header.")
    record(what, "header", f"row {first + 1}" if first == last else f"rows {first + 1} to {last + 1}")
    if _numbers_the_columns(below := top.loc[last + 1 :]):
        last = below.index[0]
        note(f"{what}: row {last + 1} numbers the columns, and is not an area.")
    described = _descriptions(top.loc[last + 1 :])
    body = _without_footnotes(cells.loc[last + 1 :][int(described is not None) :], what)
    if body.empty:
        raise InputError(f"{what} has no data. It needs a header row and one row per area.")
    if lengths is not None:
        _require_even(lengths[body.index], lengths[first], body, what)
    repeats = body[body.iloc[:, 0] == names.iloc[0]]
    if len(repeats := repeats.index[(repeats.fillna("") == names).all(axis=1)]):
        note(f"{what}: skipped the header where it is repeated, in {counted(repeats + 1, 'row')}.")
    used = (names != "") | body.notna().any()
    names = pd.Series([name or f"column {place + 1}" for place, name in names.items()], index=names.index)
    table = body.drop(repeats).loc[:, used].set_axis(names[used].tolist(), axis=1)
    table.attrs = {
        "title": " ".join(filter(None, top.loc[: first - 1].to_numpy().ravel())),
        "places": list(names.index[used]),
    }
    if described is not None:
        note(f"{what}: row {int(str(described.name)) + 1} describes the columns, and is not an area.")
        table.attrs["descriptions"] = dict(zip(names.str.lower(), described.str.lower(), strict=True))
    return table


def has_counts(cells: pd.DataFrame) -> bool:
    """Whether a sheet seems to hold a table, as against notes on one."""
    return bool(_figures(_texts(cells[:_LOOK])).sum(axis=1).gt(0).sum() > 1) if cells.shape[1] > 1 else False


def _where(text: pd.DataFrame, pattern: str) -> pd.DataFrame:
    return pd.DataFrame(matches(text.to_numpy().ravel(), pattern).reshape(text.shape), text.index, text.columns)


def _texts(cells: pd.DataFrame) -> pd.DataFrame:
    """A few rows as text, in one block, so that a pattern is matched once for all their columns."""
    flat = [cell.date().isoformat() if isinstance(cell, datetime) else cell for cell in cells.to_numpy(object).ravel()]
    texts = as_text(pd.Index(flat, dtype=object)).to_numpy(object)
    return pd.DataFrame(texts.reshape(cells.shape), cells.index, cells.columns, dtype=object)


def _figures(text: pd.DataFrame) -> pd.DataFrame:
    """Cells that hold a number which is no date, and so belong to the data and not to a header."""
    return _where(text, f"{NUMERIC}{FLAGS}?") & ~_where(text, _DATE)


def _header(top: pd.DataFrame) -> tuple[pd.Series, int, int]:
    """The names, and the first and last row that hold them.

    The header is the row above the data that covers most of their columns. A row next to it may fill its gaps.
    """
    filled, data = top != "", _figures(top).any(axis=1)
    rows = filled[data & (filled.sum(axis=1) > 1)]
    columns = (rows if len(rows) else filled).mean() >= 0.5
    cover = filled.loc[:, columns].sum(axis=1) / max(1, columns.sum())
    wide = (cover > 0.5) | (cover == cover.max())
    above = cover[~(data & wide).cummax()]
    best = wide.idxmax()
    if len(above) and (own := filled.loc[above.idxmax(), columns]).sum() > 1:
        # The columns of labels at the left may have no names.
        best = above.idxmax() if above.max() >= 0.5 or (own.iloc[-1] and own.equals(own.cummax())) else best
    names, first, last = top.loc[best], best, best
    numeric = columns & _figures(top).any()
    while last + 1 in above.index and _spans(names[columns], top.loc[last + 1][columns], numeric):
        names, last = _stacked(names, top.loc[last + 1]), last + 1
    while first - 1 in above.index and _spans(top.loc[first - 1][columns], names[columns], numeric):
        if first < last and not names[numeric].duplicated().any() and filled.loc[first - 1].iloc[0]:
            break
        names, first = _stacked(top.loc[first - 1], names), first - 1
    return names, first, last


def _stacked(upper: pd.Series, lower: pd.Series) -> pd.Series:
    over = upper.where(upper != "").ffill().fillna("")
    return (over.where(lower != "", upper) + " " + lower).str.strip()


def _spans(upper: pd.Series, lower: pd.Series, numeric: pd.Series) -> bool:
    """Whether two rows are one header, with cells above that are merged or repeated over several columns."""
    blank, numeric = upper == "", numeric[upper.index]
    if blank.iloc[1:].all() or (blank & (lower == "") & numeric & (~blank).cummax()).any():
        return False
    if upper[numeric & ~blank].duplicated().any():
        return bool((lower[numeric & ~blank] != "").all())
    if not (blank & (lower != "")).any():
        return False
    return "" in (upper.iloc[0], lower.iloc[0]) or bool(lower.duplicated().any())


def _numbers_the_columns(rows: pd.DataFrame) -> bool:
    """Whether the first row runs 1, 2, 3 or A, B, 1, 2, 3, above numbers that are far larger."""
    if len(rows) < 3:
        return False
    cells = [text.strip("()[]-") for text in rows.iloc[0] if text]
    numbers = list(dropwhile(lambda text: len(text) == 1 and text.isalpha(), cells))
    if len(numbers) < 3 or numbers != [str(number + 1) for number in range(len(numbers))]:
        return False
    return bool(_where(rows[1:], r"\d[\d., ]{2,}").to_numpy().mean() > 0.3)


def _descriptions(rows: pd.DataFrame) -> pd.Series | None:
    """The first row, if it has words in every column that holds numbers below."""
    if len(rows) < 2:
        return None
    numeric, blank = _where(rows, f"{NUMERIC}{FLAGS}?"), _where(rows, MISSING)
    columns = numeric[1:].any() & (numeric | blank)[1:].all()
    words = rows.iloc[0].str.contains(r"[^\W\d_]") & ~blank.iloc[0]
    dated = rows.iloc[0].map(lambda text: meaning(text.lower()).year is not None)
    enough = (
        (words[columns].sum() > 1 and words[columns].all())
        or rows.iloc[0, 0].lower() in ("geography", "id", "")
        or dated[columns].any()
    )
    return rows.iloc[0] if enough and words[columns].any() and not numeric.iloc[0].any() else None


def _without_footnotes(body: pd.DataFrame, what: str) -> pd.DataFrame:
    if body.empty:
        return body
    text = _texts(body[-_LOOK:])
    filled, figures = (text != "").sum(axis=1), _figures(text)
    opening = pd.Series(text.to_numpy()[np.arange(len(text)), (text != "").to_numpy().argmax(axis=1)], dtype=str)
    usual = body[:_LOOK].notna().sum(axis=1).max()
    valued = figures.iloc[:, 1:].any(axis=1) | _where(text.iloc[:, 1:], r"[-–—.…]+|\(X\)|N/A|NA").any(axis=1)
    valued |= (filled > 1) & (filled >= usual) & (_where(text, NUMERIC).sum(axis=1) >= filled - 2)
    apart = text.index.to_series().diff() > 1
    starts = matches(opening, _FOOTNOTE) | ((matches(opening, _PROSE) | apart) & (filled < usual) & ~valued)
    # Footnotes run to the end. A note's own commas may split off years, but no counts.
    full = valued & ~(matches(opening, _FOOTNOTE) & (filled < usual))
    ending = (starts & ~full[::-1].cummax()[::-1]).cummax()
    if ending.any():
        note(f"{what}: skipped {counted(_lines(text[ending]), 'line')} of notes below the table.")
    return body[: len(body) - int(ending.sum())]


def _require_even(lengths: pd.Series, header: int, body: pd.DataFrame, what: str) -> None:
    """Refuse rows whose cells may have slipped under the wrong names. Blank cells at the end do no harm."""
    long = body.loc[:, body.columns >= header].notna().any(axis=1)
    short = (lengths <= body.columns[body.columns < header].max()) & (lengths > 1)
    for bad, fault, remedy in (
        (long, "more", "Put quotation marks round any name or number that holds the delimiter"),
        (short, "fewer", "Check that the file is whole, and leave a blank cell for each missing value"),
    ):
        if bad.any():
            raise InputError(
                f"{what}: there are {fault} cells than the header's {header} in {counted(bad.index[bad] + 1, 'row')}. "
                f"{remedy}."
            )


def _lines(rows: pd.DataFrame) -> list[str]:
    texts = (re.sub(r"\s+", " ", listing(filter(None, row), 20)) for row in rows.to_numpy())
    return [repr(text if len(text) <= 40 else text[:37] + "...") for text in texts]
