"""The explorer's size, and how fast it builds and answers, beside the released one in the same run.

    python benchmarks/explorer.py [wisconsin | michigan | france | japan | NUMBER_OF_SIMULATED_AREAS]

It needs Playwright and a Chromium on the PATH; a country needs SPATIODEMOG_DATA. A change is timed from its event until
its answer has come, every canvas has been rasterised and the page laid out. The first changes are made while the page
is still working through the choices. The targets: Wisconsin builds in a third of the release's time and answers within
100 ms; France is under 25 MB and answers within 500 ms, or shows that it is working, as the page does after 150 ms.
"""

from __future__ import annotations

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import geopandas as gpd
import pandas as pd
from playwright.sync_api import Browser, CDPSession, sync_playwright
from release import importing, released

import spatiodemog as sd

TIME_CHANGES = """async ([setup, key, turns]) => {
  const { explorer } = window;
  const { answers, data } = explorer;
  const answered = () => new Promise((done) => {
    if (!answers?.urgent) return done();  // the release answers at once, on the main thread
    const { onAnswer } = answers;
    answers.onAnswer = (kind) => (onAnswer(kind), answers.urgent || done((answers.onAnswer = onAnswer)));
  });
  explorer.set({ choice: 6, layer: 0, lisa: false, compare: null, brush: null, picked: null, ...setup });
  await answered();
  const spread = (count) => [...Array(Math.min(turns, count)).keys()].map((turn) => (turn * 37 + 1) % count);
  const values = {
    choice: spread(data.choices.length),
    layer: spread(data.layers.length),
    picked: spread((data.map ?? data).ids.length),
    brush: spread(turns).map((turn) => ({ box: [-turn / 20, -9, 9, 9] })),
  }[key];
  const times = [];
  for (const value of values) {
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    const start = performance.now();
    explorer.set({ [key]: value });
    await answered();
    for (const canvas of explorer.root.querySelectorAll("canvas")) canvas.getContext("2d").getImageData(0, 0, 1, 1);
    explorer.root.host.getBoundingClientRect();
    times.push(performance.now() - start);
  }
  return times;
}"""
FIRST = "weights, just after opening"
CHANGES = {
    FIRST: ({}, "choice"),
    "weights": ({}, "choice"),
    "weights, with LISA": ({"lisa": True}, "choice"),
    "weights, compared with knn:7": ({"compare": 6}, "choice"),
    "weights, with LISA and comparison": ({"lisa": True, "compare": 6}, "choice"),
    "mapped variable": ({}, "layer"),
    "area": ({}, "picked"),
    "brush": ({}, "brush"),
}


def load(name: str) -> sd.Panel:
    if name.isdigit():
        return sd.datasets.simulate(int(name))
    if name in ("wisconsin", "michigan"):
        return getattr(sd.datasets, name)()
    folder = Path(os.environ["SPATIODEMOG_DATA"], "panels", name)
    areas = pd.read_parquet(folder / "areas.parquet").set_index("id")
    counts = pd.read_parquet(folder / "population.parquet").pivot(index="id", columns="year", values="population")
    points = gpd.GeoSeries.from_xy(areas["lon"], areas["lat"], crs=4326)
    return sd.Panel(counts, geometry=points, parent=areas["parent"], names=areas["name"])


def build(name: str, file: Path) -> None:
    """Print the seconds of processor time that the page takes to build, once the data are read."""
    warnings.simplefilter("ignore", sd.InputWarning)
    panel, explore = load(name), sd.explore
    start = time.process_time()
    try:
        explore(panel).save(file)
    except sd.InputError as error:
        sys.exit(str(error))
    print(time.process_time() - start)


def processor_seconds(monitor: CDPSession) -> float:
    """The time that all of a page's threads have worked, which other work on the machine does not lengthen."""
    return {each["name"]: each["value"] for each in monitor.send("Performance.getMetrics")["metrics"]}["ProcessTime"]


def measure(name: str, file: Path, environment: dict[str, str], browser: Browser, turns: int) -> dict[str, float]:
    """The figures of the package that this environment imports; none if it refuses the data."""
    command = [sys.executable, __file__, name, "--build", str(file)]
    built = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=False)
    if built.returncode:
        return {}
    found = {"build, s": float(built.stdout), "size, MB": file.stat().st_size / 1e6}
    page, start = browser.new_page(viewport={"width": 1366, "height": 768}), time.perf_counter()
    page.goto(file.as_uri())
    page.wait_for_function("() => window.explorer?.shown ?? window.explorer?.analysis", timeout=0)
    found["opening, s"] = time.perf_counter() - start
    monitor = page.context.new_cdp_session(page)
    monitor.send("Performance.enable")
    for label, arguments in CHANGES.items():
        before = processor_seconds(monitor)
        times = page.evaluate(TIME_CHANGES, [*arguments, 10 if label == FIRST else turns])
        found |= {f"{label}: median ms": statistics.median(times), f"{label}: worst ms": max(times)}
        found[f"{label}: mean processor ms"] = 1000 * (processor_seconds(monitor) - before) / (len(times) + 1)
        if label == FIRST:
            page.evaluate("() => explorer.answers?.work()")
            found["opening until every choice is fitted, s"] = time.perf_counter() - start
    page.close()
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", nargs="?", default="wisconsin")
    parser.add_argument("--turns", type=int, default=30, help="the changes of each kind to time")
    parser.add_argument("--build", type=Path, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.build:
        build(given.data, given.build)
        return
    with tempfile.TemporaryDirectory() as folder, released() as release, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        table = pd.DataFrame(
            {
                version: measure(given.data, Path(folder, f"{version}.html"), environment, browser, given.turns)
                for version, environment in {"now": importing(), "release": release}.items()
            },
            dtype=float,
        )
    print(table.assign(ratio=table["now"] / table["release"]).to_string(float_format="{:.2f}".format, na_rep="-"))


if __name__ == "__main__":
    main()
