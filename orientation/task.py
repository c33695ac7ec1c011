"""The checked input of ``orient``."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from subflow.arguments import positive_integer
from subflow.arrays import Integers
from subflow.costs import Costs, as_array, as_costs, attribute, by_edge, call, look_up
from subflow.graph import Graph, as_graph


@dataclass(frozen=True, eq=False)
class Task:
    graph: Graph
    k: int
    costs: Costs  # (m, 2): as listed, reversed
    piecewise: bool
    bounds: Integers | None  # (n, 2): the least and the greatest in-degree, each from 0 to m + 1

    @property
    def demand(self) -> int:
        """k, except that every k above the number of edges has the same effect; this one fits 32 bits."""
        return min(self.k, self.graph.m + 1)


def read_task(graph: object, k: object, costs: object, piecewise: bool, indegree: object) -> Task:
    converted = as_graph(graph, symmetric=True)
    if costs is None and (isinstance(k, Collection) or callable(k)):
        raise TypeError(
            "the second argument of orient is k, which must be an integer; pass costs as costs=..."
        )
    return Task(
        converted,
        positive_integer(k, "k"),
        _read_costs(converted, costs),
        bool(piecewise),
        None if indegree is None else _read_bounds(converted, indegree),
    )


def _read_costs(graph: Graph, spec: object) -> Costs:
    def describe(position: int) -> str:
        edge, turned = graph.edge(position // 2), position % 2
        if graph.kind == "undirected":
            return f"the cost of pointing edge {edge!r} from {edge[turned]!r} to {edge[1 - turned]!r}"
        return f"the cost of {'reversing' if turned else 'keeping'} edge {edge!r}"

    if not isinstance(spec, Costs):
        raw, reversal_only = _raw_costs(graph, by_edge(spec))
        flat = as_costs(raw, (lambda i: describe(2 * i + 1)) if reversal_only else describe, infinite=True)
        values, forbidden = (
            np.column_stack([np.zeros_like(array), array]) if reversal_only else array.reshape(-1, 2)
            for array in (flat.values, flat.infinite)
        )
        if spec is None and graph.mirrored is not None:
            forbidden[:, 1] |= ~graph.mirrored
        spec = Costs(values, forbidden, describe)
    stuck = spec.infinite[:, 0] & spec.infinite[:, 1]
    if stuck.any():
        raise ValueError(
            f"both directions of edge {graph.edge(int(stuck.argmax()))!r} cost infinity; "
            "allow one of them, or remove the edge"
        )
    return spec


def _raw_costs(graph: Graph, spec: Any) -> tuple[Any, bool]:
    """Two values per edge in a flat list or array (as listed, reversed), or the second alone and True."""
    directed = graph.kind == "directed"
    if spec is None:
        if graph.entries is not None:
            return graph.entries.ravel(), directed
        return np.full(graph.m, directed), True
    if isinstance(spec, Mapping):
        values = look_up(graph, spec, "cost", ways="listed" if directed else "both")
        return _unpack(graph, values) if directed else values, False
    if callable(spec):
        if directed:
            return _unpack(graph, call(graph, spec)), False
        return _interleave(call(graph, spec), call(graph, spec, backward=True)), False
    if isinstance(spec, str):
        _require_direction(graph, "an attribute name")
        return attribute(graph, spec), True
    names = isinstance(spec, tuple | list) and len(spec) == 2 and all(isinstance(x, str) for x in spec)
    if names and (graph.data is not None or graph.m != 2):
        _require_direction(graph, "a pair of attribute names")
        return _interleave(attribute(graph, spec[0]), attribute(graph, spec[1])), False
    array = as_array(spec, "cost", [(graph.m,), (graph.m, 2)])
    if array.ndim == 1 and graph.m:
        _require_direction(graph, "one number per edge")
    return array.ravel(), array.ndim == 1


def _require_direction(graph: Graph, form: str) -> None:
    if graph.kind == "undirected":
        raise ValueError(
            f"{form} gives the cost of reversing an edge, but an undirected graph lists no direction to "
            "reverse; price both directions with a mapping, as in costs={(u, v): 1, (v, u): 3}, "
            "or with a function of (u, v, data)"
        )


def _interleave(first: list[Any], second: list[Any]) -> list[Any]:
    values = first + second
    values[::2], values[1::2] = first, second
    return values


def _unpack(graph: Graph, values: list[Any]) -> list[Any]:
    """Each arc has the cost of reversing it, or a pair (keep, reverse)."""
    flat: list[Any] = []
    for i, value in enumerate(values):
        paired = isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim > 0)
        if paired and len(value) != 2:
            raise ValueError(
                f"the cost of edge {graph.edge(i)!r} is {value!r}; give a number or a pair (keep, reverse)"
            )
        flat.extend(value if paired else (0, value))
    return flat


def _read_bounds(graph: Graph, indegree: object) -> Integers:
    if not isinstance(indegree, Mapping):
        raise TypeError(f"indegree must map nodes to pairs (low, high), not be a {type(indegree).__name__}")
    bounds = np.tile(np.array([0, graph.m + 1], np.int64), (graph.n, 1))
    for node, pair in indegree.items():
        if node not in graph.index:
            raise ValueError(f"indegree names {node!r}, which is not a node of the graph; remove it")
        try:
            low, high = pair
        except (TypeError, ValueError):
            low = high = math.nan
        low, high = 0 if low is None else low, math.inf if high is None else high
        if not (isinstance(low, Integral) and (isinstance(high, Integral) or high == math.inf)):
            raise TypeError(
                f"indegree[{node!r}] is {pair!r}; give integers (low, high), with None for no bound"
            )
        low, high = max(int(low), 0), high if isinstance(high, float) else int(high)
        if low > high:
            raise ValueError(f"indegree[{node!r}] is {pair!r}; high must be at least low, and at least 0")
        bounds[graph.index[node]] = min(low, graph.m + 1), min(high, graph.m + 1)
    return bounds
