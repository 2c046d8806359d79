"""A backtest's errors, and the scores and comparisons drawn from them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from ..areas.panel import WHOLE_AREA, Panel, counts_of, parents_of
from ..areas.trends import DECADE, nearest_year
from ..common.messages import InputError, counted, listing, note, quietly
from ..common.text_table import TextTable
from ..econometrics.autocorrelation.overall import moran
from ..forecasts.errors import BOUNDS
from ..forecasts.forecast import Forecast
from ..forecasts.sums import owners_of
from ..weights.matrix import Weights, weights_for
from .measures import interval_measures, measures
from .periods import ahead, pooled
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
        self._totals, self._sum_scores = totals, dict[float, pd.DataFrame]()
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
        return sorted({ahead(launch, year) for _, launch, year in self._cases})

    @property
    def main_horizon(self) -> float:
        """The horizon nearest ten years, of those that the most methods reach."""
        reach = {length: len({key[0] for key in self._cases if ahead(*key[1:]) == length}) for length in self.horizons}
        return nearest_year([length for length, methods in reach.items() if methods == max(reach.values())], DECADE)

    def chosen_horizon(self, horizon: float | None) -> float:
        """`horizon`, which must have been scored; by default the `main_horizon`."""
        if horizon is not None and horizon not in self.horizons:
            raise InputError(
                f"The backtest has no horizon of {horizon} years. Choose from {listing(self.horizons, 30)}."
            )
        return self.main_horizon if horizon is None else horizon

    def periods(self, horizon: float | None = None) -> list[tuple[float, float]]:
        """The launches and years that are pooled at a horizon: of about that length, and run for the most methods."""
        runs = Counter(key[1:] for key in self._cases)
        near = pooled(runs, self.chosen_horizon(horizon), self.panel.years)
        return [period for period in near if runs[period] == max(runs[other] for other in near)]

    def scores(self, by: str | None = None, horizon: float | None = None) -> pd.DataFrame:
        """The measures of `score`, with ``skill``: one less the method's MAPE over the baseline's on the same areas.

        ``coverage80`` and ``coverage95`` are the percent of counts inside the intervals. ``interval_score`` is the
        width of the 80% interval plus ten times any miss, both in 100 × ln(people); lower is better.

        By default there is a row per method, launch and year, which also has ``moran_i`` of the errors among the
        seven nearest neighbours. With `by`, the `periods` of each horizon are pooled: for ``"all"`` areas, or by
        ``"size"`` or ``"growth"`` (percent in the decade before the launch) or ``"parent"``.
        """
        if by not in (None, "all", "size", "growth", "parent"):
            raise InputError(f"Scores are by all, size, growth or parent, not by {by!r}. Choose one.")
        if by is None:
            if horizon is None:
                return self._scores.copy()
            near = pooled({key[1:] for key in self._cases}, self.chosen_horizon(horizon), self.panel.years)
            return self._scores[[key[1:] in near for key in self._cases]].reset_index(drop=True)
        rows = []
        for length in self._distinct_horizons() if horizon is None else [horizon]:
            periods = self.periods(length)
            groups = pd.concat(self._groups(by, launch) for launch, _ in periods).reset_index(drop=True)
            for title, cases in self._pooled(periods).items():
                key = {"method": title, "totals": self._totals[title], "horizon": length, "launches": len(periods)}
                parts = cases.groupby(groups, observed=True)
                rows += [key | {"by": by, "group": group} | _measured(part) for group, part in parts]
        return pd.DataFrame(rows)

    def sum_scores(self, horizon: float | None = None) -> pd.DataFrame:
        """The errors and intervals of sums, pooled over the `periods` of a horizon; by default the main one.

        There is a row per method and ``level``: the ``parents``, if there are any, and the study area's ``total``.
        A sum is left out if one of its areas has no count or no forecast.
        """
        if (horizon := self.chosen_horizon(horizon)) not in self._sum_scores:
            periods, rows = self.periods(horizon), []
            for title in self._run_for(periods):
                sums = [_sum_cases(self.forecasts[title, launch].only([year]), self.panel) for launch, year in periods]
                for level, cases in pd.concat(sums).groupby("level"):
                    key = {"method": title, "totals": self._totals[title], "horizon": horizon, "launches": len(periods)}
                    rows.append(key | {"level": level} | _measured(cases.assign(baseline=np.nan)))
            self._sum_scores[horizon] = pd.DataFrame(rows).drop(columns="skill")
        return self._sum_scores[horizon].copy()

    def differences(self, horizon: float | None = None, seed: int = 0) -> pd.DataFrame:
        """Each method's MAPE less each other's, with a 95% interval, by default at the horizon nearest ten years.

        Neighbours' errors are alike, so whole parents are resampled; areas, if there are under five parents. The
        interval is for other places in the same periods, and says nothing of other decades.
        """
        periods = self.periods(horizon := self.chosen_horizon(horizon))
        parent = parents_of(self.panel)
        unit = "parents" if parent.nunique() >= FEWEST_PARENTS else "areas"
        if unit == "areas":
            note("With under five parents, single areas are resampled, and the differences look surer than they are.")
        codes = np.tile(pd.factorize(parent)[0] if unit == "parents" else np.arange(len(parent)), len(periods))
        sizes, rows = {title: cases["error"].abs().to_numpy() for title, cases in self._pooled(periods).items()}, []
        for other, title in combinations(sizes, 2):
            mean, lower, upper = mean_interval(sizes[title] - sizes[other], codes, seed)
            rows.append([title, other, horizon, mean, lower, upper, unit])
        return pd.DataFrame(
            rows, columns=["method", "other", "horizon", "difference", "lower95", "upper95", "resampled"]
        )

    def summary(self, horizon: float | None = None) -> TextTable:
        """The methods side by side, best first, by default at the horizon nearest ten years."""
        horizon = self.chosen_horizon(horizon)
        scores, sums = self.scores("all", horizon), self.sum_scores(horizon)
        return summary_text(scores, sums, self.periods(horizon), self.baseline, self.panel)

    def _distinct_horizons(self) -> list[float]:
        """One horizon for each set of periods: of 10 and 11 years pooled, the one nearer a whole decade."""
        roundest = sorted(self.horizons, key=lambda length: abs(length - DECADE * round(length / DECADE)), reverse=True)
        return sorted({tuple(self.periods(length)): length for length in roundest}.values())

    def _key(self, title: str, launch: float, year: float) -> dict[str, object]:
        horizon = ahead(launch, year)
        return {"method": title, "totals": self._totals[title], "launch": launch, "year": year, "horizon": horizon}

    def _run_for(self, periods: list[tuple[float, float]]) -> list[str]:
        return [title for title in self.methods if all((title, *period) in self._cases for period in periods)]

    def _pooled(self, periods: list[tuple[float, float]]) -> dict[str, pd.DataFrame]:
        return {
            title: pd.concat([self._beside(title, *period) for period in periods], ignore_index=True)
            for title in self._run_for(periods)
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


def _case(forecast: Forecast, year: float, panel: Panel) -> pd.DataFrame:
    actual, predicted = _actual(forecast, year, panel), forecast.projected[year].clip(lower=0)
    columns = {"base": forecast.panel.base, "forecast": predicted, "actual": actual}
    columns["error"] = 100 * (predicted - actual) / actual.where(actual > 0)
    columns |= dict(forecast.bounds(year)) if forecast.has_intervals else dict.fromkeys(BOUNDS, np.nan)
    return pd.DataFrame(columns | {"used": forecast.used})


def _actual(forecast: Forecast, year: float, panel: Panel) -> pd.Series:
    return counts_of(panel)[year].where(counts_of(forecast.panel).notna().any(axis=1))


def _sum_cases(forecast: Forecast, panel: Panel) -> pd.DataFrame:
    """As `_case`, for the parents and the total of a forecast of one year."""
    (year,), found = forecast.years, []
    actual = _actual(forecast, year, panel)
    for level, groups in {"parents": "parent", "total": WHOLE_AREA}.items():
        if level == "total" or panel.parent is not None:
            with quietly():
                cases, owner = forecast.sum_by(groups)[year].to_frame("forecast"), owners_of(panel, groups)
                bounds = forecast.sum_intervals(groups).droplevel("year") if forecast.has_intervals else None
            cases["actual"] = counts = actual.groupby(owner).sum().mask(actual.isna().groupby(owner).any())
            cases["error"] = 100 * (cases["forecast"] - counts) / counts.where(counts > 0)
            found.append(
                cases.assign(level=level, **{name: np.nan if bounds is None else bounds[name] for name in BOUNDS})
            )
    return pd.concat(found)


def _measured(cases: pd.DataFrame) -> dict[str, float]:
    column = {name: cases[name].to_numpy() for name in ("forecast", "actual", "error", "baseline", *BOUNDS)}
    scored = np.isfinite(column["error"])
    both = scored & np.isfinite(column["baseline"])
    own, baseline = (np.abs(column[name][both]).sum() for name in ("error", "baseline"))
    found = measures(column["forecast"][scored], column["actual"][scored])
    found["skill"] = 1 - own / baseline if baseline else np.nan
    bounded = scored & np.isfinite(column["lower80"])
    return found | interval_measures({name: column[name][bounded] for name in BOUNDS}, column["actual"][bounded])
