"""Kim (1985), replicated: six curves fitted to Michigan's towns up to 1970, and scored on 1980.

``kim_published.csv`` holds the figures printed in the thesis's Tables 1 to 9 and Appendices 1 and 2.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

import spatiodemog as sd

from ..areas.panel import Panel
from ..common.text_table import TextTable
from ..models.base import Model
from ..models.composite_rules import KIM, UNKNOWN, trial
from ..models.curves import KINDS
from ..models.growth_types import PAST, decade_rate

Table = tuple[pd.DataFrame, TextTable]

LAUNCH, TARGET = 1970, 1980
EXAMPLES = ("Saline", "Flushing", "Ann Arbor", "Pontiac", "Adrian", "Holland", "Midland", "Saginaw")

_SAGINAW_RATE, _SAGINAW_PUBLISHED = -15, 78_909.72
_SIZES = {"under 5,000": 0, "5,000 to 10,000": 5_000, "10,000 to 50,000": 10_000, "50,000 and over": 50_000}
_MEASURES = {
    "over_25": "over 25% too high",
    "over_10": "10 to 25% too high",
    "within_10": "within 10%",
    "under_10": "10 to 25% too low",
    "under_25": "over 25% too low",
    "mape": "MAPE",
    "sd": "s.d.",
    "n": "towns",
}
_TITLES = {
    "table1": "Table 1. Percent errors for 1980, all towns",
    **{f"table{place + 2}": f"Table {place + 2}. Towns of the {kind} type" for place, kind in enumerate(PAST)},
    "table9": "Table 9. By population in 1970",
    "appendix1": "Appendix 1. By past change in the growth rate",
    "appendix2": "Appendix 2. By past and true future change in the growth rate",
}
_SHORT = dict(zip(KINDS, ("linear", "exp.", "double log", "polynomial", "Gompertz", "modified exp."), strict=True))


def tables(panel: Panel) -> dict[str, Table]:
    """Every table, by file name."""
    errors, types = trial(panel, LAUNCH, TARGET)
    size = pd.cut(panel.population[LAUNCH], [*_SIZES.values(), np.inf], right=False, labels=list(_SIZES))
    groupings = [pd.Series("all", index=panel.ids), types["past_type"], size, types.agg(", then ".join, axis=1)]
    published = pd.read_csv(Path(__file__).with_name("kim_published.csv"))
    rows = published.melt(["table", "group", "measure"], var_name="curve", value_name="published", ignore_index=False)
    ours = {
        group: _measures(errors[np.any([each == group for each in groupings], axis=0)])
        for group in published["group"].unique()
    }
    rows.insert(4, "ours", [ours[row.group].loc[row.measure, row.curve] for row in rows.itertuples()])
    rows = rows.sort_index(kind="stable")
    found = {name: _beside(rows[rows["table"] == name].drop(columns="table"), title) for name, title in _TITLES.items()}
    return found | {"saginaw": _saginaw(panel), "composites": _composites(panel), "rules": _rules(panel)}


def _measures(errors: pd.DataFrame) -> pd.DataFrame:
    """By curve: the towns in each class of error, and the mean and standard deviation of its size."""
    size = errors.abs()
    classes = [errors > 25, (errors > 10) & (errors <= 25), size <= 10, (errors < -10) & (errors >= -25), errors < -25]
    return pd.DataFrame([*(each.sum() for each in classes), size.mean(), size.std(), size.count()], list(_MEASURES))


def _beside(rows: pd.DataFrame, title: str) -> Table:
    def cell(measure: str, ours: float, published: float) -> str:
        if np.isnan(published) and not ours > 0:
            return ""
        digits = 1 if measure in ("mape", "sd") else 0
        return "{} ({})".format(*("-" if np.isnan(value) else f"{value:.{digits}f}" for value in (ours, published)))

    several, sections = rows["group"].nunique() > 1, []
    for group, block in rows.groupby("group", sort=False):
        lines = [
            [
                f"{group}: " * several + _MEASURES[measure],
                *(cell(measure, row.ours, row.published) for row in line.itertuples()),
            ]
            for measure, line in block.groupby("measure", sort=False)
        ]
        sections.append([line for line in lines if any(line[1:])])
    notes = ["Ours first; the published figure is in brackets."]
    return rows.dropna(subset=["ours", "published"], how="all"), TextTable(
        title, ["", *_SHORT.values()], sections, notes
    )


def _saginaw(panel: Panel) -> Table:
    forecast = sd.Composite(rates=_SAGINAW_RATE).fit(panel.subset(["Saginaw"]).until(LAUNCH)).forecast(TARGET)
    ours, curve = forecast.population.iloc[0, 0], forecast.notes["used"].iloc[0]
    frame = pd.DataFrame({"curve": [curve], "ours": ours, "published": _SAGINAW_PUBLISHED})
    rows = [["ours", curve, f"{ours:,.2f}"], ["published", "polynomial", f"{_SAGINAW_PUBLISHED:,.2f}"]]
    title = f"Appendix 5. Saginaw by Composite II, at a rough rate of {_SAGINAW_RATE}%"
    return frame, TextTable(title, ["", "Curve", f"{TARGET}"], [rows], [])


def _composites(panel: Panel) -> Table:
    models: dict[str, Model] = {
        "no change": sd.NoChange(),
        "Model 1": sd.VossKale(),
        "linear": sd.Curve("linear"),
        "LIN/EXP": sd.LinExp(),
        "Composite I": sd.Composite(),
        "Composite II, true rates": sd.Composite(rates=decade_rate(panel.population, LAUNCH, TARGET)),
    }
    forecasts = [model.fit(panel.until(LAUNCH)).forecast(TARGET) for model in models.values()]
    frame = sd.score(forecasts, panel).assign(method=list(models))[["method", "n", "mpe", "mape"]]
    rows = [[row.method, f"{row.mpe:.2f}", f"{row.mape:.2f}"] for row in frame.itertuples()]
    notes = [
        "The thesis prints no such table. Neither composite's score is that of a forecast:",
        "both were chosen on the 1980 outcome that they are scored on, and Composite II uses the true future rate.",
    ]
    return frame, TextTable("The composites beside simple methods, all towns", ["", "MPE", "MAPE"], [rows], notes)


def _rules(panel: Panel) -> Table:
    both = {"ours": sd.Composite(learned=True).fit(panel).rules, "published": KIM}
    frame = pd.DataFrame({name: rules.stack().map(" > ".join) for name, rules in both.items()}).reset_index()
    rows = [
        [past, *(" > ".join(map(_SHORT.__getitem__, rules.loc[past, UNKNOWN])) for rules in both.values())]
        for past in PAST
    ]
    notes = ["Each curve is used where those before it do not apply. Chapter 4 tries Gompertz after the modified exp."]
    return frame, TextTable("Table 11. Composite I, learned again", ["", "ours", "published"], [rows], notes)
