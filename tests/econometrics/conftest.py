import geopandas as gpd
import libpysal
import pytest

import spatiodemog as sd


@pytest.fixture(scope="session")
def columbus():
    """Anselin's 49 neighbourhoods, as libpysal bundles them. Their coordinates are arbitrary, so any plane will do."""
    layer = gpd.read_file(libpysal.examples.get_path("columbus.shp"))
    layer = layer.set_geometry(layer.scale(1000, 1000, origin=(0, 0))).set_crs("+proj=laea", allow_override=True)
    return layer.set_index(layer["POLYID"].map("{:02d}".format).rename("id"))


@pytest.fixture(scope="session")
def layer(columbus):
    from spatiodemog.areas.panel import Layer

    covariates = {name: columbus[name] for name in ("CRIME", "INC", "HOVAL", "EW", "AREA")}
    covariates["zone"] = (columbus["DISCBD"] // 1.5).map("ring {:.0f}".format)
    return Layer(columbus[[]], geometry=columbus.geometry, covariates=covariates)


@pytest.fixture(scope="session")
def queen(layer):
    """Row-standardised, for spreg."""
    w = sd.Weights.build(layer, "queen").to_w()
    w.transform = "r"
    return w
