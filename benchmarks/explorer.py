"""The explorer's size, and how fast it answers, beside the library doing the same statistics in the same run.

    python benchmarks/explorer.py [wisconsin | michigan | NUMBER_OF_SIMULATED_AREAS]

It needs Playwright and a Chromium on the PATH. A change is timed from its event until every canvas has been
rasterised and the page laid out.
"""

from __future__ import annotations

import argparse
import shutil
import statistics
import tempfile
import time
import warnings
from pathlib import Path

from playwright.sync_api import sync_playwright

import spatiodemog as sd

TIME_CHANGES = """async ([setup, key]) => {
  const { explorer } = window;
  explorer.set({ choice: 6, layer: 0, lisa: false, compare: null, brush: null, picked: null, ...setup });
  const values = {
    choice: [...explorer.data.choices.keys()],
    layer: [...explorer.data.layers.keys()].reverse(),
    picked: [...Array(40).keys()].map((turn) => (turn * 37) % explorer.data.ids.length),
    brush: [...Array(40).keys()].map((turn) => ({ box: [-turn / 20, -9, 9, 9] })),
  }[key];
  const times = [];
  for (const value of values) {
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    const start = performance.now();
    explorer.set({ [key]: value });
    for (const canvas of explorer.root.querySelectorAll("canvas")) canvas.getContext("2d").getImageData(0, 0, 1, 1);
    explorer.root.host.getBoundingClientRect();
    times.push(performance.now() - start);
  }
  return times;
}"""
CHANGES = {
    "weights": ({}, "choice"),
    "weights, with LISA": ({"lisa": True}, "choice"),
    "weights, compared with knn:7": ({"compare": 6}, "choice"),
    "weights, with LISA and comparison": ({"lisa": True, "compare": 6}, "choice"),
    "mapped variable": ({}, "layer"),
    "area": ({}, "picked"),
    "brush": ({}, "brush"),
}


def library_milliseconds(panel: sd.Panel) -> float:
    """The median time that Python takes for one change: weights, Moran's I and LISA, with nothing drawn."""
    times = []
    for k in (3, 7, 11, 15, 20):
        start = time.perf_counter()
        weights = sd.Weights.build(panel, f"knn:{k}")
        sd.moran(panel.growth(), weights)
        sd.lisa(panel.growth(), weights)
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", nargs="?", default="wisconsin")
    name = parser.parse_args().data
    warnings.simplefilter("ignore", sd.InputWarning)
    panel = sd.datasets.simulate(int(name)) if name.isdigit() else getattr(sd.datasets, name)()
    baseline = library_milliseconds(panel)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        file, start = Path(folder, "explorer.html"), time.perf_counter()
        sd.explore(panel).save(file)
        print(f"{panel}\nBuilt in {time.perf_counter() - start:.1f} s; {file.stat().st_size / 1e6:.2f} MB")
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(
            viewport={"width": 1366, "height": 768}
        )
        start = time.perf_counter()
        page.goto(file.as_uri())
        page.wait_for_function("() => window.explorer?.state")
        print(
            f"Opened in {time.perf_counter() - start:.1f} s. Baseline, the library without drawing: {baseline:.0f} ms\n"
        )
        print(f"{'change of':36}{'median ms':>10}{'worst ms':>10}{'median / baseline':>19}")
        for label, arguments in CHANGES.items():
            times = page.evaluate(TIME_CHANGES, list(arguments))
            median = statistics.median(times)
            print(f"{label:36}{median:10.0f}{max(times):10.0f}{median / baseline:19.2f}")


if __name__ == "__main__":
    main()
