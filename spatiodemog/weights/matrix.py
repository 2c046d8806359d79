"""The weights matrix, labelled by area id."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ..areas.panel import Panel, having, located, with_names
from ..areas.space import Space
from ..common.ids import Labelled, aligned, in_order, unique_ids
from ..common.messages import InputError, counted, note
from .spec import build_matrix, parse

if TYPE_CHECKING:
    from libpysal.graph import Graph
    from libpysal.weights import W


class Weights:
    """Area ids and one sparse matrix, whose row *i* holds the weights of the neighbours of area *i*.

    Weights are stored as built. Models and statistics scale each row to sum to one.

    An *island* is an area without neighbours. It stays in the data with an empty row, as in PySAL, and is
    named in a warning. Where a model needs its neighbours' mean, its own value stands in.

    Examples
    --------
    >>> import spatiodemog as sd
    >>> weights = sd.Weights.build(sd.datasets.michigan(), "knn:2")
    >>> weights.neighbors("Houghton").index.tolist()
    ['Hancock', 'Laurium']
    """

    def __init__(self, ids: Iterable[object], matrix: Any, name: str = "custom") -> None:
        labels = unique_ids(ids, "The weights")
        links = csr_array(matrix, dtype=float, copy=True)
        if links.shape != (len(labels), len(labels)):
            raise InputError(f"A matrix of shape {links.shape} does not fit {len(labels)} ids. Give one per row.")
        links.sum_duplicates()
        rows = np.repeat(np.arange(len(labels)), np.diff(links.indptr))
        if (bad := ~np.isfinite(links.data) | (links.data < 0)).any():
            raise InputError(
                f"Weights are negative or missing for {counted(labels[np.unique(rows[bad])])}. Correct them."
            )
        if (own := (links.indices == rows) & (links.data > 0)).any():
            note(f"No area is its own neighbour: left out the self-weights of {counted(labels[rows[own]])}.")
            links.data[own] = 0
        links.eliminate_zeros()
        if not in_order(labels):
            order = labels.argsort()
            labels, links = labels[order], links[order][:, order]
            links.sort_indices()
        self._ids, self._links, self._name = labels, links, name

    @classmethod
    def build(cls, areas: Panel | gpd.GeoSeries | gpd.GeoDataFrame, spec: str = "knn:7") -> Weights:
        """Build weights from their text form. A GeoSeries or GeoDataFrame must be indexed by id.

        | form | neighbours |
        |---|---|
        | `knn:7` | the 7 nearest centroids; ties go to the lower id |
        | `queen`, `rook` | a shared point, or a shared stretch of border; points use Voronoi cells |
        | `queen:2` | up to two steps away; `queen:2:only` is the second ring alone |
        | `queen:5m` | the same, counting a gap of up to 5 m as touching; also `rook:2:5m` |
        | `band:20km` | within a distance (m, km or mi); `band` is the least without islands |
        | `idw:20km:2` | inverse distance within a band, to a power (1 by default) |
        | `kernel:12:bisquare` | a kernel (triangular by default) over 12 neighbours, or over a distance |
        | `delaunay` | the edges of the Delaunay triangles of the centroids |
        """
        rule = parse(spec)
        if isinstance(areas, Panel):
            space = located(areas, "spatial weights")
        else:
            space = Space(areas.geometry.set_axis(unique_ids(areas.index, "The layer")).sort_index())
        weights = cls._unchecked(space.geometry.index, build_matrix(rule, space), rule.text)
        _name_islands(weights, areas if isinstance(areas, Panel) else None)
        return weights

    @classmethod
    def _unchecked(cls, ids: pd.Index, links: csr_array, name: str) -> Weights:
        """Weights of our own making: sorted ids, and no repeated, negative or self links."""
        weights = object.__new__(cls)
        if not links.data.all():
            links.eliminate_zeros()
        weights._ids, weights._links, weights._name = ids, links, name
        return weights

    @classmethod
    def from_libpysal(cls, graph: Graph | W) -> Weights:
        """Convert a libpysal `Graph` or `W`, whose ids must be the areas' ids."""
        return cls(graph.id_order if hasattr(graph, "id_order") else graph.unique_ids, graph.sparse, "libpysal")

    def to_graph(self) -> Graph:
        """These weights as a libpysal `Graph`."""
        from libpysal.graph import Graph

        return Graph.from_sparse(self.sparse, ids=self._ids.tolist())

    def to_w(self) -> W:
        """These weights as a libpysal `W`."""
        from libpysal.weights import W

        ids, links = self._ids.tolist(), self.sparse
        neighbors = np.split(self._ids.to_numpy()[links.indices], links.indptr[1:-1])
        strengths = np.split(links.data, links.indptr[1:-1])
        return W(
            {id: row.tolist() for id, row in zip(ids, neighbors, strict=True)},
            {id: row.tolist() for id, row in zip(ids, strengths, strict=True)},
            id_order=ids,
            silence_warnings=True,
        )

    @property
    def ids(self) -> pd.Index:
        """The areas, as sorted text."""
        return self._ids

    @property
    def name(self) -> str:
        """The text form, or where the weights came from."""
        return self._name

    @property
    def sparse(self) -> csr_array:
        """A copy of the matrix, in the order of `ids`."""
        return self._links.sorted_indices()

    @property
    def cardinalities(self) -> pd.Series:
        """The number of neighbours of each area."""
        return pd.Series(np.diff(self._links.indptr), index=self._ids, name="neighbors")

    @property
    def islands(self) -> pd.Index:
        """The ids of the areas without neighbours."""
        return self._ids[np.flatnonzero(np.diff(self._links.indptr) == 0)]

    def __len__(self) -> int:
        return len(self._ids)

    def __repr__(self) -> str:
        return f"Weights {self._name}: {len(self):,} areas, {self._links.nnz:,} links, {len(self.islands)} islands"

    def neighbors(self, id: str) -> pd.Series:
        """The weights of one area's neighbours, by their ids."""
        if id not in self._ids:
            raise InputError(f"The weights do not hold the id {id!r}. Ids are text; choose from weights.ids.")
        row = self._links[[self._ids.get_loc(id)]].sorted_indices()
        return pd.Series(row.data, index=self._ids[row.indices], name="weight")

    def standardized(self) -> Weights:
        """The same links, with each row scaled to sum to one."""
        return Weights._unchecked(self._ids, self.row_standardized, self._name)

    def lag(self, values: Labelled) -> Labelled:
        """The weighted mean of each area's neighbours. An island gets its own value."""
        result = aligned(values, self._ids, "the values", "the weights").astype(float)
        own = result.to_numpy()
        result.iloc[:] = np.where(np.diff(self._links.indptr) > 0, (self.row_standardized @ own).T, own.T).T
        return result

    def describe(self) -> dict[str, float]:
        """Counts of links, neighbours, islands and connected components."""
        from scipy.sparse.csgraph import connected_components

        counts = self.cardinalities
        return {
            "links": self._links.nnz,
            "min_neighbors": int(counts.min()),
            "mean_neighbors": float(counts.mean()),
            "max_neighbors": int(counts.max()),
            "islands": len(self.islands),
            "components": connected_components(self._links, directed=False)[0],
        }

    @cached_property
    def row_standardized(self) -> csr_array:
        """The matrix with each row scaled to sum to one, in the order of `ids`. It is shared: do not change it."""
        links = self._links
        totals = np.repeat(links @ np.ones(len(self)), np.diff(links.indptr))
        return csr_array((links.data / totals, links.indices, links.indptr), shape=links.shape)

    @cached_property
    def moment_sums(self) -> tuple[float, float, float]:
        """Cliff and Ord's S0, S1 and S2 of the row-standardised matrix, on which the variance of Moran's I rests.

        S0 = Σ wᵢⱼ, S1 = ½ Σ (wᵢⱼ + wⱼᵢ)² and S2 = Σᵢ (wᵢ. + w.ᵢ)².
        """
        rows, ones = self.row_standardized, np.ones(len(self))
        out, into = rows @ ones, ones @ rows
        return float(out.sum()), float(rows.data @ rows.data + _mutual(rows)), float((out + into) @ (out + into))


def _name_islands(weights: Weights, panel: Panel | None) -> None:
    islands = weights.islands
    if len(islands) == len(weights):
        raise InputError(
            f"Weights {weights.name} link no areas at all. Use knn weights, a wider distance, or for polygons with "
            "gaps between them a tolerance, such as queen:50m."
        )
    if len(islands):
        note(
            f"Weights {weights.name} leave {counted(with_names(panel, islands) if panel else islands)} without "
            "neighbours. In a model, an island's own value stands in for its neighbours' mean."
        )


def _mutual(links: csr_array) -> float:
    """The trace of the matrix squared: each weight times that of the link back."""
    return float(links.sorted_indices().multiply(links.T.tocsr()).data.sum())


def weights_for(panel: Panel, weights: str | Weights | Graph | W, sample: Panel | None = None) -> Weights:
    """Weights given in any accepted form, under the ids of the panel.

    With a `sample` of its areas, a text form is built among those alone, and a matrix loses the others' links.
    """
    sample = panel if sample is None else sample
    if isinstance(weights, str):
        return Weights.build(sample, weights)
    if not isinstance(weights, Weights):
        if not hasattr(weights, "sparse"):
            raise InputError("Weights must be text such as 'knn:7', a Weights, or a libpysal Graph or W.")
        weights = Weights.from_libpysal(weights)
    if not weights.ids.equals(sample.ids):
        rows = aligned(pd.Series(np.arange(len(weights)), index=weights.ids), panel.ids, "the weights")[sample.ids]
        weights = Weights(sample.ids, weights.sparse[rows.to_numpy()][:, rows.to_numpy()], weights.name)
    _name_islands(weights, sample)
    return weights


def among_known(panel: Panel, values: pd.Series | None, weights: str | Weights) -> tuple[pd.Series, Weights]:
    """The values, by default the last period's growth, of the areas that have one; and weights among those areas."""
    values = panel.growth() if values is None else values
    if isinstance(weights, Weights) and weights.ids.equals(values.index) and not values.hasnans:
        return values, weights
    sample = having(panel, values)
    return aligned(values, panel.ids, "the values")[sample.ids], weights_for(panel, weights, sample)
