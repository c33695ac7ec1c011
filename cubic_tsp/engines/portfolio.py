"""Which engines each method runs on a piece. Under ``auto`` they take turns, by the work they have done.

Work is counted, not timed, so the same input always gets the same answer from the same engine.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable
from contextlib import suppress
from itertools import count

import numpy as np

from cubic_tsp import published
from cubic_tsp.best import NO_TOUR, Best
from cubic_tsp.engines.any_tour._any_tour import Learner, Merger
from cubic_tsp.engines.decomposition.carving import anneal, carve
from cubic_tsp.engines.decomposition.programme import TooWide, cheapest
from cubic_tsp.engines.improvement import improve
from cubic_tsp.engines.matching.rounds import BranchAndBound
from cubic_tsp.engines.piece import TINY, Call, Piece, Slices
from cubic_tsp.engines.proving import prove
from cubic_tsp.graph._graph import backtrack
from subflow.arrays import Mask
from subflow.graph import components

SMALL = 100  # vertices: with equal weights, backtracking usually ends at once
SMALL_DEAD_ENDS = 20  # per vertex, which nearly always settles such a graph
DIVES = 3  # on a larger graph; one that misses a tour at first rarely recovers, but another may not miss
DIVE_DEAD_ENDS = 30
FEW_EDGES = 12  # outside 4-cycles: Eppstein's search then has at most 2**12 leaves
PROMISING_WIDTH = 20  # beyond it the dynamic program hardly ever wins

# Work is in the units of Watch.tick: about 50 million a second.
HEAD_START = 1500  # per vertex: the first engine usually settles an easy piece in this,
WEIGHTED_HEAD_START = 500_000  # and this more if it must also prove a bound
SLICE = 100  # per vertex, so that a turn outweighs the passes over the graph that begin and end it,
LEAST_SLICE = 20_000  # and this more for Python's share
IMPROVE_DELAY = 10_000_000  # an easy piece is proved by then, and needs no tour on the way
IMPROVE_WORK = 500  # per vertex; a 2-factor that is not merged by then gives a poor tour
IDLE_WORK = 10  # per vertex, charged for a turn with nothing to do, so that the others go on
WIDE_DELAY = 30_000_000  # work that the others do before annealing is tried on a piece that is not narrow

# An engine's work is multiplied by its handicap, so the less likely it is to win, the fewer its turns.
UNWEIGHTED_MATCHING_HANDICAP = 4  # its bound prunes nothing there
IMPROVE_HANDICAP = 12  # better tours shorten only the last round
REACH = 6  # spreads; with a larger gap a proof is far off, and windows get more work, by the gap's square:
EVEN_GAP = 9  # at this one as much as the bound,
LEAST_HANDICAP = 0.8  # but hardly more, since cutting and tables narrow the gap as fast
NARROW_HANDICAP = 1 / 16  # the dynamic program is sure to finish soon
WIDE_UNWEIGHTED_HANDICAP = 1 / 4  # it is the only engine that is likely to refute such a piece
WIDE_WEIGHTED_HANDICAP = 8  # branch and bound usually wins


def auto(piece: Piece, best: Best, call: Call) -> Slices:
    backtrack_briefly(piece, best, call)
    if best.proven:
        return
    if _nearly_all_squares(piece):
        _run_eppstein(piece, best, call)
        return
    search = BranchAndBound(piece, best, call)
    if search.factor is None:
        return
    merging, learning = (engine(piece, search.factor, best, call) for engine in (merge_cycles, learn))
    # Each turn is (the work that the others do before it starts, the engine).
    delay = _head_start(piece)
    if piece.has_equal_weights:
        turns = [
            (0, merging),
            (delay, learning),
            (delay, _slowed(search.run(), UNWEIGHTED_MATCHING_HANDICAP)),
        ]
    else:
        hurried = math.isfinite(call.monitor.time_limit)
        turns = [(0, prove(piece, search, best, call)), (-delay if hurried else delay, merging)]
        turns += [(2 * delay, learning)]
        turns += [(IMPROVE_DELAY, _improve_tours(piece, search, best, call))]
    yield from _take_turns([*turns, (delay, _by_width(piece, best, call))])


def matching(piece: Piece, best: Best, call: Call) -> Slices:
    search = BranchAndBound(piece, best, call)
    turns = [(0, search.run())]
    if search.factor is not None and math.isfinite(call.monitor.time_limit):
        turns += [(-_head_start(piece), merge_cycles(piece, search.factor, best, call))]
    return _take_turns(turns)


def _head_start(piece: Piece) -> int:
    """The work in which the first engine usually settles an easy piece."""
    return HEAD_START * piece.n + (0 if piece.has_equal_weights else WEIGHTED_HEAD_START)


def backtrack_briefly(piece: Piece, best: Best, call: Call) -> None:
    """Backtrack where that is likely to end sooner than another engine could be set up."""
    if piece.n <= TINY:
        try_all(piece, best, call)
    elif piece.has_equal_weights:
        dead_ends = DIVE_DEAD_ENDS if piece.n > SMALL else SMALL_DEAD_ENDS * piece.n
        for dive in range(DIVES if piece.n > SMALL else 1):
            if not best.proven:
                try_all(piece, best, call, dead_ends, dive * piece.n // DIVES)


def try_all(piece: Piece, best: Best, call: Call, budget: int = NO_TOUR, start: int = 0) -> None:
    tour, complete, branches = backtrack(piece, piece.has_equal_weights, budget, call.watch, start)
    call.counters["branches"] += branches
    best.offer(piece, tour, "backtracking")
    if complete:
        best.prove(NO_TOUR, "backtracking")


def merge_cycles(piece: Piece, factor: Mask, best: Best, call: Call) -> Slices:
    """Look for any tour, until one is known."""
    merger = Merger(piece, factor, call.watch)
    while best.tour is None:
        before, swaps = call.watch.work, merger.swaps
        best.offer(piece, merger.advance(SLICE * piece.n + LEAST_SLICE), "merging")
        call.counters["swaps"] += merger.swaps - swaps
        yield call.watch.work - before


def _improve_tours(piece: Piece, search: BranchAndBound, best: Best, call: Call) -> Slices:
    """By itself the search finds no tour until its last round.

    At first, merge the cycles of its 2-factors. Penalties show that there are many short cycles, and then
    windows find far better tours. They get less of the work the longer they have found none.
    """
    seeds = count()
    while best.tour is None or not search.has_penalties:
        before, seed = call.watch.work, next(seeds)
        if search.recent:
            search.recent.rotate()
            merger = Merger(piece, search.recent[0], call.watch, seed)
            best.offer(piece, merger.advance(IMPROVE_WORK * piece.n), "merging")
        yield (call.watch.work - before + IDLE_WORK * piece.n) * IMPROVE_HANDICAP
    spent, useful, cost = 0, 1, NO_TOUR  # the work in all, and up to the last gain
    for work in improve(piece, search.penalised_weights, best, call):
        spent += work
        if best.cost < cost:
            useful, cost = spent, best.cost
        gap = search.gap
        handicap = IMPROVE_HANDICAP if gap <= REACH else max((EVEN_GAP / gap) ** 2, LEAST_HANDICAP)
        yield int(work * min(handicap * (spent / useful) ** 2, IMPROVE_HANDICAP))


def learn(piece: Piece, factor: Mask, best: Best, call: Call) -> Slices:
    """Look for any tour until one is known, or prove that there is none."""
    if best.tour is not None:
        return
    learner = Learner(piece, factor, call.watch)
    while best.tour is None and not learner.refuted:
        before, conflicts = call.watch.work, learner.conflicts
        best.offer(piece, learner.advance(SLICE * piece.n + LEAST_SLICE), "learning")
        call.counters["conflicts"] += learner.conflicts - conflicts
        if learner.refuted:
            best.prove(NO_TOUR, "learning")
        yield call.watch.work - before


def _by_width(piece: Piece, best: Best, call: Call) -> Slices:
    """Run the dynamic program: at once, and for most of the time, if the piece is plainly narrow."""
    carving, handicap = carve(piece.n, piece.tail, piece.head, call), NARROW_HANDICAP
    if carving is None:
        yield WIDE_DELAY
        if best.tour is not None:  # so there are weights, and pruned tables do better
            return
        carving = yield from anneal(piece, call)
        handicap = WIDE_UNWEIGHTED_HANDICAP if piece.has_equal_weights else WIDE_WEIGHTED_HANDICAP
    if carving is not None and carving.width <= PROMISING_WIDTH:
        with suppress(TooWide):
            yield from _slowed(cheapest(piece, carving, best, call), handicap)


def _nearly_all_squares(piece: Piece) -> bool:
    """Whether all but a few of the unforced edges lie in components that are 4-cycles."""
    if piece.forced.sum() < piece.n // 2 - FEW_EDGES:
        return False
    tail, head = piece.tail[~piece.forced], piece.head[~piece.forced]
    parts, part = components(piece.n, tail, head)
    uneven = np.bincount(np.concatenate([tail, head]), minlength=piece.n) != 2
    square = (np.bincount(part) == 4) & (np.bincount(part[uneven], minlength=parts) == 0)
    return len(tail) - 4 * int(square.sum()) <= FEW_EDGES


def _run_eppstein(piece: Piece, best: Best, call: Call) -> None:
    """It branches on those few edges, and settles the 4-cycles by one spanning tree."""
    found, counters = published.search(piece, "eppstein", call.monitor)
    call.counters["branches"] += counters["branches"]
    best.offer(piece, found.tour, "eppstein")
    if not found.proven:
        raise TimeoutError
    best.prove(NO_TOUR, "eppstein")


def _slowed(slices: Slices, factor: float) -> Slices:
    return (int(work * factor) for work in slices)


def _take_turns(turns: Iterable[tuple[int, Slices]]) -> Slices:
    queue = sorted((start, rank, slices) for rank, (start, slices) in enumerate(turns))
    while queue:
        spent, rank, slices = heapq.heappop(queue)
        if (work := next(slices, None)) is not None:
            heapq.heappush(queue, (spent + work, rank, slices))
        yield work or 0
