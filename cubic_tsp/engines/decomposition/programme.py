"""Dynamic programming over a branch decomposition: the cheapest tour, or the number of tours.

For a fixed width both take a number of steps linear in the size of the graph.
"""

from __future__ import annotations

import math
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cubic_tsp.best import NO_TOUR, Best
from cubic_tsp.engines.decomposition._decomposition import Join, Table, leaf
from cubic_tsp.engines.decomposition.carving import Carving, Merges, anneal, carve
from cubic_tsp.engines.piece import Call, Piece, Slices
from cubic_tsp.graph import WeightedGraph
from cubic_tsp.simple_graph import SimpleGraph
from subflow._kernels._watch import Watch
from subflow.arrays import Indices, Mask
from subflow.monitor import Monitor

MAX_WIDTH = 22  # beyond it the tables would outgrow MEMORY, so they are not begun
MEMORY = 2**30  # bytes, for the tables in use and for what leads back from them to a tour
SLICE = 200_000  # work between checks of the memory
JOIN_OVERHEAD = 500  # the work that a slice costs in Python
COUNTING_SHARE = 16  # one part of MEMORY is for a table; the rest is for its counts, which are big integers

Way = tuple[int, int]  # the two edges that a tour uses at a vertex


class TooWide(ValueError):
    def __init__(self, why: str) -> None:
        super().__init__(f"the graph is too wide for method='decomposition': {why}; use method='auto'")


def decomposition(piece: Piece, best: Best, call: Call) -> Slices:
    """Raises TooWide, before the tables are begun or when they outgrow MEMORY."""
    carving = carve(piece.n, piece.tail, piece.head, call) or (yield from anneal(piece, call))
    if carving is None or carving.width > MAX_WIDTH:
        raise TooWide(f"no decomposition was found whose cuts have at most {MAX_WIDTH} edges")
    yield from cheapest(piece, carving, best, call)


def cheapest(piece: Piece, carving: Carving, best: Best, call: Call) -> Slices:
    ways, tables = leaves(piece)
    call.counters["width"] = max(call.counters["width"], carving.width)
    sources: dict[int, tuple[Indices, Indices]] = {}
    memory = 0
    for made, (left, right) in enumerate(carving.merges, piece.n):
        join = Join(tables[left], tables[right], False, call.watch)
        yield from fill(join, MEMORY - memory, call.watch)
        call.counters["states"] += len(join.table)
        if not len(join.table):
            best.prove(NO_TOUR, "decomposition")
            return
        tables[made], sources[made] = join.table, join.sources()[:2]
        memory += 8 * len(join.table) + join.table.nbytes
        memory -= tables.pop(left).nbytes + tables.pop(right).nbytes
    best.offer(piece, trace_back(piece, carving.merges, ways, sources), "decomposition")
    best.prove(NO_TOUR, "decomposition")


def trace_back(
    piece: Piece, merges: Merges, ways: list[list[Way]], sources: dict[int, tuple[Indices, Indices]]
) -> Mask:
    """The tour that the one row of the last table stands for."""
    last = piece.n + len(merges) - 1
    row = {last: 0}
    for made in range(last, piece.n - 1, -1):
        chosen = row.pop(made)
        for part, rows in zip(merges[made - piece.n], sources[made]):
            row[part] = int(rows[chosen])
    tour = np.zeros(len(piece.tail), bool)
    tour[[edge for v in range(piece.n) for edge in ways[v][row[v]]]] = True
    return tour


def count_if_narrow(simple: SimpleGraph, monitor: Monitor) -> int | None:
    """The number of tours, parallel edges counting separately; None if the graph is too wide."""
    carving = carve(simple.n, simple.tail, simple.head, monitor)
    if carving is None:
        return None
    watch = Watch(monitor)
    ways, tables = leaves(simple)
    copies, tail = np.bincount(simple.link[simple.link >= 0]).tolist(), simple.tail.tolist()
    counts: dict[int, NDArray[Any]] = {  # of Python integers, since they can have n / 3 bits
        v: np.array([math.prod(copies[e] for e in way if tail[e] == v) for way in ways[v]], object)
        for v in range(simple.n)
    }
    for made, (left, right) in enumerate(carving.merges, simple.n):
        watch.done, watch.total = made - simple.n, len(carving.merges)
        join = Join(tables.pop(left), tables.pop(right), True, watch)
        try:
            for _ in fill(join, MEMORY // COUNTING_SHARE, watch):
                pass
        except TooWide:
            return None
        if not len(join.table):
            return 0
        from_left, from_right, into = join.sources()
        tables[made], counts[made] = join.table, np.zeros(len(join.table), object)
        np.add.at(counts[made], into, counts.pop(left)[from_left] * counts.pop(right)[from_right])
    return int(counts.popitem()[1][0])


def leaves(graph: WeightedGraph) -> tuple[list[list[Way]], dict[int, Table]]:
    """The ways through each vertex, and its table. An edge is paid for at its tail."""
    tail, weight, forced = graph.tail.tolist(), graph.weight.tolist(), graph.forced.tolist()
    edges_at: list[list[int]] = [[] for _ in range(graph.n)]
    for edge, (u, v) in enumerate(zip(tail, graph.head.tolist())):
        edges_at[u].append(edge)
        edges_at[v].append(edge)
    ways, tables = [], {}
    for v, edges in enumerate(edges_at):
        paid = [weight[e] if tail[e] == v else 0 for e in edges]
        pairs = [
            (i, j)
            for i, j in combinations(range(len(edges)), 2)
            if len(edges) == 2 or not forced[edges[3 - i - j]]
        ]
        ways.append([(edges[i], edges[j]) for i, j in pairs])
        tables[v] = leaf(edges, [(i, j, paid[i] + paid[j]) for i, j in pairs])
    return ways, tables


def fill(join: Join, memory: int, watch: Watch) -> Slices:
    complete = False
    while not complete:
        before = watch.work
        complete = join.advance(SLICE)
        if join.nbytes > memory:
            raise TooWide(f"its tables need over {MEMORY >> 20:,} MiB")
        yield watch.work - before + JOIN_OVERHEAD
