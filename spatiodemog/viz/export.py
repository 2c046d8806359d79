"""Save figures so that the same figure always gives the same bytes."""

from __future__ import annotations

import io
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def save(figure: Figure, path: Path) -> bytes:
    """Write the figure in the format of the file's ending and close it. Returns it as PNG, for a report."""
    form = path.suffix[1:]
    drawn = {each: io.BytesIO() for each in (form, "png")}
    with plt.rc_context({"svg.hashsalt": "spatiodemog", "pdf.fonttype": 42}):
        for each, buffer in drawn.items():
            figure.savefig(buffer, format=each, dpi=170, metadata=_UNDATED.get(each))
    plt.close(figure)
    path.write_bytes(drawn[form].getvalue())
    return drawn["png"].getvalue()
