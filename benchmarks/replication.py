"""The time of ``spatiodemog replicate wisconsin`` once cached, beside that of importing the libraries it uses.

python benchmarks/replication.py
"""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time

import spatiodemog as sd


def seconds(*arguments: str) -> float:
    """The middle of three runs of Python."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return sorted(times)[1]


def main() -> None:
    sd.datasets.wisconsin()
    baseline = seconds("-c", "import geopandas, spreg, statsmodels.api, matplotlib.pyplot")
    with tempfile.TemporaryDirectory() as out:
        whole = seconds("-m", "spatiodemog", "replicate", "wisconsin", "--out", out)
    print(f"{whole:.1f} s, or {whole / baseline:.1f} times the {baseline:.1f} s that importing its libraries takes")


if __name__ == "__main__":
    main()
