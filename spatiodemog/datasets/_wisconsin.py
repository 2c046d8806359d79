"""Find, download and cache the Wisconsin data, none of which ships with the package."""

from __future__ import annotations

import os
from pathlib import Path

import geopandas as gpd
import pooch

from ..areas.panel import Panel
from ..common.messages import InputError, note
from ..io.readers.panels import read_panel
from ..io.writers.staging import staged
from ._wisconsin_build import build

SOURCES = {
    "sptdmg.RData": (
        "https://raw.githubusercontent.com/mkamenet3/strm/4f208cc68f7fac40f0916c368efb0ba96500a76d/data/sptdmg.RData",
        "8f0a34aed276e0cc5c5270b936f7bd973b552c4a1599f27f961c3101aacf1541",
    ),
    "sub-est2019_55.csv": (
        "https://raw.githubusercontent.com/joypauls/jhu-603-module3-discussion/"
        "ea388f516a1c82e04e7a685c69277c1dae379fea/sub-est2019_55.csv",
        "dc4744b8a6f6f13cbd31d7c556fa8010d8b6d3abf58854260eec535849bc89b7",
    ),
}

# Raise the number whenever `build` gives another result, so that older caches are passed over.
_CACHED = "units-1.parquet"


def wisconsin() -> Panel:
    """Chi and Voss's 1,837 minor civil divisions: polygons, counties and counts for 1970 to 2010.

    The covariates, for 1970 to 2000, are ``old`` (the share aged 65 and over) and ``unemployment``.

    The authors' data are left as they are, with two slips in 2010: Rochester's 3,682 people are in both 5510168575 and
    5510168550, and Saukville (5508971725) lacks 1,157 people of Newburg. So that total is 2,525 above the census.

    Two source files are taken from ``$SPATIODEMOG_DATA/wisconsin`` if they are there, and otherwise downloaded
    once. The result is cached in ``$SPATIODEMOG_CACHE``, by default the user's cache folder. The sources are
    the data of Chi and Zhu (2019) from the R package ``strm`` (GPL >= 2), and a US Census Bureau file.
    """
    cache = Path(os.environ.get("SPATIODEMOG_CACHE") or pooch.os_cache("spatiodemog")).expanduser() / "wisconsin"
    try:
        units = gpd.read_parquet(cache / _CACHED)
    except (OSError, ValueError):
        units = build(*(source_file(name, cache) for name in SOURCES))
        try:
            with staged(cache) as folder:
                units.to_parquet(folder / _CACHED)
        except (OSError, InputError):
            note(f"Cannot cache the Wisconsin data in {cache}. Set SPATIODEMOG_CACHE to a folder you can write to.")
    panel = read_panel(units, parent="county")
    panel.label = "Wisconsin"
    panel.source = "Chi and Zhu (2019), through the R package strm (GPL >= 2), and the US Census Bureau."
    return panel


def source_file(name: str, cache: Path) -> Path:
    """A verified copy of one source file."""
    url, sha256 = SOURCES[name]
    data = os.environ.get("SPATIODEMOG_DATA")
    if data and (local := Path(data).expanduser() / "wisconsin" / name).is_file():
        if pooch.file_hash(str(local)) != sha256:
            raise InputError(f"{local} is not the expected file: its SHA-256 differs. Replace it with {url}")
        return local
    try:
        downloader = pooch.HTTPDownloader(progressbar=True, timeout=30)
        return Path(pooch.retrieve(url, f"sha256:{sha256}", fname=name, path=cache, downloader=downloader))
    except (OSError, ValueError) as error:
        cause = "it arrived with the wrong SHA-256" if "SHA256" in str(error) else type(error).__name__
        files = "".join(f"\n  {file} from {address}" for file, (address, _) in SOURCES.items())
        raise InputError(
            f"Could not download {name} ({cause}). Put these two files in {cache}, or in a folder named "
            f"wisconsin inside the folder that SPATIODEMOG_DATA points to:{files}"
        ) from error
