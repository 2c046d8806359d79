"""Downloads from data.census.gov: a file for each year and table, whose codes mean what the product makes them."""

from __future__ import annotations

import re

import pandas as pd

from ...common.messages import InputError
from ..files.contents import plain_name
from ..tables.headers import COUNT, meaning
from ..tables.numbers import matches
from .source import Download, stating, text_of
from .summary_levels import summary_level

_ALWAYS = (
    *("p1_001n", "p001001", "pl001001", "pl002001", "p2_001n", "p12_001n", "dp1_0001c", "dp1_c0"),
    *("b01003_001e", "b01001_001e", "dp05_0001e", "s0101_c01_001e", "pop"),
)
_EVERYONE = "everyone"
# What a code counts in each product, where that differs.
_BY_PRODUCT = {
    "p002001": {"pl": _EVERYONE, "sf1": _EVERYONE, "sf3": "the people in the sample"},
    "p003001": {"pl": "adults", "sf1": _EVERYONE, "sf3": _EVERYONE},
    "p004001": {"pl": "adults", "sf1": _EVERYONE},
    "p012001": {"sf1": _EVERYONE, "sf3": "households"},
    "p3_001n": {"pl": "adults", "dhc": _EVERYONE},
    "p4_001n": {"pl": "adults", "dhc": _EVERYONE},
}
_APRIL = 0.25


def census_tables(frame: pd.DataFrame, download: Download) -> pd.DataFrame:
    if "label (grouping)" in frame:
        raise InputError(
            f"{download.what} is a table view from data.census.gov, with areas as columns and no ids. "
            "Download it as a ZIP instead, and use the file whose name ends in -Data.csv."
        )
    frame = frame.rename(columns=_described_counts(frame))
    name = re.sub(r"_\d{4}-\d\d-\d\dT\d+", "", plain_name(download.what)).lower()
    if re.match(r"acs(?![a-z])|acs[a-z]{2,3}[15]y|acs[15]", name) or {"estimate", "moe"} <= set(frame):
        frame = stating(frame, survey=True)
    if "geo_id" not in frame or not matches(ids := text_of(frame["geo_id"]), r"\d{3}\w{4}US\w*").all():
        return frame
    download.tell("layout", "data.census.gov", aloud=False)
    level = summary_level(ids.str[:3], ids, download)
    frame = stating(frame[ids.str[:3] == level].reset_index(drop=True), level=level)
    return frame if "year" in frame else _dated_by_name(frame, name, download)


def _described_counts(frame: pd.DataFrame) -> dict[str, str]:
    """Codes renamed to their descriptions, where only those say that a column is a count."""
    if any(meaning(name).variable == COUNT for name in frame):
        return {}
    return {code: text for code, text in frame.attrs.get("descriptions", {}).items() if meaning(text).variable == COUNT}


def _dated_by_name(frame: pd.DataFrame, name: str, download: Download) -> pd.DataFrame:
    """A download holds one year, and says which in its file name alone."""
    if any(meaning(each).variable == COUNT and meaning(each).year for each in frame):
        return frame
    code = _count(frame, name, download)
    years = set(re.findall(r"(?:sf[1-4]|(?<!\d))((?:19|20)\d\d)(?!\d)", name))
    if code is None and len(years) != 1:
        return frame
    if len(years) != 1:
        raise InputError(f"{download.what} does not say which year {code!r} counts. Put the year in the file's name.")
    year = int(years.pop())
    text = f"the year {year} is taken from the file's name" + (f", and {code!r} as the count." if code else ".")
    survey = code is not None and (code.endswith("e") or frame.attrs.get("survey", False))
    day = _APRIL if not survey and year % 10 == 0 else 0.5
    if survey and not re.search(r"1y|acs1", name):
        text, day = (
            f"{text} It is a survey's average over {year - 4} to {year}, and gives way to any other count.",
            -1.5,
        )
    download.tell("dates", text)
    names = {each: f"{each}_{year}" for each in frame if each not in ("geo_id", "name") and not meaning(each).year}
    frame = frame.rename(columns=names | ({} if code is None else {code: f"pop{year}"}))
    return stating(frame, day={"pop": day}, survey=survey, stated=True)


def _count(frame: pd.DataFrame, name: str, download: Download) -> str | None:
    """The code of the total population, if the table has one."""
    if (chosen := (download.options.count_column or "").strip().lower()) in frame:
        return chosen
    if code := next((code for code in _ALWAYS if code in frame), None):
        return code
    product = found[1] if (found := re.search(r"(?:decennial|(?<![a-z]))(pl|sf[13]|dhc)(?![a-z])", name)) else None
    meant = {code: _BY_PRODUCT[code].get(product or "") for code in _BY_PRODUCT if code in frame}
    if code := next((code for code, who in meant.items() if who == _EVERYONE), None):
        return code
    for code, who in meant.items():
        if who is None:
            raise InputError(
                f"{download.what}: {code!r} is everyone in some of the Bureau's products and not in others, and the "
                f"file's name does not say which this is. Download table P1, or give --count-column {code}."
            )
        download.tell(
            "not the population", f"{code!r} counts {who} in this product. For the population, download table P1."
        )
    return None
