"""Finds a narrow branch decomposition: an order in which to merge the vertices into one set.

Its width is the most edges that leave any set on the way. Sets are numbered as they are made:
0 to n − 1 are the vertices, and the i-th merge makes set n + i.
"""

from __future__ import annotations

import heapq
import math
import random
from collections.abc import Generator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cubic_tsp.engines.decomposition._decomposition import Annealer
from cubic_tsp.engines.piece import Call, Piece
from subflow._kernels._watch import Watch
from subflow.arrays import Indices, Mask
from subflow.monitor import Monitor

GROWTH = 2.2  # about how much one more boundary edge multiplies the size of a table
PRUNED_GROWTH = 1.4  # and of one that a bound prunes
NARROW = 14  # a width at which tables stay small
HOPELESS = 48  # a greedy width that annealing cannot bring into range
TEMPERATURES = [1 / k for k in range(2, 13)]  # from where most rotations pass to where hardly any does
ROTATIONS = 200  # tried at each set, at each temperature: a fraction of a second per thousand vertices
PRUNED_ROTATIONS = 100  # there chance matters more than length, so several short runs are better
SWEEPS = 12  # at most; their widths depend on the start, and the best of a few is seldom beaten
STEPS_PER_POLL = 1024  # a few milliseconds of Python
NEIGHBOUR_APPEAL = 8  # a waiting neighbour outweighs all the waiting vertices two steps away
EFFORT_PER_SWEEP = 1500  # per vertex: the estimate from which another sweep is likely to repay its time

Merges = list[tuple[int, int]]


class Carving(NamedTuple):
    effort: float  # an estimate of the dynamic program's work
    width: int
    merges: Merges


def carve(n: int, tail: Indices, head: Indices, monitor: Monitor | Call) -> Carving | None:
    """The best of several greedy attempts on a connected graph; None if all grow wider than NARROW."""
    around = _neighbours(n, tail, head)
    best = _clusters(around, NARROW, monitor)
    rng = random.Random(0)
    for attempt in range(SWEEPS):
        if best and best.effort < attempt * EFFORT_PER_SWEEP * n:
            break
        widest = min(best.width + 1, NARROW) if best else NARROW
        found = _sweep(around, rng.randrange(n), attempt % 2 == 0, widest, monitor)
        best = min(filter(None, [best, found]), default=None)
    return best


def anneal(piece: Piece, call: Call) -> Generator[int, None, Carving | None]:
    """A slower search, which can nearly halve the greedy width. It yields its work, as an engine does."""
    best = cluster(piece, HOPELESS, call)
    if best is None:
        return None
    annealer = Annealer(piece, best.merges, GROWTH, call.watch, 1)
    for temperature in TEMPERATURES:
        before = call.watch.work
        annealer.run(ROTATIONS, temperature)
        best = min(best, Carving(*annealer.result()))
        yield call.watch.work - before
    return best


def cluster(piece: Piece, widest: int, call: Call) -> Carving | None:
    """A greedy start for annealing; None if it grows wider than this."""
    return _clusters(_neighbours(piece.n, piece.tail, piece.head), widest, call)


def anneal_for_pruning(
    piece: Piece, start: Merges, fractional: Mask, seed: int, watch: Watch
) -> Generator[int, None, Merges]:
    """Pruned tables grow mostly with the edges that the bound is unsure of, so those count twice."""
    edges = np.concatenate([np.arange(len(fractional)), np.flatnonzero(fractional)])
    doubled = replace(piece, tail=piece.tail[edges], head=piece.head[edges])
    annealer = Annealer(doubled, start, PRUNED_GROWTH ** (len(fractional) / len(edges)), watch, seed)
    for temperature in TEMPERATURES:
        before = watch.work
        annealer.run(PRUNED_ROTATIONS, temperature * math.log(PRUNED_GROWTH, GROWTH))
        yield watch.work - before
    return annealer.result()[2]


def _neighbours(n: int, tail: Indices, head: Indices) -> list[list[int]]:
    around: list[list[int]] = [[] for _ in range(n)]
    for u, v in zip(tail.tolist(), head.tolist()):
        around[u].append(v)
        around[v].append(u)
    return around


def _sweep(
    around: list[list[int]], start: int, oldest: bool, widest: int, monitor: Monitor | Call
) -> Carving | None:
    """Grow one set, a vertex at a time. This suits strips and rings.

    Take the vertex with most edges into the set; then one that closes a short cycle; then the one that
    has waited longest, or the least long.
    """
    n = len(around)
    inside = [False] * n
    waiting = {start: 0}  # edges into the set, in order of arrival
    merges: Merges = []
    width = peak = 0
    effort, grown = 0.0, start

    def appeal(v: int) -> tuple[int, int]:
        beside = [u for u in around[v] if not inside[u]]
        near = sum(w in waiting and w != v for u in beside for w in around[u])
        return waiting[v] - len(beside), NEIGHBOUR_APPEAL * sum(u in waiting for u in beside) + near

    for step in range(n):
        ready = [v for v, edges in waiting.items() if 2 * edges >= len(around[v])]
        v = ready[0] if ready else max(waiting if oldest else reversed(waiting), key=appeal)
        width += len(around[v]) - 2 * waiting.pop(v)
        if width > widest:
            return None
        inside[v] = True
        for u in around[v]:
            if not inside[u]:
                waiting[u] = waiting.get(u, 0) + 1
        if step:
            merges.append((grown, v))
            grown = n + step - 1
        peak, effort = max(peak, width), effort + GROWTH**width
        if step % STEPS_PER_POLL == 0:
            monitor.poll()
    return Carving(effort, peak, merges)


def _clusters(around: list[list[int]], widest: int, monitor: Monitor | Call) -> Carving | None:
    """Always merge the two adjacent sets that make the least boundary. This suits tree-like graphs."""
    links: list[dict[int, int]] = [{u: others.count(u) for u in others} for others in around]
    boundary = list(map(len, around))
    queue = [
        (boundary[u] + boundary[v] - 2 * k, u, v)
        for u in range(len(links))
        for v, k in links[u].items()
        if u > v
    ]
    heapq.heapify(queue)
    merges: Merges = []
    effort = 0.0
    while queue:
        width, a, b = heapq.heappop(queue)
        if b not in links[a]:
            continue
        if width > widest:
            return None
        effort += GROWTH ** (width + links[a][b] - 1)
        merged: dict[int, int] = {}
        for part in (a, b):
            for other, edges in links[part].items():
                if other != a and other != b:
                    merged[other] = merged.get(other, 0) + edges
                    del links[other][part]
            links[part] = {}
        for other, edges in merged.items():
            links[other][len(links)] = edges
            heapq.heappush(queue, (width + boundary[other] - 2 * edges, len(links), other))
        links.append(merged)
        boundary.append(width)
        merges.append((a, b))
        if len(merges) % STEPS_PER_POLL == 0:
            monitor.poll()
    return Carving(effort, max(boundary), merges)
