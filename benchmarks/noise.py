"""How often each test of a regression rejects at 5% when there is nothing to find. The data are simulated.

python benchmarks/noise.py [RUNS]

Every area grows independently by N(0.08, 0.10) in each decade. Where variances differ, each is inversely proportional
to the area's size, which is lognormal. WARNED counts the fits that warn of a bias.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import spatiodemog as sd

AREAS = 600
OWN = "growth ~ lag(growth) + lag(old)"
CASES: dict[str, dict[str, Any]] = {
    "ols": {},
    "ols, robust": {"errors": "robust"},
    "ols, clustered": {"errors": "cluster:parent"},
    "ols, Conley": {"errors": "conley:25km"},
    "ols, parent effects": {"effects": "parent"},
    "ols, pooled": {"at": "all", "effects": "period"},
    "ols, pooled and clustered": {"at": "all", "effects": "period", "errors": "cluster:parent"},
    "ols, regimes": {"regimes": "lag(young) > 0.13"},
    "ols, weighted": {"case_weights": "size"},
    **{model: {"model": model} for model in ("slx", "lag", "error", "durbin", "durbin-error", "sarar")},
    **{f"{model}, robust": {"model": model, "errors": "robust"} for model in ("lag", "error", "sarar")},
    "lag, parent effects": {"model": "lag", "effects": "parent"},
}


def noise(areas: sd.Panel, seed: int, unequal: bool) -> sd.Panel:
    random, years = np.random.default_rng(seed), areas.years
    size = pd.Series(np.exp(random.normal(0, 1, len(areas))) if unequal else 1.0, index=areas.ids)
    steps = 0.08 + 0.1 * random.normal(size=(len(areas), len(years))) / np.sqrt(size.to_numpy())[:, None]
    counts = pd.DataFrame(1000 * np.exp(steps.cumsum(axis=1)), index=areas.ids, columns=years)
    return sd.Panel(counts, geometry=areas.geometry, parent=areas.parent, covariates={**areas.covariates, "size": size})


def p_values(fit: Any) -> pd.Series:
    slopes = fit.coefficients["p_value"].filter(regex="^(?!intercept|period)")
    warned = pd.Series({"WARNED": float(not (fit.cautions or fit.missed_constant))})  # counted like a rejection
    return pd.concat([slopes, fit.diagnostics()["p_value"].dropna(), warned])


def rejections(fit: Callable[[sd.Panel], Any], panels: list[sd.Panel]) -> str:
    rates = (pd.DataFrame([p_values(fit(panel)) for panel in panels]) < 0.05).mean()
    return ", ".join(f"{name} {100 * rate:.1f}" for name, rate in rates.items())


def main(runs: int) -> None:
    warnings.simplefilter("ignore", sd.InputWarning)
    areas = sd.datasets.simulate(AREAS, years=(1980, 1990, 2000, 2010))
    weights = sd.Weights.build(areas)
    print(f"Percent of {runs} runs; chance alone moves 5 by up to {200 * np.sqrt(0.05 * 0.95 / runs):.1f}.")
    for unequal in (False, True):
        panels = [noise(areas, seed, unequal) for seed in range(runs)]
        print("\nVariances differ" if unequal else "\nEqual variances")
        for intercept in () if unequal else (False, True):
            model = sd.ChiVoss(3, covariates=[], weights=weights, intercept=intercept)
            print(f"Model 3, intercept {intercept}: {rejections(model.fit, panels)}", flush=True)
        for name, settings in CASES.items():
            if name in ("ols", "lag") or unequal == ("robust" in name or "weighted" in name):
                print(f"{name}: {rejections(sd.Regression(OWN, weights=weights, **settings).fit, panels)}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 400)
