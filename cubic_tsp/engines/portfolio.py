"""Which engines each method runs on a piece. Under ``auto`` they take turns, by the work they have done.

Work is counted, not timed, so the same input always gets the same answer from the same engine.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable
from typing import cast

import numpy as np

from cubic_tsp import published
from cubic_tsp.engines._merging import Merger
from cubic_tsp.engines._paths import backtrack
from cubic_tsp.engines.carving import carve
from cubic_tsp.engines.decomposition import TooWide, cheapest
from cubic_tsp.engines.matching import BranchAndBound
from cubic_tsp.engines.piece import NO_TOUR, Best, Call, Piece, Slices
from cubic_tsp.instance import Instance
from subflow.arrays import Mask
from subflow.graph import components

TINY = 32  # vertices: trying every tour costs less than setting up another engine
SMALL = 100  # vertices: with level weights, backtracking usually ends at once
NARROW = 14  # width: the dynamic program is then all but sure to win
WIDEST = 20  # width: beyond it the dynamic program hardly ever wins
FEW_EDGES = 30


def auto(piece: Piece, best: Best, call: Call) -> Slices:
    level = piece.level
    if piece.n <= TINY or (level and piece.n <= SMALL):
        try_all(piece, best, call, NO_TOUR if piece.n <= TINY else 20 * piece.n)
        if best.proven:
            return
    search = BranchAndBound(piece, best, call)
    if search.factor is None:
        return
    # Each entry is (the work by which it starts late, the engine).
    delay = 1500 * piece.n
    turns = [(delay if level else 0, search.run()), (delay, _by_structure(piece, best, call))]
    if level:
        turns += [(0, merge_cycles(piece, search.factor, best, call))]
    else:
        hurried = math.isfinite(call.monitor.time_limit)
        turns += [(-delay if hurried else delay, _slowed(merge_cycles(piece, search.factor, best, call), 4))]
    yield from _take_turns(turns)


def matching(piece: Piece, best: Best, call: Call) -> Slices:
    search = BranchAndBound(piece, best, call)
    turns = [(0, search.run())]
    if search.factor is not None and math.isfinite(call.monitor.time_limit):
        turns += [(1, _slowed(merge_cycles(piece, search.factor, best, call), 4))]
    return _take_turns(turns)


def try_all(piece: Piece, best: Best, call: Call, budget: int = NO_TOUR) -> None:
    tour, complete, branches = backtrack(piece, piece.level, budget, call.watch)
    call.counters["branches"] += branches
    best.offer(piece, tour, "backtracking")
    if complete:
        best.prove(NO_TOUR, "backtracking")


def merge_cycles(piece: Piece, factor: Mask, best: Best, call: Call) -> Slices:
    """Look for any tour, until one is known."""
    merger = Merger(piece, factor, call.watch)
    while best.tour is None:
        before, swaps = call.watch.work, merger.swaps
        best.offer(piece, merger.advance(100 * piece.n + 20_000), "merging")
        call.counters["swaps"] += merger.swaps - swaps
        yield call.watch.work - before


def _by_structure(piece: Piece, best: Best, call: Call) -> Slices:
    """Measure the piece, and run the engine that has a guarantee for its kind, if any has."""
    if _edges_off_squares(piece) <= FEW_EDGES:
        # Eppstein's algorithm branches on those few, and settles the 4-cycles by one spanning tree.
        outcome = published.search(cast(Instance, piece), "eppstein", call.monitor)
        call.counters["branches"] += outcome.counters["branches"]
        best.offer(piece, outcome.links, "eppstein")
        if outcome.complete:
            best.prove(NO_TOUR, "eppstein")
    elif carving := carve(piece.n, piece.tail, piece.head, WIDEST, call.monitor):
        try:
            yield from _slowed(cheapest(piece, carving, best, call), 1 / 16 if carving.width <= NARROW else 2)
        except TooWide:
            return


def _edges_off_squares(piece: Piece) -> int:
    """The unforced edges, apart from those whose component is a 4-cycle."""
    tail, head = piece.tail[~piece.forced], piece.head[~piece.forced]
    parts, part = components(piece.n, tail, head)
    uneven = np.bincount(np.concatenate([tail, head]), minlength=piece.n) != 2
    square = (np.bincount(part) == 4) & (np.bincount(part[uneven], minlength=parts) == 0)
    return len(tail) - 4 * int(square.sum())


def _slowed(slices: Slices, factor: float) -> Slices:
    return (int(work * factor) for work in slices)


def _take_turns(turns: Iterable[tuple[int, Slices]]) -> Slices:
    queue = sorted((start, rank, slices) for rank, (start, slices) in enumerate(turns))
    while queue:
        spent, rank, slices = heapq.heappop(queue)
        if (work := next(slices, None)) is not None:
            heapq.heappush(queue, (spent + work, rank, slices))
        yield work or 0
