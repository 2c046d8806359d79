"""The layouts of US downloads: data.census.gov, NHGIS time series and the Census Bureau's estimates files.

Each function takes a tidy frame and returns it in the ordinary wide or long layout.
"""

from __future__ import annotations

import re
from functools import reduce
from operator import add
from pathlib import Path

import pandas as pd

from ...common.ids import as_text, respell
from ...common.messages import InputError, counted, listing, note
from ..files.disk import record
from ..tables.headers import COUNT, meaning
from ..tables.numbers import floats, matches

_TOTAL_POPULATION = (
    *("p1_001n", "p001001", "p2_001n", "p002001", "p003001", "p12_001n", "p012001", "dp1_0001c", "dp1_c0"),
    *("b01003_001e", "b01001_001e", "dp05_0001e", "s0101_c01_001e", "pop"),
)
_NHGIS_TOTALS = ("cl8aa", "av0aa", "a00aa", "b78aa")
_WIDTHS = {"state": 2, "county": 3, "cousub": 5, "concit": 5, "place": 5}
_LEVELS = {
    "040": ("states", "state"),
    "050": ("counties", "state", "county"),
    "061": ("minor civil divisions", "state", "county", "cousub"),
    "071": ("parts of places in minor civil divisions", "state", "county", "cousub", "place"),
    "157": ("parts of places in counties", "state", "county", "place"),
    "162": ("incorporated places", "state", "place"),
    "170": ("consolidated cities", "state", "concit"),
    "172": ("places in consolidated cities", "state", "concit", "place"),
}


def ordinary(frame: pd.DataFrame, what: str, level: str | None, known: pd.Index | None) -> pd.DataFrame:
    """The frame in the ordinary layout. Of several summary levels, `level` or that of the `known` ids is kept."""
    descriptions = frame.attrs.get("descriptions", {})
    if {"sumlev", "state"} <= set(frame) and not {"id", "geoid", "fips"} & set(frame):
        return _estimates(frame, what, level, known)
    if "label (grouping)" in frame:
        raise InputError(
            f"{what} is a table view from data.census.gov, with areas as columns and no ids. "
            "Download it as a ZIP instead, and use the file whose name ends in -Data.csv."
        )
    if "gisjoin" in frame:
        return _nhgis(frame, what)
    frame = frame.rename(columns=_described_counts(frame, descriptions))
    if "geo_id" in frame and matches(ids := as_text(frame["geo_id"]), r"\d{3}\w{4}US\w*").all():
        record(what, "layout", "data.census.gov")
        levels = pd.Series(ids.str[:3], index=frame.index)
        frame = frame[levels == _level(levels, pd.Series(ids, index=frame.index), what, level, known)]
        return frame if "year" in frame else _dated_by_name(frame, what)
    return frame


def _described_counts(frame: pd.DataFrame, descriptions: dict[str, str]) -> dict[str, str]:
    """Codes renamed to their descriptions, where only those say that a column is a count."""
    if any(meaning(name).variable == COUNT for name in frame):
        return {}
    return {code: text for code, text in descriptions.items() if meaning(text).variable == COUNT}


def _dated_by_name(frame: pd.DataFrame, what: str) -> pd.DataFrame:
    """A download holds one year, and says which in its file name alone."""
    codes = [code for code in _TOTAL_POPULATION if code in frame]
    years = set(
        re.findall(r"(?:SF[1-4]|(?<!\d))((?:19|20)\d\d)(?!\d)", re.sub(r"_\d{4}-\d\d-\d\dT\d+", "", Path(what).stem))
    )
    if any(meaning(name).variable == COUNT and meaning(name).year for name in frame) or not (codes or years):
        return frame
    if len(years) != 1:
        raise InputError(f"{what} does not say which year {codes[0]!r} counts. Put the year in the file's name.")
    year = years.pop()
    note(
        f"{what}: the year {year} is taken from the file's name"
        + (f", and {codes[0]!r} as the count." if codes else ".")
    )
    names = {name: f"{name}_{year}" for name in frame if name not in ("geo_id", "name") and not meaning(name).year}
    return frame.rename(columns=names | dict.fromkeys(codes[:1], f"pop{year}"))


def _nhgis(frame: pd.DataFrame, what: str) -> pd.DataFrame:
    series = next((code for code in _NHGIS_TOTALS if any(name.startswith(code) for name in frame)), None)
    if series is None:
        return frame
    record(what, "layout", f"NHGIS time series {series.upper()}")
    if spans := [name for name in frame if re.fullmatch(series + r"\d{3}", name)]:
        note(f"{what}: {listing(spans)} are averages over five years, and are not read as counts.")
    names = [name for name in frame if re.fullmatch(r"name\d{4}", name)]
    names = names or [name for name in ("county", "cty_sub", "place") if name in frame][-1:]
    if names and "name" not in frame:
        frame = frame.assign(name=frame[sorted(names)].astype(object).ffill(axis=1).iloc[:, -1])
    counts = {name: name.replace(series, "pop") for name in frame if re.fullmatch(series + r"(\d{4})?", name)}
    return frame.rename(columns=counts)


def _estimates(frame: pd.DataFrame, what: str, level: str | None, known: pd.Index | None) -> pd.DataFrame:
    """The Population Estimates Program's files: ids in parts, and every summary level in one table."""
    parts = {name: _padded(frame[name], width) for name, width in _WIDTHS.items() if name in frame}
    levels, ids = _padded(frame["sumlev"], 3), pd.Series("", index=frame.index)
    for code, (_, *names) in _LEVELS.items():
        if set(names) <= parts.keys():
            ids = ids.mask(levels == code, reduce(add, (parts[name] for name in names)))
    if (ids == "").all():
        return frame
    chosen = _level(levels[ids != ""], ids[ids != ""], what, level, known)
    record(what, "layout", f"Census Bureau estimates, summary level {chosen}")
    within = [name for name in _LEVELS[chosen][1:-1] if name in ("state", "county")]
    labels = {"id": ids, "state": parts["state"], "name": frame.get("name", frame.get("ctyname"))}
    if "county" in within:
        labels["county"] = parts["state"] + parts["county"]
    if within:
        labels["parent"] = labels[within[-1]]
    _note_coverage(frame, levels, chosen, what)
    frame = frame.drop(columns=["sumlev", "primgeo_flag", *parts], errors="ignore")
    frame = frame.assign(**{name: text for name, text in labels.items() if text is not None})[levels == chosen]
    others = [name for name in frame if re.fullmatch(r"census\d{4}pop|estimatesbase\d{4}", name)]
    if others and any(name.startswith("popestimate") for name in frame):
        note(f"{what}: read the July estimates, which share one set of boundaries, and not {listing(others)}.")
        return frame.drop(columns=others)
    return frame


def _note_coverage(frame: pd.DataFrame, levels: pd.Series, chosen: str, what: str) -> None:
    counts = [name for name in frame if meaning(name).variable == COUNT]
    totals = floats(frame[counts[-1]]).groupby(levels).sum() if counts else pd.Series()
    if "040" in totals and totals[chosen] < totals["040"]:
        note(f"{what}: level {chosen} holds {totals[chosen]:,.0f} of the states' {totals['040']:,.0f} people.")


def _padded(codes: pd.Series, width: int) -> pd.Series:
    return pd.Series(as_text(codes).str.zfill(width), index=codes.index)


def _level(levels: pd.Series, ids: pd.Series, what: str, level: str | None, known: pd.Index | None) -> str:
    """The summary level to keep. Levels overlap, so to read them all would count people several times."""
    sizes = levels.value_counts().sort_index()
    choices = listing(f"{code}: {size:,} {_LEVELS.get(code, ['rows'])[0]}" for code, size in sizes.items())
    if level is not None:
        if str(level).zfill(3) not in sizes:
            raise InputError(f"{what} has no summary level {level}. Set --level to one of {choices}.")
        return str(level).zfill(3)
    chosen = next((code for code in ("061", "157") if code in sizes), sizes.idxmax())
    if known is not None:
        found = ids.groupby(levels).agg(lambda own: respell(pd.Index(own), known, None).isin(known).sum())
        chosen = found.idxmax() if found.max() else chosen
    if len(sizes) > 1:
        note(f"{what} mixes {counted(sizes.index, 'summary level')}. Read {chosen}; --level chooses from {choices}.")
    return chosen
