"""Fit the constants of ``auto`` and of all intervals on a folder of panels, and write them into the package.

python benchmarks/fit_constants.py FOLDER

cases.py describes the folder. Every panel weighs the same, however many areas and years it has. The file that is
written is spatiodemog/forecasts/constants.py. panels.py calls `Evidence.constants` to leave countries out.
"""

from __future__ import annotations

import subprocess
import sys
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from cases import Source, sources_in
from scipy.special import ndtri

import spatiodemog as sd
from spatiodemog.areas.trends import DECADE, nearest_year
from spatiodemog.forecasts import constants as shipped
from spatiodemog.forecasts.errors import Z80, Shape
from spatiodemog.forecasts.likeness import Likeness
from spatiodemog.forecasts.outlook import TRAITS, Outlook
from spatiodemog.models.auto import level
from spatiodemog.models.auto.features import LATEST, Features
from spatiodemog.models.auto.members import median_regression
from spatiodemog.models.auto.trends import log_rates, median

CASES_PER_PANEL, FEWEST_IN_REGION = 6_000, 20
KEYS = ["panel", "country", "weight"]

Constants = dict[str, Any]

ABOUT = {
    "FITTED_ON": "",
    "LEVEL": "The median area's growth over a decade. See `models.auto.level.terms`.",
    "LEAD": "An area's lead over the median area, by what is known of its surroundings. See `models.auto.features`.",
    "NEAR_LEAD": "The same over two years, from yearly counts.",
    "OWN_ERROR": "The log of the size of an area's own log error over a decade. See `Outlook.traits`.",
    "SHARED_ERROR": "The size of the log error that all areas share, over a decade; and the power of time it grows by.",
    "ERROR_SHAPE": (
        "The power of time that an area's own error grows by; its `Shape`; the power of the ratio of two horizons "
        "that is\nthe correlation of their errors; and how alike neighbours' errors are, over how alike their growth."
    ),
}


@contextmanager
def using(constants: Constants) -> Iterator[None]:
    """Run the package, in this process, with other constants."""
    with patch.multiple(shipped, **constants):
        yield


class Evidence:
    """What followed what in each panel, gathered once so that it can be fitted without any set of countries."""

    def __init__(self, sources: Iterable[Source]) -> None:
        self.sources = list(sources)

    def constants(self, without: Collection[str] = ()) -> Constants:
        def kept(table: pd.DataFrame) -> pd.DataFrame:
            return table[~table["country"].isin(without)]

        found = {
            "LEVEL": _fit_level(kept(self._levels)),
            "LEAD": {name: _fit_lead(kept(table)) for name, table in self._leads.items()},
            "NEAR_LEAD": _fit_lead(kept(self._near_leads)),
        }
        with using(found):
            errors = kept(self._errors(found))
        return found | _fit_errors(errors)

    @cached_property
    def _levels(self) -> pd.DataFrame:
        """Whole panels show only slow change, so each one's larger parents count as much again."""
        rows = []
        for source in self.sources:
            several = source.country.nunique() > 1
            splits = [source.country, source.country if several else source.areas.get("parent", source.country)]
            for split, groups in enumerate(splits):
                for _, counts in source.counts.groupby(groups):
                    if len(counts) >= FEWEST_IN_REGION / (1 + several):
                        key = {"panel": source.name, "country": source.country[counts.index[0]], "split": split}
                        rows += [key | _level_case(counts, *period) for period in source.periods()]
        table = pd.DataFrame(rows)
        return table.assign(weight=1 / table.groupby(["panel", "split"])["y"].transform("size")).drop(columns="split")

    @cached_property
    def _leads(self) -> dict[str, pd.DataFrame]:
        inputs = {"neighbours": (True, True), "parent": (False, True), "nothing": (False, False)}
        return {
            name: pd.concat(_lead_cases(source, source.panel(*given, land=True), DECADE) for source in self.sources)
            for name, given in inputs.items()
        }

    @cached_property
    def _near_leads(self) -> pd.DataFrame:
        return pd.concat(_lead_cases(source, source.plain, LATEST) for source in self.sources if source.periods(LATEST))

    def _errors(self, constants: Constants) -> pd.DataFrame:
        """The errors of the level and the rule alone, as from two censuses, after about ten years and about five."""
        return pd.concat(_error_cases(source, self._starts[source.name], constants) for source in self.sources)

    @cached_property
    def _starts(self) -> dict[str, list[dict[str, Any]]]:
        return {source.name: [_start(source, *period) for period in source.periods()] for source in self.sources}


def _level_case(counts: pd.DataFrame, start: float, end: float) -> dict[str, float]:
    rates = log_rates(counts, start, end)
    return level.terms(counts, start) | {"y": median(rates), "scatter": np.mean(np.abs(rates - median(rates)))}


def _fit_level(cases: pd.DataFrame) -> dict[str, float]:
    """Least ln(scatter² + error²), which is about what an error in the level adds to the log of the MAPE."""
    terms = cases.columns.drop([*KEYS, "y", "scatter"])
    x, y, slopes = cases[terms].to_numpy(), cases["y"].to_numpy(), np.zeros(len(terms))
    for _ in range(30):
        weighted = x.T * (cases["weight"] / (cases["scatter"] ** 2 + (y - x @ slopes) ** 2)).to_numpy()
        slopes = np.linalg.lstsq(weighted @ x, weighted @ y)[0]
    return _rounded(terms, slopes)


def _sample(source: Source, periods: int, seed: float) -> np.ndarray:
    return np.sort(np.random.default_rng(int(seed)).permutation(len(source.counts))[: CASES_PER_PANEL // periods])


def _lead_cases(source: Source, panel: sd.Panel, horizon: float) -> pd.DataFrame:
    features, periods, parts = Features(panel), source.periods(horizon), []
    for start, end in periods:
        rows, rates = _sample(source, len(periods), start), log_rates(panel.population, start, end)
        terms = (features.at if horizon == DECADE else features.near_at)(start, rows)
        parts.append(terms.assign(y=rates[rows] - median(rates), country=source.country[panel.ids[rows]].to_numpy()))
    table = pd.concat(parts)
    return table.assign(panel=source.name, weight=1 / table["y"].abs().sum())


def _fit_lead(cases: pd.DataFrame) -> dict[str, float]:
    terms = cases.columns.drop([*KEYS, "y"])
    x, y = cases[terms].fillna(0.0).to_numpy(), cases["y"].to_numpy()
    slopes = median_regression(x, y, np.zeros(len(terms)), 1e-3, cases["weight"].to_numpy())
    return {term: slope for term, slope in _rounded(terms, slopes).items() if term != "constant"}


def _start(source: Source, start: float, end: float) -> dict[str, Any]:
    """What does not depend on the constants, in one period."""
    panel, counts = source.plain, source.plain.population
    rows, outlook = _sample(source, len(source.periods()), start), Outlook(panel.until(start).filled)
    middle = nearest_year([year for year in panel.years if year > start], (start + end) / 2)
    return {
        "years": (start, middle, end),
        "terms": Features(panel).at(start),
        "level": pd.Series(level.terms(counts, start)),
        "rates": [log_rates(counts, start, year) for year in (middle, end)],
        "rows": rows,
        "traits": pd.DataFrame(outlook.traits[rows], columns=TRAITS),
        "likeness": Likeness(panel, outlook.lead[None]).shares.sum(),
    }


def _error_cases(source: Source, starts: list[dict[str, Any]], constants: Constants) -> pd.DataFrame:
    parts = []
    for each in starts:
        (start, middle, end), rows = each["years"], each["rows"]
        lead = each["terms"] @ pd.Series(constants["LEAD"]["neighbours"]).reindex(each["terms"].columns, fill_value=0)
        forecast = (lead - lead.median()).to_numpy() + each["level"] @ pd.Series(constants["LEVEL"])
        early, late = (
            (rates - forecast) * (year - start) / 100 for rates, year in zip(each["rates"], (middle, end), strict=True)
        )
        if "error_likeness" not in each:  # slow to measure, and it hardly depends on the constants
            each["error_likeness"] = Likeness(source.plain, late[None]).shares.sum()
        columns = {
            "own": (late - np.median(late))[rows],
            "early_own": (early - np.median(early))[rows],
            "shock": np.median(late),
            "early_shock": np.median(early),
            "length": (end - start) / DECADE,
            "part": (middle - start) / (end - start),
            "likeness": each["likeness"],
            "error_likeness": each["error_likeness"],
            "country": source.country[source.plain.ids[rows]].to_numpy(),
        }
        parts.append(each["traits"].assign(**columns))
    table = pd.concat(parts, ignore_index=True)
    return table.assign(panel=source.name, weight=1 / len(table))


def _fit_errors(cases: pd.DataFrame) -> Constants:
    cases = cases.sample(50_000, replace=True, weights="weight", random_state=0)  # from here on, all weigh the same
    halves = cases[cases["part"] < 1]
    widening, shared_widening = (
        np.log(halves[f"early_{name}"].abs().mean() / halves[name].abs().mean()) / np.log(halves["part"].mean())
        for name in ("own", "shock")
    )
    own, shock = cases["own"] / cases["length"] ** widening, cases["shock"] / cases["length"] ** shared_widening
    x = np.column_stack([np.ones(len(cases)), cases[list(TRAITS)]])
    slopes = np.linalg.lstsq(x, np.log(own.abs() + 0.1 * own.abs().groupby(cases["panel"]).transform("median")))[0]
    standard = (own / np.exp(x @ slopes)).to_numpy()
    slopes[0] += np.log(np.ptp(np.quantile(standard, [0.1, 0.9])) / (2 * Z80))
    scores = ndtri((halves[["early_own", "own"]].groupby(halves["panel"]).rank(pct=True)).clip(0.001, 0.999))
    shape, memory = Shape.of(standard), np.log(scores.corr().iloc[0, 1]) / np.log(halves["part"].mean())
    likeness = cases["error_likeness"].mean() / cases["likeness"].mean()
    return {
        "OWN_ERROR": _rounded(["constant", *TRAITS], slopes),
        "SHARED_ERROR": {
            "size": round(float(np.sqrt(np.mean(shock**2))), 3),
            **_rounded(["widening"], [shared_widening]),
        },
        "ERROR_SHAPE": _rounded(
            ["widening", "skew", "tail", "memory", "likeness"], [widening, shape.skew, shape.tail, memory, likeness]
        ),
    }


def _rounded(names: Iterable[str], values: Iterable[float]) -> dict[str, float]:
    return {name: round(float(value), 2) + 0.0 for name, value in zip(names, values, strict=True)}


def module_text(constants: Constants, sources: list[Source]) -> str:
    first, last = (pick(year for source in sources for year in source.counts) for pick in (min, max))
    constants = constants | {
        "FITTED_ON": f"{len(sources)} panels from several countries, with counts from {first} to {last}"
    }
    head = '"""Constants fitted on other countries. Written by benchmarks/fit_constants.py: run that, and do not edit.'
    names = [source.name for source in sources]
    lines = [
        head,
        "",
        "The panels:",
        *(f"    {', '.join(names[at : at + 6])}" for at in range(0, len(names), 6)),
        '"""',
    ]
    for name, about in ABOUT.items():
        lines += ["", f"{name} = {constants[name]!r}", *[f'"""{about}"""'] * bool(about)]
    return "\n".join(lines) + "\n"


def main() -> None:
    warnings.simplefilter("ignore", sd.InputWarning)
    sources = list(sources_in(Path(sys.argv[1])).values()) if len(sys.argv) == 2 else []
    if not sources:
        sys.exit(__doc__)
    path = Path(shipped.__file__)
    path.write_text(module_text(Evidence(sources).constants(), sources), encoding="utf-8")
    subprocess.run([sys.executable, "-m", "ruff", "format", "-q", path], check=True)
    print(path.read_text(encoding="utf-8"))


if __name__ == "__main__":
    main()
