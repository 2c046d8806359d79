"""Statistics Canada's full tables: a row per ``REF_DATE``, ``GEO`` and series."""

from __future__ import annotations

import pandas as pd

from ..tables.numbers import floats
from .source import Download, in_persons, stating, text_of

_FRENCH = {
    "période de référence": "ref_date",
    "géo": "geo",
    "valeur": "value",
    "unité de mesure": "uom",
    "identificateur scalaire": "scalar_id",
    "coordonnée": "coordinate",
    "coordonnées": "coordinate",
    "vecteur": "vector",
}
_ABOUT = (
    *("uom_id", "scalar_factor", "scalar_id", "vector", "coordinate", "symbol", "terminated", "decimals"),
    *("identificateur d'unité de mesure", "facteur scalaire", "statut", "symbole", "terminé", "décimales"),
)


def statcan(frame: pd.DataFrame, download: Download) -> pd.DataFrame:
    """The areas go by name, unless two share one or the ids to join are ``DGUID``s."""
    if "dguid" not in frame or not {"ref_date", "geo", "value"} <= set(
        (english := frame.rename(columns=_FRENCH)).columns
    ):
        return frame
    download.tell("layout", "Statistics Canada", aloud=False)
    if "scalar_id" in english:
        english = in_persons(english, ["value"], floats(english["scalar_id"]), download)
    codes = text_of(english["dguid"])
    shared = codes[codes != ""].groupby(english["geo"]).nunique().gt(1).any()
    if shared or (download.known is not None and codes.isin(download.known).any()):
        english = english.assign(dguid=codes.mask(codes == "", english["geo"])).rename(columns={"geo": "name"})
    roles = {"time": "ref_date", "count": "value", "geo": "geo" if "geo" in english else "dguid"}
    return stating(english.drop(columns=list(_ABOUT), errors="ignore"), roles=roles)
