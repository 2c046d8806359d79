"""The released version, as a baseline that runs beside this one. It needs a clone with the project's history."""

from __future__ import annotations

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

COMMIT = "ad71ea1"
ROOT = Path(__file__).parents[1]


def importing(folder: Path = ROOT) -> dict[str, str]:
    """An environment in which ``python -P`` imports the package from `folder`; by default, this checkout."""
    return {**os.environ, "PYTHONPATH": str(folder)}


@contextmanager
def released() -> Iterator[dict[str, str]]:
    """An environment in which ``python -P`` imports the released package."""
    packed = subprocess.run(
        ["git", "archive", COMMIT, "spatiodemog", "data"], cwd=ROOT, capture_output=True, check=True
    )
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extractall(folder, filter="data")
        subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)
        yield importing(Path(folder))
