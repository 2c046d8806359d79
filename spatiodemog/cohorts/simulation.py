"""Simulated cohorts on a street grid, whose true progression ratios vary smoothly over space."""

from __future__ import annotations

from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..common.messages import InputError
from .panel import CohortPanel

_CRS = "+proj=laea +lat_0=0 +lon_0=0 +datum=WGS84 +units=m"
_AREAS_PER_PARENT = 60


def simulate(n: int = 900, seed: int = 0, *, kind: Literal["grades", "ages"] = "grades") -> CohortPanel:
    """A simulated cohort panel of `n` rectangles, about 60 to a parent.

    ``"grades"`` gives city blocks with about one pupil in each of the grades K to 6, yearly from 2020 to 2024,
    like the paper's. ``"ages"`` gives towns of about 800 people by sex and five-year age, every five years from
    2005 to 2020. In each step some people die or leave and others arrive, more of them in some districts.

    >>> simulate(50, kind="ages")
    Simulated data: 50 areas; ages 0–4 to 85+ by sex; counts for 2005, 2010, 2015, 2020
    """
    if n < 2 or kind not in ("grades", "ages"):
        raise InputError("A simulation needs at least two areas, and the kind 'grades' or 'ages'.")
    random, school = np.random.default_rng(seed), kind == "grades"
    across = int(np.ceil(np.sqrt(n)))
    row, column = np.divmod(np.arange(n), across)
    x, y = random.uniform(0.6, 1.4, (2, across + 1)).cumsum(axis=1) * min(150 if school else 4000, 1e6 / across)
    ids = pd.Index([f"{place:0{len(str(n))}d}" for place in range(1, n + 1)], name="id")
    shapes = gpd.GeoSeries(shapely.box(x[column], y[row], x[column + 1], y[row + 1]), index=ids, crs=_CRS)
    side = max(1, round(np.sqrt(n / _AREAS_PER_PARENT)))
    district = row * side // across * side + column * side // across + 1
    parent = pd.Series(district, index=ids).map(f"P{{:0{len(str(side**2))}d}}".format)
    phase = random.uniform(0, 2 * np.pi, 4)
    growth, crowding = (np.sin(column / 5 + east) + np.sin(row / 5 + north) for east, north in phase.reshape(2, 2))
    size = np.exp(0.5 * crowding + random.normal(-0.3, 0.6, n))[:, None, None]

    if school:
        years, levels, survival = range(2020, 2025), {"grade": ["K", *"123456"]}, np.ones(7)
    else:
        years, levels = range(2005, 2021, 5), {"sex": ["female", "male"], "age": [*range(0, 85, 5), "85+"]}
        survival = np.exp(-np.outer([0.8, 1.2], 0.0004 * np.exp(0.088 * np.arange(0, 90, 5))))
    usual = size * np.cumprod(survival, axis=-1) * (0.9 if school else 26)
    counts = [random.poisson(usual)]
    for _ in years[1:]:
        staying = random.binomial(counts[-1], 0.85 * survival)
        arriving = random.poisson(usual * (0.15 + 0.06 * growth[:, None, None]))
        then = np.roll(staying, 1, axis=-1) + arriving
        then[..., -1] += 0 if school else staying[..., -1]
        then[..., 0] = random.poisson(usual[..., 0] if school else 0.17 * then[:, :1, 3:9].sum(axis=-1).repeat(2, 1))
        counts.append(then)
    index = pd.MultiIndex.from_product([years, ids, *levels.values()], names=["year", "id", *levels])
    table = index.to_frame(index=False).assign(population=np.ravel(counts))
    return CohortPanel(table, geometry=shapes, parent=parent, label="Simulated data")
