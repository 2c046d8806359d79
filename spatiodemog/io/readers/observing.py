"""The one way from a table to observations. Each step says what it decided, which ``check`` prints."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import geopandas as gpd
import pandas as pd

from ...common.ids import as_text, positions
from ...common.messages import InputError, listing
from ..offices.publishers import ordinary
from ..tables.attributes import columns_of
from ..tables.cautions import cautions
from ..tables.decisions import Question, announce
from ..tables.dimensions.choice import choose_dimensions
from ..tables.frames import Source, describe, named, opened, tidy_name
from ..tables.hierarchy.levels import choose_level
from ..tables.ids import read_ids
from ..tables.keys import Key, chosen_key, find_key, name_column
from ..tables.layout import find_layout, has_count_column, without_dates
from ..tables.observations import Observations, observations_of
from ..tables.options import Options
from ..tables.parts import join_parts, set_apart, under_codes
from ..tables.values import Columns
from ..tables.where import chosen_rows, conditions
from ..tables.words import COORDINATES

_DEFAULTS = Options()


@dataclass(frozen=True, kw_only=True)
class Purpose:
    """What a reader wants of a table, beyond what the user says.

    Attributes
    ----------
    keep
        The dimensions to keep apart: ``"sex"``, ``"age"``, or the name of a column.
    known
        The ids that the table will be joined to.
    guess
        Look by content for counts that no name points to.
    future
        Projections are counts, and a table without areas is of the whole study area.
    undated
        A table without any date holds counts too.
    option
        The flag that names this table's id column.
    """

    keep: Sequence[str] = ()
    known: pd.Index | None = None
    guess: bool = True
    future: bool = False
    undated: bool = False
    option: str = "--id"


def observe(
    source: Source,
    options: Options = _DEFAULTS,
    *,
    what: str = "the data",
    keep: Sequence[str] = (),
    known: pd.Index | None = None,
    future: bool = False,
) -> Observations:
    """A table's counts, of each person once. The keywords are those of `Purpose`.

    >>> rows = {"town": "a", "sex": ["F", "M"] * 2, "year": [2010, 2010, 2020, 2020], "n": [4, 5, 6, 7]}
    >>> observe(pd.DataFrame(rows), Options(id="town")).rows["value"].tolist()
    [9.0, 13.0]
    """
    what, purpose = describe(source, what), Purpose(keep=keep, known=known, future=future, undated=True)
    return settled(
        gathered(prepared(opened(source, options, what), options, what, known), options, what, purpose),
        options,
        purpose,
    )


def prepared(frame: pd.DataFrame, options: Options, what: str, known: pd.Index | None) -> pd.DataFrame:
    """The rows that the user chose, without their publisher's peculiarities."""
    frame, decisions = chosen_rows(frame, options.where, what)
    announce(what, decisions)
    return ordinary(frame, what, options, known)


def gathered(frame: pd.DataFrame, options: Options, what: str, purpose: Purpose) -> Observations:
    """Every count of a prepared frame, before anything is chosen."""
    key = None if options.id is None else chosen_key(frame, options.id, what, purpose.option)
    taken = [*(() if key is None else key.columns), *label_columns(frame, options).values()]
    layout, decisions = find_layout(frame, options, taken, what, guess=purpose.guess, future=purpose.future)
    announce(what, decisions)
    layout = without_dates(frame, layout, options) if purpose.undated else layout
    if key is None:
        try:
            key, decisions = find_key(frame, layout.date, layout.counts, purpose.known, what, purpose.option)
        except Question as question:
            alone = layout.date is not None and layout.counts and frame[layout.date].is_unique and purpose.known is None
            if not (purpose.future or (alone and len(frame) > 1)) or question.answers:
                raise
            key, decisions = Key(()), []
        announce(what, decisions)
    name = name_column(frame, key, layout.date)
    area, areas, decisions = read_ids(frame, key, name, what, split=_may_split(frame, key, purpose))
    announce(what, decisions)
    layout = layout.without([*key.columns, name])
    if len(areas) == len(frame) and (isinstance(frame, gpd.GeoDataFrame) or not layout.counts):
        layout = layout.of_unique_areas(frame)
    found, decisions = observations_of(frame, layout, key, area, areas, options, what)
    announce(what, decisions)
    return replace(found, name=name)


def _may_split(frame: pd.DataFrame, key: Key, purpose: Purpose) -> bool:
    """Whether a code may be parted from a name. Ids that the areas have, or that a file calls ``id``, stay whole."""
    if purpose.future or not key.columns:
        return False
    if purpose.known is None:
        return tuple(key.columns) != ("id",) or "turned" in frame.attrs
    return bool((positions(as_text(frame[key.columns[0]].iloc[:200]), purpose.known) < 0).all())


def settled(found: Observations, options: Options, purpose: Purpose) -> Observations:
    """Choose among the dimensions, then among the levels, and join the parts of each area."""
    found, decisions = choose_dimensions(found, options, purpose.keep)
    announce(found.what, decisions)
    found, decisions = choose_level(set_apart(found), options, purpose.known)
    announce(found.what, decisions)
    if options.id is None:
        found, decisions = under_codes(found, purpose.known, purpose.option)
        announce(found.what, decisions)
    found, decisions = join_parts(found, options.sum_parts)
    announce(found.what, [*decisions, *cautions(found, options, purpose.future)])
    return found


def described(found: Observations, options: Options = _DEFAULTS) -> Columns:
    """A row for each area: its counts, name, parent, other labels, covariates and shape."""
    return columns_of(found, label_columns(found.table, options))


def label_columns(frame: pd.DataFrame, options: Options) -> dict[str, str]:
    """The column of each label that the frame has."""
    wanted = {"parent": options.parent or "parent", **{tidy_name(name): name for name in options.groups}}
    wanted |= {name: name for pair in COORDINATES for name in pair}
    return {label: own for label, name in wanted.items() if (own := named(frame, name)) is not None}


def require_columns(frames: Sequence[pd.DataFrame], options: Options, what: str) -> None:
    """Refuse an option that names a column which none of the frames has."""
    wanted = [("--where", each.column) for each in conditions(options.where)]
    wanted += [] if options.year_column is None else [("--year-column", options.year_column)]
    absent = [(option, name) for option, name in wanted if all(named(frame, name) is None for frame in frames)]
    if (count := options.count_column) is not None and not any(_has_counts(frame, count) for frame in frames):
        absent.append(("--count-column", count))
    for option, name in absent:
        names = dict.fromkeys(name for frame in frames for name in frame.columns)
        raise InputError(f"{what} has no column {name!r}. Set {option} to one of {listing(names, 30)}.")


def _has_counts(frame: pd.DataFrame, name: str) -> bool:
    """As a column, as the stem of several, or as a value of a dimension."""
    texts = (as_text(frame[each].drop_duplicates()) for each in frame if pd.api.types.is_string_dtype(frame[each]))
    return has_count_column(frame, name) or any((text.str.lower() == name.strip().lower()).any() for text in texts)
