"""Streets in a digraph: which opposite arcs belong together, and which of them the user means."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np

from subflow.arrays import Indices, Integers, Mask
from subflow.costs import call
from subflow.graph import Graph
from subflow.streets import course, parsed, truth

NO_MATE = -1


def pair_arcs(graph: Graph) -> Indices:
    """Each arc's opposite in the same two-way street, or NO_MATE.

    Keys say nothing, and opposite arcs may be different streets. So mates are not marked ``oneway``,
    have the same ``osmid``, and if there is a choice, have each other's ``geometry`` backward.
    """
    mate = [NO_MATE] * graph.m
    arcs = [
        (i, u, v, _words(data.get("osmid")), tuple(course(data) or ()))
        for i, (u, v, data) in enumerate(zip(graph.tail.tolist(), graph.head.tolist(), _attributes(graph)))
        if not truth(data.get("oneway"))
    ]
    for by_geometry in (True, False):
        waiting: dict[Hashable, list[int]] = defaultdict(list)
        for i, u, v, ways, line in arcs:
            if mate[i] == NO_MATE:
                shape = line if by_geometry else ()
                if opposite := waiting.get((v, u, ways, shape[::-1])):
                    j = opposite.pop(0)
                    mate[i], mate[j] = j, i
                else:
                    waiting[u, v, ways, shape].append(i)
    return np.array(mate, np.int32)


def through_directions(graph: Graph, mate: Indices, streets: Integers) -> Integers:
    """Replace each of the arcs ``streets`` by its mate where that lets traffic run straight on.

    This settles ties. The streets are chained into routes, by name where possible, and each route gets
    one direction: that of most of its one-way streets, or else a seeded coin's. Few junctions are then
    short of exits or entries, which keeps detours down. Directions as listed would all drift one way.
    """
    onward = _chain(graph, streets)
    one_way = (mate[streets] == NO_MATE).tolist()
    turned, done, coin = [False] * len(streets), [False] * len(streets), random.Random(0)
    loose_ends = [end for end, other in enumerate(onward) if other == NO_MATE]
    for end in [*loose_ends, *range(len(onward))]:  # open routes first; the rest are circuits
        route = []  # the end by which it enters each street
        while end != NO_MATE and not done[end // 2]:
            done[end // 2] = True
            route.append(end)
            end = onward[end ^ 1]
        if route:
            against = sum(1 if end % 2 else -1 for end in route if one_way[end // 2])
            backward = against > 0 if against else coin.random() < 0.5
            for end in route:
                turned[end // 2] = not one_way[end // 2] and end % 2 != backward
    return np.where(turned, mate[streets], streets)


def _chain(graph: Graph, streets: Integers) -> list[int]:
    """Pair up the street ends at each junction. End 2i is the tail of street i, and 2i + 1 its head."""
    rows = _attributes(graph)
    junction = np.column_stack([graph.tail[streets], graph.head[streets]]).ravel().tolist()
    onward = [NO_MATE] * len(junction)
    for attribute in ("name", "osmid", None):
        values = [_words(rows[i].get(attribute)) if attribute else True for i in streets.tolist()]
        waiting: dict[Hashable, int] = {}
        for end, vertex in enumerate(junction):
            if onward[end] == NO_MATE and (value := values[end // 2]):
                other = waiting.setdefault((vertex, value), end)
                if other != end:
                    onward[end], onward[other] = other, end
                    del waiting[vertex, value]
    return onward


def select(graph: Graph, choice: object, name: str) -> Mask:
    """The arcs meant by True, False, a callable, attribute values, a mask or a list of arcs."""
    if isinstance(choice, bool | np.bool_):
        return np.full(graph.m, choice)
    if (mask := _as_mask(choice)) is not None:
        # OSMnx's tables of edges are indexed by (u, v, key), and need not be in the graph's order.
        if getattr(index := getattr(choice, "index", []), "nlevels", 1) > 1:
            return _listed(graph, compress(index, mask), name)
        if mask.shape != (graph.m,):
            raise ValueError(f"the {name} mask has shape {mask.shape}; it must have shape ({graph.m},)")
        return mask
    # NetworkX's edge views are callable mappings, but are meant as lists of arcs.
    if isinstance(choice, Mapping) and all(isinstance(key, str) for key in choice) and not callable(choice):
        return _having(graph, choice, name)
    if isinstance(choice, Iterable) and not isinstance(choice, str | bytes):
        return _listed(graph, choice, name)
    if callable(choice):
        return np.array([bool(answer) for answer in call(graph, choice)], bool)
    raise TypeError(
        f"{name} must be True, False, a function of (u, v, data), a list of arcs or a mapping such as "
        f"{{'highway': ['residential']}}, not {choice!r}"
    )


def _as_mask(choice: object) -> Mask | None:
    """A copy of an array, a pandas Series or a list, if it holds Booleans."""
    listed = isinstance(choice, list) and choice and all(isinstance(x, bool | np.bool_) for x in choice)
    if (listed or hasattr(choice, "__array__")) and (array := np.array(choice)).dtype == bool:
        return array
    return None


def _having(graph: Graph, wanted: Mapping[str, Any], name: str) -> Mask:
    selected = np.ones(graph.m, bool)
    rows = _attributes(graph)
    for attribute, values in wanted.items():
        if rows and not any(attribute in data for data in rows):
            raise ValueError(f"{name} asks for the attribute {attribute!r}, which no arc has; name another")
        words = _words(values)
        selected &= np.array([not words.isdisjoint(_words(data.get(attribute))) for data in rows], bool)
    return selected


def _listed(graph: Graph, arcs: Iterable[Any], name: str) -> Mask:
    selected = np.zeros(graph.m, bool)
    for arc in arcs:
        found = graph.find(tuple(arc) if isinstance(arc, list | np.ndarray) else arc)
        if not found:
            raise ValueError(f"{name} lists {arc!r}, which is not an arc of the graph; remove it")
        selected[found] = True
    return selected


def _attributes(graph: Graph) -> Sequence[Mapping[str, Any]]:
    return [{}] * graph.m if graph.data is None else graph.data


def _words(value: object) -> frozenset[str]:
    """A value, or a list of them in any order, as text: the same for a live and a saved graph."""
    values = parsed(value)
    if values is None:
        return frozenset()
    return frozenset(map(str, values if isinstance(values, list | tuple | set | frozenset) else [values]))
