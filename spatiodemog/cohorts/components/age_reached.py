"""Tables by year of birth: the age that people reach during the year, as many European offices keep them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...common.ages import span
from ...common.ids import as_text
from ...common.messages import InputError, listing
from .measures import AT_RISK, KEYS, MEASURES

AGE_REACHED = "age_reached"


def by_age_at_event(table: pd.DataFrame) -> pd.DataFrame:
    """The table with the usual ages. Those who reach an age spend half of the year at the one before.

    Babies reach age 0, and spend all their time at it. The last age is open.

    >>> by_age_at_event(pd.DataFrame({"age_reached": [0, 1, 2], "immigrants": [1, 4, 6]}))["immigrants"].tolist()
    [3.0, 5.0, 3.0]
    """
    codes, labels = as_text(table[AGE_REACHED]).factorize()
    spans = [span(label) for label in labels]
    names = [name for name in MEASURES if name in table]
    unfit = [name for name in names if MEASURES[name].kind not in ("rate", "count", "net") or "survival" in name]
    if unfit := unfit + [name for name in ("age", AT_RISK) if name in table]:
        raise InputError(f"a table by {AGE_REACHED} cannot have {listing(unfit)}. Put that in a second table.")
    if not all(found and found[1] in (None, found[0], np.inf) for found in spans):
        raise InputError(f"{AGE_REACHED} must be a single year of age in every row, not {listing(labels)}. Correct it.")
    reached = np.array([found[0] for found in spans if found])[codes]
    keys = table[[key for key in KEYS if key in table]].astype(object).assign(age=reached)
    if keys.duplicated().any():
        raise InputError(f"some rows are given twice. Keep one for each {listing(keys.columns)}.")
    values = table[names].astype(float)
    if "death_probability" in values:
        chances = values.pop("death_probability")
        values["mortality"] = values.get("mortality", chances * np.nan).fillna(chances / (1 - chances / 2))
    is_rate = np.array([MEASURES[name].kind == "rate" for name in values])
    whole = (reached == 0)[:, None] | ((reached == reached.max())[:, None] & is_rate)
    before = keys.assign(age=reached - 1).join(values / 2)[reached > 0]
    halves = pd.concat([before, keys.join(values * np.where(whole, 1, 0.5))])
    return halves.groupby(list(keys), dropna=False, sort=False).sum(min_count=1).reset_index()
