"""What charts of regions and of scenarios share: colours, a grid of small panels, and a key beneath."""

from __future__ import annotations

import re

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..maps.canvas import INK, padded_layout

BLUE, ORANGE, GREEN, GREY = "#2166ac", "#d95f02", "#1b9e77", "#c8ccd0"
PEOPLE = "{x:,.10g}"


def figure_of(
    title: str, size: tuple[float, float], count: int = 1, columns: int = 1, share: bool = False
) -> tuple[Figure, list[Axes]]:
    figure = plt.figure(figsize=size, layout=padded_layout())
    figure.suptitle(plain(title), fontsize=12, fontweight="bold", color=INK, wrap=True)
    for place in range(count):
        shared = figure.axes[0] if share and place else None
        ax = figure.add_subplot(-(-count // columns), columns, place + 1, sharey=shared)
        ax.spines[["top", "right"]].set_visible(False)
        ax.tick_params(labelsize=9)
    return figure, figure.axes


def with_key(figure: Figure, ax: Axes, title: str = "") -> Figure:
    handles, labels = ax.get_legend_handles_labels()
    columns = int(np.clip(80 // (max(map(len, labels)) + 7), 1, 6))
    style = {"frameon": False, "fontsize": 9, "title": title, "title_fontsize": 9}
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, **style)
    return figure


def plain(name: object) -> str:
    """A name that matplotlib neither reads as a formula nor hides from a key."""
    return re.sub(r"^_", " _", str(name)).replace("$", r"\$")
