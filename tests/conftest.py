import os
from pathlib import Path
from types import SimpleNamespace

import geopandas as gpd
import matplotlib.pyplot as plt
import pandas as pd
import pytest
import shapely

import spatiodemog as sd
from spatiodemog.cli import main


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("SPATIODEMOG_DATA")
    if not folder or not (Path(folder) / "wisconsin").is_dir():
        pytest.skip("needs the real data: set SPATIODEMOG_DATA to the folder that holds wisconsin/")
    return Path(folder)


@pytest.fixture(scope="session")
def wisconsin(real_data):
    return sd.datasets.wisconsin()


@pytest.fixture(scope="session")
def michigan():
    return sd.datasets.michigan()


@pytest.fixture(scope="session")
def simulated():
    return sd.datasets.simulate(150, seed=3)


@pytest.fixture(scope="session")
def covariates():
    return ["log(density)", "sqrt(old)", "sqrt(unemployment)"]


@pytest.fixture(scope="session")
def panel_of():
    """A panel from {year: counts}, with the ids a, b, c and so on."""

    def build(counts, parent=None, geometry=None, crs=3071, **others):
        population = pd.DataFrame(counts)
        ids = [chr(ord("a") + place) for place in range(len(population))]
        return sd.Panel(
            population.set_axis(ids),
            parent=None if parent is None else pd.Series(list(parent), index=ids),
            geometry=None if geometry is None else gpd.GeoSeries(geometry, index=ids, crs=crs),
            **others,
        )

    return build


@pytest.fixture(scope="session")
def squares():
    """Kilometre squares in Wisconsin Transverse Mercator, from (column, row) places."""

    def build(places):
        corners = [(520_000 + 1000 * column, 400_000 + 1000 * row) for column, row in places]
        return [shapely.box(x, y, x + 1000, y + 1000) for x, y in corners]

    return build


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run the command line in a scratch folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return call


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")
