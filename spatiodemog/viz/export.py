"""Save figures so that the same figure always gives the same bytes."""

from __future__ import annotations

from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

_UNDATED = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}


def save(figure: Figure, path: Path) -> None:
    """Write the figure in the format of the file's ending, and close it."""
    with plt.rc_context({"svg.hashsalt": "spatiodemog", "pdf.fonttype": 42}):
        figure.savefig(path, dpi=170, metadata=_UNDATED.get(path.suffix))
    plt.close(figure)
