"""The files of the US Population Estimates Program: ids in parts, every summary level in one table, coded years."""

from __future__ import annotations

import re
from functools import reduce
from operator import add

import pandas as pd

from ...common.messages import InputError, listing
from ..files.contents import plain_name
from ..tables.headers import COUNT, meaning
from ..tables.ids import US_WIDTHS
from ..tables.numbers import floats
from .source import Download, stating, text_of
from .summary_levels import LEVELS, summary_level

JULY = 0.5

_AGE_GROUPS = {"0": "Total", **{str(code): f"{5 * code - 5}-{5 * code - 1}" for code in range(1, 18)}, "18": "85+"}
_CODES = {"sex": {"0": "Total", "1": "Male", "2": "Female"}, "age": {"999": "Total"}, "origin": {"0": "Total"}}


def census_estimates(frame: pd.DataFrame, download: Download) -> pd.DataFrame:
    """Any table with the program's column names is of 1 July, also where others republish it."""
    if any(re.fullmatch(r"pop_?estimate(_?\d{4})?|popest\d{4}_civ", name) for name in frame):
        others = [
            name for name in frame if meaning(name).variable == COUNT and not re.match("pop_?est|estimates_?base", name)
        ]
        if all(re.match(r"census_?\d{4}", name) for name in others):
            frame = stating(frame, day={"popest": JULY})
    if not {"sumlev", "state"} <= set(frame) or {"id", "geoid", "fips"} & set(frame):
        return frame
    parts = {
        name: text_of(frame[name]).str.zfill(width).str[-width:] for name, width in US_WIDTHS.items() if name in frame
    }
    levels, ids = text_of(frame["sumlev"]).str.zfill(3), pd.Series("", index=frame.index)
    for code, (_, *names) in LEVELS.items():
        if set(names) <= parts.keys():
            ids = ids.mask(levels == code, reduce(add, (parts[name] for name in names)))
    if (ids == "").all():
        return frame
    chosen = summary_level(levels[ids != ""], ids[ids != ""], download)
    download.tell("layout", f"Census Bureau estimates, summary level {chosen}", aloud=False)
    within = [name for name in LEVELS[chosen][1:-1] if name in ("state", "county")]
    labels = {"id": ids, "state": parts["state"], "name": frame.get("name", frame.get("ctyname"))}
    if "county" in within:
        labels["county"] = parts["state"] + parts["county"]
    if within:
        labels["parent"] = labels[within[-1]]
    _tell_coverage(frame, levels, chosen, download)
    frame = frame.drop(columns=["sumlev", "primgeo_flag", "ctyname", *parts], errors="ignore")
    frame = frame.assign(**{name: text for name, text in labels.items() if text is not None})[levels == chosen]
    others = [name for name in frame if re.fullmatch(r"census\d{4}pop|estimatesbase\d{4}", name)]
    if others and any(name.startswith("popestimate") for name in frame):
        download.tell(
            "series", f"read the July estimates, which share one set of boundaries, and not {listing(others)}."
        )
        frame = frame.drop(columns=others)
    return stating(_decoded(frame, download).reset_index(drop=True), level=chosen)


def _tell_coverage(frame: pd.DataFrame, levels: pd.Series, chosen: str, download: Download) -> None:
    counts = [name for name in frame if meaning(name).variable == COUNT]
    totals = floats(frame[counts[-1]]).groupby(levels).sum() if counts else pd.Series()
    if "040" in totals and totals[chosen] < totals["040"]:
        download.tell(
            "coverage", f"level {chosen} holds {totals[chosen]:,.0f} of the states' {totals['040']:,.0f} people."
        )


def _decoded(frame: pd.DataFrame, download: Download) -> pd.DataFrame:
    """The files by age and sex, with labels and dates for their codes."""
    for name, labels in (_CODES | {"agegrp": _AGE_GROUPS}).items():
        if name in frame and (name != "agegrp" or set(text_of(frame[name])) <= labels.keys()):
            frame = frame.assign(**{name: text_of(frame[name]).replace(labels)})
    if "year" not in frame or not (codes := floats(frame["year"])).between(1, 14).all():
        return frame
    decade, april, why = _series(frame, codes, download)
    # The series of 2020 has its estimate for 1 April 2020 before that for July.
    july = (codes > april) & ((codes != 13) | (april == 1) | (codes.max() < 14))
    july &= ~((codes == 12) & (april == 1) & (codes.max() == 13))
    years = (decade + codes - april - 1).clip(upper=decade + 10)
    text = f"the coded years are read as 1 July {years[july].min():.0f} to {years[july].max():.0f}, {why}."
    download.tell("coded years", text + " The figures for 1 April are left out." * bool((~july).any()))
    return frame.assign(year=years.astype(int).astype(str) + "-07-01")[july]


def _series(frame: pd.DataFrame, codes: pd.Series, download: Download) -> tuple[int, int, str]:
    """The year of the census that the codes start from, how many of them are for its April, and how that is known."""
    name = plain_name(download.what).lower()
    if "est00int" in name:
        return 2000, 1, "by the file's name"
    if vintage := re.search(r"20[0-3]\d", name):
        decade = (int(vintage[0]) - 1) // 10 * 10
        return decade, 1 + (decade < 2020), f"by the vintage {vintage[0]} in the file's name"
    count = next((name for name in ("popestimate", "tot_pop") if name in frame), None)
    sums = floats(frame[count]).groupby(codes).sum() if count else pd.Series()
    if not {1, 2, 3} <= set(sums.index):
        raise InputError(
            f"{download.what} has coded years, and no vintage. Name it as the Bureau does, like cc-est2019.csv."
        )
    # Up to 2020 the first two codes are the census and the base, which hardly differ; since then, April and July.
    twice = codes.max() > 11 or abs(sums[2] - sums[1]) < min(0.25 * abs(sums[3] - sums[2]), 2e-4 * sums[1])
    why = f"as the first two are {'' if twice else 'not '}both of census day. If not, put the vintage in its name"
    return (2010, 2, why) if twice else (2020, 1, why)
