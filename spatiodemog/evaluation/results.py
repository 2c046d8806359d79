"""A backtest's errors, and the scores and comparisons drawn from them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from ..areas.panel import Panel, as_year, counts_of, parents_of
from ..areas.trends import DECADE, nearest_year
from ..common.messages import InputError, counted, listing, note, quietly
from ..common.text_table import TextTable
from ..econometrics.diagnostics import moran
from ..forecasts.forecast import Forecast
from ..forecasts.intervals import BOUNDS
from ..weights.matrix import Weights, weights_for
from .measures import measures
from .resampling import FEWEST_PARENTS, mean_interval
from .tables import summary_text

SIZES = {"under 500": 0, "500 to 2,500": 500, "2,500 to 10,000": 2_500, "10,000 to 50,000": 10_000, "50,000 up": 50_000}
GROWTHS = {"under −10%": -np.inf, "−10 to 0%": -10, "0 to 10%": 0, "10 to 25%": 10, "25% up": 25}


class Backtest:
    """What `backtest` returns.

    Attributes
    ----------
    forecasts
        Each `Forecast`, by method and launch.
    skipped
        The ``method``, ``launch`` and ``reason`` of each forecast that could not be made.
    """

    def __init__(
        self,
        panel: Panel,
        forecasts: dict[tuple[str, float], Forecast],
        baseline: str,
        totals: Mapping[str, str],
        skipped: pd.DataFrame,
    ) -> None:
        self.panel, self.forecasts, self.baseline, self.skipped = panel, forecasts, baseline, skipped
        self.methods = list(dict.fromkeys(title for title, _ in forecasts))
        self._totals = totals
        with quietly():
            self._cases = {
                (title, launch, year): _case(forecast, year, panel)
                for (title, launch), forecast in forecasts.items()
                for year in forecast.years
            }
        unscored = np.any([case["actual"].isna() | (case["actual"] == 0) for case in self._cases.values()], axis=0)
        if unscored.any():
            note(f"In some years scores leave out {counted(panel.ids[unscored])}, whose count is zero or missing.")

    def __repr__(self) -> str:
        launches = sorted({launch for _, launch in self.forecasts})
        return f"Backtest of {listing(self.methods, 20)}: {len(self.panel):,} areas, from {listing(launches)}"

    @cached_property
    def errors(self) -> pd.DataFrame:
        """A row per method, launch, year and area.

        It has ``base`` (the launch count), ``forecast``, ``actual``, the percent ``error``, the interval's bounds, the
        method ``used``, and whether the parent ``totals`` were none, forecast or true. ``error`` is missing where the
        count is zero or missing, or there is no forecast.
        """
        rows = pd.concat(self._cases.values()).reset_index()
        keys = pd.DataFrame([self._key(*key) for key in self._cases]).astype(
            {"method": "category", "totals": "category"}
        )
        return pd.concat(
            [rows[["id"]], keys.loc[keys.index.repeat(len(self.panel))].set_axis(rows.index), rows.iloc[:, 1:]], axis=1
        )

    @property
    def horizons(self) -> list[float]:
        """The years ahead that were scored."""
        return sorted({_ahead(launch, year) for _, launch, year in self._cases})

    def scores(self, by: str | None = None, horizon: float | None = None) -> pd.DataFrame:
        """The measures of `score`, with ``skill``: one less the method's MAPE over the baseline's on the same areas.

        By default there is a row per method, launch and year, which also has ``moran_i`` of the errors among the
        seven nearest neighbours. With `by`, the launches that all methods share are pooled at each horizon: for
        ``"all"`` areas, or by ``"size"`` or ``"growth"`` (percent in the decade before the launch) or ``"parent"``.
        """
        if by not in (None, "all", "size", "growth", "parent"):
            raise InputError(f"Scores are by all, size, growth or parent, not by {by!r}. Choose one.")
        horizons = self.horizons if horizon is None else [self._horizon(horizon)]
        if by is None:
            return self._scores[self._scores["horizon"].isin(horizons)].reset_index(drop=True)
        rows = []
        for ahead in horizons:
            periods = self._shared(ahead)
            groups = pd.concat(self._groups(by, launch) for launch, _ in periods).reset_index(drop=True)
            for title, cases in self._pooled(periods).items():
                key = {"method": title, "totals": self._totals[title], "horizon": ahead, "launches": len(periods)}
                parts = cases.groupby(groups, observed=True)
                rows += [key | {"by": by, "group": group} | _measured(part) for group, part in parts]
        return pd.DataFrame(rows)

    def differences(self, horizon: float | None = None, seed: int = 0) -> pd.DataFrame:
        """Each method's MAPE less each other's, with a 95% interval, by default at the horizon nearest ten years.

        Neighbours' errors are alike, so whole parents are resampled; areas, if there are under five parents. The
        interval is for other places in the same periods, and says nothing of other decades.
        """
        periods = self._shared(ahead := self._horizon(horizon))
        parent = parents_of(self.panel)
        unit = "parents" if parent.nunique() >= FEWEST_PARENTS else "areas"
        if unit == "areas":
            note("With under five parents, single areas are resampled, and the differences look surer than they are.")
        codes = np.tile(pd.factorize(parent)[0] if unit == "parents" else np.arange(len(parent)), len(periods))
        sizes, rows = {title: cases["error"].abs().to_numpy() for title, cases in self._pooled(periods).items()}, []
        for other, title in combinations(sizes, 2):
            mean, lower, upper = mean_interval(sizes[title] - sizes[other], codes, seed)
            rows.append([title, other, ahead, mean, lower, upper, unit])
        return pd.DataFrame(
            rows, columns=["method", "other", "horizon", "difference", "lower95", "upper95", "resampled"]
        )

    def summary(self, horizon: float | None = None) -> TextTable:
        """The methods side by side, best first, by default at the horizon nearest ten years."""
        ahead = self._horizon(horizon)
        launches = [launch for launch, _ in self._shared(ahead)]
        return summary_text(self.scores("all", ahead), launches, self.baseline, self.panel)

    def _horizon(self, horizon: float | None) -> float:
        if horizon is not None and horizon not in self.horizons:
            raise InputError(
                f"The backtest has no horizon of {horizon} years. Choose from {listing(self.horizons, 30)}."
            )
        if horizon is not None:
            return horizon
        reach = {ahead: len({key[0] for key in self._cases if _ahead(*key[1:]) == ahead}) for ahead in self.horizons}
        return nearest_year([ahead for ahead, methods in reach.items() if methods == max(reach.values())], DECADE)

    def _key(self, title: str, launch: float, year: float) -> dict[str, object]:
        horizon = _ahead(launch, year)
        return {"method": title, "totals": self._totals[title], "launch": launch, "year": year, "horizon": horizon}

    def _shared(self, horizon: float) -> list[tuple[float, float]]:
        """The periods of this length that the most methods were run for."""
        keys = pd.Series([key[1:] for key in self._cases if _ahead(*key[1:]) == horizon]).value_counts()
        return sorted(keys.index[keys == keys.max()])

    def _pooled(self, periods: list[tuple[float, float]]) -> dict[str, pd.DataFrame]:
        whole = [title for title in self.methods if all((title, *period) in self._cases for period in periods)]
        return {
            title: pd.concat([self._beside(title, *period) for period in periods], ignore_index=True) for title in whole
        }

    def _beside(self, title: str, launch: float, year: float) -> pd.DataFrame:
        baseline = self._cases.get((self.baseline, launch, year))
        return self._cases[title, launch, year].assign(baseline=np.nan if baseline is None else baseline["error"])

    def _groups(self, by: str, launch: float) -> pd.Series:
        past = self.panel.until(launch)
        if by in ("all", "parent"):
            return parents_of(past) if by == "parent" else pd.Series("all", index=past.ids)
        if by == "size":
            return pd.cut(past.base, [*SIZES.values(), np.inf], right=False, labels=list(SIZES))
        start = nearest_year(past.years[:-1], launch - DECADE)
        with np.errstate(over="ignore"):
            rate = 100 * ((past.base / past.filled[start]).fillna(1.0) ** (DECADE / (launch - start)) - 1)
        return pd.cut(rate.clip(upper=1e9), [*GROWTHS.values(), np.inf], right=False, labels=list(GROWTHS))

    @cached_property
    def _scores(self) -> pd.DataFrame:
        weights: dict[bytes, Weights] = {}

        def clustering(errors: pd.Series) -> float:
            known = errors.dropna()
            try:
                if (key := errors.isna().to_numpy().tobytes()) not in weights:
                    weights[key] = weights_for(self.panel, "knn:7", self.panel.subset(known.index))
                return moran(known.clip(upper=1e50), weights[key])["moran_i"]
            except InputError:  # no geometry, too few areas, or errors that are all the same
                return np.nan

        rows = [
            self._key(*key) | _measured(self._beside(*key)) | {"moran_i": clustering(case["error"])}
            for key, case in self._cases.items()
        ]
        return pd.DataFrame(rows)


def _ahead(launch: float, year: float) -> float:
    return as_year(round(year - launch, 6))


def _case(forecast: Forecast, year: float, panel: Panel) -> pd.DataFrame:
    actual = counts_of(panel)[year].where(counts_of(forecast.panel).notna().any(axis=1))
    predicted = forecast._projected[year].clip(lower=0)
    columns = {"base": forecast.panel.base, "forecast": predicted, "actual": actual}
    columns["error"] = 100 * (predicted - actual) / actual.where(actual > 0)
    columns |= dict.fromkeys(BOUNDS, np.nan) if forecast._spreads is None else forecast._bounds(year)
    return pd.DataFrame(columns | {"used": forecast._notes["used"]})


def _measured(cases: pd.DataFrame) -> dict[str, float]:
    column = {name: values.to_numpy() for name, values in cases.items() if name != "used"}
    scored = np.isfinite(column["error"])
    both = scored & np.isfinite(column["baseline"])
    own, baseline = (np.abs(column[name][both]).sum() for name in ("error", "baseline"))
    found = measures(column["forecast"][scored], column["actual"][scored])
    found["skill"] = 1 - own / baseline if baseline else np.nan
    bounded = scored & np.isfinite(column["lower80"])
    for level in (80, 95):
        inside = (column[f"lower{level}"] <= column["actual"]) & (column["actual"] <= column[f"upper{level}"])
        found[f"coverage{level}"] = 100 * inside[bounded].mean() if bounded.any() else np.nan
    return found
