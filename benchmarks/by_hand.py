"""The baselines of scale.py: the same work as a PySAL user would write it, in the quicker of libpysal's two ways.

python benchmarks/by_hand.py points.csv FOLDER
"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import spreg
from libpysal.graph import Graph
from libpysal.weights import KNN, lag_spatial


def nearest(layer: gpd.GeoDataFrame, k: int) -> KNN:
    """`Graph.build_knn` is no quicker once spreg or esda has converted it."""
    w = KNN.from_array(layer.get_coordinates().to_numpy(), k=k, silence_warnings=True)
    w.transform = "r"
    return w


def model3(layer: gpd.GeoDataFrame) -> tuple[Any, pd.Series]:
    """spreg's fit of Model 3, with its intercept and spatial diagnostics, and the forecast for one step."""
    w = nearest(layer, 7)
    previous = np.log(layer["pop2000"] / layer["pop1990"]).to_numpy()
    growth = np.log(layer["pop2010"] / layer["pop2000"]).to_numpy()
    x = np.column_stack([previous, lag_spatial(w, previous)])
    fit = spreg.OLS(growth[:, None], x, w=w, nonspat_diag=False, spat_diag=True, moran=True)
    ahead = np.column_stack([np.ones(len(x)), growth, lag_spatial(w, growth)]) @ fit.betas.ravel()
    return fit, layer["pop2010"] * np.exp(ahead)


def ranking(layer: gpd.GeoDataFrame, counts: list[int]) -> list[float]:
    """Moran's I of the last growth for each number of nearest neighbours."""
    import esda

    growth = np.log(layer["pop2010"] / layer["pop2000"]).to_numpy()
    return [esda.Moran(growth, nearest(layer, k), permutations=0).I for k in counts]


def queen(polygons: gpd.GeoSeries) -> int:
    return Graph.build_contiguity(polygons, rook=False).n_edges


def main(source: str, folder: str) -> None:
    table = pd.read_csv(source, dtype={"id": str})
    layer = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table["lon"], table["lat"]), crs=5070)
    fit, _ = model3(layer)
    out = Path(folder)
    out.mkdir(exist_ok=True)
    pd.DataFrame({"estimate": fit.betas.ravel(), "std_error": fit.std_err}).to_csv(out / "coefficients.csv")
    tests = {"moran_i": fit.moran_res[0], "robust_lm_error": fit.rlm_error[0], "robust_lm_lag": fit.rlm_lag[0]}
    pd.Series(tests, name="value").to_csv(out / "diagnostics.csv", index_label="statistic")
    residuals = layer[["id", "geometry"]].assign(growth=fit.y.ravel(), fitted=fit.predy.ravel(), residual=fit.u.ravel())
    residuals.to_file(out / "residuals.gpkg")


if __name__ == "__main__":
    main(*sys.argv[1:])
