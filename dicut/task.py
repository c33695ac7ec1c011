"""The checked input of ``min_dicut_cover``."""

from __future__ import annotations

from dataclasses import dataclass

from subflow.arguments import positive_integer
from subflow.costs import Costs, edge_costs
from subflow.graph import Graph, as_graph

MAX_COPIES = 2**30  # the reduction makes k + 2 copies of each arc, and the engines count in 32 bits


@dataclass(frozen=True, eq=False)
class Task:
    graph: Graph
    k: int
    costs: Costs  # infinite: the arc may not be chosen
    piecewise: bool

    @property
    def demand(self) -> int:
        """k, except that every k above the number of arcs has the same effect; this one fits 32 bits."""
        return min(self.k, self.graph.m + 1)


def read_task(digraph: object, k: object, costs: object, piecewise: bool) -> Task:
    graph = as_graph(digraph, symmetric=False)
    if graph.kind == "undirected":
        raise TypeError(
            "a dicut cover needs a directed graph, and this one is undirected; "
            "pass a DiGraph or a list of arcs, or call orient to choose directions"
        )
    return Task(graph, positive_integer(k, "k"), edge_costs(graph, costs, infinite=True), bool(piecewise))
