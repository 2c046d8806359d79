"""Draw a panel's areas in given colours, with outlines, a scale bar and legends."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from itertools import compress
from typing import Any

import geopandas as gpd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection
from matplotlib.colors import BoundaryNorm, ListedColormap, to_hex, to_rgb, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.patches import Patch
from matplotlib.path import Path

from ...areas.panel import Panel, located, titled
from ...common.messages import InputError
from .classes import FADED, MISSING, Diverging, Sequential
from .points import Points, borders
from .projection import flat_layers

INK, _GREY = "#333333", "#666666"
_AREAS_A_PARENT, _MOST_MAPS = 20, 36
_MARGINS = np.array([-1, -3, 1, 1])  # the scale bar goes below
_HALO = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0, "alpha": 0.85}
_MISSING_STYLE: dict[str, Any] = {"facecolor": MISSING, "edgecolor": "#555555", "hatch": "////", "linewidth": 0.3}


def padded_layout() -> ConstrainedLayoutEngine:
    return ConstrainedLayoutEngine(w_pad=0.08, h_pad=0.08)


class Canvas:
    """A figure of one or more maps of the same panel. With `around`, they show only the ground near those areas."""

    def __init__(self, panel: Panel, title: str, maps: int = 1, around: pd.Index | None = None) -> None:
        if maps > _MOST_MAPS:
            raise InputError(f"One figure holds {_MOST_MAPS} maps, not {maps:,}. Choose fewer.")
        self._areas, self._outlines = flat_layers(panel)
        self._space = located(panel, "a map")
        if self._outlines is None and not self._space.is_points and panel.parent is not None:
            self._outlines = self._space.remember(
                "parent outlines", lambda: self._areas.to_frame("geometry").dissolve(panel.parent).geometry
            )
        self._parent, self._missing = panel.parent, False
        self._whole = self._areas if self._outlines is None else self._outlines
        frame = self._areas if self._outlines is None else pd.concat([self._areas, self._outlines])
        self._bounds = (frame if around is None else self._areas[around]).total_bounds
        width, height = self._bounds[2:] - self._bounds[:2]
        self._margin = 0.02 * max(width, height) or 1000.0
        if around is not None:
            left, bottom, right, top = self._bounds + self._margin * _MARGINS
            self._areas, self._parent = self._areas.cx[left:right, bottom:top], None
        self._columns = 2 if maps == 4 else min(maps, 3)
        rows, inches = -(-maps // self._columns), 6.4 if maps == 1 else 4.4
        tall = inches * float(np.clip((height + self._margin) / (width + self._margin), 0.5, 1.25))
        self._unit = max((width + 2 * self._margin) / inches, (height + 4 * self._margin) / tall) / 72 * 1.04
        self.figure: Figure = plt.figure(
            figsize=(inches * self._columns, (tall + 0.3) * rows + 1.0), layout=padded_layout()
        )
        self.axes = [self.figure.add_subplot(rows, self._columns, place + 1) for place in range(maps)]
        self.figure.suptitle(
            titled(panel, title), fontsize=12, fontweight="bold", color=INK, parse_math=False, wrap=True
        )

    def draw(self, ax: Axes, colours: pd.Series, title: str = "", faded: pd.Series | None = None) -> None:
        """Colour the areas by id, almost grey where they are `faded`. Those without a colour are grey and hatched."""
        colours = colours.reindex(self._areas.index)
        if faded is not None:
            pale = {
                each: to_hex(np.array([0.15, 0.85]) @ [to_rgb(each), to_rgb(FADED)])
                for each in colours.dropna().unique()
            }
            colours = colours.mask(faded.reindex(colours.index).fillna(False).astype(bool), colours.map(pale))
        self._missing |= colours.isna().any()
        if self._space.is_points:
            self._draw_points(ax, colours)
        else:
            self._draw_polygons(ax, colours)
        left, bottom, right, top = self._bounds + self._margin * _MARGINS
        ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
        ax.set_title(title, fontsize=10, color=INK, parse_math=False)
        ax.set_axis_off()
        if ax is self.axes[(len(self.axes) - 1) // self._columns * self._columns] and self._space.has_units:
            self._scale_bar(ax)

    def mark(self, ax: Axes, id: str, label: str) -> None:
        """Ring one area, and name it."""
        spot = self._areas[id].representative_point()
        x, y = self._points.xy[self._areas.index.get_loc(id)] if self._space.is_points else (spot.x, spot.y)
        ax.scatter(x, y, s=110, facecolor="none", edgecolor="black", linewidth=1.2, zorder=5)
        ax.annotate(
            label, (x, y), (9, 9), textcoords="offset points", fontsize=9, bbox=_HALO, parse_math=False, zorder=5
        )

    def add_scale(self, classes: Diverging | Sequential, label: str, ax: Axes | None = None) -> None:
        """One colour bar for every map, or for that in `ax`."""
        places, sign = range(len(classes.colours) + 1), "+" * isinstance(classes, Diverging)
        norm = BoundaryNorm(places, len(classes.colours))
        bar = self.figure.colorbar(
            ScalarMappable(norm, ListedColormap(list(classes.colours))),
            ax=ax or self.axes,
            location="bottom",
            shrink=0.9 if ax else 0.7 if self._columns == 1 else 0.5,
            aspect=32,
            pad=0.01,
        )
        labels = [f"{edge:{sign},.10g}".replace("-", "−") if edge else "0" for edge in classes.edges]
        bar.set_ticks(places[1:-1], labels=labels)
        bar.minorticks_off()
        bar.set_label(label, fontsize=9, color=INK, parse_math=False)
        bar.ax.tick_params(labelsize=7.5 if ax else 9, length=2, colors=INK)
        bar.ax.spines["outline"].set_linewidth(0.4)

    def add_key(self, colours: dict[str, str], caption: str = "") -> Figure:
        """Finish with a key of labelled colours, and of missing areas if there are any."""
        patches = [
            Patch(facecolor=colour, edgecolor=INK, linewidth=0.4, label=label) for label, colour in colours.items()
        ]
        if self._missing:
            plain = self._space.is_points and self._points.is_mosaic
            patches.append(Patch(label="no value", **_MISSING_STYLE))
            patches[-1].set_hatch("" if plain else _MISSING_STYLE["hatch"])
        if patches:
            legend = self.figure.legend(
                handles=patches,
                loc="outside lower center",
                ncols=3,
                frameon=False,
                fontsize=9,
                title=caption,
                title_fontsize=9,
            )
            plt.setp([*legend.get_texts(), legend.get_title()], parse_math=False)
        return self.figure

    @cached_property
    def _area_paths(self) -> list[Path]:
        return _paths(self._areas.to_numpy())

    @cached_property
    def _outline_paths(self) -> list[Path]:
        return self._border_paths if self._outlines is None else _paths(self._outlines.to_numpy())

    @cached_property
    def _border_paths(self) -> list[Path]:
        """The outer edge of the whole map."""
        return _paths(_union(self._whole))

    def _draw_polygons(self, ax: Axes, colours: pd.Series) -> None:
        known = colours.notna().to_numpy()
        hairline = min(0.4, 6 / np.sqrt(len(colours)) / self._columns)
        _add(ax, compress(self._area_paths, known), facecolor=colours[known].tolist(), edgecolor="white", lw=hairline)
        _add(ax, compress(self._area_paths, ~known), **_MISSING_STYLE)
        _add(ax, self._outline_paths, facecolor="none", edgecolor=INK, lw=0.45 if self._columns == 1 else 0.3)

    @cached_property
    def _points(self) -> Points:
        # Discs stay small on an outline, which would show them to be out of place.
        largest = 5.5 if self._outlines is None else float(np.clip(42 / np.sqrt(len(self._areas)), 3, 5.5))
        largest *= 1 if self._columns == 1 else 0.75
        return Points(shapely.get_coordinates(self._areas.to_numpy()), self._unit, largest)

    def _draw_points(self, ax: Axes, colours: pd.Series) -> None:
        if self._outlines is not None:
            _add(ax, self._outline_paths, facecolor="#f7f7f7", edgecolor="#cccccc", lw=0.4)
            _add(ax, self._border_paths, facecolor="none", edgecolor="#777777", lw=0.5)
        if self._points.is_mosaic:
            self._draw_mosaic(ax, colours)
        else:
            known, (x, y), size = colours.notna().to_numpy(), self._points.xy.T, (2 * self._points.radius) ** 2
            line = self._points.radius / 10
            ax.scatter(x[known], y[known], s=size, c=colours[known].tolist(), edgecolors=INK, linewidths=line, zorder=3)
            ax.scatter(x[~known], y[~known], s=size, zorder=3, **_MISSING_STYLE)
        if self._points.moved and ax is self.axes[-1]:
            ax.text(1, 0, "Crowded places are moved apart", transform=ax.transAxes, ha="right", fontsize=7, color=_GREY)

    def _draw_mosaic(self, ax: Axes, colours: pd.Series) -> None:
        nearest, extent = self._points.mosaic
        codes, palette = pd.factorize(colours.fillna(MISSING))
        paints = (255 * to_rgba_array([*palette, "white"])).round().astype(np.uint8)
        paints[-1, 3] = 0
        pixels = paints[np.append(codes, -1)][nearest]
        parents = np.zeros(len(codes), int) if self._parent is None else pd.factorize(self._parent)[0]
        if (parents.max() + 1) * _AREAS_A_PARENT > len(parents):
            parents[:] = 0
        pixels[borders(np.append(parents, -1)[nearest])] = (70, 70, 70, 255)
        ax.imshow(pixels, extent=extent, origin="lower", zorder=3, interpolation="hanning", rasterized=True)

    def _scale_bar(self, ax: Axes) -> None:
        metres_per_unit = self._areas.crs.axis_info[0].unit_conversion_factor
        fifth = (self._bounds[2] - self._bounds[0] + self._margin) * metres_per_unit / 5
        metres = max(
            length for length in np.array([1, 2, 5]) * 10 ** np.floor(np.log10(fifth)) if length <= fifth * 1.001
        )
        start, level = self._bounds[0], self._bounds[1] - 1.8 * self._margin
        end = start + metres / metres_per_unit
        ax.plot([start, end], [level, level], color=INK, linewidth=1.2, solid_capstyle="butt")
        text = f"{metres / 1000:,g} km" if metres >= 1000 else f"{metres:g} m"
        ax.annotate(
            text, (end, level), (4, 0), textcoords="offset points", va="center", fontsize=8, color=INK, bbox=_HALO
        )


def _union(shapes: gpd.GeoSeries) -> np.ndarray:
    return np.array([shapely.union_all(shapely.make_valid(shapes.to_numpy(), method="structure"))])


def _paths(shapes: np.ndarray) -> list[Path]:
    """One path per shape, holes included. Made once for all of a figure's maps, where geopandas would remake them."""
    parts, owner = shapely.get_parts(shapely.orient_polygons(shapes), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    codes = np.full(len(vertices), Path.LINETO)
    starts = np.flatnonzero(np.diff(ring, prepend=-1))
    codes[starts], codes[starts - 1] = Path.MOVETO, Path.CLOSEPOLY
    cuts = np.searchsorted(owner[part[ring]], np.arange(1, len(shapes)))
    return [Path(*pair) for pair in zip(np.split(vertices, cuts), np.split(codes, cuts), strict=True)]


def _add(ax: Axes, paths: Iterable[Path], **style: Any) -> None:
    collection = PathCollection(list(paths), **style)
    collection.set_in_layout(False)
    ax.add_collection(collection, autolim=False)
