"""Simulated areas that grow by known coefficients."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..areas.panel import Panel
from ..common.messages import InputError
from ..models.chi_voss import term_named
from ..models.variables import Moment
from ..weights.matrix import Weights

DEFAULT_COEFFICIENTS = {
    "previous_growth": 0.15,
    "log(density)": 0.01,
    "sqrt(old)": 0.05,
    "sqrt(unemployment)": -0.1,
    "W(previous_growth)": 0.3,
    "W(sqrt(old))": -0.1,
}

# The range of each covariate: plausible for small US areas around 1980.
_RANGES = {
    "old": (0.04, 0.3),
    "unemployment": (0.01, 0.16),
    "young": (0.06, 0.2),
    "house_value": (15_000, 90_000),
    "old_housing": (0.1, 0.8),
}
_SPACING = 8_000.0
_AREAS_PER_PARENT = 25
_CRS = "+proj=laea +lat_0=0 +lon_0=0 +datum=WGS84 +units=m"


def simulate(
    n: int = 400,
    seed: int = 0,
    *,
    years: Sequence[float] = (1960, 1970, 1980, 1990, 2000, 2010),
    coefficients: Mapping[str, float] | None = None,
    weights: str = "knn:7",
    noise: float = 0.05,
) -> Panel:
    """A simulated panel of `n` Voronoi polygons, about 25 to a parent.

    Growth in the first period is random. After that it follows a Chi-Voss regression with the given
    `coefficients`, named as in a fit's own table, plus normal errors with standard deviation `noise`. By default:
    previous_growth 0.15, log(density) 0.01, sqrt(old) 0.05, sqrt(unemployment) −0.1, W(previous_growth) 0.3 and
    W(sqrt(old)) −0.1. Coefficients apply to each period whatever its length, with previous growth scaled to it.

    The covariates, random for every year, are ``old``, ``unemployment``, ``young``, ``house_value`` and
    ``old_housing``. Counts are not rounded, so with no noise a fit recovers the coefficients exactly.

    >>> simulate(100, seed=1, years=[1990, 2000, 2010]).until(2000).years
    (1990, 2000)
    """
    years = sorted(set(years))
    if n < 2 or len(years) < 2 or noise < 0:
        raise InputError("A simulation needs at least two areas, two years, and noise from zero up.")
    estimates = dict(DEFAULT_COEFFICIENTS if coefficients is None else coefficients)
    random = np.random.default_rng(seed)
    ids = pd.Index([f"{place:0{len(str(n))}d}" for place in range(1, n + 1)], name="id")

    # Very large panels are packed tighter, to stay where the projection is true to scale.
    side = min(_SPACING * np.sqrt(n), 3e6)
    sites = random.uniform(-side / 2, side / 2, (n, 2))
    across = max(1, round(np.sqrt(n / _AREAS_PER_PARENT)))
    block = ((sites / side + 0.5) * across).astype(int) @ [across, 1]
    parent = pd.Series(block + 1, index=ids).map(f"P{{:0{len(str(across**2))}d}}".format)
    frame = shapely.box(-side / 2, -side / 2, side / 2, side / 2)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(sites), extend_to=frame, ordered=True))
    polygons = gpd.GeoSeries(shapely.intersection(cells, frame), index=ids, crs=_CRS)

    covariates = {}
    for name, (low, high) in _RANGES.items():
        share = 0.7 * random.random((n, 1)) + 0.3 * random.random((n, len(years)))
        covariates[name] = pd.DataFrame(low + (high - low) * share, index=ids, columns=years)
    wave = np.sin(sites * 3 * np.pi / side + random.uniform(0, 2 * np.pi, 2)).sum(axis=1)
    growth = pd.Series(0.05 + 0.07 * wave + random.normal(0, 0.1, n), index=ids)
    counts = {years[0]: pd.Series(random.lognormal(7, 1, n), index=ids)}
    counts[years[1]] = counts[years[0]] * np.exp(growth)

    constant = estimates.pop("intercept", 0.0)
    terms = [(term_named(name), value) for name, value in estimates.items()]
    # The counts still to come are placeholders, which no term reads. They give the covariates their dates.
    start = Panel(pd.DataFrame(dict.fromkeys(years, 1.0) | counts), geometry=polygons, covariates=covariates)
    links = Weights.build(start, weights) if any(term.expression.is_spatial for term, _ in terms) else None
    for before, year in pairwise(years[1:]):
        moment = Moment(start, year, links, later=dict(counts))
        expected = sum((value * moment.values(term) for term, value in terms), constant)
        counts[year] = counts[before] * np.exp(expected + random.normal(0, noise, n))
    return Panel(pd.DataFrame(counts), geometry=polygons, parent=parent, covariates=covariates, label="Simulated data")
