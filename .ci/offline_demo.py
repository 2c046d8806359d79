"""Run the installed ``spatiodemog demo`` command with the network forbidden, and check what it writes."""

import runpy
import sys
import tempfile
from pathlib import Path

import spatiodemog


def forbid_network(event: str, _: object) -> None:
    if event in ("socket.connect", "socket.getaddrinfo"):
        raise RuntimeError("The demo tried to use the network.")


assert Path(spatiodemog.__file__).is_relative_to(sys.prefix), "the checkout was imported, not the installed package"
sys.addaudithook(forbid_network)
with tempfile.TemporaryDirectory() as out:
    sys.argv = ["spatiodemog", "demo", "--out", out]
    try:
        runpy.run_path(str(Path(sys.prefix, "bin", "spatiodemog")), run_name="__main__")
    except SystemExit as stop:
        assert not stop.code, f"the demo ended with status {stop.code}"
    for name in ("report.html", "forecast.csv", "coefficients.csv", "residuals.gpkg", "errors.png"):
        assert Path(out, name).stat().st_size > 0, name
    spatiodemog.explore(spatiodemog.datasets.michigan()).save(Path(out, "explorer.html"))
print("The installed demo and explorer work offline.")
