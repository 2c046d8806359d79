"""Open a boundary file."""

from __future__ import annotations

import json
import re
import tempfile
import warnings
from pathlib import Path

import pandas as pd
import pyogrio

from .disk import one_of, opening
from .encodings import decoded, is_utf8
from .shapefiles import read_shapefile

SPATIAL = (".shp", ".gpkg", ".geojson", ".topojson", ".fgb")
SUFFIXES = (*SPATIAL, ".json", ".dbf")


def read_layer(path: Path, file: Path, layer: str | None, encoding: str | None) -> pd.DataFrame:
    """The rows of the layer at `path`, which is `file` or was unpacked from it.

    ``attrs["cut"]`` is set if the format cuts column names to ten characters, and ``attrs["feature_id"]`` names the
    column that holds the ids of a GeoJSON file's features, as against their properties.
    """
    with opening(file, "a boundary file"), tempfile.TemporaryDirectory() as scratch:
        if path.suffix.lower() in (".shp", ".dbf"):
            return read_shapefile(path, file, encoding)
        is_json = path.suffix.lower().endswith("json")
        path = _in_utf8(path, file, encoding, Path(scratch)) if is_json else path
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Several features with id")
            layers = pyogrio.list_layers(path)
            spatial = [name for name, kind in layers if kind is not None or name == layer]
            if path.name != file.name and is_json and len(layers) == 1:
                layer = None  # GDAL names the layer after the scratch copy
            chosen = one_of(spatial or [name for name, _ in layers], layer, file, "layer")
            frame = pyogrio.read_dataframe(path, layer=chosen)
        return _with_feature_ids(frame, path) if is_json else frame


def _in_utf8(path: Path, file: Path, encoding: str | None, scratch: Path) -> Path:
    """The JSON file, or a copy of it if its text is not in UTF-8, which is all that GDAL reads."""
    raw = path.read_bytes()
    if b"\0" not in raw[:100] and is_utf8(raw):
        return path
    (scratch / path.name).write_text(decoded(raw, file, encoding), encoding="utf-8")
    return scratch / path.name


def is_geojson(path: Path) -> bool:
    """Whether a JSON file holds features, in the form of GeoJSON, TopoJSON or Esri."""
    with path.open("rb") as stream:
        start = stream.read(2**16).replace(b"\0", b"")
    return re.search(rb'"type"\s*:\s*"(Feature|Topology)|"(features|arcs)"\s*:\s*\[', start) is not None


def _with_feature_ids(frame: pd.DataFrame, path: Path) -> pd.DataFrame:
    """GDAL makes a column of ids that are text, but takes numbers for its own, and renumbers any that repeat."""
    if "id" in frame.columns.str.lower() or not re.search(rb'"id"\s*:', raw := path.read_bytes()):
        return frame
    features = json.loads(raw, object_hook=lambda part: None if "coordinates" in part else part).get("features", [])
    ids = [feature.get("id") for feature in features]
    if len(ids) == len(frame) and any(each is not None for each in ids):
        frame.insert(0, "id", ["" if each is None else str(each) for each in ids])
        frame.attrs["feature_id"] = "id"
    return frame
