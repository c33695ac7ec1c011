"""The one graph type that all solvers share, and the conversion of every input form to it."""

from __future__ import annotations

import os
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import networkx as nx
import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.csgraph import breadth_first_order, connected_components

from subflow._kernels._adjacency import list_edges
from subflow.arrays import Indices, Mask, Selection, frozen
from subflow.errors import sample

Edge = tuple[Any, ...]  # (u, v), or (u, v, key) in a NetworkX multigraph
Kind = Literal["undirected", "directed", "list"]  # a list of pairs may be read either way

MAX_SIZE = 2**27  # vertices, and edges: the kernels number several items per edge in 32 bits
FORMS = "a NetworkX graph, a sequence of (u, v) pairs, an (m, 2) integer array or a square sparse array"


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """Vertices 0..n-1 and edges 0..m-1, both in input order, with the way back to the user's labels."""

    kind: Kind
    labels: Sequence[Any] | NDArray[Any]  # read them through ``nodes``, which gives Python objects
    tail: Indices
    head: Indices
    keys: Sequence[Hashable] | None = None  # NetworkX multigraphs only
    data: Sequence[Mapping[str, Any]] | None = None  # NetworkX only: each edge's own attribute dict
    source: nx.Graph[Any] | None = None  # NetworkX only: for node and graph attributes
    # Sparse input only. Column 0 is the entry (tail, head). Column 1, present for symmetric input, is
    # the entry (head, tail) where ``mirrored``, and 0 where none is stored. A loop mirrors itself.
    entries: NDArray[Any] | None = None
    mirrored: Mask | None = None

    def __post_init__(self) -> None:
        frozen(self.tail)
        frozen(self.head)

    def __repr__(self) -> str:
        return f"Graph({self.kind}, {self.n} nodes, {self.m} edges)"

    @property
    def n(self) -> int:
        return len(self.labels)

    @property
    def m(self) -> int:
        return len(self.tail)

    @cached_property
    def nodes(self) -> Sequence[Any]:
        """The label of each vertex."""
        return self.labels.tolist() if isinstance(self.labels, np.ndarray) else self.labels

    @cached_property
    def index(self) -> Mapping[Any, int]:
        """The vertex of each label."""
        return dict(zip(self.nodes, range(self.n)))

    def label(self, vertices: NDArray[Any]) -> list[Any]:
        return list(map(self.nodes.__getitem__, vertices.tolist()))

    def name_set(self, vertices: NDArray[Any]) -> str:
        """The first few of some vertices, for a message."""
        return "{" + sample(self.label(vertices[:5]), len(vertices)) + "}"

    def edge(self, i: int) -> Edge:
        return self.edges(np.array([i]))[0]

    def edges(self, which: Selection | None = None, flipped: Mask | None = None) -> list[Edge]:
        """The selected edges (all by default) as the user names them, turned round where ``flipped``."""
        chosen = np.arange(self.m) if which is None else np.arange(self.m)[which]
        tail, head = self.tail[chosen], self.head[chosen]
        if flipped is not None:
            tail, head = np.where(flipped[chosen], head, tail), np.where(flipped[chosen], tail, head)
        columns = [self.label(tail), self.label(head)]
        if self.keys is not None:
            columns.append(list(map(self.keys.__getitem__, chosen.tolist())))
        return list(zip(*columns))

    def find(self, edge: object) -> list[int]:
        """The edges listed as ``(u, v)``, all parallel ones, or as ``(u, v, key)``. Order matters."""
        return self._by_name.get(edge, []) if isinstance(edge, tuple) else []

    @cached_property
    def _by_name(self) -> dict[Edge, list[int]]:
        found: dict[Edge, list[int]] = {}
        for i, edge in enumerate(self.edges()):
            found.setdefault(edge[:2], []).append(i)
            if len(edge) == 3:
                found[edge] = [i]
        return found


def as_graph(graph: object, *, symmetric: bool) -> Graph:
    """Convert any accepted form. ``symmetric`` reads mirror entries of a sparse array as one edge."""
    if isinstance(graph, Graph):
        return graph
    if isinstance(graph, nx.Graph):
        return _from_networkx(graph)
    if sp.issparse(graph):
        return _from_sparse(graph, symmetric)
    if isinstance(graph, str | bytes | os.PathLike):
        raise TypeError(f"the graph must be {FORMS}; to load a file, call subflow.read_graph({graph!r})")
    if is_frame(graph):
        return _from_frame(graph)
    if np.ma.is_masked(graph):
        raise ValueError("the edge array has masked entries; fill them in, or drop their rows")
    if hasattr(graph, "__array__"):
        return _from_array(np.asarray(graph))
    if isinstance(graph, Set) or (isinstance(graph, Iterable) and not isinstance(graph, Mapping)):
        return _from_pairs(graph)
    raise TypeError(f"the graph must be {FORMS}, not {type(graph).__name__}")


def is_frame(value: object) -> bool:
    """Say whether something is a DataFrame, without importing pandas."""
    return hasattr(type(value), "columns") and hasattr(value, "__array__")


def is_missing(value: object) -> bool:
    """Say whether a value is None, NaN, or one of pandas' marks for an empty cell."""
    if isinstance(value, float | np.floating):
        return bool(value != value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def components(n: int, tail: Indices, head: Indices, *, strong: bool = False) -> tuple[int, Indices]:
    """The number of weak or strong components, and the component of each vertex."""
    if not n:
        return 0, np.zeros(0, np.int32)
    matrix = sp.csr_array((np.ones(len(tail)), (tail, head)), shape=(n, n))
    count, label = connected_components(matrix, connection="strong" if strong else "weak")
    return int(count), label.astype(np.int32, copy=False)


def reached(n: int, tail: Indices, head: Indices, roots: ArrayLike) -> Mask:
    """The vertices to which a path leads from one of the roots."""
    target = np.append(head, roots).astype(np.int32)  # older SciPy searches only 32 bits
    source = np.pad(tail, (0, len(target) - len(tail)), constant_values=n).astype(np.int32)
    matrix = sp.csr_array((np.ones(len(source)), (source, target)), shape=(n + 1, n + 1))
    found = np.zeros(n + 1, bool)
    found[breadth_first_order(matrix, n, return_predecessors=False)] = True
    return found[:n]


def _check_size(n: int, m: int) -> None:
    if max(n, m) > MAX_SIZE:
        raise ValueError(
            f"the graph has {n:,} nodes and {m:,} edges; the limit is {MAX_SIZE:,} of each, so split it"
        )


def _first_missing(nodes: Collection[Hashable]) -> int | None:
    if set(map(type, nodes)) <= {int, str, tuple}:
        return None
    return next((i for i, node in enumerate(nodes) if is_missing(node)), None)


def _from_frame(frame: Any) -> Graph:
    """Two columns are the ends. Any other column may say which way a row runs, so none is dropped here."""
    indexed_by_edges = list(getattr(getattr(frame, "index", None), "names", ()))[:2] == ["u", "v"]
    if len(frame.columns) != 2 or indexed_by_edges:
        raise ValueError(
            "a DataFrame goes straight to a solver only if it has just the two end columns, but this one has "
            f"{sample(list(frame.columns), len(frame.columns))}; pass subflow.read_graph(frame), "
            "which reads the directions and keeps the other columns as attributes"
        )
    array = np.asarray(frame)
    if array.dtype.kind not in "iu":
        gap = next((i for i, cell in enumerate(array.flat) if is_missing(cell) or cell == ""), None)
        if gap is not None:
            row, column = getattr(frame, "index", range(len(array)))[gap // 2], frame.columns[gap % 2]
            raise ValueError(f"an edge needs two ends, but row {row} has no {column!r}; fill or drop it")
    return _from_array(array)


def _from_networkx(graph: nx.Graph[Any]) -> Graph:
    adjacency = dict(graph.adjacency())
    packed, keys, data = list_edges(adjacency, graph.is_directed(), graph.is_multigraph())
    _check_size(len(adjacency), len(data))
    if (gap := _first_missing(adjacency)) is not None:
        raise ValueError(
            f"the graph has the node {list(adjacency)[gap]!r}, which is what a table's empty cell becomes; "
            "fill or drop the rows that lack an end"
        )
    tail, head = np.frombuffer(packed, np.int32).reshape(-1, 2).T.copy()
    kind: Kind = "directed" if graph.is_directed() else "undirected"
    return Graph(kind, list(adjacency), tail, head, keys, data, graph)


def _from_pairs(pairs: Iterable[Any]) -> Graph:
    index: dict[Hashable, int] = {}
    ends = []
    for position, pair in enumerate(pairs):
        try:
            u, v = [pair] if isinstance(pair, str | bytes) else pair  # two letters are not a pair
            ends += [index.setdefault(u, len(index)), index.setdefault(v, len(index))]
        except (TypeError, ValueError):
            raise ValueError(
                f"edge {position} is {pair!r}, not a pair (u, v) of hashable nodes; "
                "list only the two ends and pass costs as their own argument, or read a table with read_graph"
            ) from None
    _check_size(len(index), len(ends) // 2)
    if (gap := _first_missing(index)) is not None:
        raise ValueError(f"edge {ends.index(gap) // 2} has {list(index)[gap]!r} for an end; fill or drop it")
    return Graph("list", list(index), np.array(ends[::2], np.int32), np.array(ends[1::2], np.int32))


def _from_array(array: NDArray[Any]) -> Graph:
    """The nodes are the integers that appear, in increasing order."""
    if array.shape in ((0,), (0, 2)) or (array.ndim == 1 and array.dtype.kind == "O"):
        return _from_pairs(array.tolist())
    if array.ndim != 2 or array.shape[1] != 2:
        raise ValueError(
            f"a dense array is an edge list and must have shape (m, 2), not {array.shape}; "
            "pass only the two end columns and give costs separately, "
            "or for an adjacency matrix pass scipy.sparse.csr_array(matrix)"
        )
    _check_size(0, len(array))
    if array.dtype.kind in "OUS":
        return _from_pairs(array.tolist())
    if array.dtype.kind not in "iu":
        raise TypeError(f"an edge array must hold integers, not {array.dtype}; convert it with .astype(int)")
    if array.min() >= 0 and (top := int(array.max())) < 4 * array.size:
        present = np.zeros(top + 1, bool)
        present[array] = True
        labels = np.flatnonzero(present)
        ends = array if len(labels) > top else (np.cumsum(present, dtype=np.int32) - 1).take(array)
    else:
        labels, inverse = np.unique(array, return_inverse=True)
        ends = inverse.reshape(-1, 2)
    _check_size(len(labels), len(array))
    return Graph("list", labels, ends[:, 0].astype(np.int32), ends[:, 1].astype(np.int32))


def _from_sparse(matrix: Any, symmetric: bool) -> Graph:
    """Edges come in row-major order. An undirected edge is listed as the first of its stored entries."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"a sparse array is an adjacency matrix and must be square, not {matrix.shape}")
    n = matrix.shape[0]
    _check_size(n, matrix.nnz)
    stored = sp.coo_array(matrix, copy=True)
    if matrix.format == "bsr" and matrix.blocksize != (1, 1):
        stored.eliminate_zeros()  # they pad the blocks
    stored.sum_duplicates()  # SciPy's meaning of a repeated entry; explicit zeros stay
    order = np.lexsort((stored.col, stored.row))
    tail, head = stored.row[order].astype(np.int32), stored.col[order].astype(np.int32)
    values = stored.data[order]
    if not symmetric:
        return Graph("directed", range(n), tail, head, entries=values[:, None])
    code, mirror_code = tail.astype(np.int64) * n + head, head.astype(np.int64) * n + tail
    mirror = np.minimum(np.searchsorted(code, mirror_code), len(code) - 1)
    mirrored = code[mirror] == mirror_code
    keep = (tail <= head) | ~mirrored
    entries = np.column_stack([values, np.where(mirrored, values[mirror], np.zeros_like(values))])[keep]
    return Graph("undirected", range(n), tail[keep], head[keep], entries=entries, mirrored=mirrored[keep])
