"""The groups that the World Bank, Eurostat and the OECD list among countries. They overlap, so no sum finds them."""

from __future__ import annotations

import pandas as pd

from ...common.ids import distinct
from ...common.messages import counted
from ..tables.numbers import matches
from .source import Download

_WORLD_BANK = (
    "AFE|AFW|ARB|CEB|CSS|EAP|EAR|EAS|ECA|ECS|EMU|EUU|FCS|HIC|HPC|IBD|IBT|IDA|IDB|IDX|INX|LAC|LCN|LDC|LIC|LMC|LMY|LTE|"
    "MEA|MIC|MNA|NAC|OED|OSS|PRE|PSS|PST|SAS|SSA|SSF|SST|TEA|TEC|TLA|TMN|TSA|TSS|UMC|WLD"
)
_EUROSTAT = r"(?:(?:EU|EA|EEA)(?:\d\d(?:_\d{4})?)?|EFTA|DE_TOT|FX|OECD|G7|G20)(?::.*)?"
# The column of codes, the groups in it, and a country that shows the codes to be the publisher's.
_GROUPS = (
    ("country code", _WORLD_BANK, "WLD"),
    ("geo", _EUROSTAT, r"(?:EU|EA)\d\d.*|DE_TOT.*|EFTA.*"),
    ("geo code", _EUROSTAT, r"(?:EU|EA)\d\d.*|DE_TOT|EFTA"),
    ("ref_area", _EUROSTAT, r"OECD.*|EU\d\d.*"),
)


def without_groups(frame: pd.DataFrame, download: Download) -> pd.DataFrame:
    for name, groups, sign in _GROUPS:
        if name in frame and download.options.level != "all":
            places, codes = distinct(frame[name])
            found = matches(codes, groups)
            # With no other group, the numbers show the world for the total that it is.
            if matches(codes, sign).any() and not found.all() and list(codes[found]) != ["WLD"]:
                download.tell("groups", f"left out {counted(codes[found], 'group')} of countries, which overlap them.")
                return frame[~found[places]].reset_index(drop=True)
    return frame
