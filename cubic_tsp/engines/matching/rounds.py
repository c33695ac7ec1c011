"""Branch and bound on the cheapest 2-factor, in rounds under a rising ceiling.

Each round is a depth-first search for a tour below its ceiling, so memory stays bounded. A round that
finds none proves the ceiling to be a lower bound. Ceilings are spaced so that each round takes a few
times the work of the last. The first rounds use the plain 2-factor, which is quickest when the gap is
small; later ones add subtour penalties, and on a planar graph then those of domino-parity inequalities.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Generator
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cubic_tsp.best import NO_TOUR, Best
from cubic_tsp.engines.matching._matching import NodeSearch
from cubic_tsp.engines.matching.cutting import Cutter, Penalties, penalised
from cubic_tsp.engines.piece import Call, Piece, Slices
from cubic_tsp.engines.pool import Pool
from cubic_tsp.graph._graph import OTHER_STATUS
from subflow._kernels._watch import Watch
from subflow.arrays import Mask
from subflow.monitor import Monitor

MEMORY = 2**26  # bytes of saved duals in each search; a node too deep for them restarts from the root's
RESOLUTION = 2**14  # weights are scaled up to about this spread, so that penalties can be fine
LEAST_SPREAD = 0.25  # equal weights have no spread, and are scaled as if they had this
SCALED_LIMIT = 2**56  # on the sum of the scaled weights' magnitudes, which leaves the matcher room

# Work is in the units of Watch.tick: about 50 million a second.
FIRST_SLICE = 100  # per vertex; slices start short, so that other engines get an early turn
SLICE = 2_000_000  # and grow to this, where Python's share is negligible
WORK_PER_TASK = 25_000_000  # long enough to repay a task's set-up, short enough to share new tours
SHORT_TASK_DIVISOR = 8  # while workers are idle, tasks return early to be split
PARALLEL_FROM = 4_000_000  # work in one round; a shorter one ends before tasks would be under way
PENALTIES_FROM = 3_000_000  # work in all rounds; about what the root's subgradient steps cost
PENALTY_VERTICES = 1000  # on this many vertices or fewer; on more it grows in proportion
MANY_CYCLES = 40  # in the first 2-factor: plain rounds will not close the gap, so penalties come at once

ROOT_STEPS = 100  # subgradient steps at the root, whose penalties every node starts from
NODE_STEPS = 6  # and at every other node, where more would cost more than they prune
VERTICES_PER_SPREAD = 125  # the root's first step aims to gain one spread for this many vertices
ROOT_DECAY = 0.01  # and its last step this share of that
LONGEST_FIRST_CUT = 20  # edges; the penalties of longer cuts converge slowly,
LONGEST_CUT = 50  # so they join in the passes of cutting, where they gain much on meshes
ROUNDS_PER_CUTTING = 1  # work in rounds that earns a unit of cutting, which so at most doubles a search
FIRST_CUTTING = 80_000_000  # work in rounds before any; inequalities slow the nodes of a short search
HARD_GAIN = 12  # in spreads; if the first penalties gain more, the gap is large, and cutting comes first
CUTTING_STEP = 0.7  # a pass starts near its optimum, so with this share of the root's first step
LEAST_CUTTING_GAIN = 1  # in spreads; a first pass that gains less is undone, as it would only slow the nodes
CUTTING_STALL = 0.02  # cutting ends after a pass that gains less than this share of all passes' gain
CUTTING_PASSES = 12  # and at the latest after this many
POLISHING_STEPS = (0.1, 0.03)  # these shares gain little bound, but their duals prune tables better
SURE = 0.02  # an edge whose mean is this near 0 or 1 adds few rows to a table

FIRST_RISE_DIVISOR = 4  # the first ceiling is this part of a spread up, as the gap of easy graphs is small
FIRST_RISE_VERTICES = 5000  # on more it is less, as they have more cheap ways to join their few cycles
LOG_GROWTH = 1.3  # rounds should grow e**1.3 = 3.7 times, so that all earlier ones add about a third
LEAST_RISE_FACTOR, MOST_RISE_FACTOR = 0.6, 2  # one round is a noisy sample of the growth
LEAST_ROUND = 20  # work per vertex; less is all set-up, and says nothing about growth
LAST_ROUND_STRETCH = 1.5  # one round this much higher is cheaper than two more
RECENT_FACTORS = 16  # kept as starts for merging; older ones come from rounds far below the tours

Stack = list[tuple[int, int, bool]]  # see NodeSearch
Pseudocosts = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Scaled:
    """A piece with its weights divided by their common ``divisor`` and multiplied by ``unit``."""

    piece: Piece
    divisor: int
    unit: int
    spread: int  # of the scaled weights: their mean distance from their mean
    top: int  # a scaled ceiling above every tour

    @classmethod
    def of(cls, piece: Piece) -> Scaled:
        divisor = max(int(np.gcd.reduce(piece.weight)), 1)
        weight = piece.weight // divisor
        spread = float(np.abs(weight - weight.mean()).mean())
        unit = max(
            1,
            min(int(RESOLUTION / max(spread, LEAST_SPREAD)), SCALED_LIMIT // (int(np.abs(weight).sum()) + 1)),
        )
        weight *= unit
        top = int(weight[weight > 0].sum()) + 1
        return cls(replace(piece, weight=weight), divisor, unit, int(spread * unit), top)

    def search(self, watch: Watch) -> NodeSearch:
        return NodeSearch(self.piece, self.unit, self.top, MEMORY, watch)

    def ascend(self, search: NodeSearch, share: float, longest: int) -> tuple[Penalties, NDArray[np.float64]]:
        """Take the root's subgradient steps, with this share of their usual size."""
        rise = share * self.spread * self.piece.n / VERTICES_PER_SPREAD
        return search.ascend(ROOT_STEPS, rise, ROOT_DECAY ** (1 / ROOT_STEPS), longest, self.top)

    def merit(self, floor: int, work: int) -> float:
        """Of a method that proved this floor with this work: the logarithm of its speed, up to a constant.

        On planar graphs, work grows about e times for each spread.
        """
        return floor / max(self.spread, 1) - math.log(max(work, 1))

    def ceiling(self, cost: int) -> int:
        """The scaled ceiling that admits just the tours cheaper than this."""
        return min(self.top, (cost - 1) // self.divisor * self.unit + 1)

    def bound(self, floor: int) -> int:
        """The least cost of a tour whose scaled cost is ``floor`` or more."""
        return NO_TOUR if floor >= self.top else -(-floor // self.unit) * self.divisor


class Duals(NamedTuple):
    """Twice a tour's scaled cost is ``bound``, plus the slacks of the edges that it leaves out, plus each
    inequality's price times the amount by which the tour passes its right side. That amount is even.
    """

    bound: int
    slacks: list[int]
    inequalities: list[tuple[int, int, list[int]]]  # (price, right side, literals), as in cutting.py
    fractional: Mask  # the edges on which the 2-factors near the bound disagree


class Report(NamedTuple):
    rest: Stack | None
    tour: Mask | None
    factors: list[Mask]
    learnt: Pseudocosts
    branches: int
    work: int


def search_stack(
    scaled: Scaled,
    penalties: Penalties,
    pseudocosts: Pseudocosts,
    stack: Stack,
    steps: int,
    ceiling: int,
    work: int,
) -> Report:
    """One parallel task. It depends on nothing but its arguments, so it can be run again anywhere."""
    watch = Watch(Monitor())
    search = scaled.search(watch)
    search.impose(penalties, scaled.top)
    updated = pseudocosts.copy()
    search.load(stack, steps, updated)
    rest: Stack | None = stack
    best, factors = None, []
    while rest is not None and work > 0:
        rest = search.advance(ceiling, min(work, SLICE))
        work -= SLICE
        tour, found = search.collect()
        if tour is not None:
            best, ceiling = tour, int(scaled.piece.weight[tour].sum()) - scaled.unit + 1
        factors += found
    return Report(rest, best, factors, updated - pseudocosts, search.branches, watch.work)


def split(stack: Stack) -> list[Stack]:
    """Part the largest subtree that waits in a stack from the rest, if any waits."""
    for depth, (edge, status, last) in enumerate(stack):
        if not last:
            rest = [*stack[:depth], (edge, status, True), *stack[depth + 1 :]]
            return [rest, [*stack[:depth], (edge, OTHER_STATUS - status, True)]]
    return [stack]


def next_rise(rise: int, growth: float) -> int:
    """How far to raise the next ceiling, if the last ``rise`` multiplied a round's work by ``growth``.

    Work is about exponential in the ceiling, so the rise is scaled by the ratio of the logarithms.
    """
    factor = LOG_GROWTH / math.log(growth) if growth > 1 else math.inf
    return max(int(rise * min(max(factor, LEAST_RISE_FACTOR), MOST_RISE_FACTOR)), 1)


class BranchAndBound:
    """Solves the root on construction, which gives ``best`` its first bound."""

    def __init__(self, piece: Piece, best: Best, call: Call) -> None:
        self._piece, self._best, self._call = piece, best, call
        self.scaled = Scaled.of(piece)
        self._search = self.scaled.search(call.watch)
        self._floor = self._search.floor
        self._penalties: Penalties = []
        self._pseudocosts = np.zeros((2, 2 * len(piece.tail) + 1))
        self._mean = np.zeros(0)  # of the root's 2-factors under those penalties
        self._cutter: Cutter | None = None
        self._gains: list[int] = []  # of the passes of cutting
        self.is_cut = False  # whether they are over
        self.merit: float | None = None  # of the latest round under the root's present penalties
        self._steps = 0
        self._work = 0
        self._guide: NDArray[np.float64] | None = None  # the cache of penalised_weights
        self._raise_floor(self._floor)
        self.factor = None if best.proven else self._search.factor()  # the cheapest, if there is any
        self.recent: deque[Mask] = deque(maxlen=RECENT_FACTORS)  # 2-factors with few cycles

    @property
    def has_penalties(self) -> bool:
        return bool(self._penalties)

    def penalised_weights(self) -> NDArray[np.float64]:
        """Under these, the 2-factors that attain the root's bound are the cheapest."""
        if self._guide is None:
            self._guide = penalised(self.scaled.piece, self._penalties) * (
                self.scaled.divisor / self.scaled.unit
            )
        return self._guide

    def duals(self) -> Duals:
        """The proof of the root's bound. A search of its own makes it, since a round may be under way."""
        search = self.scaled.search(self._call.watch)
        search.impose(penalties := self._penalties, self.scaled.top)
        for share in POLISHING_STEPS if self._gains else ():
            penalties, _ = self.scaled.ascend(search, share, LONGEST_CUT)
        bound, slacks, odd_cuts = search.duals()
        inequalities = [(2 * price, side, literals) for price, side, literals, _ in penalties if price]
        inequalities += [(dual, 1, [2 * e + 1 for e in edges]) for dual, edges in odd_cuts]
        return Duals(bound, slacks, inequalities, np.abs(self._mean - 0.5) < 0.5 - SURE)

    @property
    def gap(self) -> float:
        """Between the best tour and this search's bound, in spreads. A proof is exponential in it."""
        return (self.scaled.ceiling(self._best.cost) - self._floor) / max(self.scaled.spread, 1)

    def run(self) -> Slices:
        """A later run takes over the root from an earlier one, which must not be resumed then."""
        if not self._steps:
            yield from self._run_plain()
        if self._best.proven:
            return
        price, cutting_from = 0, 0.0
        if not self._steps:
            plain_floor = self._search.floor
            work = self._ascend(1, LONGEST_FIRST_CUT)
            self._steps = NODE_STEPS
            yield work
            is_hard = self._search.floor - plain_floor > HARD_GAIN * self.scaled.spread
            price = 0 if is_hard else ROUNDS_PER_CUTTING
            cutting_from = self._work + price * max(work, FIRST_CUTTING)
        rise, last = self.scaled.spread, 0
        while not self._best.proven:
            if not self.is_cut and self._work >= cutting_from:
                yield (work := self._cut_once())
                cutting_from += price * work
            else:
                rise, last = yield from self._raise_ceiling(rise, last)

    def cut(self, most_work: float) -> Slices:
        """Go on cutting, for about this much work. This takes over the root, as a new ``run`` does."""
        while most_work > 0 and not self.is_cut and not self._best.proven:
            yield (work := self._cut_once())
            most_work -= work

    def _run_plain(self) -> Slices:
        """The rounds without penalties."""
        scaled, n = self.scaled, self._piece.n
        if self._best.proven:
            return
        plain_work = PENALTIES_FROM * max(1, n / PENALTY_VERTICES) if scaled.spread else math.inf
        if scaled.spread and n > PENALTY_VERTICES and self._search.cycles() >= MANY_CYCLES:
            plain_work = 0
        first_rise = scaled.spread / FIRST_RISE_DIVISOR * min(1, math.sqrt(FIRST_RISE_VERTICES / n))
        rise, last = max(int(first_rise), scaled.unit), 0
        while not self._best.proven and self._work < plain_work:
            rise, last = yield from self._raise_ceiling(rise, last)

    def _raise_ceiling(self, rise: int, last: int) -> Generator[int, None, tuple[int, int]]:
        """Run one round. Takes and returns the rise for a round, and the work of the one before it."""
        stretched = self._floor + int(rise * LAST_ROUND_STRETCH)
        ceiling, before = self._ceiling(stretched), self._work
        if ceiling == stretched:  # else the best tour is in reach, and this round is the last
            ceiling = self._floor + rise
        for work in self._round(ceiling):
            # A round under way will take at least as long as it has so far, and probably as it was meant to.
            expected = max(self._work - before, int(last * math.exp(LOG_GROWTH)))
            self.merit = self.scaled.merit(self._ceiling(ceiling), expected)
            yield work
        self._raise_floor(self._ceiling(ceiling))
        work = self._work - before
        return next_rise(rise, work / max(last, LEAST_ROUND * self._piece.n)), work

    def _raise_floor(self, floor: int) -> None:
        self._floor = max(self._floor, floor)
        self._best.prove(self.scaled.bound(self._floor), "matching")

    def _ascend(self, share: float, longest: int) -> int:
        """Find the root's penalties anew. Returns the work."""
        before = self._call.watch.work
        self._penalties, self._mean = self.scaled.ascend(self._search, share, longest)
        self._guide = self.merit = None
        self._raise_floor(self._search.floor)
        return self._call.watch.work - before

    def _cut_once(self) -> int:
        """One pass, which adds inequalities at the root and finds the penalties anew. Returns the work."""
        watch, search, before = self._call.watch, self._search, self._call.watch.work
        self._cutter = self._cutter or Cutter(self._piece, watch)
        floor, uncut = search.floor, (self._penalties, self._mean)
        search.impose(self._cutter.renew(self._penalties, self._mean), self.scaled.top)
        self._ascend(CUTTING_STEP, LONGEST_CUT)
        if not self._gains and search.floor - floor < LEAST_CUTTING_GAIN * self.scaled.spread:
            (self._penalties, self._mean), self.is_cut = uncut, True
            search.impose(self._penalties, self.scaled.top)
            return watch.work - before
        self._call.counters["inequalities"] = sum(penalty > 0 for penalty, *_ in self._penalties)
        self._gains.append(search.floor - floor)
        self.is_cut = (
            self._gains[-1] <= CUTTING_STALL * sum(self._gains) or len(self._gains) >= CUTTING_PASSES
        )
        return watch.work - before

    def _ceiling(self, ceiling: int) -> int:
        return min(ceiling, self.scaled.ceiling(self._best.cost))

    def _account(self, tour: Mask | None, factors: list[Mask], branches: int, work: int) -> int:
        self._best.offer(self._piece, tour, "matching")
        self.recent.extend(factors)
        self._call.counters["branches"] += branches
        self._work += work
        return work

    def _round(self, ceiling: int) -> Slices:
        search, watch, pool, start = self._search, self._call.watch, self._call.pool, self._work
        search.load([], self._steps, self._pseudocosts)
        stack: Stack | None = []
        while stack is not None:
            if pool and self._work - start >= PARALLEL_FROM:
                yield from self._finish_in_parallel(stack, ceiling, pool)
                return
            branches, before = search.branches, watch.work
            try:
                stack = search.advance(
                    self._ceiling(ceiling), min(SLICE, FIRST_SLICE * self._piece.n + self._work)
                )
            finally:  # a time limit must not lose the last tour
                work = self._account(*search.collect(), search.branches - branches, watch.work - before)
            yield work

    def _finish_in_parallel(self, stack: Stack, ceiling: int, pool: Pool) -> Slices:
        """Finish a round in parallel. No more stacks exist at once than the pool has room for."""
        running: deque[Future[Report]] = deque()
        waiting: deque[Stack] = deque([stack])
        while waiting or running:
            for _ in range(pool.capacity):
                if waiting and len(waiting) + len(running) < pool.capacity:
                    waiting.extend(split(waiting.popleft()))
            # Tasks are short until there are enough of them to go round.
            work = (
                WORK_PER_TASK
                if len(waiting) + len(running) >= pool.capacity
                else WORK_PER_TASK // SHORT_TASK_DIVISOR
            )
            while waiting:
                task = self.scaled, self._penalties, self._pseudocosts.copy(), waiting.popleft(), self._steps
                running.append(pool.submit(search_stack, *task, self._ceiling(ceiling), work))
                self._call.counters["tasks"] += 1
            report = pool.result(running.popleft(), self._call.poll)
            self._pseudocosts += report.learnt
            if report.rest is not None:
                waiting.append(report.rest)
            yield self._account(report.tour, report.factors, report.branches, report.work)
