"""A simulated system with known schedules and a known gravity model."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ..common.messages import InputError
from .grid import require_room
from .schedules import CoaleTrussell, HeligmanPollard, RogersCastro
from .system import System

_SPACING_KM = 60.0
_CRS = "+proj=laea +lat_0=0 +lon_0=0 +datum=WGS84 +units=m"
_HOMING = 4.0


def simulate(n: int = 6, seed: int = 0, *, destinations: int = 30, birthplaces: bool = False) -> System:
    """A simulated system of `n` polygons in 2020, with five-year ages up to 85+ and a year of events.

    The counts are Poisson draws. Fertility follows a Coale-Trussell schedule below replacement and mortality a
    Heligman-Pollard one, each at a level that varies by region. There are immigrants and emigrants. People move
    to their nearest `destinations` regions at Rogers-Castro ages, in proportion to the destination's population
    to the power 0.8 and to distance to the power −1.

    With `birthplaces`, a third of people live away from their region of birth, and four times as many of them
    move back there as the gravity model alone would send.

    >>> simulate(3).regions.tolist()
    ['R1', 'R2', 'R3']
    """
    if n < 2 or destinations < 1:
        raise InputError("A simulation needs at least two regions and one destination.")
    random, ages = np.random.default_rng(seed), pd.Index(range(0, 90, 5), name="age")
    regions = pd.Index([f"R{place:0{len(str(n))}d}" for place in range(1, n + 1)], name="region")
    side = min(_SPACING_KM * np.sqrt(n), 3000.0) * 1000
    sites = shapely.multipoints(random.uniform(-side / 2, side / 2, (n, 2)))
    frame = shapely.box(-side / 2, -side / 2, side / 2, side / 2)
    shapes = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(sites, extend_to=frame)), frame)

    mortality = HeligmanPollard().rates(ages).to_numpy()
    fertility = CoaleTrussell(level=0.4, control=1.6, mean_age=27, spread=6).rates(ages).to_numpy()
    moving = RogersCastro().rates(ages).to_numpy()
    profile = np.exp(-5 * (mortality.cumsum() - mortality / 2) - random.uniform(0, 0.012, (n, 1)) * ages.to_numpy())
    sizes = random.lognormal(12.5, 0.6, n)
    people = np.ceil(sizes[:, None] * profile / profile.sum(axis=1, keepdims=True))
    rates = {"births": fertility, "deaths": mortality, "immigrants": 0.4 * moving, "emigrants": 0.1 * moving}
    counts = {name: random.poisson(people * rate * random.lognormal(0, 0.1, (n, 1))) for name, rate in rates.items()}
    index = pd.MultiIndex.from_product([regions, ages])
    events = pd.DataFrame({name: values.ravel() for name, values in {"population": people, **counts}.items()}, index)

    centres = shapely.get_coordinates(shapely.centroid(shapes))
    distance, near = (each[:, 1:] for each in KDTree(centres).query(centres, min(destinations + 1, n)))
    pull = people.sum(axis=1)[near] ** 0.8 / distance
    chances = (pull / pull.sum(axis=1).mean())[:, :, None] * moving
    natives, home = people[None], np.zeros((1, 1, 1), dtype=bool)
    if birthplaces:
        require_room(n * chances.size, "A simulation by birthplace", "Ask for fewer regions.")
        born = np.arange(n)[:, None, None]
        natives, home = people * np.where(born == np.arange(n)[:, None], 2 / 3, 1 / 3 / (n - 1)), born == near
    moves = random.poisson(natives[:, :, None] * chances * np.where(home, _HOMING, 1)[..., None])
    born, origin, rank, age = np.nonzero(moves)
    cells = pd.MultiIndex(
        [regions, regions, regions, ages],
        [born, origin, near[origin, rank], age],
        names=["birth_region", "origin", "destination", "age"],
    )
    everyone = pd.MultiIndex.from_product([regions[: len(natives)].rename("birth_region"), regions, ages])
    return System(
        events,
        pd.Series(moves[moves > 0], index=cells if birthplaces else cells.droplevel("birth_region")),
        launch=2020,
        birthplaces=pd.Series(natives.ravel(), index=everyone) if birthplaces else None,
        geometry=gpd.GeoSeries(shapes, index=regions, crs=_CRS),
        label="Simulated data",
    )
