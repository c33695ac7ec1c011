"""The checked input of ``disjoint_arborescences`` and ``disjoint_spanning_trees``."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from subflow.arguments import positive_integer
from subflow.arrays import Indices, Mask, Selection
from subflow.costs import Costs, edge_costs
from subflow.errors import sample
from subflow.graph import Graph, as_graph, components, reached

MAX_EMPTY_TREES = 10**6  # otherwise the edges limit k


@dataclass(frozen=True, eq=False)
class Task:
    graph: Graph
    k: int
    costs: Costs  # infinite: the edge may not be chosen
    root: int | None  # a vertex; None for undirected trees
    partial: bool  # whether the trees need only span what the root reaches, or else each component

    def __post_init__(self) -> None:
        if self.k > MAX_EMPTY_TREES and not self.tree_size:
            raise ValueError(f"these trees have no edges, so k may be at most {MAX_EMPTY_TREES:,}")

    @cached_property
    def usable(self) -> Mask:
        """The edges that some tree could hold."""
        graph = self.graph
        usable: Mask = ~self.costs.infinite & (graph.tail != graph.head)
        if self.root is not None:
            usable &= graph.head != self.root
            if self.partial:
                usable &= self.reached[graph.tail]
        return usable

    @cached_property
    def reached(self) -> Mask:
        """The vertices to which a path of finite cost leads from the root."""
        assert self.root is not None
        graph, finite = self.graph, ~self.costs.infinite
        return reached(graph.n, graph.tail[finite], graph.head[finite], [self.root])

    @cached_property
    def pieces(self) -> tuple[int, Indices]:
        """The number of components that the usable edges leave, and the component of each vertex."""
        return components(self.graph.n, self.graph.tail[self.usable], self.graph.head[self.usable])

    @property
    def tree_size(self) -> int:
        """In edges."""
        return self.graph.n - self.pieces[0] if self.partial else max(0, self.graph.n - 1)

    def without_isolated(self, edges: Selection) -> tuple[int, Indices, Indices, Indices]:
        """Number only these edges' ends: the count, each vertex's number or -1, the tails and the heads."""
        tail, head, touched = self.graph.tail[edges], self.graph.head[edges], np.zeros(self.graph.n, bool)
        touched[tail] = touched[head] = True
        number = np.where(touched, np.cumsum(touched) - 1, -1).astype(np.int32)
        if touched.all():
            return len(number), number, tail, head
        return int(touched.sum()), number, number[tail], number[head]


def read_directed(digraph: object, root: object, costs: object, k: object, reachable: bool) -> Task:
    graph = as_graph(digraph, symmetric=False)
    if graph.kind == "undirected":
        raise TypeError(
            "arborescences need a directed graph, and this one is undirected; "
            "call disjoint_spanning_trees, or pass G.to_directed() for an arc each way"
        )
    try:
        vertex = graph.nodes.index(root.item() if isinstance(root, np.generic) else root)
    except ValueError:
        nodes = sample(graph.nodes, graph.n) or "none"
        raise ValueError(f"the root {root!r} is not a node of the digraph, which has {nodes}") from None
    return Task(
        graph, positive_integer(k, "k"), edge_costs(graph, costs, infinite=True), vertex, bool(reachable)
    )


def read_undirected(given: object, costs: object, k: object, piecewise: bool) -> Task:
    graph = as_graph(given, symmetric=True)
    if graph.kind == "directed":
        raise TypeError(
            "spanning trees need an undirected graph, and this one is directed; "
            "call disjoint_arborescences, or pass G.to_undirected()"
        )
    return Task(
        graph,
        positive_integer(k, "k"),
        edge_costs(graph, costs, symmetric=True, infinite=True),
        None,
        bool(piecewise),
    )
