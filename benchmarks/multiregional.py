"""The CPU time and memory of a 50-year projection with stable analysis, beside the dense textbook calculation.

python benchmarks/multiregional.py [REGIONS [DESTINATIONS]]

The system is simulated, with 18 ages. By default 300 regions each send migrants to all the others.
"""

from __future__ import annotations

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.sparse.linalg import eigs

from spatiodemog import multiregional

MOST_DENSE = 400


def factored(folder: Path) -> None:
    system = multiregional.read_system(folder / "events.csv", folder / "flows.csv")
    start = time.process_time()
    system.project(50)
    ratio = system.stable().growth_ratio
    print(f"{time.process_time() - start} {ratio}")


def dense(folder: Path) -> None:
    """Form every block of the growth matrix by inversion, then find its two eigenvectors with ARPACK."""
    system = multiregional.read_system(folder / "events.csv", folder / "flows.csv")
    start = time.process_time()
    size, ages, rates, flows = len(system.regions), len(system.ages), system.rates, system.flows
    one, matrices = np.eye(size), []
    for age in system.ages:
        moves = flows.xs(age, level="age").unstack().reindex(index=system.regions, columns=system.regions)
        exits = rates.xs(age, level="age")[["mortality", "emigration", "out_migration"]].sum(axis=1)
        matrices.append(np.diag(exits) - moves.fillna(0).to_numpy().T / system.exposure.xs(age, level="age").to_numpy())
    enter = [np.linalg.inv(each) for each in [*(one + 2.5 * m for m in matrices[:-1]), 5 * matrices[-1]]]
    fertility = rates["fertility"].unstack().to_numpy().T
    growth = np.zeros((ages, size, ages, size))
    for age in range(ages - 1):
        growth[age + 1, :, age] = survival = enter[age + 1] @ (one - 2.5 * matrices[age])
        growth[0, :, age] = 2.5 * enter[0] @ (np.diag(fertility[age]) + fertility[age + 1, :, None] * survival)
    matrix, people = growth.reshape(ages * size, -1), system.population.unstack().to_numpy().T.ravel()
    for _ in range(10):
        people = matrix @ people
    roots = [eigs(each, 1, which="LR", v0=people)[0][0].real for each in (matrix, matrix.T)]
    print(f"{time.process_time() - start} {roots[0]}")


def prepare(folder: Path, regions: str = "300", destinations: str = "299") -> None:
    system = multiregional.simulate(int(regions), destinations=int(destinations))
    system.events.round().to_csv(folder / "events.csv")
    system.flows.round().to_csv(folder / "flows.csv")
    print(f"{system}, in {len(system.flows):,} rows")


def command(folder: Path) -> None:
    from spatiodemog.cli import main as run

    files = [str(folder / name) for name in ("events.csv", "flows.csv", "out")]
    if status := run(["multiregional", files[0], "--flows", files[1], "--out", files[2], "--no-plots"]):
        sys.exit(status)


def apart(*arguments: str) -> tuple[str, str]:
    """Run one part in a process of its own. Returns its last line, and its whole time and peak memory."""
    done = subprocess.run([sys.executable, __file__, *arguments], check=True, capture_output=True, text=True)
    *_, line, seconds, megabytes = done.stdout.splitlines()
    return line, f"{float(seconds):.1f} s with imports and reading, {megabytes} MB"


def main(arguments: list[str]) -> None:
    parts: dict = {part.__name__: part for part in (prepare, factored, dense, command)}
    if arguments and arguments[0] in parts:
        parts[arguments[0]](Path(arguments[1]), *arguments[2:])
        print(time.process_time())
        print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // (1024**2 if sys.platform == "darwin" else 1024))
        return
    with tempfile.TemporaryDirectory() as folder:
        print(apart("prepare", folder, *arguments)[0])
        seconds = {}
        for part in ["factored", "dense"][: 1 if arguments and int(arguments[0]) > MOST_DENSE else 2]:
            line, whole = apart(part, folder)
            seconds[part], ratio = map(float, line.split())
            print(f"{part}: {seconds[part]:.2f} s ({whole}); growth ratio {ratio:.9f}")
        if "dense" in seconds:
            print(f"factored / dense: {seconds['factored'] / seconds['dense']:.2f}")
        print(f"the command, without plots: {apart('command', folder)[1]}")


if __name__ == "__main__":
    main(sys.argv[1:])
