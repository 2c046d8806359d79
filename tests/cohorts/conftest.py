import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from spatiodemog import cohorts
from spatiodemog.common.messages import quietly


@pytest.fixture(scope="session")
def blocks():
    return cohorts.simulate(130, seed=2)


@pytest.fixture(scope="session")
def towns():
    return cohorts.simulate(20, seed=1, kind="ages")


@pytest.fixture(scope="session")
def cohorts_of():
    """A panel from counts[area][year][group], with the ids a, b, c and so on, at places given in metres."""

    def build(counts, places=None, years=None, groups=None, noun="grade", **others):
        counts = np.asarray(counts)
        ids = [chr(ord("a") + place) for place in range(len(counts))]
        levels = [ids, years or range(2020, 2020 + counts.shape[1]), groups or range(counts.shape[2])]
        table = pd.MultiIndex.from_product(levels, names=["id", "year", noun]).to_frame(index=False)
        table = table.assign(population=counts.ravel()).sample(frac=1, random_state=0)
        if places is not None:
            x, y = np.transpose(places)
            points = gpd.GeoSeries.from_xy(520_000 + x, 400_000 + y, index=ids, crs=3071)
            others["geometry"] = points.where(np.isfinite(x))[::-1]
        return cohorts.CohortPanel(table, **others)

    return build


@pytest.fixture(scope="session")
def florida(real_data):
    with quietly():
        return cohorts.read_cohorts(real_data / "florida_ages/areas.parquet", real_data / "florida_ages/population.csv")
