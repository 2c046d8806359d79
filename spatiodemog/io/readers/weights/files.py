"""Read and write weights, in whichever format a file has."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from ....areas.panel import Panel
from ....common.messages import InputError, listing
from ....weights.matrix import Weights
from ...files.archives import PACKED
from ...files.contents import TABLES
from ...files.disk import PathLike, existing
from ...writers.staging import staged
from . import edge_lists, geoda
from .links import KINDS, weights_from

SUFFIXES = (".gal", ".gwt", ".kwt")

_ENDINGS = "|".join(map(re.escape, (*SUFFIXES, *TABLES, *PACKED)))
_SETTINGS = {"column": str, "nearest": int, "within": float, "power": float}


def read_weights(
    path: PathLike | pd.DataFrame,
    panel: Panel | None = None,
    *,
    column: str | None = None,
    values: Literal["weights", "distances", "links"] | None = None,
    nearest: int | None = None,
    within: float | None = None,
    power: float = 1,
    symmetric: bool = False,
    encoding: str | None = None,
) -> Weights:
    """Read a GAL or GWT file, or a table of links such as travel times or commuting flows.

    A table has a row for each link: the area (``from``, ``origin``), its neighbour (``to``, ``destination``) and
    perhaps a value. A matrix with ids along both edges will do too. The weight of a link is its value to the
    `power`, or for a distance *d*, 1 / *d* to the `power`.

    Parameters
    ----------
    path
        The file, or a DataFrame of links.
    panel
        The areas. Ids are checked against theirs and spelled their way, and areas without a link become islands.
        Their map shows up a file of row numbers in the wrong order, and distances given as weights.
    column
        The table's column of values, if it has several.
    values
        What the values are; with ``"links"`` all neighbours count equally. By default this is told from the
        column's name and the map, with a warning. The distances in a GWT file of GeoDa's count as links.
    nearest
        Keep this many neighbours of each area: the shortest distances, or the largest weights.
    within
        Keep the distances up to this, in the table's own unit.
    power
        2 makes distance count for more, and 0 gives the neighbours that are kept equal weights.
    symmetric
        Make every link run both ways. Flows in the two directions are added, and of two distances the shorter holds.
    encoding
        As for `read_panel`.

    Examples
    --------
    >>> times = pd.DataFrame({"from": ["a", "a", "b", "c"], "to": ["b", "c", "a", "a"], "minutes": [10, 40, 10, 40]})
    >>> read_weights(times, values="distances").neighbors("a").to_dict()
    {'b': 0.1, 'c': 0.025}
    """
    if values not in (None, *KINDS):
        raise InputError(f"The values of links are {listing(KINDS)}, not {values!r}.")
    if not (power >= 0 and (nearest is None or nearest >= 1) and (within is None or within > 0)):
        raise InputError(
            "Among the settings of weights, nearest and within must be above zero, and power zero or more."
        )
    file = None if isinstance(path, pd.DataFrame) else existing(path)
    if file is None or file.suffix.lower() not in SUFFIXES:
        links = edge_lists.read_links(path, panel, column, values, encoding)
    elif column is None and not (values == "distances" and file.suffix.lower() == ".gal"):
        links = geoda.read_links(file, panel, values, encoding)
    else:
        raise InputError(f"{file} has no {'distances' if column is None else 'named columns'}. Leave that setting out.")
    given = {"column": column, "nearest": nearest, "within": within, "power": None if power == 1 else power}
    settings = [
        f"{name}={value:g}" if name != "column" else f"{name}={value}"
        for name, value in given.items()
        if value is not None
    ]
    name = ":".join(filter(None, ["links" if file is None else file.name, values, *settings, "symmetric" * symmetric]))
    return weights_from(links, name, nearest, within, power, symmetric)


def weights_named(text: str, panel: Panel, encoding: str | None = None) -> str | Weights:
    """The weights in a file, named like ``times.csv`` or ``times.csv:distances:nearest=6``; other text as it is."""
    if not (found := re.fullmatch(rf"(?is)(.*(?:{_ENDINGS}))((?::[^:]+)*)", text)):
        return text
    settings: dict[str, Any] = {}
    for setting in found[2].split(":")[1:]:
        name, _, value = (part.strip() for part in setting.partition("="))
        try:
            if name in KINDS or name == "symmetric":
                settings |= {"values": name} if name in KINDS else {name: True}
            else:
                settings[name] = _SETTINGS[name](value)
        except (KeyError, ValueError):
            raise InputError(
                f"Cannot read {setting!r} in the weights {text!r}. After the file's name come any of :weights, "
                ":distances, :links, :column=NAME, :nearest=6, :within=45, :power=2 and :symmetric."
            ) from None
    return read_weights(found[1], panel, encoding=encoding, **settings)


def write_weights(weights: Weights, path: PathLike) -> None:
    """Write a GAL file (links only) or a GWT file (links and weights). Spaces in ids become underscores."""
    file = Path(path)
    if file.suffix.lower() not in (".gal", ".gwt"):
        raise InputError(f"{file}: a weights file must end in .gal or .gwt.")
    text = geoda.as_text(weights, file)
    with staged(file.parent) as folder:
        (folder / file.name).write_text(text, encoding="utf-8")
