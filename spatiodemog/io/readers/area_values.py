"""Read small tables that give some areas a number, such as a ceiling or a rough growth rate."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd

from ...common.ids import unique_ids
from ...common.messages import InputError, listing
from ..files.disk import PathLike
from ..tables.frames import named, read_frame, tidy
from ..tables.keys import find_id
from ..tables.numbers import numbers


def read_area_values(
    path: PathLike, columns: Mapping[str, Sequence[str]], id: str | None, encoding: str | None, decimal: str | None
) -> pd.DataFrame:
    """Whichever of `columns` the file has, by id. Each comes with the other names that it may go by."""
    frame = tidy(read_frame(path, encoding=encoding, decimal=decimal, keep=[id or ""]), str(path))
    own = {each: name for name, others in columns.items() for each in (name, *others) if each in frame}
    if not own or len(set(own.values())) < len(own):
        raise InputError(f"{path} needs one column named {' or '.join(columns)}, and has {listing(frame.columns)}.")
    key = (id and named(frame, id)) or find_id(frame.drop(columns=list(own)), str(path), "its name")
    frame = frame.set_axis(unique_ids(frame[key], str(path)))
    return pd.DataFrame({name: numbers(frame[each].rename(f"{path}, column {each!r}")) for each, name in own.items()})
